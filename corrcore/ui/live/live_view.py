"""The part of a problem page that changes during a run: status, figures, replay and update rule."""

from functools import partial
from itertools import count
from typing import Any

import streamlit as st

from corrcore.drawing.panels import MAIN_TAB, Panel, shown_panels
from corrcore.running import wording
from corrcore.running.results import Result, Snapshot
from corrcore.ui.jobs.capacity import refresh_seconds, waiting_message
from corrcore.ui.jobs.worker import SPEEDS
from corrcore.ui.live.board import Tile, board
from corrcore.ui.state.visitors import kept
from corrcore.ui.state.workspace import Workspace
from corrcore.ui.text import literal
from corrcore.ui.widgets import bound, option_widget

HEAVY_EVERY = 4  # updates


def choose_tab(space: Workspace) -> str:
    assert space.case is not None
    tabs = list(dict.fromkeys(panel.tab for panel in shown_panels(space.snapshot(), space.case.truth)))
    chosen: dict[str, str] = kept("tabs", dict)
    name = space.family.name
    tab = chosen[name] if chosen.get(name) in tabs else MAIN_TAB
    if len(tabs) > 1:
        bound(
            st.segmented_control,
            "View",
            f"{name}.tab",
            tab,
            lambda picked: chosen.update({name: picked}),
            options=tabs,
            required=True,
            label_visibility="collapsed",
        )
    return tab


def live_view(space: Workspace, tab: str, busy: bool) -> None:
    """Redraws itself while the run is busy, and the whole page once it no longer is."""
    updates, refresh = count(), refresh_seconds()
    sent: dict[str, object] = {}  # what each panel last showed

    @st.fragment(run_every=refresh if busy else None)
    def view() -> None:
        worker = space.worker
        if (
            space.case is None
            or (worker and (worker.busy != busy or worker.ended))
            or (busy and refresh != refresh_seconds())
        ):
            st.rerun()
        status, figures = st.container(key="status"), st.container()
        truth, run = space.case.truth, space.snapshot()
        panels = [panel for panel in shown_panels(run, truth) if panel.tab == tab]
        with st.container(key="replay", horizontal=True, vertical_alignment="bottom", gap="medium"):
            choices = _viewer_choices(space, panels)
            shown = run if busy else _replayed(space, run)
        status.markdown(_status(space, shown))
        with figures:
            hurried = next(updates) % HEAVY_EVERY and busy and not SPEEDS[space.speed]
            tiles = []
            for panel in panels:
                content = (shown.step, choices[panel.name])
                if (busy and sent.get(panel.name) == content) or (hurried and panel.heavy):
                    tiles.append(Tile(panel.name, panel.title, None, panel.columns, panel.rows))
                else:
                    tiles.append(Tile.of(panel, shown, truth, **choices[panel.name]))
                    sent[panel.name] = content
            board(f"{space.family.name}-board", tiles, revision=(space.case_number, run.method))
        if rule := wording.update_rule(shown):
            st.container(key="rule").latex(rule)

    view()


def _viewer_choices(space: Workspace, panels: list[Panel]) -> dict[str, dict[str, Any]]:
    """Draw what the viewer may pick, and return the picks by panel. Equal names share one widget."""
    assert space.case is not None
    memory: dict[str, Any] = kept(f"choices.{space.family.name}", dict)
    if memory.get("case") != space.case_number:
        memory.update(case=space.case_number, values={})
    values = memory["values"]
    wanted = {panel.name: panel.choices(space.case.problem) for panel in panels}
    for name, option in {option.name: option for options in wanted.values() for option in options}.items():
        values.setdefault(name, option.default)
        with st.container(width=230):
            key = f"{space.family.name}.choice.{space.case_number}.{name}"
            option_widget(option, key, values[name], partial(values.__setitem__, name))
    return {
        panel: {option.name: values[option.name] for option in options} for panel, options in wanted.items()
    }


def _replayed(space: Workspace, run: Snapshot[Any, Any]) -> Snapshot[Any, Any]:
    steps = [frame.iteration for frame in run.frames]
    if len(steps) < 2:
        return run
    st.markdown("Replay", width="content")
    chosen = st.select_slider(
        "Replay",
        steps,
        value=steps[-1],
        key=f"{space.family.name}.replay.{steps[-1]}.{run.frames[-1].seconds}",  # each run opens at its end
        format_func=lambda step: f"step {step:,}",
        label_visibility="collapsed",
    )
    return run if chosen == steps[-1] else run.at_frame(steps.index(chosen))


def _status(space: Workspace, run: Snapshot[Any, Any]) -> str:
    assert space.case is not None
    if isinstance(run, Result):
        return f"**{literal(space.family.outcome(run, space.case.truth))}** :gray[{wording.ending(run)}]"
    worker = space.worker
    if worker and worker.ahead:
        return waiting_message(worker.ahead)
    if run.step is None:
        preset = space.preset()
        ready = preset.why if preset else f"Press Run to try {run.method} on {run.problem.describe()}."
        return "Starting…" if worker else literal(ready)
    if worker and worker.busy:
        state = "Running"
    else:
        state = "Paused" if worker and run.step is worker.run.snapshot().step else "Replay"
    stage = f": {literal(run.step.stage)}" if run.step.stage else ""
    return f"**{state}** at step {run.step.iteration:,}{stage}{_headline(space, run)}"


def _headline(space: Workspace, run: Snapshot[Any, Any]) -> str:
    metric = space.family.metrics[0]
    if metric.name not in run.history or (last := run.history[metric.name].last_valid_index()) is None:
        return ""
    return f" · {metric.label}: {run.history.at[last, metric.name]:{metric.format}}"
