"""The M3O paper's baseline (its equations 14 and 15): complete the image, reassign the tiles, repeat."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from corrcore.lowrank.soft_impute import soft_impute
from corrcore.running.family import Method
from corrcore.running.options import RunOptions, iteration_limit
from corrcore.tiles.core.finishing import finish_low_rank
from corrcore.tiles.core.limits import low_rank_refusal
from corrcore.tiles.core.scaling import ScaledTiles, rank_penalty
from corrcore.tiles.problem import ShuffledTiles, TilesStep
from corrcore.transport.assignment import assign


@dataclass
class TileAlternatingOptions(RunOptions):
    lam: float = rank_penalty(0.1)
    max_iterations: int = iteration_limit(500)


def steps(problem: ShuffledTiles, options: TileAlternatingOptions, rng: Generator) -> Iterator[TilesStep]:
    """From the tiles as they lie, alternate Soft-Impute with an exact assignment until nothing moves."""
    data, places = ScaledTiles(problem), np.arange(len(problem.movable))
    order, fit = places, None
    while True:
        completion = soft_impute(data.arranged(order), options.lam * data.norm, warm=fit, most_steps=5)
        fit = completion.fit
        cost = data.pairing_cost(fit.matrix)
        cheapest = assign(cost)
        moved = cost[places, cheapest].sum() < cost[places, order].sum() - 1e-9  # not between equal tiles
        order = cheapest if moved else order
        yield TilesStep(
            objective=data.objective(fit, options.lam, *data.blended(np.eye(len(order))[order])),
            matches=problem.matches_from(order),
            model=data.picture(fit.matrix),
            values={"lam": options.lam, "rank": len(fit.values)},
            converged=bool(completion.converged and not moved),
        )


METHOD = Method(
    name="alternating",
    summary="Alternates low-rank completion with an exact assignment. It soon gets stuck.",
    options=TileAlternatingOptions,
    steps=steps,
    rule=r"M \gets \arg\min_M \tfrac12 \|\mathcal{P}_\Omega(P\,T - M)\|^2 + <<lam>>\,\|M\|_* \qquad "
    r"P \gets \arg\min_P \langle C(M), P \rangle",
    refusal=low_rank_refusal,
    finish=finish_low_rank,
)
