"""What the benchmarks share: tables, timing, memory and the optional public data."""

import multiprocessing
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple

from corrcore.files.public_data import MissingDataError, public_data
from corrcore.running.papers.catalogue import experiment_named
from corrcore.running.papers.reproduction import Reproduction

__all__ = ["Footprint", "MissingDataError", "Table", "experiment_table", "footprint", "public_data", "timed"]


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


def experiment_table(name: str, quick: bool = False) -> Callable[[], Table]:
    """An entry for `TABLES` that runs a paper's experiment. "m3o/table-1" is `table_1`."""

    def make() -> Table:
        experiment = experiment_named(name)
        reproduction = Reproduction(experiment, quick)
        reproduction.complete()
        verdict = reproduction.verdict()
        assert verdict is not None
        reasons = " ".join([*(check.sentence for check in verdict.checks), experiment.remark]).strip()
        method = f'`cc.reproduce("{name}"{", quick=True" * quick})`. {experiment.protocol}'
        method += f" Measured at the quick size: {experiment.quick[0].lower()}{experiment.quick[1:]}" * quick
        method += f"\n\n**{verdict.word.capitalize()}.** {reasons}"
        return Table(experiment.title, method, reproduction.rows())

    make.__name__ = name.partition("/")[2].replace("-", "_")
    return make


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
