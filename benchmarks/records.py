"""Tables with columns in common: identical numbers, febrl4's people, and long generated lists."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import corrcore as cc
from benchmarks.harness import Table, footprint, public_data, timed
from benchmarks.views import title, views
from corrcore.arrays import Array
from corrcore.blocks.examples.records import typed_records
from corrcore.running.results import SURE
from corrcore.transport.assignment import assign

FOUR = ["given_name", "surname", "suburb", "state"]
CODES = ("postcode", "date_of_birth", "soc_sec_id")


def identical_columns() -> Table:
    rng, rows = np.random.default_rng(100), []
    for name in ("cancer", "wine", "fac-kar", "fou-zer", "snare"):
        first, second = (
            pd.DataFrame(table).add_prefix(side) for table, side in zip(views(name), "ab", strict=True)
        )
        common = first.iloc[:, rng.choice(first.shape[1], 3, replace=False)]
        order = rng.permutation(len(first))
        result = cc.solve(cc.ShuffledBlocks([first, second.join(common).iloc[order]]))
        distinct = ~common.duplicated(keep=False).to_numpy()
        right = order[result.matches[1]] == np.arange(len(first))
        rows.append(
            {
                "Tables": title(name),
                "Rows that the three tell apart": f"{distinct.sum():,} of {len(first):,}",
                "Right among those": f"{right[distinct].mean():.1%}",
                "Seconds": f"{result.seconds:.1f}",
            }
        )
    return Table("Three identical columns", "Three of the first table's columns are in the second too.", rows)


def _by_splink(first: pd.DataFrame, second: pd.DataFrame) -> Array:
    """Fellegi and Sunter's model fitted by EM, and then the best one-to-one matching, as ours has."""
    from splink import DuckDBAPI, Linker, SettingsCreator, block_on
    from splink import comparison_library as library

    compare: dict[str, Any] = dict.fromkeys(CODES, library.DamerauLevenshteinAtThresholds)
    compare |= dict.fromkeys(("state", "street_number"), library.ExactMatch)
    keys = [name for name in first.columns if first[name].nunique() > 500]
    settings = SettingsCreator(
        "link_only",
        [
            compare.get(name, library.NameComparison)(name).configure(term_frequency_adjustments=True)
            for name in first.columns
        ],
        [block_on(name) for name in keys],
        probability_two_random_records_match=1 / len(first),
    )
    engine = DuckDBAPI()
    tables = [
        engine.register(table.assign(unique_id=np.arange(len(table))), dataset_display_name=name)
        for name, table in (("a", first), ("b", second))
    ]
    linker = Linker(tables, settings, log_level="ERROR")
    linker.training.estimate_u_using_random_sampling(max_pairs=1e6, seed=1)
    for name in keys[-2:]:
        linker.training.estimate_parameters_using_expectation_maximisation(block_on(name))
    pairs = linker.inference.predict().as_pandas_dataframe()
    cost = np.zeros((len(first), len(second)), np.float32)
    cost[pairs["unique_id_l"], pairs["unique_id_r"]] = -np.logaddexp2(0, pairs["match_weight"] + 12)
    return assign(cost)


def _by_auto(first: pd.DataFrame, second: pd.DataFrame) -> Array:
    return cc.solve(cc.ShuffledBlocks([first, second])).matches[1]


def febrl() -> Table:
    first, second = (
        pd.read_csv(public_data(f"views/febrl4{side}.csv"), dtype=object, skipinitialspace=True)
        for side in "ab"
    )
    second = second.sample(frac=1, random_state=100, ignore_index=True)
    own, others = (table.pop("rec_id").str.split("-").str[1] for table in (first, second))
    partners, rows = pd.Index(others).get_indexer(pd.Index(own)), []
    for heading, columns in (("All ten", list(first.columns)), ("Names, suburb and state", FOUR)):
        row = {"Columns": heading}
        for method, link in (("`auto`", _by_auto), ("Splink", _by_splink)):
            found, seconds = timed(partial(link, first[columns], second[columns]))
            row |= {method: f"{np.mean(found == partners):.2%} in {seconds:.1f} s"}
        result = cc.solve(cc.ShuffledBlocks([first[columns], second[columns]]))
        right = (result.matches[1] == partners)[result.confidence[1] >= SURE]
        rows.append(row | {"Sure and right": f"{right.mean():.2%} of {len(right):,}"})
    return Table(
        "Records with typing faults: febrl4",
        "5,000 people and a faulty copy of each, without their ids. Splink compares the pairs that agree in "
        "any column with over 500 values, fits its model by EM on both cores, and gets the same one-to-one "
        "assignment. febrl4 guided `auto`'s levels of agreement.",
        rows,
    )


def _link_generated(rows: int) -> tuple[float, float, float]:
    problem, truth = typed_records(rows, shared=2 / 3, seed=100)
    result = cc.solve(problem)
    found, true = result.matches[1], truth.matches[1]
    right = np.sum((found == true) & (true >= 0))
    return right / np.sum(found >= 0), right / np.sum(true >= 0), result.seconds


def long_lists() -> Table:
    runs = {rows: footprint(_link_generated, rows) for rows in (10_000, 100_000)}
    rows = [
        {
            "Rows a side": f"{count:,}",
            "Precision": f"{run.value[0]:.2%}",
            "Recall": f"{run.value[1]:.2%}",
            "Seconds": f"{run.value[2]:.1f}",
            "Times the first": f"{run.value[2] / runs[10_000].value[2]:.1f}",
            "Peak MB": f"{run.peak_megabytes:,.0f}",
        }
        for count, run in runs.items()
    ]
    return Table(
        "Long lists of generated records",
        "Seven columns, with a fault in 12% of the second list's cells. A third of the rows have no partner.",
        rows,
    )


TABLES = (identical_columns, febrl, long_lists)
