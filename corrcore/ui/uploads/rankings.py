"""The Rankings page's upload: a wide table, rows of scores, or rows of pairwise preferences."""

from collections.abc import Hashable
from typing import Any

import pandas as pd
import streamlit as st

from corrcore.files.reading import Reading
from corrcore.rankings import layouts
from corrcore.rankings.preferences.roles import holds_places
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
    offered = (layouts.WIDE, layouts.ROWS, layouts.PAIRS)
    layout = st.selectbox(
        "Layout", offered, offered.index(layouts.likely_layout(records)), **form.kept("layout", reading)
    )
    if layout == layouts.WIDE:
        columns = _wide_columns(form, reading)
    else:
        likely = dict(zip(layouts.ROLES[layout], layouts.likely_columns(records, layout), strict=True))
        columns = list(form.assign_columns(reading, likely).values())
    lower_is_better, treatment = False, layouts.AS_GIVEN
    if layout != layouts.PAIRS:
        places = layout == layouts.ROWS and holds_places(columns[2])
        lower_is_better = st.checkbox(
            "Lower is better, as with 1st place", places, **form.kept("lower", reading, places)
        )
        treatments = (layouts.AS_GIVEN, layouts.TEST, layouts.BEND)
        explained = "Hidden scores give a known answer. Bending keeps each person's order and nothing else."
        treatment = st.radio("My scores", treatments, help=explained, **form.kept("treatment", reading))
    return form.case(_case, records, layout, columns, lower_is_better, treatment)


def _wide_columns(form: UploadForm, reading: Reading[pd.DataFrame]) -> list[Any]:
    """The column of names, or None, and then the columns to leave out."""
    records, not_data = reading.content, reading.diagnostics.not_data
    choices: list[Hashable] = [None, *records.columns]
    numeric = list(records.select_dtypes("number").columns)
    with st.expander("Columns"):
        names = st.selectbox(
            "People's names",
            choices,
            choices.index(layouts.likely_names(records, not_data)),
            lambda name: "(row numbers)" if name is None else str(name),
            **form.kept("names", reading),
        )
        ids = [name for name in numeric if name in not_data]
        left_out = st.multiselect(
            "Numbers that are not scores", numeric, ids, **form.kept("left_out", reading)
        )
    if unused := [str(name) for name in records if name not in numeric or name in (names, *left_out)]:
        form.preview.text(f"Not used as scores: {'; '.join(unused)}")
    return [names, *left_out]


def _case(
    records: pd.DataFrame, layout: str, columns: list[Any], lower_is_better: bool, treatment: str
) -> Case:
    if layout == layouts.WIDE:
        problem = layouts.from_wide(records, columns[0], columns[1:])
    else:
        problem = layouts.from_records(records, layout, columns)
    return layouts.prepared(problem, lower_is_better, treatment)
