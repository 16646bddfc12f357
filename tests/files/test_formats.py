"""Binary formats: whole, damaged and oversized."""

import contextlib
import datetime
import gzip
import io
import pickle
import re
import tracemalloc
import zipfile

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

from corrcore import InputError
from corrcore.files import limits
from corrcore.files.reading import ReadingWarning
from corrcore.files.tables import read_sparse, read_table, table_reading


def test_each_format_gives_the_table_back(table_file):
    values, data = table_file
    np.testing.assert_array_equal(table_reading(data).content.to_numpy(), values, strict=True)


def test_damage_raises_only_input_error(table_file):
    values, data = table_file
    rng = np.random.default_rng(1)
    with contextlib.suppress(InputError):
        assert table_reading(data[: len(data) * 2 // 3]).content.size < values.size
    for _ in range(2):
        damaged = np.frombuffer(data, np.uint8).copy()
        damaged[rng.integers(8, len(data), 12)] = rng.integers(0, 256, 12)
        with contextlib.suppress(InputError):
            assert table_reading(damaged.tobytes()).content.to_numpy().dtype == float


def test_sources(tmp_path):
    path = tmp_path / "wrong extension.xlsx"
    path.write_text("a,b\n1,2\n")
    with path.open("rb") as file:
        for source in (path, str(path), file, io.StringIO("a,b\n1,2\n")):
            assert read_table(source).to_dict("list") == {"a": [1], "b": [2]}
    with pytest.raises(InputError, match=r"absent\.csv: it cannot be opened"):
        read_table(tmp_path / "absent.csv")


def test_sheets_dates_and_numbers_stored_as_text(written):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("data")
    for row in ([], [None, "when", "x", "y"], [None, datetime.date(2024, 1, 31), 1.234, "2,5"]):
        sheet.append(row)
    book.create_sheet("bad").append([1, "oops"])
    for row in ([3.5, 4], [5, 6]):
        book["bad"].append(row)
        sheet.append([None, datetime.date(2024, 2, row[1]), *row])
    data = written(book.save)
    table = table_reading(data).content
    assert table.loc["2024-01-31"].tolist() == [1.234, 2.5]
    with pytest.raises(InputError, match="row 1, column 2 holds “oops”") as refusal:
        read_table(data, sheet=2, header=False)
    assert refusal.value.diagnostics.sheets == ("Sheet", "data", "bad")


def test_parquet_keeps_its_index_and_drops_dates(written):
    frame = pd.DataFrame(
        {"x": [1.5, None], "at": pd.to_datetime(["2024-01-31"] * 2), "n": [1, 2]}, ["Ann", "Bob"]
    )
    reading = table_reading(written(frame.to_parquet))
    pd.testing.assert_frame_equal(reading.content, frame[["x", "n"]].astype(float))
    assert reading.diagnostics.not_data == {"at": "dates"}


def test_variables_can_be_chosen(written):
    data = written(np.savez, small=np.eye(2), large=np.ones((3, 3), np.float32), line=np.arange(2))
    assert table_reading(data).diagnostics.sheet == "large"
    assert read_table(data, sheet="line").shape == (2, 1)
    with pytest.raises(InputError, match="Choose from: small, large, line"):
        read_table(data, sheet="other")


def matlab_73_sparse(file, matrix):
    with h5py.File(file, "w") as matlab:
        group, columns = matlab.create_group("w"), matrix.tocsc()
        group.attrs["MATLAB_sparse"] = matrix.shape[0]
        group.update(data=columns.data, ir=columns.indices.astype("u8"), jc=columns.indptr.astype("u8"))


@pytest.mark.parametrize(
    "write", [sparse.save_npz, scipy.io.mmwrite, matlab_73_sparse, lambda f, w: scipy.io.savemat(f, {"w": w})]
)
def test_a_sparse_matrix_stays_sparse(written, write):
    matrix = sparse.coo_array(([1.0, 2.5], ([0, 89_999], [5, 7])), shape=(90_000, 80_000))
    assert (read_sparse(written(write, matrix)) != matrix.tocsr()).nnz == 0


@pytest.mark.parametrize(
    ("field", "entry", "value"),
    [("real", "1.5D+02", 150), ("real", "+2.5d-1", 0.25), ("integer", "1e+05", 1e5), ("integer", "2.5", 2.5)],
)
def test_matrix_market_reads_the_whole_value(field, entry, value):
    text = f"%%MatrixMarket matrix coordinate {field} general\n% made in 3D\n2 2 2\n1 1 {entry}\n2 2 7\n"
    assert read_sparse(text.encode()).toarray().tolist() == [[value, 0], [0, 7]]


@pytest.mark.parametrize(
    ("field", "entry"), [("real", "1,5"), ("real", "1.5+02"), ("real", "1 2"), ("pattern", "5")]
)
def test_matrix_market_refuses_what_it_would_cut_short(field, entry):
    with pytest.raises(InputError, match=f"row 3, “1 1 {re.escape(entry)}”"):
        read_sparse(f"%%MatrixMarket matrix coordinate {field} general\n2 2 1\n1 1 {entry}\n".encode())


def test_matrix_market_says_when_it_adds_entries_up():
    with pytest.warns(ReadingWarning, match="more than once"):
        read_sparse(b"%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 2 3\n2 1 3\n")


def h5ad(file, values, layout):
    with h5py.File(file, "w") as root:
        if layout == "array":
            root["X"] = values
        else:
            matrix, group = getattr(sparse, layout)(values), root.create_group("X")
            group.attrs.update({"encoding-type": layout, "shape": values.shape})
            group.update(data=matrix.data, indices=matrix.indices, indptr=matrix.indptr)
        root["obsm/X_pca"] = np.ones((3, 50))
        for name, labels in (("obs", ["007", "NA", "c"]), ("var", ["CD4", "CD8", "MS4"])):
            root.create_group(name).attrs["_index"] = "names"
            root[name]["names"] = labels


@pytest.mark.parametrize("layout", ["csr_matrix", "csc_matrix", "array"])
def test_h5ad_gives_x_with_its_names(written, layout):
    values = np.array([[0, 2.0, 0], [0, 0, 5], [1, 0, 3]])
    expected = pd.DataFrame(values, ["007", "NA", "c"], ["CD4", "CD8", "MS4"])
    pd.testing.assert_frame_equal(read_table(written(h5ad, values, layout)), expected)


OCTAVE = b"""# Created by Octave 8.4.0
# name: A
# type: matrix
# rows: 2
# columns: 3
 1 2 NA
 4 5 6


# name: who
# type: string
# elements: 1
# length: 3
Ann


# name: B
# type: int32 matrix
# ndims: 2
 2 2
  1
  2
  3
  4


# name: S
# type: sparse matrix
# nnz: 1
# rows: 1
# columns: 3
1 2 0.5
"""


def test_octave_variables_stay_apart():
    with pytest.warns(ReadingWarning, match="“A”. There is also “B”, “S”"):
        np.testing.assert_array_equal(read_table(OCTAVE), [[1, 2, np.nan], [4, 5, 6]])
    assert read_table(OCTAVE, sheet="B").to_numpy().tolist() == [[1, 3], [2, 4]]
    assert read_sparse(OCTAVE, sheet="S").toarray().tolist() == [[0, 0.5, 0]]


class Alarm:
    def __reduce__(self):
        return pytest.fail, ("a pickle was opened",)


def test_nothing_is_unpickled(written):
    objects = np.array([Alarm()])
    for data in (pickle.dumps(Alarm()), written(np.save, objects), written(np.savez, x=objects)):
        with pytest.raises(InputError, match="pickle"):
            read_table(data)


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.ones((2, 3, 4)), "2×3×4"),
        (np.ones((2, 2), complex), "complex"),
        (np.array([[1, np.inf]]), "row 1, column 2 holds infinity"),
        (np.ones((0, 3)), "empty"),
    ],
)
def test_unusable_arrays(written, array, message):
    with pytest.raises(InputError, match=message):
        read_table(written(np.save, array))


def test_oversized_tables_are_refused_before_they_are_allocated(written):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**5, 10**5)}
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    files = [
        written(np.lib.format.write_array_header_1_0, header),
        written(sparse.save_npz, sparse.eye_array(10_000)),
        b"%%MatrixMarket matrix array real general\n100000 100000\n1\n",
        b"1," * 50_000 + b"1\n" + b"2\n" * 1000,
        written(book.save),
    ]
    tracemalloc.start()
    for data in files:
        with pytest.raises(InputError, match="limit of 20,000,000 cells"):
            read_table(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30 * limits.MEGABYTE


def test_a_large_text_is_refused_by_its_first_lines():
    data = (b"1;" * 499 + b"1\r\n") * 41_000
    tracemalloc.start()
    with pytest.raises(InputError, match="41,000×500 is more than the limit"):
        read_table(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(data) / 2


def test_limits_on_bytes(monkeypatch, written):
    def archive(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as book:
            book.writestr("xl/worksheets/sheet1.xml", " " * 2**22)

    monkeypatch.setattr(limits, "FILE_BYTES", limits.MEGABYTE)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2 * limits.MEGABYTE)
    with pytest.raises(InputError, match="larger than the limit of 1 MB"):
        read_table(b"1\n" * 2**20)
    for data in (gzip.compress(b"1\n" * 2**21), written(archive)):
        with pytest.raises(InputError, match="unpacks to more than the limit of 2 MB"):
            read_table(data)


def test_a_square_matrix_has_its_named_columns_in_the_order_of_its_rows(tmp_path):
    (tmp_path / "w.csv").write_text("point,c,a,b\na,3,1,2\nb,6,4,5\nc,9,7,8\n")
    with pytest.warns(match="rows' order"):
        assert read_sparse(tmp_path / "w.csv").toarray().tolist() == [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
