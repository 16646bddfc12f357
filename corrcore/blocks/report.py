"""A result in words, tables and files. Rows are numbered from 0, as in `matches`."""

import numpy as np
import pandas as pd

from corrcore.arrays import Array, labels_of
from corrcore.blocks.core.scaling import column_statistics
from corrcore.blocks.naming import labelled
from corrcore.blocks.problem import BlocksResult, BlocksTruth, ShuffledBlocks
from corrcore.running.family import Download
from corrcore.running.reporting.downloads import csv_bytes, xlsx_bytes
from corrcore.running.results import SURE

LEAST_CERTAIN = 15
MOST_MOVED = 0.8
RESIDUAL_ROWS = 5000
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def outcome(result: BlocksResult, truth: BlocksTruth | None) -> str:
    matches = result.matches[1:]
    if truth is None:
        return _outcome_by_confidence(result)
    right, shared = matches == truth.matches[1:], truth.matches[1:] >= 0
    sentence = f"{right[shared].sum():,} of {shared.sum():,} rows matched correctly"
    if not shared.all():
        sentence += (
            f", and {right[~shared].sum():,} of the {(~shared).sum():,} with no partner left unmatched"
        )
    return sentence + "."


def _outcome_by_confidence(result: BlocksResult) -> str:
    matched, sure = result.matches[1:] >= 0, result.confidence[1:] >= SURE
    if not (matched & sure).any():
        kinds = "Only kinds of row could be matched, not single rows."
        return kinds if result.step.kinds_only else "No row could be matched with confidence."
    others = {"with no partner": np.sum(~matched & sure), "in doubt": np.sum(~sure)}
    others["probably out of place"] = np.sum(_misplaced(result))
    rest = ", ".join(f"{count:,} {words}" for words, count in others.items() if count)
    return (
        f"{np.sum(matched & sure):,} of {matched.size:,} rows matched with confidence{rest and '; '}{rest}."
    )


def _misplaced(result: BlocksResult) -> Array:
    """Where most rows have moved, the order was never meant as a claim."""
    said = result.problem.given >= 0
    moved = said & (result.out_of_place > 0.5)
    claims = (result.problem.labels == "claimed") | (moved.sum(axis=1) <= MOST_MOVED * said.sum(axis=1))
    return moved & claims[:, None]


def matches_table(result: BlocksResult) -> pd.DataFrame:
    """One line per match: a row of block 0, its partner, their labels, and the partner's block.

    Parameters
    ----------
    result : BlocksResult

    Returns
    -------
    DataFrame
        Rows are numbered from 0. A table with no labels lends its column of names, if it has one.

    Examples
    --------
    >>> import corrcore as cc
    >>> list(matches_table(cc.solve(cc.example("blocks", "synthetic", rows=30).problem)))
    ['row', 'partner_row', 'label', 'partner_label', 'confidence', 'block']
    """
    problem, parts = result.problem, []
    for place, partners in enumerate(result.matches[1:], 1):
        rows = np.flatnonzero(partners >= 0)
        columns = {
            "row": rows,
            "partner_row": partners[rows],
            "label": _labels(problem, 0, rows),
            "partner_label": _labels(problem, place, partners[rows]),
            "confidence": result.confidence[place, rows].round(6),
            "block": place,
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def completed_table(result: BlocksResult) -> pd.DataFrame:
    """`result.estimate` with block 0's row labels. A column name that two blocks share gains its block."""
    problem = result.problem
    named = [
        (place, str(name), labels is None)
        for place, labels in enumerate(problem.column_labels)
        for name in (range(problem.blocks[place].shape[1]) if labels is None else labels)
    ]
    repeated = pd.Index([name for _, name, _ in named]).duplicated(keep=False)
    names = [
        f"block{place}_{name}" if unlabelled or clashes else name
        for (place, name, unlabelled), clashes in zip(named, repeated, strict=True)
    ]
    return pd.DataFrame(result.estimate, problem.row_labels[0], names)


def named_matches(result: BlocksResult, most: int | None = None) -> pd.DataFrame:
    """The matches in words, the least sure first. The index is the block and the row of block 0."""
    problem = result.problem
    order = np.argsort(result.confidence[1:], axis=None, kind="stable")[:most]
    places, rows = np.divmod(order + problem.rows, problem.rows)
    columns = {
        f"Row of {problem.names[0]}": problem.row_names(0, rows),
        "Partner": _names(problem, places, result.matches[places, rows], "no partner"),
        "Confidence": result.confidence[places, rows].round(3),
        "Runner-up": _names(problem, places, result.runners_up[places, rows], ""),
        "Its confidence": result.runner_up_confidence[places, rows].round(3),
    }
    if len(problem.blocks) > 2:
        columns["Table"] = np.array(problem.names)[places]
    return pd.DataFrame(columns, pd.MultiIndex.from_arrays([places, rows]))


def least_certain(result: BlocksResult) -> pd.DataFrame:
    """The doubtful matches first, each with the partner that came second.

    Parameters
    ----------
    result : BlocksResult

    Returns
    -------
    DataFrame
        At most 15 lines. "Block" is the partner's block.

    Examples
    --------
    >>> import corrcore as cc
    >>> least_certain(cc.solve(cc.example("blocks", "synthetic", rows=30).problem)).shape
    (15, 6)
    """
    table = named_matches(result, LEAST_CERTAIN).drop(columns="Table", errors="ignore")
    table.insert(1, "Block", table.index.get_level_values(0))
    return table.reset_index(drop=True)


def out_of_place_table(result: BlocksResult) -> pd.DataFrame:
    """The rows whose given partner is probably wrong, the surest first, and where they may belong."""
    problem, (places, rows) = result.problem, np.nonzero(_misplaced(result))
    found = np.where(result.confidence[places, rows] > 0.5, result.matches[places, rows], -1)
    unknown = result.confidence[places, rows] <= 0.5
    columns = {
        f"Row of {problem.names[0]}": problem.row_names(0, rows),
        "Given partner": _names(problem, places, problem.given[places, rows], ""),
        "Chance that this is wrong": result.out_of_place[places, rows].round(3),
        "Probably belongs with": np.where(unknown, "cannot tell", _names(problem, places, found, "no row")),
    }
    if len(problem.blocks) > 2:
        columns["Table"] = np.array(problem.names)[places]
    return pd.DataFrame(columns).sort_values("Chance that this is wrong", ascending=False, kind="stable")


def by_block(result: BlocksResult) -> pd.DataFrame:
    """How many of each block's rows were matched, how surely, and how closely the fit follows them."""
    problem, lines = result.problem, []
    for place, (block, partners) in enumerate(zip(problem.blocks, result.matches, strict=True)):
        matched, stride = np.flatnonzero(partners >= 0), 1 + len(block) // RESIDUAL_ROWS
        rows = matched[::stride]
        line = {
            "Table": problem.names[place],
            "Rows": len(block),
            "Matched": len(matched),
            "Sure": int(np.count_nonzero(result.confidence[place, matched] >= SURE)),
        }
        observed = block[partners[rows]]
        if problem.mostly_numbers and not np.isnan(observed).all():
            columns = column_statistics(block[::stride])
            fitted = result.step.fitted(rows)[:, problem.columns[place]]
            misses = (columns.standardised(fitted) - columns.standardised(observed))[~np.isnan(observed)]
            line["Residual, in columns' spreads"] = np.sqrt(np.mean(misses**2)).round(3)
        lines.append(line)
    return pd.DataFrame(lines)


def tables(result: BlocksResult) -> dict[str, pd.DataFrame]:
    found = {"Probably out of place": out_of_place_table(result)}
    doubtful = named_matches(result, LEAST_CERTAIN).query("Confidence < @SURE").reset_index(drop=True)
    found |= {"Least certain matches": doubtful, "Table by table": by_block(result)}
    return {title: table for title, table in found.items() if len(table)}


def downloads(result: BlocksResult) -> list[Download]:
    has_labels = result.problem.row_labels[0] is not None
    files = [
        Download("Joined table (CSV)", "joined.csv", "text/csv", lambda: csv_bytes(result.joined)),
        Download("Joined table (XLSX)", "joined.xlsx", XLSX, lambda: xlsx_bytes(result.joined)),
        Download("Matching (CSV)", "matches.csv", "text/csv", lambda: csv_bytes(matches_table(result))),
        Download(
            "Completed table (CSV)",
            "completed.csv",
            "text/csv",
            lambda: csv_bytes(completed_table(result), index=has_labels),
        ),
    ]
    return files if result.problem.columns[-1].stop else files[:-1]


def _labels(problem: ShuffledBlocks, place: int, rows: Array) -> Array:
    labels = labels_of(labelled(problem.table(place)))[0]
    return np.full(len(rows), "") if labels is None else labels.to_numpy()[rows]


def _names(problem: ShuffledBlocks, places: Array, rows: Array, nobody: str) -> Array:
    names = np.full(len(rows), nobody, object)
    for place in np.unique(places):
        chosen = (places == place) & (rows >= 0)
        names[chosen] = problem.row_names(place, rows[chosen])
    return names
