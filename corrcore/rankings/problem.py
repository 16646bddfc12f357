"""The problem, its true answer, and what its methods yield and return."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.lowrank.entries import Entries, Factors
from corrcore.phrases import counted, listed
from corrcore.rankings.confidence import Leads, chances
from corrcore.rankings.preferences.cycles import consistent
from corrcore.rankings.preferences.latent import expected_scores
from corrcore.rankings.preferences.listing import (
    Listing,
    pairs_listing,
    places_among,
    rows_listing,
    table_listing,
)
from corrcore.rankings.preferences.pair_order import PairOrder
from corrcore.rankings.preferences.score_order import ScoreOrder
from corrcore.running.results import Result
from corrcore.running.steps import Problem, Step

MOST_DENSE_CELLS = 250_000_000
CELLS_AT_A_TIME = 2**21


class Rankings(Problem["RankingsResult"]):
    """People's scores of some items. Higher is better, and only each person's order counts.

    Parameters
    ----------
    scores : array, DataFrame or sparse matrix
        People × items. NaN is missing, and so is whatever a sparse matrix does not store.
    listing : dict, optional
        The form that `arguments` returns, in place of `scores`.

    Attributes
    ----------
    people, items : pandas.Index
        The labels of the estimate's rows and columns.

    Examples
    --------
    >>> import corrcore as cc
    >>> cc.Rankings([[5, 3, None], [None, 1, 4]])
    <Rankings: 2 people × 3 items; 4 scores>
    """

    family_name = "rankings"
    entries: Entries  # who has an opinion of what
    order: ScoreOrder | PairOrder
    scores: Array | None = None  # at the entries; pairs have none

    def __init__(self, scores: Any = None, *, listing: Listing | None = None) -> None:
        if (scores is None) == (listing is None):
            raise InputError("Rankings needs a table of scores, people × items.")
        listing = listing or table_listing(scores)
        self.people, self.items = (
            pd.Index(listing[name], tupleize_cols=False) for name in ("people", "items")
        )
        self.shape = (len(self.people), len(self.items))
        if not len(listing["person"]):
            raise InputError("There is no observed score.")
        self.warnings = tuple(listing.get("warnings", ()))
        if "score" in listing:
            self._take_scores(listing["person"], listing["item"], listing["score"])
        else:
            self._take_pairs(listing["person"], listing["better"], listing["worse"])
        levels = self.entries.centred(self.order.levels)
        self.guessed_people = self.entries.row_means(np.abs(levels)) == 0  # who prefer nothing to anything
        self.guessed_items = self.entries.per_column == 0
        self.level_spread = float(levels.std()) or 1.0
        self.warnings += self._guesses()

    @classmethod
    def from_rows(cls, rows: Any, *, people: Any = None, items: Any = None, columns: Any = None) -> Self:
        """From rows of (person, item, score).

        Parameters
        ----------
        rows : DataFrame, array or list of tuples
            Columns with usual names, such as "user", "movie" and "rating", are found in any order.
        people, items : sequence or int, optional
            The labels in the order wanted, or their number if they are 0, 1, 2... By default, the labels
            that occur, sorted.
        columns : sequence, optional
            The names of the person, item and score columns, where they are not usual ones.

        Returns
        -------
        Rankings

        Examples
        --------
        >>> import corrcore as cc
        >>> rows = {"rating": [5, 2], "isbn": ["034545104X", "0195153448"], "user": "Ann"}
        >>> list(cc.Rankings.from_rows(rows).items)
        ['0195153448', '034545104X']
        """
        return cls(listing=rows_listing(rows, people, items, columns))

    @classmethod
    def from_pairs(cls, pairs: Any, *, people: Any = None, items: Any = None, columns: Any = None) -> Self:
        """From rows of (person, a, b): this person prefers a to b.

        Where a person's pairs contradict each other, the majority wins, and a warning says so.

        Parameters
        ----------
        pairs : DataFrame, array or list of tuples
            Columns with usual names, such as "judge", "winner" and "loser", are found in any order.
        people, items, columns
            As in `from_rows`.

        Returns
        -------
        Rankings

        Examples
        --------
        >>> import corrcore as cc
        >>> cc.Rankings.from_pairs([("Ann", "tea", "milk"), ("Bo", "milk", "juice")])
        <Rankings: 2 people × 3 items; 2 preferences>
        """
        return cls(listing=pairs_listing(pairs, people, items, columns))

    def arguments(self) -> dict[str, Any]:
        return {"listing": self._listing(self._stated_pairs if self.scores is None else ...)}

    def describe(self) -> str:
        noun = "preferences" if self.scores is None else "scores"
        return f"{self.shape[0]:,} people × {self.shape[1]:,} items; {self.record_count:,} {noun}"

    @property
    def record_count(self) -> int:
        """How many scores, or pairs, there are."""
        return len(self.order.better if isinstance(self.order, PairOrder) else self.entries)

    def keeping(self, entries: Array, *, closed: bool = False) -> "Rankings | None":
        """The same people and items with only a mask of the entries, or None if that leaves nothing.

        Pairs that linked two of them by way of others stay linked; see `PairOrder.among`.
        """
        listing = self._listing(
            self.order.among(entries, closed=closed) if isinstance(self.order, PairOrder) else entries
        )
        return Rankings(listing=listing) if len(listing["person"]) else None

    def _listing(self, chosen: Any) -> Listing:
        """Of some entries, or for pairs, of some edges between entries."""
        labels = {"people": pd.Series(self.people), "items": pd.Series(self.items)}
        person, item = self.entries.rows, self.entries.columns
        if self.scores is None:
            better, worse = chosen
            return {**labels, "person": person[better], "better": item[better], "worse": item[worse]}
        return {**labels, "person": person[chosen], "item": item[chosen], "score": self.scores[chosen]}

    def _take_scores(self, person: Array, item: Array, scores: Array) -> None:
        cells, last = np.unique(np.ravel_multi_index((person, item), self.shape)[::-1], return_index=True)
        if repeats := len(scores) - len(cells):
            self.warnings += (
                f"Some people scored an item again ({repeats:,} in all); the last score counts.",
            )
        self.entries = Entries(*np.divmod(cells, self.shape[1]), self.shape)
        self.scores = scores[::-1][last]
        self.scores.flags.writeable = False
        self.order = ScoreOrder(self.entries, self.scores)

    def _take_pairs(self, person: Array, better: Array, worse: Array) -> None:
        both = np.concatenate([np.ravel_multi_index((person, item), self.shape) for item in (better, worse)])
        cells, entry = np.unique(both, return_inverse=True)
        self.entries = Entries(*np.divmod(cells, self.shape[1]), self.shape)
        self._stated_pairs = entry[: len(person)], entry[len(person) :]
        stated, times = np.unique(
            np.ravel_multi_index(self._stated_pairs, (len(cells),) * 2), return_counts=True
        )
        better, worse = np.divmod(stated, len(cells))
        kept = consistent(better, worse, times, len(cells))
        self.order = PairOrder(self.entries, better[kept], worse[kept])
        if not kept.all():
            first = np.argmin(kept)
            who = self.people[np.unique(self.entries.rows[better[~kept]])]
            winner, loser = self.items[self.entries.columns[[better[first], worse[first]]]]
            self.warnings += (
                f"The preferences of person {listed(who, 3)} contradict each other in a cycle. So "
                f"{counted(int(times[~kept].sum()), 'pair')} had to go, such as {winner} over {loser}.",
            )

    def _guesses(self) -> tuple[str, ...]:
        silent = self.entries.per_row == 0
        notes = (
            ("There is no data for person {}, so the ranking there is a guess.", self.people[silent]),
            (
                "No item is preferred to another by person {}, so the ranking there is a guess.",
                self.people[self.guessed_people & ~silent],
            ),
            ("There is no data for item {}, so the place there is a guess.", self.items[self.guessed_items]),
        )
        return tuple(sentence.format(listed(labels, 3)) for sentence, labels in notes if len(labels))


@dataclass(frozen=True, eq=False)
class RankingsTruth:
    """Scores that the problem lacks: `person[k]` gives `item[k]` `score[k]`. Both are positions."""

    person: Array
    item: Array
    score: Array
    # What the problem's own scores were before each person's scale bent them.
    undistorted: Array | None = None

    @classmethod
    def from_rows(cls, problem: Rankings, rows: Any, *, columns: Any = None) -> Self:
        """From rows of (person, item, score) with the problem's labels, read as `Rankings.from_rows` does."""
        listing = rows_listing(rows, problem.people, problem.items, columns)
        return cls(listing["person"], listing["item"], listing["score"])


@dataclass(frozen=True, kw_only=True, eq=False)
class RankingsStep(Step):
    # The estimate is left @ right.T, offsets included.
    left: Array
    right: Array
    # The standard deviation of a preference about its estimate; None if that is on the scores' own scale.
    noise: float | None = None
    calibration: Array | None = None  # as `confidence.calibrate` gives it; None if nothing was tested

    def fitted(self, people: Array | slice | int = slice(None)) -> Array:
        return self.left[people] @ self.right.T


class RankingsResult(Result[Rankings, RankingsStep]):
    """Everybody's estimated order of all the items.

    Examples
    --------
    >>> import corrcore as cc
    >>> problem, _ = cc.example("rankings", "synthetic", people=40, items=20)
    >>> result = cc.solve(problem)
    >>> result.estimate.shape, list(result.top_items(1))
    ((40, 20), ['person', 'place', 'item', 'estimate', 'guess', 'confidence'])
    """

    @cached_property
    def estimate(self) -> Array:
        """People × items; within a row, higher is better."""
        if len(self.step.left) * len(self.step.right) > MOST_DENSE_CELLS:
            raise InputError(
                f"The estimate would exceed {MOST_DENSE_CELLS:,} cells. Use top_items() instead."
            )
        return self.step.fitted()

    @cached_property
    def predicted_scores(self) -> Array:
        """People × items: the score that each person would give, on their own scale."""
        order, scores, noise = self.problem.order, self.problem.scores, self.step.noise
        if scores is None or not isinstance(order, ScoreOrder):
            raise InputError("Pairs have no scale of scores. Use estimate instead.")
        if noise is None:
            return self.estimate.clip(scores.min(), scores.max())
        return expected_scores(order, scores, self.estimate, noise)

    def prefers(self, person: Any, item: Any, other: Any) -> Any:
        """The chance that a person likes one item better than another, unless they like both alike.

        It is counted on preferences that the run hid from itself, and errs towards 0.5.

        Parameters
        ----------
        person, item, other : label or sequence of labels

        Returns
        -------
        float or numpy.ndarray
            From 0 to 1; 0.9 or more is sure. NaN if the run tested nothing: it had too little data, was
            given its λ, or was stopped early.

        Examples
        --------
        >>> import corrcore as cc
        >>> result = cc.solve(cc.Rankings([range(20)] * 60))
        >>> result.prefers(0, 19, 0) > 0.9
        True
        """
        try:
            asked = np.broadcast_arrays(*(np.asarray(labels, object) for labels in (person, item, other)))
        except ValueError as error:
            raise InputError("person, item and other must be single labels, or equally many.") from error
        people = places_among(self.problem.people, asked[0].ravel(), "person")
        items, others = (places_among(self.problem.items, labels.ravel(), "item") for labels in asked[1:])
        found = chances(self.leads(people, items, others), self.step.calibration)
        return found.reshape(asked[0].shape) if asked[0].ndim else float(found[0])

    @cached_property
    def leads(self) -> Leads:
        """The uncalibrated form of `prefers`, by position."""
        return Leads(
            self.problem.entries, self.problem.order.levels, Factors(self.step.left, self.step.right)
        )

    def top_items(self, count: int = 10, *, unseen: bool = True) -> pd.DataFrame:
        """Each person's best items.

        Parameters
        ----------
        count : int
            How many for each person.
        unseen : bool
            List only items of which the person has given no opinion.

        Returns
        -------
        pandas.DataFrame
            Rows of `person`, `place`, `item`, `estimate`, whether it is a `guess`, and the `confidence`
            that the person likes it better than an average item, as in `prefers`.
        """
        if count < 1:
            raise InputError(f"count must be at least 1, not {count}.")
        problem, parts = self.problem, []
        count, stride = min(count, problem.shape[1]), max(1, CELLS_AT_A_TIME // problem.shape[1])
        for start in range(0, problem.shape[0], stride):
            fitted = self.step.fitted(slice(start, start + stride))
            if unseen:
                fitted[problem.entries.mask[start : start + stride].nonzero()] = -np.inf
            best = np.argpartition(-fitted, count - 1)[:, :count]
            best = np.take_along_axis(best, np.argsort(-np.take_along_axis(fitted, best, 1)), 1)
            row, place = np.nonzero(np.isfinite(np.take_along_axis(fitted, best, 1)))
            parts.append((start + row, place + 1, best[row, place], fitted[row, best[row, place]]))
        person, place, item, estimate = map(np.concatenate, zip(*parts, strict=True))
        return pd.DataFrame(
            {
                "person": problem.people[person],
                "place": place,
                "item": problem.items[item],
                "estimate": estimate,
                "guess": problem.guessed_people[person] | problem.guessed_items[item],
                "confidence": chances(self.leads(person, item), self.step.calibration),
            }
        )
