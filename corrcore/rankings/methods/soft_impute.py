"""The baseline: Soft-Impute (Mazumder, Hastie and Tibshirani 2010) on the scores as given."""

from collections.abc import Iterator

from numpy.random import Generator

from corrcore.rankings.core.face_value import FaceValue
from corrcore.rankings.core.penalty import PenaltyOptions, PenaltySearch
from corrcore.rankings.problem import Rankings, RankingsStep
from corrcore.running.family import Method


def steps(problem: Rankings, options: PenaltyOptions, rng: Generator) -> Iterator[RankingsStep]:
    """Proximal gradient steps towards targets that never move."""
    search = PenaltySearch(problem, options, rng)
    for data in search.phases():
        scores = FaceValue(data)
        while search.data is data:
            search.descend(scores.standardised)
            left, right = scores.restored(search.fit.factors)
            yield RankingsStep(left=left, right=right, **search.conclude())


METHOD = Method(
    name="soft-impute",
    summary="Fits a low-rank table to the scores at face value, so people's uneven scales mislead it.",
    options=PenaltyOptions,
    steps=steps,
    rule=r"X \gets \mathrm{shrink}_{\lambda=<<lam>>}\big(X + \mathcal{P}_\Omega^*(y - X_\Omega)\big)",
    departure="It also fits a mean for each item and person, and keeps at most 40 factors.",
    published={"offsets": False, "most_rank": 200},
)
