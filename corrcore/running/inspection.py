"""Looking at one match, and correcting it: what a problem tells the page that does both."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from corrcore.arrays import Array


class Item(NamedTuple):
    """A row, tile, point or track, as `drawing.marks` names it in figures."""

    kind: str  # letters and digits, such as "row0" or "tile"; links hold it, so it never changes
    number: int  # from 0


class Pin(NamedTuple):
    """A match that the user has vouched for."""

    item: Item
    partner: Item

    def contradicts(self, other: "Pin") -> bool:
        same_question = self.item == other.item and self.partner.kind == other.partner.kind
        return same_question or self.partner == other.partner


@dataclass(frozen=True, eq=False)
class Card:
    """One item as the user sees it. All text is plain: the page escapes it."""

    item: Item
    label: str
    confidence: float | None = None  # that this candidate is the partner
    values: Mapping[str, str] = field(default_factory=dict)  # a few of its cells, by column
    picture: Array | None = None  # grey or RGB, from 0 to 1
    notes: tuple[str, ...] = ()  # such as the weight of each clue


@dataclass(frozen=True, eq=False)
class Inspection:
    """An item beside its partner and the runners-up. Choosing one makes `Pin(subject.item, its item)`."""

    subject: Card
    partner_kind: str
    partner: Card | None  # None where the answer gives it no partner
    runners_up: tuple[Card, ...] = ()


@dataclass(frozen=True)
class Pinning:
    """How a problem takes corrections."""

    # (problem, pins) to a problem in which they hold, and overrule what it knew. Raises InputError.
    pinned: Callable[[Any, Sequence[Pin]], Any]
    # (problem, kind) to the label of every item of that kind, by number. Users search them.
    labels: Callable[[Any, str], Sequence[str]]
    # (result) to the match whose answer would help most, or None where the answer is sure.
    question: Callable[[Any], Inspection | None]


def in_force(pins: Sequence[Pin]) -> tuple[Pin, ...]:
    """The pins that no later one overrules."""
    return tuple(pin for place, pin in enumerate(pins) if not any(map(pin.contradicts, pins[place + 1 :])))
