"""Plain completion's quality on the same data, for the figures to set beside a run's."""

import math

from corrcore.drawing.cache import per_problem
from corrcore.rankings.methods import soft_impute
from corrcore.rankings.metrics import score
from corrcore.rankings.problem import Rankings, RankingsTruth
from corrcore.running.driver import Run

MOST_RECORDS = 200_000  # it is computed while the viewer waits


@per_problem
def plain_kendall(problem: Rankings, truth: RankingsTruth | None, seed: int) -> float:
    """Against the truth, or else on what every method hides with this seed. NaN if unknown."""
    if problem.record_count > MOST_RECORDS:
        return math.nan
    run = Run(problem, soft_impute.METHOD, {"seed": seed, "max_iterations": 300}, most_frames=0)
    step = run.complete().step
    if truth is None:
        return step.values.get("chosen_validation", math.nan)
    return score(problem, step, truth)["kendall"]
