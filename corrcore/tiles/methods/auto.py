"""The best method for tiles: solve the jigsaw by its seams, then fill the missing pixels smoothly."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.files.scaling import scale_down
from corrcore.running.family import Method
from corrcore.running.options import RunOptions
from corrcore.tiles.confidence import judged, probabilities
from corrcore.tiles.core.board import Board
from corrcore.tiles.core.finishing import finish_smoothly
from corrcore.tiles.core.grid import rearranged
from corrcore.tiles.core.inpainting import inpainted
from corrcore.tiles.core.limits import refusal
from corrcore.tiles.core.scaling import WORKING_SIDE
from corrcore.tiles.core.seams import measure_seams
from corrcore.tiles.core.search import Search
from corrcore.tiles.problem import ShuffledTiles, TilesStep

LAYING_STEPS = 18  # in which the first arrangement is shown growing
CHOICE = "Matched the tiles by their seams, which need neither a low rank nor any tile in place"


def steps(problem: ShuffledTiles, options: RunOptions, rng: Generator) -> Iterator[TilesStep]:
    """Score every seam, grow an arrangement, and regrow parts of it until nothing better turns up."""
    small, tile, _ = scale_down(problem.image, WORKING_SIDE, tile=problem.tile)
    sketch, order = inpainted(small, iterations=5).astype(np.float16), np.arange(len(problem.movable))

    def step(
        board: Board | None, order: Array, stage: str, why: str = f"{CHOICE}.", *, converged: bool = False
    ) -> TilesStep:
        matches = problem.matches_from(order)
        return TilesStep(
            objective=float(board.cost(order)) if board else 0.0,
            values={"agreeing_seams": board.agreement(order)} if board else {},
            matches=matches,
            model=rearranged(sketch, tile or problem.tile, matches),
            stage=stage,
            explanation=why,
            converged=converged,
        )

    if len(order) < 2:
        why = "Fewer than two tiles may have moved, so only the missing pixels were filled."
        yield step(None, order, "Filling missing pixels", why, converged=True)
        return
    for board in measure_seams(problem):
        yield step(board, order, "Measuring the seams")
    assert board is not None
    search = Search(board, rng)
    for positions in np.array_split(search.first_filled, min(LAYING_STEPS, len(order))):
        order = _with_laid(order, search.order, positions)
        yield step(board, order, "Laying the surest tiles first")
    while not search.finished:
        search.attempt()
        yield step(board, search.order, "Looking for a better arrangement")
    why = (
        f"{CHOICE}. This is the best of {len(search.tried)} attempts; at {board.agreement(search.order):.0%} "
        "of its seams both tiles like each other best."
    )
    last = step(board, search.order, "Weighing the rivals", why, converged=True)
    yield replace(last, **judged(problem, last.matches, probabilities(search)))


def _with_laid(order: Array, goal: Array, positions: Array) -> Array:
    """`order` after swapping the tiles of `goal` into these positions."""
    order = order.copy()
    for position in positions:
        order[order == goal[position]], order[position] = order[position], goal[position]
    return order


METHOD = Method(
    name="auto",
    summary="Solves the jigsaw by how well the tiles' edges continue each other, and says how sure it is.",
    options=RunOptions,
    steps=steps,
    rule=r"\min_\pi \sum_{p \sim q} \mathrm{seam}(\pi_p, \pi_q) = <<objective>> \qquad "
    r"\mathrm{seam}(a, b) \sim \sum \log\big(1 + (\mathrm{edge}_a - \mathrm{edge}_b)^2"
    r" / \mathrm{roughness}\big)",
    refusal=refusal,
    finish=finish_smoothly,
)
