"""M3O on an image: a soft matching of tiles alternates with a low-rank step (its paper's section 4.3)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from corrcore.lowrank.thresholding import shrink
from corrcore.running.family import Method
from corrcore.running.options import RunOptions, iteration_limit, option
from corrcore.running.schedule import Decaying
from corrcore.tiles.core.finishing import finish_low_rank
from corrcore.tiles.core.limits import low_rank_refusal
from corrcore.tiles.core.scaling import ScaledTiles, rank_penalty
from corrcore.tiles.problem import ShuffledTiles, TilesStep
from corrcore.transport.assignment import assign
from corrcore.transport.sinkhorn import sinkhorn
from corrcore.transport.step_size import step_size

LOWEST_EPSILON = 0.004
FIRST_LAMBDA, LAMBDA_DECAY = 0.1, 0.97
SETTLED = 3e-4  # the change in the estimate, as a share of the image's norm


@dataclass
class TileM3OOptions(RunOptions):
    epsilon: float = option(
        0.3, "how soft the matching is", symbol="ε", low=1e-4, high=10, log=True, live=True
    )
    lam: float = rank_penalty(0.01)
    omega: float = option(3.0, "how wary the step is", symbol="ω", low=0, high=10, live=True)
    threshold: str = option("soft", "how singular values are cut", choices=("hard", "soft"), advanced=True)
    epsilon_decay: float = option(0.97, "1 keeps ε constant", low=0.1, high=1, live=True, advanced=True)
    step_floor: float = option(0.5, "the smallest step", low=0.001, high=1, live=True, advanced=True)
    max_iterations: int = iteration_limit(2000)


def steps(problem: ShuffledTiles, options: TileM3OOptions, rng: Generator) -> Iterator[TilesStep]:
    """Alternate a soft matching with a proximal gradient step on the image, while ε and λ fall."""
    data, count = ScaledTiles(problem), len(problem.movable)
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
            transport = sinkhorn(cost, epsilon.value, tolerance=1e-3, warm=transport, max_iterations=30)
            size = max(options.step_floor, step_size([transport.plan], [plan], options.omega))
            plan = transport.plan
        weights, pixels = data.blended(plan)
        cut_off = lam * data.norm * (1 if hard else size)
        fit = shrink(estimate - size * (weights * estimate - pixels), cut_off, hard=hard, warm=fit)
        settled = np.linalg.norm(fit.matrix - estimate) <= SETTLED * size * data.norm
        estimate = fit.matrix
        values = {"epsilon": epsilon.value, "lam": lam, "step_size": size, "rank": len(fit.values)}
        cooling = epsilon.decay(options.epsilon_decay, LOWEST_EPSILON)
        yield TilesStep(
            objective=data.objective(fit, lam, weights, pixels),
            matches=problem.matches_from(assign(-plan)),
            model=data.picture(estimate),
            plan=plan.astype(np.float16),
            values=values,
            stage="Sharpening the matching" if cooling else "Settling",
            converged=bool(settled and not cooling and lam == options.lam),
        )


METHOD = Method(
    name="m3o",
    summary="Alternates a soft matching with a low-rank step while ε falls. It needs most tiles in place.",
    options=TileM3OOptions,
    steps=steps,
    rule=r"P \gets \mathrm{Sinkhorn}\big(C(M),\ \varepsilon{=}<<epsilon>>\big) \qquad "
    r"\rho \gets (1-\delta)(1-c)^{<<omega>>} \to <<step_size>> \qquad "
    r"M \gets \mathrm{prox}_{\lambda=<<lam>>}\big(M - \rho\, \nabla F\big)",
    refusal=low_rank_refusal,
    finish=finish_low_rank,
)
