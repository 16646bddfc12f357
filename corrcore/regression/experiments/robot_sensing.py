"""The ROBOT paper's unlabelled sensing (sections 4.1 and 5) and its gated table (section 4.3)."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.files.public_data import DataSet
from corrcore.files.tables import read_table
from corrcore.regression.core.design import Design
from corrcore.regression.core.fitting import random_parameters
from corrcore.regression.examples.shuffling import split_case
from corrcore.regression.experiments.common import OUR_STEP, TEST_ERROR, attempts, leads, seeds
from corrcore.regression.methods import ransac
from corrcore.regression.metrics import score
from corrcore.regression.problem import RegressionResult
from corrcore.running.driver import Run
from corrcore.running.family import Case, Metric
from corrcore.running.papers.experiment import (
    ORACLE,
    Attempt,
    Bars,
    Check,
    Experiment,
    Lines,
    Published,
    Scores,
    Tabular,
)
from corrcore.running.sweep import Generated

POWER_PLANT = DataSet(
    "The combined cycle power plant table, as CSV with the output last",
    "regression",
    ("power_plant.csv",),
    "https://archive.ics.uci.edu/dataset/294/combined+cycle+power+plant",
    "Tüfekci and Kaya (2014). CC BY 4.0.",
)
BASELINES = ("alternating", "stochastic-em", "ransac", "robust")
BATCH = 500  # appendix F.1
RANDOM_FITS = 200  # for each instance of the chance row
STARTS_AT = {"start": "random"}
TABLE_2 = {0.25: 1.04, 0.5: 1.29, 0.75: 1.27}
MEAN_1 = "The features have mean 1, as in the authors' program."


def _sensing(seed: int, unknowns: int, snr: float, shuffled: float, rows: int = 1000) -> Generated:
    settings = {"rows": rows, "unknowns": unknowns, "noise": snr**-0.5, "shuffled": shuffled}
    return Generated("regression", "linear", **settings, feature_mean=1, data_seed=seed)


def _unlabelled_sensing(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    methods = ("robot", *BASELINES, "auto", ORACLE)
    for seed in seeds(1 if quick else 5):
        for unknowns in (5, 20) if quick else (5, 10, 20):
            yield from attempts(
                methods, {"unknowns": unknowns}, _sensing(seed, unknowns, 100, 0.5), batch_size=BATCH
            )
        for snr in (10, 1000) if quick else (10, 30, 1000):
            yield from attempts(methods, {"SNR": snr}, _sensing(seed, 10, snr, 0.5), batch_size=BATCH)


def _check_sensing(scores: Scores) -> list[Check]:
    ours, oracle = (scores.mean(series, at={"unknowns": 5}) for series in ("robot", ORACLE))
    return [
        *(leads(scores, "robot", rival, TEST_ERROR, ("unknowns", "SNR")) for rival in BASELINES),
        Check(ours < oracle, f"With 5 unknowns its error is {ours / oracle:.2f} times the oracle's."),
    ]


def with_right_moments(design: Design, rng: Generator) -> Array:
    """Random coefficients whose predictions have the targets' mean and variance, which need no matching."""
    means = design.features.mean(axis=0)
    along = means * design.targets.mean() / (means @ means)
    across = rng.standard_normal(len(means))
    across -= means * (means @ across) / (means @ means)
    spare = max(design.spread - (design.features @ along).var(), 0)
    return along + across * np.sqrt(spare / (design.features @ across).var())


def _starts(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    def judged(error: Any) -> dict[str, float]:
        return {"good": np.mean(error < 1), "close": np.mean(error < 0.1), "test_error": np.mean(error)}

    def good(case: Case, result: RegressionResult) -> dict[str, float]:
        return judged(score(case.problem, result.step, case.truth)["test_error"])

    def guessed(guess: Callable[[Design, Generator], Array], case: Case, result: None) -> dict[str, float]:
        design, rng = Design(case.problem), np.random.default_rng(0)
        guesses = (design.step(guess(design, rng), design.home) for _ in range(RANDOM_FITS))
        return judged(np.array([score(case.problem, step, case.truth)["test_error"] for step in guesses]))

    for seed in seeds(2 if quick else 10):
        data = _sensing(seed, 5, 50, 1.0, 200 if quick else 1000)
        yield Attempt("the starts", STARTS_AT, data, None, score=partial(guessed, random_parameters))
        yield Attempt("chance", STARTS_AT, data, None, score=partial(guessed, with_right_moments))
        for start in range(5 if quick else 10):
            options = {"start": "random", "seed": 10 * seed + start}
            yield Attempt("robot", STARTS_AT, data, "robot", options | {"epsilon": 0.01}, good)
            yield Attempt("alternating", STARTS_AT, data, "alternating", options, good)
        yield Attempt("auto", STARTS_AT, data, "auto", {"max_iterations": 30}, good)


def _check_starts(scores: Scores) -> list[Check]:
    ours, rival, chance = (scores.mean(series) for series in ("robot", "alternating", "chance"))
    margin = 2 * np.sqrt(chance * (1 - chance) / len(scores.each("robot")))
    return [
        Check(
            ours > chance + margin,
            f"robot ends with an error below 1 from {ours:.0%} of the starts. Random coefficients that give "
            f"the right mean and spread pass {chance:.0%} of the time, and luck alone gives up to "
            f"{chance + margin:.0%} in so many runs.",
        ),
        Check(ours > rival + margin, f"alternating does so from {rival:.0%} of the same starts."),
    ]


def _after_ransac(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    def ratio(case: Case, result: RegressionResult) -> dict[str, float]:
        alone = Run(case.problem, ransac.METHOD, {"max_iterations": 200}, most_frames=0).complete()
        errors = [score(case.problem, run.step, case.truth)["test_error"] for run in (alone, result)]
        return {"ratio": errors[0] / errors[1]}

    for seed in seeds(2 if quick else 5):
        for share in TABLE_2:
            yield from attempts(
                ("robot", "auto"),
                {"share shuffled": share},
                _sensing(seed, 5, 100, share),
                ratio,
                batch_size=BATCH,
            )


def _check_after_ransac(scores: Scores) -> list[Check]:
    ratios = scores.along("share shuffled", "robot")
    return [
        Check(
            ratios[share] > 1,
            f"With {share:.0%} shuffled, RANSAC alone has {ratios[share]:.2f} times robot's error.",
        )
        for share in (0.5, 0.75)
    ]


def _gated_case(content: bytes, gates: int, seed: int) -> Case:
    table = read_table(content).to_numpy()
    if len(table) < 1400 or table.shape[1] < 2:
        raise InputError("This experiment needs at least 1,400 rows of features, with the target last.")
    rng = np.random.default_rng(seed)
    return split_case(rng.permutation(table)[:1400], 1260, 1.0, gates, rng, misgated=0.01)


def _gates(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    methods = ("robot", "alternating", "stochastic-em", "least-squares", "auto", ORACLE)
    for seed in seeds(1 if quick else 3):
        for gates in (1, 3, 4):
            yield from attempts(
                methods, {"gates": gates}, partial(_gated_case, files["power_plant.csv"], gates, seed)
            )


def _check_gates(scores: Scores) -> list[Check]:
    ours, oracle, rival = (scores.along("gates", series) for series in ("robot", ORACLE, "alternating"))
    return [
        Check(
            ours[3] < 1.2 * oracle[3],
            f"With 3 gates robot's error is {ours[3]:.3f}, alternating's {rival[3]:.3f} and the oracle's "
            f"{oracle[3]:.3f}.",
        ),
        Check(
            ours[1] < min(1, rival[1]),
            f"With no gates robot's is {ours[1]:.2f}, and alternating's {rival[1]:.2f}.",
        ),
    ]


EXPERIMENTS = (
    Experiment(
        name="robot/starts",
        title="ROBOT, Figure 6: random starts",
        claim="From random starts ROBOT finds a good fit, one with a test error below 1, 30% of the time, "
        "and alternating minimisation never does.",
        protocol="1,000 fully shuffled rows, 5 unknowns, noise of about 0.1 in variance, and ε = 0.01. "
        f"{MEAN_1} Both methods take the same 10 starts on each of 10 instances. Two rows fit nothing, in "
        f"{RANDOM_FITS} draws on each: such starts as they are, and chance, which is random coefficients "
        "that give the targets' mean and spread. auto runs once on each, for at most 30 steps.",
        quick="5 starts on each of 2 instances, of 200 rows.",
        plan=_starts,
        measures=(
            Metric("good", "Test error below 1", higher_is_better=True, format=".0%"),
            Metric("close", "Test error below 0.1", higher_is_better=True, format=".0%"),
            TEST_ERROR,
        ),
        form=Bars(),
        checks=_check_starts,
        published=(Published("robot", STARTS_AT, 0.3), Published("alternating", STARTS_AT, 0.0)),
        remark="With normal features, every fit with the right mean and spread gives nearly the targets' "
        "distribution. So the landscape is flat but for a narrow dip at the truth, which a local method "
        "seldom meets and auto searches for. An error of 1 is that of guessing the mean.",
    ),
    Experiment(
        name="robot/unlabelled-sensing",
        title="ROBOT, Figure 2: unlabelled sensing",
        claim="With half of the rows shuffled, ROBOT beats every baseline, and with 5 unknowns even the "
        "oracle.",
        protocol=f"1,000 rows, half shuffled; means of 5 instances. {MEAN_1} {OUR_STEP} The unknowns vary "
        "at SNR 100, and the SNR with 10 unknowns: the paper's text does not list its values. robot, "
        "alternating and stochastic-em begin at the same RANSAC fit.",
        quick="One instance, and two values of each setting.",
        plan=_unlabelled_sensing,
        measures=(TEST_ERROR,),
        form=Lines(log_x=("SNR",), log_y=(TEST_ERROR.name,)),
        checks=_check_sensing,
        remark="ROBOT gains where the noise is large, since a hard matching then fits the noise. Where it is "
        "small, our RANSAC start is already close to the oracle.",
    ),
    Experiment(
        name="robot/after-ransac",
        title="ROBOT, Table 2: RANSAC alone, against RANSAC and then ROBOT",
        claim="When half or more of the rows are shuffled, ROBOT improves on RANSAC by a factor of about "
        "1.3.",
        protocol=f"1,000 rows and 5 unknowns at SNR 100; means of 5 instances. {MEAN_1} {OUR_STEP} RANSAC "
        "alone may draw 200,000 samples, and stops once it is certain to have drawn a clean one.",
        quick="2 instances.",
        plan=_after_ransac,
        measures=(Metric("ratio", "RANSAC's error over this method's", higher_is_better=True, format=".2f"),),
        form=Tabular(),
        checks=_check_after_ransac,
        published=tuple(
            Published("robot", {"share shuffled": share}, value) for share, value in TABLE_2.items()
        ),
        remark="Our RANSAC refits its winners to the rows that agree, which leaves little to gain.",
    ),
    Experiment(
        name="robot/gates",
        title="ROBOT, Figure 4: a real table, shuffled inside gates",
        claim="ROBOT does well both with gates and without, while alternating minimisation needs them.",
        protocol="The paper's flow cytometry table is not available, so 1,400 rows of the power plant table "
        "stand in, by its protocol: 90% train, the gates are equal ranges of the target, and 1% of the rows "
        "land in any gate. Means of 3 draws. The paper's hard EM is alternating. robot has the paper's ε, "
        "but our step and batches of 200.",
        quick="One draw.",
        plan=_gates,
        measures=(TEST_ERROR,),
        form=Bars(log_y=(TEST_ERROR.name,)),
        checks=_check_gates,
        needs=POWER_PLANT,
    ),
)
