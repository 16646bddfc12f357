"""Pairing targets with rows of features, always inside their gates."""

import math
from collections.abc import Callable

import numpy as np

from corrcore.arrays import Array
from corrcore.regression.core.design import Design
from corrcore.transport.assignment import assign

# Larger assignments are cut into pieces along the first target column, and are then only approximate.
MOST_PAIRS, QUICK_PAIRS = 1_000_000, 40_000
MOST_ORDERED_PAIRS = 20_000_000


def best_partners(design: Design, w: Array, *, stay: Array | None = None, quick: bool = False) -> Array:
    """The matching with the least squared residual. Rows marked in `stay` keep their home partner."""
    partners = np.full(len(design.rows), -1) if stay is None else np.where(stay, design.home, -1)
    free = np.ones(len(design.features), bool)
    free[partners[partners >= 0]] = False
    left, right = (side[:, 0] for side in design.sides(w))
    if design.sortable and design.balanced:
        rows = _in_order(np.flatnonzero(partners < 0), left, design.target_gates)
        partners[rows] = _in_order(np.flatnonzero(free), right, design.feature_gates)
        return partners
    cost = design.cost_table(w)
    for rows, columns in design.gates:
        rows = _in_order(rows[partners[rows] < 0], left, design.target_gates)
        columns = _in_order(columns[free[columns]], right, design.feature_gates)
        if not (len(rows) and len(columns)):
            continue
        if design.sortable:
            found = _match_in_order(left[rows], right[columns])
        else:
            found = _match_in_pieces(cost, rows, columns, QUICK_PAIRS if quick else MOST_PAIRS)
        partners[rows] = np.where(found >= 0, columns[found], -1)
    return partners


def given_partners(design: Design) -> Array:
    """The rows as they came, as if nothing had been shuffled."""
    if (design.home >= 0).all():
        return design.home
    partners = np.full(len(design.rows), -1)
    for rows, columns in design.gates:
        partners[rows] = design.home[rows]
        homeless, free = rows[design.home[rows] < 0], np.setdiff1d(columns, design.home[rows])
        partners[homeless[: len(free)]] = free[: len(homeless)]
    return partners


def random_partners(design: Design, rng: np.random.Generator) -> Array:
    """The given partners, dealt out again inside each gate."""
    shuffled = np.empty(len(design.rows), int)
    by_gate = np.argsort(design.target_gates, kind="stable")
    shuffled[by_gate] = np.lexsort((rng.random(len(design.rows)), design.target_gates))
    return given_partners(design)[shuffled]


def _in_order(rows: Array, values: Array, gates: Array) -> Array:
    rows = rows[np.argsort(values[rows])]
    return rows[np.argsort(gates[rows], kind="stable")]


def _match_in_order(left: Array, right: Array) -> Array:
    """For sorted numbers the best matching never crosses, so only which ones to skip is left to choose."""
    if len(left) > len(right):
        found = np.full(len(left), -1)
        found[_match_in_order(right, left)] = np.arange(len(right))
        return found
    spare = len(right) - len(left)
    if spare == 0 or len(left) * spare > MOST_ORDERED_PAIRS:
        return ((np.arange(len(left)) + 0.5) * len(right) / len(left)).astype(int)
    # totals[i, k]: the least cost of rows 0 to i when k of the numbers on the right are skipped before i.
    totals = (left[:, None] - np.lib.stride_tricks.sliding_window_view(right, spare + 1)) ** 2
    for row in range(1, len(left)):
        totals[row] += np.minimum.accumulate(totals[row - 1])
    found = np.arange(len(left))
    for row in reversed(range(len(left))):
        spare = int(totals[row, : spare + 1].argmin())
        found[row] += spare
    return found


def _match_in_pieces(cost: Callable[[Array, Array], Array], rows: Array, columns: Array, most: int) -> Array:
    pieces = min(math.ceil(math.sqrt(len(rows) * len(columns) / most)), len(rows), len(columns))
    found, first = [], 0
    for some, others in zip(np.array_split(rows, pieces), np.array_split(columns, pieces), strict=True):
        chosen = assign(cost(some, others))
        found.append(np.where(chosen >= 0, first + chosen, -1))
        first += len(others)
    return np.concatenate(found)
