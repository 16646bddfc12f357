"""A run as seen at one moment, and a run that has ended."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

import pandas as pd

from corrcore.running import display
from corrcore.running.steps import Problem, Step

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

SURE = 0.9  # the confidence from which a match counts as sure

P = TypeVar("P", bound=Problem, covariant=True)
S = TypeVar("S", bound=Step, covariant=True)


class Status(StrEnum):
    """How a run ended. `converged` says that the method has settled, not that it is right.

    Examples
    --------
    >>> import corrcore as cc
    >>> result = cc.solve(cc.example("blocks", "synthetic", rows=20).problem, "m3o", max_iterations=2)
    >>> result.status == cc.Status.ITERATION_LIMIT == "iteration_limit"
    True
    """

    CONVERGED = "converged"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    CANCELLED = "cancelled"
    FAILED = "failed"


class Change(NamedTuple):
    """An option that was given a new value after step `iteration`."""

    iteration: int
    name: str
    value: Any


def _no_history() -> pd.DataFrame:
    return pd.DataFrame({"iteration": [], "seconds": [], "objective": []})


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Snapshot(Generic[P, S]):
    """All that a figure needs. Before the first step, `step` is None and figures show the input."""

    problem: P
    method: str = "auto"
    options: dict[str, Any] = field(default_factory=dict)  # as they were at the start
    step: S | None = None
    history: pd.DataFrame = field(default_factory=_no_history)
    changes: tuple[Change, ...] = ()
    frames: tuple[S, ...] = ()  # thinned steps for replay, ending with `step`

    def current_options(self) -> dict[str, Any]:
        return self.options | {change.name: change.value for change in self.changes}

    def at_frame(self, index: int) -> "Snapshot[P, S]":
        """The run as it stood at `frames[index]`."""
        step = self.frames[index]
        return Snapshot(
            problem=self.problem,
            method=self.method,
            options=self.options,
            step=step,
            history=self.history[self.history["iteration"] <= step.iteration],
            changes=tuple(change for change in self.changes if change.iteration < step.iteration),
            frames=tuple(frame for frame in self.frames if frame.iteration <= step.iteration),
        )

    def figure(self, name: str, truth: Any = None, **choices: Any) -> "Figure":
        """One of the app's figures, as a Plotly figure. An unknown name raises an error that lists them."""
        return display.provided().figure(self, name, truth, **choices)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(Snapshot[P, S]):
    """A run that has ended. Each problem's subclass adds its answer, read from `step`.

    Attributes
    ----------
    status : Status
        How it ended. A run that stopped early still has an answer.
    warnings : list of str
        Sentences for the user. Doubt about the answer comes first.
    history : DataFrame
        A row per step: `iteration`, `seconds`, `objective`, the method's own columns and any metrics.
    options : dict
        The options at the start.
    changes : tuple
        Each mid-run change: after which step, option, value.
    frames : tuple
        The steps kept for replay; see `at_frame`.

    Examples
    --------
    >>> import corrcore as cc
    >>> result = cc.solve(cc.example("blocks", "synthetic", rows=20).problem, "m3o", max_iterations=3)
    >>> result.history["iteration"].tolist()
    [1, 2, 3]
    """

    step: S = field()
    status: Status
    warnings: list[str]
    truth: Any = None  # where the run was given one to score against

    @property
    def objective(self) -> float:
        return self.step.objective

    @property
    def seconds(self) -> float:
        return self.step.seconds

    @property
    def explanation(self) -> str:
        return self.step.explanation

    def figure(self, name: str, truth: Any = None, **choices: Any) -> "Figure":
        return super().figure(name, self.truth if truth is None else truth, **choices)

    def _repr_html_(self) -> str:
        return display.provided().summary_html(self)

    def _ipython_display_(self) -> None:
        display.provided().show(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.method}, {self.status} after {self.step.iteration} steps>"
