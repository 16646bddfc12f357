"""What a problem's folder tells the rest of corrcore: its methods, examples, metrics and reports."""

import importlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeVar

import pandas as pd
from numpy.random import Generator

from corrcore.errors import InputError, check_known
from corrcore.running.inspection import Inspection, Item, Pinning
from corrcore.running.options import Options, RunOptions
from corrcore.running.results import Result
from corrcore.running.steps import Problem, Step

FAMILY_NAMES = ("blocks", "tiles", "regression", "tracking", "rankings", "synchronisation")


class Case(NamedTuple):
    """A problem and, where it is known, its true answer. Solvers receive the problem alone.

    Parameters
    ----------
    problem : Problem
        The data.
    truth : optional
        Its known answer.

    Examples
    --------
    >>> import corrcore as cc
    >>> problem, truth = case = cc.example("blocks", "synthetic", rows=20)
    >>> case.problem is problem
    True
    """

    problem: Any
    truth: Any = None


@dataclass(frozen=True)
class Method:
    """One way to solve a problem.

    Parameters
    ----------
    name, summary : str
        What users type, and one sentence for the app and the reference.
    options : type
        A dataclass derived from `RunOptions`.
    steps : callable
        From (problem, options, rng), a generator of steps.
    rule : str or callable
        The update rule in LaTeX, or a function of the options that gives it. `<<name>>` stands for the
        current value of a history column or an option.
    refusal : callable
        From a problem, why it cannot be taken (naming the limit and a method that can), or None.
    finish : callable
        From (problem, step, rng), the last step completed with work too dear for every step.
    departure : str
        How its defaults depart from its paper, in one sentence.
    published : dict
        The options that give the paper's form.

    Examples
    --------
    >>> family_named("blocks").method("m3o").published["recipe"]
    'authors'
    """

    name: str
    summary: str
    options: type[RunOptions]
    steps: Callable[[Any, Any, Generator], Iterator[Step]]
    rule: str | Callable[[Mapping[str, Any]], str] = ""
    refusal: Callable[[Any], str | None] = lambda problem: None
    finish: Callable[[Any, Any, Generator], Step] = lambda problem, step, rng: step
    departure: str = ""
    published: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Example:
    """Bundled or generated data. Links hold its name and its settings' names, so those never change."""

    name: str
    title: str
    summary: str
    settings: type[Options]
    build: Callable[[Any], Case]

    def make(self, **settings: Any) -> Case:
        return self.build(self.settings.create(settings))


@dataclass(frozen=True)
class Preset:
    """A run worth showing, good or instructively bad, with one sentence of why."""

    name: str
    title: str
    why: str
    example: str
    method: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Metric:
    """A score, as a column of a history or a sweep.

    Parameters
    ----------
    name, label : str
        The column, and its title in figures.
    higher_is_better : bool
        Which way it improves.
    format : str
        How a value is shown.

    Examples
    --------
    >>> format(0.25, Metric("error", "Error", format=".0%").format)
    '25%'
    """

    name: str
    label: str
    higher_is_better: bool = False
    format: str = ".3g"


@dataclass(frozen=True)
class Download:
    label: str
    file_name: str
    mime: str
    content: Callable[[], bytes]


class HeldOut(NamedTuple):
    """A problem with some entries hidden, and a result's error on those entries (lower is better)."""

    problem: Any
    error: Callable[[Any], float]


@dataclass(frozen=True, kw_only=True)
class Family:
    name: str
    problem_type: type[Problem]
    step_type: type[Step]
    result_type: type[Result[Any, Any]]
    truth_type: type  # a dataclass whose fields are of the types that `Problem.arguments` allows
    methods: tuple[Method, ...]
    examples: tuple[Example, ...]
    presets: tuple[Preset, ...]  # a page opens on the first
    metrics: tuple[Metric, ...]  # the first is the headline
    score: Callable[[Any, Any, Any], dict[str, float]]  # (problem, step, truth) to the metrics
    hold_out: Callable[[Any, Generator], HeldOut]  # how to score with no known answer
    outcome: Callable[[Any, Any], str]  # (result, truth or None) to one plain sentence
    downloads: Callable[[Any], list[Download]]
    tables: Callable[[Any], dict[str, pd.DataFrame]] = lambda result: {}  # by title, under the figures
    oracle: Callable[[Any, Any], Method] | None = None  # (problem, truth) to a method told the matching
    # (problem, truth of `truth_type`): raises InputError where the truth does not fit the problem.
    check_truth: Callable[[Any, Any], None] = lambda problem, truth: None
    # (result, the item that was clicked) to the matches that it takes part in.
    inspect: Callable[[Any, Item], Sequence[Inspection]] | None = None
    pinning: Pinning | None = None

    def method(self, name: str) -> Method:
        return _named(self.methods, name, "method")

    def example(self, name: str) -> Example:
        return _named(self.examples, name, "example")


class _HasName(Protocol):
    @property
    def name(self) -> str: ...


Named = TypeVar("Named", bound=_HasName)


def _named(items: tuple[Named, ...], name: str, noun: str) -> Named:
    for item in items:
        if item.name == name:
            return item
    known = ", ".join(item.name for item in items)
    raise InputError(f"There is no {noun} {name!r} for this problem. Choose from: {known}.")


def family_named(name: str) -> Family:
    """Families load on first use, so a page or a script pays only for the problem that it solves."""
    check_known(name, FAMILY_NAMES, "problem")
    return importlib.import_module(f"corrcore.{name}.family").FAMILY


def family_of(problem: Problem) -> Family:
    if not isinstance(problem, Problem):
        raise InputError(f"Expected a problem, such as ShuffledBlocks([a, b]), not {type(problem).__name__}.")
    return family_named(problem.family_name)
