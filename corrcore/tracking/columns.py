"""Which column of a table of boxes is which. Names decide; only a table without any is read by position."""

from collections.abc import Hashable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from corrcore.arrays import Array, checked_array
from corrcore.errors import InputError
from corrcore.files.headings import find_columns, has_names, require_columns
from corrcore.phrases import quoted

Roles: TypeAlias = Mapping[str, Hashable | None]  # each role's column

BOX = ("left", "top", "width", "height")
BOX_FORMS = (BOX, ("left", "top", "right", "bottom"), ("centre x", "centre y", "width", "height"))
DETECTION_ROLES = ("frame", "score", "class")  # beside those of the box
TRACK_ROLES = ("frame", "id", "flag", "class")
OPTIONAL = ("score", "flag", "class")


def _of_a_box(*names: str) -> tuple[str, ...]:
    return tuple(f"{prefix} {name}" for name in names for prefix in ("bb", "bbox", "box", ""))


_SCORES = ("score", "conf", "confidence", "probability", "prob", "detection score", "det score")
HEADINGS = {
    "frame": ("frame", "frame id", "frame number", "frame no", "frame num", "frame index", "frame idx", "t"),
    "id": ("track id", "tracker id", "object id", "target id", "person id", "identity", "track", "id"),
    "left": _of_a_box("left", "x min", "min x", "x left", "xtl", "x0", "x1"),
    "top": _of_a_box("top", "y min", "min y", "y top", "ytl", "y0", "y1"),
    "right": _of_a_box("right", "x max", "max x", "x right", "xbr", "x2", "x1"),
    "bottom": _of_a_box("bottom", "y max", "max y", "y bottom", "ybr", "y2", "y1"),
    "centre x": _of_a_box("x center", "x centre", "center x", "centre x", "centroid x", "x mid", "cx", "xc"),
    "centre y": _of_a_box("y center", "y centre", "center y", "centre y", "centroid y", "y mid", "cy", "yc"),
    "width": _of_a_box("width", "w"),
    "height": _of_a_box("height", "h"),
    "score": _SCORES,
    "flag": ("flag", "consider", "considered", "not ignored", "valid", "active", "mark", *_SCORES),
    "class": ("class", "class name", "class id", "cls", "category", "category id", "label"),
}
HEADINGS["frame"] += ("image id", "time", "timestamp")


def likely_roles(table: pd.DataFrame, roles: tuple[str, ...], given: Roles | None = None) -> Roles:
    """The column, or None, for each of `roles` and for the four numbers of the likeliest form of box."""
    given = given or {}
    if has_names(table.columns):
        free = [name for name in table.columns if name not in given.values()]
        wanted = {*roles, *(role for form in BOX_FORMS for role in form)} - set(given)
        found = find_columns(free, {role: usual for role, usual in HEADINGS.items() if role in wanted})
        if not {"left", "centre x"} & {*found, *given}:  # beside those, x and y are a place in the world
            found |= find_columns(free, {"left": _of_a_box("x"), "top": _of_a_box("y")})
    else:
        found = {
            role: name
            for role, name in zip(_positions(table, roles), table.columns, strict=False)
            if name not in given.values()
        }
    box = max(BOX_FORMS, key=lambda form: sum(4 * (role in given) + (role in found) for role in form))
    return {role: found.get(role) for role in (*roles[:-2], *box, *roles[-2:])} | dict(given)


def _positions(table: pd.DataFrame, roles: tuple[str, ...]) -> list[str]:
    """MOTChallenge's order. Detections may lack its second column, the id."""
    count = table.shape[1]
    if "id" in roles:  # MOT15 has ten columns, of which the eighth is no class
        return ["frame", "id", *BOX, "flag", *["class"] * (count in (8, 9))]
    has_id = count > 6 or (count == 6 and (table.iloc[:, 1] == -1).all())
    return ["frame", *["id"] * int(has_id), *BOX, "score"]


def by_role(
    table: pd.DataFrame, roles: tuple[str, ...], what: str, given: Roles | None = None
) -> pd.DataFrame:
    """The columns under the names of their roles, with each box as left, top, width and height."""
    if any(name is not None and name not in table for name in table.index.names):
        table = table.reset_index()
    least = len(roles) + len(BOX) - 2
    if table.shape[1] < least and not has_names(table.columns):
        needed = ", ".join([*roles[:-2], *BOX])
        raise InputError(f"{what} has {table.shape[1]} columns, but needs the columns {needed}.")
    likely = likely_roles(table, roles, given)
    known = {role: () for role in likely if role in HEADINGS}
    chosen = require_columns(table.columns, known, what, optional=OPTIONAL, given=likely)
    found = pd.DataFrame(
        {
            role: table[name].to_numpy() if role in ("id", "class") else _numbers(table[name], role, what)
            for role, name in chosen.items()
        }
    )
    for start, side, end, centre in (
        ("left", "width", "right", "centre x"),
        ("top", "height", "bottom", "centre y"),
    ):
        if side not in found:
            found[side] = found[end] - found[start]
        if start not in found:
            found[start] = found[centre] - found[side] / 2
    found.attrs["unused"] = [name for name in table.select_dtypes("number") if name not in chosen.values()]
    return found


def track_array(tracks: Any, what: str) -> Array:
    """Rows of frame, id, left, top, width, height, from an array of those or from a DataFrame."""
    if isinstance(tracks, pd.DataFrame):
        return numbered_tracks(by_role(tracks, TRACK_ROLES, what), what)
    if np.ndim(tracks) != 2 or np.shape(tracks)[1] < 6:
        raise InputError(
            f"{what} must be rows of frame, id, left, top, width, height, not of shape {np.shape(tracks)}."
        )
    return np.asarray(tracks)[:, :6]


def numbered_tracks(found: pd.DataFrame, what: str) -> Array:
    """The same from `by_role`'s table. Ids that are text are numbered in order of appearance."""
    ids = found["id"]
    if not pd.api.types.is_numeric_dtype(ids):
        ids = pd.Series(pd.factorize(ids)[0] + 1).where(ids.notna())
    return checked_array(found.assign(id=ids)[["frame", "id", *BOX]], what, allow_missing=False)


def _numbers(column: pd.Series, role: str, what: str) -> Array:
    if column.ndim > 1 or column.dtype.kind in "mMc":
        raise InputError(f"{what}: the {role} must be a single column of plain numbers.")
    numbers = pd.to_numeric(column, errors="coerce")
    for row in np.flatnonzero(numbers.isna() & column.notna())[:1]:
        raise InputError(
            f"{what}: the {role} at row {row} (counting from 0) is {quoted(column.iloc[row])}, not a number."
        )
    return numbers.to_numpy(float, na_value=np.nan)
