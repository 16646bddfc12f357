"""The problem, its true answer, and what its methods yield and return."""

from collections.abc import Sequence, Sized
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from corrcore.arrays import Array, checked_array, labels_of
from corrcore.errors import InputError
from corrcore.running.matching import MatchingResult, MatchingStep
from corrcore.running.steps import Problem
from corrcore.transport.assignment import assign


class ShuffledBlocks(Problem):
    """Tables whose rows describe the same things in unknown order. Block 0 sets the order.

    The blocks may have different numbers of rows. `known_pairs` lists matches that are certain, by
    position from 0: `(i, j)` pairs row `i` of block 0 with row `j` of block 1, and `(block, i, j)`
    with row `j` of any later block. `known` holds them in the shape of `matches`, with -1 elsewhere.
    """

    family_name = "blocks"

    def __init__(self, blocks: Sequence[Any], known_pairs: Any = None) -> None:
        if not isinstance(blocks, list | tuple) or len(blocks) < 2:
            raise InputError("ShuffledBlocks needs a list of at least two tables.")
        self.blocks = tuple(checked_array(block, f"Block {place}") for place, block in enumerate(blocks))
        self.row_labels, self.column_labels = zip(*map(labels_of, blocks), strict=True)
        self.rows = len(self.blocks[0])
        self.row_counts = tuple(map(len, self.blocks))
        self.known_pairs = _checked_pairs(known_pairs, self.row_counts)  # rows of (block, i, j)
        self.known = np.full((len(blocks), self.rows), -1)
        self.known[self.known_pairs[:, 0], self.known_pairs[:, 1]] = self.known_pairs[:, 2]
        self.known.flags.writeable = False
        edges = np.cumsum([0, *(block.shape[1] for block in self.blocks)]).tolist()
        self.columns = tuple(map(slice, edges[:-1], edges[1:]))  # each block's place in the estimate
        self.warnings = tuple(warning for place in range(len(blocks)) for warning in self._gaps(place))

    def arguments(self) -> dict[str, Any]:
        tables = [self.table(place) for place in range(len(self.blocks))]
        return {"blocks": tables, "known_pairs": self.known_pairs}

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


def _checked_pairs(pairs: Any, row_counts: Sequence[int]) -> Array:
    if pairs is None or (isinstance(pairs, Sized) and len(pairs) == 0):
        return np.empty((0, 3), int)
    given = checked_array(pairs, "known_pairs", allow_missing=False)
    if given.shape[1] not in (2, 3) or (given % 1).any():
        raise InputError("known_pairs must list whole numbers: (row, partner) or (block, row, partner).")
    triples = np.unique(np.column_stack([np.ones(len(given)), given])[:, -3:], axis=0)
    for block, row, partner in triples:
        if not 1 <= block < len(row_counts):
            raise InputError(f"known_pairs names block {block:.0f}; use 1 to {len(row_counts) - 1}.")
        for place, position in ((0, row), (int(block), partner)):
            if not 0 <= position < row_counts[place]:
                raise InputError(
                    f"known_pairs names row {position:.0f} of block {place}, "
                    f"whose rows run from 0 to {row_counts[place] - 1}."
                )
    triples = triples.astype(int)
    for side in (1, 2):
        rows, uses = np.unique(triples[:, [0, side]], axis=0, return_counts=True)
        if uses.max() > 1:
            block, row = rows[uses.argmax()]
            raise InputError(
                f"known_pairs gives row {row} of block {block if side == 2 else 0} two partners."
            )
    return triples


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
class BlocksStep(MatchingStep):
    # The fitted matrix is offsets + left @ right, in the input's units and block 0's order.
    left: Array
    right: Array
    offsets: Array
    # The soft matching of each block after the first: block 0's rows × its rows. Large inputs have none.
    plans: tuple[Array, ...] = ()
    assigned: Array | None = None  # the matches, where the method has them; otherwise the plans are rounded
    evidence: Array | None = None  # for each block, the log odds that it lines up with block 0 at all
    # Some rows of block 0 and of block `cloud_block` as points in one plane, and which rows they are.
    clouds: tuple[Array, ...] = ()
    cloud_rows: tuple[Array, ...] = ()
    cloud_block: int = 1

    @cached_property
    def matches(self) -> Array:
        if self.assigned is not None:
            return self.assigned
        return np.stack([np.arange(len(self.left)), *(assign(-plan) for plan in self.plans)])

    def fitted(self, rows: Array | slice = slice(None)) -> Array:
        return self.offsets + self.left[rows] @ self.right


class BlocksResult(MatchingResult[ShuffledBlocks, BlocksStep]):
    @property
    def matches(self) -> Array:
        """`matches[l][i]` is the row of block `l` that belongs with row `i` of block 0, or -1."""
        return self.step.matches

    @cached_property
    def estimate(self) -> Array:
        """All blocks side by side and aligned: observed values as given, the rest from the fit."""
        aligned = side_by_side(self.problem.blocks, self.matches)
        return np.where(np.isnan(aligned), self.denoised, aligned)

    @property
    def denoised(self) -> Array:
        """The low-rank fit itself, at observed entries too."""
        return self.step.fitted()
