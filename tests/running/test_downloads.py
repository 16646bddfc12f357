import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import corrcore as cc
from corrcore.running.reporting.downloads import xlsx_bytes


def cells(table, **options):
    return list(openpyxl.load_workbook(io.BytesIO(xlsx_bytes(table, **options))).active.iter_rows())


def test_text_stays_text_in_a_workbook():
    texts = ["=1+1", "007", "https://example.org", "<r>a & b</r>", "{=A1}", " NA ", "é"]
    column = [row[0] for row in cells(pd.DataFrame({"=name": texts}))]
    assert [cell.value for cell in column] == ["=name", *texts]
    assert {(cell.data_type, cell.hyperlink) for cell in column} == {("s", None)}


def test_a_workbook_keeps_each_kind_of_value():
    table = pd.DataFrame(
        {
            "number": [1.5, np.nan],
            "large": [np.inf, 2.0],
            "id": [2**60, 7],
            "count": pd.array([None, 3], dtype="Int64"),
            "flag": [True, False],
            "kind": pd.Categorical(["a", None]),
            "day": pd.to_datetime(["2020-02-29", None]),
            "old": pd.to_datetime(["1850-01-01 00:00", "1999-01-01 08:30"]),
            "zoned": pd.to_datetime(["2020-01-01", None]).tz_localize("Asia/Tokyo"),
        },
        pd.MultiIndex.from_tuples([("x", 1), ("y", 2)], names=["site", None]),
    )
    header, first, second = ([cell.value for cell in row] for row in cells(table, index=True))
    assert header == ["site", "index", *table]
    assert first[:8] == ["x", 1, 1.5, "inf", str(2**60), None, True, "a"]
    assert first[8:] == [datetime.datetime(2020, 2, 29), "1850-01-01 00:00:00", "2020-01-01 00:00:00+09:00"]
    assert second == ["y", 2, None, 2, 7, 3, False, None, None, datetime.datetime(1999, 1, 1, 8, 30), None]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [(np.zeros((2**20, 1)), "1,048,576 rows"), (np.zeros((1, 16_385)), "columns"), (["a" * 40_000], "cell")],
)
def test_a_table_past_excels_limits_is_refused(cells, cause):
    with pytest.raises(cc.InputError, match=f"{cause}.*CSV"):
        xlsx_bytes(pd.DataFrame(cells))
