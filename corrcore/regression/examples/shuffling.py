"""Shuffling a clean table, which gives a problem with a known answer."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.regression.core.design import Design
from corrcore.regression.core.fitting import fit_pairs
from corrcore.regression.problem import RegressionTruth, ShuffledRegression
from corrcore.running.family import Case


def gates_by_value(values: Array, count: int) -> Array:
    """Equally full gates from the lowest values to the highest, as a cell sorter makes them."""
    return np.argsort(np.argsort(values, kind="stable")) * count // len(values)


def partial_shuffle(gates: Array, share: float, rng: Generator) -> Array:
    """An order in which `share` of the rows are dealt out again, each inside its gate."""
    order = np.arange(len(gates))
    moved = rng.permutation(len(gates))[: round(share * len(gates))]
    by_gate = moved[np.argsort(gates[moved], kind="stable")]
    order[by_gate] = moved[np.lexsort((rng.random(len(moved)), gates[moved]))]
    return order


def shuffled_case(clean: ShuffledRegression, share: float, seed: int) -> Case:
    """`clean`, whose rows line up, with a share of its features' rows moved."""
    if not np.array_equal(clean.target_gates, clean.feature_gates):
        raise InputError("Clean tables must line up: the same number of rows, in the same gates.")
    rng, design = np.random.default_rng(seed), Design(clean)
    coef = design.unpack(fit_pairs(design, design.home, rng))[0]
    order = partial_shuffle(clean.feature_gates, share, rng)
    arguments: dict[str, Any] = clean.arguments()
    features: pd.DataFrame = arguments["features"].iloc[order]
    arguments["features"] = features.reset_index(drop=True) if clean.feature_labels is None else features
    matches = design.for_every_target(np.argsort(order)[design.observed], -1)
    return Case(ShuffledRegression(**arguments), RegressionTruth(matches, coef))


def split_case(
    table: Array, rows: int, share: float, gates: int, rng: Generator, misgated: float = 0
) -> Case:
    """The first `rows` of a table whose last column is the target, shuffled. The others are the test."""
    groups = gates_by_value(table[:rows, -1], gates)
    if misgated:
        groups = groups[partial_shuffle(np.zeros(rows, int), misgated, rng)]
    order = partial_shuffle(groups, share, rng)
    problem = ShuffledRegression(table[order, :-1], table[:rows, -1], groups=groups, intercept=True)
    return Case(problem, RegressionTruth(np.argsort(order), None, table[rows:, :-1], table[rows:, -1]))
