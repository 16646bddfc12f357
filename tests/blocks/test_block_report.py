import dataclasses
import io

import numpy as np
import pandas as pd
import pytest
from plotly.io import to_json

import corrcore as cc
from corrcore.blocks import metrics, report
from corrcore.blocks.examples import low_rank_blocks
from corrcore.blocks.figures import PANELS
from corrcore.blocks.problem import BlocksStep
from corrcore.running.results import Snapshot


@pytest.fixture(scope="module")
def fertility():
    problem, truth = cc.example("blocks", "fertility", observed=0.9)
    return cc.oracle(problem, truth), truth


def test_downloads_keep_the_labels(fertility):
    result, truth = fertility
    files = {file.file_name: io.BytesIO(file.content()) for file in report.downloads(result)}
    assert list(files)[:2] == ["joined.csv", "joined.xlsx"]
    matches, completed = pd.read_csv(files["matches.csv"]), pd.read_csv(files["completed.csv"])
    pd.testing.assert_frame_equal(
        pd.read_csv(files["joined.csv"]),
        pd.read_excel(files["joined.xlsx"], engine="openpyxl"),
        check_dtype=False,
    )
    assert (matches["partner_row"] == truth.matches[1]).all()
    assert (matches["label"] == matches["partner_label"]).all()
    assert completed.set_index("Country").loc["Aruba", "1962"] == pytest.approx(4.471, abs=0.1)
    assert completed.shape == (194, 53)
    assert completed.notna().all(axis=None)


def test_the_outcome_counts_shared_and_unmatched_rows_apart():
    problem, truth = low_rank_blocks(20, [6, 6], 2, 0.1, 1, 0, shared=0.8)
    result = cc.oracle(problem, truth)
    assert report.outcome(result, truth).startswith("16 of 16 rows matched correctly, and 4 of the 4")
    assert report.outcome(result, None).startswith("16 of 20 rows matched")
    assert len(report.matches_table(result)) == 16


def test_the_least_certain_match_comes_first(fertility):
    result, _ = fertility
    confidence = result.confidence.copy()
    confidence[1, 7] = 0.25
    doubtful = dataclasses.replace(result, step=dataclasses.replace(result.step, confidence=confidence))
    first = report.least_certain(doubtful).iloc[0]
    assert (first["Row of block 0"], first["Confidence"]) == (result.problem.row_labels[0][7], 0.25)


def test_held_out_error_prefers_the_true_matching():
    problem, truth = low_rank_blocks(60, [30, 4], 3, 0.1, 0.8, 0)
    held = metrics.hold_out(problem, np.random.default_rng(0))
    assert held.error(cc.oracle(held.problem, truth)) < 0.7 * held.error(cc.solve(held.problem, "mus"))


def test_a_right_answer_is_drawn_as_a_diagonal():
    problem, truth = low_rank_blocks(30, [10, 10, 10], 3, 0.05, 1, 0)
    figure = cc.solve(problem, "m3o", start="aligned").figure("plan", truth, block=2)
    heatmap, right, wrong = figure.data
    assert (np.argmax(heatmap.z, axis=1) == np.arange(30)).all()
    assert (list(right.x), len(wrong.x)) == (list(right.y), 0)


def test_figures_stay_light_at_100_000_rows():
    problem, truth = low_rank_blocks(100_000, [4, 3], 2, 0.1, 0.9, 0)
    step = BlocksStep(
        objective=0,
        left=truth.matrix,
        right=np.eye(7),
        offsets=np.zeros(7),
        assigned=truth.matches,
        confidence=np.ones(truth.matches.shape),
    )
    run = Snapshot(problem=problem, method="independent", step=step)
    for known in (truth, None):
        sizes = [len(to_json(panel.draw(run, known))) for panel in PANELS if panel.shown(run, known)]
        assert max(sizes) < 100_000
