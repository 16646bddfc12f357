"""What `corrcore match` does with its arguments: read, solve, write and report."""

import csv
import re
import sys
import warnings
from argparse import Namespace
from collections.abc import Hashable, Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

import corrcore as cc
from corrcore.blocks.naming import labelled
from corrcore.blocks.pair_lists import known_pairs
from corrcore.blocks.problem import BlocksResult, ShuffledBlocks
from corrcore.blocks.report import matches_table, outcome
from corrcore.errors import InputError
from corrcore.files.reading import Reading, ReadingError
from corrcore.files.tables import mixed_reading, read_records
from corrcore.phrases import listed, quoted
from corrcore.running.reporting.downloads import csv_bytes, xlsx_bytes

_NOT_WRITTEN = (".xls", ".ods", ".parquet", ".npy", ".npz", ".mat", ".json", ".tsv")


def match(arguments: Namespace) -> BlocksResult:
    beside = arguments.joined if isinstance(arguments.joined, Path) else None
    _check_outputs([arguments.output, beside], [*arguments.tables, arguments.known])
    problem = _problem(arguments)
    limit = {} if arguments.time_limit is None else {"time_limit": arguments.time_limit}
    result = cc.solve(problem, arguments.method, seed=arguments.seed, progress=not arguments.quiet, **limit)
    if beside:
        _write(result.joined, beside)
    _write(result.joined if arguments.joined is True else matches_table(result), arguments.output)
    print(
        *filter(None, [outcome(result, None), result.explanation]),
        *result.warnings,
        sep="\n",
        file=sys.stderr,
    )
    return result


def _check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Before the run, so that no wait is wasted."""
    read, written = [path.resolve() for path in inputs if path], list[Path]()
    for output in filter(None, outputs):
        if output.resolve() in read:
            raise InputError(f"{output} is one of the files to read; writing there would destroy it.")
        if output.resolve() in written:
            raise InputError(f"{output} cannot hold both the matches and the joined table.")
        if not output.parent.is_dir():
            raise InputError(f"The folder {output.parent} does not exist.")
        if output.is_dir():
            raise InputError(f"{output} is a folder. Name a file to write.")
        if output.suffix.lower() in _NOT_WRITTEN:
            warnings.warn(f"{output} will hold CSV. The only other format is .xlsx.", stacklevel=1)
        written.append(output.resolve())


def _write(table: pd.DataFrame, path: Path | None) -> None:
    if path is None:
        sys.stdout.buffer.write(csv_bytes(table))
        sys.stdout.flush()
    else:
        path.write_bytes(xlsx_bytes(table) if path.suffix.lower() == ".xlsx" else csv_bytes(table))


def _problem(arguments: Namespace) -> ShuffledBlocks:
    encodings: Sequence[str | None] = _items(arguments.encoding) or [None]
    if len(encodings) not in (1, len(arguments.tables)):
        raise InputError(f"--encoding needs one name, or one for each of the {len(arguments.tables)} tables.")
    tables = _tables(arguments, [*encodings] * len(arguments.tables))
    if arguments.labels == "claimed":
        tables = list(map(labelled, tables))
    pairs = None
    if arguments.known:
        records = read_records(arguments.known, encoding=encodings[0] if len(encodings) == 1 else None)
        pairs = known_pairs(records, tables)
    shared = None if arguments.shared is None else _shared(_items(arguments.shared), tables)
    return ShuffledBlocks(tables, pairs, shared=shared, labels=arguments.labels)


def _tables(arguments: Namespace, encodings: Sequence[str | None]) -> list[pd.DataFrame]:
    drop, labels = _items(arguments.drop), _items(arguments.label_column)
    # As a number, -9.5 is also found in a file that has decimal commas.
    missing = [
        float(item) if re.fullmatch(r"-?\d+\.\d+", item) else item for item in _items(arguments.missing)
    ]
    readings = [
        _reading(path, drop, labels, encoding=encoding, missing=missing)
        for path, encoding in zip(arguments.tables, encodings, strict=False)
    ]
    found = dict.fromkeys(str(name) for reading in readings for name in reading.diagnostics.columns)
    for name in drop + ([] if labels == ["none"] else labels):
        if name not in found:
            raise InputError(f"No table has a column {quoted(name)}. There are: {listed(found, 20)}.")
    return [reading.content_with_warnings() for reading in readings]


def _reading(path: Path, drop: list[str], labels: list[str], **overrides: Any) -> Reading[pd.DataFrame]:
    """The flags name the columns of all the files, so a first reading finds which of them this one has."""
    try:
        reading = mixed_reading(path, **overrides)
        columns = reading.diagnostics.columns
    except ReadingError as error:
        reading, columns = None, error.diagnostics.columns  # the column at fault may be one to drop
    own = {str(name): name for name in columns}
    choices: dict[str, Any] = {"drop": [own[name] for name in drop if name in own] or None}
    choices["labels"] = False if labels == ["none"] else next((own[at] for at in labels if at in own), None)
    if reading and all(choice is None for choice in choices.values()):
        return reading
    return mixed_reading(path, **overrides, **choices)


def _shared(items: list[str], tables: Sequence[pd.DataFrame]) -> dict[Hashable, Hashable]:
    headings = {str(name): name for table in tables for name in [*table.columns, *table.index.names]}
    if items == ["none"] and "none" not in headings:
        return {}
    pairs = [[item] if item in headings else [side.strip() for side in item.split("=", 1)] for item in items]
    return {headings.get(pair[0], pair[0]): headings.get(pair[-1], pair[-1]) for pair in pairs}


def _items(given: Iterable[str]) -> list[str]:
    """The values of a flag that may be repeated, each time with a line of CSV."""
    return [
        item.strip() for line in csv.reader(given, skipinitialspace=True) for item in line if item.strip()
    ]
