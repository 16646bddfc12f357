"""Matching point sets pair by pair, which gives synchronisation its noisy input."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from corrcore.arrays import Array, checked_array
from corrcore.errors import InputError
from corrcore.files.headings import has_names
from corrcore.phrases import listed, quoted
from corrcore.synchronisation.overlap import Overlap, common_frame, overlap, similarity, spacing
from corrcore.synchronisation.problem import PairwiseMatches

ALIGNMENTS = ("rotate", "centre", "none")
MOST_NEIGHBOURS = 50
MOST_DISTANCES = 50_000_000  # over all the pairs of sets
MOST_POINTS_PER_SET = 3000
PROFILE_LEVELS = 12
ALIGNING_ROUNDS = 8
TIGHT, MOSTLY = 0.5, 0.9  # two sets fit if this share of their matches is shorter than this many spacings


def match_point_sets(
    point_sets: Sequence[Any],
    universe: int | None = None,
    *,
    alignment: str = "rotate",
    complete: bool = False,
    **names: Any,
) -> PairwiseMatches:
    """Match each set of points to up to 50 others by least squared distance.

    Parameters
    ----------
    point_sets : sequence of arrays or DataFrames
        A row for each point. Columns with names are lined up by name.
    universe : int, optional
        The number of distinct points, if known.
    alignment : {"rotate", "centre", "none"}
        What may differ between sets: position, size and orientation; position and size; or nothing, as
        with descriptors.
    complete : bool
        Whether all sets hold the same points. If not, points without a close partner stay unmatched.
    **names
        `object_names` and `point_names`, as for `PairwiseMatches`.

    Returns
    -------
    PairwiseMatches

    Examples
    --------
    >>> corners = np.array([[0, 0], [4, 0], [0, 1]])
    >>> match_point_sets([corners, 2 * corners[::-1] + 7]).matches.nonzero()[1].tolist()
    [5, 4, 3, 2, 1, 0]
    """
    if alignment not in ALIGNMENTS:
        raise InputError(f"alignment must be one of {', '.join(ALIGNMENTS)}, not {alignment!r}.")
    sets = _checked_sets(point_sets)
    sizes = [len(points) for points in sets]
    offsets = np.cumsum([0, *sizes])
    neighbours = min(MOST_NEIGHBOURS, int(2 * MOST_DISTANCES / np.sum(np.square(sizes))))
    if max(sizes) > MOST_POINTS_PER_SET or neighbours < min(4, len(sets) - 1):
        raise InputError(
            f"These sets are too large to match here: the limits are {MOST_POINTS_PER_SET:,} points in a set "
            f"and {MOST_DISTANCES:,} distances in all. Match them elsewhere, and give the matched pairs."
        )
    shapes = sets if alignment == "none" else [_standardised(points) for points in sets]
    profiles = [_profiles(shape) for shape in shapes] if alignment == "rotate" else []
    turn = None if alignment == "none" else alignment == "rotate"
    found, placed = [], shapes if turn is None else None
    for first, second in object_pairs(len(sets), neighbours, np.random.default_rng(0)):
        best = _nearest(shapes[first], shapes[second])
        if profiles:  # the sets as they lie are one start, and points with like surroundings another
            starts = (best, _nearest(profiles[first], profiles[second]))
            best = min((_aligned(shapes[first], shapes[second], start) for start in starts), key=_misfit)
        rows, columns, squares = best
        negligible = 1e-3 * shapes[second].var(axis=0).sum()
        close = complete | (squares <= 9 * np.median(squares) + negligible)
        rows, columns, distances = (
            rows[close],
            columns[close],
            np.sqrt(squares) / (spacing(shapes[second]) or 1),
        )
        if not complete and np.mean(distances < TIGHT) < MOSTLY:  # perhaps they share only some points
            placed = placed or common_frame(shapes, bool(turn))
            shared = overlap(placed[first], placed[second], turn)
            if shared and _is_better(shared, distances, len(rows)):
                rows, columns = shared.rows, shared.columns
        found.append(np.stack([offsets[first] + rows, offsets[second] + columns]))
    ends = np.hstack(found)
    matrix = sparse.coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(offsets[-1],) * 2)
    return PairwiseMatches(matrix, sizes, universe, points=np.vstack(sets), **names)


def _is_better(shared: Overlap, distances: Array, kept: int) -> bool:
    """Whether matching only the shared points beats matching all, which left these distances."""
    return len(shared.rows) > int(np.sum(distances < shared.tolerance)) or len(shared.rows) < MOSTLY * kept


def object_pairs(count: int, neighbours: int, rng: Generator) -> Array:
    """Pairs of objects, about `neighbours` for each: those next to it in order, and others at random gaps."""
    if neighbours >= count - 1:
        return np.column_stack(np.triu_indices(count, 1))
    reach = max(1, neighbours // 2)
    near = np.arange(1, (reach + 1) // 2 + 1)
    far = rng.choice(np.arange(near[-1] + 1, (count + 1) // 2), reach - len(near), replace=False)
    first = np.repeat(np.arange(count), reach)
    return np.sort(np.column_stack([first, (first + np.tile([*near, *far], count)) % count]), axis=1)


def _checked_sets(point_sets: Sequence[Any]) -> list[Array]:
    sets = [
        checked_array(data, f"Point set {place}", allow_missing=False)
        for place, data in enumerate(_lined_up(list(point_sets)))
    ]
    if len(sets) < 2:
        raise InputError("Matching needs at least two sets of points.")
    for place, points in enumerate(sets):
        if points.shape[1] != sets[0].shape[1]:
            raise InputError(
                f"Point set {place} has {points.shape[1]} coordinates per point, but set 0 has "
                f"{sets[0].shape[1]}. Each point must be a row."
            )
    return sets


def _lined_up(sets: list[Any]) -> list[Any]:
    """The sets, with all named columns in one order."""
    named = [
        place for place, one in enumerate(sets) if isinstance(one, pd.DataFrame) and has_names(one.columns)
    ]
    for place in named[1:]:
        wanted, found = sets[named[0]].columns, sets[place].columns
        if found.equals(wanted):
            continue
        if set(found) != set(wanted) or not (found.is_unique and wanted.is_unique):
            raise InputError(
                f"Point set {place} has the columns {listed(map(quoted, found))}, but set {named[0]} has "
                f"{listed(map(quoted, wanted))}. Give them the same names."
            )
        sets[place] = sets[place][wanted]
    return sets


def _standardised(points: Array) -> Array:
    centred = points - points.mean(axis=0)
    return centred / (np.sqrt(np.mean(centred**2)) or 1)


def _profiles(points: Array) -> Array:
    """Quantiles of each point's distances to the others, which no rotation changes."""
    return np.quantile(cdist(points, points), np.linspace(0, 1, PROFILE_LEVELS), axis=1).T


def _nearest(first: Array, second: Array) -> tuple[Array, Array, Array]:
    """The rows and columns of the best assignment, and each match's squared distance."""
    squares = cdist(first, second, "sqeuclidean")
    rows, columns = linear_sum_assignment(squares)
    return rows, columns, squares[rows, columns]


def _misfit(matching: tuple[Array, Array, Array]) -> float:
    return float(np.sqrt(matching[2]).sum())


def _aligned(first: Array, second: Array, matching: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
    """Alternate the assignment with the rotation, scale and shift that fit its closer matches best."""
    for _ in range(ALIGNING_ROUNDS):
        rows, columns, squares = matching
        weights = 1 / (squares + np.median(squares) + 1e-12)
        matrix, shift = similarity(first[rows], second[columns], weights, turn=True)
        matching = _nearest(first @ matrix + shift, second)
        if np.array_equal(matching[0], rows) and np.array_equal(matching[1], columns):
            break
    return matching
