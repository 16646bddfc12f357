"""How far to trust each pair of objects, from how well its matches agree around triangles.

This is Lerman and Shi's cycle-edge message passing: a link's corruption is the mean disagreement of its
triangles, in which a triangle counts for as much as its other two links are trusted.
"""

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.synchronisation.problem import PairwiseMatches

SHARPNESS = (1, 2, 4, 8, 16, 32, 40)
MOST_TRIANGLES = 150_000
MOST_SEARCHES = 2_000_000  # for a third object that is linked to both ends of a link
MOST_FOLLOWED_POINTS = 32  # around each triangle
LOWEST_WEIGHT = 1e-6  # so that no object is cut off


def corruption(problem: PairwiseMatches, rng: Generator) -> Array:
    """For each link, an estimate of its share of wrong matches."""
    links = problem.links
    sides = _triangles(problem, rng)
    followed, broken = _follow(problem, sides, rng)
    direct, first_leg, second_leg = sides[:, followed > 0]
    disagreement = broken[followed > 0] / followed[followed > 0]
    reverse = np.lexsort((links.first, links.second))
    estimate = np.zeros(len(reverse))
    if not len(direct):
        return estimate
    for sharpness in (0, *SHARPNESS):
        trust = np.exp(-sharpness * (estimate[first_leg] + estimate[second_leg]))
        total, wrong = (np.bincount(direct, values, len(reverse)) for values in (trust, trust * disagreement))
        total, wrong = total + total[reverse], wrong + wrong[reverse]
        tested = total > 0
        estimate[tested] = wrong[tested] / total[tested]
        estimate[~tested] = estimate[tested].mean()
    return estimate


def triangle_weights(problem: PairwiseMatches, rng: Generator) -> Array:
    """A weight from 0 to 1 for each link."""
    estimate = corruption(problem, rng)
    return np.maximum(np.exp(-SHARPNESS[-1] * (estimate - estimate.min())), LOWEST_WEIGHT)


def _triangles(problem: PairwiseMatches, rng: Generator) -> Array:
    """The links i→j, i→l and l→j, as three rows. Where there are many triangles, a sample."""
    first, second, count = problem.links.first, problem.links.second, len(problem.sizes)
    degrees = np.bincount(first, minlength=count)
    starts = np.cumsum(degrees) - degrees
    forward = np.flatnonzero(first < second)
    tries = np.minimum(degrees[first[forward]], max(1, MOST_SEARCHES // len(forward)))
    direct = np.repeat(forward, tries)
    turn = np.arange(len(direct)) + np.repeat(rng.integers(count, size=len(forward)), tries)
    first_leg = starts[first[direct]] + turn % degrees[first[direct]]
    keys, wanted = first * count + second, second[first_leg] * count + second[direct]
    second_leg = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    closed = np.flatnonzero(keys[second_leg] == wanted)
    closed = closed[rng.random(len(closed)) * len(closed) < MOST_TRIANGLES]
    return np.stack([direct[closed], first_leg[closed], second_leg[closed]])


def _follow(problem: PairwiseMatches, sides: Array, rng: Generator) -> tuple[Array, Array]:
    """Per triangle: how many points arrive both directly and by the detour, and how many arrive apart."""
    links, count, positions = problem.links, len(problem.sizes), problem.positions
    widths = problem.sizes[links.first] + 1  # each link's row starts with a -1, so "no partner" propagates
    starts = np.cumsum(widths) - widths + 1
    partner = np.full(widths.sum(), -1, np.int32)
    best = problem.best_matches.tocoo()
    keys = problem.owner[best.row] * count + problem.owner[best.col]
    link = np.searchsorted(links.first * count + links.second, keys)
    partner[starts[link] + positions[best.row]] = positions[best.col]

    direct, first_leg, second_leg = starts[sides]
    sizes = problem.sizes[links.first[sides[0]]]
    shift = rng.integers(sizes)
    followed, broken = np.zeros((2, len(sizes)))
    for turn in range(min(problem.sizes.max(), MOST_FOLLOWED_POINTS)):
        point = np.where(turn < sizes, (shift + turn) % sizes, -1)
        straight, detour = partner[direct + point], partner[second_leg + partner[first_leg + point]]
        arrived = (straight >= 0) & (detour >= 0)
        followed += arrived
        broken += arrived & (straight != detour)
    return followed, broken
