"""What a method receives and what it yields."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar

R = TypeVar("R", covariant=True)


class Problem(ABC, Generic[R]):
    """Input that was validated when it was made. Solvers trust it and never change it.

    `R` is the type of its result, which is how editors know what `solve` returns.
    """

    family_name: ClassVar[str]  # the folder whose family.py lists this problem's methods
    warnings: tuple[str, ...] = ()  # about the data itself, so they reach every result

    @abstractmethod
    def arguments(self) -> dict[str, Any]:
        """Keyword arguments that make this problem again, labels included.

        Saved runs store them, so they hold only arrays, sparse matrices, DataFrames, Series,
        plain values, and lists or string-keyed dicts of those.
        """

    @abstractmethod
    def describe(self) -> str:
        """Its size in a few words, such as "2 blocks of 100 rows, 80% observed"."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.describe()}>"


@dataclass(frozen=True, kw_only=True, eq=False)
class Step:
    """The state after one iteration, with the answer that a stop at this point returns.

    A method never writes to an array that it has yielded. Each problem adds its own fields, of the
    types that `Problem.arguments` allows; saved runs store them by name.
    """

    objective: float
    values: Mapping[str, float] = field(default_factory=dict)  # the method's own history columns
    stage: str = ""  # what the method is doing, in a few words
    converged: bool = False  # ends the run
    explanation: str = ""  # what the method chose, and why
    warnings: tuple[str, ...] = ()  # all that hold for this step's answer
    iteration: int = 0  # set by the driver, from 1
    seconds: float = 0.0  # set by the driver

    @property
    def nbytes(self) -> int:
        return sum(_bytes_in(getattr(self, item.name)) for item in dataclasses.fields(self))


def _bytes_in(value: Any) -> int:
    if isinstance(value, tuple | list):
        return sum(map(_bytes_in, value))
    if isinstance(value, Mapping):
        return sum(map(_bytes_in, value.values()))
    if hasattr(value, "nnz"):  # a sparse matrix: a value and up to two indices per entry
        return int(value.nnz) * 16
    return int(getattr(value, "nbytes", 0))
