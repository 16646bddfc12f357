"""The five papers, and their experiments by name."""

import importlib
import importlib.util
from typing import NamedTuple

import pandas as pd

from corrcore.errors import check_known
from corrcore.running.family import FAMILY_NAMES
from corrcore.running.papers.experiment import Experiment
from corrcore.running.papers.reproduction import Reproduction


class Paper(NamedTuple):
    short: str
    title: str
    authors: str


PAPERS = {
    "m3o": Paper("M3O", "Low-rank Matrix Recovery with Unknown Correspondence", "Tang, Chang, Ye and Zha"),
    "ccv-min": Paper(
        "CCV-Min", "Linear Regression without Correspondences via Concave Minimization", "Peng and Tsakiris"
    ),
    "robot": Paper(
        "ROBOT", "A Hypergradient Approach to Robust Regression without Correspondence", "Xie and others"
    ),
    "rmc": Paper("RMC", "Preference Completion from Partial Rankings", "Gunasekar, Koyejo and Ghosh"),
    "stiefel": Paper(
        "Sparse Stiefel",
        "Sparse Quadratic Optimisation over the Stiefel Manifold with Application to Permutation "
        "Synchronisation",
        "Bernard, Cremers and Thunberg",
    ),
}


def declared() -> dict[str, Experiment]:
    """Every problem's experiments by name, paper by paper."""
    modules = [f"corrcore.{family}.paper" for family in FAMILY_NAMES]
    found = [
        experiment
        for module in filter(importlib.util.find_spec, modules)
        for experiment in importlib.import_module(module).EXPERIMENTS
    ]
    return {item.name: item for item in sorted(found, key=lambda item: list(PAPERS).index(item.paper))}


def experiment_named(name: str) -> Experiment:
    known = declared()
    check_known(name, known, "experiment")
    return known[name]


def experiments() -> list[str]:
    """The names of the papers' figures and tables that `reproduce` can run.

    Returns
    -------
    list of str
        Each is a paper's key, a slash and the experiment.

    Examples
    --------
    >>> import corrcore as cc
    >>> cc.experiments()[:2]
    ['m3o/convergence', 'm3o/ablation']
    """
    return list(declared())


def reproduce(name: str, quick: bool = False) -> pd.DataFrame:
    """Run one of the papers' experiments, and set our numbers beside the published ones.

    Parameters
    ----------
    name : str
        One of `experiments()`.
    quick : bool
        Take fewer runs, so as to finish within a minute.

    Returns
    -------
    pandas.DataFrame
        A row for each point: its settings, `method`, `measure`, `ours` (the mean of `runs` runs, from
        `lowest` to `highest`) and `published` (NaN where the paper states no number). `attrs` holds the
        paper's `claim`, the `verdict` and its `reasons`.

    Raises
    ------
    InputError
        If it needs public data that is not in the folder that CORRCORE_PUBLIC_DATA names. The message
        says where to get it.

    Examples
    --------
    >>> import corrcore as cc
    >>> table = cc.reproduce("ccv-min/unknowns", quick=True)
    >>> table.query("unknowns == 5 and method == 'ccv-min'")["published"].dropna().tolist()
    [7.16]
    """
    reproduction = Reproduction(experiment_named(name), quick)
    table = reproduction.complete()
    if verdict := reproduction.verdict():
        reasons = [check.sentence for check in verdict.checks]
        table.attrs = {"claim": reproduction.experiment.claim, "verdict": verdict.word, "reasons": reasons}
    return table
