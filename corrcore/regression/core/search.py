"""Looking for the best direction, by racing many climbers and dropping the slowest."""

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.regression.core.leaders import DISTANT, Optimum, apart
from corrcore.regression.core.sphere import Sphere

MOST_SORTED_NUMBERS = 200_000  # by one round of a race, which keeps a step short at any size
# Alternating minimisation has stride 1 and stalls in the first small dip. Longer strides cross those.
STRIDES = np.geomspace(10, 3, 30).tolist()
MOMENTUM, SURVIVORS = 0.55, 0.87
FINALISTS, POLISHING_ROUNDS = 12, 40


def race(sphere: Sphere, rng: Generator) -> list[Optimum]:
    """The local optima that the best of many random directions lead to."""
    climbers = max(2, min(4 << sphere.rank, MOST_SORTED_NUMBERS // sphere.rows))
    precision = np.float32 if sphere.rows < 512 else np.float64
    # A good fit has the right sums, which leaves one dimension fewer to search.
    low, high = sphere.first_coordinate(1e-3)
    first = (low + high) / 2 if sphere.rank > 2 and high - low < 1 and rng.random() < 0.9 else None
    directions = _unit(rng.standard_normal((4 * climbers, sphere.rank)).astype(precision), first)
    directions = directions[np.argsort(-sphere.reach(directions))[:climbers]]
    velocity = np.zeros_like(directions)
    for stride in STRIDES:
        points = sphere.points(directions)
        reach = np.einsum("ij,ij->i", points, directions)
        velocity = MOMENTUM * velocity + stride * (points - reach[:, None] * directions)
        ahead = np.argsort(-reach)[: max(2 * FINALISTS, int(SURVIVORS * len(reach)))]
        directions, velocity = _unit(directions[ahead] + velocity[ahead], first), velocity[ahead]
    # The leaders often share one optimum, so a few of those behind them are polished too, to find its rivals.
    places = np.unique(np.geomspace(1, len(directions), FINALISTS).astype(int)) - 1
    return polish(sphere, directions[np.argsort(-sphere.reach(directions))[places]])


def polish(sphere: Sphere, directions: Array) -> list[Optimum]:
    """Alternating minimisation from each direction. Every answer is the z of a real matching."""
    points = sphere.points(directions.astype(float))
    for _ in range(POLISHING_ROUNDS):
        points, previous = sphere.points(points), points
        if np.abs(points - previous).max() < 1e-9:
            break
    return _optima(sphere, points)


def look_around(sphere: Sphere, best: Optimum, rng: Generator) -> list[Optimum]:
    """Good fits at a distance from the best. In a long flat valley they are rivals, though not optima."""
    count = max(2, min(200, MOST_SORTED_NUMBERS // sphere.rows))
    distance = 1.6 * DISTANT * np.linalg.norm(best.position)
    points = sphere.points(best.answer + distance * _unit(rng.standard_normal((count, sphere.rank)), None))
    distant = [found for found in _optima(sphere, points) if apart(best, found, DISTANT)]
    return sorted(distant, key=lambda found: found.residual)[:2]


def _optima(sphere: Sphere, points: Array) -> list[Optimum]:
    mean = sphere.basis.mean(axis=0) * np.sqrt(sphere.rows)
    centring = np.eye(sphere.rank) - np.outer(mean, mean) / (1 + np.sqrt(max(1 - mean @ mean, 0)))
    return [Optimum(max(1 - float(point @ point), 0), point, centring @ point) for point in points]


def _unit(directions: Array, first: float | None) -> Array:
    """Rows of length 1, with `first` as their first coordinate if it is given."""
    if first is not None:
        directions[:, 0] = 0
    directions /= np.sqrt(np.einsum("ij,ij->i", directions, directions) + 1e-30)[:, None]
    if first is not None:
        directions *= (1 - first**2) ** 0.5
        directions[:, 0] = first
    return directions
