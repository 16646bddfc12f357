"""Many runs over a grid of options, on local processes or any executor."""

import itertools
import math
import numbers
import time
from collections import deque
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any, Self

import numpy as np
import pandas as pd

from corrcore.errors import InputError
from corrcore.running.driver import Run
from corrcore.running.family import Case, family_named, family_of
from corrcore.running.options import Option
from corrcore.running.steps import Problem
from corrcore.running.sweep.trial import HELD_OUT, Trial
from corrcore.running.sweep.workers import Workers

MOST_RUNS = 100_000
_SEEDS = Option("seeds", 1, "how many", int, low=1, high=MOST_RUNS)


class Generated:
    """An example made afresh for each run: its settings can be swept, and each seed draws new data.

    Parameters
    ----------
    family, example : str
        As in `example`.
    **settings
        The example's settings that stay fixed. Each run's seed is added to `data_seed`.

    Examples
    --------
    >>> import corrcore as cc
    >>> cc.Generated("blocks", "synthetic", rank=3).settings["rank"]
    3
    """

    def __init__(self, family: str, example: str, **settings: Any) -> None:
        self.family, self.example = family, example
        self.settings = family_named(family).example(example).settings.create(settings).values()


def as_case(problem: Any, truth: Any) -> Case:
    """The problem with its truth, which may have come together already."""
    if isinstance(problem, Case):
        return problem if truth is None else Case(problem.problem, truth)
    return Case(problem, truth)


def plan(
    data: Problem | Case | Generated,
    method: str,
    grid: Mapping[str, Iterable[Any]],
    seeds: int | Iterable[int],
    options: Mapping[str, Any],
    hold_out: bool = True,
) -> list[Trial]:
    """One trial for each point of the grid and each seed."""
    source: Case | str
    if isinstance(data, Generated):
        family, source, settings = family_named(data.family), data.example, data.settings
    else:
        source = as_case(data, None)
        family, settings = family_of(source.problem), {}
        Run(source.problem, family.method(method), options, truth=source.truth)  # refuses what all runs would
    option_type = family.method(method).options
    declared, given = option_type.declared(), option_type.checked(options)
    if not isinstance(grid, Mapping):
        raise InputError('The grid must be a dict of lists, such as {"epsilon": [0.01, 0.1]}.')
    axes = {name: _listed(name, values) for name, values in grid.items()}
    known = [*declared, *settings]
    if unknown := [name for name in axes if name not in known]:
        raise InputError(f"{unknown[0]!r} cannot be swept here. Choose from: {', '.join(known)}.")
    if isinstance(seeds, numbers.Real):  # a count, which begins at the option `seed`
        first = given.get("seed", 0)
        seeds = range(first, first + _SEEDS.checked(seeds))
    axes["seed"] = [declared["seed"].checked(seed) for seed in axes.get("seed") or _listed("seeds", seeds)]
    if (count := math.prod(map(len, axes.values()))) > MOST_RUNS:
        raise InputError(f"This sweep has {count:,} runs; the limit is {MOST_RUNS:,}.")
    trials = []
    for point in itertools.product(*axes.values()):
        swept = dict(zip(axes, point, strict=True))
        drawn = {"data_seed": settings["data_seed"] + swept["seed"]} if "data_seed" in settings else {}
        own_settings = {name: (drawn | swept).get(name, value) for name, value in settings.items()}
        # No defaults are filled in, since some depend on an option that may be swept.
        own_options = given | {name: value for name, value in swept.items() if name in declared}
        trials.append(Trial(family.name, source, own_settings, method, own_options, swept, hold_out))
    return trials


def _listed(name: str, values: Any) -> list[Any]:
    listable = np.iterable(values) and not isinstance(values, str)
    if not listable or not (listed := list(itertools.islice(values, MOST_RUNS + 1))):
        raise InputError(f"{name} needs a list of at least one value.")
    if len(listed) > MOST_RUNS:
        raise InputError(f"{name} has more values than the limit of {MOST_RUNS:,} runs.")
    return listed


class Sweep:
    """A sweep in progress. Each `next` waits briefly for runs to finish; any thread may read `table`."""

    def __init__(self, trials: list[Trial], executor: Executor | None = None) -> None:
        self.trials = trials
        self._workers = Workers(executor, most=len(trials))
        # The first seed of every point comes first, so a stopped sweep still covers the grid.
        for place in sorted(range(len(trials)), key=lambda place: trials[place].swept["seed"]):
            self._workers.add(place, trials[place].run)
        self._rows: dict[int, dict[str, Any]] = {}
        self._started = math.nan

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> int:
        if self.ended:
            raise StopIteration
        if math.isnan(self._started):
            self._started = time.monotonic()
        for place, row in self._workers.collect().items():
            self._rows[place] = self.trials[place].failure(row) if isinstance(row, Exception) else row
        return self.finished

    @property
    def ended(self) -> bool:
        return not len(self._workers)

    @property
    def finished(self) -> int:
        return len(self._rows)

    def seconds_left(self) -> float | None:
        if not self.finished:
            return None
        return (time.monotonic() - self._started) * (len(self.trials) / self.finished - 1)

    def table(self) -> pd.DataFrame:
        """The finished runs in the grid's order, indexed by their place in `trials`."""
        rows = dict(sorted(self._rows.copy().items()))
        table = pd.DataFrame(list(rows.values()), index=list(rows))
        first = [*self.trials[0].swept, "status", "objective", "seconds"]
        names = [*(metric.name for metric in family_named(self.trials[0].family).metrics), HELD_OUT.name]
        return table.reindex(
            columns=[*first, *(name for name in names if name in table and name not in first), "error"]
        )

    def result(self) -> pd.DataFrame:
        """Drop the runs that have not finished, and return the table."""
        self._workers.close()
        return self.table()


def sweep(
    problem: Problem | Case | Generated,
    method: str,
    grid: Mapping[str, Iterable[Any]],
    *,
    seeds: int | Iterable[int] = 1,
    executor: Executor | None = None,
    truth: Any = None,
    hold_out: bool = True,
    **options: Any,
) -> pd.DataFrame:
    """Run a method at every point of a grid, with every seed.

    Parameters
    ----------
    problem : Problem, Case or Generated
        The data. The settings of a `Generated` example can be swept too.
    method : str
        One of `methods(problem)`.
    grid : dict
        For each option or setting to vary, its values.
    seeds : int or list of int
        A count, which begins at the option `seed`, or the seeds themselves.
    executor : concurrent.futures.Executor, optional
        Where the runs go, two per worker at a time. By default, one local process per core.
    truth : optional
        The known answer, which adds the problem's metrics.
    hold_out : bool
        With no known answer, whether a second run with some entries hidden gives `held_out_error`.
    **options
        Options that stay fixed.

    Returns
    -------
    DataFrame
        One row per run. A run that fails has that `status`, and its reason under `error`.

    Examples
    --------
    >>> import corrcore as cc
    >>> problem, truth = cc.example("blocks", "synthetic", rows=20)
    >>> runs = cc.sweep(problem, "m3o", {"epsilon": [0.03, 0.1]}, truth=truth, max_iterations=5)
    >>> runs[["epsilon", "seed", "status"]]
       epsilon  seed           status
    0     0.03     0  iteration_limit
    1     0.10     0  iteration_limit
    """
    if isinstance(problem, Generated) and truth is not None:
        raise InputError("A Generated example brings its own truth, so none can be given.")
    data = problem if isinstance(problem, Generated) else as_case(problem, truth)
    running = Sweep(plan(data, method, grid, seeds, options, hold_out), executor)
    try:
        deque(running, maxlen=0)
    finally:
        table = running.result()
    return table
