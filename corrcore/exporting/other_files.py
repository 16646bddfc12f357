"""The lines with which an exported script makes the same kind of problem from other files."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class FromFiles(NamedTuple):
    example: list[str]  # file names, to show what FILES should hold
    lines: list[str]  # they leave the new problem in `problem`


def literal(value: Any) -> str:
    """A value as code. Whatever is not a plain number becomes a quoted string, so no label can run."""
    match value.tolist() if isinstance(value, np.ndarray | np.generic) else value:
        case list() as items:
            return f"[{', '.join(map(literal, items))}]"
        case tuple() as items:
            return f"({', '.join(map(literal, items))}{',' * (len(items) == 1)})"
        case dict() as pairs:
            return f"{{{', '.join(f'{literal(key)}: {literal(item)}' for key, item in pairs.items())}}}"
        case None | int() | float() as number:
            return repr(number)
        case other:
            return repr(str(other))


def _blocks(problem: Any) -> FromFiles:
    settings = f"shared={literal(problem.shared)}, labels={literal(problem.labels)}"
    lines = [
        "tables = [cc.read_mixed(name) for name in FILES]",
        f"problem = cc.ShuffledBlocks(tables, {settings})",
    ]
    return FromFiles(["first.csv", "second.csv"], lines)


def _tiles(problem: Any) -> FromFiles:
    return FromFiles(
        ["shuffled.png"],
        [f"problem = cc.ShuffledTiles(cc.read_image(FILES[0]), tile={literal(problem.tile)})  # in pixels"],
    )


def _regression(problem: Any) -> FromFiles:
    def columns(table: str, names: list[Any], stand_in: str) -> str:
        named = not all(str(name).rstrip(" 0123456789") == stand_in for name in names)
        return f"{table}[{literal(list(names))}]" if named else table

    arguments = [
        columns("features", problem.feature_names, "feature"),
        columns("targets", problem.target_names, "target") + ".squeeze(axis=1)",
        f"intercept={problem.intercept}",
        f"model={literal(problem.model)}",
    ]
    if problem.known is not None:
        arguments.append(f"known=targets[{literal(list(problem.known_names))}]")
    lines = ["features, targets = cc.read_mixed(FILES[0]), cc.read_mixed(FILES[-1])"]
    if problem.groups is not None:
        lines.append('gate = "gate"  # the column that names the gate which rows stay inside')
        arguments += ["groups=targets[gate]", "feature_groups=features.get(gate)"]
    lines += ["problem = cc.ShuffledRegression(", *(f"    {argument}," for argument in arguments), ")"]
    return FromFiles(["features.csv", "targets.csv"], lines)


def _rankings(problem: Any) -> FromFiles:
    if problem.scores is None:
        return FromFiles(["preferences.csv"], ["problem = cc.Rankings.from_pairs(cc.read_records(FILES[0]))"])
    lines = [
        "from corrcore.rankings.layouts import ROWS, likely_layout",
        "",
        "records = cc.read_records(FILES[0])  # higher scores must be better",
        "if likely_layout(records) == ROWS:",
        "    problem = cc.Rankings.from_rows(records)",
        "else:",
        "    problem = cc.Rankings(cc.read_table(FILES[0]))",
    ]
    return FromFiles(["scores.csv"], lines)


def _synchronisation(problem: Any) -> FromFiles:
    if problem.points is None:
        sizes = f"sizes = {literal(problem.sizes)}  # the points of each object"
        return FromFiles(
            ["matches.mtx"], [sizes, "problem = cc.PairwiseMatches(cc.read_sparse(FILES[0]), sizes)"]
        )
    lines = [
        "from corrcore.synchronisation.point_sets import match_point_sets",
        "",
        "problem = match_point_sets([cc.read_table(name) for name in FILES])",
    ]
    return FromFiles(["points_1.csv", "points_2.csv", "points_3.csv"], lines)


FROM_FILES: dict[str, Callable[[Any], FromFiles]] = {
    "blocks": _blocks,
    "tiles": _tiles,
    "regression": _regression,
    "tracking": lambda problem: FromFiles(["detections.txt"], ["problem = cc.read_detections(FILES[0])"]),
    "rankings": _rankings,
    "synchronisation": _synchronisation,
}
