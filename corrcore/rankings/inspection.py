"""A person beside their best new items, or an item beside its keenest new people, for the inspector."""

import numpy as np

from corrcore.arrays import Array
from corrcore.phrases import counted
from corrcore.rankings.confidence import chances
from corrcore.rankings.problem import RankingsResult
from corrcore.running.inspection import Card, Inspection, Item

SHOWN = 4


def inspect(result: RankingsResult, item: Item) -> list[Inspection]:
    """`item` is a "person" or an "item". Its partners are taken from those that have no opinion yet."""
    problem, entries = result.problem, result.problem.entries
    labels = {"person": problem.people, "item": problem.items}
    if item.kind not in labels or not 0 <= item.number < len(labels[item.kind]):
        return []
    if item.kind == "person":
        kind, seen = "item", entries.columns[entries.of_row(item.number)]
        others = _unseen(problem.shape[1], seen)
        leads = result.leads(np.full(len(others), item.number), others)
        meaning = "Their best new items, with the chance that they like each more than an average one."
    else:
        kind, seen = "person", entries.rows[entries.columns == item.number]
        others = _unseen(problem.shape[0], seen)
        leads = result.leads(others, np.full(len(others), item.number))
        meaning = "New people for it, with the chance that each likes it more than an average item."
    # A person's items come in the order of top_items.
    merit = result.step.fitted(item.number)[others] if item.kind == "person" else leads
    best = np.argsort(-merit, kind="stable")[:SHOWN]
    cards = [
        Card(Item(kind, int(number)), _name(kind, labels[kind][number]), None if np.isnan(chance) else chance)
        for number, chance in zip(others[best], chances(leads[best], result.step.calibration), strict=True)
    ]
    notes = (f"{counted(len(seen), 'opinion')} in the data.", meaning)
    subject = Card(item, _name(item.kind, labels[item.kind][item.number]), notes=notes)
    return [Inspection(subject, kind, cards[0] if cards else None, tuple(cards[1:]))]


def _unseen(count: int, seen: Array) -> Array:
    """Or all, where nothing is new."""
    return np.setdiff1d(np.arange(count), seen) if len(seen) < count else np.arange(count)


def _name(kind: str, label: object) -> str:
    return label if isinstance(label, str) else f"{kind.capitalize()} {label}"
