"""Losing the correspondence on purpose, so that there is a known answer to score against."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.random import Generator

from corrcore.arrays import Array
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
    tables: Sequence[pd.DataFrame], *, shuffled: float = 1.0, observed: float = 1.0, seed: int = 0
) -> Case:
    """Shuffle the rows of every table but the first, and hide entries. Labels travel with their rows."""
    if len({len(table) for table in tables}) > 1:
        counts = ", ".join(f"{len(table):,}" for table in tables)
        raise InputError(f"Clean tables must line up row by row, but these have {counts} rows.")
    rng = np.random.default_rng(seed)
    clean = ShuffledBlocks(list(tables))
    orders = [np.arange(clean.rows), *(partial_shuffle(clean.rows, shuffled, rng) for _ in tables[1:])]
    blocks = [
        _reordered(table.where(thinned(table.shape, observed, rng)), order)
        for table, order in zip(tables, orders, strict=True)
    ]
    return Case(ShuffledBlocks(blocks), BlocksTruth(np.argsort(orders, axis=1), np.hstack(clean.blocks)))


def _reordered(table: pd.DataFrame, order: Array) -> pd.DataFrame:
    """The rows in `order`. Mere positions are counted afresh, so that they do not pass for labels."""
    unlabelled = table.index.name is None and table.index.equals(pd.RangeIndex(len(table)))
    return table.iloc[order].reset_index(drop=True) if unlabelled else table.iloc[order]
