"""One shared column, compared between pairs of rows and sorted into levels of agreement."""

from typing import Any

import numpy as np
import pandas as pd
from rapidfuzz import process
from rapidfuzz.distance import OSA

from corrcore.arrays import Array
from corrcore.blocks.clues.shared.columns import SharedColumn

MISSING, EQUAL, SWAPPED, ONE_SLIP, TWO_SLIPS, PART, FIRST_GRADE = range(7)
NEARNESS = np.geomspace(
    1e-4, 1, 9
)  # the grades of a difference, as shares of a typical one between strangers
LIKENESS = np.array([0.25, 0.4, 0.6])  # the grades of a text's share of changed letters
LEVELS = FIRST_GRADE + len(NEARNESS) + 1
LONGEST_TEXT = 200  # letters that are compared
PRIOR_ROWS = 2.0  # a value's own count is blended with this many rows' worth of the column's average


class ComparedColumn:
    """Distinct values are compared rather than rows. `codes` are their places in sorted order, or -1."""

    def __init__(self, column: SharedColumn) -> None:
        self.column, self.is_text = column, column.kind == "text"
        pooled = np.concatenate(column.values)
        if self.is_text:
            pooled[pooled == ""] = None
        codes, self.distinct = pd.factorize(pooled, sort=True)
        first, second = np.split(codes, [len(column.values[0])])
        self.codes = (first, second)
        self.swaps: list[tuple[Array, Array]] = []  # for another column: its codes, in this column's terms
        self._spellings = self._spelled()
        if self.is_text:
            self._word_sets = pd.factorize(
                np.array([" ".join(sorted(text.split())) for text in self.distinct], object)
            )[0]
        else:
            quartiles = np.quantile(self.distinct, [0.25, 0.75])
            self._steps = (np.ptp(quartiles) or 1) * NEARNESS
        counts = np.bincount(codes[codes >= 0], minlength=len(self.distinct))
        # How often a stranger has each value. The pair itself is left out of the count.
        others = (counts - 2).clip(0) + PRIOR_ROWS
        self.frequencies = others / (counts.sum() + PRIOR_ROWS / self._coincidence())
        self.positions = (np.cumsum(counts) - counts / 2) / max(counts.sum(), 1)

    def _coincidence(self) -> float:
        """How often two rows of one table are equal; whole numbers that lie close could as well have been."""
        sides = [np.bincount(codes[codes >= 0]).astype(float) for codes in self.codes]
        chance = (sum(side @ (side - 1) for side in sides) + 1) / (sum(side.sum() ** 2 for side in sides) + 1)
        if not self.is_text and len(self.distinct) > 1 and not (self.distinct % 1).any():
            chance = max(chance, 0.5 / (len(self.distinct) * np.median(np.diff(self.distinct))))
        return float(chance)

    def _spelled(self) -> Array | None:
        """The values as they were typed, where a slip of the finger would change them beyond recognition."""
        if self.is_text:
            return np.array([text[:LONGEST_TEXT] for text in self.distinct], object)
        if not len(self.distinct) or (self.distinct % 1).any():
            return None
        if self.column.kind == "dates":
            return self.distinct.astype(np.int64).astype("datetime64[D]").astype(str).astype(object)
        return (
            np.array([f"{value:.0f}" for value in self.distinct], object)
            if np.median(self.distinct) >= 100
            else None
        )

    def levels(self, rows: Array, partners: Array, side: int = 1) -> Array:
        """With `side` 0, the partners are rows of the first table too."""
        own, other = self.codes[0][rows], self.codes[side][partners]
        if not len(self.distinct):
            return np.full(np.broadcast_shapes(own.shape, other.shape), MISSING, np.int8)
        if rows.ndim == 2:
            (own_values, down), (other_values, across) = (
                np.unique(side.ravel(), return_inverse=True) for side in (own, other)
            )
            levels = self._compared(own_values[:, None], other_values[None])[down][:, across]
        else:
            levels = self._compared(own, other)
        for first, second in self.swaps if side else ():
            crossed = ((second[partners] == own) & (own >= 0)) | ((first[rows] == other) & (other >= 0))
            levels[crossed & (levels != EQUAL)] = SWAPPED
        return levels

    def _compared(self, own: Array, other: Array) -> Array:
        levels: Any
        if not self.is_text:
            differences = np.abs(self.distinct[own] - self.distinct[other])
            levels = sum((differences > step for step in self._steps), np.int8(FIRST_GRADE))
        if self._spellings is not None:
            compare = process.cdist if own.ndim == 2 else process.cpdist
            slips = compare(
                self._spellings[own.ravel()],
                self._spellings[other.ravel()],
                scorer=OSA.distance,
                dtype=np.int16,
            )
            lengths = np.fromiter(map(len, self._spellings), np.int16)
            longer, shorter = (
                np.maximum(lengths[own], lengths[other]),
                np.minimum(lengths[own], lengths[other]),
            )
            if self.is_text:
                levels = sum((slips > share * longer for share in LIKENESS), np.int8(FIRST_GRADE))
                levels[(slips == longer - shorter) & (shorter >= 3)] = PART
                levels[(slips == 2) & (longer >= 5)] = TWO_SLIPS
                slips[self._word_sets[own] == self._word_sets[other]] = 1  # the same words in another order
            levels[(slips <= 1) & (longer >= 2) & (self.is_text or levels > FIRST_GRADE + 4)] = ONE_SLIP
        levels[own == other] = EQUAL
        levels[(own < 0) | (other < 0)] = MISSING
        return levels

    def look_for_swaps_with(self, other: "ComparedColumn") -> None:
        """People put the surname where the given name goes."""
        own_codes = np.append(pd.Index(self.distinct).get_indexer(pd.Index(other.distinct)), -1)
        if np.count_nonzero(own_codes >= 0) >= 0.02 * min(len(self.distinct), len(other.distinct)) + 1:
            self.swaps.append((own_codes[other.codes[0]], own_codes[other.codes[1]]))
