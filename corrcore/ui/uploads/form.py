"""Where a page asks for files: the uploaders in the sidebar, and each file's preview in the main area."""

import zlib
from collections.abc import Callable, Collection, Hashable, Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd
import streamlit as st
from scipy.sparse import csr_array

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.files.headings import require_columns
from corrcore.files.images import image_reading
from corrcore.files.reading import Reading
from corrcore.files.tables import mixed_reading, records_reading, sparse_reading
from corrcore.phrases import counted
from corrcore.running.family import Case
from corrcore.ui.internals import release_upload
from corrcore.ui.state.visitors import state_of
from corrcore.ui.text import code_span, literal
from corrcore.ui.uploads.preview import column_title, show_preview, summary
from corrcore.ui.uploads.store import HeldFile, Slot, UploadStore

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

_SIDEBAR_NOTICE = 110  # characters; the preview has the whole of it


class UploadForm:
    """Made on every full rerun, and used inside the sidebar.

    Each method that asks for files draws an uploader called `label`, remembers its files under `name`, and
    returns None or [] until there is one. After that it returns a `Reading`, with `.name`, `.content` and
    `.diagnostics`, which stays the same object while the file and its overrides do. Leave its content
    unchanged. A file that cannot be read raises InputError, after its preview has been drawn.
    """

    def __init__(self, family_name: str, preview: "DeltaGenerator") -> None:
        self.family_name = family_name
        self.preview = preview
        self._store = state_of(UploadStore)

    def key(self, name: str) -> str:
        """A widget key that no other page uses."""
        return f"{self.family_name}.upload.{name}"

    def kept(self, name: str, *about: object) -> dict[str, Any]:
        """Keywords for a widget whose value outlasts a visit to another page.

        A choice `about` some files, or about other choices, starts from its default again when they change.
        A Reading counts by its name and its columns, and anything else by its `repr`.
        """
        facts = [
            (fact.name, list(getattr(fact.content, "columns", fact.content.shape)))
            if isinstance(fact, Reading)
            else fact
            for fact in about
        ]
        suffix = f".{zlib.crc32(repr(facts).encode())}" if about else ""
        return {"key": self.key(name + suffix), "persist_state": "session"}

    def assign_columns(
        self,
        reading: Reading[pd.DataFrame],
        likely: Mapping[str, Hashable | None],
        *,
        optional: Collection[str] = (),
        title: str = "Columns",
    ) -> dict[str, Hashable]:
        """Let the user say which column has which role, starting from the `likely` one, or None, for each.

        Returns the roles that have a column, and states them in the preview. While a role that is not
        `optional` has none, the choices stand open and an InputError lists the file's columns.
        """
        names = list(reading.content.columns)
        unknown = any(name is None and role not in optional for role, name in likely.items())
        chosen = {}
        with st.expander(title, expanded=unknown):
            for role, guess in likely.items():
                offered = [None, *names] if role in optional else names
                chosen[role] = st.selectbox(
                    role,
                    offered,
                    offered.index(guess) if guess in offered else None,
                    lambda name: "(none)" if name is None else column_title(name),
                    placeholder="Choose a column",
                    **self.kept(f"column.{title}.{role}", reading, list(likely)),
                )
        roles = require_columns(
            names, dict.fromkeys(likely, ()), reading.name, optional=optional, given=chosen
        )
        self.preview.text(" ".join(f"{role}: column {name}." for role, name in roles.items()))
        return roles

    def mixed_tables(self, label: str, name: str, *, help: str | None = None) -> list[Reading[pd.DataFrame]]:
        """Several files, as `read_mixed` reads them: text, dates and ids stay beside the numbers."""
        return self._ask(label, name, help, mixed_reading, several=True)

    def records(self, label: str, name: str, *, help: str | None = None) -> Reading[pd.DataFrame] | None:
        """One file, as `read_records` reads it: every column is kept."""
        return _only(self._ask(label, name, help, records_reading))

    def several_records(
        self, label: str, name: str, *, help: str | None = None
    ) -> list[Reading[pd.DataFrame]]:
        return self._ask(label, name, help, records_reading, several=True)

    def sparse(self, label: str, name: str, *, help: str | None = None) -> Reading[csr_array] | None:
        """One file, as `read_sparse` reads it."""
        return _only(self._ask(label, name, help, sparse_reading))

    def image(
        self, label: str, name: str, *, longest_side: int | None = None, help: str | None = None
    ) -> Reading[Array] | None:
        """One image. Give `longest_side` for a clean photo, but `scale_down` a shuffled one by its tile."""
        return _only(self._ask(label, name, help, image_reading, longest_side=longest_side))

    def raw_files(self, label: str, name: str) -> dict[str, bytes]:
        """Several files by name, unread. A newer one takes the place of its namesake."""
        key = self.key(name)
        slot = self._store.slot(self.family_name, key)
        slot.replaces_namesakes = True
        self._uploader(label, key, None, slot, several=True)
        for file in slot.files:
            self._list(file, key, slot, counted(len(file.data), "byte"))
        self._show_refusal(key, slot)
        return {file.name: file.data for file in slot.files}

    def wants_shuffle(self, *, default: bool = False) -> bool:
        """Ask whether the data is clean and should be shuffled, which gives a known answer."""
        choices = ("Already shuffled: recover it", "Clean: shuffle it for me")
        return st.radio("My data is", choices, int(default), **self.kept("wants_shuffle")) == choices[1]

    def case(self, build: Callable[..., Case], *arguments: Any) -> Case:
        """`build(*arguments)`, and the very same Case for as long as both are unchanged.

        Readings, arrays and DataFrames count by identity, plain values by equality, and lists, tuples and
        dicts item by item. Pass everything that `build` depends on as an argument.
        """
        try:
            return self._store.case(self.family_name, build, arguments)
        except InputError:
            if self.family_name in self._store.cases:  # it was built, but there is no room
                own = [slot for slot in self._store.slots.values() if slot.family_name == self.family_name]
                self._offer_room(self.key("clear"), own)
            raise

    def _ask(
        self,
        label: str,
        name: str,
        help: str | None,
        reader: Callable[..., Reading[Any]],
        *,
        several: bool = False,
        **options: Any,
    ) -> list[Reading[Any]]:
        key, image = self.key(name), reader is image_reading
        slot = self._store.slot(self.family_name, key)
        self._uploader(label, key, help, slot, several)
        for file in slot.files:
            with st.spinner("Reading the file"):
                self._store.read(slot, file, reader, options)
            self._list(file, key, slot, summary(file))
            with self.preview:
                show_preview(file, key, image=image, with_text=reader in (mixed_reading, records_reading))
        if not image:
            self._paste_box(key, slot, several)
        self._show_refusal(key, slot)
        for file in slot.files:
            if file.error:
                raise InputError(file.error)
        return [file.reading for file in slot.files if file.reading is not None]

    def _show_refusal(self, key: str, slot: Slot) -> None:
        if slot.refusal:
            st.warning(literal(slot.refusal))
        if slot.refusal or any(file.wants_room for file in slot.files):
            self._offer_room(f"{key}.clear", [slot])

    def _offer_room(self, key: str, kept: list[Slot]) -> None:
        if len(self._store.files()) > sum(len(slot.files) for slot in kept):
            st.button("Remove all my other files", key=key, on_click=self._store.remove_all_but, args=(kept,))

    def _uploader(self, label: str, key: str, help: str | None, slot: Slot, several: bool) -> None:
        """The widget forgets its files when it leaves the screen, so it hands them over and starts afresh."""
        widget = f"{key}.after{slot.deliveries}" if slot.deliveries else key

        def take() -> None:
            chosen = st.session_state[widget] or []
            files = chosen if isinstance(chosen, list) else [chosen]
            self._store.receive(slot, [(file.name, file.getvalue()) for file in files], several=several)
            for file in files:
                release_upload(file.file_id)

        st.file_uploader(label, accept_multiple_files=several, key=widget, help=help, on_change=take)

    def _paste_box(self, key: str, slot: Slot, several: bool) -> None:
        widget = f"{key}.pasted{slot.deliveries}"

        def take() -> None:
            if (text := st.session_state[widget]).strip():
                arrival = ("Pasted cells", text.encode(errors="replace"))
                self._store.receive(slot, [arrival], several=several)

        with st.expander("Or paste cells", type="compact"), st.form(f"{widget}.form", border=False):
            st.text_area("Cells copied from a spreadsheet", key=widget)
            st.form_submit_button("Use these cells", key=f"{widget}.use", on_click=take)

    def _list(self, file: HeldFile, key: str, slot: Slot, size: str) -> None:
        with st.container(horizontal=True, vertical_alignment="center", gap="small", wrap=False):
            st.caption(f"{code_span(file.name)}  \n{size}", width="stretch")
            st.button(
                "Remove",
                key=f"{key}.{file.number}.remove",
                on_click=self._store.remove,
                args=(slot, file),
                type="tertiary",
            )
        for notice in file.diagnostics.doubts if file.reading else ():
            short = notice if len(notice) <= _SIDEBAR_NOTICE else f"{notice[:_SIDEBAR_NOTICE]}…"
            st.caption(f":orange[:material/warning:] {literal(short)}")


def _only(readings: list[Reading[Any]]) -> Reading[Any] | None:
    return readings[0] if readings else None
