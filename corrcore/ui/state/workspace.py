"""One visitor's data, settings and run for one problem. It outlives reruns and page switches."""

import math
from collections.abc import Callable
from typing import Any

import streamlit as st

from corrcore.errors import InputError
from corrcore.running.family import Case, Family, Preset, family_named
from corrcore.running.inspection import Item, Pin, in_force
from corrcore.running.recipe import Recipe
from corrcore.running.results import Change, Snapshot
from corrcore.ui.catalogue import PROBLEMS
from corrcore.ui.jobs.remote import RemoteWorker
from corrcore.ui.jobs.solving import Entry
from corrcore.ui.jobs.worker import SPEEDS
from corrcore.ui.state.visitors import visitor

EXAMPLE, UPLOAD, SAVED = "Example", "Upload", "Saved run"
SCORING_SHARE = 0.015  # at full speed; a paced run has time to score every step


class Workspace:
    def __init__(self, family: Family) -> None:
        self.family = family
        self.settings = {example.name: example.settings().values() for example in family.examples}
        self.options = {method.name: method.options().values() for method in family.methods}
        self.source, self.example, self.method = EXAMPLE, family.examples[0].name, family.methods[0].name
        self.planned: tuple[Change, ...] = ()  # mid-run changes that came with a link
        self.speed = "Normal speed"
        self.data: Case | None = None  # as it was given
        self.case: Case | None = None  # the same, with the pins
        self.case_number = 0
        self.own_data: dict[str, Case | None] = {}  # the last upload and saved run, by source
        self.opened: tuple[str, Any] = ("", None)  # the saved run's name, and its result if it has one
        self.starts_on_arrival = False  # set by a page that sends the visitor here to watch a run
        self.worker: RemoteWorker | None = None
        self.result: Any = None  # the last good one for this data
        self.error = ""
        self.inspected: Item | None = None
        self.inspector_closed = False
        self.on_change: Callable[[], None] = lambda: None  # any thread calls it when the run has news
        self._pins_made: tuple[Pin, ...] = ()  # in order, overruled ones included, for undo
        self._pins_to_load: tuple[Pin, ...] | None = None  # a recipe's, until its example has been made
        self._origin: tuple[str | None, dict[str, Any]] = (None, {})  # the example and settings behind `case`
        self.load(Recipe.of_preset(family, family.presets[0]))

    def load(self, recipe: Recipe) -> None:
        """Take over a recipe's settings. One with no example leaves the data as it is."""
        self.reset()
        if recipe.example:
            self.source, self.example = EXAMPLE, recipe.example
            self.settings[recipe.example].update(recipe.settings)
            self._pins_to_load = recipe.pins
        self.method, self.planned = recipe.method, recipe.changes
        self.options[recipe.method].update(recipe.options)

    def recipe(self) -> Recipe:
        """What reproduces the run on show or, once the controls have moved on from it, the next run."""
        recipe = self._chosen()
        shown = self.snapshot() if self.case else None
        if shown and shown.step and shown.method == self.method and shown.current_options() == recipe.options:
            return self.recipe_of(shown)
        return recipe

    def recipe_of(self, run: Snapshot[Any, Any]) -> Recipe:
        return Recipe(self._origin[0], run.method, self._origin[1], run.options, run.changes, self.pins)

    def preset(self) -> Preset | None:
        chosen = self._chosen()
        return next(
            (one for one in self.family.presets if Recipe.of_preset(self.family, one) == chosen), None
        )

    def _chosen(self) -> Recipe:
        options = dict(self.options[self.method])
        if self.source != EXAMPLE:
            return Recipe(None, self.method, {}, options, self.planned)
        pins = self.pins if self._pins_to_load is None else self._pins_to_load
        return Recipe(
            self.example, self.method, dict(self.settings[self.example]), options, self.planned, pins
        )

    def use_example(self) -> Case:
        origin = (self.example, dict(self.settings[self.example]))
        if self.case is None or origin != self._origin:
            self.use(self.family.example(self.example).make(**origin[1]))
            self._origin = origin
        if self._pins_to_load is not None:
            pins, self._pins_to_load = self._pins_to_load, None
            self._set_pins(pins)
        assert self.case is not None
        return self.case

    def use(self, case: Case | None) -> None:
        """Switch to other data, which ends the run on the old."""
        if case is not self.data:
            self.reset()
            self.data, self.case, self._origin = case, case, (None, {})
            self._pins_made, self.inspector_closed = (), False
            self.case_number += 1

    def choose_source(self, source: str) -> None:
        # The opening preset suits its own example. Own data gets auto, unless the visitor has a preference.
        if source == UPLOAD and self.preset() is self.family.presets[0] and not self.own_data:
            self.choose_method("auto")
        self.source = source

    def use_own(self, case: Case | None) -> None:
        self.own_data[self.source] = case
        self.use(case)

    def show(self, result: Any) -> None:
        """Put a finished run, on the current data, on the page."""
        self.load(Recipe(None, result.method, options=result.current_options()))
        self.result = result

    def inspect(self, item: Item | None) -> None:
        """Show this item beside its partner, as a click on it does. With None, the page asks its question."""
        self.inspected, self.inspector_closed = item, False

    @property
    def pins(self) -> tuple[Pin, ...]:
        return in_force(self._pins_made)

    def pin(self, pin: Pin) -> None:
        """Hold this match, and solve the rest again around it."""
        if pin not in self.pins:
            self._solve_with((*self._pins_made, pin))

    def undo_pin(self) -> None:
        self._solve_with(self._pins_made[:-1])

    def _solve_with(self, pins: tuple[Pin, ...]) -> None:
        if self._set_pins(pins):
            self._abandon_run()
            self.inspect(None)
            if worker := self.start():
                worker.play()
            else:
                self.result = None

    def _set_pins(self, pins: tuple[Pin, ...]) -> bool:
        if self.data is None or self.family.pinning is None:
            return False
        try:
            problem = self.family.pinning.pinned(self.data.problem, in_force(pins)) if pins else None
        except InputError as error:
            self.error = f"That cannot be pinned. {error}"
            return False
        self._pins_made, self.case = pins, Case(problem, self.data.truth) if problem else self.data
        return True

    def choose_method(self, name: str) -> None:
        self.reset()
        self.method, self.planned = name, ()

    def set_option(self, name: str, value: Any) -> None:
        options, values = self.family.method(self.method).options, self.options[self.method]
        if name == "recipe":  # it brings its own values for the others
            values.update(options.create({name: value, "seed": values["seed"]}).values())
        values[name], self.planned = value, ()
        if self.worker and options.declared()[name].live:
            self.worker.change(**{name: value})

    def start(self) -> RemoteWorker | None:
        """The worker of the run in progress, or of a new one."""
        if self.worker is None and self.case is not None:
            share = math.inf if SPEEDS[self.speed] else SCORING_SHARE
            details = {"changes": self.planned, "scoring_share": share}
            entry = Entry(self.method, dict(self.options[self.method]), details)
            try:
                worker = RemoteWorker(self.case, {self.method: entry}, self.speed, lambda: self.on_change())
            except InputError as error:
                self.error = str(error)
                return None
            self.error, self.worker = "", worker
            visitor().take_on([worker])
        return self.worker

    def collect(self) -> None:
        """Take the result from a worker that has ended. After an error the last good result stays."""
        if self.worker and self.worker.ended:
            result = self.worker.results.get(self.method)
            same_pins = self.result is not None and self.result.problem is self.worker.case.problem
            self.result = result or (self.result if same_pins else None)
            self.error = self.worker.errors.get(self.method, "")
            if result and self.planned:  # the controls follow the changes that a link made
                self.options[self.method].update(result.current_options())
                self.planned = ()
            self.worker = None

    def reset(self) -> None:
        self._abandon_run()
        self.result, self.error, self.inspected = None, "", None

    def _abandon_run(self) -> None:
        if self.worker:
            self.worker.abandon()
        self.worker = None

    def snapshot(self) -> Snapshot[Any, Any]:
        assert self.case is not None
        if worker := self.worker:
            return next(iter(worker.standings().values()))
        options = dict(self.options[self.method])
        return self.result or Snapshot(problem=self.case.problem, method=self.method, options=options)


def workspace(family_name: str) -> Workspace:
    return visitor().own(Workspace, family_name, lambda: Workspace(family_named(family_name)))


def open_run(family_name: str, recipe: Recipe, case: Case | None = None, title: str = "") -> None:
    """Go to the problem's page and play a run there: on `case`, named `title`, or on the recipe's example."""
    space = workspace(family_name)
    if case is not None:
        space.source, space.opened = SAVED, (title or "data from another page", None)
        space.use_own(case)
    space.load(recipe)
    space.starts_on_arrival = True
    st.switch_page(PROBLEMS[family_name].page())
