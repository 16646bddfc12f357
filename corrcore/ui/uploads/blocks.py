"""The Matrices page's upload: a file per block, one file with column groups, or files of scores."""

import zlib
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from corrcore.blocks import layouts
from corrcore.blocks.examples.shuffling import shuffle_tables
from corrcore.blocks.problem import ShuffledBlocks
from corrcore.errors import InputError
from corrcore.files.reading import Reading
from corrcore.running.family import Case
from corrcore.ui.uploads.form import UploadForm

TABLES, SCORES = "Tables", "Rows of person, item, score"
MOST_GROUPS = 8

Files = list[Reading[pd.DataFrame]]


def upload(form: UploadForm) -> Case | None:
    layout = st.selectbox("My files hold", (TABLES, SCORES), **_kept(form, "layout"))
    if layout == TABLES:
        explained = "One file per block, or a single file whose columns you then group."
        files = form.tables("Tables", "tables", help=explained)
    else:
        files = form.several_records("Scores", "scores", help="One file per platform. Ids need not agree.")
    clean = form.wants_shuffle()
    if not files:
        return None
    if len(files) == 1 and layout == SCORES:
        st.caption("Add a file from a second platform.")
        return None

    groups = _column_groups(form, files[0]) if len(files) == 1 else None
    if len(files) > 1:
        names = [file.name for file in files]
        first = st.selectbox(
            "Block 0, which sets the order",
            range(len(files)),
            0,
            names.__getitem__,
            **_kept(form, "first", names),
        )
        files = [files[first], *files[:first], *files[first + 1 :]]
        form.preview.text("; ".join(f"Block {place}: {file.name}" for place, file in enumerate(files)))
    roles = _score_columns(form, files[0]) if layout == SCORES else None
    if clean:
        shuffled = st.slider("Share of rows to shuffle", 0.0, 1.0, 1.0, **_kept(form, "shuffled"))
        missing = st.slider("Share of entries to hide", 0.0, 0.9, 0.0, **_kept(form, "missing"))
        seed = st.number_input("Seed of the shuffle", 0, 10**6, 0, **_kept(form, "seed"))
        return form.case(_shuffled_for_me, files, groups, roles, shuffled, missing, seed)
    with st.expander("Known pairs (optional)"):
        explained = "A line per pair and a column per block, holding labels or row numbers from 0."
        pairs = form.records("Pairs that you are sure of", "pairs", help=explained)
    return form.case(_already_shuffled, files, groups, roles, pairs)


def _kept(form: UploadForm, name: str, about: object = None) -> dict[str, Any]:
    """Widget arguments. A choice `about` certain files is forgotten when they change."""
    suffix = "" if about is None else f".{zlib.crc32(repr(about).encode())}"
    return {"key": form.key(name + suffix), "persist_state": "session"}


def _column_groups(form: UploadForm, file: Reading[pd.DataFrame]) -> list[list[int]]:
    names = [str(name) for name in file.content.columns]
    if len(names) < 2:
        raise InputError(f"{file.name} has only one column of numbers. Add a second file.")
    st.caption("Add another file, or group this one's columns into blocks.")
    count = st.number_input("Blocks", 2, min(len(names), MOST_GROUPS), 2, **_kept(form, "count", names))
    with st.expander("Column groups", expanded=len(names) <= 12):
        return [
            st.multiselect(
                f"Block {place}",
                range(len(names)),
                even.tolist(),
                names.__getitem__,
                **_kept(form, f"group{place}", (count, names)),
            )
            for place, even in enumerate(np.array_split(np.arange(len(names)), count))
        ]


def _score_columns(form: UploadForm, file: Reading[pd.DataFrame]) -> list[int]:
    names = [str(name) for name in file.content.columns]
    if len(names) < 3:
        raise InputError(f"{file.name} needs three columns, for person, item and score.")
    with st.expander("Columns, the same in every file"):
        roles = [
            st.selectbox(role, range(len(names)), place, names.__getitem__, **_kept(form, role, names))
            for place, role in enumerate(("Person", "Item", "Score"))
        ]
    form.preview.text(
        "Person: column {}. Item: column {}. Score: column {}.".format(*(names[at] for at in roles))
    )
    return roles


def _tables(files: Files, groups: list[list[int]] | None, roles: list[int] | None, clean: bool) -> list[Any]:
    if groups is not None:
        return layouts.column_groups(files[0].content, groups, aligned=clean)
    if roles is not None:
        return [layouts.scores_table(file.content, file.name, roles) for file in files]
    return [file.content for file in files]


def _shuffled_for_me(
    files: Files,
    groups: list[list[int]] | None,
    roles: list[int] | None,
    shuffled: float,
    missing: float,
    seed: int,
) -> Case:
    tables = layouts.lined_up(_tables(files, groups, roles, clean=True), by_label=roles is not None)
    return shuffle_tables(tables, shuffled=shuffled, observed=1 - missing, seed=seed)


def _already_shuffled(
    files: Files, groups: list[list[int]] | None, roles: list[int] | None, pairs: Reading[pd.DataFrame] | None
) -> Case:
    tables = _tables(files, groups, roles, clean=False)
    return Case(ShuffledBlocks(tables, layouts.pairs_from_records(pairs.content, tables) if pairs else None))
