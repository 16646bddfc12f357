"""The best method for tiles: solve the jigsaw by its seams, then fill the missing pixels smoothly."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.running.budget import seconds_left
from corrcore.running.family import Method
from corrcore.running.options import RunOptions
from corrcore.tiles.confidence import judged, probabilities
from corrcore.tiles.core.inpainting import inpainted
from corrcore.tiles.core.limits import refusal
from corrcore.tiles.core.loops import propagated
from corrcore.tiles.core.matrix import WORKING_SIDE
from corrcore.tiles.core.seams import measure_seams
from corrcore.tiles.core.search import JigsawSearch
from corrcore.tiles.finishing import finish_smoothly
from corrcore.tiles.grid import rearranged, shrunk
from corrcore.tiles.problem import ShuffledTiles, TilesStep

LAYING_STEPS = 24  # over which the first arrangement grows


def steps(problem: ShuffledTiles, options: RunOptions, rng: Generator) -> Iterator[TilesStep]:
    """Score every seam, grow an arrangement, and redo parts of it until nothing better turns up."""
    small, tile = shrunk(problem.image, problem.tile_shape, WORKING_SIDE)
    sketch, movable = inpainted(small, iterations=5).astype(np.float16), problem.movable
    if len(problem.free) < 2:
        yield TilesStep(
            objective=0.0,
            matches=problem.start,
            model=rearranged(sketch, tile, problem.start),
            explanation="Fewer than two tiles were left to place, so only the missing pixels were filled.",
            converged=True,
        )
        return
    board, damage = measure_seams(problem)
    why = "Matched the tiles by how well their edges continue each other."
    if damage.loss:
        why += " The image looks compressed, as by JPEG, so the smear across its seams was undone first."
    if damage.rim:
        why += f" Each tile's rim looks blurred or drawn over, so {damage.rim} px of it were left out."

    def step(order: Array, stage: str) -> TilesStep:
        matches = np.arange(problem.count)
        matches[movable] = movable[order]
        return TilesStep(
            objective=float(board.cost(order)),
            values={"agreeing_seams": board.agreement(order)},
            matches=matches,
            model=rearranged(sketch, tile, matches),
            stage=stage,
            explanation=why,
        )

    given, guide = np.searchsorted(movable, problem.start[movable]), board
    yield step(given, "Measuring the seams")
    for sharper in propagated(board):
        guide = sharper
        yield step(given, "Checking the seams in squares of four")
    search = JigsawSearch(board, guide, rng)
    for order in search.first_attempt(LAYING_STEPS):
        yield step(order, "Laying the surest tiles first")

    def with_confidence(best: TilesStep) -> TilesStep:
        return replace(best, **judged(problem, best.matches, probabilities(search)))

    while not search.finished:
        search.attempt()
        best = step(search.order, "Looking for a better arrangement")
        yield best if seconds_left() > 0 else with_confidence(best)  # judged while the seams are at hand
    why += f" This is the best of {len(search.tried)} attempts."
    yield replace(with_confidence(step(search.order, "Judging how sure each tile is")), converged=True)


METHOD = Method(
    name="auto",
    summary="Solves the jigsaw by how well the tiles' edges continue each other, and says how sure it is.",
    options=RunOptions,
    steps=steps,
    rule=r"\min \sum_{\text{seams}} \big(\text{mismatch} - \text{mismatch by chance}\big) = <<objective>> "
    r"\qquad \text{below 0, the edges fit better than chance}",
    refusal=refusal,
    finish=finish_smoothly,
)
