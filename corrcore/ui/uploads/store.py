"""The files that one visitor has brought. They live in that visitor's session and nowhere else."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from io import BytesIO
from itertools import count
from threading import BoundedSemaphore
from typing import Any

import pandas as pd
import streamlit as st
from scipy import sparse

from corrcore.files import limits
from corrcore.files.reading import Diagnostics, Reading, ReadingError

# Reading takes several times a file's size for a moment, so a whole class cannot be let in at once.
_READERS = BoundedSemaphore(2)


@dataclass(eq=False)
class HeldFile:
    number: int  # unique in the session, for widget keys
    name: str
    data: bytes
    overrides: dict[str, Any] = field(default_factory=dict)
    reading: Reading[Any] | None = None
    error: str | None = None
    diagnostics: Diagnostics = field(default_factory=Diagnostics)
    attempts: int = 0
    request: Hashable = None  # what the reading or the error answers
    content_bytes: int = 0
    wants_room: bool = False  # the error is only that the visitor holds too much


@dataclass(eq=False)
class Slot:
    """What one uploader has been given."""

    family_name: str
    files: list[HeldFile] = field(default_factory=list)
    deliveries: int = 0
    refusal: str | None = None  # why the last file was not taken


class UploadStore:
    def __init__(self) -> None:
        self.slots: dict[str, Slot] = {}
        self.cases: dict[str, tuple[Any, Any]] = {}  # by family: how its case was built, and the case
        self._numbers = count()

    def slot(self, family_name: str, key: str) -> Slot:
        return self.slots.setdefault(key, Slot(family_name))

    def files(self) -> list[HeldFile]:
        return [file for slot in self.slots.values() for file in slot.files]

    def receive(self, slot: Slot, arrivals: list[tuple[str, bytes]], *, several: bool) -> None:
        slot.deliveries += 1
        slot.refusal = None
        for name, data in arrivals:
            # A corrected file takes the place of the one that could not be read.
            staying = [file for file in slot.files if several and not (file.name == name and file.error)]
            leaving = [file for file in slot.files if file not in staying]
            if excess := self._excess(len(data), leaving, new_files=1):
                slot.refusal = f"{name} was not taken: {excess}"
                return
            taken = {file.name for file in staying}
            names = (name if copy == 1 else f"{name} ({copy})" for copy in count(1))
            slot.files = [
                *staying,
                HeldFile(next(self._numbers), next(n for n in names if n not in taken), data),
            ]

    def remove(self, slot: Slot, file: HeldFile) -> None:
        slot.files = [other for other in slot.files if other is not file]
        slot.refusal = None
        self.cases.pop(slot.family_name, None)  # which would keep the content alive
        for other in self.files():
            if other.wants_room:
                other.request = None

    def remove_all_but(self, kept: Slot) -> None:
        for slot in self.slots.values():
            for file in slot.files if slot is not kept else ():
                self.remove(slot, file)
        kept.refusal = None

    def read(self, file: HeldFile, reader: Callable[..., Reading[Any]], options: dict[str, Any]) -> None:
        """Bring the file's reading, or its error, up to date with its overrides."""
        request = (reader, frozenset((options | file.overrides).items()))
        if request == file.request:
            return
        file.reading, file.error, file.content_bytes, file.wants_room = None, None, 0, False
        source = BytesIO(file.data)
        source.name = file.name
        try:
            with _READERS:
                reading = reader(source, **options, **file.overrides)
            size = _bytes_in(reading.content)
            if excess := self._excess(size, [], new_files=0):
                file.wants_room = True
                raise ReadingError(f"{file.name} was not read: {excess}", reading.diagnostics)
            file.reading, file.diagnostics, file.content_bytes = reading, reading.diagnostics, size
        except ReadingError as error:
            file.error, file.diagnostics = str(error), error.diagnostics
        file.request = request
        file.attempts += 1

    def _excess(self, more_bytes: int, leaving: list[HeldFile], *, new_files: int) -> str | None:
        files = [file for file in self.files() if file not in leaving]
        if len(files) + new_files > limits.VISITOR_FILES:
            return f"a visitor can keep {limits.VISITOR_FILES} files. Remove some first."
        if more_bytes + sum(len(file.data) + file.content_bytes for file in files) > limits.VISITOR_BYTES:
            most = limits.VISITOR_BYTES // limits.MEGABYTE
            return (
                f"a visitor's files and their contents can take {most} MB over all pages. Remove some first."
            )
        return None


def upload_store() -> UploadStore:
    if "uploads" not in st.session_state:
        st.session_state["uploads"] = UploadStore()
    return st.session_state["uploads"]


def _bytes_in(content: Any) -> int:
    if isinstance(content, pd.DataFrame):
        return int(content.memory_usage(deep=True).sum())
    if sparse.issparse(content):
        return content.data.nbytes + content.indices.nbytes + content.indptr.nbytes
    return content.nbytes
