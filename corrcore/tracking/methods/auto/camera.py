"""The camera's motion, seen as the part of their motion that all the boxes of a frame share."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from corrcore.arrays import Array
from corrcore.tracking.core.tracks import first_detections
from corrcore.tracking.methods.auto.noise import coordinates, robust_variance, units
from corrcore.tracking.problem import Detections

STEADY_FRAMES = 20  # an object's own velocity is its mean over this many frames on either side
ROUNDS = 10
LEAST_SHARED = 0.2  # of the variance of a box's jolts; with less, the camera is taken to stand still
FEWEST_LINKS = 20
MOST_VOTERS = 25
TOLERANCE = 0.15  # between two boxes that vote alike, in box sizes


def voted_links(problem: Detections) -> Array:
    """Links from each frame to the next under the one shift that lines up the most boxes of like size.

    They need no motion model, so they survive a jolt that breaks every track.
    """
    points, previous = coordinates(problem.centred), np.full(len(problem.frames), -1)
    sizes, earlier = units(points)[:, 0], np.empty(0, int)
    for place in range(len(problem.frame_numbers)):
        later = problem.rows_at(place)
        later = later[np.argsort(-problem.strengths[later], kind="stable")[:MOST_VOTERS]]
        later = later[problem.confident[later]]
        moves = points[later, None] - points[earlier]
        unlike = np.sum(moves[..., 2:] ** 2 * [0.25, 1], axis=-1) / TOLERANCE**2
        near = np.hypot(moves[..., 0], moves[..., 1]) < 3 * np.median(sizes[later] if len(later) else 0)
        one, other = np.nonzero((unlike < 4) & near)
        if len(one):
            shifts, reach = moves[one, other, :2] @ [1, 1j], TOLERANCE * sizes[later[one]]
            offered = np.append(0, shifts)[:, None]
            votes = np.exp(-((np.abs(shifts - offered) / reach) ** 2 + unlike[one, other]) / 2)
            fits = votes[votes.sum(axis=1).argmax()]
            ranked = np.argsort(-fits)[: np.count_nonzero(fits > 0.1)]
            for ends in (one, other):  # each box keeps its best link
                ranked = ranked[np.sort(np.unique(ends[ranked], return_index=True)[1])]
            previous[later[one[ranked]]] = earlier[other[ranked]]
        earlier = later
    return previous


def camera_path(problem: Detections, previous: Array) -> Array:
    """How far the picture has shifted by each frame, in x and y; all 0 if the camera stands still.

    Each link's step is the camera's plus the object's own, which changes slowly. The two are fitted in turn.
    """
    frames = len(problem.frame_numbers)
    linked = np.flatnonzero((previous >= 0) & (problem.places - problem.places[previous] == 1))
    if len(linked) < FEWEST_LINKS:
        return np.zeros((frames, 2))
    tracks = first_detections(previous)[linked]
    linked, tracks = linked[np.argsort(tracks, kind="stable")], np.sort(tracks)
    points, places = coordinates(problem.centred), problem.places[linked]
    spans = (problem.clock[linked] - problem.clock[previous[linked]])[:, None]
    steps, sizes = (points[linked] - points[previous[linked]])[:, :2] / spans, units(points[linked])[:, :2]
    low = np.maximum(np.arange(len(linked)) - STEADY_FRAMES, np.searchsorted(tracks, tracks))
    high = np.minimum(np.arange(len(linked)) + STEADY_FRAMES + 1, np.searchsorted(tracks, tracks, "right"))

    def along_track(values: Array, caution: int) -> Array:
        totals = np.vstack([[0, 0], np.cumsum(values, axis=0)])
        return (totals[high] - totals[low]) / (high - low + caution)[:, None]

    def by_frame(values: Array) -> Array:
        return np.column_stack([np.bincount(places, column, frames) for column in values.T])

    weights, own, usual = 1 / sizes**2, np.zeros_like(steps), np.zeros((frames, 2))
    steadiness = np.full(2, 1e-3 * weights.min())  # the weight of "as in the frames around"
    for _ in range(ROUNDS):
        total = by_frame(weights) + steadiness
        shared = (by_frame(weights * (steps - own)) + steadiness * usual) / total
        usual, own = uniform_filter1d(shared, 7, axis=0), along_track(steps - shared[places], caution=1)
        errors = (steps - own - shared[places]) / sizes
        scatter = robust_variance(errors) + 1e-6
        # A wild link counts for less than the others of its frame, but a wild frame counts in full.
        trust = 1 / (1 + errors**2 / scatter)
        weights = trust / (by_frame(trust) / by_frame(np.ones_like(trust)).clip(min=1))[places] / sizes**2
        steadiness = scatter / (np.mean((shared - usual) ** 2, axis=0) + scatter / total.mean(axis=0))

    # The camera moves only if a box's jolts can be foretold from those of the others.
    jolts = steps - along_track(steps, caution=0)
    others = (by_frame(weights * jolts)[places] - weights * jolts) / (
        by_frame(weights)[places] - weights + steadiness
    )
    left = (robust_variance((jolts - others) / sizes) + 1e-6) / (robust_variance(jolts / sizes) + 1e-6)
    if left.mean() > 1 - LEAST_SHARED:
        return np.zeros((frames, 2))
    return np.cumsum(shared * np.diff(problem.clock[problem.starts[:-1]], prepend=0)[:, None], axis=0)
