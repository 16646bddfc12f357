"""Generated and bundled tables, and the runs worth showing on them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from corrcore.blocks.problem import BlocksTruth, ShuffledBlocks
from corrcore.running.family import Case, Example, Preset
from corrcore.running.options import Options, option, random_seed


@dataclass
class SyntheticSettings(Options):
    rows: int = option(100, "in each block", low=2, high=100_000, log=True)
    first_columns: int = option(60, "the width of block 0", low=1, high=1000, log=True)
    other_columns: int = option(40, "the width of each other block", low=1, high=1000, log=True)
    rank: int = option(5, "how many hidden factors", low=1, high=50)
    noise: float = option(0.1, "its standard deviation", symbol="Noise η", low=0, high=5)
    observed: float = option(0.8, "the share of entries", low=0.05, high=1)
    data_seed: int = random_seed()


def low_rank_blocks(
    rows: int, widths: Sequence[int], rank: int, noise: float, observed: float, seed: int
) -> Case:
    """The M3O paper's data: R E + η W with standard normal entries, split, shuffled and thinned."""
    rng = np.random.default_rng(seed)
    clean = rng.standard_normal((rows, rank)) @ rng.standard_normal((rank, sum(widths)))
    seen = np.where(
        rng.random(clean.shape) < observed, clean + noise * rng.standard_normal(clean.shape), np.nan
    )
    matches = np.stack([np.arange(rows), *(rng.permutation(rows) for _ in widths[1:])])
    parts = np.split(seen, np.cumsum(widths)[:-1], axis=1)
    blocks = [part[np.argsort(order)] for part, order in zip(parts, matches, strict=True)]
    return Case(ShuffledBlocks(blocks), BlocksTruth(matches, clean))


def synthetic(settings: SyntheticSettings) -> Case:
    widths = [settings.first_columns, settings.other_columns]
    return low_rank_blocks(
        settings.rows, widths, settings.rank, settings.noise, settings.observed, settings.data_seed
    )


EXAMPLES = (
    Example(
        "synthetic", "Generated low-rank matrix", "The M3O paper's Figure 2.", SyntheticSettings, synthetic
    ),
)
PRESETS = (Preset("lucky", "M3O succeeds", "This instance succeeds; others may not.", "synthetic", "m3o"),)
