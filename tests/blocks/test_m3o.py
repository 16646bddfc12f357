from itertools import islice

import numpy as np
import pandas as pd
import pytest

import corrcore as cc
from corrcore.blocks.core.free_rows import FreeRows
from corrcore.blocks.core.scaling import ScaledBlocks, balancing_weights
from corrcore.blocks.examples import low_rank_blocks
from corrcore.blocks.examples.presets import BRISK, PRESETS
from corrcore.blocks.family import FAMILY
from corrcore.blocks.methods.m3o import Misfit
from corrcore.blocks.methods.m3o.options import M3OOptions
from corrcore.running.recipe import Recipe


def figure_2(seed, **details):
    return low_rank_blocks(100, [60, 40], 5, 0.1, 0.8, seed, **details)


def wrong(result, truth):
    return np.count_nonzero(result.matches != truth.matches)


@pytest.mark.parametrize("seed", range(3))
def test_the_opening_preset_succeeds_from_any_start(seed):
    preset = PRESETS[0]
    problem, truth = cc.example("blocks", preset.example, **preset.settings)
    result = cc.solve(problem, preset.method, **preset.options, seed=seed)
    assert (preset.method, result.status, wrong(result, truth)) == ("m3o", "converged", 0)


def test_the_defaults_find_the_matching_and_the_rank_in_any_units():
    problem, truth = figure_2(2)
    units = np.geomspace(1e-3, 1e3, 100)
    rescaled = cc.ShuffledBlocks(
        [block * units[at] for block, at in zip(problem.blocks, problem.columns, strict=True)]
    )
    result = cc.solve(rescaled, "m3o")
    assert wrong(result, truth) == 0
    assert result.history["rank"].iloc[-1] == 5
    assert np.linalg.norm(result.denoised / units - truth.matrix) < 0.04 * np.linalg.norm(truth.matrix)
    assert result.history["epsilon"].is_monotonic_decreasing
    assert result.history["lam"].is_monotonic_decreasing
    assert result.history["lam"].iloc[0] > result.history["lam"].iloc[-1] == 0.5


def test_an_unlucky_run_is_not_confident_and_an_aligned_start_cures_it():
    problem, truth = figure_2(1)
    unlucky = cc.solve(problem, "m3o", **BRISK)
    assert wrong(unlucky, truth) > 20
    assert unlucky.warnings
    assert np.count_nonzero((unlucky.confidence >= 0.9) & (unlucky.matches != truth.matches)) <= 5
    assert wrong(cc.solve(problem, "m3o", start="aligned"), truth) == 0


def test_the_objective_and_its_gradient_agree_with_the_definition():
    problem = low_rank_blocks(6, [4, 3], 2, 0.1, 0.7, 0).problem
    data, rng = ScaledBlocks(problem), np.random.default_rng(0)
    estimate, plan, direction = rng.normal(size=(6, 7)), rng.random((6, 6)), rng.normal(size=(6, 7))

    def cost(at):
        return np.nansum((at[:, None, 4:] - data.blocks[1]) ** 2, axis=2)

    def defined(at):
        return np.nansum((at[:, :4] - data.blocks[0]) ** 2) + np.sum(plan * cost(at))

    misfit, gradient = Misfit(data, [plan]).at(estimate)
    slope = (defined(estimate + 1e-6 * direction) - defined(estimate - 1e-6 * direction)) / 2e-6
    np.testing.assert_allclose(data.pairing_cost(1, estimate), cost(estimate), atol=1e-5)  # float32
    assert misfit == pytest.approx(defined(estimate))
    assert 2 * np.vdot(gradient, direction) == pytest.approx(slope)


def test_the_ablations_hold_the_step_and_epsilon_constant():
    options = {"constant_step": 0.3, "epsilon_decay": 1, "patience": 2, "max_iterations": 80}
    history = cc.solve(figure_2(0).problem, "m3o", **options).history
    assert set(history["step_size"]) == {0.3}
    assert set(history["epsilon"]) == {0.1}


@pytest.mark.parametrize(
    ("change", "measure"),
    [
        ({"epsilon": 0.002}, lambda step: step.plans[0].max(axis=1).mean()),
        ({"omega": 0}, lambda step: step.values["step_size"]),
        ({"lam": 5}, lambda step: 1 / (1 + step.values["rank"])),
    ],
)
def test_a_live_change_acts_on_the_next_step(change, measure):
    run = cc.iterate(figure_2(0).problem, "m3o")
    before = [next(run) for _ in range(60)][-1]
    run.change(**change)
    assert measure(next(run)) > 1.5 * measure(before)


def test_a_soft_threshold_shrinks_the_fit():
    problem, truth = figure_2(0)
    results = [cc.solve(problem, "m3o", start="aligned", threshold=kind) for kind in ("soft", "hard")]
    soft, hard = (np.linalg.norm(result.denoised) / np.linalg.norm(truth.matrix) for result in results)
    assert soft < 0.9 < 0.98 < hard < 1.02


@pytest.mark.parametrize("shape", [(3, 5), (5, 3)])
def test_a_soft_plan_leaves_the_dearest_rows_over(shape):
    pairing = FreeRows(cc.ShuffledBlocks([np.ones((count, 1)) for count in shape]), 1)
    for _ in range(30):
        plan = pairing.soft(1 - np.eye(*shape), 0.1)
    np.testing.assert_allclose(plan, np.eye(*shape), atol=0.05)


def test_copies_of_a_column_share_its_weight():
    first, second = np.random.default_rng(0).normal(size=(2, 500))
    weights = balancing_weights(np.column_stack([first, first, first, second]))
    assert weights[:3].sum() == pytest.approx(weights[3], rel=0.02)


def test_the_authors_recipe_has_its_own_defaults_and_keeps_given_values():
    options = M3OOptions.create({"recipe": "authors", "patience": 25})
    assert (options.lam, options.epsilon_decay, options.patience) == (0.55, 0.5, 25)
    assert M3OOptions.create({}).recipe == "corrcore"


def test_the_authors_recipe_follows_their_program_written_out_plainly():
    """Every step here has a fresh, converged plan and a full SVD, which the method only approximates."""
    problem = low_rank_blocks(30, [16, 12], 2, 0.1, 0.8, 0).problem
    data, epsilon = ScaledBlocks(problem), 0.1
    first, second = data.blocks
    estimate = np.random.default_rng(0).standard_normal((30, 28), np.float32) * np.sqrt(20 / (30 * 28))
    plan = None
    for _ in range(300):
        gaps = np.nan_to_num(estimate[:, None, 16:] - second)
        previous, plan = plan, cc.sinkhorn((gaps**2).sum(axis=2), epsilon).plan
        change = 0 if previous is None else np.abs(plan - previous).max()
        size = np.clip((0.5 * plan.max(axis=1).mean() ** 1.5 + 0.01) * (1 - change), 0.01, 0.5)
        estimate[:, :16] = np.where(np.isnan(first), estimate[:, :16], first)
        estimate[:, 16:] -= size * np.einsum("ij,ijk->ik", plan, gaps)
        left, values, right = np.linalg.svd(estimate, full_matrices=False)
        estimate = (left * np.where(values > 0.55, values, 0)) @ right
    step = list(islice(cc.iterate(problem, "m3o", recipe="authors", epsilon_decay=1), 300))[-1]
    ours = (step.fitted() - data.offsets) / data.units
    assert np.linalg.norm((ours - estimate)[:, 16:]) < 0.1 * np.linalg.norm(estimate[:, 16:])
    assert np.linalg.norm((ours - estimate)[:, :16]) < 0.01 * np.linalg.norm(estimate[:, :16])


def test_an_aligned_start_honours_epsilon_and_owns_up():
    problem, truth = figure_2(1)
    kept = cc.solve(problem, "m3o", start="aligned")
    melted = cc.solve(problem, "m3o", start="aligned", epsilon=0.5, max_iterations=150)
    assert "auto's" in kept.explanation
    assert (kept.options["epsilon"], wrong(kept, truth)) == (2e-4, 0)
    assert melted.history["epsilon"].iloc[0] == 0.5
    assert melted.step.plans[0].max() < 0.1


def test_an_aligned_link_of_the_first_release_keeps_the_epsilon_that_it_really_used():
    link = Recipe("synthetic", "m3o", {}, M3OOptions(start="aligned").values()).to_query(FAMILY)
    problem = low_rank_blocks(20, [8, 8], 2, 0.1, 1, 0).problem

    def first_epsilon():
        return next(cc.iterate(problem, "m3o", **Recipe.from_query(FAMILY, link).options)).values["epsilon"]

    assert first_epsilon() == 0.1
    del link["recipe"], link["start_cold"]
    assert first_epsilon() == 2e-4


@pytest.mark.parametrize("method", ["m3o", "alternating", "mus", "independent"])
def test_the_papers_methods_name_what_they_leave_out_and_refuse_a_table_with_no_numbers(method):
    first, second = map(pd.DataFrame, low_rank_blocks(12, [4, 3], 1, 0.1, 1, 0).problem.blocks)
    second["town"] = list("abcdefghijkl")
    second.attrs["name"] = "towns.csv"
    result = cc.solve(cc.ShuffledBlocks([first, second]), method, max_iterations=3)
    assert any("town of towns.csv" in warning for warning in result.warnings)
    with pytest.raises(cc.InputError, match=rf"{method} works on numbers alone, and towns\.csv has none"):
        cc.solve(cc.ShuffledBlocks([first, second[["town"]]]), method)
