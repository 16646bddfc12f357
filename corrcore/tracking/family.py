"""Everything that the driver and the app need to know about tracking."""

from corrcore.running.family import Family
from corrcore.tracking import examples, metrics, report
from corrcore.tracking.methods import auto, robot_robust, untrained
from corrcore.tracking.problem import Detections, TrackingResult, TrackingStep, TrackingTruth, check_truth

FAMILY = Family(
    name="tracking",
    problem_type=Detections,
    step_type=TrackingStep,
    result_type=TrackingResult,
    truth_type=TrackingTruth,
    methods=(auto.METHOD, robot_robust.METHOD, untrained.METHOD),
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
