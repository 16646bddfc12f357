"""The Rankings page's upload: a wide table, rows of scores, or rows of pairwise preferences."""

import zlib
from collections.abc import Callable, Hashable
from typing import Any

import pandas as pd
import streamlit as st

from corrcore.files.reading import Reading
from corrcore.rankings import layouts
from corrcore.running.family import Case
from corrcore.ui.uploads.form import UploadForm


def upload(form: UploadForm) -> Case | None:
    reading = form.records(
        "Scores or preferences",
        "scores",
        help="A table with a row per person and a column per item, or rows of (person, item, score), "
        "or rows of (person, preferred item, other item).",
    )
    if reading is None:
        return None
    records = reading.content
    file = zlib.crc32(repr((reading.name, list(records.columns))).encode())

    def remembered(name: str) -> dict[str, Any]:
        """Choices belong to one file, so that another file gets its own guesses."""
        return {"key": form.key(f"{name}.{file}"), "persist_state": "session"}

    offered = (layouts.WIDE, layouts.ROWS, layouts.PAIRS)
    layout = st.selectbox(
        "Layout", offered, offered.index(layouts.likely_layout(records)), **remembered("layout")
    )
    with st.expander("Columns"):
        if layout == layouts.WIDE:
            columns = _wide_columns(reading, remembered)
        else:
            columns = _record_columns(records, layout, remembered)
    lower_is_better, treatment = False, layouts.AS_GIVEN
    if layout != layouts.PAIRS:
        lower_is_better = st.checkbox("Lower is better, as with 1st place", **remembered("lower"))
        treatments = (layouts.AS_GIVEN, layouts.TEST, layouts.BEND)
        explained = "Hidden scores give a known answer. Bending keeps each person's order and nothing else."
        treatment = st.radio("My scores", treatments, help=explained, **remembered("treatment"))
    case = form.case(_case, records, layout, columns, lower_is_better, treatment)
    _state_reading(form, records, layout, columns)
    return case


def _wide_columns(reading: Reading[pd.DataFrame], remembered: Callable[[str], dict[str, Any]]) -> list[Any]:
    """The column of names, or None, and then the columns to leave out."""
    records, not_data = reading.content, reading.diagnostics.not_data
    choices: list[Hashable] = [None, *records.columns]
    likely = choices.index(layouts.likely_names(records, not_data))
    names = st.selectbox(
        "People's names",
        choices,
        likely,
        lambda name: "(row numbers)" if name is None else str(name),
        **remembered("names"),
    )
    numeric = list(records.select_dtypes("number").columns)
    ids = [name for name in numeric if name in not_data]
    return [names, *st.multiselect("Numbers that are not scores", numeric, ids, **remembered("left_out"))]


def _record_columns(
    records: pd.DataFrame, layout: str, remembered: Callable[[str], dict[str, Any]]
) -> list[Any]:
    names = list(records.columns)
    return [
        st.selectbox(role, names, names.index(likely), **remembered(f"{layout}.{role}"))
        for role, likely in zip(layouts.ROLES[layout], layouts.likely_columns(records, layout), strict=True)
    ]


def _case(
    records: pd.DataFrame, layout: str, columns: list[Any], lower_is_better: bool, treatment: str
) -> Case:
    if layout == layouts.WIDE:
        problem = layouts.from_wide(records, columns[0], columns[1:])
    else:
        problem = layouts.from_records(records, layout, columns)
    return layouts.prepared(problem, lower_is_better, treatment)


def _state_reading(form: UploadForm, records: pd.DataFrame, layout: str, columns: list[Any]) -> None:
    if layout == layouts.WIDE:
        scores = set(records.select_dtypes("number").columns) - set(columns)
        if unused := [str(name) for name in records if name not in scores]:
            form.preview.text(f"Not used as scores: {'; '.join(unused)}")
    else:
        roles = zip(layouts.ROLES[layout], columns, strict=True)
        form.preview.text(" ".join(f"{role}: column {name}." for role, name in roles))
