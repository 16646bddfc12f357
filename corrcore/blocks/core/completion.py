"""Soft-Impute that needs no tuning: λ is chosen on held-out entries. The baselines and the oracle use it."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.linalg import block_diag

from corrcore.arrays import Array
from corrcore.blocks.core.free_rows import matches_in_order
from corrcore.blocks.core.scaling import SPARSE_SHARE, column_statistics
from corrcore.blocks.problem import BlocksStep, ShuffledBlocks, side_by_side
from corrcore.lowrank.soft_impute import Completion, soft_impute_steps
from corrcore.lowrank.thresholding import largest_singular_value

HELD_OUT_SHARE = 0.1
FEWEST_HELD_OUT = 5
PATH = 0.7 ** np.arange(1, 20)  # the values of λ to try, as shares of the largest singular value
UNTESTED_LAM = 0.05  # the share used where too few entries can be held out
STEPS_PER_LAM = 12
MOMENTUM = 0.7
ROW_OFFSET_RIDGE = 4.0  # a row's offset is its mean, as if it also held this many average values


class Completed(NamedTuple):
    """The table offsets + left @ right, in the input's units."""

    left: Array
    right: Array
    offsets: Array
    objective: float
    converged: bool


def completion_steps(table: Array, rng: Generator) -> Iterator[Completed]:
    """Lower λ while that helps on held-out entries, then fit all entries at the best λ."""
    columns = column_statistics(table)
    values, seen = columns.standardised(table), ~np.isnan(table)
    held = seen & (rng.random(table.shape) < HELD_OUT_SHARE)
    training, row_offsets = _less_row_offsets(np.where(held, np.nan, values))

    def completed(state: Completion, converged: bool = False) -> Completed:
        left = np.hstack([state.fit.left * state.fit.values, row_offsets])
        right = np.vstack([state.fit.right, np.ones((row_offsets.shape[1], table.shape[1]))])
        return Completed(left, right * columns.spreads, columns.means, state.objective, converged)

    largest = largest_singular_value(np.nan_to_num(training))
    best_lam, best_fit, least_error = UNTESTED_LAM * largest, None, np.inf
    wanted = (values - row_offsets.sum(axis=1, keepdims=True))[held]
    for lam in largest * PATH if len(wanted) >= FEWEST_HELD_OUT else ():
        for state in islice(
            soft_impute_steps(training, lam, warm=best_fit, momentum=MOMENTUM), STEPS_PER_LAM
        ):
            yield completed(state)
        error = np.mean((state.fit.matrix[held] - wanted) ** 2)
        if error >= least_error:
            break
        best_lam, best_fit, least_error = lam, state.fit, error
    values, row_offsets = _less_row_offsets(values)
    for state in soft_impute_steps(values, best_lam, warm=best_fit, momentum=MOMENTUM, tolerance=1e-3):
        yield completed(state, state.converged)


def separate_completions(problem: ShuffledBlocks, rng: Generator) -> Iterator[list[Completed]]:
    """Every block on its own, a step at a time, until all have converged."""
    runs = [completion_steps(block, rng) for block in problem.blocks]
    latest = [next(run) for run in runs]
    yield latest
    while not all(part.converged for part in latest):
        latest = [next(run, part) for run, part in zip(runs, latest, strict=True)]
        yield latest


def separate_step(problem: ShuffledBlocks, parts: Sequence[Completed], **fields: Any) -> BlocksStep:
    """Separately completed blocks, side by side in the order given."""
    matches = matches_in_order(problem)
    fields = {"warnings": problem.left_out(), **fields}
    return BlocksStep(
        left=np.nan_to_num(side_by_side([part.left for part in parts], matches)),
        right=block_diag(*(part.right for part in parts)),
        offsets=np.concatenate([part.offsets for part in parts]),
        objective=sum(part.objective for part in parts),
        values={"rank": sum(len(part.right) for part in parts)},
        assigned=matches,
        stage="Completing each block alone",
        **fields,
    )


def joint_steps(problem: ShuffledBlocks, matches: Array, rng: Generator) -> Iterator[BlocksStep]:
    """Complete the blocks as one table, lined up by `matches`."""
    for whole in completion_steps(side_by_side(problem.blocks, matches), rng):
        yield BlocksStep(
            **whole._asdict(),
            values={"rank": len(whole.right)},
            assigned=matches,
            stage="Completing the joined table",
            warnings=problem.left_out(),
        )


def _less_row_offsets(values: Array) -> tuple[Array, Array]:
    """In a sparse table, such as ratings, each row's own level comes off first. It is one column or none."""
    counts = np.count_nonzero(~np.isnan(values), axis=1, keepdims=True)
    if counts.sum() >= SPARSE_SHARE * values.size:
        return values, np.empty((len(values), 0))
    offsets = np.nansum(values, axis=1, keepdims=True) / (counts + ROW_OFFSET_RIDGE)
    return values - offsets, offsets
