"""Running one of the papers' experiments, and reading its numbers while it runs."""

import math
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from corrcore.errors import SolverError
from corrcore.running.driver import Run
from corrcore.running.family import Case, Metric, family_named, family_of
from corrcore.running.papers.experiment import ORACLE, Attempt, Check, Curves, Experiment, Pictures, Scores
from corrcore.running.sweep import Generated

CURVE_POINTS = 160


def case_of(attempt: Attempt) -> Case:
    data = attempt.data
    if isinstance(data, Generated):
        return family_named(data.family).example(data.example).make(**data.settings)
    return data()


def spelled(setting: Any) -> str:
    return f"{setting:g}" if isinstance(setting, float) else str(setting)


def formatted(value: float, measure: Metric) -> str:
    text = format(value, measure.format)
    return f"{value:,.0f}" if "e+" in text and abs(value) < 1e9 else text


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

    @property
    def typical(self) -> int | None:
        """The place of the attempt that came nearest to the mean."""
        mean = self.mean
        return min(self.values, key=lambda place: abs(self.values[place] - mean), default=None)


class Verdict(NamedTuple):
    word: str  # "reproduced", "partly reproduced" or "not reproduced"
    checks: tuple[Check, ...]


class Reproduction:
    """An experiment in progress. Each `next` takes one step of one attempt; any thread may read it."""

    def __init__(self, experiment: Experiment, quick: bool, files: Mapping[str, bytes] | None = None) -> None:
        """`files` stand in for the public data that the experiment needs."""
        if files is None:
            files = experiment.needs.read() if experiment.needs else {}
        self.experiment, self.quick = experiment, quick
        self.attempts = list(experiment.plan(quick, files))
        self.measured: list[dict[str, float]] = []  # for each finished attempt
        self.failures: list[str] = []
        self._courses: dict[int, pd.DataFrame] = {}  # by place in `attempts`, where the form is Curves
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

    def points(self) -> list[Point]:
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

    def courses(self) -> dict[int, pd.DataFrame]:
        """Where the form is Curves, each attempt's history by its place, the one under way included."""
        place, run = len(self.measured), self.run
        under_way = (
            {place: _thinned(run.snapshot().history, self.experiment)} if run and not run.ended else {}
        )
        return under_way | dict(self._courses)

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
                row[point.series] = formatted(point.mean, measure)
            if point.stated:
                row[f"{point.series}, published"] = formatted(point.published, measure)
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
                self._courses[place] = _thinned(result.history, self.experiment)
            if isinstance(form, Pictures) and attempt.series not in self.pictures:
                shown = self.pictures or dict(form.given(case))
                self.pictures = shown | {attempt.series: form.restored(result)}
        return values | dict(attempt.score(case, result) if attempt.score else {})


def _thinned(history: pd.DataFrame, experiment: Experiment) -> pd.DataFrame:
    """The steps that were scored, and of those no more than a curve needs."""
    scored = history.dropna(
        subset=[item.name for item in experiment.measures if item.name in history], how="all"
    )
    if len(scored) <= CURVE_POINTS:
        return scored
    early = np.geomspace(1, len(scored), CURVE_POINTS // 2) - 1  # steps are drawn on a log axis
    return scored.iloc[
        np.unique(np.r_[early, np.linspace(0, len(scored) - 1, CURVE_POINTS // 2)].astype(int))
    ]
