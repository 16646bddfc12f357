"""The numbers of every step, by column."""

import math
from array import array
from collections.abc import Mapping

import numpy as np
import pandas as pd

from corrcore.arrays import Array
from corrcore.running.steps import Step


class History:
    """Packed columns, because the live view asks for the table several times a second."""

    def __init__(self) -> None:
        self._columns = {name: array("d") for name in ("iteration", "seconds", "objective")}

    def add(self, step: Step, metrics: Mapping[str, float]) -> None:
        row = {"iteration": step.iteration, "seconds": step.seconds, "objective": step.objective}
        row |= {**step.values, **metrics}
        length = len(self._columns["iteration"])
        for name in row:
            if name not in self._columns:
                self._columns[name] = array("d", [math.nan]) * length
        for name, column in self._columns.items():
            column.append(row.get(name, math.nan))

    def replace_last(self, step: Step, metrics: Mapping[str, float]) -> None:
        for column in self._columns.values():
            column.pop()
        self.add(step, metrics)

    def since(self, row: int) -> dict[str, Array]:
        """Every column from that row on."""
        return {name: np.array(column[row:]) for name, column in self._columns.items()}

    def overwrite(self, rows: Mapping[str, Array]) -> None:
        """End with these rows, which `since` gave for another history of the same run."""
        first, count = int(rows["iteration"][0]) - 1, len(rows["iteration"])
        for name in [*self._columns, *(name for name in rows if name not in self._columns)]:
            column = self._columns.setdefault(name, array("d", [math.nan]) * first)
            column[first:] = array("d", rows[name].tobytes() if name in rows else [math.nan] * count)

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                name: np.array(column, dtype=np.int64 if name == "iteration" else float)
                for name, column in self._columns.items()
            }
        )
