"""Choosing among the arrays of a file, and passing a sparse one as plain arrays."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from corrcore.errors import InputError
from corrcore.files import limits
from corrcore.files.reading import Diagnostics, choose_sheet
from corrcore.phrases import listed, quoted

MOST_VARIABLES = 2000


class Matrix(NamedTuple):
    values: Any  # a dense array, or a CSR array where the file stores a sparse one
    row_names: list[str] | None = None
    column_names: list[str] | None = None


class Variable(NamedTuple):
    shape: tuple[int, ...]
    load: Callable[[], Any]
    stored: int | None = None  # the entries of a sparse matrix


def load_chosen(variables: dict[str, Variable], choice: str | int | None, diagnostics: Diagnostics) -> Any:
    """The variable that was asked for, or else the largest matrix."""
    sizes = {name: math.prod(variable.shape) for name, variable in variables.items()}
    diagnostics.sheets = tuple(name for name in variables if sizes[name])
    if not diagnostics.sheets:
        raise InputError("it holds no array of numbers.")
    if choice is None:
        flat = {
            name: sum(side > 1 for side in variables[name].shape) in (1, 2) for name in diagnostics.sheets
        }
        diagnostics.sheet = max(
            diagnostics.sheets, key=lambda name: (flat[name] and sizes[name] > 16, flat[name], sizes[name])
        )
        if others := [
            quoted(name) for name in diagnostics.sheets if name != diagnostics.sheet and sizes[name] > 1
        ]:
            diagnostics.doubt(
                f"Read the largest matrix, {quoted(diagnostics.sheet)}. There is also {listed(others)}."
            )
    else:
        diagnostics.sheet = choose_sheet(choice, diagnostics)
    chosen = variables[diagnostics.sheet]
    limits.check_shape(chosen.shape, chosen.stored)
    return chosen.load()


def check_real(dtype: np.dtype) -> None:
    if dtype.hasobject:
        raise InputError(
            "it holds pickled Python objects, which are never opened because they can run code. "
            "Save an array of floats instead."
        )
    if dtype.kind not in "biuf" and not dtype.names:
        what = {"c": "complex numbers", "M": "dates", "m": "durations"}.get(dtype.kind, "text")
        raise InputError(f"the array holds {what}, not real numbers.")


def packed(matrix: Any) -> dict[str, Any]:
    check_real(matrix.dtype)
    if not sparse.issparse(matrix):
        return {"dense": matrix}
    limits.check_shape(matrix.shape, matrix.nnz)
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    entries = matrix.tocoo()
    return {"data": entries.data, "row": entries.row, "column": entries.col, "shape": np.array(matrix.shape)}


def unpacked(arrays: dict[str, Any]) -> Any:
    if "dense" in arrays:
        return arrays["dense"]
    places = (arrays["row"], arrays["column"])
    return sparse.csr_array((arrays["data"].astype(float), places), shape=tuple(arrays["shape"]))
