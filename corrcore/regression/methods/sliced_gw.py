"""Sliced-GW: align the two tables along random lines, and fit the model to the best alignment.

A baseline of the ROBOT paper's appendix F.6, from Vayer, Flamary, Tavenard, Chapel and Courty, "Sliced
Gromov-Wasserstein" (2019). On a line, the points are paired in the same order or in opposite orders.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np
from numpy.random import Generator
from scipy import sparse

from corrcore.regression.confidence import add_confidence
from corrcore.regression.core import gromov
from corrcore.regression.core.design import Design
from corrcore.regression.core.matching import best_partners
from corrcore.regression.problem import RegressionStep, ShuffledRegression
from corrcore.running.family import Method
from corrcore.running.options import RunOptions, option

MOST_ROWS = 100_000
SLICES_PER_STEP = 10


@dataclass
class SlicedGWOptions(RunOptions):
    slices: int = option(200, "how many lines to try", low=1, high=10_000, log=True)


def steps(problem: ShuffledRegression, options: SlicedGWOptions, rng: Generator) -> Iterator[RegressionStep]:
    """Project each table on a line, pair the rows in order, and keep the pairing with the least GW."""
    design = Design(problem)
    sets = gromov.point_sets(design)
    sizes = len(design.rows), len(design.features)
    # Where the tables differ in length, a row shares its weight among the rows at the same quantiles.
    edges = np.union1d(*(np.arange(size + 1) / size for size in sizes))
    weights, ranks = np.diff(edges), [((edges[1:] + edges[:-1]) / 2 * size).astype(int) for size in sizes]
    least, w = np.inf, design.start
    for tried in count(1):
        rows, ascending = (
            np.argsort(side.points @ rng.standard_normal(side.points.shape[1])) for side in sets
        )
        for columns in (ascending, ascending[::-1]):
            pairs = rows[ranks[0]], columns[ranks[1]]
            if (cost := gromov.discrepancy(*sets, sparse.coo_array((weights, pairs), sizes))) < least:
                least, w = cost, design.fit(design.inputs(*pairs), design.targets[pairs[0]], w, weights)
        if (done := tried == options.slices) or tried % SLICES_PER_STEP == 0:
            partners = best_partners(design, w, quick=not done)
            yield design.step(w, partners, values={"gromov_wasserstein": least}, converged=done)


METHOD = Method(
    name="sliced-gw",
    summary="Aligns the tables by sorting along random lines, then fits. It is blind to the model.",
    options=SlicedGWOptions,
    steps=steps,
    rule=r"T = \arg\min_{\theta,\,\phi}\ \mathrm{GW}\big(\mathrm{sort}([x, y]\,\theta) \leftrightarrow "
    r"\mathrm{sort}(z\,\phi)\big) = <<gromov_wasserstein>>",
    departure="The published distance averages the slices and gives no pairs, so we fit to the best slice's.",
    refusal=partial(gromov.refusal, "sliced-gw", most_rows=MOST_ROWS),
    finish=add_confidence,
)
