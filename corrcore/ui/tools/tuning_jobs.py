"""A sweep or a search started from the app, and the ways back from it to a problem's page."""

from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import streamlit as st

from corrcore.drawing.sweeps import SweptAxis
from corrcore.errors import InputError
from corrcore.running.family import Case
from corrcore.running.recipe import Recipe
from corrcore.running.sweep import Generated, Sweep, plan
from corrcore.running.tuning.search import Search
from corrcore.ui.catalogue import PROBLEMS
from corrcore.ui.jobs.capacity import SWEEPS
from corrcore.ui.jobs.cluster import sweep_executor
from corrcore.ui.jobs.worker import Worker
from corrcore.ui.state.visitors import visitor
from corrcore.ui.state.workspace import EXAMPLE, Workspace
from corrcore.ui.tools.axes import fixed_options

SECONDS_PER_RUN = 60.0  # unless the options say otherwise, so that one run cannot hold up a class
LEAST_TRIALS = 16  # even if the first is right, so that the page can show which option matters

J = TypeVar("J", Sweep, Search)


@dataclass
class TuningJob(Generic[J]):
    space: Workspace
    run: J
    axes: list[SweptAxis] = field(default_factory=list)  # of a sweep
    applied: bool = False  # whether a search's best options have gone to the problem's page

    def __post_init__(self) -> None:
        self.worker: Worker[J] = Worker(self.run, "Full speed", SWEEPS)
        self._source, self._own_data = self.space.source, self.space.own_data.get(self.space.source)
        self.recipe = self.space.recipe()  # holds the example, its settings and its pins as they were
        visitor().take_on([self.worker])
        self.worker.play()

    def open_run(self, recipe: Recipe) -> None:
        """Go to the problem's page and play that very run."""
        if recipe.example is None:
            if self.space.own_data.get(self._source) is not self._own_data:
                raise InputError("These runs were on data that has since been replaced.")
            self.space.source = self._source
        self.space.load(recipe)
        self.space.starts_on_arrival = True
        self.go_to_problem()

    def apply(self, method: str, options: dict[str, Any]) -> None:
        self.space.load(Recipe(None, method, options=options))

    def go_to_problem(self) -> None:
        st.switch_page(PROBLEMS[self.space.family.name].page())


def start_sweep(space: Workspace, method: str, axes: list[SweptAxis], seeds: int) -> TuningJob[Sweep]:
    assert space.case is not None
    generated = space.source == EXAMPLE
    data = (
        Generated(space.family.name, space.example, **space.settings[space.example])
        if generated
        else space.case
    )
    grid = {axis.name: axis.values for axis in axes}
    options = fixed_options(space.options[method], grid)
    options["time_limit"] = options["time_limit"] or SECONDS_PER_RUN
    return TuningJob(space, Sweep(plan(data, method, grid, seeds, options), sweep_executor()), axes)


def start_search(space: Workspace, method: str, seconds: float, use_truth: bool) -> TuningJob[Search]:
    assert space.case is not None
    case = space.case if use_truth else Case(space.case.problem)
    start, executor = space.options[method], sweep_executor()
    return TuningJob(space, Search(case, method, seconds, start, (), executor, LEAST_TRIALS))
