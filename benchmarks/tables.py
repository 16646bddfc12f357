"""`auto` on real pairs of tables: two views of the same things, and records with typing faults."""

from collections.abc import Iterable
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import shortest_path
from sklearn.metrics import roc_auc_score
from sklearn.neighbors import kneighbors_graph

import corrcore as cc
from benchmarks import records
from benchmarks.harness import Table, timed
from benchmarks.views import foscttm, shuffled, title, views
from corrcore.arrays import Array
from corrcore.blocks import inspection
from corrcore.blocks.problem import BlocksResult, row_kind
from corrcore.running.inspection import Item, Pin
from corrcore.running.results import SURE

SEEDS = (100, 101, 102)
NAMES = ("pix-kar", "fac-pix", "fac-kar", "chessboard", "cancer", "kar-zer", "fou-zer", "wine", "snare")
MOVED = (0.0, 0.1, 0.5, 0.8, 1.0)
MOST_ANSWERS = 10
STARTS = 128  # the most that `auto` makes


class Trial(NamedTuple):
    result: BlocksResult
    partners: Array

    @property
    def right(self) -> Array:
        return self.result.matches[1] == self.partners


@cache
def trial(name: str, seed: int, rows: int, moved: float, known: int = 0, common: float = 1.0) -> Trial:
    problem, partners = shuffled(name, seed, rows, moved, known, common)
    return Trial(cc.solve(problem), partners)


def _scores(trials: list[Trial]) -> dict[str, str]:
    shares = [one.right.mean() for one in trials]
    return {
        "Right": f"{np.mean(shares):.1%}",
        "Worst shuffle": f"{min(shares):.1%}",
        "Seconds": f"{np.mean([one.result.seconds for one in trials]):.1f}",
    }


def _sure(trials: Iterable[Trial]) -> str:
    right = np.concatenate([one.right[one.result.confidence[1] >= SURE] for one in trials])
    return f"{right.mean():.1%} of {len(right):,}" if len(right) else "none sure"


def _geodesics(points: Array, neighbours: int) -> Array:
    hops = shortest_path(kneighbors_graph(points, neighbours, metric="correlation"), directed=False)
    return np.where(np.isfinite(hops), hops, hops[np.isfinite(hops)].max()) / hops[np.isfinite(hops)].max()


def _distances(points: Array) -> Array:
    from ot import dist

    standard = (points - points.mean(axis=0)) / (points.std(axis=0) + 1e-12)
    distances = dist(standard, metric="euclidean")
    return distances / distances.mean()


def few_pairs() -> Table:
    rows = []
    for name, known in [*((name, 0) for name in NAMES[:5]), ("fac-kar", 10), ("cancer", 10)]:
        trials = [trial(name, seed, 600, 1.0, known) for seed in SEEDS]
        rows.append({"Tables": title(name), "Known pairs": known, **_scores(trials)})
    return Table(
        "Two views, fully shuffled",
        "600 rows drawn at random (all 569 of breast cancer, odd against even columns), with default "
        "options and three shuffles. These tables guided `auto`'s constants, on other shuffles.",
        rows,
    )


def _best_gromov_wasserstein(blocks: Iterable[Array]) -> Array:
    from ot.gromov import gromov_wasserstein

    first, second = map(_distances, blocks)
    rng, count = np.random.default_rng(0), len(first)
    starts = chain([None], (rng.permutation(np.eye(count)) / count for _ in range(STARTS - 1)))
    solved = (gromov_wasserstein(first, second, G0=start, log=True) for start in starts)
    plan, _ = min(solved, key=lambda found: found[1]["gw_dist"])
    return linear_sum_assignment(plan, maximize=True)[1]


def beside_gromov_wasserstein() -> Table:
    rows = []
    for name in NAMES[:5]:
        ours = trial(name, SEEDS[0], 600, 1.0, 0)
        theirs = _best_gromov_wasserstein(ours.result.problem.blocks) == ours.partners
        rows.append(
            {"Tables": title(name), "`auto`": f"{ours.right.mean():.1%}", "POT": f"{theirs.mean():.1%}"}
        )
    return Table(
        "Beside POT's Gromov-Wasserstein",
        f"The first of those shuffles, with no known pairs. Each gets up to {STARTS} starts, keeps the best "
        "by its own objective, and rounds it to a one-to-one matching. POT gets the distances between "
        "standardised rows, and starts from its default and from random matchings. "
        "`auto` also refines its matching; POT's is not refined.",
        rows,
    )


def kinds_of_row() -> Table:
    from ot.gromov import entropic_gromov_wasserstein

    trials = [trial("snare", seed, 1047, 1.0) for seed in SEEDS]
    ours = [foscttm(one.result.expected(1), one.result.problem.blocks[1][one.partners]) for one in trials]
    rows = [{"Method": "`auto`", "FOSCTTM": f"{np.mean(ours):.3f}", "Seconds": _scores(trials)["Seconds"]}]
    first, second = views("snare")
    for neighbours, epsilon in ((50, 5e-3), (50, 1e-3), (110, 1e-3)):
        graphs = _geodesics(first, neighbours), _geodesics(second, neighbours)
        plan, seconds = timed(lambda: entropic_gromov_wasserstein(*graphs, epsilon=epsilon, max_iter=30))  # noqa: B023
        score = foscttm(plan @ second / plan.sum(axis=1, keepdims=True), second)
        method = f"POT's Gromov-Wasserstein, {neighbours} neighbours, ε = {epsilon}"
        rows.append({"Method": method, "FOSCTTM": f"{score:.3f}", "Seconds": f"{seconds:.1f}"})
    return Table(
        "Only kinds of row: SNARE",
        "All 1,047 cells with rows of unit length, from `expected(1)`, over three shuffles. FOSCTTM is the "
        "share of other cells that lie closer than the true partner: 0 is perfect and 0.5 is chance. POT "
        "gets path lengths in neighbour graphs, as in SCOT, which reports 0.150 when tuned on the truth.",
        rows,
    )


def mostly_in_place() -> Table:
    rows = []
    for name in ("cancer", "fac-kar", "chessboard", "kar-zer", "wine", "snare", "fou-zer"):
        for moved in MOVED[:3]:
            trials = [trial(name, seed, 1047, moved) for seed in SEEDS]
            stayed = [one.partners == np.arange(len(one.partners)) for one in trials]
            row = {"Tables": title(name), "Moved": f"{moved:.0%}", "Given order": f"{np.mean(stayed):.1%}"}
            row |= _scores(trials)
            if moved:
                chances = (one.result.out_of_place[1] for one in trials)
                areas = [roc_auc_score(~own, chance) for own, chance in zip(stayed, chances, strict=True)]
                row["AUC of `out_of_place`"] = f"{np.mean(areas):.3f}"
            rows.append(row)
    return Table("Most rows in place", "Up to 1,047 rows, three shuffles. These tables guided `auto`.", rows)


def confidence() -> Table:
    rows = []
    for name in NAMES:
        row = {f"{moved:.0%} moved": _sure([trial(name, SEEDS[0], 600, moved)]) for moved in MOVED}
        row["A fifth have no partner"] = _sure([trial(name, SEEDS[0], 400, 1.0, 10, 0.8)])
        row["Unrelated rows"] = _sure([trial(name, SEEDS[0], 400, 1.0, 0, 0.0)])
        rows.append({"Tables": title(name), **row})
    return Table(
        "How often sure answers are right",
        "Among the answers with a confidence of 0.9 or more, for one shuffle of up to 600 rows. In the last "
        "two columns the tables have up to 400 rows, and the first of those has ten known pairs. Unrelated "
        "rows are different things of the same kinds. These cases guided the confidence.",
        rows,
    )


def _other_views(rng: np.random.Generator) -> dict[str, tuple[Array, ...]]:
    from sklearn import datasets

    def halves(table: Array) -> tuple[Array, Array]:
        return table[:, ::2], table[:, 1::2]

    photo = datasets.load_sample_image("china.jpg").astype(float)
    corners = rng.integers(0, np.array(photo.shape[:2]) - 6, (600, 2))
    patches = np.stack([photo[top : top + 6, left : left + 6] for top, left in corners]).reshape(600, 36, 3)
    return {
        "mfeat pix, odd and even columns": halves(views("pix-kar")[0]),
        "mfeat pix, upper and lower half": tuple(np.hsplit(views("pix-kar")[0], 2)),
        "mfeat fou–pix": views("fou-pix"),
        "mfeat fou–fac": views("fou-fac"),
        "Diabetes, odd and even columns": halves(datasets.load_diabetes().data),
        "mfeat pix–zer †": views("pix-zer"),
        "mfeat fac–zer †": views("fac-zer"),
        "mfeat fac, odd and even columns †": halves(views("fac-kar")[0]),
        "Patches of a photo, red and blue †": (patches[..., 0], patches[..., 2]),
    }


def other_tables() -> Table:
    rng, rows = np.random.default_rng(SEEDS[0]), []
    for name, tables in _other_views(rng).items():
        sample = rng.permutation(len(tables[0]))[:600]
        row, trials = {"Tables": name}, []
        for heading, moved, known in (("10% moved", 0.1, 0), ("Ten known pairs", 1, 10), ("No pairs", 1, 0)):
            order, movers = np.arange(len(sample)), rng.permutation(len(sample))[: round(moved * len(sample))]
            order[movers] = np.roll(movers, 1)
            partners = np.argsort(order)
            blocks = [tables[0][sample], tables[1][sample[order]]]
            result = cc.solve(cc.ShuffledBlocks(blocks, list(enumerate(partners[:known]))))
            trials.append(Trial(result, partners))
            row[heading] = f"{trials[-1].right.mean():.1%}"
        rows.append(row | {"Sure and right": _sure(trials)})
    return Table(
        "Other tables",
        "The share right, for one shuffle of up to 600 rows. A dagger (†) marks the pairs that guided "
        "`auto`. The other pairs guided nothing, though mfeat's digits did.",
        rows,
    )


def hopeless() -> Table:
    noise = np.random.default_rng(SEEDS[0]).standard_normal((2, 1000, 40))
    cases = {"Independent noise": cc.ShuffledBlocks(list(noise))}
    cases |= {title(name): shuffled(name, SEEDS[0], 1000)[0] for name in ("fou-zer", "kar-zer")}
    results = {name: cc.solve(problem) for name, problem in cases.items()}
    rows = [
        {
            "Tables": name,
            "Seconds": f"{result.seconds:.1f}",
            "Sure matches": int(np.sum(result.confidence[1] >= SURE)),
            "Suggests known pairs": "yes" if "known pairs" in " ".join(result.warnings) else "no",
        }
        for name, result in results.items()
    ]
    return Table("Giving up", "1,000 rows, fully shuffled, with no known pair.", rows)


def questions() -> Table:
    rows: list[dict[str, Any]] = []
    for name in ("fac-kar", "cancer", "chessboard"):
        before, after, answers = [], [], []
        for seed in SEEDS:
            result, partners = trial(name, seed, 600, 1.0, 0)
            before.append(np.mean(result.matches[1] == partners))
            pins: list[Pin] = []
            while len(pins) < MOST_ANSWERS and (asked := inspection.question(result)):
                pins.append(Pin(asked.subject.item, Item(row_kind(1), partners[asked.subject.item.number])))
                result = cc.solve(inspection.pinned(result.problem, pins))
            after.append(np.mean(result.matches[1] == partners))
            answers.append(len(pins))
        shares = {"Before": f"{np.mean(before):.1%}", "After": f"{np.mean(after):.1%}"}
        rows.append({"Tables": title(name), **shares, "Worst": f"{min(after):.1%}", "Answers": max(answers)})
    return Table(
        "Answering the page's questions",
        "The shuffles of the first table, with no pairs. Each question is answered truthfully, ten at most.",
        rows,
    )


TABLES = (
    few_pairs,
    beside_gromov_wasserstein,
    kinds_of_row,
    mostly_in_place,
    other_tables,
    *records.TABLES,
    confidence,
    hopeless,
    questions,
)
