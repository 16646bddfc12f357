"""One target beside its partner and the runner-up, for the page's inspector."""

import numpy as np

from corrcore.arrays import Array
from corrcore.regression.core.design import Design
from corrcore.regression.problem import RegressionResult
from corrcore.running.inspection import Card, Inspection, Item

MOST_CELLS = 6  # of each table


def inspect(result: RegressionResult, item: Item) -> list[Inspection]:
    """`item` is a "target", or a "row" of features, which stands for the target that it was given."""
    targets = {"target": np.arange(len(result.matches)), "row": result.matches}.get(item.kind)
    if targets is None or item.number < 0:
        return []
    return [_around(result, int(target)) for target in np.flatnonzero(targets == item.number)]


def _around(result: RegressionResult, target: int) -> Inspection:
    problem, step, design = result.problem, result.step, Design(result.problem)

    def candidate(row: int, confidence: float) -> Card:
        inputs = design.inputs(design.observed.searchsorted([target]), np.array([row]))
        predicted = _cells(problem.target_names, design.predict(design.read(step)[0], inputs)[0])
        return Card(
            Item("row", row),
            f"Row {row} of features" if problem.feature_labels is None else str(problem.feature_labels[row]),
            confidence,
            _cells(problem.feature_names, problem.features[row]),
            notes=tuple(f"Predicts {name} = {value}" for name, value in predicted.items()),
        )

    values = _cells(problem.target_names, np.atleast_1d(problem.targets[target]))
    if problem.known is not None:
        values |= _cells(problem.known_names, problem.known[target])
    if problem.groups is not None:
        values["gate"] = str(problem.groups[target])
    label = (
        f"Row {target} of targets" if problem.target_labels is None else str(problem.target_labels[target])
    )
    row = int(result.matches[target])
    partner = None if row < 0 else candidate(row, float(result.confidence[target]))
    others: tuple[Card, ...] = ()
    if step.runners_up is not None and step.runners_up[target] >= 0:  # older saved runs have none
        others = (candidate(int(step.runners_up[target]), float(result.runner_up_confidence[target])),)
    return Inspection(Card(Item("target", target), label, values=values), "row", partner, others)


def _cells(names: list[str], values: Array) -> dict[str, str]:
    cells = zip(names[:MOST_CELLS], values, strict=False)
    return {name: "missing" if np.isnan(value) else f"{value:.5g}" for name, value in cells}
