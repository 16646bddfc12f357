"""Doubt where pairs of objects share their errors, so that many agreeing matches are really one witness.

Independent errors scatter over the identities; shared ones recur. An error that every pair shares closes its
cycles and cannot be seen, so the recurring errors that do show are taken as a sign of more.
"""

import numpy as np
from scipy.special import pdtrc

from corrcore.arrays import Array
from corrcore.synchronisation.core.reassign import joining_order
from corrcore.synchronisation.core.triangles import Trust
from corrcore.synchronisation.problem import PairwiseMatches

FLUKE = 1e-3  # the chance of seeing recurrence where there is none
RECURRING = 0.04  # from this `recurrence` on, no error counts as independent
MOSTLY_RECURRING = 0.4
MAJORITY = 0.7
UNSEEN = 2.5  # wrong matches in the answer, for each recurring contradiction
SPREAD = 1.5  # how far doubt about some points of an identity extends to its others


def recurrence(problem: PairwiseMatches, labels: Array) -> float:
    """How often two rejected matches of a point lead to the same identity, beyond chance: from 0 to 1."""
    rows, columns = problem.best_matches.nonzero()
    rejected = labels[rows] != labels[columns]
    rows, columns, chance = rows[rejected], columns[rejected], _chance(problem)
    twos, alike = (np.sum(_counts(rows, by) - 1) / 2 for by in (rows, labels[columns]))
    if not alike or pdtrc(alike - 1, chance * twos) > FLUKE:
        return 0.0
    return float((alike / twos - chance) / (1 - chance))


def errors_are_shared(problem: PairwiseMatches, trust: Trust, labels: Array) -> bool:
    """Where all pairs look alike, a little recurrence is put down to the answer's own mistakes."""
    return recurrence(problem, labels) > (0 if trust.uneven else RECURRING)


def only_near_links_hold(problem: PairwiseMatches, trust: Trust, labels: Array) -> bool:
    """Whether most errors recur, and mainly between objects that are unlike."""
    if recurrence(problem, labels) < MOSTLY_RECURRING:
        return False
    rows, columns = problem.best_matches.nonzero()
    rejected = labels[rows] != labels[columns]
    among_near = np.average(rejected, weights=trust.nearness[problem.link_of(rows, columns)])
    return bool(among_near < rejected.mean() / 2)


def allowance(problem: PairwiseMatches, trust: Trust, labels: Array) -> Array:
    """For each point, the factor by which shared errors lower its confidence."""
    rows, columns = problem.best_matches.nonzero()
    weights = trust.nearness[problem.link_of(rows, columns)] if trust.uneven else np.ones(len(rows))
    rejected = labels[rows] != labels[columns]

    def share(groups: Array, counted: Array) -> Array:
        contrary, total = (
            np.bincount(groups[rows], part, len(labels)) for part in (weights * counted, weights)
        )
        return (contrary / np.where(total > 0, total, 1))[groups]

    points, factor = np.arange(len(labels)), np.ones(len(labels))
    if trust.uneven:  # pairs that fail as a whole leave a few chance agreements, so a point needs a majority
        factor = np.minimum(1, (1 - share(points, rejected)) / MAJORITY)
    if rejected.any() and not errors_are_shared(problem, trust, labels):
        rejected[rejected] = _confused(labels[rows[rejected]], labels[columns[rejected]], _chance(problem))
    if not rejected.any():
        return factor
    cuts = _weakest_cuts(problem, trust, labels, weights * rejected, weights)
    own = np.maximum.reduce([share(points, rejected), SPREAD * share(labels, rejected), cuts])
    return factor * np.exp(-own - UNSEEN * np.average(rejected, weights=weights))


def _chance(problem: PairwiseMatches) -> float:
    """That an independent error lands on one given identity."""
    return 1 / max(float(problem.sizes[problem.sizes > 0].mean()) - 1, 1)


def _counts(first: Array, second: Array) -> Array:
    """For each entry, how many have the same two numbers."""
    keys = first.astype(np.int64) * (second.max(initial=0) + 1) + second
    _, inverse, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return counts[inverse]


def _confused(own: Array, other: Array, chance: float) -> Array:
    """Which rejected matches join two identities that are mixed up more often than chance allows."""
    counts, errors = _counts(own, other), np.bincount(own)
    return pdtrc(counts - 1, chance * np.maximum(errors[own], errors[other])) < FLUKE / np.sum(1 / counts)


def _weakest_cuts(
    problem: PairwiseMatches, trust: Trust, labels: Array, against: Array, weights: Array
) -> Array:
    """An identity may be two that were joined by mistake, each of which agrees well within itself.

    Its points are lined up with like objects together, and cut in two at every place. Each point gets the
    worst share of contrary matches across a cut, scaled down where the cut takes off few points.
    """
    rows, columns = problem.best_matches.nonzero()
    count, points = len(problem.sizes), len(labels)
    places = np.argsort(joining_order(problem, trust.nearness))[problem.owner]
    line = np.sort(labels * count + places)
    start, wanted = (labels[rows] * count + places[end] for end in (rows, columns))
    ends = np.searchsorted(line, [start, wanted]).clip(max=points - 1)
    held = line[ends[1]] == wanted  # the other object has this identity too
    low, high = np.sort(ends[:, held], axis=0)
    contrary, total = (
        np.cumsum(np.bincount(low, part[held], points) - np.bincount(high, part[held], points))
        for part in (against, weights)
    )
    identity = line // count
    before = (np.arange(points) + 1 - np.searchsorted(identity, identity)) / np.bincount(identity)[identity]
    worst = np.zeros(identity[-1] + 1)
    np.maximum.at(worst, identity, 2 * np.minimum(before, 1 - before) * contrary / (total + 1e-7))
    return worst[labels]
