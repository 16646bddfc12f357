"""Reading tables. A source is a path, bytes or a binary file object; the content tells the format.

Every reader takes the fields of `Overrides` as keywords. The `read_` functions return the content and
give a `ReadingWarning` for each guess or omission; the `_reading` functions return it with all diagnostics.
"""

import json
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from corrcore.errors import InputError
from corrcore.files import limits
from corrcore.files.cells.columns import Columns, from_array, from_grid
from corrcore.files.cells.frames import as_mixed, as_records, as_table
from corrcore.files.cells.grid import Grid
from corrcore.files.formats.isolation import parse_apart
from corrcore.files.formats.matrices import ARRAY_FORMATS, load_matrix
from corrcore.files.formats.parquet import parquet_columns
from corrcore.files.formats.variables import Matrix
from corrcore.files.headings import columns_as_rows
from corrcore.files.reading import Diagnostics, Overrides, Reading
from corrcore.files.sources import NAMELESS, Source, explained, load, name_of
from corrcore.files.text.splitting import lines_of, split
from corrcore.files.text.word_vectors import word_vectors


def read_table(source: Source, **overrides: Any) -> pd.DataFrame:
    """Read a table of numbers. A label or id column is the index; other ids, dates and text are dropped.

    Parameters
    ----------
    source : path, bytes or binary file
        CSV or other text, XLSX, XLS, ODS, Parquet, NPY, NPZ, MAT, HDF5, h5ad or Matrix Market.
    **overrides
        Choices that replace detection: `sheet`, `encoding`, `separator`, `decimal`, `skip_rows`, `header`,
        `labels` (a column, or False), `keep`, `text` and `drop` (columns), and `missing` (values).

    Returns
    -------
    DataFrame
        Of floats. `attrs["not_data"]` maps each dropped column to the reason, and `attrs["notices"]` says
        what was done. A guess or an omission also gives a `ReadingWarning`.

    Examples
    --------
    >>> read_table(b"name;height\\nAnn;1,68\\nBob;-999\\n", missing=-999).to_dict()
    {'height': {'Ann': 1.68, 'Bob': nan}}
    """
    return table_reading(source, **overrides).content_with_warnings()


def read_mixed(source: Source, **overrides: Any) -> pd.DataFrame:
    """Read a table with its text: words, dates, ids and codes stay as they were typed, beside the numbers.

    Parameters
    ----------
    source, **overrides
        As for `read_table`.

    Returns
    -------
    DataFrame
        Its index is the one that the file stores, or else a column of ids that never repeat. Names in words
        stay a column, so that they can help a matching. `attrs["name"]` is the file's name, if it has one.

    Examples
    --------
    >>> read_mixed(b"id,town,postcode,age\\nr7,Darwin,0800,31\\n").to_dict("index")
    {'r7': {'town': 'Darwin', 'postcode': '0800', 'age': 31}}
    """
    return mixed_reading(source, **overrides).content_with_warnings()


def read_records(source: Source, **overrides: Any) -> pd.DataFrame:
    """Read rows such as (person, item, score), with every column in the file's order.

    Parameters
    ----------
    source, **overrides
        As for `read_table`.

    Returns
    -------
    DataFrame
        Whole numbers without gaps are int64 and other numbers float64. The rest is text as it was typed,
        labels such as 007 included. Without a header the columns are 0, 1, 2... Only the row numbers that
        pandas or R add become the index. `attrs["not_data"]` marks the columns of ids, dates and text.

    Examples
    --------
    >>> read_records(b"user,item,score\\n7,0195153448,4.5\\n").to_dict("list")
    {'user': [7], 'item': ['0195153448'], 'score': [4.5]}
    """
    return records_reading(source, **overrides).content_with_warnings()


def read_sparse(source: Source, **overrides: Any) -> sparse.csr_array:
    """Read a matrix from any table format. One that is stored sparse is never made dense.

    Parameters
    ----------
    source, **overrides
        As for `read_table`.

    Returns
    -------
    scipy.sparse.csr_array
        Of floats, without labels.

    Examples
    --------
    >>> read_sparse(b"2.5,0,0\\n0,0,1\\n").nnz
    2
    """
    return sparse_reading(source, **overrides).content_with_warnings()


def table_reading(source: Source, **overrides: Any) -> Reading[pd.DataFrame]:
    return _frame_reading(source, Overrides.create(overrides), as_table)


def mixed_reading(source: Source, **overrides: Any) -> Reading[pd.DataFrame]:
    return _frame_reading(source, Overrides.create(overrides), as_mixed)


def records_reading(source: Source, **overrides: Any) -> Reading[pd.DataFrame]:
    return _frame_reading(source, Overrides.create(overrides), as_records)


def sparse_reading(source: Source, **overrides: Any) -> Reading[sparse.csr_array]:
    name, choices, diagnostics = name_of(source), Overrides.create(overrides), Diagnostics()
    with explained(name, diagnostics):
        content = _open(source, choices, diagnostics)
        if isinstance(content, Columns):
            table = as_table(content, choices, diagnostics)
            if (lined_up := columns_as_rows(table)) is not table:  # the names are lost from here on
                diagnostics.doubt("The columns bear the rows' labels, so they were put in the rows' order.")
            matrix = sparse.csr_array(lined_up.to_numpy())
        elif np.isinf((matrix := content.values).data).any():
            entries = matrix.tocoo()
            at = np.isinf(entries.data).argmax()
            raise InputError(f"row {entries.row[at] + 1}, column {entries.col[at] + 1} holds infinity.")
    diagnostics.missing = int(np.isnan(matrix.data).sum())
    return Reading(name, matrix, diagnostics)


def _frame_reading(
    source: Source, overrides: Overrides, shape: Callable[[Columns, Overrides, Diagnostics], pd.DataFrame]
) -> Reading[pd.DataFrame]:
    name, diagnostics = name_of(source), Diagnostics()
    with explained(name, diagnostics):
        content = _open(source, overrides, diagnostics)
        if not isinstance(content, Columns):
            limits.check_shape(content.values.shape)
            if not overrides.missing:
                diagnostics.notices.append(
                    "Entries that this sparse matrix does not list were read as 0. If they are unknown, "
                    "name 0 as a missing value."
                )
            content = from_array(content.values.toarray(), content.row_names, content.column_names)
        frame = shape(content, overrides, diagnostics)
    frame.attrs = {"not_data": dict(diagnostics.not_data), "notices": list(diagnostics.notices)}
    if shape is as_mixed and name != NAMELESS:
        frame.attrs["name"] = name
    return Reading(name, frame, diagnostics)


def _open(source: Source, overrides: Overrides, diagnostics: Diagnostics) -> Columns | Matrix:
    """The file's columns, or its matrix if that is stored sparse."""
    data = load(source, diagnostics)
    if diagnostics.format == "image":
        raise InputError("it is an image, not a table.")
    if diagnostics.format in ARRAY_FORMATS:
        matrix = load_matrix(data, overrides.sheet, diagnostics)
        if 0 in matrix.values.shape:
            raise InputError("the array is empty.")
        return matrix if sparse.issparse(matrix.values) else from_array(*matrix)
    if diagnostics.format == "Parquet":
        return parquet_columns(data)
    if diagnostics.format == "text":
        lines = lines_of(data, overrides, diagnostics)
        if vectors := word_vectors(lines, overrides, diagnostics):
            return vectors
        grid = split(lines, overrides, diagnostics)
        del lines
    else:
        grid = _sheet_grid(
            parse_apart("spreadsheets", data, overrides.sheet, diagnostics), overrides.skip_rows or 0
        )
    del data
    return from_grid(grid, overrides, diagnostics)


def _sheet_grid(sheet: dict[str, Any], skip_rows: int) -> Grid:
    stored, (top, left) = sheet["stored"], sheet["corner"]
    others = pa.array(json.loads(sheet["text"].tobytes()), pa.string())
    numbers = stored.ravel()
    long = (np.abs(numbers) >= 1e9) & (np.abs(numbers) < 1e18) & (numbers == np.rint(numbers))
    cells = pa.array(numbers).cast(pa.string())
    cells = pc.replace_with_mask(
        cells, long, pa.array(numbers[long].astype(np.int64)).cast(pa.string())
    )  # not 1e+14
    cells = pc.replace_with_mask(cells, np.isnan(numbers), others)
    height, width = stored.shape
    start = max(0, skip_rows - top)
    if start >= height:
        raise InputError("it holds no rows of data below those skipped.")
    rows = np.arange(start, height) + top + 1
    return Grid(cells[start * width :], rows, np.full(len(rows), width), stored[start:], left + 1)
