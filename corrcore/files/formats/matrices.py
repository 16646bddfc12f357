"""Formats that store arrays: NPY, NPZ, MAT, HDF5, Octave's text and Matrix Market."""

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
from corrcore.files.formats.octave import octave_variables
from corrcore.files.formats.variables import Matrix, Variable, check_real, load_chosen, packed, unpacked
from corrcore.files.reading import Diagnostics

_PARSED_APART = {"MAT v5": "matlab", "MAT v7.3": "hdf5", "HDF5": "hdf5", "Matrix Market": "matrix_market"}
ARRAY_FORMATS = ("NPY", "NPZ", "Octave", *_PARSED_APART)


def load_matrix(data: bytes, sheet: str | int | None, diagnostics: Diagnostics) -> Matrix:
    if diagnostics.format == "NPY":
        variable = _variable(lambda: io.BytesIO(data))
        limits.check_shape(variable.shape)
        return Matrix(variable.load())
    if diagnostics.format == "NPZ":
        return Matrix(_from_npz(data, sheet, diagnostics))
    if diagnostics.format == "Octave":
        return Matrix(load_chosen(octave_variables(data), sheet, diagnostics))
    arrays = parse_apart(_PARSED_APART[diagnostics.format], data, sheet, diagnostics)
    matrix = unpacked(arrays)
    limits.check_shape(matrix.shape, matrix.nnz if sparse.issparse(matrix) else None)
    return Matrix(matrix, *(arrays[key].tolist() if key in arrays else None for key in Matrix._fields[1:]))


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
