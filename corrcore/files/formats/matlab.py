"""One matrix of a MATLAB v5 file, even from inside structs and cells. Runs apart: see isolation.py."""

import io
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat, whosmat

from corrcore.files.formats.variables import MOST_VARIABLES, Variable, load_chosen, packed
from corrcore.files.reading import Diagnostics


def parse(data: bytes, sheet: str | int | None, diagnostics: Diagnostics) -> dict[str, Any]:
    return packed(load_chosen(dict(islice(_variables(data), MOST_VARIABLES)), sheet, diagnostics))


def _variables(data: bytes) -> Iterator[tuple[str, Variable]]:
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
