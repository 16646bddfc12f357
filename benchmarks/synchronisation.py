"""Multi-way matching: the paper's experiments, a published peer, inputs that break the model, and scale."""

from collections.abc import Callable
from functools import partial
from itertools import combinations

import numpy as np
from scipy.stats import special_ortho_group

import corrcore as cc
from benchmarks.harness import Table, experiment_table, footprint, timed
from corrcore.arrays import Array
from corrcore.running.family import Case
from corrcore.running.results import SURE
from corrcore.synchronisation import metrics
from corrcore.synchronisation.examples.generators import (
    corrupted_matches,
    partial_permutations,
    rotating_fish,
)
from corrcore.synchronisation.paper import FRAMES, HOUSE, LANDMARKS, SEEDS, SERIES, house_case, house_matrix
from corrcore.synchronisation.point_sets import match_point_sets
from corrcore.synchronisation.problem import MatchesResult, MatchesStep, MatchesTruth, PairwiseMatches


def _f_score(case: Case, step: MatchesStep) -> float:
    return metrics.score(case.problem, step, case.truth)["f_score"]


def house_sizes() -> Table:
    matrix, rows = house_matrix(HOUSE.read()), []
    for sizes in (range(20, 30), range(30, 50), range(50, 80), range(80, FRAMES + 1)):
        scores, sure = [], []
        for frames in sizes:
            case = house_case(matrix, frames, seed=1000 + frames)
            result = cc.solve(case.problem, seed=frames)
            scores.append(_f_score(case, result.step))
            sure.append(np.mean(result.confidence >= SURE))
        rows.append(
            {
                "Frames": f"{sizes[0]} to {sizes[-1]}",
                "Mean F-score": f"{np.mean(scores):.4f}",
                "Lowest": f"{min(scores):.4f}",
                "Points that are sure": f"{np.mean(sure):.0%}",
            }
        )
    return Table(
        "The CMU house at every size",
        "`auto`, once at each number of frames, with a new relabelling and seed. This is the only real data "
        "set at hand, and it guided the design of `auto`.",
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
    matrix = house_matrix(HOUSE.read())
    measured: dict[str, list[tuple[float, float]]] = {}
    for seed in SEEDS:
        for series, (method, options) in SERIES.items():
            if method != "match-als":
                case = house_case(matrix, FRAMES, seed)  # afresh, so that none gains from another's caches
                result = cc.solve(case.problem, method, seed=seed, **options)
                measured.setdefault(series, []).append((_f_score(case, result.step), result.seconds))
    for level in ("FAST", "DEFAULT"):
        labels, seconds = _pylibmgm(case.problem, level)
        measured[f"pylibmgm, {level}"] = [(_f_score(case, MatchesStep(objective=0, labels=labels)), seconds)]
    means = {run: np.mean(figures, axis=0) for run, figures in measured.items()}
    rows = [
        {
            "Method": run,
            "F-score": f"{score:.4f}",
            "Seconds": f"{seconds:.2f}",
            "× spectral": f"{seconds / means['spectral'][1]:.1f}",
        }
        for run, (score, seconds) in means.items()
    ]
    return Table(
        "The CMU house beside its peers, 111 frames",
        f"Means over {len(SEEDS)} relabellings. `spectral` runs on SciPy's `eigsh`. pylibmgm ran once at "
        "each of two optimisation levels, with every assignment allowed; building its model is not timed.",
        rows,
    )


def views(seed: int, share: float = 1, noise: float = 0.01, axes: int = 2, alignment: str = "rotate") -> Case:
    """Twelve noisy views of 40 points in a unit cube, each with a share of them, matched pair by pair."""
    rng = np.random.default_rng(seed)
    shape, seen = rng.random((40, axes)), [rng.permutation(40)[: round(40 * share)] for _ in range(12)]
    sets = [shape[some] + rng.normal(0, noise, (len(some), axes)) for some in seen]
    if alignment == "rotate":
        sets = [points @ special_ortho_group.rvs(axes, random_state=rng) for points in sets]
    return Case(match_point_sets(sets, alignment=alignment), MatchesTruth(np.concatenate(seen)))


def mirrored(seed: int, share: float, mirrored_points: int = 20) -> Case:
    """A third of the objects face the other way, and a share of their pairs with the rest come mirrored."""
    rng, point_of = np.random.default_rng(seed), np.arange(18 * 20).reshape(18, 20)
    pairs, mirror = np.column_stack(np.triu_indices(18, 1)), point_of.copy()
    mirror[6:, :mirrored_points] = point_of[6:, :mirrored_points][:, ::-1]
    wrong = (pairs[:, 0] < 6) & (pairs[:, 1] >= 6) & (rng.random(len(pairs)) < share)
    matrix = corrupted_matches(point_of, pairs[~wrong], 0.1, rng)
    matrix = matrix + corrupted_matches(mirror, pairs[wrong], 0.1, rng)
    return Case(PairwiseMatches(matrix, 20), MatchesTruth(point_of.ravel() % 20))


def _too_few_identities(seed: int) -> Case:
    problem, truth = partial_permutations(15, 30, 0.6, 0.2, seed)
    return Case(PairwiseMatches(problem.matches, problem.sizes, int(problem.sizes.max())), truth)


MISFITS: dict[str, Callable[[int], Case]] = {
    "Sets with 65% of the points, noise 0.002": partial(views, share=0.65, noise=0.002),
    "The same, noise 0.01": partial(views, share=0.65),
    "The same in three dimensions": partial(views, share=0.65, axes=3),
    "Sets with 45% of the points": partial(views, share=0.45),
    "Points that jitter past each other": partial(views, noise=0.03, alignment="none"),
    "Noisy descriptors": partial(views, noise=0.18, axes=8, alignment="none"),
    "Descriptors, 60% in each set": partial(views, share=0.6, noise=0.1, axes=8, alignment="none"),
    "A fish that turns by 100°": partial(rotating_fish, 24, 30, 100, 0.015, 1),
    "A fish that turns by 140°": partial(rotating_fish, 24, 30, 140, 0.015, 1),
    "A noisy fish": partial(rotating_fish, 20, 30, 40, 0.06, 1),
    "A fish with 70% in view": partial(rotating_fish, 20, 30, 70, 0.015, 0.7),
    "Two groups, 60% of pairs mirrored": partial(mirrored, share=0.6),
    "The same for 4 of the 20 points": partial(mirrored, share=0.6, mirrored_points=4),
    "A universe that is too small": _too_few_identities,
    "Unrelated objects": partial(partial_permutations, 12, 20, 1, 1),
    "Independent errors, σ = 0.4": partial(partial_permutations, 12, 20, 0.8, 0.4),
    "Independent errors, σ = 0.6": partial(partial_permutations, 12, 20, 0.8, 0.6),
}


def sure_matches(result: MatchesResult, truth: MatchesTruth) -> tuple[int, int]:
    """How many of the matches between two sure points are right, and how many there are."""
    assert result.labels is not None and result.confidence is not None
    sure = result.confidence >= SURE
    both = result.labels * (truth.labels.max() + 1) + truth.labels
    return metrics.equal_pairs(both[sure]), metrics.equal_pairs(result.labels[sure])


def misfits() -> Table:
    rows = []
    for title, make in MISFITS.items():
        cases = [make(seed) for seed in SEEDS]
        solved = [(case, cc.solve(case.problem)) for case in cases]
        right, sure = np.transpose([sure_matches(result, case.truth) for case, result in solved])
        found = sum(metrics.equal_pairs(result.labels) for _, result in solved)
        rows.append(
            {
                "Input": title,
                "F-score": f"{np.mean([_f_score(case, result.step) for case, result in solved]):.3f}",
                "Sure": f"{sure.sum() / found:.0%}",
                "Of those, right": f"{right.sum() / sure.sum():.1%}" if sure.any() else "",
                "In the worst instance": f"{min(right[sure > 0] / sure[sure > 0]):.1%}" if sure.any() else "",
                "Warned": f"{sum(bool(result.warnings) for _, result in solved)} of {len(solved)}",
            }
        )
    return Table(
        "Sure matches where the model does not hold",
        f"`auto` on {len(SEEDS)} instances of each. A match is sure if both its points have a confidence of "
        f"{SURE} or more. These instances and others like them guided the confidence. In the last two rows "
        "the model does hold.",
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
                }
            )
    return Table(
        "Multi-matching at its usual size and at ten times that",
        "Objects of 30 points, each matched to 50 others, with 40% of the rows shuffled. Memory is that of "
        "the whole process, including the generator.",
        rows,
    )


TABLES = (
    experiment_table("stiefel/house"),
    house_sizes,
    house_speed,
    experiment_table("stiefel/synthetic"),
    misfits,
    scale,
)
