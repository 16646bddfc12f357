"""CCV-Min: branch and bound on the concave form (11) of shuffled least squares (2).

Peng and Tsakiris, "Linear Regression without Correspondences via Concave Minimization" (2020). The comments
name its sections. core/sphere.py reformulates, core/search.py finds the upper bound and proof.py the lower.
"""

import dataclasses
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.regression.confidence import add_confidence
from corrcore.regression.core.design import Design
from corrcore.regression.core.leaders import AMBIGUOUS, Leaders
from corrcore.regression.core.matching import best_partners, given_partners
from corrcore.regression.core.search import look_around, polish, race
from corrcore.regression.core.sphere import Sphere
from corrcore.regression.methods.ccv_min.cell_map import CellMap
from corrcore.regression.methods.ccv_min.proof import Proof
from corrcore.regression.problem import RegressionStep, ShuffledRegression
from corrcore.running.family import Method
from corrcore.running.options import RunOptions, iteration_limit, option

MOST_ROWS, MOST_UNKNOWNS = 100_000, 30
PROVABLE_UNKNOWNS = 8
RACES_PER_STEP = 4
SEARCHING, PRUNING = "Searching for a better fit", "Pruning directions"


@dataclass
class CCVMinOptions(RunOptions):
    tolerance: float = option(1e-5, "the gap that counts as proof", symbol="δ", low=1e-9, high=0.1, log=True)
    threads: int | None = option(
        None, "which never change the answer", kind=int, low=1, high=8, advanced=True
    )
    max_iterations: int = iteration_limit(20_000)


def steps(problem: ShuffledRegression, options: CCVMinOptions, rng: Generator) -> Iterator[RegressionStep]:
    threads = options.threads or min(os.cpu_count() or 1, RACES_PER_STEP)
    with ThreadPoolExecutor(threads) as pool:
        yield from branch_and_bound(Design(problem), options.tolerance, rng, pool.map if threads > 1 else map)


def branch_and_bound(
    design: Design, tolerance: float, rng: Generator, spread: Callable[..., Iterable[Any]]
) -> Iterator[RegressionStep]:
    """Search for the best fit, and prune the directions that cannot beat it until none is left."""
    given = given_partners(design)
    sphere = sphere_of(design)  # II-A: from (2) to (11)
    answer = design.step(design.fit(*design.pairs(given), design.start), given, stage="The rows as given")
    if sphere.rank == 0 or sphere.length == 0:  # every matching fits alike
        yield _with_gap(answer, answer.objective, tolerance)
        return
    yield dataclasses.replace(_with_gap(answer, -1, tolerance), converged=False)

    leaders, axes = Leaders(sphere.rows - sphere.rank), np.eye(sphere.rank)[:1]
    leaders.add(polish(sphere, np.vstack([axes, -axes])))  # with one unknown, these are all the directions
    proof, cell_map, bound, shown = None, CellMap(), 2.0, None
    # A poor fit prunes little, so search first, for longer where it is hard.
    patience = 4.0 ** (sphere.rank - 6)
    for turn in count():
        first_search = turn == 0 or (turn < patience and not leaders.convinced)
        # Where the proof may take long, the search goes on beside it.
        beside = sphere.rank > 5 and turn % (64 if sphere.rank <= PROVABLE_UNKNOWNS else 2) == 0
        if searching := first_search or beside:  # II-C: the upper bound
            for found in spread(partial(race, sphere), rng.spawn(RACES_PER_STEP)):
                leaders.add(found)
        if proof is None or leaders.best.residual < proof.first_residual / 2:
            proof, cell_map = Proof(sphere, leaders.best.residual), CellMap()  # with fewer latitudes
        if not searching:
            ceiling = 1 - leaders.best.residual + 0.99 * tolerance
            batches = proof.advance(ceiling, spread)  # II-B: bound, prune and branch; a sort for (19)
            farthest = max(batches, key=lambda batch: batch.best_reach)
            if max(farthest.best_reach, 0) ** 2 > 1 - leaders.best.residual:
                leaders.add(polish(sphere, farthest.best_direction[None]))
            if sphere.rank <= 3:
                cell_map.record(proof, batches, ceiling)
        bound = min(bound, proof.bound)

        if leaders.best is not shown:
            if len(design.gates) == 1:  # with gates, the residual's valley overstates the doubt
                leaders.add(look_around(sphere, leaders.best, rng))
            shown = leaders.best
            answer = _better_of(answer, design, _parameters(design, sphere, shown.answer))
        rivals = tuple(_parameters(design, sphere, point) for point in leaders.rivals())
        values = {"cells": proof.bounded, "open_cells": proof.open_cells, "sightings": leaders.sightings}
        yield dataclasses.replace(
            _with_gap(answer, 1 - bound, tolerance, **values),
            stage=SEARCHING if searching else PRUNING,
            rivals=rivals,
            warnings=(AMBIGUOUS,) if rivals else (),
            cells=cell_map.table(leaders.best.answer, answer.objective) if sphere.rank in (2, 3) else None,
        )
        if not proof.open_cells:
            return


def _better_of(answer: RegressionStep, design: Design, w: Array) -> RegressionStep:
    """A tie goes to the earlier answer, and so to the order that the rows came in."""
    partners = best_partners(design, w)
    fitted = design.step(design.fit(*design.pairs(partners), design.start), partners)
    return fitted if fitted.objective < answer.objective - 1e-14 else answer


def sphere_of(design: Design) -> Sphere:
    features = design.features[given_partners(design)]
    return Sphere(features, design.targets[:, 0], design.target_gates, design.problem.intercept)


def _parameters(design: Design, sphere: Sphere, point: Array) -> Array:
    coef = sphere.coefficients(point)
    return design.pack(coef, design.targets.mean(axis=0) - design.features.mean(axis=0) @ coef)


def _with_gap(answer: RegressionStep, lower: float, tolerance: float, **values: float) -> RegressionStep:
    """The cells' bound may still be negative; no residual is."""
    lower = min(lower, answer.objective)
    gap = answer.objective - max(lower, 0)
    values |= {"lower_bound": lower, "gap": gap}
    return dataclasses.replace(answer, gap=gap, converged=gap <= tolerance, values=values)


def refusal(problem: ShuffledRegression) -> str | None:
    design = Design(problem)
    if not (design.linear and design.outputs == 1 and problem.known is None):
        return "ccv-min takes a linear model of one target column, with no known columns. Use auto or robot."
    if not design.balanced:
        return "ccv-min needs one observed target for each row of features. Use auto or robot-robust."
    if len(design.rows) > MOST_ROWS or design.features.shape[1] > MOST_UNKNOWNS:
        return f"ccv-min takes at most {MOST_ROWS:,} rows and {MOST_UNKNOWNS} features. Use auto or robot."
    return None


METHOD = Method(
    name="ccv-min",
    summary="Branch and bound: finds the best of all matchings, and proves it for up to about 8 unknowns.",
    options=CCVMinOptions,
    steps=steps,
    rule=r"h(c) = \mathrm{sort}(Uc) \cdot \mathrm{sort}(\bar y) \qquad \text{prune a cell if }\ "
    r"1 - \frac{h(c)^2}{\cos^2\theta} \ge <<objective>> - <<tolerance>> \qquad \text{gap} = <<gap>>",
    departure="It branches over directions, not boxes, and bounds each by a sort: the same optimum, sooner.",
    refusal=refusal,
    finish=add_confidence,
)
