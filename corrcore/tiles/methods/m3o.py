"""M3O on an image: a soft matching of tiles alternates with a low-rank step.

References
----------
Tang, Chang, Ye and Zha, "Low-rank Matrix Recovery with Unknown Correspondence":
Algorithm 1 and section 4.3.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.random import Generator

from corrcore.lowrank.thresholding import shrink
from corrcore.running.family import Method
from corrcore.running.options import RunOptions, iteration_limit, option
from corrcore.running.schedule import Decaying, Plateau
from corrcore.tiles.core.fixed_rank import FILLED, FixedRank, filled, first_estimate, moved
from corrcore.tiles.core.limits import low_rank_refusal
from corrcore.tiles.core.matrix import ScaledTiles, rank_choice, rank_penalty, recipe_choice
from corrcore.tiles.finishing import finish_low_rank
from corrcore.tiles.problem import ShuffledTiles, TilesStep
from corrcore.transport.assignment import assign
from corrcore.transport.sinkhorn import sinkhorn
from corrcore.transport.step_size import step_size

LOWEST_EPSILON = 0.004
FIRST_LAMBDA, LAMBDA_DECAY = 0.1, 0.97
SETTLED = 3e-4  # the change in the estimate, as a share of the image's norm
# The authors' ε is in their cost's units: the sum of a tile's squared differences, for pixels from 0 to 1.
AUTHORS = {"epsilon": 100.0, "epsilon_decay": 0.5, "step_floor": 0.2, "max_iterations": 10_000}
PATIENCE, LEAST_GAIN, SHARP = 100, 1e-4, 0.99


@dataclass
class TileM3OOptions(RunOptions):
    epsilon: float = option(
        0.3, "how soft the matching is", symbol="ε", low=1e-4, high=1000, log=True, live=True
    )
    lam: float = rank_penalty(0.01)
    omega: float = option(3.0, "how wary the step is", symbol="ω", low=0, high=10, live=True)
    threshold: str = option("soft", "how singular values are cut", choices=("hard", "soft"), advanced=True)
    epsilon_decay: float = option(0.97, "1 keeps ε constant", low=0.1, high=1, live=True, advanced=True)
    step_floor: float = option(0.5, "the smallest step", low=0.001, high=1, live=True, advanced=True)
    max_iterations: int = iteration_limit(2000)
    fixed_rank: int = rank_choice()
    recipe: str = recipe_choice()

    @classmethod
    def create(cls, values: Mapping[str, Any]) -> Self:
        return super().create({**AUTHORS, **values} if values.get("recipe") == "authors" else values)


def steps(problem: ShuffledTiles, options: TileM3OOptions, rng: Generator) -> Iterator[TilesStep]:
    return (_authors_steps if options.recipe == "authors" else _our_steps)(problem, options)


def _our_steps(problem: ShuffledTiles, options: TileM3OOptions) -> Iterator[TilesStep]:
    """Alternate a soft matching with a proximal gradient step on the image, while ε and λ fall."""
    data, count = ScaledTiles(problem), len(problem.free)
    estimate, plan = np.zeros_like(data.filled), np.ones((count, count)) / max(count, 1)
    epsilon, hard = Decaying(options.epsilon), options.threshold == "hard"
    lam, path_end = FIRST_LAMBDA, options.lam
    transport = fit = None
    while True:
        epsilon.follow(options.epsilon)
        # λ falls along a path to its setting, but goes there at once when the user moves it.
        lam = max(options.lam, LAMBDA_DECAY * lam) if options.lam == path_end else options.lam
        size = 1.0
        if count:
            cost = data.pairing_cost(estimate)
            # Line 2: the plan of equation 16, and from it the step of remark 4.
            transport = sinkhorn(cost, epsilon.value, tolerance=1e-3, warm=transport, max_iterations=30)
            size = max(options.step_floor, step_size([transport.plan], [plan], options.omega))
            plan = transport.plan
        weights, pixels = data.blended(plan)  # line 3: the proximal gradient step
        cut_off = lam * data.norm * (1 if hard else size)
        fit = shrink(estimate - size * (weights * estimate - pixels), cut_off, hard=hard, warm=fit)
        settled = np.linalg.norm(fit.matrix - estimate) <= SETTLED * size * data.norm
        estimate = fit.matrix
        values = {"epsilon": epsilon.value, "lam": lam, "step_size": size, "rank": len(fit.values)}
        cooling = epsilon.decay(options.epsilon_decay, LOWEST_EPSILON)  # remark 3
        yield TilesStep(
            objective=data.objective(fit, lam, weights, pixels),
            matches=problem.matches_from(assign(-plan)),
            model=data.picture(estimate),
            plan=plan.astype(np.float16),
            values=values,
            stage="Sharpening the matching" if cooling else "Settling",
            converged=bool(settled and not cooling and lam == options.lam),
        )


def _authors_steps(problem: ShuffledTiles, options: TileM3OOptions) -> Iterator[TilesStep]:
    """The same alternation with a fixed step and a fixed rank. ε halves whenever progress stalls."""
    data, project = ScaledTiles(problem, raw=True), FixedRank(options.fixed_rank)
    estimate = best = first_estimate(data)
    epsilon, lowest = Decaying(options.epsilon), np.inf
    by_objective, by_sharpness = Plateau(LEAST_GAIN), Plateau(LEAST_GAIN)
    plan, transport = np.ones((0, 0)), None
    while True:
        epsilon.follow(options.epsilon)
        cost = data.tile_size * data.pairing_cost(estimate)
        if cost.size:
            transport = sinkhorn(cost, epsilon.value, tolerance=1e-4, warm=transport, max_iterations=100)
            plan = transport.plan
        estimate = project(moved(data, estimate, plan, options.step_floor))
        lam = float(project.values[-1])
        objective = float(np.vdot(cost, plan) + lam * project.values.sum())
        sharpness, order = float(plan.max(axis=1).mean()) if cost.size else 1.0, assign(-plan)
        # Identical tiles never sharpen, so the run also ends when ε can fall no further.
        done = sharpness >= SHARP
        values = {
            "epsilon": epsilon.value,
            "lam": lam,
            "step_size": options.step_floor,
            "rank": options.fixed_rank,
        }
        if objective < lowest:
            best, lowest = estimate, objective
        if by_objective.reached(objective, PATIENCE) & by_sharpness.reached(-sharpness, PATIENCE):
            done |= not epsilon.decay(options.epsilon_decay, LOWEST_EPSILON)
            estimate, lowest = best, np.inf
            by_objective.restart()
            by_sharpness.restart()
        yield TilesStep(
            objective=objective,
            matches=problem.matches_from(order),
            model=filled(data, order, estimate) if done else data.picture(estimate),
            plan=plan.astype(np.float16),
            values=values,
            stage=FILLED if done else "Sharpening the matching",
            explanation="Followed the authors' program, which has no use for λ, ω or the threshold.",
            converged=done,
        )


def _rule(options: Mapping[str, Any]) -> str:
    matching = r"P \gets \mathrm{Sinkhorn}\big(C(M),\ \varepsilon{=}<<epsilon>>\big) \qquad "
    if options.get("recipe") == "authors":
        return matching + r"M \gets \mathrm{rank}_{<<rank>>}\big(M + <<step_size>>\,(P\,T - M)\big)"
    return matching + (
        r"\rho \gets (1-\delta)(1-c)^{<<omega>>} \to <<step_size>> \qquad "
        r"M \gets \mathrm{prox}_{\lambda=<<lam>>}\big(M - \rho\, \nabla F\big)"
    )


METHOD = Method(
    name="m3o",
    summary="Alternates a soft matching with a low-rank step while ε falls. It needs most tiles in place.",
    options=TileM3OOptions,
    steps=steps,
    rule=_rule,
    refusal=low_rank_refusal,
    finish=finish_low_rank,
    departure="ε falls at every step and singular values shrink; the authors halve ε and fix the rank at 4.",
    published={"recipe": "authors", **AUTHORS},
)
