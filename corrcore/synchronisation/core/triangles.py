"""How far to trust each pair of objects, from how well its matches agree around triangles.

This is Lerman and Shi's cycle-edge message passing: a link's corruption is the mean disagreement of its
triangles, in which a triangle counts for as much as its other two links are trusted.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.synchronisation.problem import PairwiseMatches

SHARPNESS = (0, 1, 2, 4, 8, 16, 32, 40)
MOST_TRIANGLES = 150_000
MOST_SEARCHES = 2_000_000  # for a third object that is linked to both ends of a link
MOST_FOLLOWED_POINTS = 32  # around each triangle
LOWEST_WEIGHT = 1e-6  # so that no object is cut off
UNEVEN = 2.5  # the triangles' variance over that of chance, above which links differ in quality
NEAREST = 3  # nearness falls by a factor e over this many places in an object's list of neighbours


class Trust(NamedTuple):
    """What the triangles say about the links. No answer is involved, so none can flatter it."""

    weights: Array  # of each link, from 0 to 1; all 1 unless the links are uneven
    uneven: bool  # whether some links are worse than others by more than chance
    right_share: float | None  # of all matches; None where there are no triangles
    nearness: Array  # of each link, from 0 to 1: how alike its two objects' matches to the others are
    only_near: bool = False  # whether a link counts as evidence only as far as it is near


def trust_from_triangles(problem: PairwiseMatches, rng: Generator) -> Trust:
    sides = _triangles(problem, rng)
    followed, broken = _follow(problem, sides, rng)
    equal = np.ones(len(problem.links.first))
    if not followed.any():
        return Trust(equal, False, None, equal)
    rate = broken.sum() / followed.sum()
    # A triangle closes if its three matches are right, and now and then by luck.
    luck = 1 / max(problem.sizes.mean(), 2)
    right_share = max((1 - rate - luck) / (1 - luck), 1 / followed.sum()) ** (1 / 3)
    nearness = _nearness(problem, sides, followed, broken)
    if np.sum((broken - rate * followed) ** 2) <= UNEVEN * followed.sum() * rate * (1 - rate):
        return Trust(equal, False, right_share, nearness)
    tested = followed > 0
    corruption = _corruption(problem, sides[:, tested], broken[tested] / followed[tested])
    weights = np.exp(-SHARPNESS[-1] * (corruption - corruption.min()))
    return Trust(weights.clip(min=LOWEST_WEIGHT), True, right_share, nearness)


def _nearness(problem: PairwiseMatches, sides: Array, followed: Array, broken: Array) -> Array:
    """Two like objects err alike towards any third, so their triangles close even where those are wrong."""
    reverse = problem.links.reverse
    wrong, total = (np.bincount(sides.ravel(), np.tile(part, 3), len(reverse)) for part in (broken, followed))
    distance = (wrong + wrong[reverse] + broken.sum() / followed.sum()) / (total + total[reverse] + 1)
    places = pd.Series(distance).groupby(problem.links.first).rank(method="min").to_numpy() - 1
    nearness = np.exp(-places / NEAREST).clip(min=LOWEST_WEIGHT)
    return (nearness + nearness[reverse]) / 2


def _corruption(problem: PairwiseMatches, sides: Array, disagreement: Array) -> Array:
    """For each link, an estimate of its share of wrong matches."""
    direct, first_leg, second_leg = sides
    reverse = problem.links.reverse
    estimate = np.zeros(len(reverse))
    for sharpness in SHARPNESS:
        trust = np.exp(-sharpness * (estimate[first_leg] + estimate[second_leg]))
        total, wrong = (np.bincount(direct, values, len(reverse)) for values in (trust, trust * disagreement))
        total, wrong = total + total[reverse], wrong + wrong[reverse]
        tested = total > 0
        estimate[tested] = wrong[tested] / total[tested]
        estimate[~tested] = estimate[tested].mean()
    return estimate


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
    links, positions = problem.links, problem.positions
    widths = problem.sizes[links.first] + 1  # each link's row starts with a -1, so "no partner" propagates
    starts = np.cumsum(widths) - widths + 1
    partner = np.full(widths.sum(), -1, np.int32)
    best = problem.best_matches.tocoo()
    partner[starts[problem.link_of(best.row, best.col)] + positions[best.row]] = positions[best.col]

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
