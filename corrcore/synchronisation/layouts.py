"""From users' files to a problem: a block matrix, a list of matched pairs, or sets of points."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import permutations

import numpy as np
import pandas as pd
from scipy import sparse

from corrcore.errors import InputError
from corrcore.files.headings import find_columns, has_names, unknown_columns, words_of
from corrcore.phrases import listed, quoted
from corrcore.synchronisation.problem import PairwiseMatches

ROLES = ("Object A", "Point in A", "Object B", "Point in B")
_OBJECT = re.compile(
    r"\b(obj(ect)?|image|img|im|photo|picture|frame|view|cam(era)?|shape|graph|set|file(name)?|scan|specimen"
    r"|subject)s?\b"
)
_POINT = re.compile(r"\b((key ?)?point|pt|kpt?|landmark|node|vertex|feat(ure)?)s?\b")
_LABEL = re.compile(r"\b(name|label|id|index|idx)\b")  # of a point, unless an object is mentioned
_SIDES = (
    {"a", "i", "0", "1", "first", "from", "source", "src", "left", "query", "this"},
    {"b", "j", "1", "2", "second", "to", "target", "tgt", "dst", "dest", "right", "train", "other", "its"},
)
_SCORES = ("score", "confidence", "conf", "weight", "similarity", "probability")


def from_matrix(matrix: sparse.csr_array, sizes: str, universe: int | None) -> PairwiseMatches:
    """`sizes` is one number, a list of them, or blank to have them guessed."""
    words = re.findall(r"[^\s,;\[\]()]+", sizes)
    for word in words:
        if not re.fullmatch(r"[0-9]{1,9}", word):
            raise InputError(
                f"Points per object must be whole numbers, such as 30 or 30, 28, 31; not {word!r}."
            )
    return PairwiseMatches(matrix, [int(word) for word in words] or likely_sizes(matrix), universe)


def likely_sizes(matrix: sparse.csr_array) -> list[int]:
    """Objects of equal size if that fits; otherwise each runs on until a point matches one of its own."""
    points = max(matrix.shape)
    entries = matrix.tocoo()
    real = (entries.row != entries.col) & (entries.data > 0)
    early, late = np.sort([entries.row[real], entries.col[real]], axis=0)
    latest_partner = np.full(points, -1)
    np.maximum.at(latest_partner, late, early)
    starts = [0]
    for point, partner in enumerate(latest_partner.tolist()):
        if partner >= starts[-1]:
            starts.append(point)
    if len(starts) == 1:
        raise InputError("The matrix holds no match between two different points.")
    size = points // len(starts)
    if size * len(starts) == points and (early // size != late // size).all():
        return [size] * len(starts)
    return np.diff([*starts, points]).tolist()


def likely_pair_columns(records: pd.DataFrame) -> list[Hashable]:
    """The column for each of `ROLES`, or None where the header does not say."""
    if records.shape[1] < len(ROLES):
        raise InputError(
            f"A list of pairs needs four columns (object, point, object, point), not {records.shape[1]}."
        )
    if not has_names(records.columns):
        return _pair_columns_by_content(records)
    objects, points = (
        _two_sides([name for name in names if name != likely_score_column(records)])
        for names in _objects_and_points(records.columns)
    )
    return [objects[0], points[0], objects[1], points[1]]


def likely_score_column(records: pd.DataFrame) -> Hashable:
    return find_columns(records.columns, {"score": _SCORES}, loosely=True).get("score")


def _words(name: Hashable) -> str:
    return re.sub(r"(?<=[a-z])(?=\d)", " ", words_of(name))


def _objects_and_points(names: Iterable[Hashable]) -> tuple[list[Hashable], list[Hashable]]:
    """The columns whose headings speak of objects, and those that speak of points, the plainest first."""
    words = {name: _words(name) for name in names if not _is_axis(name)}
    points = [name for name in words if _POINT.search(words[name])]
    objects = [name for name in words if _OBJECT.search(words[name]) and name not in points]
    labels = [name for name in words if _LABEL.search(words[name]) and name not in objects]
    return objects, points or labels


def _is_axis(name: Hashable) -> bool:
    return bool(re.fullmatch(r"(.* )?[xyz]", _words(name)))


def _two_sides(names: Sequence[Hashable]) -> tuple[Hashable, Hashable]:
    """Which of these columns is of the first object, and which of the second, as in image1 and image2."""
    words = {name: set(_words(name).split()) for name in names}
    fitting = [
        (one, other)
        for one, other in permutations(names, 2)
        if (words[one] - words[other]) & _SIDES[0] or words[one] < words[other]
        if (words[other] - words[one]) & _SIDES[1]
    ]
    return fitting[0] if len(fitting) == 1 else (None, None)


def _pair_columns_by_content(records: pd.DataFrame) -> list[Hashable]:
    """Objects are the two columns that never agree, and whose combination repeats most."""
    whole = [name for name, column in records.items() if column.dtype.kind != "f"]
    names = whole if len(whole) >= len(ROLES) else list(records.columns)
    names = (names[1:] if len(names) > len(ROLES) and records[names[0]].is_unique else names)[: len(ROLES)]

    def implausibility(order: tuple[int, ...]) -> tuple[bool, int]:
        first, second = (records[names[order[place]]].astype(str) for place in (0, 2))
        return bool((first == second).any()), (first + "\n" + second).nunique()

    order = min(((0, 1, 2, 3), (0, 2, 1, 3), (1, 0, 3, 2), (2, 0, 3, 1)), key=implausibility)
    return [names[place] for place in order]


def from_pairs(
    records: pd.DataFrame, columns: Sequence[Hashable], score: Hashable | None, universe: int | None
) -> PairwiseMatches:
    """One match per row. `columns` are those of `ROLES`; objects and points may have any names."""
    if unknown := [role for role, name in zip(ROLES, columns, strict=True) if name is None]:
        raise unknown_columns("The list of pairs", unknown, records.columns)
    used = [*columns, *([] if score is None else [score])]
    if len(set(used)) < len(used):
        raise InputError("Choose a different column for each of the objects, the points and the score.")
    _require_values(records, used)
    scores = np.ones(len(records)) if score is None else _numbers(records, [score]).to_numpy()[:, 0]
    if (scores < 0).any():
        raise InputError(f"Column {score} has a negative score in data row {np.argmax(scores < 0) + 1:,}.")
    objects, object_names = _coded(records[columns[0]], records[columns[2]])
    points, point_names = _coded(records[columns[1]], records[columns[3]])
    keys, ends = np.unique(objects * len(point_names) + points, return_inverse=True)
    # A match that is listed twice, or both ways, counts once.
    once = pd.Series(scores).groupby(list(np.sort(ends.reshape(2, -1), axis=0))).max()
    cells = tuple(once.index.get_level_values(level).to_numpy() for level in (0, 1))
    return PairwiseMatches(
        sparse.coo_array((once.to_numpy(), cells), shape=(len(keys),) * 2),
        np.bincount(keys // len(point_names)),
        universe,
        object_names=object_names,
        point_names=point_names[keys % len(point_names)],
    )


def likely_point_columns(
    records: pd.DataFrame, not_data: Mapping[Hashable, str], one_file: bool
) -> tuple[Hashable | None, Hashable | None, list[Hashable]]:
    """The column of objects (in a single file), the column of point names, and the coordinates."""
    names = list(records.columns)
    object_like, point_like = _objects_and_points(names)
    objects = None
    if one_file:
        objects = next(iter(object_like), None) if has_names(names) else names[0]
    rest = [name for name in names if name != objects]
    axes = sorted(filter(_is_axis, rest), key=lambda name: _words(name)[-1])
    ids = [name for name in (*point_like, *not_data) if name in rest and name not in (*axes, *object_like)]
    numeric = [name for name in records.select_dtypes("number") if name in rest and name not in object_like]
    if not axes and not ids and len(numeric) > 2 and _counts_points(records, numeric[0], objects):
        ids = numeric[:1]
    coordinates = axes if len(axes) > 1 else [name for name in numeric if name not in ids]
    return objects, next(iter(ids), None), coordinates


def point_sets(
    files: Sequence[tuple[str, pd.DataFrame]],
    objects: Hashable | None,
    names: Hashable | None,
    coordinates: Sequence[Hashable],
) -> list[tuple[Hashable, pd.DataFrame]]:
    """Each object's name and points, from a file per object or from one file with a column of objects."""
    if not coordinates:
        raise InputError("Choose at least one column of coordinates.")
    used = [name for name in (objects, names, *coordinates) if name is not None]
    if len(set(used)) < len(used):
        raise InputError("The columns of objects and of point names cannot be coordinates too, nor the same.")
    sets: list[tuple[Hashable, pd.DataFrame]] = []
    for file, records in files:
        try:
            _require_values(records, used)
            table = _numbers(records, coordinates)
        except InputError as error:
            raise InputError(f"{file}: {error}") from error
        table = table.reset_index(drop=True) if names is None else table.set_index(records[names])
        groups = (
            [(file, table)] if objects is None else table.groupby(records[objects].to_numpy(), sort=False)
        )
        sets += [(name, part.reset_index(drop=True) if names is None else part) for name, part in groups]
    if objects is not None and len(sets) == sum(len(records) for _, records in files):
        raise InputError(
            f"Column {objects} never repeats, so it names no objects. Or give a file per object."
        )
    return sets


def _counts_points(records: pd.DataFrame, name: Hashable, objects: Hashable | None) -> bool:
    """Whether a column holds small whole numbers that never repeat within an object."""
    keys = [name] if objects is None else [objects, name]
    column = records[name]
    return (
        column.dtype.kind == "i" and column.nunique() >= column.max() and not records.duplicated(keys).any()
    )


def _coded(first: pd.Series, second: pd.Series) -> tuple[np.ndarray, pd.Index]:
    both = pd.concat(
        [first, second] if first.dtype == second.dtype else [first.astype(str), second.astype(str)]
    )
    return pd.factorize(both if pd.api.types.is_numeric_dtype(both) else both.astype(str), sort=True)


def _require_values(records: pd.DataFrame, columns: Sequence[Hashable]) -> None:
    for name in columns:
        if name not in records:
            raise InputError(
                f"There is no column {quoted(name)}, only {listed(map(quoted, records), 20)}. "
                "All the files need the same columns."
            )
        if (missing := records[name].isna().to_numpy()).any():
            raise InputError(f"Column {name} has no value in data row {missing.argmax() + 1:,}.")


def _numbers(records: pd.DataFrame, columns: Sequence[Hashable]) -> pd.DataFrame:
    for name in columns:
        if not pd.api.types.is_numeric_dtype(records[name]):
            raise InputError(f"Column {name} must hold numbers.")
    return records[list(columns)].astype(float)
