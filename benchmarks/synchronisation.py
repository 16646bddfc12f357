"""Multi-way matching: the CMU house, the paper's generator, a published peer, and scale."""

from itertools import combinations
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat

import corrcore as cc
from benchmarks.harness import Table, footprint, public_data, timed
from corrcore.arrays import Array
from corrcore.running.family import Case
from corrcore.synchronisation import metrics
from corrcore.synchronisation.examples.generators import partial_permutations
from corrcore.synchronisation.problem import MatchesStep, MatchesTruth, PairwiseMatches

FRAMES, LANDMARKS = 111, 30
SEEDS = (101, 102, 103, 104, 105)
AS_PRINTED = "stiefel, polish=False"
RUNS: dict[str, tuple[str, dict[str, Any]]] = {
    "auto": ("auto", {}),
    "stiefel": ("stiefel", {}),
    AS_PRINTED: ("stiefel", {"polish": False}),
    **{name: (name, {}) for name in ("spectral", "match-eig", "match-als", "nmf-sync")},
}
USUAL = {"universe": 20, "objects": 12, "observed": 0.8, "shuffled": 0.4}
CHANGES: dict[str, tuple[float, ...]] = {
    "universe": (10, 20, 40),
    "objects": (3, 5, 8, 24),
    "observed": (0.4, 0.6, 1.0),
    "shuffled": (0.1, 0.25, 0.6, 0.8),
}


def house_case(matrix: sparse.csr_array, frames: int, seed: int) -> Case:
    """Evenly spaced frames, each relabelled at random."""
    rng = np.random.default_rng(seed)
    labels = np.array([rng.permutation(LANDMARKS) for _ in range(frames)])
    rows = (np.linspace(0, FRAMES - 1, frames).round().astype(int)[:, None] * LANDMARKS + labels).ravel()
    return Case(PairwiseMatches(matrix[rows][:, rows], LANDMARKS, LANDMARKS), MatchesTruth(labels.ravel()))


def _house_matrix() -> sparse.csr_array:
    return sparse.csr_array(loadmat(public_data("house") / "house_sync_data.mat")["Wnoise"])


def _solve(case: Case, run: str, seed: int) -> Any:
    method, options = RUNS[run]
    return cc.solve(case.problem, method, seed=seed, **options)


def _f_score(case: Case, step: MatchesStep) -> float:
    return metrics.score(case.problem, step, case.truth)["f_score"]


def house() -> Table:
    matrix, rows = _house_matrix(), []
    published = {20: "0.917", 111: "0.980"}
    targets = {20: ", stiefel ≥ 0.91", 111: ", stiefel ≥ 0.97"}
    for frames in (20, 25, 40, 70, 111):
        cases = [house_case(matrix, frames, seed) for seed in SEEDS]
        row = {"Frames": frames, "Target": "auto ≥ 0.99" + targets.get(frames, "")}
        broken = 0.0
        for run in RUNS:
            seeds = SEEDS if run != "match-als" else SEEDS[: frames <= 25]
            results = [_solve(case, run, seed) for case, seed in zip(cases, seeds, strict=False)]
            scores = [_f_score(case, result.step) for case, result in zip(cases, results, strict=False)]
            row[run] = f"{np.mean(scores):.3f} ({min(scores):.3f})" if scores else "not run"
            if run in ("auto", "stiefel"):
                broken = max(
                    broken, *(metrics.cycle_error(result.problem, result.pairs) for result in results)
                )
        rows.append(
            row
            | {"Authors' program": published.get(frames, ""), "Cycle error, auto and stiefel": f"{broken:g}"}
        )
    return Table(
        "Synchronisation of the CMU house",
        f"Mean (and lowest) F-score over {len(SEEDS)} random relabellings and seeds, without the diagonal "
        "blocks. `polish=False` is the paper's method alone. `match-als` is slow, so it ran once and only on "
        "the smaller sizes. The authors' figures were not measured in this run. This is the only real data "
        "set at hand, so it also guided the design of `auto` and of the polish.",
        rows,
    )


def _pylibmgm(problem: PairwiseMatches, level: str) -> tuple[Array, float]:
    """The labels from pylibmgm's GREEDA on the same objective, and its time without building its model."""
    import pylibmgm

    model = pylibmgm.MgmModel()
    graphs = [pylibmgm.Graph(place, int(size)) for place, size in enumerate(problem.sizes)]
    scores = problem.matches.toarray()
    for first, second in combinations(range(len(graphs)), 2):
        pair = pylibmgm.GmModel(graphs[first], graphs[second])
        for (row, column), score in np.ndenumerate(scores[problem.span(first), problem.span(second)]):
            pair.add_assignment(row, column, -score)
        model.add_model(pair)
    solution, seconds = timed(
        lambda: pylibmgm.solver.solve_mgm(model, pylibmgm.solver.OptimizationLevel[level])
    )
    labels = np.arange(len(problem.owner)) + len(problem.owner)
    for identity, clique in enumerate(solution.cliques()):
        labels[[problem.offsets[place] + point for place, point in clique.items()]] = identity
    return labels, seconds


def house_speed() -> Table:
    matrix = _house_matrix()
    measured: dict[str, list[tuple[float, float]]] = {}
    for seed in SEEDS:
        for run in RUNS.keys() - {"match-als"}:
            case = house_case(matrix, FRAMES, seed)  # afresh, so that no method gains from another's caches
            result = _solve(case, run, seed)
            measured.setdefault(run, []).append((_f_score(case, result.step), result.seconds))
    measured = {run: measured[run] for run in RUNS if run in measured}
    for level in ("FAST", "DEFAULT"):
        labels, seconds = _pylibmgm(case.problem, level)
        measured[f"pylibmgm, {level}"] = [(_f_score(case, MatchesStep(objective=0, labels=labels)), seconds)]
    means = {run: np.mean(figures, axis=0) for run, figures in measured.items()}
    targets = {"auto": "the highest F-score", "stiefel": "≤ 2× spectral's time"}
    rows = [
        {
            "Method": run,
            "F-score": f"{score:.4f}",
            "Seconds": f"{seconds:.2f}",
            "× spectral": f"{seconds / means['spectral'][1]:.1f}",
            "Target": targets.get(run, ""),
        }
        for run, (score, seconds) in means.items()
    ]
    return Table(
        "The CMU house beside its peers, 111 frames",
        f"Means over {len(SEEDS)} relabellings. `spectral` runs on SciPy's `eigsh`. pylibmgm ran once at "
        "each of two optimisation levels, with every assignment allowed; building its model is not timed.",
        rows,
    )


def synthetic() -> Table:
    rows = []
    for name, values in CHANGES.items():
        for value in values:
            setting: dict[str, Any] = USUAL | {name: value}
            cases = {seed: partial_permutations(**setting, seed=seed) for seed in SEEDS[:3]}
            means = {
                run: np.mean([_f_score(case, _solve(case, run, seed).step) for seed, case in cases.items()])
                for run in RUNS
            }
            rows.append(
                dict(zip("dkρσ", setting.values(), strict=True))
                | {run: f"{mean:.3f}" for run, mean in means.items()}
                | {"Target: auto is best": "yes" if means["auto"] >= max(means.values()) else "no"}
            )
    return Table(
        "Synthetic partial permutations",
        "Mean F-score over 3 instances of the paper's generator, with d distinct points, k "
        "objects, a share ρ of points in each, and a share σ of rows shuffled. `match-eig` and `match-als` "
        "may break cycles, which lets them keep contradictory matches where nothing can be recovered.",
        rows,
    )


def _at_scale(objects: int, method: str, universe_given: bool) -> tuple[float, float, int]:
    problem, truth = partial_permutations(objects, LANDMARKS, 1.0, 0.4, SEEDS[0], neighbours=50)
    if not universe_given:
        problem = PairwiseMatches(problem.matches, problem.sizes)
    result = cc.solve(problem, method)
    return _f_score(Case(problem, truth), result.step), result.seconds, result.universe


def scale() -> Table:
    rows = []
    for objects in (100, 1000):
        for method, given in (("auto", True), ("auto", False), ("stiefel", True)):
            (score, seconds, universe), _, megabytes = footprint(_at_scale, objects, method, given)
            rows.append(
                {
                    "Objects": f"{objects:,}",
                    "Method": method,
                    "Universe": f"{universe}, {'given' if given else 'estimated'}",
                    "F-score": f"{score:.3f}",
                    "Seconds": f"{seconds:.1f}",
                    "Peak MB": f"{megabytes:.0f}",
                    "Target": "under 2 GB" if objects == 1000 else "",
                }
            )
    return Table(
        "Multi-matching at its usual size and at ten times that",
        "Objects of 30 points, each matched to 50 others, with 40% of the rows shuffled. Memory is that of "
        "the whole process, including the generator.",
        rows,
    )


TABLES = (house, house_speed, synthetic, scale)
