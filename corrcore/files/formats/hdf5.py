"""One matrix of an HDF5 file: plain, MATLAB's v7.3, AnnData's h5ad or 10x's. Runs apart: see isolation.py."""

import io
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

import h5py
import numpy as np
from scipy import sparse

from corrcore.errors import InputError
from corrcore.files import limits
from corrcore.files.formats.variables import MOST_VARIABLES, Variable, load_chosen, packed
from corrcore.files.reading import Diagnostics

_DEEPEST = 8


def parse(data: bytes, sheet: str | int | None, diagnostics: Diagnostics) -> dict[str, Any]:
    file = h5py.File(io.BytesIO(data))
    variables = dict(islice(_walk("", file, 0), MOST_VARIABLES))
    if not {"obs", "var"} <= set(_members(file)):
        return packed(load_chosen(variables, sheet, diagnostics))
    diagnostics.format = "h5ad"
    matrices = {
        name: each for name, each in variables.items() if not name.startswith(("obs.", "var.", "uns."))
    }
    arrays = packed(load_chosen(matrices, "X" if sheet is None and "X" in matrices else sheet, diagnostics))
    group = str(diagnostics.sheet).partition(".")[0]
    if group in ("X", "layers", "obsm"):
        arrays |= _names("row_names", file["obs"])
    if group in ("X", "layers"):
        arrays |= _names("column_names", file["var"])
    diagnostics.notices.append(
        f"Read “{diagnostics.sheet}”, without the annotations of its rows and columns."
    )
    return arrays


def _members(group: Any) -> list[str]:
    # Other kinds of link can lead to other files on this machine.
    return [key for key in group if key[0] != "#" and isinstance(group.get(key, getlink=True), h5py.HardLink)]


def _walk(name: str, node: Any, depth: int) -> Iterator[tuple[str, Variable]]:
    kind = node.attrs.get("MATLAB_class")
    if depth > _DEEPEST or kind == b"char" or {"MATLAB_empty", "MATLAB_object_decode"} & set(node.attrs):
        return
    if "pandas_type" in node.attrs:
        raise InputError(
            "it is an HDF store of pandas, which splits a table by type. Save it as Parquet or CSV."
        )
    if isinstance(node, h5py.Group):
        members = _members(node)
        if "MATLAB_sparse" in node.attrs:
            if {"data", "ir", "jc"} <= set(members):
                shape = (int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1)
                yield name, _sparse(sparse.csc_array, shape, node["data"], node["ir"], node["jc"])
        elif {"data", "indices", "indptr"} <= set(members):
            yield name or "matrix", _compressed(node)
        else:
            for key in members:
                yield from _walk(f"{name}.{key}" if name else key, node[key], depth + 1)
    elif h5py.check_ref_dtype(node.dtype):
        for at, reference in enumerate(_values(node).ravel(), 1):
            yield from _walk(f"{name}{{{at}}}", node.file[reference], depth + 1)
    elif node.dtype.kind in "biuf" and kind is None:
        yield name, Variable(node.shape, partial(_values, node))
    elif node.dtype.kind in "biuf":  # MATLAB stores columns first
        yield name, Variable(node.shape[::-1], lambda: _values(node).T)


def _compressed(group: Any) -> Variable:
    """AnnData says whether it compresses rows or columns. 10x always compresses columns."""
    shape = group.attrs.get("shape", group.attrs.get("h5sparse_shape"))
    if shape is None and "shape" in _members(group) and group["shape"].size == 2:
        shape = _values(group["shape"])
    if shape is None:
        raise InputError(f"the sparse matrix “{group.name}” does not state its shape. Save it as NPZ.")
    layout = str(group.attrs.get("encoding-type", group.attrs.get("h5sparse_format", "")))
    by_rows = "csr" in layout or (not layout and len(group["indptr"]) != shape[1] + 1)
    parts = (group[part] for part in ("data", "indices", "indptr"))
    return _sparse(sparse.csr_array if by_rows else sparse.csc_array, tuple(map(int, shape)), *parts)


def _sparse(kind: Any, shape: tuple[int, ...], entries: Any, places: Any, starts: Any) -> Variable:
    def load() -> Any:
        indices = (_values(part).ravel().astype(np.int64) for part in (places, starts))
        return kind((_values(entries).ravel(), *indices), shape=shape)

    return Variable(shape, load, len(entries))


def _names(key: str, annotations: Any) -> dict[str, Any]:
    """The index of AnnData's table of rows, or of columns, under `key`."""
    node = annotations
    for step in (annotations.attrs.get("_index", "_index"), "values"):  # the second for nullable text
        if isinstance(node, h5py.Group) and step in _members(node):
            node = node[step]
    if isinstance(node, h5py.Group):
        return {}
    limits.check_shape(node.shape)
    names = _values(node)
    names = names[names.dtype.names[0]] if names.dtype.names else names  # as the first releases stored it
    return {key: np.array([name.decode() if isinstance(name, bytes) else str(name) for name in names])}


def _values(dataset: Any) -> Any:
    if dataset.external or dataset.is_virtual:
        raise InputError("its values lie in other files, which are never opened.")
    return np.asarray(dataset[()])
