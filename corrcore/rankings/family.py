"""Everything that the driver and the app need to know about rankings."""

from corrcore.rankings import examples, inspection, metrics, report
from corrcore.rankings.methods import auto, rmc, soft_impute
from corrcore.rankings.problem import Rankings, RankingsResult, RankingsStep, RankingsTruth
from corrcore.running.family import Family

FAMILY = Family(
    name="rankings",
    problem_type=Rankings,
    step_type=RankingsStep,
    result_type=RankingsResult,
    truth_type=RankingsTruth,
    methods=(auto.METHOD, rmc.METHOD, soft_impute.METHOD),
    examples=examples.EXAMPLES,
    presets=examples.PRESETS,
    metrics=metrics.METRICS,
    score=metrics.score,
    check_truth=metrics.check_truth,
    hold_out=metrics.hold_out,
    outcome=report.outcome,
    downloads=report.downloads,
    tables=report.tables,
    inspect=inspection.inspect,
)
