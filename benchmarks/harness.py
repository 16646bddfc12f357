"""What the benchmarks share: tables, timing, memory and the optional public data."""

import multiprocessing
import os
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

PUBLIC_DATA = Path(os.environ.get("CORRCORE_PUBLIC_DATA", Path(__file__).parents[2] / "shared" / "data"))


class MissingDataError(Exception):
    """A benchmark's public data set is not on this machine."""


@dataclass(frozen=True)
class Table:
    """One measured table. A benchmark module lists the functions that make its tables in `TABLES`."""

    title: str
    method: str  # how it was measured, in a sentence or three
    rows: list[dict[str, Any]]  # column title to value, already formatted


class Footprint(NamedTuple):
    value: Any
    seconds: float
    peak_megabytes: float  # of the whole process


def public_data(name: str) -> Path:
    path = PUBLIC_DATA / name
    if not path.exists():
        raise MissingDataError(f"{name} is not in the public data folder")
    return path


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[Any, float]:
    """What `work` returns, and its shortest time in seconds."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - started)
    return value, min(times)


def footprint(work: Callable[..., Any], *arguments: Any) -> Footprint:
    """Run a module-level function in a fresh process, to see its own peak memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as process:
        return process.submit(_measure, work, arguments).result()


def _measure(work: Callable[..., Any], arguments: tuple[Any, ...]) -> Footprint:
    value, seconds = timed(lambda: work(*arguments))
    return Footprint(value, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
