"""M3O: matrix recovery by min-max optimisation ("Low-rank Matrix Recovery with Unknown Correspondence")."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.problem import BlocksStep, ShuffledBlocks
from corrcore.blocks.scaling import PAPER_NORM, PAPER_ROWS, Scaled
from corrcore.lowrank.thresholding import shrink
from corrcore.running.family import Method
from corrcore.running.options import RunOptions, option
from corrcore.running.schedule import Decaying, Plateau
from corrcore.transport.sinkhorn import Transport, sinkhorn

LOWEST_EPSILON = 5e-4


@dataclass
class M3OOptions(RunOptions):
    epsilon: float = option(
        0.1, "how soft the matching is", symbol="ε", low=1e-4, high=10, log=True, live=True
    )
    lam: float = option(0.55, "how low the rank is held", symbol="λ", low=1e-3, high=5, log=True, live=True)
    omega: float = option(3.0, "how wary the step is", symbol="ω", low=0, high=10, live=True)
    threshold: str = option("hard", "how singular values are cut", choices=("hard", "soft"), advanced=True)
    epsilon_decay: float = option(0.9, "1 keeps ε constant", low=0.1, high=1, live=True, advanced=True)
    patience: int = option(20, "steps without gain before ε falls", low=1, high=500, live=True, advanced=True)
    step_floor: float = option(0.5, "the smallest step", low=0.001, high=1, live=True, advanced=True)


def steps(problem: ShuffledBlocks, options: M3OOptions, rng: Generator) -> Iterator[BlocksStep]:
    """Alternate a soft matching with a proximal gradient step on the completed matrix."""
    data = Scaled(problem)
    shape = (problem.rows, len(data.units))
    estimate = rng.standard_normal(shape) * PAPER_NORM / np.sqrt(np.prod(shape))
    epsilon, plateau = Decaying(options.epsilon), Plateau()
    transports: list[Transport | None] = [None] * len(problem.blocks)
    fit, previous = None, None
    while True:
        if epsilon.follow(options.epsilon):
            plateau.restart()
        residual = data.masks[0] * estimate[:, problem.columns[0]] - data.filled[0]
        objective, gradient, plans = np.sum(residual**2), [residual], []
        for place, columns in enumerate(problem.columns[1:], 1):
            cost = data.pairing_cost(place, estimate[:, columns])
            softness = epsilon.value * PAPER_ROWS / problem.rows
            transports[place] = found = sinkhorn(
                cost, softness, tolerance=1e-3, warm=transports[place], max_iterations=30
            )
            objective += np.vdot(cost, found.plan)
            gradient.append(
                estimate[:, columns] * (found.plan @ data.masks[place]) - found.plan @ data.filled[place]
            )
            plans.append(found.plan)
        size = max(options.step_floor, step_size(plans, previous or plans, options.omega))
        fit = shrink(
            estimate - size * np.hstack(gradient), options.lam, hard=options.threshold == "hard", warm=fit
        )
        estimate, previous = fit.matrix, plans
        values = {"epsilon": epsilon.value, "lam": options.lam, "step_size": size, "rank": len(fit.values)}
        finished = False
        if plateau.reached(objective, options.patience):
            finished = not epsilon.decay(options.epsilon_decay, LOWEST_EPSILON)
            plateau.restart()
        yield data.step(
            fit, objective=float(objective), values=values, plans=tuple(plans), converged=finished
        )


def step_size(plans: list[Array], previous: list[Array], omega: float) -> float:
    """(1 − δ)(1 − c)^ω: small while the plans still move (δ) or are far from permutations (c)."""
    moved = np.mean(
        [np.sum((new - old) ** 2) / (2 * len(new)) for new, old in zip(plans, previous, strict=True)]
    )
    softness = np.mean([np.abs(1 - plan.max(axis=1)).mean() for plan in plans])
    return float((1 - moved) * (1 - softness) ** omega)


METHOD = Method(
    name="m3o",
    summary="Alternates a soft matching with a low-rank step while ε falls. It depends on a lucky start.",
    options=M3OOptions,
    steps=steps,
    rule=r"P \gets \mathrm{Sinkhorn}\big(C(M),\ \varepsilon{=}<<epsilon>>\big) \qquad"
    r"\rho \gets (1-\delta)(1-c)^{<<omega>>} \to <<step_size>> \qquad"
    r"M \gets \mathrm{prox}_{\lambda=<<lam>>}\big(M - \rho\, \nabla F\big)",
)
