"""Keeping the dear parts of a figure from one frame to the next."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

Value = TypeVar("Value")
MOST_KEPT = 8


def per_problem(compute: Callable[..., Value]) -> Callable[..., Value]:
    """Cache `compute(problem, *arguments)` only while the problem lives, so that uploads are freed.

    Neither the arguments nor the value may refer to the problem, or it would never be freed.
    """
    kept: WeakKeyDictionary[object, dict[Hashable, tuple[Value, object]]] = WeakKeyDictionary()

    @wraps(compute)
    def cached(problem: object, *arguments: object) -> Value:
        values, key = kept.get(problem, {}), tuple(map(_key, arguments))
        if key not in values:
            recent = dict(list(values.items())[1 - MOST_KEPT :])
            # The arguments are kept too, so that no other object takes the id of one.
            values = kept[problem] = recent | {key: (compute(problem, *arguments), arguments)}
        return values[key][0]

    return cached


def _key(argument: object) -> Hashable:
    """A truth holds arrays, so it is known by its identity."""
    return argument if isinstance(argument, int | float) or type(argument) is tuple else id(argument)
