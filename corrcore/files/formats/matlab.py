"""One matrix of a MATLAB file, even from inside structs and cells. Runs apart: see isolation.py."""

import io
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from scipy import sparse

from corrcore.errors import InputError
from corrcore.files.formats.variables import Variable, load_chosen, packed
from corrcore.files.reading import Diagnostics

_MOST_VARIABLES = 2000
_DEEPEST = 8


def parse(data: bytes, sheet: str | int | None, diagnostics: Diagnostics) -> dict[str, Any]:
    variables = _version_5(data) if diagnostics.format == "MAT v5" else _version_73(data)
    return packed(load_chosen(dict(islice(variables, _MOST_VARIABLES)), sheet, diagnostics))


def _version_5(data: bytes) -> Iterator[tuple[str, Variable]]:
    from scipy.io import loadmat, whosmat

    def load(name: str) -> Any:
        return loadmat(io.BytesIO(data), variable_names=[name])[name]

    for name, shape, kind in whosmat(io.BytesIO(data)):
        if kind in ("struct", "cell"):
            yield from _inside(name, load(name))
        elif kind == "logical":  # which may be sparse or dense
            yield name, Variable(shape, partial(load, name), 0 if shape[0] == shape[1] else None)
        elif kind not in ("char", "object", "function", "opaque", "unknown") and not name.startswith("__"):
            yield name, Variable(shape, partial(load, name), 0 if kind == "sparse" else None)


def _inside(name: str, value: Any) -> Iterator[tuple[str, Variable]]:
    """The matrices in a loaded value, named as MATLAB would index them."""
    if sparse.issparse(value):
        yield name, Variable(value.shape, lambda: value, value.nnz)
    elif not isinstance(value, np.ndarray):
        return
    elif value.dtype.names:
        for at, item in enumerate(value.ravel("F"), 1):
            for field in value.dtype.names:
                yield from _inside(
                    f"{name}({at}).{field}" if value.size > 1 else f"{name}.{field}", item[field]
                )
    elif value.dtype.hasobject:
        for at, item in enumerate(value.ravel("F"), 1):
            yield from _inside(f"{name}{{{at}}}", item)
    elif value.dtype.kind in "biufc":
        yield name, Variable(value.shape, lambda: value)


def _version_73(data: bytes) -> Iterator[tuple[str, Variable]]:
    import h5py

    file = h5py.File(io.BytesIO(data))

    def members(group: Any) -> list[str]:
        # Other kinds of link can lead to other files on this machine.
        return [
            key for key in group if key[0] != "#" and isinstance(group.get(key, getlink=True), h5py.HardLink)
        ]

    def walk(name: str, node: Any, depth: int) -> Iterator[tuple[str, Variable]]:
        kind = node.attrs.get("MATLAB_class")
        if depth > _DEEPEST or kind == b"char" or {"MATLAB_empty", "MATLAB_object_decode"} & set(node.attrs):
            return
        if "MATLAB_sparse" in node.attrs:
            if {"data", "ir", "jc"} <= set(members(node)):
                shape = (int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1)
                yield name, Variable(shape, partial(_sparse, node, shape), len(node["data"]))
        elif isinstance(node, h5py.Group):
            for key in members(node):
                yield from walk(f"{name}.{key}" if name else key, node[key], depth + 1)
        elif h5py.check_ref_dtype(node.dtype):
            for at, reference in enumerate(_values(node).ravel(), 1):
                yield from walk(f"{name}{{{at}}}", file[reference], depth + 1)
        elif node.dtype.kind in "biuf" and kind is None:  # plain HDF5
            yield name, Variable(node.shape, partial(_values, node))
        elif node.dtype.kind in "biuf":  # MATLAB stores columns first
            yield name, Variable(node.shape[::-1], lambda: _values(node).T)

    return walk("", file, 0)


def _values(dataset: Any) -> Any:
    if dataset.external or dataset.is_virtual:
        raise InputError("its values lie in other files, which are never opened.")
    return np.asarray(dataset[()])


def _sparse(group: Any, shape: tuple[int, int]) -> Any:
    entries, rows, starts = (_values(group[part]).ravel() for part in ("data", "ir", "jc"))
    return sparse.csc_array((entries, rows.astype(np.int64), starts.astype(np.int64)), shape=shape)
