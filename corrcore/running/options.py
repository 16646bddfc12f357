"""Options are declared once; widgets, links, validation, sweep axes and the reference derive from that."""

import dataclasses
import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from corrcore.errors import InputError


@dataclass(frozen=True)
class Option:
    """One setting of a method, an example or a figure."""

    name: str
    default: Any
    help: str
    kind: type
    symbol: str = ""
    low: float = -math.inf
    high: float = math.inf
    log: bool = False
    choices: tuple[str, ...] = ()
    live: bool = False
    advanced: bool = False
    nullable: bool = False  # whether None is allowed
    usual: tuple[float, float] | None = None  # the range that tuning searches and a sweep opens on

    @property
    def label(self) -> str:
        """Symbol and meaning, such as "ε, how soft the matching is"."""
        return f"{self.symbol or self.name.replace('_', ' ').capitalize()}, {self.help}"

    @property
    def python_only(self) -> bool:
        """Whether it takes something, such as an array, that no widget or link can hold."""
        return self.kind is object

    def checked(self, value: Any) -> Any:
        """`value` as this option's own type, or an InputError that says what is allowed."""
        if self.python_only or (value is None and self.nullable):
            return value
        if self.kind is str:
            if isinstance(value, str) and value in self.choices:
                return value
            raise InputError(f"{self.name} must be one of {', '.join(self.choices)}, not {value!r}.")
        if self.kind is bool:
            if isinstance(value, bool | np.bool_):
                return bool(value)
            raise InputError(f"{self.name} must be True or False, not {value!r}.")
        is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if is_number and self.low <= value <= self.high and (self.kind is float or value == int(value)):
            return self.kind(value)
        noun = "a whole number" if self.kind is int else "a number"
        raise InputError(f"{self.name} must be {noun} from {self.low:,} to {self.high:,}, not {value!r}.")


def option(default: Any, help: str, *, kind: type | None = None, **details: Any) -> Any:
    """Declare a field of an `Options` dataclass.

    Parameters
    ----------
    default
        None means "chosen automatically".
    help : str
        A short phrase that follows the symbol or name in a label.
    kind : type, optional
        Needed where the default is None.
    **details
        The other fields of `Option`. Numbers need `low` and `high`. `live` options may be changed
        between two steps; `advanced` ones are folded away in the app.

    Returns
    -------
    dataclasses.Field
        The field, with its declaration.

    Examples
    --------
    >>> @dataclass
    ... class Mine(RunOptions):
    ...     power: int = option(2, "the moment to compare", low=1, high=4)
    >>> Mine.declared()["power"].label
    'Power, the moment to compare'
    """
    details.setdefault("nullable", default is None)
    declared = Option("", default, help, kind or type(default), **details)
    return dataclasses.field(default=default, metadata={"option": declared})


@dataclass
class Options:
    """A set of declared options with their current values."""

    @classmethod
    def declared(cls) -> dict[str, Option]:
        return {
            field.name: dataclasses.replace(field.metadata["option"], name=field.name)
            for field in dataclasses.fields(cls)
        }

    @classmethod
    def checked(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        declared = cls.declared()
        for name in values:
            if name not in declared:
                known = ", ".join(declared) or "none"
                raise InputError(f"There is no option {name!r} here. The options are: {known}.")
        return {name: declared[name].checked(value) for name, value in values.items()}

    @classmethod
    def create(cls, values: Mapping[str, Any]) -> Self:
        """The defaults, overridden by `values` once they are checked."""
        return cls(**cls.checked(values))

    def values(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}


def iteration_limit(default: int) -> Any:
    """Declare `max_iterations` with a method's own default."""
    return option(default, "the most steps to take", low=1, high=10**9, log=True, advanced=True)


def seconds_limit(default: float | None) -> Any:
    """Declare `time_limit` with a method's own default."""
    return option(
        default, "the most seconds to run", kind=float, low=0, high=10**7, advanced=True, nullable=True
    )


def random_seed(default: int = 0, help: str = "which random data to draw") -> Any:
    """Declare a seed. Examples call theirs `data_seed`, since `seed` belongs to the method."""
    return option(default, help, low=0, high=2**53 - 1, advanced=True)


@dataclass
class RunOptions(Options):
    """What every method takes. The driver alone acts on these.

    Parameters
    ----------
    seed : int
        Which random start to use.
    max_iterations : int
        The most steps to take.
    time_limit : float, optional
        The most seconds to run.

    Examples
    --------
    >>> RunOptions.create({"seed": 3}).values()
    {'seed': 3, 'max_iterations': 10000, 'time_limit': None}
    """

    seed: int = random_seed(help="which random start to use")
    max_iterations: int = iteration_limit(10_000)
    time_limit: float | None = seconds_limit(None)
