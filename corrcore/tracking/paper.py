"""The tracking experiment of Xie et al. (2021), the paper of ROBOT."""

from collections.abc import Iterator, Mapping

from corrcore.running.papers.experiment import Attempt, Bars, Check, Experiment, Scores
from corrcore.running.sweep import Generated
from corrcore.tracking.metrics import METRICS

MEASURES = tuple(metric for name in ("mota", "idf1") for metric in METRICS if metric.name == name)


def _plan(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    for seed in range(201, 202 if quick else 204):
        for people in (12, 30):
            data = Generated("tracking", "crowd", people=people, frames=50 if quick else 100, data_seed=seed)
            for method in ("robot-robust", "untrained", "auto"):
                yield Attempt(method, {"people": people}, data, method)


def _checks(scores: Scores) -> Iterator[Check]:
    for measure in MEASURES:
        trained, untrained = (scores.mean(method, measure.name) for method in ("robot-robust", "untrained"))
        yield Check(
            trained > untrained,
            f"{measure.label} is {trained:.1%} with training and {untrained:.1%} without.",
        )


EXPERIMENTS = (
    Experiment(
        name="robot/tracking",
        title="Section 4.4: tracking without labels",
        claim="Training through the relaxed matching, with no identities to learn from, improves a tracker.",
        protocol="Three generated crowds each of 12 and of 30 people, 100 frames long. The paper trains a "
        "network on the videos of MOT17 and MOT20; here the model is one of motion, and sees only boxes.",
        quick="One crowd of each size, 50 frames long.",
        plan=_plan,
        measures=MEASURES,
        form=Bars(),
        checks=lambda scores: list(_checks(scores)),
        remark="On MOT17's training videos the paper goes from a MOTA of 44.0% to 48.3%, and from an IDF1 "
        "of 49.9% to 55.3%. Only the direction can be compared.",
    ),
)
