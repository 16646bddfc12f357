"""Join pieces of track across gaps, judging each join by the motion on both sides of it."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from corrcore.arrays import Array
from corrcore.tracking.core.tracks import believed, following
from corrcore.tracking.methods.auto.kalman import Kalman, filtered, surprise
from corrcore.tracking.methods.auto.noise import Noise
from corrcore.tracking.problem import Detections

JOIN_GATE = 15.0  # the most surprise that a join may cause, in nats
PIECE_EVIDENCE = 4.0  # a single box is more often clutter than a piece of a track
SURPRISE_PER_FRAME = 0.05  # long gaps are rarer than short ones
ENDS_AT_ONCE = 200  # bounds the memory for candidate joins


def joined(problem: Detections, noise: Noise, previous: Array, longest_gap: int) -> Array:
    """`previous` with the best set of joins added."""
    successors, real = following(previous), believed(problem, previous, PIECE_EVIDENCE)
    forwards, backwards = filtered(problem, noise, previous), filtered(problem, noise, successors)
    ends, starts = np.flatnonzero(real & (successors < 0)), np.flatnonzero(real & (previous < 0))
    # An end may also stay unjoined, in a column of its own. Gains are raised by 1, as 0 means "no edge".
    places = np.arange(len(ends))
    edges = [(np.ones(len(ends)), places, len(starts) + places)]
    start_frames = problem.times[starts]
    for first in range(0, len(ends), ENDS_AT_ONCE):
        rows = places[first : first + ENDS_AT_ONCE]
        frames = problem.times[ends[rows]]
        columns = np.arange(*np.searchsorted(start_frames, [frames[0], frames[-1] + longest_gap + 2]))
        gaps = start_frames[columns] - frames[:, None]
        row, column = np.nonzero((gaps > 0) & (gaps <= longest_gap + 1))
        gains = _gains(forwards, backwards, ends[rows[row]], starts[columns[column]], gaps[row, column])
        edges.append((1 + gains[gains > 0], rows[row[gains > 0]], columns[column[gains > 0]]))
    weights, rows, columns = map(np.concatenate, zip(*edges, strict=True))
    graph = sparse.csr_array((weights, (rows, columns)), (len(ends), len(starts) + len(ends)))
    rows, columns = min_weight_full_bipartite_matching(graph, maximize=True)
    previous, made = previous.copy(), columns < len(starts)
    previous[starts[columns[made]]] = ends[rows[made]]
    return previous


def _gains(forwards: Kalman, backwards: Kalman, ends: Array, starts: Array, gaps: Array) -> Array:
    """The log likelihood, above the gate's, that a start has the box and velocity foreseen from an end."""
    box, velocity, variance, velocity_variance, covariance = forwards.predict(ends, gaps)
    later = backwards.state[:, starts]  # time runs backwards here, which negates velocity and covariance
    size, noise = (forwards.sizes[ends] + forwards.sizes[starts]) / 2, forwards.noise
    error, velocity_error = (later[0] - box) / size, (-later[1] - velocity) / size
    variance, covariance = variance + later[2], covariance - later[4]
    # The velocity's error, and its variance, given the box's error.
    velocity_error = velocity_error - covariance / variance * error
    velocity_variance = velocity_variance + later[3] - covariance**2 / variance
    vagueness = variance / (noise.jitter + noise.wander) * velocity_variance / (2 * noise.speed)
    return (
        JOIN_GATE
        - surprise(error**2 / variance)
        - surprise(velocity_error**2 / velocity_variance)
        - np.log(vagueness).sum(axis=1) / 2
        - SURPRISE_PER_FRAME * gaps
    )
