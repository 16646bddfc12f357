"""How a problem's paper.py declares the figures and tables of its paper, in `EXPERIMENTS`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from corrcore.arrays import Array
from corrcore.files.public_data import DataSet
from corrcore.running.family import Case, Metric
from corrcore.running.sweep import Generated

ORACLE = "oracle"  # as a method's name: the problem's fit that is told the true matching


@dataclass(frozen=True)
class Attempt:
    """One run of an experiment. Attempts with the same `series` and `at` are averaged into one point."""

    series: str  # its line, bar or column, such as "m3o" or "auto"
    at: Mapping[str, Any]  # the point's settings, under the names that a reader sees
    # An example, which a link can open, or a function. Attempts in a row that share it share its data.
    data: Generated | Callable[[], Case]
    method: str | None  # a method's name, ORACLE, or None where `score` does all the work
    options: Mapping[str, Any] = field(default_factory=dict)
    # (case, result) to measures beyond the problem's own metrics, "objective", "seconds" and "steps".
    score: Callable[[Case, Any], Mapping[str, float]] | None = None


class Published(NamedTuple):
    """A number that the paper states. It needs no attempt of the same series or settings."""

    series: str
    at: Mapping[str, Any]
    value: float
    measure: str = ""  # the first, unless named


@dataclass(frozen=True)
class Lines:
    """A line for each series against the first setting, with a band from the lowest run to the highest.

    Each measure has a plot. So has each other first setting, and each value of the later settings.
    """

    log_x: tuple[str, ...] = ()  # settings
    log_y: tuple[str, ...] = ()  # measures


@dataclass(frozen=True)
class Curves:
    """Each measure step by step, for every attempt. The measures are columns of a run's history."""

    log_y: tuple[str, ...] = ()


@dataclass(frozen=True)
class Bars:
    """A group of bars for each point, in a plot for each measure."""

    log_y: tuple[str, ...] = ()


@dataclass(frozen=True)
class Tabular:
    """A table: a row for each point and measure, and a column for each series."""


@dataclass(frozen=True)
class Pictures:
    """The input's pictures, then one for the first attempt of each series. Pixels run from 0 to 1."""

    given: Callable[[Case], Mapping[str, Array]]  # by caption
    restored: Callable[[Any], Array]  # of a result


class Check(NamedTuple):
    """One part of a paper's claim, and a sentence with the measured figures that is true either way."""

    holds: bool
    sentence: str


class Scores:
    """An experiment's measurements, as its checks read them."""

    def __init__(self, runs: pd.DataFrame, first_measure: str) -> None:
        self.runs = runs  # a row for each attempt: its settings, "series" and its measures
        self._first_measure = first_measure

    def each(self, series: str, measure: str = "", at: Mapping[str, Any] | None = None) -> pd.Series:
        """The values of all attempts of a series whose settings include `at`."""
        chosen = self.runs["series"] == series
        for name, value in (at or {}).items():
            chosen &= self.runs[name] == value
        return self.runs.loc[chosen, measure or self._first_measure]

    def mean(self, series: str, measure: str = "", at: Mapping[str, Any] | None = None) -> float:
        return float(self.each(series, measure, at).mean())

    def along(self, setting: str, series: str, measure: str = "") -> pd.Series:
        """A series' means, indexed by the values of one setting in rising order."""
        return self.each(series, measure).groupby(self.runs[setting]).mean()


@dataclass(frozen=True, kw_only=True)
class Experiment:
    name: str  # the paper's key, a slash and the figure, such as "m3o/table-1"; links hold it
    title: str  # such as "Table 1: several shuffled blocks"
    claim: str  # what the paper says that it shows, in one sentence
    protocol: str  # the data and the runs of the full size, and where they differ from the paper's
    quick: str  # what the quick size leaves out
    # (quick, the files of `needs` by name) to the attempts. It makes no data itself, so it returns at once.
    plan: Callable[[bool, Mapping[str, bytes]], Iterable[Attempt]]
    measures: tuple[Metric, ...]  # the first is the headline
    form: Lines | Curves | Bars | Tabular | Pictures
    checks: Callable[[Scores], Sequence[Check]]  # called once every attempt of either size has run
    published: tuple[Published, ...] = ()
    remark: str = ""  # what is known of any gap to the paper; it holds no figure that the run measures
    needs: DataSet | None = None

    @property
    def paper(self) -> str:
        return self.name.partition("/")[0]
