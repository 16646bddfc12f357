"""The M3O paper's baseline: complete the image, reassign the tiles, repeat.

References
----------
Tang, Chang, Ye and Zha, "Low-rank Matrix Recovery with Unknown Correspondence":
equations 14 and 15.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from corrcore.lowrank.soft_impute import soft_impute
from corrcore.running.family import Method
from corrcore.running.options import RunOptions, iteration_limit
from corrcore.running.schedule import Plateau
from corrcore.tiles.core.fixed_rank import FILLED, FixedRank, filled, first_estimate, moved
from corrcore.tiles.core.limits import low_rank_refusal
from corrcore.tiles.core.matrix import ScaledTiles, rank_choice, rank_penalty, recipe_choice
from corrcore.tiles.finishing import finish_low_rank
from corrcore.tiles.problem import ShuffledTiles, TilesStep
from corrcore.transport.assignment import assign


@dataclass
class TileAlternatingOptions(RunOptions):
    lam: float = rank_penalty(0.1)
    max_iterations: int = iteration_limit(500)
    fixed_rank: int = rank_choice()
    recipe: str = recipe_choice()


def steps(problem: ShuffledTiles, options: TileAlternatingOptions, rng: Generator) -> Iterator[TilesStep]:
    return (_authors_steps if options.recipe == "authors" else _our_steps)(problem, options)


def _our_steps(problem: ShuffledTiles, options: TileAlternatingOptions) -> Iterator[TilesStep]:
    """From the tiles as they lie, alternate Soft-Impute with an exact assignment until nothing moves."""
    data, places = ScaledTiles(problem), np.arange(len(problem.free))
    order, fit = places, None
    while True:
        completion = soft_impute(
            data.arranged(order), options.lam * data.norm, warm=fit, most_steps=5
        )  # (14)
        fit = completion.fit
        cost = data.pairing_cost(fit.matrix)
        cheapest = assign(cost)  # (15)
        changed = cost[places, cheapest].sum() < cost[places, order].sum() - 1e-9  # not between equal tiles
        order = cheapest if changed else order
        yield TilesStep(
            objective=data.objective(fit, options.lam, *data.blended(np.eye(len(order))[order])),
            matches=problem.matches_from(order),
            model=data.picture(fit.matrix),
            values={"lam": options.lam, "rank": len(fit.values)},
            converged=bool(completion.converged and not changed),
        )


def _authors_steps(problem: ShuffledTiles, options: TileAlternatingOptions) -> Iterator[TilesStep]:
    """The start, step and rank of the authors' M3O, with the cheapest assignment in place of its plan."""
    data, project = ScaledTiles(problem, raw=True), FixedRank(options.fixed_rank)
    estimate, plateau = first_estimate(data), Plateau(1e-4)
    while True:
        cost = data.tile_size * data.pairing_cost(estimate)
        order = assign(cost)
        plan = np.eye(len(order))[order]
        estimate = project(moved(data, estimate, plan, 0.2))
        lam = float(project.values[-1])
        objective = float(np.vdot(cost, plan) + lam * project.values.sum())
        done = plateau.reached(objective, 100)
        yield TilesStep(
            objective=objective,
            matches=problem.matches_from(order),
            model=filled(data, order, estimate) if done else data.picture(estimate),
            values={"lam": lam, "rank": options.fixed_rank},
            stage=FILLED if done else "",
            explanation="Used the image model of the authors' program, which has no use for λ.",
            converged=done,
        )


def _rule(options: Mapping[str, Any]) -> str:
    completion = r"M \gets \arg\min_M \tfrac12 \|\mathcal{P}_\Omega(P\,T - M)\|^2 + <<lam>>\,\|M\|_*"
    if options.get("recipe") == "authors":
        completion = r"M \gets \mathrm{rank}_{<<rank>>}\big(M + 0.2\,(P\,T - M)\big)"
    return completion + r" \qquad P \gets \arg\min_P \langle C(M), P \rangle"


METHOD = Method(
    name="alternating",
    summary="Alternates low-rank completion with an exact assignment. It soon gets stuck.",
    options=TileAlternatingOptions,
    steps=steps,
    rule=_rule,
    refusal=low_rank_refusal,
    finish=finish_low_rank,
    departure="It completes the image by Soft-Impute; the authors' program fixes the rank at 4.",
    published={"recipe": "authors"},
)
