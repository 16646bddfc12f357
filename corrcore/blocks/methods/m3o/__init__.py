"""M3O: matrix recovery by min-max optimisation.

Tang, Chang, Ye and Zha, "Low-rank Matrix Recovery with Unknown Correspondence" (2021). Equation numbers
are that paper's, and docs/m3o.md lists where each recipe departs from it.
"""

import dataclasses
from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.confidence import assess
from corrcore.blocks.core.free_rows import pairings, refusal
from corrcore.blocks.core.scaling import PAPER_NORM, ScaledBlocks
from corrcore.blocks.methods.auto import aligned_matches
from corrcore.blocks.methods.m3o.options import AUTHORS, M3OOptions
from corrcore.blocks.methods.m3o.schedules import AuthorsSchedule, OurSchedule, Prox
from corrcore.blocks.problem import BlocksStep, ShuffledBlocks
from corrcore.running.family import Method

ALIGNED_STEPS = 60  # for which an aligned start is held, while the fit catches up with it
BORROWED = (
    "The run started from auto's matching, so a right answer is auto's work. M3O fits the matrix to that "
    "matching, and then keeps it at a small ε or melts it at a large one."
)


def steps(problem: ShuffledBlocks, options: M3OOptions, rng: Generator) -> Iterator[BlocksStep]:
    """Algorithm 1: alternate a soft matching with a proximal gradient step on the min-max problem (18)."""
    data, pairs = ScaledBlocks(problem, balanced=options.balance), pairings(problem)
    schedule = (AuthorsSchedule if options.recipe == "authors" else OurSchedule)(data, options)
    prox = Prox(data, options)
    estimate, plans, held = _start(problem, options, rng)

    for taken in count():
        epsilon = schedule.epsilon()  # Remark 3
        if schedule.plans_are_due():
            # Line 2: for each block (19), Sinkhorn solves (16) by its dual (17) on the cost C(M) of (13).
            if taken >= held:
                plans = [
                    pairing.soft(data.pairing_cost(place, estimate), epsilon * schedule.units[place])
                    for place, pairing in enumerate(pairs, 1)
                ]
            schedule.read(plans)
            misfit = Misfit(data, plans)

        # Line 3: M ← prox(M − ρ ∇F), with the ρ of Remark 4 and the λ of Remark 6.
        value, gradient = misfit.at(estimate)
        objective = value + prox.penalty()
        size = schedule.step_size()
        fit = prox(estimate - schedule.scaled(gradient, size), size)
        estimate = fit.matrix

        yield data.step(
            fit,
            objective=objective,
            values={"epsilon": epsilon, "lam": prox.lam, "step_size": size, "rank": len(fit.values)},
            plans=tuple(plans),
            explanation=BORROWED if held else "",
            converged=schedule.finished(objective, waiting=taken < held or not prox.settled),  # Line 1
        )


class Misfit:
    """F(M) = ‖A − M_A‖² + Σ ⟨C(M_B), P⟩ over the observed entries, for fixed plans P."""

    def __init__(self, data: ScaledBlocks, plans: list[Array]) -> None:
        self._weights = np.hstack([data.masks[0], *map(np.matmul, plans, data.masks[1:])])
        self._targets = np.hstack([data.filled[0], *map(np.matmul, plans, data.filled[1:])])
        moved = map(np.matmul, plans, data.energies[1:])
        self._energy = data.energies[0].sum() + sum(part.sum() for part in moved)

    def at(self, estimate: Array) -> tuple[float, Array]:
        """F, and half its gradient."""
        gradient = self._weights * estimate - self._targets
        return float(np.vdot(estimate, gradient - self._targets) + self._energy), gradient


def _start(problem: ShuffledBlocks, options: M3OOptions, rng: Generator) -> tuple[Array, list[Array], int]:
    """The first estimate and plans, and the number of steps for which those plans are held."""
    shape = (problem.rows, problem.columns[-1].stop)
    if options.start == "random":
        return rng.standard_normal(shape, np.float32) * float(PAPER_NORM / np.sqrt(np.prod(shape))), [], 0
    found = zip(pairings(problem), aligned_matches(problem, rng)[1:], strict=True)
    return np.zeros(shape, np.float32), [pairing.plan_of(rows) for pairing, rows in found], ALIGNED_STEPS


def _finish(problem: ShuffledBlocks, step: BlocksStep, rng: Generator) -> BlocksStep:
    pairs = pairings(problem)
    if not all(pairing.has_time for pairing in pairs):  # to round the plans exactly, as `step.matches` would
        rounded = (pairing.cheapest(-plan) for pairing, plan in zip(pairs, step.plans, strict=True))
        step = dataclasses.replace(step, assigned=np.stack([np.arange(problem.rows), *rounded]))
    return assess(problem, step, rng)


def _rule(options: Mapping[str, Any]) -> str:
    led_by = r"(1-\delta)(1-c)^{<<omega>>}"
    if options.get("recipe") == "authors":
        led_by = r"(1-\delta)\big(0.01 + \tfrac12 (1-c)^{<<omega>>}\big)"
    return (
        r"P \gets \mathrm{Sinkhorn}\big(C(M),\ \varepsilon{=}<<epsilon>>\big) \qquad "
        rf"\rho = <<step_size>>,\ \text{{led by }} {led_by} \qquad "
        r"M \gets \mathrm{prox}_{\lambda=<<lam>>}\big(M - \rho\, \nabla F\big)"
    )


METHOD = Method(
    name="m3o",
    summary="Alternates a soft matching with a low-rank step while ε falls. A random start needs luck.",
    options=M3OOptions,
    steps=steps,
    rule=_rule,
    refusal=refusal("m3o"),
    finish=_finish,
    departure="By default this takes larger steps than the authors' program, cools more gently and "
    "reweighs the columns.",
    published={"recipe": "authors", **AUTHORS},
)
