"""The problem, its true answer, and what its methods yield and return."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from corrcore.arrays import Array, checked_array, labels_of
from corrcore.errors import InputError
from corrcore.phrases import listed
from corrcore.running.results import Result
from corrcore.running.steps import Problem, Step
from corrcore.synchronisation import checks
from corrcore.synchronisation.rounding import membership, one_to_one


class ObjectPairs(NamedTuple):
    """The ordered pairs of objects that have matches, sorted. Any other pair counts as never compared."""

    first: Array
    second: Array
    of_match: Array  # the link of each stored entry of `PairwiseMatches.matches`
    totals: Array  # the sum of each link's scores

    @property
    def reverse(self) -> Array:
        """For each link, the one that joins the same objects the other way."""
        return np.lexsort((self.first, self.second))


class PairwiseMatches(Problem["MatchesResult"]):
    """Matches between the points of many objects, found pair by pair and so not consistent.

    Parameters
    ----------
    matrix : array, sparse array or DataFrame
        A row and a column for each point, object after object. Block (i, j) holds the matches, or match
        scores, from object i to object j; one triangle is enough. Named columns are lined up with the rows.
    sizes : int or sequence of int
        The points in each object.
    universe : int, optional
        The number of distinct points. It is estimated if left out.
    points : array, optional
        Coordinates, a row for each point. Like the names, they serve only the figures and exports.
    object_names, point_names : sequence, optional
        By default, positions from 0, or a DataFrame's row labels.

    Examples
    --------
    >>> import corrcore as cc
    >>> same, swapped = np.eye(2), np.eye(2)[::-1]
    >>> matrix = np.block([[same, same, swapped], [same, same, swapped], [swapped, swapped, same]])
    >>> cc.solve(cc.PairwiseMatches(matrix, 2)).labels.tolist()
    [0, 1, 0, 1, 1, 0]
    """

    family_name = "synchronisation"

    def __init__(
        self,
        matrix: Any,
        sizes: Any,
        universe: int | None = None,
        *,
        points: Any = None,
        object_names: Any = None,
        point_names: Any = None,
    ) -> None:
        entries = checks.checked_matrix(matrix)
        self.sizes = checks.checked_sizes(sizes, entries.shape[0])
        self.universe = checks.checked_universe(universe, self.sizes)
        self.offsets = np.concatenate([[0], np.cumsum(self.sizes)])  # where each object's points start
        self.owner = np.repeat(np.arange(len(self.sizes)), self.sizes)  # each point's object
        self.matches = checks.symmetric_matches(entries, self.owner)  # W without its diagonal blocks
        self.points = None if points is None else checked_array(points, "points", allow_missing=False)
        if self.points is not None and len(self.points) != len(self.owner):
            raise InputError(f"points has {len(self.points):,} rows, but the matrix has {len(self.owner):,}.")
        if point_names is None:
            point_names = labels_of(matrix)[0]
        self.object_names = _names(object_names, np.arange(len(self.sizes)), "object_names")
        self.point_names = _names(point_names, self.positions, "point_names")
        self.warnings = tuple(self._doubts(entries))

    def arguments(self) -> dict[str, Any]:
        return {
            "matrix": self.matches,
            "sizes": self.sizes,
            "universe": self.universe,
            "points": self.points,
            "object_names": pd.Series(self.object_names),
            "point_names": pd.Series(self.point_names),
        }

    def describe(self) -> str:
        low, high = self.sizes.min(), self.sizes.max()
        each = f"{high:,}" if low == high else f"{low:,} to {high:,}"
        return f"{len(self.sizes):,} objects of {each} points; {self.matches.nnz // 2:,} matches"

    def span(self, place: int) -> slice:
        """The rows of one object."""
        return slice(self.offsets[place], self.offsets[place + 1])

    @property
    def positions(self) -> Array:
        """Each point's place within its own object."""
        return np.arange(len(self.owner)) - self.offsets[self.owner]

    @property
    def matrix(self) -> sparse.csr_array:
        """W: symmetric, with identity blocks on its diagonal."""
        return self.matches + sparse.eye_array(len(self.owner), format="csr")

    @cached_property
    def match_rows(self) -> Array:
        """The row of each stored entry of `matches`."""
        return np.repeat(np.arange(len(self.owner)), np.diff(self.matches.indptr))

    @cached_property
    def upper_matches(self) -> sparse.coo_array:
        """Each match once."""
        upper = self.match_rows < self.matches.indices
        ends = self.match_rows[upper], self.matches.indices[upper].astype(np.intp)
        return sparse.coo_array((self.matches.data[upper], ends), shape=self.matches.shape)

    @cached_property
    def best_matches(self) -> sparse.csr_array:
        """`matches` as zeros and ones, with at most one partner for a point in each other object."""
        return one_to_one(self.matches, self.owner)

    @cached_property
    def links(self) -> ObjectPairs:
        count = len(self.sizes)
        keys = self.owner[self.match_rows] * count + self.owner[self.matches.indices]
        of_match, distinct = pd.factorize(keys, sort=True)
        return ObjectPairs(
            distinct // count, distinct % count, of_match, np.bincount(of_match, self.matches.data)
        )

    def link_of(self, rows: Array, columns: Array) -> Array:
        """The link of each of these matches."""
        count = len(self.sizes)
        keys = self.links.first * count + self.links.second
        return np.searchsorted(keys, self.owner[rows] * count + self.owner[columns])

    def by_objects(self, link_values: Array) -> sparse.csr_array:
        """A value for each link, as a matrix of objects by objects."""
        return sparse.csr_array((link_values, self.links[:2]), shape=(len(self.sizes),) * 2)

    def weighted(self, link_weights: Array) -> sparse.csr_array:
        """`matches` with each block multiplied by its link's weight."""
        scores = self.matches.data * link_weights[self.links.of_match]
        return sparse.csr_array((scores, self.matches.indices, self.matches.indptr), shape=self.matches.shape)

    @cached_property
    def groups(self) -> Array:
        """Each object's group. No chain of matches leads from one group to another."""
        return connected_components(self.by_objects(self.links.totals), directed=False)[1]

    def name_of(self, point: int) -> str:
        return f"point {self.point_names[point]} of object {self.object_names[self.owner[point]]}"

    def _doubts(self, entries: sparse.coo_array) -> list[str]:
        doubts = []
        inside = (self.owner[entries.row] == self.owner[entries.col]) & (entries.row != entries.col)
        if inside.any():
            doubts.append(
                f"{inside.sum():,} entries match a point to another point of its own object, and were "
                "ignored. Check the sizes."
            )
        if len(alone := np.flatnonzero(np.diff(self.matches.indptr) == 0)):
            names = map(self.name_of, alone.tolist())
            doubts.append(f"Nothing is matched to {listed(names, 1)}: any partner is a guess.")
        if (count := len(np.unique(self.groups[self.sizes > 0]))) > 1:
            doubts.append(
                f"The objects fall into {count:,} groups with no match between them: any match from one "
                "group to another is a guess."
            )
        return doubts


def _names(given: Any, default: Array, argument: str) -> pd.Index:
    if given is None:
        return pd.Index(default)
    if not pd.api.types.is_list_like(given) or len(given) != len(default):
        raise InputError(f"{argument} must list {len(default):,} names.")
    return pd.Index(given).to_flat_index()


@dataclass(frozen=True, eq=False)
class MatchesTruth:
    labels: Array  # each point's identity
    outline: bool = False  # whether the identities, in order, trace a closed shape


def check_truth(problem: PairwiseMatches, truth: MatchesTruth) -> None:
    labels, points = truth.labels, len(problem.owner)
    if not isinstance(labels, np.ndarray) or labels.shape != (points,):
        raise InputError(f"The truth must be an array with an identity for each of the {points:,} points.")
    if labels.dtype.kind not in "iu" or labels.min() < 0:
        raise InputError("The true identities must be whole numbers from 0.")


@dataclass(frozen=True, kw_only=True, eq=False)
class MatchesStep(Step):
    # The answer is `labels` or, for a method that is not cycle-consistent, `pairs`.
    labels: Array | None = None
    pairs: sparse.csr_array | None = None  # between different objects only
    universe: int = 0  # as given, or as estimated
    factor: Array | None = None  # the top left corner of the method's own matrix U, for the figures
    confidence: Array | None = None


class MatchesResult(Result[PairwiseMatches, MatchesStep]):
    """What `solve` returns for `PairwiseMatches`.

    Examples
    --------
    >>> import corrcore as cc
    >>> result = cc.solve(cc.PairwiseMatches(np.tile(np.eye(2), (3, 3)), 2))
    >>> result.universe, result.pairs.shape
    (2, (6, 6))
    """

    @property
    def labels(self) -> Array | None:
        """Each point's identity, or None for a method that is not cycle-consistent."""
        return self.step.labels

    @cached_property
    def pairs(self) -> sparse.csr_array:
        """The cleaned matrix, always sparse: zeros and ones, with identity blocks on its diagonal."""
        if self.step.labels is None:
            return self.step.pairs + sparse.eye_array(len(self.problem.owner), format="csr")
        members = membership(self.step.labels)
        pairs = members @ members.T
        pairs.sort_indices()
        return pairs

    @property
    def universe(self) -> int:
        """The number of distinct points, as given or as estimated."""
        return self.step.universe

    @property
    def confidence(self) -> Array | None:
        """For each point, the expected share of its partners that are right. From `auto`, once converged."""
        return self.step.confidence
