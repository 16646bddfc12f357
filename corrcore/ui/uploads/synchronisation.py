"""The Multi-matching page's upload: a block matrix, a list of matched pairs, or sets of points."""

import zlib
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from corrcore.files.reading import Reading
from corrcore.running.family import Case
from corrcore.synchronisation import layouts
from corrcore.synchronisation.checks import MOST_POINTS
from corrcore.synchronisation.examples import shuffling
from corrcore.synchronisation.problem import PairwiseMatches
from corrcore.ui.uploads.form import UploadForm

DIFFERENCES = {
    "rotate": "Position, size and rotation",
    "centre": "Position and size",
    "none": "Nothing, as with descriptors",
}


def upload(form: UploadForm) -> Case | None:
    forms = {"A block matrix": _matrix, "A list of matched pairs": _pairs, "Sets of points": _points}
    return forms[st.radio("I have", list(forms), **_kept(form, "layout"))](form)


def _matrix(form: UploadForm) -> Case | None:
    explained = "A row and a column for each point, object after object. Non-zero entries are matches."
    if (reading := form.sparse("Block matrix", "matrix", help=explained)) is None:
        return None
    sizes = st.text_input(
        "Points per object", placeholder="guess; or 30; or 30, 28, 31", **_kept(form, "sizes")
    )
    case = _matches(form, layouts.from_matrix, reading.content, sizes)
    if not sizes.strip():
        counts = case.problem.sizes
        listed = ", ".join(map(str, counts[:20])) + ", …" * (len(counts) > 20)
        form.preview.text(f"Points per object, guessed from the empty diagonal blocks: {listed}. Check them.")
    return case


def _pairs(form: UploadForm) -> Case | None:
    explained = "A row for each match: object, point, other object, its point, and perhaps a score."
    if (reading := form.records("Matched pairs", "pairs", help=explained)) is None:
        return None
    likely = layouts.likely_pair_columns(reading.content)
    with st.expander("Columns"):
        columns = [_column(form, reading, *pick) for pick in zip(layouts.ROLES, likely, strict=True)]
        score = _column(form, reading, "Score, higher is surer", None, optional=True)
    _state_columns(form, reading, {**dict(zip(layouts.ROLES, columns, strict=True)), "Score": score})
    return _matches(form, layouts.from_pairs, reading.content, columns, score)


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
    with st.expander("Columns"):
        objects = _column(form, first, "Object", objects) if one_file else None
        names = _column(form, first, "Point's name", names, optional=True)
        numeric = list(first.content.select_dtypes("number").columns)
        likely = [name for name in coordinates if name in numeric]
        chosen = st.multiselect("Coordinates", numeric, likely, **_kept(form, f"axes.{one_file}", first))
    _state_columns(form, first, {"Object": objects, "Point's name": names}, chosen)
    alignment = st.selectbox(
        "The sets differ by",
        list(DIFFERENCES),
        0 if len(chosen) in (2, 3) else 2,
        DIFFERENCES.__getitem__,
        **_kept(form, "alignment", first),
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
        shuffled = st.slider(
            "σ, the share of matches to shuffle", 0.0, 1.0, 0.4, 0.05, **_kept(form, "share")
        )
    return form.case(_matches_case, read, (*arguments, universe), shuffled)


def _matches_case(read: Callable[..., PairwiseMatches], arguments: Any, shuffled: float | None) -> Case:
    problem = read(*arguments)
    return Case(problem) if shuffled is None else shuffling.spoil_matches(problem, shuffled)


def _universe(form: UploadForm) -> int | None:
    label = "Distinct points in all"
    return st.number_input(label, 1, MOST_POINTS, None, placeholder="estimate it", **_kept(form, "universe"))


def _column(
    form: UploadForm, reading: Reading[pd.DataFrame], role: str, likely: Hashable, *, optional: bool = False
) -> Any:
    names = [*([None] if optional else []), *reading.content.columns]
    return st.selectbox(
        role,
        names,
        names.index(likely),
        lambda name: "(none)" if name is None else str(name),
        **_kept(form, role, reading),
    )


def _state_columns(
    form: UploadForm,
    reading: Reading[pd.DataFrame],
    roles: dict[str, Hashable],
    coordinates: Sequence[Hashable] = (),
) -> None:
    parts = [f"{role}: column {name}." for role, name in roles.items() if name is not None]
    unused = [name for name in reading.content if name not in (*roles.values(), *coordinates)]
    for title, names in (("Coordinates", coordinates), ("Not used", unused)):
        if names:
            parts.append(f"{title}: {', '.join(map(str, names[:12]))}{', …' * (len(names) > 12)}.")
    form.preview.text(" ".join(parts))


def _kept(form: UploadForm, name: str, reading: Reading[pd.DataFrame] | None = None) -> dict[str, Any]:
    """A widget's memory. One that belongs to a file lets another file have its own guess."""
    if reading is not None:
        name += f".{zlib.crc32(repr((reading.name, list(reading.content.columns))).encode())}"
    return {"key": form.key(name), "persist_state": "session"}
