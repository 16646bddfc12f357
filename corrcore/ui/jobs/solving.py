"""What a worker process does: it carries out runs, obeys the server and reports to it."""

import os
import time
from collections.abc import Mapping
from contextlib import suppress
from multiprocessing.connection import Client
from typing import Any, NamedTuple

from corrcore.running.driver import Progress, Run
from corrcore.running.family import Case, family_of
from corrcore.running.race import Race
from corrcore.running.results import Status
from corrcore.running.steps import Step
from corrcore.ui.jobs.capacity import Line
from corrcore.ui.jobs.processes import Channel
from corrcore.ui.jobs.worker import Worker

REPORT_SECONDS = 0.033  # a little more often than the pictures change
REPORTING_SHARE = 0.08  # of the time, at most: large steps are reported less often


class Entry(NamedTuple):
    """One run to carry out."""

    method: str
    options: Mapping[str, Any]
    details: Mapping[str, Any]  # other keyword arguments of `Run`

    def run(self, case: Case) -> Run[Any]:
        """Raises InputError."""
        method = family_of(case.problem).method(self.method)
        return Run(case.problem, method, self.options, truth=case.truth, **self.details)


class Order(NamedTuple):
    case: Case
    entries: Mapping[str, Entry]
    last_steps: Mapping[str, Step] | None = None  # if given, the runs only end on these
    failure: str = ""


class Command(NamedTuple):
    number: int
    name: str  # "play", "pause", "step", "speed" or "change"
    value: Any = None


class Report(NamedTuple):
    progress: dict[str, Progress]
    endings: dict[str, tuple[Status, list[str]]]  # with the warnings
    errors: dict[str, str]
    resting_after: int  # the last command, once nothing more follows from it; otherwise -1


def serve(address: str, key: bytes) -> None:
    with suppress(EOFError, OSError):  # the server has gone
        server = Channel(Client(address, authkey=key))
        server.send(os.getpid())
        _carry_out(server, server.receive())
    os._exit(0)  # without waiting for a step to end


def _carry_out(server: Channel, order: Order) -> None:
    race = Race({name: entry.run(order.case) for name, entry in order.entries.items()})
    worker = Worker(race, "Full speed", Line(1))
    if order.last_steps is not None:
        race.end_at(order.last_steps, order.failure)
    sent: dict[str, Step] = {}
    ended: set[str] = set()
    obeyed, reported_rest, pause = 0, -1, 0.0
    while True:
        if server.connection.poll(pause):
            command: Command = server.receive()
            _obey(worker, command)
            obeyed = command.number
            worker.settle(0.005)  # so that the report shows what came of it
        started = time.thread_time()
        # In this order, so that whatever has ended or rests is reported with its last step.
        resting_after = -1 if worker.busy or race.ended else obeyed
        results, errors = dict(race.results), dict(race.errors)
        progress = {}
        for name, run in race.runs.items():
            news = run.progress(sent[name].iteration if name in sent else 0)
            if news and news.step is not sent.get(name):
                progress[name], sent[name] = news, news.step
        if progress or resting_after != reported_rest or ended != {*results, *errors}:
            endings = {name: (result.status, result.warnings) for name, result in results.items()}
            server.send(Report(progress, endings, errors, resting_after))
            ended, reported_rest = {*results, *errors}, resting_after
        pause = max(REPORT_SECONDS, (time.thread_time() - started) / REPORTING_SHARE)
        if reported_rest == obeyed:
            server.connection.poll(None)


def _obey(worker: Worker[Race], command: Command) -> None:
    if command.name == "speed":
        worker.speed = command.value
    elif command.name == "change":
        for run in worker.run.runs.values():
            run.change(**command.value)
    else:
        getattr(worker, command.name)()
    if worker.playing:
        worker.play()  # cuts short the wait between two slow steps
