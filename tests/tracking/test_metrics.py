import motmetrics
import numpy as np
import pytest

import corrcore as cc
from corrcore.tracking.examples import CrowdSettings, crowd
from corrcore.tracking.metrics import compare


def reference(tracks, true_tracks):
    accumulator = motmetrics.MOTAccumulator(auto_id=True)
    for frame in np.union1d(tracks[:, 0], true_tracks[:, 0]):
        objects, found = true_tracks[true_tracks[:, 0] == frame], tracks[tracks[:, 0] == frame]
        # The package's own IoU matrix calls a function that NumPy 2 has removed.
        distances = 1 - motmetrics.distances.boxiou(objects[:, None, 2:], found[None, :, 2:])
        accumulator.update(objects[:, 1], found[:, 1], np.where(distances > 0.5, np.nan, distances))
    names = ["mota", "idf1", "num_switches", "num_misses", "num_false_positives"]
    return motmetrics.metrics.create().compute(accumulator, metrics=names).iloc[0].tolist()


@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_motmetrics(seed):
    problem, truth = crowd(CrowdSettings(people=25, frames=40, noise=0.1, clutter=0.5, data_seed=seed))
    tracks = cc.solve(problem, "untrained", longest_gap=3 * seed).tracks
    rng = np.random.default_rng(seed)
    tracks, true_tracks = rng.permutation(tracks[tracks[:, 0] != 7]), truth.tracks[truth.tracks[:, 0] != 9]
    found = compare(tracks, true_tracks)
    assert len(found.switched) > 10
    ours = [found.mota, found.idf1, len(found.switched), found.misses, found.false_boxes]
    assert ours == pytest.approx(reference(tracks, true_tracks))


def test_perfect_swapped_and_empty_tracks():
    truth = np.array([[frame, at, 100 * at, 0, 10, 10] for frame in range(10) for at in (1, 2)], float)
    swapped = truth.copy()
    swapped[12:, 1] = 3 - swapped[12:, 1]
    scores = [(found.mota, found.idf1) for found in (compare(t, truth) for t in (truth, swapped, truth[:0]))]
    assert scores == [(1, 1), (0.9, 0.6), (0, 0)]
