"""M3O: matrix recovery by min-max optimisation ("Low-rank Matrix Recovery with Unknown Correspondence")."""

from collections.abc import Iterator
from itertools import count

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.confidence import assess
from corrcore.blocks.core.free_rows import pairings, size_refusal
from corrcore.blocks.core.scaling import PAPER_NORM, ScaledBlocks
from corrcore.blocks.methods.auto import aligned_matches
from corrcore.blocks.methods.m3o.options import M3OOptions
from corrcore.blocks.methods.m3o.schedules import Cooling, Prox
from corrcore.blocks.problem import BlocksStep, ShuffledBlocks
from corrcore.running.family import Method
from corrcore.transport.step_size import step_size

ALIGNED_STEPS = 60  # for which an aligned start is held, while the fit catches up with it


def steps(problem: ShuffledBlocks, options: M3OOptions, rng: Generator) -> Iterator[BlocksStep]:
    """Alternate a soft matching with a proximal gradient step on the completed matrix (Algorithm 1)."""
    data, pairs = ScaledBlocks(problem, balanced=options.balance), pairings(problem)
    cooling, prox = Cooling(options), Prox(data, options)
    shape = (problem.rows, len(data.units))
    if options.start == "aligned":
        plans = [
            pairing.plan_of(rows)
            for pairing, rows in zip(pairs, aligned_matches(problem, rng)[1:], strict=True)
        ]
        estimate, held = np.zeros(shape, np.float32), ALIGNED_STEPS
    else:
        plans, held = [], 0
        estimate = rng.standard_normal(shape, np.float32) * float(PAPER_NORM / np.sqrt(np.prod(shape)))

    for taken in count():
        epsilon, previous = cooling.epsilon(), plans
        if taken >= held:
            plans = [
                pairing.soft(
                    data.pairing_cost(place, estimate[:, problem.columns[place]]),
                    epsilon * data.epsilon_units[place],
                )
                for place, pairing in enumerate(pairs, 1)
            ]
        misfit, gradient = misfit_and_gradient(data, estimate, plans)
        objective = misfit + prox.penalty()
        trust = step_size(plans, previous or plans, options.omega)
        size = options.constant_step or options.step_floor + (1 - options.step_floor) * trust
        fit = prox(estimate - size * gradient, size)
        estimate = fit.matrix
        yield data.step(
            fit,
            objective=objective,
            values={"epsilon": epsilon, "lam": prox.lam, "step_size": size, "rank": len(fit.values)},
            plans=tuple(plans),
            converged=cooling.finished(objective, plans, waiting=taken < held or not prox.settled),
        )


def misfit_and_gradient(data: ScaledBlocks, estimate: Array, plans: list[Array]) -> tuple[float, Array]:
    """F = ‖A − M_A‖² + Σ ⟨C(M_B), P⟩ over the observed entries, and half its gradient in M."""
    weights = np.hstack([data.masks[0], *map(np.matmul, plans, data.masks[1:])])
    targets = np.hstack([data.filled[0], *map(np.matmul, plans, data.filled[1:])])
    energy = data.energies[0].sum() + sum(part.sum() for part in map(np.matmul, plans, data.energies[1:]))
    gradient = weights * estimate - targets
    return float(np.vdot(estimate, gradient - targets) + energy), gradient


METHOD = Method(
    name="m3o",
    summary="Alternates a soft matching with a low-rank step while ε falls. A random start needs luck.",
    options=M3OOptions,
    steps=steps,
    rule=r"P \gets \mathrm{Sinkhorn}\big(C(M),\ \varepsilon{=}<<epsilon>>\big) \qquad "
    r"\rho = <<step_size>>,\ \text{led by } (1-\delta)(1-c)^{<<omega>>} \qquad "
    r"M \gets \mathrm{prox}_{\lambda=<<lam>>}\big(M - \rho\, \nabla F\big)",
    refusal=size_refusal("m3o"),
    finish=assess,
)
