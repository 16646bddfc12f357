"""The problem, its true answer, and what its methods yield and return."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from corrcore.arrays import Array, checked_array, labels_of
from corrcore.errors import InputError
from corrcore.running.results import Result
from corrcore.running.steps import Problem, Step
from corrcore.transport.assignment import assign


class ShuffledBlocks(Problem):
    """Tables whose rows describe the same things in unknown order. Block 0 sets the order."""

    family_name = "blocks"

    def __init__(self, blocks: Sequence[Any]) -> None:
        if not isinstance(blocks, list | tuple) or len(blocks) < 2:
            raise InputError("ShuffledBlocks needs a list of at least two tables.")
        self.blocks = tuple(checked_array(block, f"Block {place}") for place, block in enumerate(blocks))
        self.row_labels, self.column_labels = zip(*map(labels_of, blocks), strict=True)
        self.rows = len(self.blocks[0])
        edges = np.cumsum([0, *(block.shape[1] for block in self.blocks)]).tolist()
        self.columns = tuple(map(slice, edges[:-1], edges[1:]))  # each block's place in the estimate
        self.warnings = tuple(warning for place in range(len(blocks)) for warning in self._gaps(place))

    def arguments(self) -> dict[str, Any]:
        return {"blocks": [self.table(place) for place in range(len(self.blocks))]}

    def describe(self) -> str:
        shapes = ", ".join(f"{len(block):,}×{block.shape[1]:,}" for block in self.blocks)
        observed = sum(np.count_nonzero(~np.isnan(block)) for block in self.blocks)
        return f"blocks of {shapes}; {observed / sum(block.size for block in self.blocks):.0%} observed"

    def table(self, place: int) -> pd.DataFrame:
        """One block with its labels."""
        return pd.DataFrame(self.blocks[place], self.row_labels[place], self.column_labels[place])

    def _gaps(self, place: int) -> list[str]:
        missing = np.isnan(self.blocks[place])
        if missing.all():
            raise InputError(f"Block {place} has no observed value.")
        table = self.table(place)
        empty = {"row": table.index[missing.all(axis=1)], "column": table.columns[missing.all(axis=0)]}
        return [
            f"Block {place} has no observed value in {noun} {', '.join(map(str, labels[:5]))}"
            f"{f' and {len(labels) - 5} more' if len(labels) > 5 else ''}, so its answer there is a guess."
            for noun, labels in empty.items()
            if len(labels)
        ]


def side_by_side(blocks: Sequence[Array], matches: Array) -> Array:
    """The blocks in block 0's order. A row with no partner is missing."""
    return np.hstack(
        [
            np.where(rows[:, None] >= 0, block[rows], np.nan)
            for block, rows in zip(blocks, matches, strict=True)
        ]
    )


@dataclass(frozen=True, eq=False)
class BlocksTruth:
    matches: Array
    matrix: Array  # all blocks side by side in block 0's order; NaN where even this is unknown


@dataclass(frozen=True, kw_only=True, eq=False)
class BlocksStep(Step):
    # The fitted matrix is offsets + left @ right, in the input's units and block 0's order.
    left: Array
    right: Array
    offsets: Array
    plans: tuple[Array, ...] = ()  # the soft matching of each block after the first
    assigned: Array | None = None  # the matches, where the method has them; otherwise the plans are rounded
    confidence: Array | None = None  # the last step always has it

    @cached_property
    def matches(self) -> Array:
        if self.assigned is not None:
            return self.assigned
        return np.stack([np.arange(len(self.left)), *(assign(-plan) for plan in self.plans)])

    def fitted(self, rows: Array | slice = slice(None)) -> Array:
        return self.offsets + self.left[rows] @ self.right


class BlocksResult(Result[ShuffledBlocks, BlocksStep]):
    @property
    def matches(self) -> Array:
        """`matches[l][i]` is the row of block `l` that belongs with row `i` of block 0, or -1."""
        return self.step.matches

    @property
    def confidence(self) -> Array:
        """How likely each match is to be right, from 0 to 1."""
        assert self.step.confidence is not None
        return self.step.confidence

    @cached_property
    def estimate(self) -> Array:
        """All blocks side by side and aligned: observed values as given, the rest from the fit."""
        aligned = side_by_side(self.problem.blocks, self.matches)
        return np.where(np.isnan(aligned), self.denoised, aligned)

    @property
    def denoised(self) -> Array:
        """The low-rank fit itself, at observed entries too."""
        return self.step.fitted()
