"""What a reader can be told, and what it hands back."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Generic, Self, TypeVar

from corrcore.errors import InputError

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
    missing: Sequence[str | float] = ()  # further values that mean "missing", such as -999

    @classmethod
    def create(cls, choices: Mapping[str, Any]) -> Self:
        known = [option.name for option in fields(cls)]
        for name in choices.keys() - set(known):
            raise InputError(f"There is no reading option {name!r}. Choose from: {', '.join(known)}.")
        return cls(**choices)


@dataclass
class Findings:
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
    findings: Findings


class ReadingError(InputError):
    """A file cannot be read. `findings` holds what had been detected by then."""

    def __init__(self, message: str, findings: Findings | None = None) -> None:
        super().__init__(message)
        self.findings = findings or Findings()


class ReadingWarning(UserWarning):
    """A file was read, but with a guess or an omission that the caller should know about."""
