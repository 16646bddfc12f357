"""The Multi-matching page's upload: a block matrix, a list of matched pairs, or sets of points."""

from collections.abc import Callable, Collection, Hashable
from typing import Any

import pandas as pd
import streamlit as st

from corrcore.files.reading import Reading
from corrcore.phrases import listed
from corrcore.running.family import Case
from corrcore.synchronisation import layouts
from corrcore.synchronisation.checks import MOST_POINTS
from corrcore.synchronisation.examples import shuffling
from corrcore.synchronisation.problem import PairwiseMatches
from corrcore.ui.uploads.form import UploadForm

SCORE, NAME = "Score, higher is surer", "Point's name"
DIFFERENCES = {
    "rotate": "Position, size and rotation",
    "centre": "Position and size",
    "none": "Nothing, as with descriptors",
}


def upload(form: UploadForm) -> Case | None:
    forms = {"A block matrix": _matrix, "A list of matched pairs": _pairs, "Sets of points": _points}
    return forms[st.radio("I have", list(forms), **form.kept("layout"))](form)


def _matrix(form: UploadForm) -> Case | None:
    explained = "A row and a column for each point, object after object. Non-zero entries are matches."
    if (reading := form.sparse("Block matrix", "matrix", help=explained)) is None:
        return None
    sizes = st.text_input(
        "Points per object", placeholder="guess; or 30; or 30, 28, 31", **form.kept("sizes")
    )
    case = _matches(form, layouts.from_matrix, reading.content, sizes)
    if not sizes.strip():
        counts = listed(case.problem.sizes, 20)
        form.preview.text(f"Points per object, guessed from the empty diagonal blocks: {counts}. Check them.")
    return case


def _pairs(form: UploadForm) -> Case | None:
    explained = "A row for each match: object, point, other object, its point, and perhaps a score."
    if (reading := form.records("Matched pairs", "pairs", help=explained)) is None:
        return None
    likely = dict(zip(layouts.ROLES, layouts.likely_pair_columns(reading.content), strict=True))
    roles = form.assign_columns(
        reading, likely | {SCORE: layouts.likely_score_column(reading.content)}, optional=[SCORE]
    )
    _note_unused(form, reading, roles.values())
    columns = [roles[role] for role in layouts.ROLES]
    return _matches(form, layouts.from_pairs, reading.content, columns, roles.get(SCORE))


def _points(form: UploadForm) -> Case | None:
    explained = (
        "A row for each point. Give a file per object, or one file with a column that names the object."
    )
    if not (readings := form.several_records("Points", "points", help=explained)):
        return None
    first, one_file = readings[0], len(readings) == 1
    objects, names, coordinates = layouts.likely_point_columns(
        first.content, first.diagnostics.not_data, one_file
    )
    roles = form.assign_columns(
        first, ({"Object": objects} if one_file else {}) | {NAME: names}, optional=[NAME]
    )
    objects, names = roles.get("Object"), roles.get(NAME)
    numeric = [name for name in first.content.select_dtypes("number") if name not in roles.values()]
    likely = [name for name in coordinates if name in numeric]
    chosen = st.multiselect("Coordinates", numeric, likely, **form.kept("axes", first, roles))
    form.preview.text(f"Coordinates: {listed(chosen, 12)}.")
    _note_unused(form, first, [*roles.values(), *chosen])
    alignment = st.selectbox(
        "The sets differ by",
        list(DIFFERENCES),
        0 if len(chosen) in (2, 3) else 2,
        DIFFERENCES.__getitem__,
        **form.kept("alignment", first),
    )
    universe, clean = _universe(form), form.wants_shuffle()
    if clean:
        st.caption("Points of the same name, or else in the same row, are taken to be the same point.")
    files = [(reading.name, reading.content) for reading in readings]
    return form.case(_points_case, files, (objects, names, chosen), universe, alignment, clean)


def _points_case(files: list[Any], columns: Any, universe: int | None, alignment: str, clean: bool) -> Case:
    return shuffling.point_sets_case(layouts.point_sets(files, *columns), universe, alignment, clean)


def _matches(form: UploadForm, read: Callable[..., PairwiseMatches], *arguments: Any) -> Case:
    universe, shuffled = _universe(form), None
    if form.wants_shuffle():
        shuffled = st.slider("σ, the share of matches to shuffle", 0.0, 1.0, 0.4, 0.05, **form.kept("share"))
    return form.case(_matches_case, read, (*arguments, universe), shuffled)


def _matches_case(read: Callable[..., PairwiseMatches], arguments: Any, shuffled: float | None) -> Case:
    problem = read(*arguments)
    return Case(problem) if shuffled is None else shuffling.spoil_matches(problem, shuffled)


def _universe(form: UploadForm) -> int | None:
    label = "Distinct points in all"
    return st.number_input(label, 1, MOST_POINTS, None, placeholder="estimate it", **form.kept("universe"))


def _note_unused(form: UploadForm, reading: Reading[pd.DataFrame], used: Collection[Hashable]) -> None:
    if unused := [name for name in reading.content if name not in used]:
        form.preview.text(f"Not used: {listed(unused, 12)}.")
