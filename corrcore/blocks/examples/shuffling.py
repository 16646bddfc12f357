"""Losing the correspondence on purpose, so that there is a known answer to score against."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from corrcore.arrays import Array, labels_of
from corrcore.blocks.problem import BlocksTruth, ShuffledBlocks
from corrcore.errors import InputError
from corrcore.running.family import Case


def partial_shuffle(count: int, share: float, rng: Generator) -> Array:
    """A random order in which only `share` of the places take part."""
    order = np.arange(count)
    moving = rng.choice(count, round(share * count), replace=False)
    order[np.sort(moving)] = moving
    return order


def thinned(shape: tuple[int, ...], observed: float, rng: Generator) -> Array:
    """Which entries stay. At least one does, so that no table is left empty."""
    kept = rng.random(shape) < observed
    kept.flat[0] |= not kept.any()
    return kept


def shuffle_tables(
    tables: Sequence[pd.DataFrame],
    *,
    shuffled: float = 1.0,
    observed: float = 1.0,
    seed: int = 0,
    known: int = 0,
    shared: Any = None,
    labels: str = "ignore",
) -> Case:
    """Shuffle the rows of every table but the first, hide entries, and give away `known` rows' partners.

    Labels travel with their rows, unless they are "claimed": then they stay behind, as in a sample mix-up.
    """
    clean = ShuffledBlocks(list(tables))
    if len(set(clean.row_counts)) > 1:
        counts = ", ".join(f"{count:,}" for count in clean.row_counts)
        raise InputError(f"Clean tables must line up row by row, but these have {counts} rows.")
    if known > clean.rows:
        raise InputError(f"There are {clean.rows:,} rows, so {known:,} pairs cannot be known.")
    rng = np.random.default_rng(seed)
    orders = [np.arange(clean.rows), *(partial_shuffle(clean.rows, shuffled, rng) for _ in tables[1:])]
    blocks = []
    for table, order in zip(tables, orders, strict=True):
        block = table.where(thinned(table.shape, observed, rng)).iloc[order]
        # Mere positions stay behind too, so that they do not pass for labels.
        blocks.append(
            block.set_axis(table.index) if labels == "claimed" or labels_of(table)[0] is None else block
        )
    matches, told = np.argsort(orders, axis=1), rng.choice(clean.rows, known, replace=False)
    pairs = [(place, row, matches[place, row]) for place in range(1, len(tables)) for row in told]
    problem = ShuffledBlocks(blocks, pairs, shared=shared, labels=labels)
    return Case(problem, BlocksTruth(matches, np.hstack(clean.blocks)))
