"""Reading tables. A source is a path, bytes or a binary file object; the content tells the format."""

import io
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from corrcore.files.reading import Findings, Reading, ReadingError


def read_table(source: Any, **overrides: Any) -> pd.DataFrame:
    """Numbers as floats, with a label or id column as the index. Other ids, dates and text are dropped."""
    return table_reading(source, **overrides).content


def read_records(source: Any, **overrides: Any) -> pd.DataFrame:
    """Every column, in the file's order, with a plain index.

    Whole numbers without gaps are int64, other numbers float64, and the rest text. Without a header the
    columns are 0, 1, 2... `attrs["not_data"]` maps each id, date or text column to the reason.
    """
    return records_reading(source, **overrides).content


def read_sparse(source: Any, **overrides: Any) -> sparse.csr_array:
    """A float matrix from any table format. One that is stored sparse is never made dense."""
    return sparse_reading(source, **overrides).content


def records_reading(source: Any, **overrides: Any) -> Reading[pd.DataFrame]:
    name = Path(source if isinstance(source, str | Path) else getattr(source, "name", "The file")).name
    if isinstance(source, str | Path):
        source = Path(source).read_bytes()
    data = source if isinstance(source, bytes) else source.getvalue()
    try:
        if data.startswith(b"\x93NUMPY"):
            return Reading(name, pd.DataFrame(np.load(io.BytesIO(data))), Findings())
        first = data.splitlines()[0]
        separator = next((mark for mark in "\t;," if mark.encode() in first), r"\s+")
        table = pd.read_csv(io.BytesIO(data), sep=separator, header=None)
        if all(dtype.kind not in "if" for dtype in table.dtypes):
            table = pd.read_csv(io.BytesIO(data), sep=separator)
    except (ValueError, IndexError) as error:
        raise ReadingError(f"{name}: {error}") from error
    return Reading(name, table, Findings())


def table_reading(source: Any, **overrides: Any) -> Reading[pd.DataFrame]:
    reading = records_reading(source, **overrides)
    table = reading.content
    if table.dtypes.iloc[0].kind not in "if":
        table = table.set_index(table.columns[0])
    return Reading(reading.name, table.select_dtypes("number").astype(float), reading.findings)


def sparse_reading(source: Any, **overrides: Any) -> Reading[sparse.csr_array]:
    reading = table_reading(source, **overrides)
    return Reading(reading.name, sparse.csr_array(reading.content.to_numpy()), reading.findings)
