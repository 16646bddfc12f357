"""Many runs over a grid of options, on local processes or any executor."""

import itertools
import math
import time
from collections import deque
from collections.abc import Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from typing import Any, Self

import loky
import pandas as pd

from corrcore.errors import InputError
from corrcore.running.family import Case, family_named, family_of
from corrcore.running.steps import Problem
from corrcore.running.trial import HELD_OUT, Trial

MOST_RUNS = 100_000
POLL_SECONDS = 0.1


class Generated:
    """An example made afresh for each run: its settings can be swept, and each seed draws new data."""

    def __init__(self, family: str, example: str, **settings: Any) -> None:
        self.family, self.example = family, example
        self.settings = family_named(family).example(example).settings.create(settings).values()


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
        source = data if isinstance(data, Case) else Case(data)
        family, settings = family_of(source.problem), {}
    fixed = family.method(method).options.create(options).values()
    axes = {name: _listed(name, values) for name, values in grid.items()}
    if unknown := [name for name in axes if name not in fixed | settings]:
        raise InputError(f"{unknown[0]!r} cannot be swept here. Choose from: {', '.join(fixed | settings)}.")
    if "seed" not in axes:
        axes["seed"] = _listed("seeds", range(seeds) if isinstance(seeds, int) else seeds)
    if (count := math.prod(map(len, axes.values()))) > MOST_RUNS:
        raise InputError(f"This sweep has {count:,} runs; the limit is {MOST_RUNS:,}.")
    trials = []
    for point in itertools.product(*axes.values()):
        swept = dict(zip(axes, point, strict=True))
        drawn = {"data_seed": settings["data_seed"] + swept["seed"]} if "data_seed" in settings else {}
        own_settings = {name: (drawn | swept).get(name, value) for name, value in settings.items()}
        own_options = {name: swept.get(name, value) for name, value in fixed.items()}
        trials.append(Trial(family.name, source, own_settings, method, own_options, swept, hold_out))
    return trials


def _listed(name: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable) or not (listed := list(values)):
        raise InputError(f"{name} needs a list of at least one value.")
    return listed


class Sweep:
    """A sweep in progress. Each `next` waits briefly for runs to finish; any thread may read `table`."""

    def __init__(self, trials: list[Trial], executor: Executor | None = None) -> None:
        self.trials = trials
        self._executor = executor
        self._pool: Any = None  # local processes, where no executor is given
        self._workers = min(loky.cpu_count(), len(trials))
        # The first seed of every point comes first, so a stopped sweep still covers the grid.
        self._waiting = deque(sorted(range(len(trials)), key=lambda place: trials[place].swept["seed"]))
        self._suspects: set[int] = set()  # were running when a local process died; each is tried again alone
        self._running: dict[Future[dict[str, Any]], int] = {}
        self._rows: dict[int, dict[str, Any]] = {}
        self._started = math.nan

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> int:
        if self.ended:
            raise StopIteration
        if math.isnan(self._started):
            self._started = time.monotonic()
        self._submit()
        for future in wait(self._running, POLL_SECONDS, FIRST_COMPLETED).done:
            if future in self._running:
                self._take(future)
        return self.finished

    @property
    def ended(self) -> bool:
        return not self._waiting and not self._running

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
        names = [*(metric.name for metric in family_named(self.trials[0].family).metrics), HELD_OUT]
        return table.reindex(
            columns=[*first, *(name for name in names if name in table and name not in first), "error"]
        )

    def result(self) -> pd.DataFrame:
        """Drop the runs that have not finished, and return the table."""
        self._waiting.clear()
        if self._executor is not None:
            for future in self._running:
                future.cancel()
        self._running.clear()
        self._close_pool()
        return self.table()

    def _submit(self) -> None:
        while self._waiting and self._has_room(self._waiting[0]):
            if self._executor is None and self._pool is None:
                # loky, unlike multiprocessing, needs no __main__ guard and works from notebooks and the app.
                self._pool = loky.ProcessPoolExecutor(self._workers, env={"OPENBLAS_NUM_THREADS": "1"})
            place = self._waiting.popleft()
            try:
                future = (self._executor or self._pool).submit(self.trials[place].run)
            except BrokenExecutor as error:
                future = Future()
                future.set_exception(error)
            self._running[future] = place

    def _has_room(self, place: int) -> bool:
        if self._executor is not None or not self._running:
            return True
        return len(self._running) < 2 * self._workers and self._suspects.isdisjoint(
            [place, *self._running.values()]
        )

    def _take(self, future: Future[dict[str, Any]]) -> None:
        place = self._running.pop(future)
        try:
            self._rows[place] = future.result()
        except Exception as error:
            pool_died = isinstance(error, BrokenExecutor) and self._executor is None
            if pool_died and place not in self._suspects:
                self._suspects.update(lost := [place, *self._running.values()])
                self._waiting.extendleft(lost)
                self._running.clear()
            else:
                self._rows[place] = self.trials[place].failure(error)
            if pool_died:
                self._close_pool()

    def _close_pool(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
            self._pool = None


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
    """Run `method` at every point of `grid` with every seed (a count or a list), one row per run.

    With a known answer the rows hold the problem's metrics. With none they hold `held_out_error`,
    from a second run with some entries hidden, unless `hold_out` is False. `options` stay fixed.
    A run that fails gives a row with that status and its reason under `error`.
    """
    data = problem if truth is None or not isinstance(problem, Problem) else Case(problem, truth)
    running = Sweep(plan(data, method, grid, seeds, options, hold_out), executor)
    try:
        deque(running, maxlen=0)
    finally:
        table = running.result()
    return table
