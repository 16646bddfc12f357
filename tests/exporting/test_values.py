"""Whatever a table can hold comes back from a saved run as it went in."""

import datetime
import io
import zipfile
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from corrcore.exporting import codec

DAYS = pd.to_datetime(["2020-03-29 00:30:00", None, "1999-12-31 23:59:59"])
COLUMNS = {
    "text": pd.Series(["é😀", None, ""]),
    "string": pd.Series(["007", pd.NA, "a\x00"], dtype="string"),
    "no text": pd.Series([None] * 3, dtype="str"),
    "text as objects": pd.Series(["a", "b", "c"], dtype=object),
    "mixed": pd.Series(["a", 3, None], dtype=object),
    "tuples": pd.Series([("a", 1), ("b", 2), ("c", 3)]),
    "odd objects": pd.Series([datetime.date(1, 2, 3), pd.NA, DAYS[0]], dtype=object),
    "categories": pd.Series(pd.Categorical(["low", None, "high"], ["low", "mid", "high"], ordered=True)),
    "dates": pd.Series(DAYS),
    "zoned": pd.Series(DAYS.tz_localize("Europe/London")),
    "offset": pd.Series(DAYS.tz_localize("+05:30")),
    "utc": pd.Series(DAYS.tz_localize("UTC")),
    "durations": pd.Series(DAYS - DAYS[0]),
    "months": pd.Series(DAYS.to_period("M")),
    "booleans": pd.Series([True, False, True]),
    "maybe": pd.Series([True, None, False], dtype="boolean"),
    "ids": pd.Series([2**62 + 1, None, -1], dtype="Int64"),
    "floats": pd.Series([1.5, np.nan, -np.inf], dtype="float32"),
}


def returned(value):
    return codec.Unpacked(codec.pack({"value": value}))["value"]


@pytest.mark.parametrize("kind", COLUMNS)
def test_each_kind_comes_back_as_cells_and_as_labels(kind):
    labels = pd.Index(COLUMNS[kind], name="key", tupleize_cols=False)
    table = COLUMNS[kind].to_frame("x").set_axis(labels)
    pd.testing.assert_frame_equal(returned(table), table, check_exact=True)
    pd.testing.assert_series_equal(returned(table["x"]), table["x"], check_exact=True)


def test_a_table_keeps_its_levels_its_repeated_names_and_its_own_name():
    table = pd.DataFrame(COLUMNS).set_index(["text", "zoned"])
    table.columns = pd.MultiIndex.from_product([["a", 7], ["x", "x", *"bcdefg"]], names=["top", None])
    table.attrs["name"] = "patients.csv"
    found = returned(table)
    pd.testing.assert_frame_equal(found, table)
    assert found.attrs == {"name": "patients.csv"}


@pytest.mark.parametrize(
    "table", [pd.DataFrame(np.eye(2)), pd.DataFrame(index=["a"]), pd.DataFrame({"a": []})]
)
def test_unlabelled_and_empty_tables_come_back(table):
    pd.testing.assert_frame_equal(returned(table), table, check_index_type=True, check_column_type=True)


def test_other_columns_keep_their_values():
    table = pd.DataFrame(
        {
            "a": pd.Series([1, None], dtype="int32[pyarrow]"),
            "b": pd.Series(["x", None], dtype="string[pyarrow]"),
            "c": pd.arrays.SparseArray([0.0, 2.0]),
            "d": [Decimal("1.10"), None],
        }
    )
    assert returned(table).to_csv() == table.to_csv()


def test_keys_need_not_be_text():
    shared = {0: "a", "0": 1.5, ("a", 1): {None: np.int64(2)}, DAYS[0]: [], datetime.date(2020, 1, 1): 0}
    assert returned(shared) == shared


def test_much_text_takes_little_more_room_than_its_letters():
    names = pd.Series(np.arange(100_000)).map("name {}".format)
    names[0] = "long " * 1000
    table = pd.DataFrame({"name": names})
    archive = zipfile.ZipFile(io.BytesIO(codec.pack({"table": table})))
    assert archive.getinfo(codec.DOCUMENT).file_size < 1000
    assert sum(member.file_size for member in archive.infolist()) < 1.5 * names.str.len().sum()
