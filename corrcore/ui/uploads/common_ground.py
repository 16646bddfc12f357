"""What the uploaded tables have in common, shown for the user to correct: columns and labels."""

import weakref
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

import pandas as pd
import streamlit as st

from corrcore.blocks.clues.shared import columns as comparing
from corrcore.blocks.naming import labelled, rows_with_common_labels
from corrcore.blocks.tables import column_named, label_text
from corrcore.files.reading import Reading
from corrcore.phrases import listed
from corrcore.ui.text import literal
from corrcore.ui.uploads.form import UploadForm
from corrcore.ui.uploads.preview import column_title
from corrcore.ui.widgets import show_table

Files = Sequence[Reading[pd.DataFrame]]
Found = TypeVar("Found")

_MOST_OPEN, _MOST_SHOWN, _EXAMPLES = 12, 30, 3


class CommonGround(NamedTuple):
    """What was found without the user's help."""

    pairs: dict[Hashable, Hashable]  # from the first table's columns to the others'
    counters: list[Hashable]  # columns that would be among them, but only number the rows
    headings: list[list[Hashable]]  # what each table can be compared by: its labels and its columns


def common_labels(form: UploadForm, files: Files) -> int:
    """How many labels every file has, or 0 if they are too few to be more than chance."""

    def count() -> int:
        tables = [labelled(file.content) for file in files]
        common = rows_with_common_labels(tables).shape[1]
        return common if 2 * common >= min(map(len, tables)) or common >= 30 else 0

    return _once(form.key("common_labels"), files, count)


def shared_columns(form: UploadForm, files: Files, *, as_labelled: bool) -> dict[Any, Any] | None:
    """The user's choice for `ShuffledBlocks`, which is None for as long as they leave it to the data."""
    found = _once(form.key(f"common_columns.{as_labelled}"), files, partial(_find, files, as_labelled))
    own, *rest = found.headings
    others = list(dict.fromkeys(name for headings in rest for name in headings))

    def kept(name: str) -> dict[str, Any]:
        return form.kept(name, found, *files)

    with st.expander("Shared columns", expanded=0 < len(found.pairs) <= _MOST_OPEN):
        pairs = {}
        if found.pairs:
            chosen = st.multiselect(
                "Found in both",
                list(found.pairs),
                list(found.pairs),
                lambda name: _pair_title(name, found.pairs[name]),
                help="Each counts as far as the data bear it out. Remove one that means different things.",
                placeholder="None",
                **kept("shared"),
            )
            pairs = {name: found.pairs[name] for name in chosen}
        explained = (
            "For a measurement that has another name in the other file, or for ids that can be trusted."
        )
        for name in st.multiselect(
            "Pair a column yourself",
            own,
            [],
            column_title,
            help=explained,
            placeholder="Choose",
            **kept("paired"),
        ):
            partner = st.selectbox(
                literal(f"{column_title(name)} is the same as"),
                others,
                others.index(name) if name in others else None,
                column_title,
                placeholder="Choose a column",
                **kept(f"partner.{own.index(name)}"),
            )
            pairs |= {} if partner is None else {name: partner}
    _show(form, files, pairs, [name for name in found.counters if name not in pairs])
    return None if pairs == found.pairs else pairs


def _find(files: Files, as_labelled: bool) -> CommonGround:
    first, *others = tables = [labelled(file.content) if as_labelled else file.content for file in files]
    found = [
        column
        for other in others[::-1]
        for column in comparing.shared_columns(first, other, comparing.candidate_names(first, other))
    ]
    return CommonGround(
        dict(column.names for column in found if not column.counts_rows),
        [column.names[0] for column in found if column.counts_rows],
        [[*filter(None, table.index.names), *table.columns] for table in tables],
    )


def _show(form: UploadForm, files: Files, pairs: dict[Any, Any], counters: list[Hashable]) -> None:
    if counters:
        form.preview.text(f"Not taken as shared, since it only numbers the rows: {listed(counters)}.")
    if not pairs:
        form.preview.text(
            "The files share no column, so rows can be matched only by how their values relate."
        )
        return
    shown = list(pairs.items())[:_MOST_SHOWN]
    cells = {
        file.name: [_examples(file.content, pair[place > 0]) for pair in shown]
        for place, file in enumerate(files)
    }
    more = f" (the first {len(shown)} of {len(pairs):,})" if len(shown) < len(pairs) else ""
    form.preview.text(f"The columns that the files share{more}. Correct them in the sidebar.")
    with form.preview:
        show_table(pd.DataFrame(cells))


def _examples(table: pd.DataFrame, name: Hashable) -> str | None:
    if (column := column_named(table, name)) is None:
        return None
    values = map(label_text, column.iloc[:100].dropna().unique()[:_EXAMPLES])
    return f"{column_title(name)}: {', '.join(value[:30] for value in values)}, …"


def _pair_title(name: Hashable, partner: Hashable) -> str:
    return " = ".join(dict.fromkeys(map(column_title, (name, partner))))


def _once(key: str, files: Files, find: Callable[[], Found]) -> Found:
    """`find()`, which is too slow for every rerun. The references are weak, so removed files are let go."""
    about = list(map(weakref.ref, files))
    if key not in st.session_state or st.session_state[key][0] != about:
        st.session_state[key] = about, find()
    found: Found = st.session_state[key][1]
    return found
