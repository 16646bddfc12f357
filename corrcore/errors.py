"""The errors that corrcore raises on purpose."""


class InputError(ValueError):
    """The data or an option cannot be used. The message names the cause, in words for the user."""


class SolverError(RuntimeError):
    """A run ended before its first usable step, so there is no answer to return."""
