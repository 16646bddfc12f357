"""The baseline that gives up on matching: Soft-Impute on each block alone (the M3O paper's SIC)."""

import dataclasses
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from corrcore.blocks.core.completion import separate_completions, separate_step
from corrcore.blocks.core.free_rows import refusal
from corrcore.blocks.problem import BlocksStep, ShuffledBlocks
from corrcore.running.family import Method
from corrcore.running.options import RunOptions

WARNING = "This method completes each block alone and does not match rows: they are left in the order given."


def steps(problem: ShuffledBlocks, options: RunOptions, rng: Generator) -> Iterator[BlocksStep]:
    for parts in separate_completions(problem, rng):
        converged = all(part.converged for part in parts)
        yield separate_step(problem, parts, converged=converged, warnings=(WARNING, *problem.left_out()))


def by_chance(problem: ShuffledBlocks, step: BlocksStep, rng: Generator) -> BlocksStep:
    """A pair that was not known beforehand is right only by chance."""
    confidence = np.where(problem.known >= 0, 1, 1 / np.maximum(problem.rows, problem.row_counts)[:, None])
    confidence[0] = 1
    nobody = np.full_like(step.matches, -1)
    return dataclasses.replace(
        step, confidence=confidence, runners_up=nobody, runner_up_confidence=np.zeros(nobody.shape)
    )


METHOD = Method(
    name="independent",
    summary="Completes each block alone and matches nothing: the mark that any matching has to beat.",
    options=RunOptions,
    steps=steps,
    rule=r"M_l \gets \arg\min_M \tfrac12 \|\mathcal{P}_\Omega(B_l - M)\|_F^2 + \lambda_l \|M\|_*"
    r"\quad \text{for each block } l",
    refusal=refusal("independent", all_pairs=False),
    finish=by_chance,
)
