"""The problem, its true answer, and what its methods yield and return."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.lowrank.entries import Entries
from corrcore.rankings.core.latent import expected_scores
from corrcore.rankings.core.listing import Listing, pairs_listing, rows_listing, table_listing
from corrcore.rankings.core.pair_order import PairOrder, find_cycle
from corrcore.rankings.core.score_order import ScoreOrder
from corrcore.running.results import Result
from corrcore.running.steps import Problem, Step

MOST_DENSE_CELLS = 250_000_000
CELLS_AT_A_TIME = 2**21


class Rankings(Problem):
    """People × items, with NaN for missing. Higher is better, and only each person's order counts.

    `people` and `items` are the labels of the estimate's rows and columns. `listing` is for `arguments`.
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
    def from_rows(cls, rows: Any, *, people: Any = None, items: Any = None) -> Self:
        """From rows of (person, item, score).

        `people` and `items` list the labels in the order wanted, or count them if they are 0, 1, 2...
        By default they are the labels that occur, sorted.
        """
        return cls(listing=rows_listing(rows, people, items))

    @classmethod
    def from_pairs(cls, pairs: Any, *, people: Any = None, items: Any = None) -> Self:
        """From rows of (person, a, b): this person prefers a to b. The rest is as in `from_rows`."""
        return cls(listing=pairs_listing(pairs, people, items))

    def arguments(self) -> dict[str, Any]:
        everything = (self.order.better, self.order.worse) if isinstance(self.order, PairOrder) else ...
        return {"listing": self._listing(everything)}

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
        edges = np.divmod(np.unique(entry[: len(person)] * len(cells) + entry[len(person) :]), len(cells))
        if cycle := find_cycle(*edges, len(cells)):
            names = [str(label) for label in self.items[self.entries.columns[[*cycle, cycle[0]]]]]
            chain = " > ".join(names if len(names) <= 30 else [*names[:20], "…", *names[-2:]])
            who = self.people[self.entries.rows[cycle[0]]]
            raise InputError(
                f"The preferences of person {who} form a cycle: {chain}. Remove one of its pairs."
            )
        self.order = PairOrder(self.entries, *edges)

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
        return tuple(
            sentence.format(
                ", ".join(map(str, labels[:3])) + f" and {len(labels) - 3:,} more" * (len(labels) > 3)
            )
            for sentence, labels in notes
            if len(labels)
        )


@dataclass(frozen=True, eq=False)
class RankingsTruth:
    """Scores that the problem lacks: `person[k]` gives `item[k]` `score[k]`. Both are positions."""

    person: Array
    item: Array
    score: Array
    undistorted: Array | None = (
        None  # what the problem's own scores were before each person's scale bent them
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class RankingsStep(Step):
    # The estimate is left @ right.T, offsets included.
    left: Array
    right: Array
    # The standard deviation of a preference about its estimate; None if that is on the scores' own scale.
    noise: float | None = None

    def fitted(self, people: Array | slice | int = slice(None)) -> Array:
        return self.left[people] @ self.right.T


class RankingsResult(Result[Rankings, RankingsStep]):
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

    def top_items(self, count: int = 10, *, unseen: bool = True) -> pd.DataFrame:
        """Each person's best items, as rows of person, place, item, estimate, and whether it is a guess.

        With `unseen`, only items of which the person has given no opinion are listed.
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
            }
        )
