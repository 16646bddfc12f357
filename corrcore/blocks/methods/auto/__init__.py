"""`auto`: fit each block alone, turn the clouds of their rows into each other, then pair the rows."""

from collections import deque
from collections.abc import Iterator

from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.clues.factors.answer import best_matches
from corrcore.blocks.clues.factors.matcher import Matcher, Progress
from corrcore.blocks.clues.factors.search import MOST_WAVES
from corrcore.blocks.methods.auto.steps_so_far import StepBuilder
from corrcore.blocks.problem import BlocksStep, ShuffledBlocks
from corrcore.running.family import Method
from corrcore.running.options import RunOptions


def steps(problem: ShuffledBlocks, options: RunOptions, rng: Generator) -> Iterator[BlocksStep]:
    matcher = Matcher(problem, rng)
    builder = StepBuilder(matcher)
    yield from builder.follow(align(matcher))
    yield from builder.follow(matcher.fit_related(best_matches(matcher)))
    yield builder.conclusion()


def align(matcher: Matcher) -> Iterator[Progress]:
    """Search in waves until every block is settled. Blocks that are matched help to match the rest."""
    yield from matcher.fit_each()
    for wave in range(MOST_WAVES):
        for place, hypotheses in matcher.hypotheses.items():
            if not hypotheses.settled:
                yield from matcher.search(place, wave)
        if wave == 0:
            yield from matcher.use_known_pairs()
    yield from matcher.reconsider()


def aligned_matches(problem: ShuffledBlocks, rng: Generator) -> Array:
    """The matches that `auto` finds, for another method to start from."""
    matcher = Matcher(problem, rng)
    deque(align(matcher), maxlen=0)
    return best_matches(matcher)


METHOD = Method(
    name="auto",
    summary="Fits each block alone, turns their point clouds into each other, and says how sure it is.",
    options=RunOptions,
    steps=steps,
    rule=r"X_\ell \approx Z_\ell W_\ell \qquad Q \gets \arg\min_{Q^\top Q = I} \min_P \|Z_0 - P Z_\ell Q\|"
    r"\qquad P \gets \mathrm{Sinkhorn}\Big(\frac{p(a_i,\, b_j)}{p(a_i)\, p(b_j)}\Big)",
)
