"""How much of `time_limit` is left. The driver keeps the clock; long steps and closing work may ask it."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_deadline = ContextVar("deadline", default=math.inf)


def seconds_left() -> float:
    """Infinite in a run with no limit, and negative once the limit has passed."""
    return _deadline.get() - time.perf_counter()


@contextmanager
def allowing(seconds: float) -> Iterator[None]:
    """A run inside another run's step gets no more time than that one has."""
    token = _deadline.set(min(_deadline.get(), time.perf_counter() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)
