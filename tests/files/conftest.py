import gzip
import io
import zipfile

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import xlwt
from scipy import sparse


def _xls(file, values):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for (row, column), value in np.ndenumerate(values):
        sheet.write(row, column, value)
    book.save(file)


def _mat73(file, values):
    with h5py.File(file, "w", userblock_size=512) as matlab:
        matlab.create_dataset("x", data=values.T).attrs["MATLAB_class"] = np.bytes_("double")
    file.seek(0)
    file.write(b"MATLAB 7.3 MAT-file")


def _zip(file, values):
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", pd.DataFrame(values).to_csv())


WRITERS = {
    "csv": lambda file, values: pd.DataFrame(values).to_csv(file),
    "csv.gz": lambda file, values: file.write(gzip.compress(pd.DataFrame(values).to_csv().encode(), mtime=0)),
    "zip": _zip,
    "xlsx": lambda file, values: pd.DataFrame(values).to_excel(file, engine="openpyxl"),
    "ods": lambda file, values: pd.DataFrame(values).to_excel(file, engine="odf", index=False),
    "xls": _xls,
    "npy": np.save,
    "npz": lambda file, values: np.savez_compressed(file, x=values, n=3),
    "sparse npz": lambda file, values: sparse.save_npz(file, sparse.csr_array(values)),
    "mat": lambda file, values: scipy.io.savemat(file, {"x": values, "name": "text"}),
    "mat73": _mat73,
    "mtx": lambda file, values: scipy.io.mmwrite(file, sparse.coo_array(values)),
    "parquet": lambda file, values: pd.DataFrame(values).rename(columns=str).to_parquet(file),
}


@pytest.fixture
def written():
    """The bytes that a function writes to the file that it is given first."""

    def run(write, *arguments, **keywords):
        file = io.BytesIO()
        write(file, *arguments, **keywords)
        return file.getvalue()

    return run


@pytest.fixture(params=WRITERS)
def table_file(request, written):
    """Some values, and a file of them in each format in turn."""
    values = np.random.default_rng(0).normal(size=(7, 4)).round(6)
    return values, written(WRITERS[request.param], values)
