"""Generated matching problems with known answers."""

import numpy as np
from numpy.random import Generator
from scipy import sparse

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.running.family import Case
from corrcore.synchronisation.point_sets import match_point_sets, object_pairs
from corrcore.synchronisation.problem import MatchesTruth, PairwiseMatches

MOST_MATCHES = 10_000_000
# Half a fish, from its nose to the fork of its tail.
FISH = np.array(
    [
        [1, 0],
        [0.8, 0.25],
        [0.45, 0.42],
        [0.2, 0.45],
        [-0.15, 0.8],
        [-0.2, 0.38],
        [-0.65, 0.1],
        [-1.1, 0.45],
        [-0.95, 0],
    ]
)


def partial_permutations(
    objects: int, universe: int, observed: float, shuffled: float, seed: int, neighbours: int | None = None
) -> Case:
    """The paper's data: each object keeps each point with probability ρ; a share σ of rows is shuffled.

    With `neighbours`, each object is matched to that many others only.
    """
    rng = np.random.default_rng(seed)
    pairs = object_pairs(objects, neighbours or objects, rng)
    if len(pairs) * universe > MOST_MATCHES:
        raise InputError(f"That would make more than {MOST_MATCHES:,} matches. Choose fewer neighbours.")
    seen = rng.random((objects, universe)) < observed
    seen[:, 0] |= ~seen.any(axis=1)
    seen[pairs[0], seen[pairs[0, 0]].argmax()] = True  # so that there is always a match
    identities = [rng.permutation(np.flatnonzero(row)) for row in seen]
    sizes, labels = seen.sum(axis=1), np.concatenate(identities)
    point_of = np.full(seen.shape, -1)
    point_of[np.repeat(np.arange(objects), sizes), labels] = np.arange(len(labels))
    matches = corrupted_matches(point_of, pairs, shuffled, rng)
    return Case(PairwiseMatches(matches, sizes, len(np.unique(labels))), MatchesTruth(labels))


def corrupted_matches(point_of: Array, pairs: Array, shuffled: float, rng: Generator) -> sparse.coo_array:
    """The true blocks of `pairs`, each with a share of its rows shuffled among themselves.

    `point_of[i, u]` is object i's point of identity u, or -1.
    """
    rows, columns = point_of[pairs[:, 0]], point_of[pairs[:, 1]]
    order = np.argsort(np.where(rows >= 0, rng.random(rows.shape), 2), axis=1)
    rows, columns = np.take_along_axis(rows, order, 1), np.take_along_axis(columns, order, 1)
    place = np.arange(rows.shape[1])
    chosen = place < np.round(shuffled * (rows >= 0).sum(axis=1, keepdims=True))
    columns = np.take_along_axis(columns, np.argsort(np.where(chosen, -rng.random(rows.shape), place)), 1)
    real = (rows >= 0) & (columns >= 0)
    return sparse.coo_array((np.ones(real.sum()), (rows[real], columns[real])), (point_of.max() + 1,) * 2)


def rotating_fish(frames: int, landmarks: int, turn: float, noise: float, observed: float, seed: int) -> Case:
    """Views of a curved fish, matched in pairs. It turns by `turn` degrees, and rolls half as far."""
    rng = np.random.default_rng(seed)
    corners = np.vstack([FISH, FISH[[7, 6, 3, 2, 1, 0]] * [1, -0.9]])
    along = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(corners, axis=0), axis=1))])
    stops = (np.arange(landmarks) + rng.uniform(0, 0.6, landmarks)) / landmarks * along[-1]
    x, y = (np.interp(stops, along, coordinate) for coordinate in corners.T)
    depth = 0.35 * np.sin(2.5 * x) + 0.6 * y
    views, identities = [], []
    for angle in np.radians(np.linspace(-turn / 2, turn / 2, frames)):
        facing, roll = x * np.cos(angle) + depth * np.sin(angle), angle / 2
        view = np.column_stack([facing, y]) @ [[np.cos(roll), np.sin(roll)], [-np.sin(roll), np.cos(roll)]]
        count = max(3, rng.binomial(landmarks, observed))
        identities.append(rng.permutation(landmarks)[:count])
        views.append((view + noise * rng.standard_normal(view.shape))[identities[-1]])
    labels = np.concatenate(identities)
    problem = match_point_sets(views, len(np.unique(labels)), complete=observed == 1)
    return Case(problem, MatchesTruth(labels, outline=True))
