"""The errors that corrcore raises on purpose."""

from collections.abc import Collection


class InputError(ValueError):
    """The data or an option cannot be used. The message names the cause, in words for the user.

    Examples
    --------
    >>> import corrcore as cc
    >>> try:
    ...     cc.example("blocks", "synthetic", rows=-1)
    ... except cc.InputError as error:
    ...     print(error)  # doctest: +ELLIPSIS
    rows must be a whole number from ..., not -1.
    """


class SolverError(RuntimeError):
    """A run ended before its first usable step, so there is no answer to return.

    A run that fails later raises nothing: its result has the status `failed` and its last good step.

    Examples
    --------
    >>> import corrcore as cc
    >>> from corrcore.running.family import Method
    >>> from corrcore.running.options import RunOptions
    >>> idle = Method("idle", "Does nothing.", RunOptions, lambda problem, options, rng: iter(()))
    >>> cc.Run(cc.example("blocks", "synthetic").problem, idle, {}).complete()
    Traceback (most recent call last):
    corrcore.errors.SolverError: idle gave no answer: it took no step.
    """


def check_known(name: object, known: Collection[str], noun: str) -> None:
    if not isinstance(name, str) or name not in known:
        raise InputError(f"There is no {noun} {name!r}. Choose from: {', '.join(known)}.")
