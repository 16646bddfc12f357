"""The M3O paper's MUS baseline: Zhang and Li's one-step estimator for unlabelled sensing (2020)."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.confidence import assess
from corrcore.blocks.core.completion import Completed, joint_steps, separate_completions, separate_step
from corrcore.blocks.core.free_rows import matches_in_order, pairings, refusal
from corrcore.blocks.core.scaling import column_statistics
from corrcore.blocks.problem import BlocksStep, ShuffledBlocks
from corrcore.running.family import Method
from corrcore.running.options import RunOptions


def steps(problem: ShuffledBlocks, options: RunOptions, rng: Generator) -> Iterator[BlocksStep]:
    """Fill each block alone, take the P that maximises ⟨P, A Aᵀ B Bᵀ⟩, and complete the joined table."""
    given = matches_in_order(problem)
    for parts in separate_completions(problem, rng):
        yield separate_step(problem, parts)
    first, *others = map(_filled, problem.blocks, parts)
    matches = given.copy()
    for place, (pairing, other) in enumerate(zip(pairings(problem), others, strict=True), 1):
        paired = given[place] >= 0
        # Aᵀ B in the order given: only the rows that are still in place add up to anything.
        link = first[paired].T @ other[given[place, paired]]
        matches[place] = pairing.cheapest(-first @ link @ other.T)
    yield from joint_steps(problem, matches, rng)


def _filled(block: Array, part: Completed) -> Array:
    completed = np.where(np.isnan(block), part.offsets + part.left @ part.right, block)
    return column_statistics(completed).standardised(completed)


METHOD = Method(
    name="mus",
    summary="One assignment from the blocks' inner products. It needs many rows to be in place already.",
    options=RunOptions,
    steps=steps,
    rule=r"A, B \gets \text{Soft-Impute of each block} \qquad "
    r"P \gets \arg\max_P \langle P,\ A A^\top B B^\top \rangle",
    refusal=refusal("mus"),
    finish=assess,
)
