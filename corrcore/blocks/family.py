"""Everything that the driver and the app need to know about blocks."""

from corrcore.blocks import examples, inspection, metrics, report
from corrcore.blocks.examples import presets
from corrcore.blocks.methods import alternating, auto, independent, m3o, mus, oracle
from corrcore.blocks.problem import BlocksResult, BlocksStep, BlocksTruth, ShuffledBlocks
from corrcore.running.family import Family

FAMILY = Family(
    name="blocks",
    problem_type=ShuffledBlocks,
    step_type=BlocksStep,
    result_type=BlocksResult,
    truth_type=BlocksTruth,
    methods=(auto.METHOD, m3o.METHOD, alternating.METHOD, mus.METHOD, independent.METHOD),
    examples=examples.EXAMPLES,
    presets=presets.PRESETS,
    metrics=metrics.METRICS,
    score=metrics.score,
    hold_out=metrics.hold_out,
    outcome=report.outcome,
    downloads=report.downloads,
    tables=report.tables,
    oracle=oracle.oracle,
    check_truth=metrics.check_truth,
    inspect=inspection.inspect,
    pinning=inspection.PINNING,
)
