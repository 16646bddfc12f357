"""What a reader can be told, and what it hands back."""

import re
import warnings
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Generic, Self, TypeVar

from corrcore.errors import InputError, check_known
from corrcore.phrases import listed, quoted

Content = TypeVar("Content")


@dataclass(frozen=True)
class Overrides:
    """Choices that replace detection. None means "detect it"."""

    sheet: str | int | None = None  # a sheet or a variable, by name or by position from 0
    encoding: str | None = None
    separator: str | None = None  # one character; " " stands for any run of blanks
    decimal: str | None = None  # "." or ","
    skip_rows: int | None = None  # rows above the header, or above the data where there is no header
    header: bool | None = None
    labels: Hashable | None = None  # the column of row labels, by name or position from 0; False for none
    keep: Sequence[Hashable] = ()  # columns that are data although they look like ids
    text: Sequence[Hashable] = ()  # columns that are text although they look like numbers
    drop: Sequence[Hashable] = ()  # columns to leave out
    missing: Sequence[str | float] = ()  # further values that mean "missing", such as -999

    @classmethod
    def create(cls, choices: Mapping[str, Any]) -> Self:
        for name in choices:
            check_known(name, [option.name for option in fields(cls)], "reading option")
        lists: dict[str, Any] = {
            name: (value,) if isinstance(value, str | int | float) else tuple(value)
            for name in ("keep", "text", "drop", "missing")
            if (value := choices.get(name)) is not None
        }
        return cls(**{name: value for name, value in choices.items() if value is not None} | lists)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {self.decimal!r}.")
        if self.separator not in (None, "::") and not re.fullmatch(r'[^"\r\n]', str(self.separator)):
            raise InputError(f"separator must be one character, such as ';', not {self.separator!r}.")
        if self.header is not None and not isinstance(self.header, bool):
            raise InputError(f"header must be True or False, not {self.header!r}. See also skip_rows.")
        if self.skip_rows is not None and (not isinstance(self.skip_rows, int) or self.skip_rows < 0):
            raise InputError(f"skip_rows must be a whole number from 0 up, not {self.skip_rows!r}.")


@dataclass
class Diagnostics:
    """How a file was read. It is filled in along the way, so it also tells how far a failed reading got."""

    format: str = ""
    sheets: tuple[str, ...] = ()  # the sheets or variables on offer
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    skip_rows: int | None = None
    header: bool | None = None
    columns: tuple[Hashable, ...] = ()  # all that the file has
    labels: Hashable | None = None  # the column that became the index
    missing: int = 0
    # Columns of ids, dates or text, each with the reason. A table drops them; records keep them.
    not_data: dict[Hashable, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)  # sentences for the user
    doubts: list[str] = field(default_factory=list)  # the notices that would mislead if they went unseen
    first_lines: str = ""  # of a text file

    def doubt(self, sentence: str) -> None:
        self.notices.append(sentence)
        self.doubts.append(sentence)


@dataclass(frozen=True, eq=False)
class Reading(Generic[Content]):
    """A file's content, with its name and how it was read. Readings compare by identity."""

    name: str
    content: Content
    diagnostics: Diagnostics

    def content_with_warnings(self) -> Content:
        """For callers who see no preview: the content, and a ReadingWarning for each doubt."""
        for doubt in self.diagnostics.doubts:
            warnings.warn(f"{self.name}: {doubt}", ReadingWarning, stacklevel=3)
        return self.content


class ReadingError(InputError):
    """A file cannot be read. `diagnostics` holds what had been detected by then."""

    def __init__(self, message: str, diagnostics: Diagnostics | None = None) -> None:
        super().__init__(message)
        self.diagnostics = diagnostics or Diagnostics()


class ReadingWarning(UserWarning):
    """A file was read, but with a guess or an omission that the caller should know about."""


def choose_sheet(choice: str | int, diagnostics: Diagnostics) -> str:
    """The sheet or variable that was asked for, by name or by position."""
    if choice in diagnostics.sheets:
        return str(choice)
    if isinstance(choice, int) and 0 <= choice < len(diagnostics.sheets):
        return diagnostics.sheets[choice]
    inside = [name for name in diagnostics.sheets if name.startswith(str(choice))]
    raise InputError(
        f"there is no sheet or matrix {quoted(choice)}. "
        f"Choose from: {listed(inside or diagnostics.sheets, 12)}."
    )
