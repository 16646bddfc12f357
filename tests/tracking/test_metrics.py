import motmetrics
import numpy as np
import pytest
import trackeval

import corrcore as cc
from corrcore.tracking.examples import CrowdSettings, crowd
from corrcore.tracking.family import FAMILY
from corrcore.tracking.metrics import compare, evaluate
from corrcore.tracking.motchallenge import motchallenge_bytes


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


def trackeval_scores(folder, text, truth_rows):
    """By the package's own reader and removal of distractors."""
    np.savetxt(folder / "gt.txt", truth_rows, delimiter=",", fmt="%.10g")
    (folder / "ours" / "data").mkdir(parents=True)
    (folder / "ours" / "data" / "video.txt").write_bytes(text)
    settings = {
        "GT_FOLDER": str(folder),
        "GT_LOC_FORMAT": "{gt_folder}/gt.txt",
        "TRACKERS_FOLDER": str(folder),
        "TRACKERS_TO_EVAL": ["ours"],
        "SKIP_SPLIT_FOL": True,
        "SEQ_INFO": {"video": int(truth_rows[:, 0].max())},
    }
    videos = trackeval.datasets.MotChallenge2DBox(settings)
    data = videos.get_preprocessed_seq_data(videos.get_raw_seq_data("ours", "video"), "pedestrian")
    kinds = trackeval.metrics.HOTA, trackeval.metrics.Identity, trackeval.metrics.CLEAR
    hota, identity, clear = (kind().eval_sequence(data) for kind in kinds)
    return [hota["HOTA"].mean(), identity["IDF1"], *map(clear.get, ("MOTA", "IDSW", "CLR_FN", "CLR_FP"))]


@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_trackeval(seed, tmp_path):
    problem, truth = crowd(CrowdSettings(people=25, frames=40, noise=0.1, clutter=0.5, data_seed=seed))
    tracks = cc.solve(problem, "untrained", longest_gap=3 * seed).tracks.round(2)
    tracks = np.random.default_rng(seed).permutation(tracks[tracks[:, 0] != 7])
    flags_and_classes = np.array([[1, 1]] * 6 + [[0, 1], [0, 2], [0, 3], [0, 7], [0, 8], [0, 9], [0, 12]])
    rows = np.column_stack(
        [truth.tracks.round(2), flags_and_classes[truth.tracks[:, 1].astype(int) % 13], np.ones(1000)]
    )
    expected = trackeval_scores(tmp_path, motchallenge_bytes(tracks), rows)
    truth = cc.read_true_tracks(tmp_path / "gt.txt")
    found = evaluate(tracks, truth)
    ours = [found.hota, found.idf1, found.mota, len(found.switched), found.misses, found.false_boxes]
    assert ours == pytest.approx(expected, abs=1e-9)
    assert compare(tracks, truth.tracks).false_boxes > found.false_boxes + 50


def test_trackeval_takes_the_export_of_a_video_that_starts_at_frame_0(tmp_path):
    walker = [[frame, 5.0 * frame, 0, 20, 50, 0.9] for frame in range(2, 9)]
    result = cc.solve(cc.Detections([[0, 300, 300, 20, 50, 0.2], *walker]))
    download = FAMILY.downloads(result)[0]
    rows = np.array([[frame + 1, 1, *box, 1, 1, 1] for frame, *box, _ in walker])
    assert trackeval_scores(tmp_path, download.content(), rows)[1:3] == [1, 1]
    assert "frames + 1" in download.label
