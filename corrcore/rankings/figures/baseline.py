"""Plain completion's quality on the same data, for the figures to set beside a run's."""

import math
from weakref import WeakKeyDictionary

from corrcore.rankings.methods import soft_impute
from corrcore.rankings.metrics import score
from corrcore.rankings.problem import Rankings, RankingsStep, RankingsTruth
from corrcore.running.driver import Run

MOST_RECORDS = 200_000  # it is computed while the viewer waits

# The last step, for each problem and seed.
_known: WeakKeyDictionary[Rankings, dict[int, RankingsStep]] = WeakKeyDictionary()


def plain_kendall(problem: Rankings, truth: RankingsTruth | None, seed: int) -> float:
    """Against the truth, or else on what every method hides with this seed. NaN if unknown."""
    if problem.record_count > MOST_RECORDS:
        return math.nan
    runs = _known.setdefault(problem, {})
    if seed not in runs:
        result = Run(
            problem, soft_impute.METHOD, {"seed": seed, "max_iterations": 300}, most_frames=0
        ).complete()
        runs[seed] = result.step
    step = runs[seed]
    return (
        step.values.get("chosen_validation", math.nan)
        if truth is None
        else score(problem, step, truth)["kendall"]
    )
