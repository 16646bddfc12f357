"""Finding the papers' experiments, and running one."""

import importlib
import importlib.util
import math
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, Self

import pandas as pd

from corrcore.errors import InputError, SolverError
from corrcore.running.driver import Run
from corrcore.running.experiment import ORACLE, Attempt, Check, Curves, Experiment, Pictures, Scores
from corrcore.running.family import FAMILY_NAMES, Case, family_named, family_of
from corrcore.running.sweep import Generated


class Paper(NamedTuple):
    short: str
    title: str
    authors: str


PAPERS = {
    "m3o": Paper("M3O", "Low-rank Matrix Recovery with Unknown Correspondence", "Tang, Chang, Ye and Zha"),
    "ccv-min": Paper(
        "CCV-Min", "Linear Regression without Correspondences via Concave Minimization", "Peng and Tsakiris"
    ),
    "robot": Paper(
        "ROBOT", "A Hypergradient Approach to Robust Regression without Correspondence", "Xie and others"
    ),
    "rmc": Paper("RMC", "Preference Completion from Partial Rankings", "Gunasekar, Koyejo and Ghosh"),
    "stiefel": Paper(
        "Sparse Stiefel",
        "Sparse Quadratic Optimisation over the Stiefel Manifold with Application to Permutation "
        "Synchronisation",
        "Bernard, Cremers and Thunberg",
    ),
}


def declared() -> dict[str, Experiment]:
    """Every problem's experiments by name, paper by paper."""
    modules = [f"corrcore.{family}.paper" for family in FAMILY_NAMES]
    found = [
        experiment
        for module in filter(importlib.util.find_spec, modules)
        for experiment in importlib.import_module(module).EXPERIMENTS
    ]
    return {item.name: item for item in sorted(found, key=lambda item: list(PAPERS).index(item.paper))}


def experiment_named(name: str) -> Experiment:
    known = declared()
    if not isinstance(name, str) or name not in known:
        raise InputError(f"There is no experiment {name!r}. Choose from: {', '.join(known)}.")
    return known[name]


def case_of(attempt: Attempt) -> Case:
    data = attempt.data
    if isinstance(data, Generated):
        return family_named(data.family).example(data.example).make(**data.settings)
    return data()


def spelled(setting: Any) -> str:
    return f"{setting:g}" if isinstance(setting, float) else str(setting)


class Verdict(NamedTuple):
    word: str  # "reproduced", "partly reproduced" or "not reproduced"
    checks: tuple[Check, ...]


class Reproduction:
    """An experiment in progress. Each `next` takes one step of one attempt; any thread may read it."""

    def __init__(self, experiment: Experiment, quick: bool, files: Mapping[str, bytes] | None = None) -> None:
        if files is None:
            files = experiment.needs.read() if experiment.needs else {}
        self.experiment, self.quick = experiment, quick
        self.attempts = list(experiment.plan(quick, files))
        self.measured: list[dict[str, float]] = []  # for each finished attempt
        self.failures: list[str] = []
        self.histories: dict[int, pd.DataFrame] = {}  # by place in `attempts`, where the form is Curves
        self.pictures: dict[str, Any] = {}  # by caption, where the form is Pictures
        self.run: Run | None = None  # the one under way
        self.ended = False
        self._steps = self._work()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> int:
        next(self._steps)
        return len(self.measured)

    def result(self) -> pd.DataFrame:
        """Drop the attempts that have not finished, and return the table."""
        self._steps, self.run, self.ended = iter(()), None, True
        return self.table()

    def complete(self) -> pd.DataFrame:
        deque(self, maxlen=0)
        return self.result()

    def scores(self) -> Scores:
        rows = [
            {**attempt.at, "series": attempt.series, **values}
            for attempt, values in zip(self.attempts, list(self.measured), strict=False)
        ]
        runs = pd.DataFrame(rows)
        absent = [item.name for item in self.experiment.measures if item.name not in runs]
        return Scores(runs.reindex(columns=[*runs, *absent]), self.experiment.measures[0].name)

    def points(self) -> list["Point"]:
        """Every point of the figure, measured yet or not, then those that only the paper has."""
        measured, measures = list(self.measured), self.experiment.measures
        points: dict[Any, Point] = {}

        def point(series: str, at: Mapping[str, Any], measure: str) -> Point:
            key = (series, frozenset(at.items()), measure)
            return points.setdefault(key, Point(series, dict(at), measure, {}, []))

        for place, attempt in enumerate(self.attempts):
            for measure in measures:
                values = point(attempt.series, attempt.at, measure.name).values
                if place < len(measured) and not math.isnan(measured[place].get(measure.name, math.nan)):
                    values[place] = float(measured[place][measure.name])
        for series, at, value, name in self.experiment.published:
            point(series, at, name or measures[0].name).stated.append(value)
        return list(points.values())

    def table(self) -> pd.DataFrame:
        points = [point for point in self.points() if point.values or point.stated]
        settings = list(dict.fromkeys(name for point in points for name in point.at))
        rows = [
            point.at
            | {"method": point.series, "measure": point.measure, "ours": point.mean}
            | {"published": point.published, "runs": len(point.values)}
            | {"lowest": min(point.values.values(), default=math.nan)}
            | {"highest": max(point.values.values(), default=math.nan)}
            for point in points
        ]
        columns = [*settings, "method", "measure", "ours", "published", "lowest", "highest", "runs"]
        return pd.DataFrame(rows, columns=columns)

    def rows(self) -> list[dict[str, str]]:
        """The numbers as text: a row for each point and measure, and a column for each series."""
        measures = {measure.name: measure for measure in self.experiment.measures}
        points = [point for point in self.points() if point.values or point.stated]
        settings = dict.fromkeys((name for point in points for name in point.at), "")
        rows: dict[Any, dict[str, str]] = {}
        for point in sorted(points, key=lambda point: list(measures).index(point.measure)):
            measure = measures[point.measure]
            start = settings | {name: spelled(value) for name, value in point.at.items()}
            row = rows.setdefault((*start.values(), measure.name), start | {"Measure": measure.label})
            if point.values:
                row[point.series] = format(point.mean, measure.format)
            if point.stated:
                row[f"{point.series}, published"] = format(point.published, measure.format)
        return list(rows.values())

    def verdict(self) -> Verdict | None:
        """None until every attempt has run."""
        if len(self.measured) < len(self.attempts):
            return None
        checks = tuple(self.experiment.checks(self.scores()))
        held = [check.holds for check in checks]
        return Verdict(
            "reproduced" if all(held) else "partly reproduced" if any(held) else "not reproduced", checks
        )

    def _work(self) -> Iterator[None]:
        for place, attempt in enumerate(self.attempts):
            if place == 0 or attempt.data is not self.attempts[place - 1].data:
                case = case_of(attempt)
            self.run = self._start(attempt, case)
            for _ in self.run or ():
                yield
            try:
                values = self._measure(place, case)
            except SolverError as error:
                self.failures.append(str(error))
                values = {}
            self.measured.append(values)
            yield
        self.run, self.ended = None, True

    def _start(self, attempt: Attempt, case: Case) -> Run | None:
        if attempt.method is None:
            return None
        family = family_of(case.problem)
        told = family.oracle if attempt.method == ORACLE else None
        method = told(*case) if told else family.method(attempt.method)
        truth = case.truth if isinstance(self.experiment.form, Curves) else None  # it scores every step
        return Run(case.problem, method, attempt.options, truth=truth, most_frames=0, scoring_share=0.2)

    def _measure(self, place: int, case: Case) -> dict[str, float]:
        attempt, form = self.attempts[place], self.experiment.form
        result = self.run.result() if self.run else None
        values: dict[str, float] = {}
        if result is not None:
            values = {"objective": result.objective, "seconds": result.seconds}
            values["steps"] = result.step.iteration
            if case.truth is not None:
                values |= family_of(case.problem).score(case.problem, result.step, case.truth)
            if isinstance(form, Curves):
                self.histories[place] = result.history
            if isinstance(form, Pictures) and attempt.series not in self.pictures:
                shown = self.pictures or dict(form.given(case))
                self.pictures = shown | {attempt.series: form.restored(result)}
        return values | dict(attempt.score(case, result) if attempt.score else {})


class Point(NamedTuple):
    """One series' value of one measure at one choice of the settings."""

    series: str
    at: dict[str, Any]
    measure: str
    values: dict[int, float]  # by place in `Reproduction.attempts`
    stated: list[float]  # the paper's, if it gives one

    @property
    def mean(self) -> float:
        return sum(self.values.values()) / len(self.values) if self.values else math.nan

    @property
    def published(self) -> float:
        return self.stated[0] if self.stated else math.nan


def experiments() -> list[str]:
    """The names of the papers' figures and tables that `reproduce` can run.

    Returns
    -------
    list of str
        Each is a paper's key, a slash and the experiment.

    Examples
    --------
    >>> import corrcore as cc
    >>> all("/" in name for name in cc.experiments())
    True
    """
    return list(declared())


def reproduce(name: str, quick: bool = False) -> pd.DataFrame:
    """Run one of the papers' experiments, and set our numbers beside the published ones.

    Parameters
    ----------
    name : str
        One of `experiments()`.
    quick : bool
        Take fewer runs, so as to finish within a minute.

    Returns
    -------
    pandas.DataFrame
        A row for each point: its settings, `method`, `measure`, `ours` (the mean of `runs` runs, from
        `lowest` to `highest`) and `published` (NaN where the paper states no number). `attrs` holds the
        paper's `claim`, the `verdict` and its `reasons`.

    Raises
    ------
    InputError
        If it needs public data that is not in the folder that CORRCORE_PUBLIC_DATA names. The message
        says where to get it.
    """
    reproduction = Reproduction(experiment_named(name), quick)
    table = reproduction.complete()
    if verdict := reproduction.verdict():
        reasons = [check.sentence for check in verdict.checks]
        table.attrs = {"claim": reproduction.experiment.claim, "verdict": verdict.word, "reasons": reasons}
    return table
