"""How good an answer is, against the truth or against held-out matches. Diagonal blocks never count."""

import numpy as np
from numpy.random import Generator
from scipy import sparse

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.running.family import HeldOut, Metric
from corrcore.synchronisation.problem import MatchesResult, MatchesStep, MatchesTruth, PairwiseMatches
from corrcore.synchronisation.rounding import membership

METRICS = (
    Metric("f_score", "F-score", higher_is_better=True, format=".3f"),
    Metric("precision", "Precision", higher_is_better=True, format=".3f"),
    Metric("recall", "Recall", higher_is_better=True, format=".3f"),
    Metric("cycle_error", "Cycle error", format=".1%"),
)
MOST_PATHS = 400_000
HELD_OUT_SHARE = 0.1


def score(problem: PairwiseMatches, step: MatchesStep, truth: MatchesTruth) -> dict[str, float]:
    right, found, true = match_counts(step, truth)
    # Matches that come from identities close every cycle.
    broken = 0.0 if step.pairs is None else cycle_error(problem, step.pairs)
    return {
        "f_score": 2 * right / (found + true) if found + true else 1.0,
        "precision": right / found if found else float(not true),
        "recall": right / true if true else 1.0,
        "cycle_error": broken,
    }


def match_counts(step: MatchesStep, truth: MatchesTruth) -> tuple[int, int, int]:
    """How many matches are right, how many were found, and how many there truly are."""
    if step.labels is None:
        rows, columns = sparse.triu(step.pairs).nonzero()
        right = np.count_nonzero(truth.labels[rows] == truth.labels[columns])
        return int(right), len(rows), equal_pairs(truth.labels)
    both = step.labels.astype(np.int64) * (truth.labels.max() + 1) + truth.labels
    return equal_pairs(both), equal_pairs(step.labels), equal_pairs(truth.labels)


def equal_pairs(labels: Array) -> int:
    counts = np.unique(labels, return_counts=True)[1]
    return int(counts @ (counts - 1)) // 2


def input_precision(problem: PairwiseMatches, truth: MatchesTruth) -> float:
    """The share of the given matches that are right."""
    rows, columns = problem.best_matches.nonzero()
    return float(np.mean(truth.labels[rows] == truth.labels[columns]))


def kept_share(problem: PairwiseMatches, step: MatchesStep) -> float:
    """The share of the given matches that the answer keeps."""
    return float(np.mean(are_matched(step, *problem.best_matches.nonzero())))


def are_matched(step: MatchesStep, rows: Array, columns: Array) -> Array:
    """Whether the answer matches each of these pairs of points."""
    if step.pairs is not None:
        return step.pairs[rows, columns] > 0
    assert step.labels is not None
    return step.labels[rows] == step.labels[columns]


def cycle_error(problem: PairwiseMatches, pairs: sparse.csr_array) -> float:
    """The share of chains a → b → c, through three objects, that lack the match a → c.

    Chains that end in an object never compared with a's do not count. On large problems, the chains start
    from an evenly spread sample of points.
    """
    points, owner = len(problem.owner), problem.owner
    count = int(np.clip(MOST_PATHS / max(pairs.nnz / points, 1) ** 2, 1, points))
    starts = np.linspace(0, points - 1, count).round().astype(int)
    first_hops = pairs[starts]
    chains = (first_hops @ pairs).tocoo()
    if not chains.nnz:
        return 0.0
    ends = owner[starts[chains.row]], owner[chains.col]
    compared = problem.by_objects(problem.links.totals)[ends] > 0
    closed = first_hops[chains.row, chains.col] > 0
    return float(chains.data[compared & ~closed].sum() / max(chains.data[compared].sum(), 1))


def hold_out(problem: PairwiseMatches, rng: Generator) -> HeldOut:
    """Hide some pairs of objects, to score a result by 1 − its F-score against their matches."""
    links = problem.links
    forward = np.flatnonzero(links.first < links.second)
    if len(forward) < 3:
        raise InputError(
            "Scoring without a known answer needs matches between at least three pairs of objects."
        )
    hidden = np.zeros(len(links.first))
    hidden[rng.choice(forward, max(1, round(HELD_OUT_SHARE * len(forward))), replace=False)] = 1
    visible = problem.weighted((links.first < links.second) - hidden)
    rows, columns = problem.weighted(hidden).multiply(problem.best_matches).nonzero()

    def error(result: MatchesResult) -> float:
        found = matches_by_objects(problem, result.step)[links.first, links.second] @ hidden
        return float(1 - 2 * are_matched(result.step, rows, columns).sum() / (found + len(rows)))

    return HeldOut(PairwiseMatches(**problem.arguments() | {"matrix": visible}), error)


def matches_by_objects(problem: PairwiseMatches, step: MatchesStep) -> sparse.csr_array:
    """How many matches the answer has between each two objects."""
    objects = membership(problem.owner)
    if step.labels is None:
        return (objects.T @ step.pairs @ objects).tocsr()
    holds = objects.T @ membership(step.labels)
    return (holds @ holds.T).tocsr()
