"""Finished runs that a visitor keeps for the Compare page."""

import dataclasses
from typing import Any

from corrcore.running.family import family_of
from corrcore.running.reporting.wording import shown_value
from corrcore.running.results import Result
from corrcore.ui.state.visitors import state_of

MOST_KEPT = 6  # for each problem; the oldest makes way


class _KeptRuns(dict[str, Result[Any, Any]]):
    """By the name under which Compare shows them."""


def kept_runs(family_name: str) -> dict[str, Result[Any, Any]]:
    return state_of(_KeptRuns, family_name)


def is_kept(result: Result[Any, Any]) -> bool:
    return any(kept.step is result.step for kept in kept_runs(result.problem.family_name).values())


def keep(result: Result[Any, Any]) -> None:
    board = kept_runs(result.problem.family_name)
    declared = family_of(result.problem).method(result.method).options.declared()
    unusual = [
        f"{option.symbol or name} = {shown_value(result.options[name])}"
        for name, option in declared.items()
        if not option.python_only and result.options[name] != option.default
    ]
    number = 1 + max((int(name.split()[1].rstrip(":")) for name in board), default=0)
    board[f"Kept {number}: {', '.join([result.method, *unusual[:2]])}"] = dataclasses.replace(
        result, frames=(result.step,)
    )
    if len(board) > MOST_KEPT:
        del board[next(iter(board))]
