"""Keeping the dear parts of a figure from one frame to the next."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

Value = TypeVar("Value")
MOST_KEPT = 8


def per_problem(compute: Callable[..., Value]) -> Callable[..., Value]:
    """Cache `compute(problem, *arguments)` only while the problem lives, so that uploads are freed."""
    kept: WeakKeyDictionary[object, dict[tuple[Hashable, ...], Value]] = WeakKeyDictionary()

    @wraps(compute)
    def remembered(problem: object, *arguments: Hashable) -> Value:
        values = kept.get(problem, {})
        if arguments not in values:
            recent = dict(list(values.items())[1 - MOST_KEPT :])
            values = kept[problem] = recent | {arguments: compute(problem, *arguments)}
        return values[arguments]

    return remembered
