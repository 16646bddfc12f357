"""A sweep started from the app, and the ways back from its table to a problem's page."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from corrcore.drawing.sweeps import SweptAxis
from corrcore.errors import InputError
from corrcore.running.family import Case, Metric
from corrcore.running.recipe import Recipe
from corrcore.running.sweep import Generated, Sweep, plan
from corrcore.running.sweep.trial import HELD_OUT
from corrcore.ui.catalogue import PROBLEMS
from corrcore.ui.jobs.capacity import SWEEPS
from corrcore.ui.jobs.cluster import sweep_executor
from corrcore.ui.jobs.worker import Worker
from corrcore.ui.state.visitors import visitor
from corrcore.ui.state.workspace import EXAMPLE, Workspace

SECONDS_PER_RUN = 60.0  # unless the options say otherwise, so that one run cannot hold up a class


@dataclass(frozen=True)
class Tuning:
    space: Workspace
    source: str
    axes: list[SweptAxis]
    worker: Worker[Sweep]

    @classmethod
    def start(cls, space: Workspace, axes: list[SweptAxis], seeds: int) -> "Tuning":
        assert space.case is not None
        generated = space.source == EXAMPLE
        data = (
            Generated(space.family.name, space.example, **space.settings[space.example])
            if generated
            else space.case
        )
        options = space.options[space.method]
        options = options | {"time_limit": options["time_limit"] or SECONDS_PER_RUN}
        trials = plan(data, space.method, {axis.name: axis.values for axis in axes}, seeds, options)
        worker = Worker(Sweep(trials, sweep_executor()), "Full speed", SWEEPS)
        visitor().take_on([worker])
        worker.play()
        return cls(space, space.source, axes, worker)

    def metrics(self, columns: Any) -> dict[str, Metric]:
        """What the finished runs can be judged by, the most telling first."""
        others = (
            HELD_OUT,
            Metric("objective", "Objective"),
            Metric("seconds", "Seconds"),
        )
        return {
            metric.name: metric for metric in (*self.space.family.metrics, *others) if metric.name in columns
        }

    def swept_options(self) -> list[str]:
        return [axis.name for axis in self.axes if axis.name in self.worker.run.trials[0].options]

    def open_run(self, row: int) -> None:
        """Go to the problem's page and play that very run. Raises InputError."""
        trial = self.worker.run.trials[row]
        if isinstance(trial.data, Case):
            if self.space.own_data.get(self.source) is not trial.data:
                raise InputError("This sweep ran on data that has since been replaced.")
            self.space.source = self.source
        example = None if isinstance(trial.data, Case) else trial.data
        self.space.load(Recipe(example, trial.method, trial.settings, trial.options))
        self.space.starts_on_arrival = True
        self._go()

    def apply_options(self, row: int) -> None:
        """Give the problem's page the swept options of that run, and go there."""
        trial = self.worker.run.trials[row]
        self.space.load(
            Recipe(None, trial.method, options={name: trial.options[name] for name in self.swept_options()})
        )
        self._go()

    def _go(self) -> None:
        st.switch_page(PROBLEMS[self.space.family.name].page())
