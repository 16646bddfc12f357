"""One model for all clues: their weights of evidence add up, and the believed pairs refit them."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from corrcore.arrays import Array
from corrcore.blocks.clues.known import allowed_pairs
from corrcore.blocks.clues.order import Claim, OrderClue
from corrcore.blocks.clues.pairing import LONE_SHARES, Candidates, Pairing, best_of_each, pair_up
from corrcore.blocks.clues.solution import Clue, Solution, total_weights

MOST_DENSE = 4_200_000  # pairs of rows that are all weighed; beyond this, the clues propose candidates
MOST_LISTED = 60_000  # of those, the likeliest get probabilities
FAINTEST = 1e-6
MOST_LEFT_OVER = 400_000  # pairs among the rows that candidates have left in doubt


def refine(
    clues: Sequence[Clue], claims: Sequence[Claim], known: Array, count: int, rounds: int
) -> Iterator[Solution]:
    """Expectation-maximisation over the matching, for as long as the evidence grows."""
    best, idle, last = -np.inf, 0, None
    for _ in range(rounds):
        solution = combine(clues, claims, known, count, last)
        yield solution
        gain, best = solution.evidence - best, max(best, solution.evidence)
        idle = 0 if gain > max(1, 0.015 * abs(best)) else idle + 1
        still = last is not None and np.mean(solution.pairing.matches != last.matches) < 0.003
        if still or idle == 3:
            return
        last = solution.pairing
        clues = [clue.refitted(solution.believed()) for clue in clues]


def combine(
    clues: Sequence[Clue], claims: Sequence[Claim], known: Array, count: int, last: Pairing | None = None
) -> Solution:
    """Probabilities from the sum of the weights, for a block of `count` rows."""
    shape = (len(known), count)
    weigh: Callable[[Array, Array], Array] = partial(total_weights, clues)
    if dense := shape[0] * count <= MOST_DENSE:
        weights = weigh(*np.ogrid[: shape[0], :count])
        listed, left_out = _likeliest(weights, known)
        weigh = lambda rows, partners: weights[rows, partners]  # noqa: E731
    else:
        listed = np.concatenate([*(part for clue in clues for part in clue.candidates()), _left_over(last)])
        left_out = np.zeros(shape[0])
    order = OrderClue.best(claims, weigh, min(shape))
    rows, partners = allowed_pairs(np.append(listed, order.pairs(count)) if order else listed, known, count)
    logs = weigh(rows, partners).astype(float)
    logs -= (_crowding(rows, logs, shape)[rows] + _crowding(partners, logs, shape[::-1])[partners]) / 2
    if order:
        prior = order.weigh(rows, partners)
        logs += np.where(prior > 0, prior, left_out[rows])
    pairs = Candidates(rows, partners, logs, shape)
    pairing, odds = pair_up(pairs, known, np.append(LONE_SHARES, 0.95))
    price = sum(clue.price for clue in clues) + (order.price if order else 0)
    return Solution.judged(tuple(clues), order, pairs, pairing, odds - price, known, sparse=not dense)


def _likeliest(weights: Array, known: Array) -> tuple[Array, Array]:
    """The pairs that a few rounds of Sinkhorn's iteration leave in the running.

    With them comes, for each row, what its listed pairs must gain in weight to stand for all its pairs.
    """
    if weights.size <= MOST_LISTED / 4:
        return np.arange(weights.size), np.zeros(len(weights))
    kernel = weights - weights.max(axis=1, keepdims=True)
    kernel = np.exp(kernel.clip(-30, out=kernel), out=kernel).astype(np.float32, copy=False)
    kernel[known >= 0] *= 1e-12
    v = np.ones(kernel.shape[1], np.float32)
    for _ in range(8):
        u = 1 / (kernel @ v)
        v = 1 / (u @ kernel + 0.01)
    kernel *= v
    kernel /= kernel.sum(axis=1, keepdims=True)
    kernel *= 1 + 1e-3 * np.resize(np.sin(np.arange(1009, dtype=np.float32) ** 2), kernel.shape)  # ends ties
    sample = kernel.ravel()[:: 1 + weights.size // 50_000]
    least = np.quantile(sample, max(0, 1 - MOST_LISTED / weights.size))
    listed = np.flatnonzero(kernel >= max(least, FAINTEST))
    kept = np.bincount(listed // kernel.shape[1], kernel.ravel()[listed], len(kernel))
    rows, favourites = np.arange(len(kernel)), weights.argmax(axis=1)
    np.copyto(kernel, weights)
    kernel[rows, favourites] = -np.inf
    best_two = rows * kernel.shape[1] + [favourites, kernel.argmax(axis=1)]
    return np.append(listed, best_two), -np.log(kept.clip(0.02, 1))


def _left_over(last: Pairing | None) -> Array:
    """The last round's likely pairs and, if they are few enough, all pairs among the rows still in doubt."""
    if last is None:
        return np.empty(0, int)
    sure = last.chances > 0.99
    rows, partners = (
        np.setdiff1d(np.arange(count), side[sure])
        for count, side in zip(last.shape, (last.rows, last.partners), strict=True)
    )
    likely = (last.rows * last.shape[1] + last.partners)[last.chances > 0.1]
    if len(rows) * len(partners) > MOST_LEFT_OVER:
        return likely
    return np.append(likely, rows[:, None] * last.shape[1] + partners)


def _crowding(rows: Array, logs: Array, shape: tuple[int, int]) -> Array:
    """By how much each row's strangers seem like partners on average, as they do in clustered tables.

    True likelihood ratios average 1 over strangers. All but a row's best pair are taken to be those.
    """
    ratios = np.exp(logs.clip(max=300))
    ratios[best_of_each(rows, logs)] = 0
    return np.log((np.bincount(rows, ratios, shape[0]) / shape[1]).clip(1))
