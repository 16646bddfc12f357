"""What a problem's page shows at one moment: the status, the figures and the rule, all of one step."""

import threading
from typing import Any

from corrcore.drawing.panels import MAIN_TAB, shown_panels
from corrcore.running.recipe import read_value
from corrcore.running.reporting import wording
from corrcore.running.results import Result, Snapshot
from corrcore.ui.jobs.capacity import waiting_message
from corrcore.ui.jobs.remote import RemoteWorker
from corrcore.ui.live.board import sent_panel
from corrcore.ui.live.stream import Source
from corrcore.ui.state.visitors import visitor
from corrcore.ui.state.workspace import Workspace


def phase_of(space: Workspace) -> str:
    """What the page's buttons depend on. When the stream brings another, the browser asks for a rerun."""
    worker = space.worker
    if worker is None:
        return "idle"
    if worker.ended:
        return "ended"
    if worker.stopping:
        return "stopping"
    return "playing" if worker.playing else "held"


class Feed(Source):
    """The page's script and the stream both ask it for frames, from their own threads."""

    def __init__(self, space: Workspace) -> None:
        super().__init__()
        self.space, space.on_change = space, self.announce
        self.tab = MAIN_TAB
        self.choices: dict[str, Any] = {}  # what the viewer has picked for the figures, by name
        self.choices_case = 0  # the number of the data that they were picked for
        self._replayed: tuple[float, int] = (0, 0)  # which run, known by its seconds, and which of its frames
        self._drawn: tuple[Any, list[dict[str, Any]]] = (None, [])
        self._frame: dict[str, Any] = {"serial": 0}
        self._lock = threading.Lock()

    def obey(self, message: dict[str, Any]) -> None:
        worker = self.space.worker
        if "replay" in message:
            self._replayed = (float(message["run"]), int(message["replay"]))
        elif "option" in message:
            # Only the run hears of it. The settings follow when the slider is let go.
            option = self.space.family.method(self.space.method).options.declared().get(message["option"])
            if worker and option and option.live:
                worker.change(**{option.name: read_value(option, str(message["value"]).replace(",", ""))})
        else:
            signal = {"Pause": RemoteWorker.pause, "Stop": RemoteWorker.stop}[message["press"]]
            if worker:
                signal(worker)

    def frame(self) -> dict[str, Any]:
        with self._lock:
            if self.space.case is not None:
                frame = self._compose() | {"serial": self._frame["serial"]}
                if frame != self._frame:
                    self._frame = frame | {"serial": frame["serial"] + 1}
            return self._frame

    def _compose(self) -> dict[str, Any]:
        space = self.space
        phase, worker, case, earlier = phase_of(space), space.worker, space.case, space.result
        busy = worker is not None and worker.busy
        run = shown = space.snapshot()
        assert case is not None
        replay = None
        if not busy and len(run.frames) > 1:
            last, seconds = len(run.frames) - 1, run.frames[-1].seconds
            at = self._replayed[1] if self._replayed[0] == seconds and 0 <= self._replayed[1] < last else last
            shown = run if at == last else run.at_frame(at)
            replay = {"run": seconds, "at": at, "steps": [step.iteration for step in run.frames]}
        # After a pin the old answer stays until the first new step, so that the marks glide from it.
        drawn = earlier if shown.step is None and earlier and earlier.problem is not shown.problem else shown
        return {
            "phase": phase,
            "busy": busy,
            "step": shown.step.iteration if shown.step else 0,
            "status": _status(space, worker, shown, case.truth, replayed=shown is not run),
            "rule": wording.rule_values(shown),
            "replay": replay,
            "revision": f"{space.case_number} {run.method}",
            "panels": self._panels(drawn, case.truth),
        }

    def _panels(self, run: Snapshot[Any, Any], truth: Any) -> list[dict[str, Any]]:
        choices = dict(self.choices)
        data = (self.space.case_number, id(run.problem))  # not the problem itself, which would stay alive
        about = (data, run.method, run.options, run.step, type(run), self.tab, choices)
        if about != self._drawn[0]:
            tiles = []
            for panel in shown_panels(run, truth):
                if panel.tab == self.tab:
                    own = {one.name: choices.get(one.name, one.default) for one in panel.choices(run.problem)}
                    tiles.append(sent_panel(panel, run, truth, **own))
            self._drawn = (about, tiles)
        return self._drawn[1]


def feed_of(space: Workspace) -> Feed:
    return visitor().own(Feed, space.family.name, lambda: Feed(space))


def _status(
    space: Workspace, worker: RemoteWorker | None, run: Snapshot[Any, Any], truth: Any, replayed: bool
) -> tuple[str, str, str]:
    """Plain text in three parts: strong, ordinary and faint."""
    if isinstance(run, Result):
        return space.family.outcome(run, truth), "", f" {wording.ending(run)}"
    if worker and worker.ahead:
        return "", waiting_message(worker.ahead), ""
    if run.step is None:
        if worker:
            return "", "Starting…" if worker.busy else "Paused before the first step.", ""
        preset = space.preset()
        return "", preset.why if preset else f"Press Run to try {run.method} on {run.problem.describe()}.", ""
    at = f" at step {run.step.iteration:,}"
    if worker and worker.stopping:
        return "Stopped", at, ". Checking how sure its answer is…"
    state = "Replay" if replayed else "Running" if worker and worker.playing else "Paused"
    stage = f": {run.step.stage}" if run.step.stage else ""
    waiting = " (finishing the next)" if state == "Paused" and worker and worker.busy else ""
    return state, f"{at}{stage}{_headline(space, run)}", waiting


def _headline(space: Workspace, run: Snapshot[Any, Any]) -> str:
    metric = space.family.metrics[0]
    if metric.name not in run.history or (last := run.history[metric.name].last_valid_index()) is None:
        return ""
    return f" · {metric.label}: {run.history.at[last, metric.name]:{metric.format}}"
