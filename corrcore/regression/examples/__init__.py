"""Generated and bundled data, and the runs worth showing on them."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from corrcore.locations import DATA
from corrcore.regression.examples.shuffling import gates_by_value, partial_shuffle, shuffled_case
from corrcore.regression.problem import RegressionTruth, ShuffledRegression
from corrcore.running.family import Case, Example, Preset
from corrcore.running.options import Options, option, random_seed

TEST_ROWS = 2_000


@dataclass
class LinearSettings(Options):
    rows: int = option(100, "of targets and of features", low=4, high=100_000, log=True)
    unknowns: int = option(3, "how many shuffled features", low=1, high=30)
    noise: float = option(0.01, "beside the signal; 0.01 is 40 dB", low=0, high=2)
    shuffled: float = option(1.0, "the share of rows", low=0, high=1)
    missing: float = option(0.0, "the share of targets", low=0, high=0.5, advanced=True)
    known_columns: int = option(0, "which line up with the targets", low=0, high=10, advanced=True)
    gates: int = option(1, "ranges of the target that rows stay inside", low=1, high=50, advanced=True)
    skew: float = option(0.0, "how lopsided the features are", low=0, high=1, advanced=True)
    feature_mean: float = option(0.0, "1 in the ROBOT paper", low=0, high=5, advanced=True)
    intercept: bool = option(False, "add a constant term", advanced=True)
    data_seed: int = random_seed()


@dataclass
class GatedSettings(LinearSettings):
    rows: int = option(1_000, "of targets and of features", low=4, high=100_000, log=True)
    unknowns: int = option(8, "how many shuffled features", low=1, high=30)
    noise: float = option(0.3, "beside the signal; 0.01 is 40 dB", low=0, high=2)
    gates: int = option(4, "ranges of the target that rows stay inside", low=1, high=50)


@dataclass
class SineSettings(Options):
    rows: int = option(1_000, "of features", low=10, high=20_000, log=True)
    unknowns: int = option(3, "how many shuffled features", low=1, high=10)
    known_columns: int = option(2, "which line up with the targets", low=0, high=10)
    noise: float = option(0.3, "its standard deviation", low=0, high=2)
    missing: float = option(0.2, "the share of targets", low=0, high=0.5)
    data_seed: int = random_seed()


@dataclass
class TableSettings(Options):
    shuffled: float = option(1.0, "the share of rows", low=0, high=1)
    gates: int = option(1, "ranges of the target that rows stay inside", low=1, high=8)
    data_seed: int = random_seed(help="which shuffle to draw")


def linear(settings: LinearSettings) -> Case:
    """The sensing data of both papers: normal features and coefficients, and normal noise."""
    rng, rows, width = np.random.default_rng(settings.data_seed), settings.rows, settings.known_columns
    coef = rng.standard_normal(width + settings.unknowns)
    normal = rng.standard_normal((rows + TEST_ROWS, len(coef)))
    inputs = (normal + settings.skew * (normal**2 - 1)) / np.sqrt(
        1 + 2 * settings.skew**2
    ) + settings.feature_mean
    targets = inputs @ coef + settings.noise * np.linalg.norm(coef) * rng.standard_normal(len(inputs))
    targets += settings.intercept * rng.standard_normal()
    gates = gates_by_value(targets[:rows], settings.gates)
    order = partial_shuffle(gates, settings.shuffled, rng)
    lost = rng.permutation(rows) < round(settings.missing * rows)
    problem = ShuffledRegression(
        inputs[order, width:],
        np.where(lost, np.nan, targets[:rows]),
        known=inputs[:rows, :width] if width else None,
        groups=gates if settings.gates > 1 else None,
        intercept=settings.intercept,
    )
    matches = np.where(lost, -1, np.argsort(order))
    return Case(problem, RegressionTruth(matches, coef, inputs[rows:], targets[rows:]))


def sines(settings: SineSettings) -> Case:
    """The ROBOT paper's nonlinear data: two platforms, one of which lacks some rows."""
    rng, rows, width = np.random.default_rng(settings.data_seed), settings.rows, settings.known_columns
    coef = rng.standard_normal(width + settings.unknowns)
    inputs = rng.standard_normal((rows + TEST_ROWS, len(coef)))
    targets = np.sin(inputs * coef).sum(axis=1) + settings.noise * rng.standard_normal(len(inputs))
    order, kept = rng.permutation(rows), round((1 - settings.missing) * rows)
    known = inputs[:kept, :width] if width else None
    problem = ShuffledRegression(inputs[order, width:], targets[:kept], known=known, model="sines")
    return Case(problem, RegressionTruth(np.argsort(order)[:kept], coef, inputs[rows:], targets[rows:]))


def bundled(file_name: str, settings: TableSettings) -> Case:
    table = pd.read_csv(DATA / file_name)
    targets = table.iloc[:, 0]
    gates = gates_by_value(targets.to_numpy(), settings.gates) if settings.gates > 1 else None
    clean = ShuffledRegression(table.iloc[:, 1:], targets, groups=gates, intercept=True)
    return shuffled_case(clean, settings.shuffled, settings.data_seed)


EXAMPLES = (
    Example("linear", "Generated linear model", "Random features and coefficients.", LinearSettings, linear),
    Example(
        "gated",
        "Generated gated measurements",
        "A cell sorter reports which gate each cell fell in, but not which reading is whose.",
        GatedSettings,
        linear,
    ),
    Example(
        "sines",
        "Generated sum of sines",
        "A nonlinear model, with more rows of features than targets.",
        SineSettings,
        sines,
    ),
    Example(
        "stack-loss",
        "Stack loss",
        "The ammonia that a plant lost on 21 days, against how it was run (Brownlee 1965).",
        TableSettings,
        partial(bundled, "stack_loss.csv"),
    ),
    Example(
        "longley",
        "Longley's employment table",
        "US employment in 16 years, against six nearly collinear series (Longley 1967).",
        TableSettings,
        partial(bundled, "longley.csv"),
    ),
)

# A landscape with both shallow dips and deep valleys.
BUMPY = {"rows": 40, "unknowns": 2, "noise": 0.05, "skew": 0.5, "data_seed": 2}
PRESETS = (
    Preset(
        "proof",
        "Prove the best of 100! matchings",
        "Cells of directions are ruled out until only the best fit is left.",
        "linear",
        "ccv-min",
        {"intercept": True},
    ),
    Preset(
        "partly-shuffled",
        "A quarter of the rows are in place",
        "auto notices the rows that still line up, and lets them pull the fit into place.",
        "linear",
        "auto",
        {"rows": 1_000, "unknowns": 10, "noise": 0.1, "shuffled": 0.75},
    ),
    Preset(
        "ignored",
        "Ignore the shuffle",
        "On the same data, least squares shrinks every coefficient towards zero.",
        "linear",
        "least-squares",
        {"rows": 1_000, "unknowns": 10, "noise": 0.1, "shuffled": 0.75},
    ),
    Preset(
        "ten-unknowns",
        "Ten unknowns, beyond proof",
        "The proof is out of reach, but the search still finds the one fit that stands out.",
        "linear",
        "auto",
        {"unknowns": 10},
    ),
    Preset(
        "hypergradient",
        "ROBOT slides past the dips",
        "A soft matching smooths away the dip that stops alternation, though other starts trap both.",
        "linear",
        "robot",
        BUMPY,
        {"start": "random", "seed": 5, "epsilon": 0.02},
    ),
    Preset(
        "stuck",
        "Alternation gets stuck",
        "From the same start, each matching confirms the fit that chose it.",
        "linear",
        "alternating",
        BUMPY,
        {"start": "random", "seed": 5},
    ),
    Preset(
        "gates",
        "Four gates are enough",
        "Knowing only each row's quartile, the fit comes close to one on the true pairs.",
        "gated",
        "auto",
    ),
    Preset(
        "sines",
        "A nonlinear model with spare rows",
        "Relaxed marginals let ROBOT fit tables of unequal length, but only the distributions agree.",
        "sines",
        "robot-robust",
    ),
    Preset(
        "not-the-truth",
        "Proven optimal, and wrong",
        "Among 21! matchings of a small noisy table, some fit better than the true one.",
        "stack-loss",
        "ccv-min",
    ),
)
