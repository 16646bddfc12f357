import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.cross_decomposition import CCA
from sklearn.datasets import load_breast_cancer, load_digits, load_sample_image

import corrcore as cc
from corrcore.blocks.clues.pairing import Pairing
from corrcore.blocks.clues.relation import Relation
from corrcore.blocks.clues.relation.features import rank_components

CANCER = load_breast_cancer().data
FIRST, SECOND = CANCER[:, ::2], CANCER[:, 1::2]
ROWS = len(CANCER)


def moved(share, seed=0):
    order, movers = np.arange(ROWS), np.random.default_rng(seed).permutation(ROWS)[: round(share * ROWS)]
    order[movers] = np.roll(movers, 1)
    return order


def relation(first, second):
    lined_up = Pairing.of(np.arange(len(first)), len(first))
    return Relation(rank_components(first), rank_components(second), lined_up)


def test_the_correlations_are_the_canonical_ones():
    rng = np.random.default_rng(0)
    first = rng.standard_normal((3000, 4))
    second = (first[:, :3] * [2, 1, 0.5] + rng.standard_normal((3000, 3))) @ rng.standard_normal((3, 3))
    scores = CCA(3).fit_transform(first, second)
    expected = [np.corrcoef(x, y)[0, 1] for x, y in zip(scores[0].T, scores[1].T, strict=True)]
    assert relation(first, second).correlations == pytest.approx(expected, abs=0.02)


def test_wrong_pairs_do_not_confirm_themselves():
    first, second = np.random.default_rng(0).standard_normal((2, 300, 40))
    assert relation(first, second).weigh(np.arange(300), np.arange(300)).mean() < 0.1


def test_ten_known_pairs_match_two_views():
    order = moved(1)
    partners = np.argsort(order)
    result = cc.solve(cc.ShuffledBlocks([FIRST, SECOND[order]], list(enumerate(partners[:10]))))
    assert np.mean(result.matches[1] == partners) >= 0.98
    assert "10 known pairs" in result.explanation
    assert np.median(np.abs(result.expected(1) - SECOND) / SECOND.std(axis=0)) < 0.02


@pytest.mark.parametrize("share", [0, 0.1, 0.5])
def test_moved_rows_are_found_and_put_back(share):
    order = moved(share)
    result = cc.solve(cc.ShuffledBlocks([FIRST, sparse.csr_array(SECOND[order])]))
    assert np.mean(result.matches[1] == np.argsort(order)) >= 0.99
    assert np.mean((result.out_of_place[1] > 0.5) == (order != np.arange(ROWS))) >= 0.99


def test_missing_entries_and_unequal_rows():
    rng, order = np.random.default_rng(0), moved(0.1)
    first, second = (np.where(rng.random(view.shape) < 0.05, np.nan, view) for view in (FIRST, SECOND[order]))
    result = cc.solve(cc.ShuffledBlocks([first, second[:450]]))
    partners = np.where(np.argsort(order) < 450, np.argsort(order), -1)
    assert np.mean(result.matches[1] == partners) >= 0.95
    assert np.mean((result.matches[1] == partners)[result.confidence[1] >= 0.9]) >= 0.98


def test_claimed_labels_are_checked_and_others_never_help():
    labels, order = np.array([f"sample {row}" for row in range(ROWS)]), moved(1)
    claimed = labels.copy()
    claimed[[3, 8]] = labels[[8, 3]]
    tables = [pd.DataFrame(FIRST, labels), pd.DataFrame(SECOND, claimed).iloc[order]]
    result = cc.solve(cc.ShuffledBlocks(tables, labels="claimed"))
    assert np.flatnonzero(result.out_of_place[1] > 0.5).tolist() == [3, 8]
    assert np.array_equal(result.matches[1], np.argsort(order))
    with_labels, without = (
        cc.solve(cc.ShuffledBlocks(blocks), max_iterations=6) for blocks in (tables, [FIRST, SECOND[order]])
    )
    assert np.array_equal(with_labels.matches, without.matches)


def test_a_weak_relation_does_not_make_the_order_sure():
    rng = np.random.default_rng(0)
    first = rng.standard_normal((ROWS, 2))
    order = moved(0.5)
    result = cc.solve(cc.ShuffledBlocks([first, (first + 1.2 * rng.standard_normal((ROWS, 2)))[order]]))
    assert "given order" in result.explanation
    assert np.mean(result.confidence[1] >= 0.9) < 0.02
    assert result.confidence[1].mean() < np.mean(result.matches[1] == np.argsort(order)) + 0.05


def test_weakly_related_views_match_with_no_pairs():
    rng, black = np.random.default_rng(4), np.indices((8, 8)).sum(axis=0).ravel() % 2 == 0
    pixels, order = rng.permutation(load_digits().data)[:600], rng.permutation(600)
    result = cc.solve(cc.ShuffledBlocks([pixels[:, black], pixels[order][:, ~black]]))
    assert np.mean(order[result.matches[1]] == np.arange(600)) >= 0.75


def test_unusual_rows_that_are_in_place_stay_there():
    photo = load_sample_image("china.jpg").astype(float)
    corners = np.random.default_rng(0).integers(0, 420, (600, 2))
    patches = np.stack([photo[top : top + 6, left : left + 6] for top, left in corners]).reshape(600, 36, 3)
    result = cc.solve(cc.ShuffledBlocks([patches[..., 0], patches[..., 2]]))
    assert np.mean(result.matches[1] == np.arange(600)) >= 0.99
