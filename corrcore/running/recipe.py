"""Everything that reproduces a run, and its form in a link."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from corrcore.errors import InputError
from corrcore.running.family import Family, Preset
from corrcore.running.inspection import Item, Pin
from corrcore.running.options import Option, Options
from corrcore.running.results import Change

AUTOMATIC = "automatic"  # how a link spells None


@dataclass(frozen=True)
class Recipe:
    """An example (None for the user's own data), a method, and explicit values for all their settings."""

    example: str | None
    method: str
    settings: dict[str, Any] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    changes: tuple[Change, ...] = ()
    pins: tuple[Pin, ...] = ()  # added to the example's problem by its family's `pinning.pinned`

    @classmethod
    def of_preset(cls, family: Family, preset: Preset) -> Self:
        settings = family.example(preset.example).settings.create(preset.settings).values()
        options = family.method(preset.method).options.create(preset.options).values()
        return cls(preset.example, preset.method, settings, options)

    def to_query(self, family: Family) -> dict[str, str]:
        """Defaults are spelled out, so that a link keeps its meaning when a default changes."""
        declared = family.method(self.method).options.declared()
        options = {name: value for name, value in self.options.items() if not declared[name].python_only}
        query = {"example": self.example} if self.example else {}
        query |= {
            name: spell(value) for name, value in (self.settings | {"method": self.method} | options).items()
        }
        if self.changes:
            query["changes"] = ",".join(
                f"{after}:{name}:{spell(value)}" for after, name, value in self.changes
            )
        if self.pins and self.example:
            query["pins"] = ",".join(":".join(map(str, (*item, *partner))) for item, partner in self.pins)
        return query

    @classmethod
    def from_query(cls, family: Family, query: Mapping[str, str]) -> Self:
        """Names that mean nothing here are passed over: mail programs add their own."""
        example = family.example(query.get("example", family.presets[0].example))
        method = family.method(query.get("method", family.presets[0].method))
        listed = [change for change in query.get("changes", "").split(",") if change]
        return cls(
            example.name,
            method.name,
            read_values(example.settings, query),
            read_values(method.options, query),
            tuple(_read_change(method.options, change) for change in listed),
            tuple(_read_pin(pin) for pin in query.get("pins", "").split(",") if pin and family.pinning),
        )


def spell(value: Any) -> str:
    if value is None:
        return AUTOMATIC
    return str(value).lower() if isinstance(value, bool) else str(value)


def read_value(option: Option, text: str) -> Any:
    if option.kind is str and text in option.choices:
        return text
    try:
        value = option.kind(text) if option.kind in (int, float) else {"true": True, "false": False}[text]
    except (ValueError, KeyError):
        return option.checked(None if text == AUTOMATIC else text)
    return option.checked(value)


def read_values(options: type[Options], query: Mapping[str, str]) -> dict[str, Any]:
    given = {
        name: read_value(option, query[name])
        for name, option in options.declared().items()
        if name in query and not option.python_only
    }
    return options.create(given).values()


def _read_change(options: type[Options], text: str) -> Change:
    parts = text.split(":")
    option = options.declared().get(parts[1]) if len(parts) == 3 else None
    if option is None or not option.live or not parts[0].isdecimal() or len(parts[0]) > 10:
        raise InputError(f"{text!r} is not a mid-run change of the form step:option:value.")
    return Change(int(parts[0]), option.name, read_value(option, parts[2]))


def _read_pin(text: str) -> Pin:
    if not (parts := re.fullmatch(r"(\w{1,20}):(\d{1,9}):(\w{1,20}):(\d{1,9})", text, re.ASCII)):
        raise InputError(f"{text!r} is not a pin of the form kind:number:kind:number.")
    return Pin(Item(parts[1], int(parts[2])), Item(parts[3], int(parts[4])))
