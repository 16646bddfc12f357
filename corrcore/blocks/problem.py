"""The problem, its true answer, and what its methods yield and return."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from corrcore.arrays import Array, labels_of
from corrcore.blocks.joining import joined_table
from corrcore.blocks.tables import (
    checked_pairs,
    checked_shared,
    partners_by_label,
    row_names,
    split_table,
    table_names,
)
from corrcore.errors import InputError
from corrcore.phrases import listed
from corrcore.running.matching import MatchingResult, MatchingStep
from corrcore.running.steps import Problem
from corrcore.transport.assignment import assign


class ShuffledBlocks(Problem["BlocksResult"]):
    """Tables whose rows describe the same things in unknown order. Block 0 sets the order.

    Parameters
    ----------
    blocks : list of arrays, DataFrames or sparse matrices
        Two or more tables, which may differ in length. NaN means missing; an entry that a sparse
        matrix does not store is 0. A DataFrame may hold text, categories and dates. Its index gives
        the rows' labels, and its `attrs["name"]` the name that messages use.
    known_pairs : list of tuples, optional
        Matches that are certain, by position from 0: `(i, j)` pairs row `i` of block 0 with row `j`
        of block 1, and `(block, i, j)` with row `j` of any later block.
    shared : list or dict, optional
        The columns that hold the same measurement in block 0 and another block: a list of names, or a
        dict from block 0's names to the other's. By default, columns with the same name or largely the
        same values are candidates, used as far as the data bear that out. `[]` turns this off.
    labels : {"ignore", "claimed"}
        With "claimed", rows with the same label are said to be partners, and that is checked.

    Attributes
    ----------
    blocks : tuple of arrays
        The numeric columns of each table.
    known, given : arrays in the shape of a result's `matches`
        The known pairs, and the partners as given by position or by claimed label; -1 elsewhere.

    Examples
    --------
    >>> import corrcore as cc, pandas as pd
    >>> visits = pd.DataFrame({"name": ["Ada King", "Bo Lind", "Cy Roth"], "visits": [3, 1, 2]})
    >>> orders = pd.DataFrame({"name": ["Cy Roth", "Ada Kign", "Bo Lind"], "total": [9.5, 4.0, 7.5]})
    >>> cc.solve(cc.ShuffledBlocks([visits, orders])).matches[1].tolist()
    [1, 2, 0]
    """

    family_name = "blocks"

    def __init__(
        self,
        blocks: Sequence[Any],
        known_pairs: Any = None,
        *,
        shared: Sequence[Hashable] | Mapping[Any, Hashable] | None = None,
        labels: str = "ignore",
    ) -> None:
        if not isinstance(blocks, list | tuple) or len(blocks) < 2:
            raise InputError("ShuffledBlocks needs a list of at least two tables.")
        if not isinstance(labels, str) or labels not in ("ignore", "claimed"):
            raise InputError(f"labels must be ignore or claimed, not {labels!r}.")
        self.names, self.labels = table_names(blocks), labels
        self.titles = tuple(re.sub(r"^block(?= \d+$)", "Block", name) for name in self.names)
        self._tables, self.blocks, self._numeric = zip(*map(split_table, blocks, self.titles), strict=True)
        self.row_labels, names = zip(*map(labels_of, self._tables), strict=True)
        self.column_labels = tuple(  # of the numeric columns
            None if own is None else own[places] for own, places in zip(names, self._numeric, strict=True)
        )
        self.rows, self.row_counts = len(self.blocks[0]), tuple(map(len, self.blocks))
        self.shared = checked_shared(shared, self._tables, self.names)
        self.known_pairs = checked_pairs(known_pairs, self.row_counts, self.names)
        self.known = np.full((len(blocks), self.rows), -1)
        self.known[self.known_pairs[:, 0], self.known_pairs[:, 1]] = self.known_pairs[:, 2]
        self.given = np.stack([self._given(place) for place in range(len(blocks))])
        self.known.flags.writeable = self.given.flags.writeable = False
        edges = np.cumsum([0, *(block.shape[1] for block in self.blocks)]).tolist()
        self.columns = tuple(map(slice, edges[:-1], edges[1:]))  # each block's place in the estimate
        self.empty_rows = tuple(table.isna().to_numpy().all(axis=1) for table in self._tables)
        self.warnings = tuple(warning for place in range(len(blocks)) for warning in self._gaps(place))

    def arguments(self) -> dict[str, Any]:
        tables = [self.table(place) for place in range(len(self.blocks))]
        return {
            "blocks": tables,
            "known_pairs": self.known_pairs,
            "shared": self.shared,
            "labels": self.labels,
        }

    def replaced(self, **changes: Any) -> "ShuffledBlocks":
        """The same problem with some other arguments, and with what its readers had to say."""
        changed = ShuffledBlocks(**self.arguments() | changes)
        changed.warnings = self.warnings
        return changed

    def describe(self) -> str:
        shapes = ["{:,}×{:,}".format(*table.shape) for table in self._tables]
        if self.names[0] != "block 0":
            tables = ", ".join(f"{name} ({shape})" for name, shape in zip(self.names, shapes, strict=True))
        else:
            tables = f"blocks of {', '.join(shapes)}"
        observed = sum(table.count().sum() for table in self._tables)
        return f"{tables}; {observed / sum(table.size for table in self._tables):.0%} observed"

    def table(self, place: int) -> pd.DataFrame:
        """One block with all its columns and its labels."""
        return self._tables[place].copy(deep=False)

    def numeric_places(self, place: int) -> Array:
        """Where the columns of `blocks[place]` stand in `table(place)`."""
        return self._numeric[place]

    @property
    def mostly_numbers(self) -> bool:
        """Whether the blocks are worth showing and scoring as a matrix."""
        pairs = zip(self.blocks, self._tables, strict=True)
        return all(block.shape[1] > 0.6 * table.shape[1] for block, table in pairs)

    def text_first(self, place: int) -> Array:
        """The places of all columns of `table(place)`, the numeric ones last."""
        numeric = self._numeric[place]
        return np.append(np.delete(np.arange(self._tables[place].shape[1]), numeric), numeric)

    def row_names(self, place: int, rows: Array | list[int]) -> list[str]:
        """What to call some rows: their labels, or else their first words, or else their numbers from 0."""
        return row_names(self._tables[place], self._numeric[place], np.asarray(rows, int))

    def left_out(self) -> tuple[str, ...]:
        """What a method that works on numbers alone must own up to."""
        others = [
            (name, table.columns.delete(numeric))
            for name, table, numeric in zip(self.names, self._tables, self._numeric, strict=True)
        ]
        parts = [f"{listed(columns)} of {name}" for name, columns in others if len(columns)]
        parts += ["the claimed labels"] * (self.labels == "claimed")
        sentence = f"This method uses numeric columns only, and left out {'; '.join(parts)}. auto uses them."
        return (sentence,) if parts else ()

    def _given(self, place: int) -> Array:
        rows = np.arange(self.rows)
        if self.labels == "ignore" or place == 0:
            return np.where(rows < self.row_counts[place], rows, -1)
        partners = partners_by_label(self._tables[0], self._tables[place])
        if (partners < 0).all():
            raise InputError(
                f"The labels are to be checked, but no label names one row of {self.names[0]} and one of "
                f"{self.names[place]}. Labels are a DataFrame's index, or a file's column of ids."
            )
        return partners

    def _gaps(self, place: int) -> list[str]:
        table, title = self._tables[place], self.titles[place]
        missing = table.isna().to_numpy()
        if missing.all():
            raise InputError(f"{title} has no observed value.")
        empty = {"row": table.index[self.empty_rows[place]], "column": table.columns[missing.all(axis=0)]}
        gaps = [
            f"{title} has no observed value in {noun} {listed(labels, 5)}, so its answer there is a guess."
            for noun, labels in empty.items()
            if len(labels)
        ]
        if self.labels == "claimed" and len(repeated := table.index[table.index.duplicated()].unique()):
            gaps.append(
                f"{title} has several rows labelled {listed(repeated, 5)}, so those claim no partner."
            )
        return gaps


def row_kind(place: int) -> str:
    """How figures, pins and links refer to a block's rows."""
    return f"row{place}"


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
    """One step's answer: the matches, and the low-rank fit that goes with them.

    Examples
    --------
    >>> import corrcore as cc
    >>> step = next(cc.iterate(cc.example("blocks", "synthetic", rows=30).problem, "m3o"))
    >>> step.matches.shape, step.fitted().shape
    ((2, 30), (30, 100))
    """

    # The fitted matrix is offsets + left @ right, in the input's units and block 0's order.
    left: Array
    right: Array
    offsets: Array
    # The soft matching of each block after the first: block 0's rows × its rows. Large inputs have none.
    plans: tuple[Array, ...] = ()
    assigned: Array | None = None  # the matches, where the method has them; otherwise the plans are rounded
    evidence: Array | None = None  # for each block, the log odds that it lines up with block 0 at all
    out_of_place: Array | None = None
    # `auto`'s last step has the next two for each block after the first: the probabilities of likely
    # pairs, and by name each clue's weight for every match (row 0) and its runner-up (row 1).
    chances: tuple[sparse.csr_array, ...] = ()
    weights: tuple[Mapping[str, Array], ...] = ()
    kinds_only: bool = False  # whether block `cloud_block` lines up only kind by kind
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
    """The matches between tables, how sure they are, and the tables joined by them.

    Examples
    --------
    >>> import corrcore as cc
    >>> result = cc.solve(cc.example("blocks", "synthetic", rows=40).problem)
    >>> result.matches.shape, result.joined.shape, result.expected(1).shape
    ((2, 40), (40, 101), (40, 40))
    """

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

    @property
    def joined(self) -> pd.DataFrame:
        """Every column and label of every block, row by row as matched, and each match's confidence.

        Block 0's rows come first, in their order, and then the other blocks' rows that have no partner.
        """
        tables = [self.problem.table(place) for place in range(len(self.matches))]
        return joined_table(tables, self.problem.names, self.matches, self.confidence)

    @cached_property
    def out_of_place(self) -> Array:
        """For each match, the chance that the partner given by position or claimed label is the wrong one."""
        if self.step.out_of_place is not None:
            return self.step.out_of_place
        given, counts = self.problem.given, np.array(self.problem.row_counts)[:, None]
        others = (1 - self.confidence - self.runner_up_confidence).clip(0) / counts
        seconds = np.where((self.runners_up == given) & (given >= 0), self.runner_up_confidence, others)
        return 1 - np.where(self.matches == given, self.confidence, seconds)

    def expected(self, block: int) -> Array:
        """A block's numeric columns as expected for each row of block 0, averaged over its likely partners.

        Parameters
        ----------
        block : int
            Which block, from 0.

        Returns
        -------
        array
            A row for each row of block 0, in the input's units. As far as a row may have any partner
            or none, it gets the columns' means.
        """
        if (
            isinstance(block, bool)
            or not isinstance(block, int | np.integer)
            or not 0 <= block < len(self.matches)
        ):
            raise InputError(
                f"block must be a whole number from 0 to {len(self.matches) - 1}, not {block!r}."
            )
        columns, matches = self.problem.columns[block], self.matches[block]
        fitted = np.tile(self.step.offsets[columns], (self.problem.row_counts[block], 1))
        fitted[matches[matches >= 0]] = self.step.fitted(matches >= 0)[:, columns]
        values = np.where(np.isnan(self.problem.blocks[block]), fitted, self.problem.blocks[block])
        if block == 0:
            return values
        means = values.mean(axis=0)
        return means + self.chances(block) @ (values - means)

    def chances(self, block: int) -> sparse.csr_array:
        """The probabilities of the likely pairs: block 0's rows × the rows of a later block."""
        if self.step.chances:
            return self.step.chances[block - 1]
        partners = np.concatenate([self.matches[block], self.runners_up[block]])
        chances = np.concatenate([self.confidence[block], self.runner_up_confidence[block]])
        rows, real = np.tile(np.arange(self.problem.rows), 2), partners >= 0
        shape = (self.problem.rows, self.problem.row_counts[block])
        return sparse.csr_array((chances[real], (rows[real], partners[real])), shape=shape)
