"""The experiments of Bernard, Cremers and Thunberg (2021), the paper of `stiefel`."""

import io
from collections.abc import Iterator, Mapping
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import sparse

from corrcore.errors import InputError
from corrcore.files.public_data import DataSet
from corrcore.files.tables import read_sparse
from corrcore.running.family import Case, Metric
from corrcore.running.papers.experiment import Attempt, Check, Experiment, Lines, Published, Scores
from corrcore.running.sweep import Generated
from corrcore.synchronisation.core.subspace import kept_score
from corrcore.synchronisation.methods.stiefel import PUBLISHED
from corrcore.synchronisation.metrics import METRICS
from corrcore.synchronisation.problem import MatchesResult, MatchesTruth, PairwiseMatches

HOUSE = DataSet(
    "The CMU house",
    folder="house",
    files=("house_sync_data.mat",),
    source="https://github.com/fbernardpi/SparseStiefelOpt",
    credit="CMU image database, with matches by F. Bernard. No licence is stated.",
)
FRAMES, LANDMARKS = 111, 30
SEEDS = (101, 102, 103, 104, 105)
STIEFEL = "stiefel, as published"
RIVALS = ("spectral", "match-eig", "nmf-sync", "match-als")
SERIES: dict[str, tuple[str, Mapping[str, Any]]] = {
    STIEFEL: ("stiefel", PUBLISHED),
    "stiefel, polished": ("stiefel", {}),
    **{name: (name, {}) for name in (*RIVALS, "auto")},
}
SECONDS = Metric("seconds", "Seconds", format=".2f")
USUAL = {"universe": 20, "objects": 12, "observed": 0.8, "shuffled": 0.4}
VARIED: dict[str, tuple[str, tuple[float, ...]]] = {  # by the reader's name: the setting and its values
    "Distinct points d": ("universe", (10, 20, 40)),
    "Objects k": ("objects", (5, 8, 12, 24)),
    "Share seen ρ": ("observed", (0.4, 0.6, 0.8, 1.0)),
    "Share shuffled σ": ("shuffled", (0.2, 0.4, 0.6, 0.8)),
}
TIE = 0.001  # in the F-score


def house_matrix(files: Mapping[str, bytes]) -> sparse.csr_array:
    matrix = read_sparse(io.BytesIO(files[HOUSE.files[0]]), sheet="Wnoise")
    if matrix.shape != (FRAMES * LANDMARKS,) * 2:
        raise InputError(f"This is not the authors' file: Wnoise must have {FRAMES * LANDMARKS:,} rows.")
    return matrix


def house_case(matrix: sparse.csr_array, frames: int, seed: int) -> Case:
    """Evenly spaced frames, each relabelled at random, since the file's true matching is the identity."""
    rng = np.random.default_rng(seed)
    labels = np.array([rng.permutation(LANDMARKS) for _ in range(frames)])
    rows = (np.linspace(0, FRAMES - 1, frames).round().astype(int)[:, None] * LANDMARKS + labels).ravel()
    return Case(PairwiseMatches(matrix[rows][:, rows], LANDMARKS, LANDMARKS), MatchesTruth(labels.ravel()))


def _objective(case: Case, result: MatchesResult) -> dict[str, float]:
    """Equation 9 over k², which only a cycle-consistent answer has."""
    if result.labels is None:
        return {}
    return {"kept": kept_score(case.problem, result.labels) / len(case.problem.sizes) ** 2}


def _house(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    matrix = cache(partial(house_matrix, files))

    def case(frames: int, seed: int) -> Case:
        return house_case(matrix(), frames, seed)

    for seed in SEEDS[: 1 if quick else 3]:
        for frames in (20, 25, 50, 111) if quick else (20, 25, 40, 55, 70, 90, 111):
            data = partial(case, frames, seed)
            for series, (method, options) in SERIES.items():
                if method != "match-als" or (frames <= 25 and seed == SEEDS[0] and not quick):
                    yield Attempt(
                        series, {"Frames": frames}, data, method, {**options, "seed": seed}, _objective
                    )


def _synthetic(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    for seed in SEEDS[: 1 if quick else 5]:
        for title, (setting, values) in VARIED.items():
            for value in values:
                data = Generated("synchronisation", "synthetic", **USUAL | {setting: value}, data_seed=seed)
                for series, (method, options) in SERIES.items():
                    if method != "match-als" or not quick:
                        yield Attempt(series, {title: value}, data, method, {**options, "seed": seed})


def _checks(scores: Scores, settings: tuple[str, ...], share: float) -> list[Check]:
    """That `stiefel` is at least as good as each rival at more than `share` of the points, and quick."""
    checks = []
    for rival in (name for name in RIVALS if len(scores.each(name))):
        leads = np.concatenate(
            [(scores.along(name, STIEFEL) - scores.along(name, rival)).dropna() for name in settings]
        )
        wins = np.count_nonzero(leads > -TIE)
        sentence = f"Its F-score at least equals {rival}'s at {wins} of {len(leads)} points."
        checks.append(Check(bool(wins > share * len(leads)), sentence))
    ours, fastest = scores.mean(STIEFEL, "seconds"), min(scores.mean(name, "seconds") for name in RIVALS[:2])
    sentence = f"It takes {ours / fastest:.1f} times as long as the faster of the two spectral methods."
    return [*checks, Check(ours <= 3 * fastest, sentence)]


EXPERIMENTS = (
    Experiment(
        name="stiefel/house",
        title="Figure 1: the CMU house",
        claim="A sparse basis gives a higher F-score than earlier methods on real matches, about as quickly.",
        protocol="Evenly spaced frames of the 111, with 30 landmarks each, relabelled at random three times. "
        "Diagonal blocks are not scored. match-als is slow, so it runs once, on the two smallest sizes.",
        quick="One relabelling at four sizes, without match-als.",
        plan=_house,
        measures=(METRICS[0], Metric("kept", "tr(PᵀWP) / k²", higher_is_better=True, format=".2f"), SECONDS),
        form=Lines(log_y=("seconds",)),
        checks=partial(_checks, settings=("Frames",), share=0.99),
        published=(Published(STIEFEL, {"Frames": 20}, 0.917), Published(STIEFEL, {"Frames": 111}, 0.980)),
        remark="The paper gives plots alone; the published numbers are from one run of the authors' program. "
        "Its result depends on the random start. The baselines are our own versions, and this sequence "
        "guided the design of auto and of the polish.",
        needs=HOUSE,
    ),
    Experiment(
        name="stiefel/synthetic",
        title="Figure 3: generated partial permutations",
        claim="A sparse basis gives the highest F-score in most settings, and is among the fastest.",
        protocol="Five instances at each point. One setting varies while the others stay at d = 20, k = 12, "
        "ρ = 0.8 and σ = 0.4; these values are ours. match-eig and match-als may leave cycles broken.",
        quick="One instance at each point, without match-als.",
        plan=_synthetic,
        measures=(METRICS[0], SECONDS),
        form=Lines(log_y=("seconds",)),
        checks=partial(_checks, settings=tuple(VARIED), share=0.5),
        remark="The paper gives plots alone, so only the order of the methods can be compared. The baselines "
        "are our own versions.",
    ),
)
