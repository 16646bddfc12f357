"""Handing work to local processes or to any executor, a little at a time."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from typing import Any

import loky

from corrcore.errors import InputError

POLL_SECONDS = 0.1
# A library reads these as it loads. threadpoolctl can limit most of them later, but not Apple's Accelerate.
ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class Workers:
    """Each call travels with a copy of its data, so only two per worker are handed over at once."""

    def __init__(self, executor: Executor | None = None, most: int | None = None) -> None:
        if executor is not None and not isinstance(executor, Executor):
            raise InputError(
                f"executor must be a concurrent.futures.Executor, not a {type(executor).__name__}. "
                "For Dask, pass client.get_executor(pure=False)."
            )
        self.count = min(_workers_of(executor), most or 10**6)
        self._executor = executor
        self._pool: Any = None  # local processes, where no executor is given
        self._calls: dict[int, Callable[[], Any]] = {}  # all that have not finished
        self._waiting: deque[int] = deque()
        self._running: dict[Future[Any], int] = {}
        self._suspects: set[int] = set()  # were running when a local process died; each is tried again alone

    def __len__(self) -> int:
        return len(self._calls)

    def add(self, number: int, call: Callable[[], Any]) -> None:
        self._calls[number] = call
        self._waiting.append(number)

    def collect(self) -> dict[int, Any]:
        """Wait briefly, and return what each call that finished gave, or else its exception."""
        while self._waiting and self._has_room(self._waiting[0]):
            number = self._waiting.popleft()
            self._running[self._submit(self._calls[number])] = number
        wait(self._running, POLL_SECONDS, FIRST_COMPLETED)
        outcomes = {self._running.pop(one): _outcome(one) for one in list(self._running) if one.done()}
        lost = [number for number, outcome in outcomes.items() if isinstance(outcome, BrokenExecutor)]
        if lost and self._executor is None:
            again = [number for number in [*lost, *self._running.values()] if number not in self._suspects]
            self._suspects.update(again)
            self._waiting.extendleft(again)
            self._abandon_running()
            outcomes = {number: outcome for number, outcome in outcomes.items() if number not in again}
        for number in outcomes:
            del self._calls[number]
        return outcomes

    def close(self) -> None:
        """Drop what has not finished. A supplied executor stays open."""
        self._calls.clear()
        self._waiting.clear()
        self._abandon_running()

    def _has_room(self, number: int) -> bool:
        in_company = self._suspects.isdisjoint([number, *self._running.values()])
        return not self._running or (len(self._running) < 2 * self.count and in_company)

    def _submit(self, call: Callable[[], Any]) -> Future[Any]:
        if self._executor is None and self._pool is None:
            # loky, unlike multiprocessing, needs no __main__ guard and works from notebooks and the app.
            self._pool = loky.ProcessPoolExecutor(self.count, env=ONE_THREAD)
        try:
            return (self._executor or self._pool).submit(call)
        except Exception as error:  # a pool that is broken or shut down, or a cluster that has gone
            refused: Future[Any] = Future()
            refused.set_exception(error)
            return refused

    def _abandon_running(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
            self._pool = None
        else:
            for future in self._running:
                future.cancel()
        self._running.clear()


def _outcome(future: Future[Any]) -> Any:
    try:
        return future.result()
    except Exception as error:
        return error


def _workers_of(executor: Any) -> int:
    """Executors have no public way to say how many workers they have; these are the usual ones' own."""
    if hasattr(executor, "_client") and executor._client.status == "running":  # Dask, which may yet grow
        return max(sum(executor._client.nthreads().values()), 2)
    return getattr(executor, "_max_workers", None) or loky.cpu_count()
