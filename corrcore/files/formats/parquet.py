"""A Parquet file, with the index that pandas stored in it."""

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from corrcore.errors import InputError
from corrcore.files import limits
from corrcore.files.cells.columns import Columns, from_frame
from corrcore.phrases import quoted


def parquet_columns(data: bytes) -> Columns:
    import pyarrow.parquet as pq

    file = pq.ParquetFile(pa.BufferReader(data))
    metadata, schema = file.metadata, file.schema_arrow
    groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
    limits.check_shape(
        (max(metadata.num_rows, sum(group.num_rows for group in groups)), metadata.num_columns)
    )
    limits.check_unpacked(sum(group.total_byte_size for group in groups))
    for field in schema:
        if pa.types.is_nested(field.type):
            raise InputError(f"the column {quoted(field.name)} holds lists or records, not single values.")
    # Text stays a dictionary until its full size is known: one long value may be repeated in every row.
    table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=schema.names).read(use_threads=False)
    table.validate(full=True)
    limits.check_unpacked(sum(_text_bytes(chunk) for column in table.columns for chunk in column.chunks))
    stored = (schema.pandas_metadata or {}).get("index_columns", [])
    index = [name for name in stored if name in schema.names]
    order = sorted(
        range(table.num_columns), key=lambda at: [*index, schema.names[at]].index(schema.names[at])
    )
    # As objects, long ids keep their digits in a column with gaps.
    frame = table.select(order).to_pandas(ignore_metadata=True, use_threads=False, integer_object_nulls=True)
    for steps in stored:  # an evenly spaced index is stored as its start, stop and step alone
        if isinstance(steps, dict) and steps.get("kind") == "range":
            labels = range(steps["start"], steps["stop"], steps["step"])
            if len(labels) == len(frame) and (steps["name"] or labels != range(len(frame))):
                index = [steps["name"] or ""]
                frame = pd.concat([pd.Series(labels, name=index[0]), frame], axis=1)
    return from_frame(frame, len(index))


def _text_bytes(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type) or pa.types.is_primitive(chunk.type.value_type):
        return 0
    return pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0
