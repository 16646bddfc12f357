"""The runs worth showing, good and instructively bad."""

from typing import Any

from corrcore.running.family import Preset

UNLUCKY = {"data_seed": 1}
BRISK = {"epsilon": 0.04, "epsilon_decay": 0.7, "patience": 10}  # spares the viewer a long, blank beginning


def _table_1(blocks: int, first_columns: int, other_columns: int, observed: float) -> dict[str, Any]:
    return {
        "blocks": blocks,
        "first_columns": first_columns,
        "other_columns": other_columns,
        "observed": observed,
    }


PRESETS = (
    Preset(
        "lucky",
        "M3O finds the matching",
        "Watch a diagonal form as ε falls. This instance succeeds from a random start; others may not.",
        "synthetic",
        "m3o",
        options=BRISK,
    ),
    Preset(
        "unlucky",
        "M3O is unlucky",
        "The same method on other data: the wrong shape forms first, and a falling ε only hardens it.",
        "synthetic",
        "m3o",
        UNLUCKY,
        BRISK,
    ),
    Preset(
        "auto",
        "auto needs no luck",
        "The data on which M3O is unlucky: auto turns one block's point cloud into the other's.",
        "synthetic",
        "auto",
        UNLUCKY,
    ),
    Preset(
        "aligned",
        "M3O from a good start",
        "Started from auto's matching, the same iteration keeps it. Raise ε during the run to melt it.",
        "synthetic",
        "m3o",
        UNLUCKY,
        {"start": "aligned"},
    ),
    Preset(
        "fertility",
        "Fertility: odd against even years",
        "Real data: each country's odd years are enough to find its even years.",
        "fertility",
        "auto",
    ),
    Preset(
        "mix-up",
        "A sample mix-up",
        "A tenth of the laboratory's results went under the wrong label. auto finds them and puts them back.",
        "views",
        "auto",
        {"shuffled": 0.1, "labels": "claimed"},
    ),
    Preset(
        "two-views",
        "Two views, no pairs",
        "Handwritten digits, with their pixels split like a chessboard. No column and no pair is shared.",
        "views",
        "auto",
        {"table": "digits"},
    ),
    Preset(
        "ten-pairs",
        "Ten known pairs",
        "Ten pairs teach auto how the clinic's columns relate to the laboratory's. Compare with none.",
        "views",
        "auto",
        {"known": 10},
    ),
    Preset(
        "records",
        "Records with typing faults",
        "Names, dates and streets with slips in them, and a fifth of each list is not in the other.",
        "records",
        "auto",
    ),
    Preset(
        "three-blocks",
        "Three blocks, 40% observed",
        "The first row of the paper's Table 1, where it gets 33 rows wrong on average.",
        "synthetic",
        "auto",
        _table_1(3, 40, 30, 0.4),
    ),
    Preset(
        "narrow-first-block",
        "Three blocks, a narrow first one",
        "The second row of the paper's Table 1, where it gets 59 rows wrong on average.",
        "synthetic",
        "auto",
        _table_1(3, 20, 40, 0.4),
    ),
    Preset(
        "four-blocks",
        "Four blocks, 50% observed",
        "The third row of the paper's Table 1, where it gets 62 rows wrong on average.",
        "synthetic",
        "auto",
        _table_1(4, 45, 25, 0.5),
    ),
    Preset(
        "five-blocks",
        "Five blocks, 60% observed",
        "The last row of the paper's Table 1, where it gets 60 rows wrong on average.",
        "synthetic",
        "auto",
        _table_1(5, 40, 25, 0.6),
    ),
    Preset(
        "partial-overlap",
        "Not everyone has a partner",
        "Only 80 of the 100 rows are in both blocks; the others should be left unmatched.",
        "synthetic",
        "auto",
        {"shared": 0.8},
    ),
    Preset(
        "large",
        "20,000 rows",
        "Too many rows to compare every pair, so auto looks only among near neighbours.",
        "synthetic",
        "auto",
        {"rows": 20_000},
    ),
    Preset(
        "alternating",
        "Alternating gets stuck",
        "A hard matching and its fit confirm each other, so the run ends where it began.",
        "synthetic",
        "alternating",
    ),
    Preset(
        "constant-epsilon",
        "M3O with a tiny, constant ε",
        "The paper's ablation: without a soft beginning, M3O sticks just as alternating does.",
        "synthetic",
        "m3o",
        options={"epsilon": 0.0005, "epsilon_decay": 1.0},
    ),
    Preset(
        "constant-step",
        "M3O with a tiny, constant step",
        "The paper's ablation: with steps of 0.01, the fit crawls and no matching has formed after 2,000.",
        "synthetic",
        "m3o",
        options={"constant_step": 0.01, "max_iterations": 2000},
    ),
    Preset(
        "impossible",
        "Impossible: early against late years",
        "A country's early years do not single out its late years, and auto says so.",
        "fertility",
        "auto",
        {"split": "early-late"},
    ),
)
