"""One visitor's data, settings and run for one problem. It outlives reruns and page switches."""

import math
from typing import Any

from corrcore.errors import InputError
from corrcore.running.driver import Run
from corrcore.running.family import Case, Family, Preset, family_named
from corrcore.running.inspection import Item
from corrcore.running.recipe import Recipe
from corrcore.running.results import Change, Snapshot
from corrcore.ui.jobs.worker import SCORING_SHARE, SPEEDS, Worker
from corrcore.ui.state.visitors import kept, visitor

EXAMPLE, UPLOAD, SAVED = "Example", "Upload", "Saved run"


class Workspace:
    def __init__(self, family: Family) -> None:
        self.family = family
        self.settings = {example.name: example.settings().values() for example in family.examples}
        self.options = {method.name: method.options().values() for method in family.methods}
        self.source, self.example, self.method = EXAMPLE, family.examples[0].name, family.methods[0].name
        self.planned: tuple[Change, ...] = ()  # mid-run changes that came with a link
        self.speed = "Normal speed"
        self.case: Case | None = None
        self.case_number = 0
        self.own_data: dict[str, Case | None] = {}  # the last upload and saved run, by source
        self.starts_on_arrival = False  # set by a page that sends the visitor here to watch a run
        self.worker: Worker[Run] | None = None
        self.result: Any = None  # the last good one for this case
        self.error = ""
        self.inspected: Item | None = None
        self._origin: tuple[str | None, dict[str, Any]] = (None, {})  # the example and settings behind `case`
        self.load(Recipe.of_preset(family, family.presets[0]))

    def load(self, recipe: Recipe) -> None:
        """Take over a recipe's settings. One with no example leaves the data as it is."""
        self.reset()
        if recipe.example:
            self.source, self.example = EXAMPLE, recipe.example
            self.settings[recipe.example].update(recipe.settings)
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
        return Recipe(self._origin[0], run.method, self._origin[1], run.options, run.changes)

    def preset(self) -> Preset | None:
        chosen = self._chosen()
        return next(
            (one for one in self.family.presets if Recipe.of_preset(self.family, one) == chosen), None
        )

    def _chosen(self) -> Recipe:
        options = dict(self.options[self.method])
        if self.source != EXAMPLE:
            return Recipe(None, self.method, {}, options, self.planned)
        return Recipe(self.example, self.method, dict(self.settings[self.example]), options, self.planned)

    def use_example(self) -> Case:
        origin = (self.example, dict(self.settings[self.example]))
        if self.case is None or origin != self._origin:
            self.use(self.family.example(self.example).make(**origin[1]))
            self._origin = origin
        assert self.case is not None
        return self.case

    def use(self, case: Case | None) -> None:
        """Switch to other data, which ends the run on the old."""
        if case is not self.case:
            self.reset()
            self.case, self._origin = case, (None, {})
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
        """Show this item beside its partner, as a click on it does."""
        self.inspected = item

    def choose_method(self, name: str) -> None:
        self.reset()
        self.method, self.planned = name, ()

    def set_option(self, name: str, value: Any) -> None:
        self.options[self.method][name] = value
        self.planned = ()
        if self.worker and self.worker.run.method.options.declared()[name].live:
            self.worker.run.change(**{name: value})

    def start(self) -> Worker[Run] | None:
        """The worker of the run in progress, or of a new one."""
        if self.worker is None and self.case is not None:
            method, options = self.family.method(self.method), self.options[self.method]
            try:
                run = Run(
                    self.case.problem,
                    method,
                    options,
                    truth=self.case.truth,
                    changes=self.planned,
                    scoring_share=math.inf if SPEEDS[self.speed] else SCORING_SHARE,
                )
            except InputError as error:
                self.error = str(error)
                return None
            self.error, self.worker = "", Worker(run, self.speed)
            visitor().take_on([self.worker])
        return self.worker

    def collect(self) -> None:
        """Take the result from a worker that has ended. After an error the last good result stays."""
        if self.worker and self.worker.ended:
            self.result, self.error = self.worker.result or self.result, self.worker.error
            if self.worker.result and self.planned:  # the controls follow the changes that a link made
                self.options[self.method].update(self.result.current_options())
                self.planned = ()
            self.worker = None

    def reset(self) -> None:
        if self.worker:
            self.worker.stop()
        self.worker, self.result, self.error = None, None, ""

    def snapshot(self) -> Snapshot[Any, Any]:
        assert self.case is not None
        if self.worker:
            return self.worker.run.snapshot()
        options = dict(self.options[self.method])
        return self.result or Snapshot(problem=self.case.problem, method=self.method, options=options)


def workspace(family_name: str) -> Workspace:
    return kept(f"workspace.{family_name}", lambda: Workspace(family_named(family_name)))
