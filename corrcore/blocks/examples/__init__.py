"""Generated and bundled tables."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from corrcore.blocks.examples.records import typed_records
from corrcore.blocks.examples.shuffling import partial_shuffle, shuffle_tables, thinned
from corrcore.blocks.examples.views import TABLES, two_views
from corrcore.blocks.problem import BlocksTruth, ShuffledBlocks
from corrcore.blocks.tables import MOST_CELLS
from corrcore.errors import InputError
from corrcore.locations import DATA
from corrcore.running.family import Case, Example
from corrcore.running.options import Options, option, random_seed


def low_rank_blocks(
    rows: int,
    widths: Sequence[int],
    rank: int,
    noise: float,
    observed: float,
    seed: int,
    *,
    shuffled: float = 1.0,
    shared: float = 1.0,
    own_units: bool = False,
) -> Case:
    """The M3O paper's data: R E + η W with standard normal entries, split, shuffled and thinned.

    `shuffled` is the share of rows that move, and `shared` the share that have a partner in block 0.
    With `own_units`, each column gets its own offset and a scale from 0.01 to 100.
    """
    if rows * sum(widths) > MOST_CELLS:
        raise InputError(f"The generator makes at most {MOST_CELLS:,} cells, not {rows * sum(widths):,}.")
    rng = np.random.default_rng(seed)
    factors, loadings = rng.standard_normal((rows, rank)), rng.standard_normal((rank, sum(widths)))
    blocks, matches = [], []
    for place, part in enumerate(np.split(loadings, np.cumsum(widths)[:-1], axis=1)):
        order = partial_shuffle(rows, shuffled if place else 0, rng)
        strangers = rng.choice(rows, round((1 - shared) * rows) if place else 0, replace=False)
        own_factors = factors.copy()
        own_factors[strangers] = rng.standard_normal((len(strangers), rank))
        block = own_factors[order] @ part + noise * rng.standard_normal((rows, part.shape[1]))
        blocks.append(np.where(thinned(block.shape, observed, rng), block, np.nan))
        matches.append(np.argsort(order))
        matches[-1][strangers] = -1
    clean = factors @ loadings
    if own_units:
        scales = 10 ** rng.uniform(-2, 2, sum(widths))
        offsets = 10 * rng.standard_normal(sum(widths))
        clean = (clean + offsets) * scales
        blocks = np.split((np.hstack(blocks) + offsets) * scales, np.cumsum(widths)[:-1], axis=1)
    return Case(ShuffledBlocks(blocks), BlocksTruth(np.stack(matches), clean))


def fertility_table() -> pd.DataFrame:
    """Births per woman in 194 countries (rows), from 1960 to 2011 (columns)."""
    return pd.read_csv(DATA / "fertility.csv", index_col=0)


def fertility_blocks(
    split: str = "odd-even", observed: float = 1.0, seed: int = 0, *, shuffled: float = 1.0
) -> Case:
    """The fertility table as two blocks of years: "odd-even" can be matched, "early-late" cannot."""
    table = fertility_table()
    years = table.columns.astype(int).to_numpy()
    first = years % 2 == 1 if split == "odd-even" else years < np.median(years)
    halves = [table.loc[:, first], table.loc[:, ~first]]
    return shuffle_tables(halves, shuffled=shuffled, observed=observed, seed=seed)


@dataclass
class SyntheticSettings(Options):
    rows: int = option(100, "in each block", low=2, high=100_000, log=True)
    rank: int = option(5, "how many hidden factors", low=1, high=50)
    noise: float = option(0.1, "its standard deviation", symbol="Noise η", low=0, high=5)
    observed: float = option(0.8, "the share of entries", low=0.05, high=1)
    shuffled: float = option(1.0, "the share of rows that move", low=0, high=1)
    blocks: int = option(2, "how many tables", low=2, high=12, advanced=True)
    first_columns: int = option(60, "the width of the first table", low=1, high=1000, log=True, advanced=True)
    other_columns: int = option(40, "the width of the others", low=1, high=1000, log=True, advanced=True)
    shared: float = option(1.0, "the share of rows with a partner", low=0, high=1, advanced=True)
    own_units: bool = option(False, "an offset and a scale for each column", advanced=True)
    data_seed: int = random_seed()


@dataclass
class FertilitySettings(Options):
    split: str = option("odd-even", "which years go together", choices=("odd-even", "early-late"))
    observed: float = option(1.0, "the share of entries", low=0.05, high=1)
    shuffled: float = option(1.0, "the share of rows that move", low=0, high=1)
    data_seed: int = random_seed()


@dataclass
class ViewsSettings(Options):
    table: str = option("breast-cancer", "which real table to cut in two", choices=tuple(TABLES))
    shuffled: float = option(1.0, "the share of rows that move", low=0, high=1)
    known: int = option(0, "how many pairs are given away", symbol="Known pairs", low=0, high=100)
    labels: str = option("ignore", "or claimed: left behind by a mix-up", choices=("ignore", "claimed"))
    common_columns: int = option(0, "measurements that both tables have", low=0, high=7, advanced=True)
    observed: float = option(1.0, "the share of entries", low=0.05, high=1, advanced=True)
    data_seed: int = random_seed()


COMPARED = {"all": None, "names and town": ["first_name", "surname", "town"], "surname": ["surname"]}


@dataclass
class RecordsSettings(Options):
    rows: int = option(300, "in each list", low=2, high=100_000, log=True)
    shared: float = option(0.8, "the share of rows with a partner", low=0, high=1)
    faults: float = option(0.12, "the share of cells that are mistyped", low=0, high=0.9)
    compared: str = option("all", "which shared columns may be used", choices=tuple(COMPARED))
    data_seed: int = random_seed()


def _synthetic(settings: SyntheticSettings) -> Case:
    return low_rank_blocks(
        settings.rows,
        [settings.first_columns, *[settings.other_columns] * (settings.blocks - 1)],
        settings.rank,
        settings.noise,
        settings.observed,
        settings.data_seed,
        shuffled=settings.shuffled,
        shared=settings.shared,
        own_units=settings.own_units,
    )


def _fertility(settings: FertilitySettings) -> Case:
    return fertility_blocks(settings.split, settings.observed, settings.data_seed, shuffled=settings.shuffled)


def _views(settings: ViewsSettings) -> Case:
    return shuffle_tables(
        two_views(settings.table, settings.common_columns),
        shuffled=settings.shuffled,
        observed=settings.observed,
        seed=settings.data_seed,
        known=settings.known,
        labels=settings.labels,
    )


def _records(settings: RecordsSettings) -> Case:
    problem, truth = typed_records(settings.rows, settings.shared, settings.faults, settings.data_seed)
    if shared := COMPARED[settings.compared]:
        problem = ShuffledBlocks(**problem.arguments() | {"shared": shared})
    return Case(problem, truth)


EXAMPLES = (
    Example(
        "synthetic",
        "Generated low-rank matrix",
        "A noisy low-rank matrix, cut into blocks. The defaults are those of the M3O paper's Figure 2.",
        SyntheticSettings,
        _synthetic,
    ),
    Example(
        "fertility",
        "World fertility rates",
        "Births per woman in 194 countries from 1960 to 2011 (World Bank), cut into two sets of years.",
        FertilitySettings,
        _fertility,
    ),
    Example(
        "views",
        "Two views of real samples",
        "Measurements of 569 breast masses (Wolberg, Street and Mangasarian), 600 handwritten digits "
        "(Alpaydin and Kaynak) or 178 wines (Forina and others), with alternate columns in each table.",
        ViewsSettings,
        _views,
    ),
    Example(
        "records",
        "Records with typing faults",
        "Two lists of made-up customers. The second was typed in again, with slips, blanks and wrong values.",
        RecordsSettings,
        _records,
    ),
)
