"""Everything that the driver and the app need to know about pairwise matches."""

from corrcore.running.family import Family
from corrcore.synchronisation import examples, metrics, report
from corrcore.synchronisation.methods import auto, match_als, match_eig, nmf_sync, spectral, stiefel
from corrcore.synchronisation.problem import (
    MatchesResult,
    MatchesStep,
    MatchesTruth,
    PairwiseMatches,
    check_truth,
)

FAMILY = Family(
    name="synchronisation",
    problem_type=PairwiseMatches,
    step_type=MatchesStep,
    result_type=MatchesResult,
    truth_type=MatchesTruth,
    methods=(
        auto.METHOD,
        stiefel.METHOD,
        spectral.METHOD,
        match_eig.METHOD,
        match_als.METHOD,
        nmf_sync.METHOD,
    ),
    examples=examples.EXAMPLES,
    presets=examples.PRESETS,
    metrics=metrics.METRICS,
    score=metrics.score,
    hold_out=metrics.hold_out,
    outcome=report.outcome,
    downloads=report.downloads,
    tables=report.tables,
    check_truth=check_truth,
    inspect=report.inspect,
)
