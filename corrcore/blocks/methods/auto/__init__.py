"""`auto`: try each clue in turn, the cheapest first, and stop as soon as the clues settle the matter."""

from collections import deque
from collections.abc import Iterator
from itertools import takewhile

from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.clues.factors.matcher import Moment
from corrcore.blocks.methods.auto.linker import Linker
from corrcore.blocks.methods.auto.steps_so_far import StepBuilder
from corrcore.blocks.problem import BlocksStep, ShuffledBlocks
from corrcore.running.budget import seconds_left
from corrcore.running.family import Method
from corrcore.running.options import RunOptions


def steps(problem: ShuffledBlocks, options: RunOptions, rng: Generator) -> Iterator[BlocksStep]:
    linker = Linker(problem, rng)
    builder = StepBuilder(linker)
    yield from builder.follow(link(linker))
    yield from builder.follow(linker.complete())
    yield builder.conclusion()


def link(linker: Linker) -> Iterator[Moment]:
    yield from linker.for_each_open(linker.use_shared_columns, linker.use_order)
    factors_first = bool(linker.open) and (linker.is_small or linker.looks_low_rank)
    if factors_first:
        yield from linker.search_factors()
    yield from linker.for_each_open(linker.learn_relation)
    if linker.open and not factors_first:
        yield from linker.search_factors()


def aligned_matches(problem: ShuffledBlocks, rng: Generator) -> Array:
    """The matches that `auto` finds, for another method to start from."""
    linker = Linker(problem, rng)
    deque(takewhile(lambda _: seconds_left() > 0, link(linker)), maxlen=0)
    return linker.matches()


METHOD = Method(
    name="auto",
    summary="Finds which clues the tables hold, adds up their weights of evidence, and says how sure it is.",
    options=RunOptions,
    steps=steps,
    rule=r"w_{ij} = \sum_{\text{clues}} \log \frac{p(a_i,\, b_j \mid \text{partners})}"
    r"{p(a_i,\, b_j \mid \text{strangers})} \qquad P \gets \mathrm{Sinkhorn}(e^{w}) \qquad "
    r"\text{rows expected wrong: } <<objective>>",
)
