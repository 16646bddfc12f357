"""Formats that store arrays: NPY, NPZ, MAT and Matrix Market."""

import io
import math
import zipfile
from collections.abc import Callable
from functools import partial
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from scipy import sparse

from corrcore.files import limits
from corrcore.files.formats.isolation import parse_apart
from corrcore.files.formats.variables import Variable, check_real, load_chosen, packed, unpacked
from corrcore.files.reading import Diagnostics

ARRAY_FORMATS = ("NPY", "NPZ", "MAT v5", "MAT v7.3", "Matrix Market")


def load_matrix(data: bytes, sheet: str | int | None, diagnostics: Diagnostics) -> Any:
    """A dense array, or a CSR array where the file stores a sparse one."""
    if diagnostics.format == "NPY":
        variable = _variable(lambda: io.BytesIO(data))
        limits.check_shape(variable.shape)
        return variable.load()
    if diagnostics.format == "NPZ":
        return _from_npz(data, sheet, diagnostics)
    module = "matrix_market" if diagnostics.format == "Matrix Market" else "matlab"
    matrix = unpacked(parse_apart(module, data, sheet, diagnostics))
    limits.check_shape(matrix.shape, matrix.nnz if sparse.issparse(matrix) else None)
    return matrix


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    read = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read(file)
    return shape, dtype


def _variable(opened: Callable[[], IO[bytes]]) -> Variable:
    shape, dtype = _header(opened())

    def load() -> Any:
        check_real(dtype)
        limits.check_unpacked(math.prod(shape) * dtype.itemsize)
        return npy.read_array(opened(), allow_pickle=False)

    return Variable((*shape, len(dtype.names)) if dtype.names else shape, load)


def _from_npz(data: bytes, sheet: str | int | None, diagnostics: Diagnostics) -> Any:
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = {name[:-4]: partial(archive.open, name) for name in archive.namelist() if name.endswith(".npy")}
    headers = {name: _header(opened()) for name, opened in members.items()}
    if {"format", "shape", "data"} <= members.keys():  # from scipy.sparse.save_npz
        limits.check_shape((1, 1), math.prod(headers["data"][0]))
        limits.check_unpacked(sum(math.prod(shape) * dtype.itemsize for shape, dtype in headers.values()))
        check_real(headers["data"][1])
        return unpacked(packed(sparse.load_npz(io.BytesIO(data))))
    numeric = [name for name, (_, dtype) in headers.items() if dtype.kind in "biufV"]
    return load_chosen({name: _variable(members[name]) for name in numeric or members}, sheet, diagnostics)
