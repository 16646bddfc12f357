"""Where a page asks for files: the uploaders in the sidebar, and each file's preview in the main area."""

import io
from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st
from scipy import sparse
from streamlit.delta_generator import DeltaGenerator

from corrcore.arrays import Array
from corrcore.files import images, tables
from corrcore.files.reading import Reading
from corrcore.running.family import Case


class Desk:
    """Made on every full rerun, and used inside the sidebar.

    Each method that asks for files draws an uploader called `label`, remembers its files under `name`, and
    returns None or [] until there is one. After that it returns a `Reading`, with `.name`, `.content` and
    `.findings`, which stays the same object while the file and its overrides do. Leave its content
    unchanged. A file that cannot be read raises InputError, after its preview has been drawn.
    """

    def __init__(self, family_name: str, preview: DeltaGenerator) -> None:
        self.family_name = family_name
        self.preview = preview

    def key(self, name: str) -> str:
        """A widget key that no other page uses."""
        return f"{self.family_name}.upload.{name}"

    def table(self, label: str, name: str, *, help: str | None = None) -> Reading[pd.DataFrame] | None:
        """One file, as `read_table` reads it."""
        return next(iter(self._ask(label, name, tables.table_reading, False, help)), None)

    def tables(self, label: str, name: str, *, help: str | None = None) -> list[Reading[pd.DataFrame]]:
        """Several files, in the order in which they came."""
        return self._ask(label, name, tables.table_reading, True, help)

    def records(self, label: str, name: str, *, help: str | None = None) -> Reading[pd.DataFrame] | None:
        """One file, as `read_records` reads it: every column is kept."""
        return next(iter(self._ask(label, name, tables.records_reading, False, help)), None)

    def several_records(
        self, label: str, name: str, *, help: str | None = None
    ) -> list[Reading[pd.DataFrame]]:
        return self._ask(label, name, tables.records_reading, True, help)

    def sparse(self, label: str, name: str, *, help: str | None = None) -> Reading[sparse.csr_array] | None:
        """One file, as `read_sparse` reads it."""
        return next(iter(self._ask(label, name, tables.sparse_reading, False, help)), None)

    def image(
        self, label: str, name: str, *, longest_side: int | None = None, help: str | None = None
    ) -> Reading[Array] | None:
        """One image. Give `longest_side` for a clean photo; for a shuffled one use `scale_down` with its tile."""
        return next(
            iter(self._ask(label, name, images.image_reading, False, help, longest_side=longest_side)), None
        )

    def wants_shuffle(self, *, default: bool = False) -> bool:
        """Ask whether the data is clean and should be shuffled, which gives a known answer."""
        choices = ("Already shuffled: recover it", "Clean: shuffle it for me")
        chosen = st.radio(
            "My data is", choices, int(default), key=self.key("wants_shuffle"), persist_state="session"
        )
        return chosen == choices[1]

    def case(self, build: Callable[..., Case], *arguments: Any) -> Case:
        """`build(*arguments)`, and the very same Case for as long as both are unchanged.

        Readings, arrays and DataFrames count by identity, plain values by equality, and lists, tuples and
        dicts item by item. Pass everything that `build` depends on as an argument.
        """
        kept = st.session_state.get(self.key("_case"))
        call = (getattr(build, "__code__", build), arguments)
        if kept is None or not _same(kept[0], call):
            kept = st.session_state[self.key("_case")] = (call, build(*arguments))
        return kept[1]

    def _ask(
        self, label: str, name: str, read: Any, several: bool, help: str | None, **options: Any
    ) -> list[Any]:
        chosen: Any = st.file_uploader(label, accept_multiple_files=several, key=self.key(name), help=help)
        kept = st.session_state.setdefault(self.key(f"_{name}"), {})
        readings = []
        for file in chosen if several else [chosen] if chosen else []:
            key = (file.file_id, read, *options.values())
            if key not in kept:
                source: Any = io.BytesIO(file.getvalue())
                source.name = file.name
                kept[key] = read(source, **options)
            readings.append(kept[key])
        return readings


def _same(old: Any, new: Any) -> bool:
    if old is new:
        return True
    if isinstance(old, dict) and isinstance(new, dict):
        return _same(list(old.items()), list(new.items()))
    if isinstance(old, list | tuple) and isinstance(new, list | tuple):
        return len(old) == len(new) and all(map(_same, old, new))
    return not any(getattr(value, "ndim", 0) for value in (old, new)) and bool(old == new)
