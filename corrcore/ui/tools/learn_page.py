"""The Learn page: one lesson at a time."""

import importlib
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any

import streamlit as st

from corrcore.drawing.lesson import Exhibit, Lesson
from corrcore.errors import InputError
from corrcore.lessons import LESSON_NAMES
from corrcore.running.recipe import read_values, spell
from corrcore.ui.catalogue import LEARN, heading
from corrcore.ui.links import arrival_link, write_link
from corrcore.ui.live.board import Tile, board
from corrcore.ui.state.visitors import state_of
from corrcore.ui.widgets import bound, option_widgets


@dataclass
class _Choices:
    lesson: str = LESSON_NAMES[0]
    values: dict[str, dict[str, Any]] = field(default_factory=dict)  # of each lesson's controls


def _lesson(name: str) -> Lesson:
    return importlib.import_module(f"corrcore.lessons.{name}").LESSON


@lru_cache(maxsize=64)  # holds nobody's data, and a class asks for the same exhibits
def _exhibit(name: str, values: tuple[tuple[str, Any], ...]) -> Exhibit:
    lesson = _lesson(name)
    return lesson.compute(lesson.controls.create(dict(values)))


def learn_page() -> None:
    heading(LEARN)
    chosen = state_of(_Choices)
    if (query := arrival_link()).get("lesson") in LESSON_NAMES:
        chosen.lesson = name = query["lesson"]
        with suppress(InputError):  # a spoilt value leaves the lesson's own
            chosen.values[name] = read_values(_lesson(name).controls, query)
    name = chosen.lesson
    with st.sidebar:
        bound(
            st.radio,
            "Lesson",
            "learn.lesson",
            name,
            partial(setattr, chosen, "lesson"),
            options=LESSON_NAMES,
            format_func=lambda key: f"{LESSON_NAMES.index(key) + 1} · {_lesson(key).title}",
        )
    lesson = _lesson(name)
    values = chosen.values.setdefault(name, lesson.controls().values())
    write_link({"lesson": name} | {control: spell(value) for control, value in values.items()})

    st.container(key="status").markdown(f"**{lesson.question}**")
    with st.container(horizontal=True, gap="large"):
        option_widgets(lesson.controls.declared().values(), f"learn.{name}", values, values.__setitem__)
    with st.container(key="short-board"):
        with st.spinner("Computing…"):
            exhibit = _exhibit(name, tuple(values.items()))
        width = 12 // len(exhibit.figures)
        tiles = [
            Tile(f"figure-{place}", title, drawn, width)
            for place, (title, drawn) in enumerate(exhibit.figures.items())
        ]
        board("learn-board", tiles, name)
    st.markdown(exhibit.reading)
    st.info(lesson.takeaway, icon=":material/lightbulb:")
