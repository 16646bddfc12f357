"""The comparison that is told where every tile belongs, and only has to fill the missing pixels."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from corrcore.running.family import Method
from corrcore.running.options import RunOptions, option
from corrcore.tiles.core.inpainting import inpainted
from corrcore.tiles.core.limits import refusal
from corrcore.tiles.finishing import low_rank_fill
from corrcore.tiles.problem import ShuffledTiles, TilesStep, TilesTruth


@dataclass
class OracleOptions(RunOptions):
    fill: str = option("smooth", "as auto does it or as m3o does", choices=("smooth", "low-rank"))


def oracle(problem: ShuffledTiles, truth: TilesTruth) -> Method:
    def steps(problem: ShuffledTiles, options: OracleOptions, rng: Generator) -> Iterator[TilesStep]:
        arranged = problem.arranged(truth.matches)
        yield TilesStep(
            objective=0.0,
            matches=truth.matches,
            model=inpainted(arranged) if options.fill == "smooth" else low_rank_fill(arranged),
            confidence=np.ones(problem.count),
            runners_up=np.full(problem.count, -1),
            runner_up_confidence=np.zeros(problem.count),
            converged=True,
        )

    summary = "Fills the missing pixels once every tile is in its true place."
    return Method("oracle", summary, OracleOptions, steps, refusal=refusal)
