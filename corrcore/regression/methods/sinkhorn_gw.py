"""Sinkhorn-GW: align the two tables by their inner distances, and fit the model to that alignment.

A baseline of the ROBOT paper's appendix F.6. The solver is the proximal point method of Xu, Luo, Zha and
Carin, "Gromov-Wasserstein Learning for Graph Matching and Node Embedding" (2019).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.regression.confidence import add_confidence
from corrcore.regression.core import gromov
from corrcore.regression.core.design import Design
from corrcore.regression.core.matching import best_partners
from corrcore.regression.problem import RegressionStep, ShuffledRegression
from corrcore.running.family import Method
from corrcore.running.options import RunOptions, iteration_limit, option
from corrcore.transport.sinkhorn import sinkhorn

MOST_ROWS = 2_000
PARTNERS = 8  # for each target, which stand for its row of the coupling in the fit


@dataclass
class SinkhornGWOptions(RunOptions):
    epsilon: float = option(
        1.0, "how little the coupling moves in a step", symbol="ε", low=0.05, high=100, log=True, live=True
    )
    tolerance: float = option(1e-4, "the gain that ends it", low=1e-8, high=0.1, log=True, advanced=True)
    max_iterations: int = iteration_limit(200)


def steps(
    problem: ShuffledRegression, options: SinkhornGWOptions, rng: Generator
) -> Iterator[RegressionStep]:
    """T ← argmin ⟨∇GW(T), ·⟩ + ε KL(· ‖ T), from the even coupling."""
    design = Design(problem)
    targets, features = gromov.point_sets(design)
    coupling = np.full(
        (len(design.rows), len(design.features)), 1 / (len(design.rows) * len(design.features))
    )
    # Each step multiplies the kernel by exp(−∇GW / ε), so the exponents simply add up.
    exponent, transport, w, before = np.zeros(coupling.shape), None, design.start, np.inf
    while True:
        exponent += gromov.gradient(targets, features, coupling) / options.epsilon
        transport = sinkhorn(exponent, 1.0, tolerance=1e-4, warm=transport, max_iterations=1_000)
        coupling = transport.plan / len(design.rows)
        w = _fit_coupling(design, coupling, w)
        cost = gromov.discrepancy(targets, features, coupling)
        settled, before = abs(before - cost) <= options.tolerance * targets.mean_square, cost
        partners = best_partners(design, w, quick=not settled)
        yield design.step(w, partners, values={"gromov_wasserstein": cost}, converged=settled)


def _fit_coupling(design: Design, coupling: Array, w: Array) -> Array:
    """Least squares on pairs at even quantiles of each row, which serves any model."""
    totals = np.cumsum(coupling, axis=1)
    quantiles = (np.arange(PARTNERS) + 0.5) / PARTNERS
    columns = np.concatenate([row.searchsorted(quantiles * row[-1]) for row in totals])
    rows = np.repeat(design.rows, PARTNERS)
    return design.fit(design.inputs(rows, columns), design.targets[rows], w)


METHOD = Method(
    name="sinkhorn-gw",
    summary="Aligns the tables by their shapes alone, then fits. Mirror images look alike to it.",
    options=SinkhornGWOptions,
    steps=steps,
    rule=r"T \gets \arg\min_{T'} \langle \nabla \mathrm{GW}(T), T'\rangle + <<epsilon>>\,\mathrm{KL}(T' \| T)"
    r" \qquad \mathrm{GW} = \sum (C_{ik} - D_{jl})^2\, T_{ij} T_{kl} = <<gromov_wasserstein>>",
    departure="The ROBOT paper does not say how the alignment becomes a fit: we take least squares on it.",
    refusal=partial(gromov.refusal, "sinkhorn-gw", most_rows=MOST_ROWS),
    finish=add_confidence,
)
