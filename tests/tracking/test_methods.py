import numpy as np
import pytest

import corrcore as cc
from benchmarks.tracking import judged_links, misfits, video
from corrcore.running.inspection import Item
from corrcore.tracking.core import tracker
from corrcore.tracking.core.linear_motion import LinearMotion
from corrcore.tracking.examples import CrowdSettings, crowd
from corrcore.tracking.examples.crowd import camera
from corrcore.tracking.family import FAMILY
from corrcore.tracking.methods import robot_robust
from corrcore.tracking.methods.auto.camera import camera_path, voted_links
from corrcore.tracking.methods.auto.noise import coordinates, measure_noise
from corrcore.tracking.metrics import compare, evaluate, hold_out
from corrcore.transport.relaxed import relaxed_sinkhorn

METHODS = ("auto", "robot-robust", "untrained")


def walker(frames, start=0.0, speed=2.0, top=0.0, score=0.9):
    return [[frame, start + speed * frame, top, 20, 50, score] for frame in frames]


def spans(tracks):
    return sorted(
        (tracks[tracks[:, 1] == at, 0].min(), tracks[tracks[:, 1] == at, 0].max()) for at in set(tracks[:, 1])
    )


@pytest.mark.parametrize("method", METHODS)
def test_births_deaths_gaps_and_clutter(method):
    boxes = walker([*range(1, 13), *range(17, 31)]) + walker(range(10, 21), top=200) + walker([5], top=400)
    result = cc.solve(cc.Detections(np.random.default_rng(0).permutation(boxes)), method)
    assert result.status == "converged"
    assert spans(result.tracks) == [(1, 30), (10, 20)]
    filled = result.tracks[(result.tracks[:, 1] == 1) & (result.tracks[:, 0] == 14)]
    np.testing.assert_allclose(filled, [[14, 1, 28, 0, 20, 50]], atol=0.5)


@pytest.mark.parametrize("method", METHODS)
def test_a_gap_over_the_limit_ends_the_track(method):
    problem = cc.Detections(walker([*range(1, 13), *range(17, 31)], speed=0.5))
    assert spans(cc.solve(problem, method, longest_gap=3, max_iterations=9).tracks) == [(1, 12), (17, 30)]
    assert spans(cc.solve(problem, method, longest_gap=4, max_iterations=9).tracks) == [(1, 30)]


def test_faint_boxes_continue_a_track_but_start_none():
    boxes = walker(range(1, 8)) + walker(range(8, 15), score=0.3) + walker(range(1, 15), top=300, score=0.3)
    assert spans(cc.solve(cc.Detections(boxes)).tracks) == [(1, 14)]


def test_a_video_sampled_at_every_hundredth_frame_keeps_its_frames():
    tracks = cc.solve(cc.Detections(walker([100, 200, 300, 400, 600, 700], speed=0.02))).tracks
    assert tracks[:, :2].tolist() == [[frame, 1] for frame in range(100, 800, 100)]


def test_training_helps_and_auto_does_best():
    problem, truth = crowd(CrowdSettings(frames=70, data_seed=7))
    results = [cc.solve(problem, method) for method in METHODS]
    best, trained, untrained = (compare(result.tracks, truth.tracks) for result in results)
    assert min(best.mota, trained.mota) > untrained.mota
    assert best.idf1 > trained.idf1
    assert min(best.idf1, trained.idf1) > untrained.idf1 + 0.05
    assert results[1].step.values["position_momentum"] == pytest.approx(1, abs=0.2)
    np.testing.assert_array_equal(results[1].step.untrained_tracks, results[2].tracks)


def test_the_training_gradient_matches_finite_differences(monkeypatch):
    def precise(*arguments, **options):
        return relaxed_sinkhorn(*arguments, **options | {"tolerance": 1e-12})

    monkeypatch.setattr(robot_robust, "relaxed_sinkhorn", precise)
    problem, weights = crowd(CrowdSettings(frames=12)).problem, np.array([0.3, 0.2, 0.6, 0.1])
    motion, options = LinearMotion(problem, weights), robot_robust.RobotTrackerOptions()
    list(tracker.follow(problem, motion, 5))
    pairs = robot_robust.training_pairs(problem, 3, np.random.default_rng(0))

    def loss(at):
        return robot_robust.training_loss(motion, at, pairs, options)

    slopes = [(loss(weights + nudge)[0] - loss(weights - nudge)[0]) / 2e-6 for nudge in 1e-6 * np.eye(4)]
    np.testing.assert_allclose(loss(weights)[1], slopes, rtol=1e-5, atol=1e-8)


def test_the_measured_noise_is_the_planted_noise():
    frames = np.arange(2000.0)
    left = 3 * frames + np.random.default_rng(0).normal(0, 4, 2000)
    problem = cc.Detections(np.column_stack([frames, left, 0 * frames, np.full((2000, 2), 100)]))
    noise = measure_noise(problem, coordinates(problem.centred), np.arange(2000) - 1)
    assert np.sqrt([noise.jitter[0], noise.speed[0]]) == pytest.approx([0.04, 0.03], rel=0.1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("unit", [2.0**-40, 2.0**40])
def test_units_do_not_matter(method, unit):
    boxes = crowd(CrowdSettings(people=4, frames=15)).problem.boxes
    plain, scaled = (
        cc.solve(cc.Detections(boxes * [1, *[by] * 4, 1]), method, max_iterations=8).tracks
        for by in (1, unit)
    )
    np.testing.assert_allclose(scaled / [1, 1, *[unit] * 4], plain, atol=1e-6)


DEGENERATE = {
    "one box": (walker([1]), 1),
    "one frame": (walker([1]) + walker([1], top=100), 2),
    "standing still": (walker(range(60), speed=0), 1),
    "duplicates": (walker(range(9)) * 2, 2),
    "no scores": (np.array(walker(range(9)), int)[:, :5], 1),
    "empty scores": (walker(range(9), score=np.nan), 1),
    "scores of -1": (np.array(walker(range(9), score=-1), np.float32), 1),
    "low scores": (walker(range(9), score=0.01), 1),
    "frames far apart": (walker([1, 10**9], speed=0), 0),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", DEGENERATE)
@pytest.mark.filterwarnings("error")
def test_degenerate_input(method, name):
    boxes, count = DEGENERATE[name]
    result = cc.solve(cc.Detections(boxes), method, max_iterations=150)
    assert result.status == "converged"
    assert np.isfinite(result.tracks).all()
    assert len(spans(result.tracks)) == count
    assert len(np.unique(result.tracks[:, :2], axis=0)) == len(result.tracks)
    assert "track" in FAMILY.outcome(result, None)
    assert len(FAMILY.tables(result)["Longest tracks"]) == count
    assert len(FAMILY.inspect(result, Item("track", 0))) == (np.sum(result.tracks[:, 1] == 1) > 1)
    for figure in ("video", "before_and_after", "paths"):
        assert result.figure(figure).data


@pytest.mark.parametrize("end", ["low", "high"])
@pytest.mark.parametrize(
    "name", ["epsilon", "rho_rows", "rho_columns", "learning_rate", "lookahead", "longest_gap"]
)
def test_options_at_the_ends_of_their_ranges(name, end):
    value = getattr(robot_robust.RobotTrackerOptions.declared()[name], end)
    problem = crowd(CrowdSettings(people=4, frames=8)).problem
    result = cc.solve(problem, "robot-robust", max_iterations=5, **{name: value})
    assert result.status == "iteration_limit"
    assert (result.tracks[:, 4:] > 0).all()


def test_a_long_video_stopped_early_says_how_far_it_got():
    result = cc.solve(cc.Detections(walker(range(1, 1000))), max_iterations=1)
    assert spans(result.tracks) == [(1, tracker.FRAMES_PER_STEP)]
    assert f"up to {tracker.FRAMES_PER_STEP}" in result.warnings[0]


def test_a_crowd_too_dense_to_train_on_is_sent_to_auto():
    with pytest.raises(cc.InputError, match=r"at most 500 .* auto"):
        cc.solve(cc.Detections(walker([1]) * 501), "robot-robust")


def test_hidden_boxes_favour_the_better_tracker():
    rest, error = hold_out(crowd(CrowdSettings(frames=50)).problem, np.random.default_rng(0))
    assert error(cc.solve(rest)) < error(cc.solve(rest, "untrained", longest_gap=0)) - 0.3


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("steps", [(33, 34, 33), (5, 7, 6, 6, 5, 7, 7), (2, 3)])
def test_frames_in_uneven_steps(method, steps):
    frames = np.cumsum([0, *steps * 4])
    speed = 4 / steps[0]
    boxes = walker(np.delete(frames, 5), speed=speed) + walker(frames, 300, -speed, top=200)
    tracks = cc.solve(cc.Detections(boxes), method, max_iterations=12).tracks
    assert tracks[:, :2].tolist() == [[frame, number] for frame in frames for number in (1, 2)]
    np.testing.assert_allclose(tracks[::2, 2], speed * frames, atol=0.5)


def test_faint_boxes_carry_a_track_over_more_than_the_longest_gap():
    boxes = walker(range(1, 9)) + walker(range(9, 30), score=0.3) + walker(range(30, 40))
    assert spans(cc.solve(cc.Detections(boxes), longest_gap=5).tracks) == [(1, 39)]


def test_the_camera_is_found_when_it_moves_and_only_then():
    walkers = np.vstack([walker(range(60), 90 * at, (-1) ** at, 70 * at) for at in range(8)])
    rng = np.random.default_rng(0)
    walkers[:, 1:3] += rng.normal(0, 0.5, (len(walkers), 2))
    shifts = camera(60, 0.05, rng)
    still = cc.Detections(walkers)
    assert not camera_path(still, voted_links(still)).any()
    walkers[:, 1:3] += shifts[walkers[:, 0].astype(int)]
    shaken = cc.Detections(walkers)
    found = camera_path(shaken, voted_links(shaken))
    np.testing.assert_allclose(np.diff(found, axis=0), np.diff(shifts, axis=0), atol=1.5)


def test_a_shaky_camera_costs_little():
    problem, truth = crowd(CrowdSettings(frames=60, shake=0.2, data_seed=7))
    result = cc.solve(problem)
    assert evaluate(result.tracks, truth).idf1 > 0.95
    assert "camera" in result.explanation


def test_classes_tell_apart_what_motion_cannot():
    both = walker(range(1, 41), speed=0) * 2
    order = np.random.default_rng(0).permutation(80)
    problem = cc.Detections(np.array(both)[order], classes=np.repeat(["cat", "dog"], 40)[order])
    assert np.nanmin(cc.solve(problem).confidence) > 0.9 > np.nanmax(cc.solve(cc.Detections(both)).confidence)


def test_one_who_goes_behind_and_two_who_come_out_make_a_doubtful_link():
    boxes = walker(range(1, 21), 100, 0) + walker(range(25, 45), 99.5, 0) + walker(range(25, 45), 100.5, 0)
    result = cc.solve(cc.Detections(boxes))
    (look,) = FAMILY.inspect(result, Item("track", 0))
    assert "frame 20" in look.subject.values["To"]
    assert look.partner.confidence == pytest.approx(0.5, abs=0.1)
    assert [card.item for card in look.runners_up] == [Item("track", 1)]
    assert result.figure("paths").data[1].meta["marks"][0]["numbers"] == [0]
    assert not any(trace.meta for trace in result.figure("paths_before").data)


@pytest.mark.parametrize("title", ["Frames out of order", "A cut every 10 frames"])
def test_sure_links_are_right_where_the_model_is_wrong(title):
    problem, truth = next(case for name, case in misfits(7) if name == title)
    confidence, right = judged_links(cc.solve(problem), truth)
    assert np.sum((confidence >= 0.9) & ~right) <= 0.05 * np.sum(confidence >= 0.9)
    assert not right.all()


@pytest.mark.parametrize(("name", "least"), [("TUD-Campus", 0.75), ("MOT17-10", 0.82)])
def test_auto_on_public_videos(public_data, name, least):
    public_data("tracking")
    problem, truth = video(name)
    assert evaluate(cc.solve(problem).tracks, truth).idf1 > least
