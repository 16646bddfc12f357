"""RMC: retargeted matrix completion.

Minimises λ‖X‖∗ + ½‖z − X‖² over the matrix X, and over all targets z that keep each person's order by a
margin ε: equation (2) of Gunasekar, Koyejo and Ghosh, "Preference Completion from Partial Rankings" (2016).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from corrcore.rankings.core.penalty import PenaltyOptions, PenaltySearch
from corrcore.rankings.problem import Rankings, RankingsStep
from corrcore.running.family import Method
from corrcore.running.options import option


@dataclass
class RMCOptions(PenaltyOptions):
    epsilon: float = option(
        1.0, "the margin between levels", symbol="ε", low=0.01, high=100, log=True, live=True
    )


def steps(problem: Rankings, options: RMCOptions, rng: Generator) -> Iterator[RankingsStep]:
    """Algorithm 1: alternate the nearest targets that keep the order with a proximal step towards them."""
    search = PenaltySearch(problem, options, rng)
    for data in search.phases():
        project = data.order.projection()
        while search.data is data:
            # At ε = 1 the margins alone give the targets a spread of 1, however many levels people use.
            targets = project(search.fit.ahead, options.epsilon / data.level_spread)  # (4)
            search.descend(targets, options.epsilon)  # (3)
            unexplained = data.entries.centred(targets).var() - data.entries.centred(search.fit.fitted).var()
            noise = float(np.sqrt(max(unexplained, 1e-4 * options.epsilon**2)))
            left, right = search.fit.factors
            yield RankingsStep(left=left, right=right, noise=noise, **search.conclude())


METHOD = Method(
    name="rmc",
    summary="Fits a low-rank table to targets that may move as long as each person's order stays.",
    options=RMCOptions,
    steps=steps,
    rule=r"z \gets \mathrm{Proj}_{\text{each order, margin }\varepsilon=<<epsilon>>}(X_\Omega) \qquad "
    r"X \gets \mathrm{shrink}_{\lambda=<<lam>>}\big(X + \mathcal{P}_\Omega^*(z - X_\Omega)\big)",
    departure="It also fits a mean for each item and person, and keeps at most 40 factors.",
    published={"offsets": False, "most_rank": 200},
)
