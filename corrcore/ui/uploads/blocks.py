"""The Matrices page's upload: a file per table, one file with column groups, or files of scores."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from corrcore.blocks import layouts
from corrcore.blocks.examples.shuffling import shuffle_tables
from corrcore.blocks.naming import labelled, rows_with_common_labels
from corrcore.blocks.pair_lists import known_pairs
from corrcore.blocks.problem import ShuffledBlocks
from corrcore.errors import InputError
from corrcore.files.headings import find_columns, has_names
from corrcore.files.reading import Reading
from corrcore.running.family import Case
from corrcore.ui.uploads.common_ground import Files, common_labels, shared_columns
from corrcore.ui.uploads.form import UploadForm
from corrcore.ui.uploads.preview import column_title

TABLES, SCORES = "Tables", "Rows of person, item, score"
MOST_GROUPS = 8
SCORE_HEADINGS = {
    "Person": ("person", "user", "customer", "respondent", "rater", "participant", "subject", "student"),
    "Item": ("item", "movie", "film", "product", "book", "song", "game", "isbn", "title"),
    "Score": ("score", "rating", "stars", "grade", "points", "value"),
}

Places = list[list[int]]  # of columns: those of each group, or each file's person, item and score


def upload(form: UploadForm) -> Case | None:
    scores = st.selectbox("My files hold", (TABLES, SCORES), **form.kept("layout")) == SCORES
    if scores:
        files = form.several_records("Scores", "scores", help="One file per platform. Ids need not agree.")
    else:
        explained = "Two or more files of numbers, text or dates; or one file whose columns you then group."
        files = form.mixed_tables("Tables", "tables", help=explained)
    clean = form.wants_shuffle()
    if not files:
        return None
    if len(files) == 1 and scores:
        st.caption("Add a file from a second platform.")
        return None

    groups = _column_groups(form, files[0]) if len(files) == 1 else None
    files = files if groups else _in_order(form, files)
    roles = [_score_columns(form, file) for file in files] if scores else None
    compared = not groups and not scores
    if clean:
        return _ask_how_to_shuffle(form, files, groups, roles)
    claimed = compared and _wants_labels_checked(form, files)
    shared = shared_columns(form, files, as_labelled=claimed) if compared else None
    with st.expander("Known pairs (optional)"):
        explained = "A line per pair and a column per table, holding labels, names or row numbers from 0."
        pairs = form.records("Pairs that you are sure of", "pairs", help=explained)
    return form.case(_already_shuffled, files, groups, roles, pairs, shared, claimed)


def _in_order(form: UploadForm, files: Files) -> list[Reading[pd.DataFrame]]:
    names = [file.name for file in files]
    first = st.selectbox(
        "Keep the order of", range(len(files)), 0, names.__getitem__, **form.kept("first", names)
    )
    return [files[first], *files[:first], *files[first + 1 :]]


def _column_groups(form: UploadForm, file: Reading[pd.DataFrame]) -> Places:
    names = list(map(column_title, file.content.columns))
    if len(names) < 2:
        raise InputError(f"{file.name} has only one column beside its labels. Add a second file.")
    st.caption("Add another file, or split this one's columns into parts.")
    count = st.number_input("Parts", 2, min(len(names), MOST_GROUPS), 2, **form.kept("count", file))
    with st.expander("Columns of each part", expanded=len(names) <= 12):
        return [
            st.multiselect(
                f"Part {place + 1}",
                range(len(names)),
                even.tolist(),
                names.__getitem__,
                **form.kept(f"group{place}", count, file),
            )
            for place, even in enumerate(np.array_split(np.arange(len(names)), count))
        ]


def _score_columns(form: UploadForm, file: Reading[pd.DataFrame]) -> list[int]:
    names = list(file.content.columns)
    if len(names) < 3:
        raise InputError(f"{file.name} needs three columns, for person, item and score.")
    found = find_columns(names, SCORE_HEADINGS, loosely=True)
    spare = [name for name in names if name not in found.values()]
    # Position decides only without a header, or where a single column is left for the last role.
    rest = iter(spare if not has_names(names) or (len(found), len(spare)) == (2, 1) else ())
    likely = {role: found[role] if role in found else next(rest, None) for role in SCORE_HEADINGS}
    roles = form.assign_columns(file, likely, title=f"Columns of {file.name}")
    return [names.index(name) for name in roles.values()]


def _wants_labels_checked(form: UploadForm, files: Files) -> bool:
    common = common_labels(form, files)
    return common > 0 and st.checkbox(
        f"Check the {common:,} shared labels for mix-ups",
        help="Rows with the same label are taken as claimed partners, and the other columns test that.",
        **form.kept("claimed", *files),
    )


def _ask_how_to_shuffle(form: UploadForm, files: Files, groups: Places | None, roles: Places | None) -> Case:
    common = 0 if groups or roles else common_labels(form, files)
    if common or roles:
        form.preview.text(
            "The rows whose label is in every file are kept, and the labels give the true answer."
        )
    elif not groups:
        form.preview.text("The files share no labels, so their present order is taken as the true answer.")
    how: dict[str, Any] = {
        "shuffled": st.slider("Share of rows to shuffle", 0.0, 1.0, 1.0, **form.kept("shuffled")),
        "observed": 1 - st.slider("Share of entries to hide", 0.0, 0.9, 0.0, **form.kept("missing")),
        "known": st.number_input("Known pairs to give away", 0, 10**6, 0, **form.kept("known")),
        "seed": st.number_input("Seed of the shuffle", 0, 10**6, 0, **form.kept("seed")),
    }
    if common and st.checkbox("Leave the labels behind, as in a sample mix-up", **form.kept("mix_up")):
        how["labels"] = "claimed"
    if not groups and not roles:
        how["shared"] = shared_columns(form, files, as_labelled=common > 0)
    return form.case(_shuffled_for_me, files, groups, roles, common > 0, how)


def _tables(files: Files, groups: Places | None, roles: Places | None, clean: bool) -> list[pd.DataFrame]:
    if groups:
        return layouts.column_groups(files[0].content, groups, aligned=clean)
    if not roles:
        return [file.content for file in files]
    tables = [
        layouts.scores_table(file.content, file.name, own) for file, own in zip(files, roles, strict=True)
    ]
    for table, file in zip(tables, files, strict=True):
        table.attrs["name"] = file.name
    return tables


def _shuffled_for_me(
    files: Files, groups: Places | None, roles: Places | None, by_label: bool, how: dict[str, Any]
) -> Case:
    tables = _tables(files, groups, roles, clean=True)
    if by_label or roles:
        tables = list(map(labelled, tables))
        rows = rows_with_common_labels(tables)
        if not rows.size:
            raise InputError("The files have no person in common, so they cannot be clean.")
        tables = [table.iloc[own] for table, own in zip(tables, rows, strict=True)]
    return shuffle_tables(tables, **how)


def _already_shuffled(
    files: Files,
    groups: Places | None,
    roles: Places | None,
    pairs: Reading[pd.DataFrame] | None,
    shared: dict[Any, Any] | None,
    claimed: bool,
) -> Case:
    tables = _tables(files, groups, roles, clean=False)
    tables = list(map(labelled, tables)) if claimed else tables
    known = known_pairs(pairs.content, tables) if pairs else None
    return Case(ShuffledBlocks(tables, known, shared=shared, labels="claimed" if claimed else "ignore"))
