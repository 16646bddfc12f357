import numpy as np
import pytest

import corrcore as cc
from corrcore.blocks.clues import neighbours
from corrcore.blocks.examples import fertility_blocks, low_rank_blocks
from corrcore.blocks.figures.point_clouds import clouds
from corrcore.blocks.genie import genie_matches
from corrcore.blocks.methods.auto import aligned_matches

FIGURE_2 = {"rows": 100, "widths": (60, 40), "rank": 5, "noise": 0.1, "observed": 0.8, "seed": 11}


def generated(**changes):
    return low_rank_blocks(**FIGURE_2 | changes)


@pytest.mark.parametrize(
    "changes",
    [{}, {"own_units": True}, {"rank": 10}, {"widths": (10, 40)}, {"widths": (40, 30, 30), "observed": 0.4}],
    ids=str,
)
def test_clean_blocks_come_back_exactly_and_surely(changes):
    problem, truth = generated(**changes)
    result = cc.solve(problem)
    assert np.array_equal(result.matches, truth.matches)
    assert np.mean(result.confidence >= 0.9) >= 0.95
    assert (result.status, result.warnings) == ("converged", [])
    assert np.sqrt(np.mean(((result.denoised - truth.matrix) / truth.matrix.std(axis=0)) ** 2)) < 0.06


@pytest.mark.parametrize("changes", [{"noise": 1.0}, {"observed": 0.18}], ids=str)
def test_hard_blocks_are_matched_almost_as_well_as_by_the_genie(changes):
    problem, truth = generated(**changes)
    genie = np.sum(genie_matches(problem, truth, 5, changes.get("noise", 0.1)) != truth.matches)
    assert genie < 10
    assert np.sum(cc.solve(problem).matches != truth.matches) <= genie + 5


def test_fertility_odd_against_even_years():
    problem, truth = fertility_blocks("odd-even", 0.7, seed=11)
    assert np.mean(cc.solve(problem).matches[1] == truth.matches[1]) >= 0.98


def test_rows_with_no_partner_are_reported():
    problem, truth = generated(shared=0.8)
    right, lone = cc.solve(problem).matches[1] == truth.matches[1], truth.matches[1] < 0
    assert right[~lone].sum() >= 78
    assert right[lone].sum() >= 16


@pytest.mark.parametrize("counts", [(60, 100), (100, 60)])
def test_blocks_of_different_lengths(counts):
    problem, truth = generated()
    result = cc.solve(cc.ShuffledBlocks([block[:n] for block, n in zip(problem.blocks, counts, strict=True)]))
    expected = np.where(truth.matches[1] < counts[1], truth.matches[1], -1)[: counts[0]]
    assert np.array_equal(result.matches[1], expected)
    assert np.isfinite(result.estimate).all()


def test_known_pairs_settle_a_mirror_image():
    line = np.arange(30.0)[:, None]
    unaided = cc.solve(cc.ShuffledBlocks([line, -line]))
    assert unaided.confidence[1].max() < 0.6
    assert "more than one way" in unaided.warnings[0]
    for partners in (np.arange(30), np.arange(30)[::-1]):
        aided = cc.solve(cc.ShuffledBlocks([line, -line], [(2, partners[2]), (9, partners[9])]))
        assert np.array_equal(aided.matches[1], partners)
        assert aided.warnings == []


def test_a_known_pair_is_kept_in_every_step_even_against_the_data():
    problem, truth = generated()
    pair = (0, truth.matches[1, 1])
    steps = list(cc.iterate(cc.ShuffledBlocks(problem.blocks, [pair])))
    assert all(step.matches[1, 0] == pair[1] for step in steps)
    assert np.array_equal(steps[-1].matches[1, 2:], truth.matches[1, 2:])


def test_an_unrelated_block_does_not_spoil_the_others():
    problem, truth = generated(rank=3, rows=60)
    stranger = generated(rank=3, rows=60, seed=12).problem.blocks[1]
    result = cc.solve(cc.ShuffledBlocks([problem.blocks[0], stranger, problem.blocks[1]]))
    assert np.array_equal(result.matches[2], truth.matches[1])
    assert "rows of block 1 cannot be matched" in result.warnings[0]
    assert np.nanmax(np.abs(result.denoised[:, problem.columns[1]] - stranger[result.matches[1]])) < 0.6


def test_wild_values_are_ignored():
    problem, truth = generated()
    first, second = (block.copy() for block in problem.blocks)
    first[3, 4], second[7, 2] = 1e6, -9999
    result = cc.solve(cc.ShuffledBlocks([first, second]))
    assert np.array_equal(result.matches, truth.matches)
    assert result.estimate[3, 4] == 1e6


def test_the_large_path_compares_only_neighbours(monkeypatch):
    monkeypatch.setattr(neighbours, "MOST_COMPARISONS", 1e6)
    problem, truth = generated(rows=4500, widths=(20, 20))
    result = cc.solve(problem)
    assert np.mean(result.matches[1] == truth.matches[1]) >= 0.995
    assert result.step.plans == ()
    assert "near neighbours" in result.explanation
    assert len(clouds(result, truth).to_json()) < 100_000


def test_every_step_is_an_answer_with_its_true_objective():
    problem, truth = generated()
    steps = list(cc.iterate(problem))
    for step in steps:
        assert sorted(step.matches[1]) == list(range(100))
        assert step.fitted().shape == (100, 100)
        assert np.all(step.confidence[step.matches != truth.matches] < 0.9)
        assert step.objective == pytest.approx(np.sum(step.matches != truth.matches), abs=4)
    assert steps[0].objective > 90 > 2 > steps[-1].objective


def test_the_same_seed_gives_the_same_answer():
    problem, _ = generated(noise=1.0, rows=40, rank=3)
    first, second = cc.solve(problem, seed=3), cc.solve(problem, seed=3)
    assert np.array_equal(first.confidence, second.confidence)
    assert np.array_equal(aligned_matches(problem, np.random.default_rng(3)), first.matches)


@pytest.mark.parametrize(
    "change",
    [lambda x: x * 1e-12, lambda x: x * 1e12, lambda x: x + 1e9, np.float32, lambda x: (100 * x).astype(int)],
)
def test_any_scale_and_type(change):
    problem, truth = generated(rows=30, widths=(8, 6), rank=3, noise=0.01, observed=1)
    result = cc.solve(cc.ShuffledBlocks([change(block) for block in problem.blocks]))
    assert np.array_equal(result.matches, truth.matches)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "blocks",
    [
        [[[1.0, 2.0]], [[3.0]]],
        [[[1.0, 2.0]], np.eye(3)],
        [np.eye(3), [[1.0, 2.0]]],
        [np.ones((5, 3)), np.zeros((5, 2))],
        [np.eye(4), np.ones((4, 2))],
        [[[1, np.nan], [np.nan, 2]], [[np.nan], [4]]],
    ],
)
def test_degenerate_blocks_get_a_finite_answer_that_is_not_sure(blocks):
    result = cc.solve(cc.ShuffledBlocks(blocks))
    assert result.status == "converged"
    assert np.isfinite(result.estimate).all()
    assert result.confidence[1].max() < 0.9 or result.problem.row_counts == (1, 1)
    clouds(result).to_json()
