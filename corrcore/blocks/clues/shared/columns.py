"""Which columns of two tables may be the same measurement, and their values in a comparable form."""

import re
from collections.abc import Hashable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from corrcore.arrays import Array, labels_of
from corrcore.blocks.tables import column_named, label_text

PROBES = 40  # distinct values of a column that are looked for in the other table
FEWEST_COUNTED = 10
_DATE = re.compile(
    r"\d{1,4}[-/. ](\d{1,2}|[A-Za-z]{3,9})[-/. ]\d{2,4}\b.*|[A-Za-z]{3,9}\.? \d{1,2},? \d{4}\b.*"
)


class SharedColumn(NamedTuple):
    """One measurement in both tables: floats with NaN for a gap, or tidied text with "" for one."""

    names: tuple[Hashable, Hashable]
    values: tuple[Array, Array]
    kind: str  # "numbers", "dates" (as days) or "text"

    @property
    def title(self) -> str:
        return " = ".join(dict.fromkeys(map(str, self.names)))

    @property
    def counts_rows(self) -> bool:
        """Whether it merely numbers the rows, so that any two tables would have its values in common."""
        return self.kind == "numbers" and all(map(_counts, self.values))

    def partners(self) -> Array:
        """For a column that counts rows, the row with the same number."""
        return pd.Index(self.values[1]).get_indexer(pd.Index(self.values[0]))


def _counts(values: Array) -> bool:
    return len(values) >= FEWEST_COUNTED and bool((np.diff(np.sort(values)) == 1).all())


def candidate_names(first: pd.DataFrame, second: pd.DataFrame) -> dict[Hashable, Hashable]:
    """Columns with the same name, whatever its case and punctuation, and then those with the same values."""
    own, others = (_by_plain_name(table) for table in (first, second))
    found = {name: others[plain] for plain, name in own.items() if plain in others}
    rest = (
        table.loc[:, ~table.columns.duplicated(keep=False) & ~table.columns.isin(list(taken))]
        for table, taken in ((first, found), (second, found.values()))
    )
    return found | dict(_with_common_values(*rest))


def _by_plain_name(table: pd.DataFrame) -> dict[str, Hashable]:
    if labels_of(table)[1] is None:
        return {}
    plain = [re.sub(r"[\s_]+", "", str(name)).casefold() for name in table.columns]
    plain = plain if len(set(plain)) == len(plain) else list(map(str, table.columns))
    repeated = pd.Index(plain).duplicated(keep=False)
    return {key: name for key, name, twice in zip(plain, table.columns, repeated, strict=True) if not twice}


def _with_common_values(first: pd.DataFrame, second: pd.DataFrame) -> Iterator[tuple[Hashable, Hashable]]:
    """Columns of mostly different values, most of which are in one column of the other table."""
    probes = {
        name: np.unique(_hashes(cells))[:PROBES]
        for name, cells in _cells(first.iloc[:: 1 + len(first) // 1000])
        if _is_telling(cells)
    }
    if not probes:
        return
    names, sizes, taken = list(probes), np.array([len(found) for found in probes.values()]), set()
    stacked, owners = np.concatenate(list(probes.values())), np.repeat(np.arange(len(probes)), sizes)
    for name, cells in _cells(second):
        if len(hashes := np.sort(_hashes(cells))):
            hits = hashes[np.searchsorted(hashes, stacked).clip(max=len(hashes) - 1)] == stacked
            shares = np.bincount(owners, hits) / sizes
            best = int(shares.argmax())
            if shares[best] >= 0.5 * min(1, len(second) / len(first)) + 2 / sizes[best] and best not in taken:
                taken.add(best)
                yield names[best], name


def _cells(table: pd.DataFrame) -> Iterator[tuple[Hashable, Array]]:
    """Each column's values without its gaps: floats, or else text."""
    numeric = np.array([dtype.kind in "iufb" for dtype in table.dtypes], bool)
    numbers = table.loc[:, numeric].to_numpy(float, na_value=np.nan)
    for name, values in zip(table.columns[numeric], numbers.T, strict=True):
        yield name, values[~np.isnan(values)]
    for name, column in table.loc[:, ~numeric].items():
        yield name, column.dropna().astype(str).to_numpy(object)


def _hashes(cells: Array) -> Array:
    return pd.util.hash_array(cells, categorize=False)


def _is_telling(cells: Array) -> bool:
    """Not if it is rounded so coarsely that an unrelated column could have most of its values too."""
    distinct = np.unique(cells)
    if len(distinct) < max(FEWEST_COUNTED, len(cells) / 2):
        return False
    return cells.dtype == object or np.mean(np.diff(distinct) < 1.5 * np.diff(distinct).min()) < 0.4


def shared_columns(
    first: pd.DataFrame, second: pd.DataFrame, names: Mapping[Any, Hashable]
) -> list[SharedColumn]:
    """Those of `names` that both tables have, and that have values in both."""
    found = []
    for pair in names.items():
        own, other = map(column_named, (first, second), pair)
        if own is not None and other is not None and own.count() and other.count():
            found.append(SharedColumn(pair, *_comparable(own, other)))
    return found


def _comparable(*sides: pd.Series) -> tuple[tuple[Array, Array], str]:
    if all(map(holds_dates, sides)):
        readings = [[as_days(side, day_first) for day_first in (False, True)] for side in sides]
        # 01/02/2024 is read in the way that gives the tables most dates in common.
        options = [(own, other) for own in readings[0] for other in readings[1]]
        return max(options, key=lambda pair: len(np.intersect1d(*pair))), "dates"
    own, other = (_as_numbers(side) for side in sides)
    if own is not None and other is not None and any(side.dtype.kind in "iufb" for side in sides):
        return (own, other), "numbers"
    return (_as_text(sides[0]), _as_text(sides[1])), "text"


def holds_dates(column: pd.Series) -> bool:
    if column.dtype.kind != "O":
        return column.dtype.kind == "M"
    cells = column.dropna().iloc[:200].astype(str)
    return bool(np.mean([bool(_DATE.fullmatch(cell.strip())) for cell in cells]) > 0.8) and bool(
        np.isfinite(as_days(cells)).mean() > 0.8
    )


def as_days(column: pd.Series, day_first: bool = False) -> Array:
    """Days since 1970, or NaN where a cell is no date. Dates that begin with the year are never turned."""
    codes, distinct = pd.factorize(column)
    if column.dtype.kind == "M":
        dates = pd.Series(pd.to_datetime(distinct, utc=True))
    else:
        cells = pd.Series(distinct, dtype=object).astype(str).str.strip()
        dates = pd.to_datetime(cells, errors="coerce", utc=True, format="ISO8601").dt.as_unit("s")
        rest = dates.isna() & ~cells.str.match(r"\d{4}-")
        loose = pd.to_datetime(cells[rest], errors="coerce", utc=True, format="mixed", dayfirst=day_first)
        dates[rest] = loose.dt.as_unit("s")
    days = (dates - pd.Timestamp(0, unit="s", tz="UTC")) / pd.Timedelta(days=1)
    return np.append(days.to_numpy(float, na_value=np.nan), np.nan)[codes]


def _as_numbers(column: pd.Series) -> Array | None:
    if column.dtype.kind in "mM":
        return None
    cells = column.astype(object) if column.dtype.kind == "O" else column
    numbers = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
    usable = np.isfinite(numbers)
    exact = np.abs(numbers[usable]).max(initial=0) < 2**53 or column.dtype.kind == "f"
    return np.where(usable, numbers, np.nan) if exact and usable.sum() >= 0.9 * column.count() else None


def _as_text(column: pd.Series) -> Array:
    """Without case, accents and punctuation, none of which tells one thing from another."""
    codes, distinct = pd.factorize(column)
    typed = pd.Series(list(map(label_text, distinct)), dtype=object)
    folded = typed.str.normalize("NFKD").str.casefold().str.replace(r"[\u0300-\u036f'’]", "", regex=True)
    tidied = folded.str.replace(r"[\s,.;:/_()\"]+|(?<=\w)-(?=\w)", " ", regex=True).str.strip()
    return np.append(tidied.to_numpy(object), "")[codes]
