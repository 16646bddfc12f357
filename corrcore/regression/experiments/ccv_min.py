"""Peng and Tsakiris, "Linear Regression without Correspondences via Concave Minimization", section III."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from corrcore.files.public_data import DataSet
from corrcore.files.tables import read_table
from corrcore.regression.core.design import Design
from corrcore.regression.experiments.common import attempts, seeds, transport_cost
from corrcore.regression.problem import RegressionResult, ShuffledRegression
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
)
from corrcore.running.results import Status
from corrcore.running.sweep import Generated

ERROR = Metric("coefficient_error", "Estimation error", format=".2%")
SECONDS = Metric("seconds", "Seconds", format=".3g")
TABLE_I = {3: 0.42, 4: 2.43, 5: 7.16, 6: 72.5, 7: 360.0, 8: 2400.0}  # seconds, by unknowns
MOST_STEPS = 60  # for a noisy table, whose proof can take minutes after the best fit has been found
BRASE = DataSet(
    "Three of the Brase regression tables",
    "regression",
    ("mlr01.xls", "mlr05.xls", "mlr09.xls"),
    "https://github.com/liangzu/CCVMIN",
    "Brase and Brase, Understandable Statistics. No licence stated.",
)
DATA = "100 rows of normal features and coefficients."
ABSENT = "robust is the paper's ℓ1 baseline; we lack its four others."


def _shuffled_share(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    for seed in seeds(3 if quick else 20):
        for share in (0.0, 0.2, 0.4, 0.6, 0.8, 1.0):
            data = Generated("regression", "linear", shuffled=share, data_seed=seed)
            yield from attempts(("ccv-min", "robust", "auto", ORACLE), {"share shuffled": share}, data)


def _check_shuffled_share(scores: Scores) -> list[Check]:
    ours, robust = (scores.along("share shuffled", series) for series in ("ccv-min", "robust"))
    return [
        Check(
            ours.max() <= 0.003, f"ccv-min's error is at most {ours.max():.2%}; the paper has at most 0.3%."
        ),
        Check(
            robust[0.4] < 0.05 and robust[0.8] > 0.3,
            f"The ℓ1 fit's error is {robust[0.4]:.1%} with 40% shuffled, and {robust[0.8]:.0%} with 80%.",
        ),
    ]


def _noise(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    repeats = {3: 3, 5: 2} if quick else {3: 10, 5: 10, 7: 3}
    for turn, seed in enumerate(seeds(repeats[3])):
        for unknowns in (count for count in repeats if turn < repeats[count]):
            for decibels in range(0, 51, 10):
                data = Generated(
                    "regression", "linear", unknowns=unknowns, noise=10 ** (-decibels / 20), data_seed=seed
                )
                at = {"SNR (dB)": decibels, "unknowns": unknowns}
                for method in ("ccv-min", "robust", "auto", ORACLE):
                    limit = {"max_iterations": MOST_STEPS} if method in ("ccv-min", "auto") else {}
                    yield Attempt(method, at, data, method, limit)


def _check_noise(scores: Scores) -> list[Check]:
    checks = []
    for unknowns in scores.runs["unknowns"].unique():
        loud, quiet = (
            scores.mean("ccv-min", at={"SNR (dB)": level, "unknowns": unknowns}) for level in (10, 50)
        )
        sentence = (
            f"With {unknowns} unknowns ccv-min's error is {loud:.0%} at 10 dB and {quiet:.2%} at 50 dB."
        )
        checks.append(Check(quiet < min(0.01, loud / 10), sentence))
    least = scores.along("SNR (dB)", "robust").min()
    return [*checks, Check(least > 0.5, f"The ℓ1 fit's error is never below {least:.0%}.")]


def _unknowns(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    def proven(case: Case, result: RegressionResult) -> dict[str, float]:
        return {"proven": float(result.gap is not None and result.status is Status.CONVERGED)}

    for seed in seeds(2 if quick else 5):
        for unknowns in range(3, 7 if quick else 8):
            data = Generated("regression", "linear", unknowns=unknowns, data_seed=seed)
            yield from attempts(("ccv-min", "auto"), {"unknowns": unknowns}, data, proven)


def _check_unknowns(scores: Scores) -> list[Check]:
    proven, times = scores.each("ccv-min", "proven"), scores.along("unknowns", "ccv-min", "seconds")
    most = times.index[-1]
    return [
        Check(bool(proven.all()), f"ccv-min proves its answer in {proven.sum():.0f} of {len(proven)} runs."),
        Check(
            times[most] <= TABLE_I[most],
            f"With {most} unknowns that takes {times[most]:.2g} s, and the paper's program "
            f"{TABLE_I[most]:g} s.",
        ),
    ]


def _brase_case(content: bytes, seed: int) -> Case:
    table = read_table(content)
    order = np.random.default_rng(seed).permutation(len(table))
    return Case(ShuffledRegression(table.iloc[order, 1:].reset_index(drop=True), table.iloc[:, 0]))


def _real_tables(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    def residual(case: Case, result: RegressionResult) -> dict[str, float]:
        design = Design(case.problem)
        share = transport_cost(case.problem, result) * len(design.rows) * design.spread / design.total
        return {"residual": share**0.5 / len(design.rows)}

    for seed in seeds(1 if quick else 3):
        for name, content in files.items():
            methods = ("ccv-min", "auto", "robust", "alternating", "robot", "least-squares")
            yield from attempts(
                methods, {"table": name.removesuffix(".xls")}, partial(_brase_case, content, seed), residual
            )


def _check_real_tables(scores: Scores) -> list[Check]:
    means = scores.runs.pivot_table("residual", "table", "series")
    least = int((means["ccv-min"] <= 1.001 * means.min(axis=1)).sum())
    worst = means[["ccv-min", "robust"]].to_numpy().max()
    return [
        Check(
            least == len(means),
            f"No method has a smaller residual than ccv-min on {least} of {len(means)} tables.",
        ),
        Check(worst <= 0.03, f"The largest residual of ccv-min or the ℓ1 fit is {worst:.1%}."),
    ]


EXPERIMENTS = (
    Experiment(
        name="ccv-min/shuffled-share",
        title="CCV-Min, Figure 1a: error against the share shuffled",
        claim="CCV-Min's error stays within 0.3% however many rows are shuffled, while an ℓ1 fit breaks at "
        "half.",
        protocol=f"{DATA} 3 unknowns at 40 dB; means of 20 instances. {ABSENT}",
        quick="3 instances.",
        plan=_shuffled_share,
        measures=(ERROR, SECONDS),
        form=Lines(log_y=(ERROR.name, SECONDS.name)),
        checks=_check_shuffled_share,
    ),
    Experiment(
        name="ccv-min/noise",
        title="CCV-Min, Figures 1b to 1d: error against noise",
        claim="On fully shuffled rows CCV-Min's error falls with the noise, alike for 3, 5 and 7 unknowns, "
        "while an ℓ1 fit fails throughout.",
        protocol=f"{DATA} All are shuffled; means of 10 instances, or 3 with 7 unknowns. ccv-min and auto "
        f"stop after {MOST_STEPS} steps, proven or not. {ABSENT}",
        quick="3 and 5 unknowns, with 3 and 2 instances.",
        plan=_noise,
        measures=(ERROR, SECONDS),
        form=Lines(log_y=(ERROR.name, SECONDS.name)),
        checks=_check_noise,
        remark="With much noise the best of all matchings is not the true one, so the error is large even "
        "where the optimum is proven.",
    ),
    Experiment(
        name="ccv-min/unknowns",
        title="CCV-Min, Table I: time against unknowns",
        claim="CCV-Min finds the optimum with 7 unknowns in 6 minutes, and with 8 in 40.",
        protocol=f"{DATA} All are shuffled, at 40 dB; means of 5 instances, on all cores. The published "
        "times are from the authors' laptop. 8 unknowns take minutes, and are left out.",
        quick="Up to 6 unknowns, and 2 instances.",
        plan=_unknowns,
        measures=(SECONDS, ERROR),
        form=Lines(log_y=(SECONDS.name, ERROR.name)),
        checks=_check_unknowns,
        published=tuple(
            Published("ccv-min", {"unknowns": count}, seconds) for count, seconds in TABLE_I.items()
        ),
        remark="Ours bounds a cell with one sort, where the paper solves an assignment problem.",
    ),
    Experiment(
        name="ccv-min/real-tables",
        title="CCV-Min, Figure 2: residuals on real tables",
        claim="On small real tables CCV-Min has the smallest residual, though no method's is much above 3%.",
        protocol="Three of the paper's eleven tables, with the first column as the target and all rows "
        "shuffled; means of 3 shuffles. The measure is ‖Πy − Ax‖ / (m‖y‖), under the best matching for each "
        "fit.",
        quick="One shuffle.",
        plan=_real_tables,
        measures=(Metric("residual", "Residual error", format=".3%"),),
        form=Bars(),
        checks=_check_real_tables,
        needs=BRASE,
    ),
)
