"""Each track's box in every frame, seen or not, from its past and its future together."""

import numpy as np

from corrcore.arrays import Array
from corrcore.tracking.core.tracks import TrackRows, following
from corrcore.tracking.methods.auto.kalman import filtered, in_parts
from corrcore.tracking.methods.auto.noise import Noise, boxes_at, units
from corrcore.tracking.problem import Detections

REAL_DRIFT = 0.5  # of what looks like a lasting error, this share is the object's own, such as its stride


def smoothed(problem: Detections, points: Array, noise: Noise, previous: Array, rows: TrackRows) -> Array:
    """Boxes for `rows`, where the camera's motion has been taken out of `points`."""
    successors = following(previous)
    forwards, backwards = (filtered(points, noise, problem.clock, links) for links in (previous, successors))
    clock, found = (rows.frames - problem.frames[0]) / problem.stride, np.empty((len(rows.ids), 4))
    for part in in_parts(np.arange(len(clock))):
        before = rows.before[part]
        states = forwards.predict(before, clock[part] - problem.clock[before])
        goes_on = np.flatnonzero(successors[before] >= 0)
        past, after = states.take(goes_on), successors[before[goes_on]]
        future = backwards.as_evidence(backwards.predict(after, problem.clock[after] - clock[part[goes_on]]))
        apart, spread = past.way_to(future)
        states.means[goes_on] = past.moved(
            (past.covariances @ np.linalg.solve(spread, apart[..., None]))[..., 0]
        )
        true, _, drift = np.moveaxis(states.means, 2, 0)
        found[part] = true + REAL_DRIFT * drift * noise.scales[before] * units(true)
    return boxes_at(found)
