"""Whatever writes a table, and in whichever dialect, reading gives it back."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

from corrcore.files.tables import records_reading, table_reading
from corrcore.running.reporting.downloads import csv_bytes

seeds = some.integers(0, 2**32)
NAMES = ("Zoë", "Ann Lee", "O'Neil, Pat", 'The "Boss"', "a;b", "Émile")


def random_values(rng, missing):
    shape = rng.integers(5, 30), rng.integers(2, 9)
    values = rng.normal(size=shape) * 10.0 ** rng.integers(-3, 7, shape[1])
    values[1:-1][rng.random((shape[0] - 2, shape[1])) < missing] = np.nan
    return values


@settings(max_examples=120)
@given(
    seed=seeds,
    separator=some.sampled_from(",;\t| "),
    marks=some.sampled_from([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")]),
    encoding=some.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"]),
    ending=some.sampled_from(["\n", "\r\n", "\r"]),
    marker=some.sampled_from(["", "NA", "N/A", "NaN", "null", "?", "-"]),
    extras=some.sets(some.sampled_from(["header", "labels", "title", "note", "gap", "trailing", "minus"])),
)
def test_every_dialect(seed, separator, marks, encoding, ending, marker, extras):
    values = random_values(np.random.default_rng(seed), 0.15).round(2)
    minus = "−" if "minus" in extras and encoding != "cp1252" else "-"
    spelling = str.maketrans({".": marks[0], ",": marks[1], "-": minus})
    marker = marker or ("NA" if separator == " " else "")
    rows = [[marker if np.isnan(x) else f"{x:,.2f}".translate(spelling) for x in row] for row in values]
    columns = [f"größe{at}" for at in range(values.shape[1])]
    labels = [f"{NAMES[at % len(NAMES)]} {at}" for at in range(len(values))]
    if "labels" in extras:
        rows = [[label, *row] for label, row in zip(labels, rows, strict=True)]
    if "gap" in extras:
        rows.insert(2, [])
    if "header" in extras:
        rows.insert(0, ["name"] * ("labels" in extras) + columns)
    if "trailing" in extras:
        rows = [row and [*row, ""] for row in rows]
    rows = [["Survey results"], []] * ("title" in extras) + rows + [[], ["Source: us"]] * ("note" in extras)
    file = io.StringIO()
    csv.writer(file, delimiter=separator, lineterminator=ending).writerows(rows)

    table = table_reading(file.getvalue().encode(encoding)).content
    np.testing.assert_array_equal(table.to_numpy(), values)
    assert "header" not in extras or list(table) == columns
    assert "labels" not in extras or list(table.index) == labels


@settings(max_examples=100)
@given(seeds, some.booleans(), some.booleans(), some.booleans(), some.sampled_from([0, 0.4]), some.booleans())
def test_pandas_defaults(seed, index, header, shuffled, missing, one_column):
    values = random_values(np.random.default_rng(seed), missing)
    frame = pd.DataFrame(values[:, :1] if one_column else values)
    frame = frame.sample(frac=1, random_state=seed % 1000) if shuffled and not missing else frame
    table = table_reading(frame.to_csv(index=index, header=header).encode()).content
    np.testing.assert_array_equal(table.to_numpy(), frame.to_numpy())
    assert not index or table.index.tolist() == frame.index.tolist()


@given(seeds, some.booleans(), some.booleans())
def test_pandas_defaults_with_whole_numbers(seed, index, header):
    values = np.random.default_rng(seed).integers(1, 6, (12, 3 + seed % 5))
    reading = table_reading(pd.DataFrame(values).to_csv(index=index, header=header).encode())
    np.testing.assert_array_equal(reading.content.to_numpy(), values)


@given(seeds, some.sampled_from(" ,\t"), some.booleans(), some.booleans())
def test_numpy_savetxt(seed, delimiter, header, whole):
    values = random_values(np.random.default_rng(seed), 0.1)
    if whole:
        values[:, 0], values[0] = np.arange(len(values)), np.arange(values.shape[1])
    file = io.BytesIO()
    names = delimiter.join(f"x{at}" for at in range(values.shape[1]))
    np.savetxt(file, values, delimiter=delimiter, header=names * header)
    np.testing.assert_array_equal(table_reading(file).content.to_numpy(), values)


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize("header", [False, True])
def test_scores_from_pandas(index, header):
    rng = np.random.default_rng(0)
    scores = pd.DataFrame(
        {"user": rng.integers(0, 9, 40), "item": rng.choice(NAMES, 40), "score": rng.random(40)}
    )
    records = records_reading(scores.to_csv(index=index, header=header).encode()).content
    assert records.to_numpy().tolist() == scores.to_numpy().tolist()
    assert records.iloc[:, 0].dtype == np.int64


def test_exports_run_no_formulas_and_read_back():
    labels = ["=1+1", "+49 30", "-x", "@me", "'=quoted", 'Zoë, "Z"', "two\nlines"]
    table = pd.DataFrame(
        {"=SUM(A1)": np.linspace(-1, 1, 7), "b": [np.nan, *range(6)]}, pd.Index(labels, name="-n")
    )
    data = csv_bytes(table, index=True)
    assert data.startswith(b"\xef\xbb\xbf")  # or Excel garbles Zoë
    rows = list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))
    assert not any(cell.startswith(tuple("=+-@")) for cell in rows[0] + [row[0] for row in rows])
    pd.testing.assert_frame_equal(table_reading(data).content, table)


def test_exports_without_labels_read_back():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(4, 3)))
    for index in (False, True):
        np.testing.assert_array_equal(table_reading(csv_bytes(table, index=index)).content, table)
