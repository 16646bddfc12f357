"""The files that one visitor has brought. They live in that visitor's session and nowhere else."""

import sys
from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass, field
from io import BytesIO
from itertools import count
from threading import BoundedSemaphore
from typing import Any

import numpy as np
import pandas as pd

from corrcore.errors import InputError
from corrcore.files import limits
from corrcore.files.reading import Diagnostics, Reading, ReadingError
from corrcore.running.family import Case
from corrcore.ui.state.workspace import UPLOAD, workspace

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
    replaces_namesakes: bool = False


@dataclass(eq=False)
class BuiltCase:
    """The problem that a page made of its files."""

    call: Any  # the function and the arguments that made it
    size: int
    case: Case | None  # None while there is no room for it


class UploadStore:
    def __init__(self) -> None:
        self.slots: dict[str, Slot] = {}
        self.cases: dict[str, BuiltCase] = {}  # by family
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
            staying = [
                file
                for file in slot.files
                if several and not (file.name == name and (file.error or slot.replaces_namesakes))
            ]
            leaving = [file for file in slot.files if file not in staying]
            if excess := self._excess(len(data), slot.family_name, leaving, new_files=1):
                slot.refusal = f"{name} was not taken: {excess}"
                return
            self._forget_case(slot.family_name)
            taken = {file.name for file in staying}
            names = (name if copy == 1 else f"{name} ({copy})" for copy in count(1))
            slot.files = [
                *staying,
                HeldFile(next(self._numbers), next(n for n in names if n not in taken), data),
            ]

    def remove(self, slot: Slot, file: HeldFile) -> None:
        slot.files = [other for other in slot.files if other is not file]
        slot.refusal = None
        self._forget_case(slot.family_name)
        for other in self.files():
            if other.wants_room:
                other.request = None

    def remove_all_but(self, kept: list[Slot]) -> None:
        for slot in self.slots.values():
            for file in slot.files if slot not in kept else ():
                self.remove(slot, file)
            slot.refusal = None

    def case(self, family_name: str, build: Callable[..., Case], arguments: tuple[Any, ...]) -> Case:
        """`build(*arguments)`, made again only when either changes. Raises InputError without room for it."""
        call, built = (getattr(build, "__code__", build), arguments), self.cases.get(family_name)
        if (
            built is None
            or not _same(built.call, call)
            or not (built.case or self._excess(built.size, family_name))
        ):
            self._forget_case(family_name)
            case = build(*arguments)
            counted: set[int] = set()
            _bytes_in([file.reading.content for file in self.files() if file.reading], counted)
            size = _bytes_in(case, counted)
            built = self.cases[family_name] = BuiltCase(
                call, size, None if self._excess(size, family_name) else case
            )
        if built.case is None:
            raise InputError(
                f"The problem made of these files takes {built.size / limits.MEGABYTE:,.0f} MB, and "
                f"{self._excess(built.size, family_name)}"
            )
        return built.case

    def read(
        self, slot: Slot, file: HeldFile, reader: Callable[..., Reading[Any]], options: dict[str, Any]
    ) -> None:
        """Bring the file's reading, or its error, up to date with its overrides."""
        request = (reader, frozenset((options | file.overrides).items()))
        if request == file.request:
            return
        self._forget_case(slot.family_name)
        file.reading, file.error, file.content_bytes, file.wants_room = None, None, 0, False
        source = BytesIO(file.data)
        source.name = file.name
        try:
            with _READERS:
                reading = reader(source, **options, **file.overrides)
            size = _bytes_in(reading.content, set())
            if excess := self._excess(size, slot.family_name):
                file.wants_room = True
                raise ReadingError(f"{file.name} was not read: {excess}", reading.diagnostics)
            file.reading, file.diagnostics, file.content_bytes = reading, reading.diagnostics, size
        except ReadingError as error:
            file.error, file.diagnostics = str(error), error.diagnostics
        file.request = request
        file.attempts += 1

    def _forget_case(self, family_name: str) -> None:
        """The page lets go of it too, or its memory would stay in use without being counted."""
        if (built := self.cases.pop(family_name, None)) and built.case:
            space = workspace(family_name)
            if space.own_data.get(UPLOAD) is built.case:
                space.own_data[UPLOAD] = None
            if space.data is built.case:
                space.use(None)

    def _excess(
        self, more_bytes: int, family_name: str, leaving: Collection[HeldFile] = (), *, new_files: int = 0
    ) -> str | None:
        """Why there is no room for more on this family's page, whose present case would make way."""
        files = [file for file in self.files() if file not in leaving]
        if len(files) + new_files > limits.VISITOR_FILES:
            return f"a visitor can keep {limits.VISITOR_FILES} files. Remove some first."
        held = sum(len(file.data) + file.content_bytes for file in files)
        held += sum(built.size for name, built in self.cases.items() if built.case and name != family_name)
        if held + more_bytes > limits.VISITOR_BYTES:
            return (
                "a visitor's files, their contents and the problems made of them can take "
                f"{limits.VISITOR_BYTES // limits.MEGABYTE} MB over all pages. Remove some first."
            )
        return None


def _same(old: Any, new: Any) -> bool:
    if old is new:
        return True
    if isinstance(old, dict) and isinstance(new, dict):
        return _same(list(old.items()), list(new.items()))
    if isinstance(old, list | tuple) and isinstance(new, list | tuple):
        return len(old) == len(new) and all(map(_same, old, new))
    return not any(getattr(value, "ndim", 0) for value in (old, new)) and bool(old == new)


def _bytes_in(value: Any, counted: set[int]) -> int:
    """The memory that a value holds, apart from the objects whose ids are `counted` already."""
    while isinstance(value, np.ndarray) and isinstance(value.base, np.ndarray):
        value = value.base
    if id(value) in counted or callable(value):
        return 0
    counted.add(id(value))
    if isinstance(value, pd.DataFrame | pd.Series | pd.Index):
        return int(np.sum(value.memory_usage(deep=True)))
    if isinstance(value, np.ndarray):
        return value.nbytes + (sum(map(sys.getsizeof, value.flat)) if value.dtype == object else 0)
    if isinstance(value, dict):
        parts: Any = value.values()
    else:
        parts = value if isinstance(value, list | tuple) else getattr(value, "__dict__", {}).values()
    return sys.getsizeof(value) + sum(_bytes_in(part, counted) for part in parts)
