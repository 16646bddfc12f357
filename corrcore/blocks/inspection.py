"""Looking at one row beside the rows that could be its partner, and pinning the right one."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from corrcore.arrays import Array
from corrcore.blocks.clues.relation.features import rank_components
from corrcore.blocks.clues.relation.search import directions
from corrcore.blocks.problem import BlocksResult, ShuffledBlocks, row_kind
from corrcore.blocks.tables import label_text
from corrcore.errors import InputError
from corrcore.running.inspection import Card, Inspection, Item, Pin, Pinning
from corrcore.running.results import SURE

MOST_VALUES, MOST_CLUES, MOST_RUNNERS_UP = 4, 3, 2
WORTH_ASKING = 0.01  # the share of rows that are expected to be wrong among the doubtful
MOST_CONSIDERED = 2000  # rows that a question may be about


def inspect(result: BlocksResult, item: Item) -> list[Inspection]:
    place = _place_of(result.problem, item)
    if place is None:
        return []
    if place == 0:
        return [match_of(result, later, item.number) for later in range(1, len(result.matches))]
    return [match_of(result, place, int(row)) for row in np.flatnonzero(result.matches[place] == item.number)]


def match_of(result: BlocksResult, place: int, row: int) -> Inspection:
    """A row of block 0 beside its partner in block `place`, and those that came next."""
    problem, partner, second = result.problem, result.matches[place, row], result.runners_up[place, row]
    weights = result.step.weights[place - 1] if result.step.weights else {}
    own, rival = ({name: float(table[rank, row]) for name, table in weights.items()} for rank in (0, 1))
    # The clues that tell the two apart say most about the choice.
    telling = sorted(own, key=lambda name: -abs(own[name] - np.nan_to_num(rival[name])))[:MOST_CLUES]
    rivals = []
    if second >= 0:
        notes = [f"{name}: {odds_in_words(rival[name])}" for name in telling]
        rivals.append(_card(problem, place, second, result.runner_up_confidence[place, row], notes))
    likely = result.chances(place)[[row]]
    for at in np.argsort(-likely.data):
        if likely.indices[at] not in (partner, second) and len(rivals) < MOST_RUNNERS_UP:
            chance = min(likely.data[at], result.runner_up_confidence[place, row])
            rivals += [_card(problem, place, likely.indices[at], chance)] * bool(chance > 0.01)
    notes = [f"{name}: {odds_in_words(own[name])}" for name in telling]
    notes = ["A known pair."] if problem.known[place, row] >= 0 else notes
    chosen = None if partner < 0 else _card(problem, place, partner, result.confidence[place, row], notes)
    return Inspection(_card(problem, 0, row), row_kind(place), chosen, tuple(rivals))


def odds_in_words(weight: float) -> str:
    """A log likelihood ratio, as a reader would say it."""
    if not abs(weight) >= np.log(1.5):
        return "says little"
    odds = "over a million" if abs(weight) > np.log(1e6) else f"{float(f'{np.exp(abs(weight)):.2g}'):,g}"
    return f"{odds} to 1 {'for' if weight > 0 else 'against'}"


def _card(
    problem: ShuffledBlocks, place: int, row: int, confidence: float | None = None, notes: Sequence[str] = ()
) -> Card:
    table = problem.table(place)
    named = not isinstance(table.columns, pd.RangeIndex)
    shown = problem.text_first(place)
    shown = shown[table.iloc[row].notna().to_numpy()[shown]][:MOST_VALUES]
    values = {str(table.columns[at]) if named else f"column {at}": _cell(table.iat[row, at]) for at in shown}
    chance = None if confidence is None else float(confidence)
    label = f"{problem.row_names(place, [row])[0]} in {problem.names[place]}"
    return Card(Item(row_kind(place), int(row)), label, chance, values, notes=tuple(notes))


def _cell(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) and not value.is_integer() else label_text(value)


def _place_of(problem: ShuffledBlocks, item: Item) -> int | None:
    counts = enumerate(problem.row_counts)
    return next((at for at, count in counts if item.kind == row_kind(at) and 0 <= item.number < count), None)


def pinned(problem: ShuffledBlocks, pins: Sequence[Pin]) -> ShuffledBlocks:
    pairs = problem.known_pairs
    for pin in pins:
        place = _place_of(problem, pin.partner)
        if _place_of(problem, pin.item) != 0 or not place:
            raise InputError(f"A pin must join a row of {problem.names[0]} to a row of another table.")
        new = np.array([place, pin.item.number, pin.partner.number])
        overruled = (pairs[:, 0] == place) & (pairs[:, 1:] == new[1:]).any(axis=1)
        pairs = np.vstack([pairs[~overruled], new])
    return problem.replaced(known_pairs=pairs)


def labels(problem: ShuffledBlocks, kind: str) -> list[str]:
    place = _place_of(problem, Item(kind, 0)) or 0
    return problem.row_names(place, np.arange(problem.row_counts[place]))


def question(result: BlocksResult) -> Inspection | None:
    """Ask in the block with most doubt: about a close call or, if all is in doubt, about a landmark."""
    doubtful = result.confidence < SURE
    place = int(doubtful.sum(axis=1).argmax())
    rows = np.flatnonzero(doubtful[place])
    if np.sum(1 - result.confidence[place, rows]) <= WORTH_ASKING * result.problem.rows:
        return None
    if result.confidence[place, rows].mean() < 0.2 and result.problem.blocks[0].size:
        return match_of(result, place, _landmark(result.problem, place, rows))
    return match_of(result, place, int(rows[result.runner_up_confidence[place, rows].argmax()]))


def _landmark(problem: ShuffledBlocks, place: int, rows: Array) -> int:
    """The row that the known rows describe least, so that its pair says something new of the relation."""
    known = np.flatnonzero(problem.known[place] >= 0)[:MOST_CONSIDERED]
    rows = rows[:: 1 + len(rows) // MOST_CONSIDERED]
    points = directions(rank_components(problem.blocks[0][np.append(rows, known)]), 1.0)
    points, fixed = points[: len(rows)], points[len(rows) :]
    spread = points.T @ points
    unknown = np.linalg.inv(np.eye(len(spread)) + 10 * fixed.T @ fixed)  # what the known pairs leave open
    gains = np.sum(points @ unknown @ spread @ unknown * points, axis=1)
    return int(rows[np.argmax(gains / (0.1 + np.sum(points @ unknown * points, axis=1)))])


PINNING = Pinning(pinned, labels, question)
