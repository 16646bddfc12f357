"""Tables, labels and other compound values, taken apart into plain ones and arrays, and built again."""

import datetime
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray
from scipy import sparse

from corrcore.arrays import Array
from corrcore.errors import InputError

MOST_ROWS = 2**27  # where a few bytes can claim any number
_TIMES = datetime.date | datetime.timedelta | np.datetime64 | np.timedelta64
_NULLABLE = {
    "b": pd.arrays.BooleanArray,
    "i": pd.arrays.IntegerArray,
    "u": pd.arrays.IntegerArray,
    "f": pd.arrays.FloatingArray,
}


def taken_apart(value: Any) -> tuple[Any, ...]:
    """A tag of BUILDERS, then the arguments from which that builder makes `value` again."""
    match value:
        case tuple():
            return "tuple", *value
        case Mapping():
            return "pairs", list(value), list(value.values())
        case np.ndarray():
            return _objects_apart(value)
        case pd.RangeIndex():
            return "range", _label(value.name), value.start, value.stop, value.step
        case pd.MultiIndex():
            return "levels", list(map(_label, value.names)), list(value.levels), list(value.codes)
        case pd.Index():
            return "index", _label(value.name), _cells(value)
        case pd.Series():
            return "series", _label(value.name), value.index, _cells(value)
        case pd.DataFrame():
            return _table_apart(value)
        case ExtensionArray():
            return _column_apart(value)
        case _ if value is pd.NA or value is pd.NaT:
            return "missing", str(value)
        case datetime.date() if not isinstance(value, datetime.datetime):
            return "date", value.toordinal()
        case _ if isinstance(value, _TIMES):
            return "time", _cells(pd.Series([value]))
        case _ if sparse.issparse(value):
            entries = value.tocoo()
            return "sparse", value.format, value.shape, entries.data, entries.row, entries.col
    raise InputError(f"A {type(value).__name__} cannot be saved: saved runs hold data, never code.")


def _table_apart(table: pd.DataFrame) -> tuple[Any, ...]:
    kinds = set(table.dtypes)
    alike = len(kinds) == 1 and all(isinstance(kind, np.dtype) and not kind.hasobject for kind in kinds)
    cells = table.to_numpy() if alike else [_cells(column) for _, column in table.items()]
    notes = {name: note for name, note in table.attrs.items() if isinstance(note, str | int | float)}
    return "table", table.index, table.columns, cells, notes


def _cells(column: pd.Series | pd.Index) -> Array | ExtensionArray:
    plain = isinstance(column.dtype, np.dtype) and not column.dtype.hasobject
    return column.to_numpy() if plain else column.array


def _column_apart(column: ExtensionArray) -> tuple[Any, ...]:
    kind = column.dtype
    if isinstance(column, pd.Categorical):
        return "categories", column.categories, column.codes, bool(column.ordered)
    if isinstance(kind, pd.DatetimeTZDtype):
        offset = kind.tz.utcoffset(None)
        zone = getattr(kind.tz, "key", None) or (offset.total_seconds() if offset else 0)
        return "zoned", column.tz_convert(None).to_numpy(), zone
    if isinstance(kind, pd.PeriodDtype):
        return "periods", column.asi8, str(kind)
    if kind.kind in _NULLABLE and not isinstance(kind, pd.SparseDtype):
        blank = False if kind.kind == "b" else 0
        return "nullable", column.to_numpy(kind.numpy_dtype, na_value=blank), np.asarray(column.isna())
    if isinstance(kind, pd.StringDtype) or kind.kind == "U":
        return "column", "str" if kind == "str" else "string", column.to_numpy(object, na_value=None)
    return "column", "object" if str(kind) == "object" else None, np.asarray(column)


def _objects_apart(items: Array) -> tuple[Any, ...]:
    """Text goes into arrays, since a table may hold far more of it than JSON should."""
    flat = items.ravel().tolist()
    lengths = np.array([len(item) if isinstance(item, str) else -1 for item in flat], np.int32)
    text = "".join(item for item in flat if isinstance(item, str)).encode(errors="surrogatepass")
    others = [_label(item) for item in flat if not isinstance(item, str)]
    return "texts", items.shape, np.frombuffer(text, np.uint8), lengths, others


def _label(label: Any) -> Any:
    """A label as it is where it can be stored, and otherwise as text."""
    if isinstance(label, tuple):
        return tuple(map(_label, label))
    storable = isinstance(label, str | int | float | np.number | np.bool_ | _TIMES)
    return label if storable or label is None or label is pd.NA else str(label)


def _objects(shape: tuple[int, ...], items: list[Any]) -> Array:
    return np.fromiter(items, dtype=object, count=len(items)).reshape(shape)


def _texts(shape: tuple[int, ...], encoded: Array, lengths: Array, others: list[Any]) -> Array:
    text = encoded.tobytes().decode(errors="surrogatepass")
    edges = [0, *np.cumsum(np.maximum(lengths, 0), dtype=np.int64).tolist()]
    items = _objects(lengths.shape, [text[start:end] for start, end in pairwise(edges)])
    items[lengths < 0] = _objects((len(others),), others)
    return items.reshape(shape)


def _zoned(instants: Array, zone: str | float) -> ExtensionArray:
    local = ZoneInfo(zone) if isinstance(zone, str) else datetime.timezone(datetime.timedelta(seconds=zone))
    return pd.DatetimeIndex(instants, tz="UTC").tz_convert(local).array


def _sparse(layout: str, shape: tuple[int, int], values: Array, rows: Array, columns: Array) -> Any:
    if max(shape) > MOST_ROWS:
        raise InputError(f"It holds a sparse matrix of shape {shape}, which is too large.")
    return sparse.coo_array((values, (rows, columns)), shape=shape, copy=True).asformat(layout)


def _range(name: Any, start: int, stop: int, step: int) -> pd.RangeIndex:
    if len(range(start, stop, step)) > MOST_ROWS:
        raise InputError("It holds a table with too many rows.")
    return pd.RangeIndex(start, stop, step, name=name)


def _table(index: pd.Index, columns: pd.Index, cells: Array | list[Any], notes: Any = ()) -> pd.DataFrame:
    table = pd.DataFrame(dict(enumerate(cells)) if isinstance(cells, list) else cells, range(len(index)))
    table.index, table.columns, table.attrs = index, columns, dict(notes)
    return table


BUILDERS: dict[str, Callable[..., Any]] = {
    "float": float,
    "tuple": lambda *items: items,
    "pairs": lambda keys, values: dict(zip(keys, values, strict=True)),
    "missing": {"<NA>": pd.NA, "NaT": pd.NaT}.__getitem__,
    "date": datetime.date.fromordinal,
    "time": lambda cells: pd.Series(cells).iloc[0],
    "objects": _objects,  # written by version 1 alone
    "texts": _texts,
    "sparse": _sparse,
    # A Series, since pandas would turn an array of objects into text or dates by itself.
    "column": lambda kind, items: pd.Series(items, dtype=kind),
    "categories": lambda categories, codes, ordered: pd.Categorical.from_codes(codes, categories, ordered),
    "nullable": lambda values, missing: _NULLABLE[values.dtype.kind](values, missing, copy=True),
    "zoned": _zoned,
    "periods": lambda ordinals, kind: pd.arrays.PeriodArray(ordinals, dtype=kind, copy=True),
    "range": _range,
    "index": lambda name, cells: pd.Index(cells, name=name, tupleize_cols=False),
    "levels": lambda names, levels, codes: pd.MultiIndex(levels, codes, names=names),
    "series": lambda name, index, cells: pd.Series(cells, name=name).set_axis(index),
    "table": _table,
}
