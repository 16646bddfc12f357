"""Everything that the driver and the app need to know about blocks."""

from corrcore.blocks import examples, m3o, metrics, presets, report
from corrcore.blocks.problem import BlocksResult, BlocksStep, BlocksTruth, ShuffledBlocks
from corrcore.running.family import Family

FAMILY = Family(
    name="blocks",
    problem_type=ShuffledBlocks,
    step_type=BlocksStep,
    result_type=BlocksResult,
    truth_type=BlocksTruth,
    methods=(m3o.METHOD,),
    examples=examples.EXAMPLES,
    presets=presets.PRESETS,
    metrics=metrics.METRICS,
    score=metrics.score,
    hold_out=metrics.hold_out,
    outcome=report.outcome,
    downloads=report.downloads,
)
