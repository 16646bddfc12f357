"""Everything that the driver and the app need to know about tiles."""

from corrcore.running.family import Family
from corrcore.tiles import examples, inspection, metrics, report
from corrcore.tiles.methods import alternating, auto, m3o
from corrcore.tiles.methods.oracle import oracle
from corrcore.tiles.problem import ShuffledTiles, TilesResult, TilesStep, TilesTruth

FAMILY = Family(
    name="tiles",
    problem_type=ShuffledTiles,
    step_type=TilesStep,
    result_type=TilesResult,
    truth_type=TilesTruth,
    methods=(auto.METHOD, m3o.METHOD, alternating.METHOD),
    examples=examples.EXAMPLES,
    presets=examples.PRESETS,
    metrics=metrics.METRICS,
    score=metrics.score,
    hold_out=metrics.hold_out,
    outcome=report.outcome,
    downloads=report.downloads,
    tables=report.tables,
    oracle=oracle,
    check_truth=metrics.check_truth,
    inspect=inspection.inspect,
    pinning=inspection.PINNING,
)
