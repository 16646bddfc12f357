"""Two tables as the clues need them: the columns that they share, the claims, and what is left to relate."""

from functools import cached_property

import numpy as np
import pandas as pd
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.clues.order import Claim
from corrcore.blocks.clues.relation.features import (
    Components,
    rank_components,
    unit_components,
    without_sort_keys,
)
from corrcore.blocks.clues.shared import SharedColumns
from corrcore.blocks.clues.shared.columns import (
    as_days,
    candidate_names,
    holds_dates,
    shared_columns,
)
from corrcore.blocks.joining import taken
from corrcore.blocks.problem import ShuffledBlocks

MOST_CATEGORIES = 12
FEW_COLUMNS = 4


class Sides:
    """Block `place`, and block 0 with the columns of the blocks that are `matched` to it already."""

    def __init__(
        self, problem: ShuffledBlocks, place: int, matched: dict[int, Array], rng: Generator
    ) -> None:
        self.problem, self.place, self.matched, self._rng = problem, place, matched, rng
        self.known, self.count = problem.known[place], problem.row_counts[place]
        first, second = self._reference(), problem.table(place)
        stated = problem.shared
        columns = shared_columns(first, second, candidate_names(first, second) if stated is None else stated)
        # Row numbers would agree between any two tables, so they are a claim to check, like the order.
        self.counters = [column for column in columns if stated is None and column.counts_rows]
        self.columns = [column for column in columns if stated is not None or not column.counts_rows]
        given = Claim(
            "Claimed labels" if problem.labels == "claimed" else "Given order", problem.given[place]
        )
        self.claims = [given, *(Claim(f"Column {one.title}", one.partners()) for one in self.counters)]
        self.shared: SharedColumns | None = None  # what is weighed beside a relation

    def _reference(self) -> pd.DataFrame:
        reference = self.problem.table(0)
        for other, rows in self.matched.items():
            table = self.problem.table(other)
            if not isinstance(table.columns, pd.RangeIndex):
                fresh = {name: taken(column, rows) for name, column in table.items() if name not in reference}
                reference = pd.concat([reference, pd.DataFrame(fresh, reference.index)], axis=1)
        return reference

    def divide(self, shared: SharedColumns, *, proved: bool) -> None:
        """Each column is weighed as shared or feeds the relation, never both. Call it before `features`.

        A few columns narrow the partners down even if they prove nothing. Many that prove nothing are
        better left to the relation, which knows how they depend on each other.
        """
        many = sum(column.kind == "numbers" for column in shared.used) > FEW_COLUMNS
        kept = [column for column in shared.used if proved or not many or column.kind != "numbers"]
        self.shared = shared.only(kept) if kept else None

    @cached_property
    def features(self) -> tuple[Array, Array]:
        first = [self._features_of(0, 0)]
        for other, rows in self.matched.items():
            first.append(np.where(rows[:, None] >= 0, self._features_of(other, 0)[rows], np.nan))
        return without_sort_keys(
            np.hstack(first) if self.matched else first[0], self._features_of(self.place, 1)
        )

    @cached_property
    def by_rank(self) -> tuple[Components, Components] | None:
        """None where a table has nothing left that varies."""
        return components_by_rank(*self.features)

    def scalings(self) -> list[tuple[Components, Components]]:
        """The ways to scale the two tables for a search, which depends on their leading axes."""
        assert self.by_rank is not None
        own, others = (
            [ranked, *filter(None, [unit_components(table)])]
            for ranked, table in zip(self.by_rank, self.features, strict=True)
        )
        return [(one, other) for other in others[::-1] for one in own]

    def _features_of(self, place: int, side: int) -> Array:
        """Numbers as they are, dates as days, and a column of zeros and ones for each category."""
        table, numeric, values = (
            self.problem.table(place),
            self.problem.numeric_places(place),
            self.problem.blocks[place],
        )
        spoken_for = [*self.counters, *(self.shared.used if self.shared else ())]
        free = ~table.columns.isin([column.names[side] for column in spoken_for])
        parts = [values if free[numeric].all() else values[:, free[numeric]]]
        for at in np.setdiff1d(np.flatnonzero(free), numeric):
            column = table.iloc[:, at]
            codes, categories = pd.factorize(column.astype(str))
            if 2 <= len(categories) <= min(MOST_CATEGORIES, len(table) / 4):
                parts.append(
                    np.where(codes[:, None] < 0, np.nan, codes[:, None] == np.arange(len(categories)))
                )
            elif column.count() and holds_dates(column):
                parts.append(as_days(column)[:, None])
        return np.hstack(parts) if len(parts) > 1 else parts[0]


def components_by_rank(first: Array, second: Array) -> tuple[Components, Components] | None:
    if not first.shape[1] or not second.shape[1]:
        return None
    found = rank_components(first), rank_components(second)
    return found if all(len(side.spreads) for side in found) else None
