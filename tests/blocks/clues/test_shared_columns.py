import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_wine

import corrcore as cc
from corrcore.blocks.clues import combining
from corrcore.blocks.examples import low_rank_blocks
from corrcore.blocks.examples.records import typed_records

WINE = load_wine(as_frame=True).data
ORDER = np.random.default_rng(1).permutation(len(WINE))


def solved(*tables, **keywords):
    return cc.solve(cc.ShuffledBlocks(list(tables), **keywords))


def test_identical_columns_match_as_a_merge_does():
    first, second = WINE.iloc[:, :8], WINE.iloc[ORDER, 5:].reset_index(drop=True)
    joined = solved(first, second).joined
    pd.testing.assert_frame_equal(joined[WINE.columns], first.merge(second))
    assert joined["confidence"].min() > 0.9


def test_records_with_faults_and_strangers():
    problem, truth = typed_records(400, shared=0.7, seed=5)
    result = cc.solve(problem)
    assert np.mean(result.matches == truth.matches) >= 0.995
    assert "surname" in result.explanation
    assert len(result.joined) == 800 - np.sum(result.matches[1] >= 0)
    assert result.joined["phone"].dropna().str.startswith("0").all()


def test_long_lists_are_matched_from_candidates(monkeypatch):
    monkeypatch.setattr(combining, "MOST_DENSE", 10_000)
    monkeypatch.setattr("corrcore.blocks.methods.auto.linker.MOST_DENSE", 10_000)
    problem, truth = typed_records(1500, shared=0.7, seed=6)
    result = cc.solve(problem)
    assert "near neighbours" in result.explanation
    assert np.mean(result.matches[1] == truth.matches[1]) >= 0.99


def test_the_weights_of_a_match_show_which_column_differs():
    first = typed_records(60, faults=0, seed=7).problem.table(0).drop(columns="visits")
    second = first.iloc[::-1].reset_index(drop=True)
    second.loc[59, "town"] = "Elsewhere"
    weights = solved(first, second).step.weights[0]
    assert weights["Column town"][0, 0] < 0 < weights["Column surname"][0, 0]


def test_dates_are_compared_as_dates():
    days = pd.Series(pd.date_range("2020-01-01", periods=80, freq="9D"))
    order = np.random.default_rng(0).permutation(80)
    second = pd.DataFrame({"Day": days[order].dt.strftime("%d/%m/%Y").to_numpy()})
    assert np.array_equal(order[solved(pd.DataFrame({"day": days}), second).matches[1]], np.arange(80))


def test_shared_can_be_stated_and_turned_off():
    first = typed_records(40, seed=8).problem.table(0)[["street"]]
    second = pd.DataFrame({"address": first["street"].str.upper().to_numpy()[::-1] + "."})
    assert np.array_equal(solved(first, second, shared={"street": "address"}).matches[1], np.arange(40)[::-1])
    assert solved(first, first[::-1], shared=[]).confidence[1].max() < 0.5


@pytest.mark.parametrize("seed", range(3))
def test_names_that_are_shared_by_accident_do_no_harm(seed):
    problem, truth = low_rank_blocks(50, (30, 30), 4, 0.1, 0.8, seed)
    result = solved(*(pd.DataFrame(block).add_prefix("x") for block in problem.blocks))
    assert np.array_equal(result.matches, truth.matches)


def test_other_things_with_the_same_columns_are_not_matched():
    result = solved(
        WINE.iloc[ORDER[:80]].reset_index(drop=True), WINE.iloc[ORDER[80:160]].reset_index(drop=True)
    )
    assert result.confidence[1][result.matches[1] >= 0].max(initial=0) < 0.9


def test_row_numbers_are_not_taken_for_ids():
    rng = np.random.default_rng(0)
    first, second = (pd.DataFrame({"n": range(15), name: rng.standard_normal(15)}) for name in "ab")
    result = solved(first, second)
    assert result.confidence[1].max() < 0.9
    assert any("only numbers the rows" in warning for warning in result.warnings)


def test_a_third_table_is_matched_through_the_second():
    people = typed_records(100, seed=9).problem.table(0)
    rng = np.random.default_rng(0)
    orders = [np.arange(100), rng.permutation(100), rng.permutation(100)]
    columns = (["first_name", "surname"], ["first_name", "surname", "street"], ["street", "visits"])
    result = solved(
        *(people.iloc[order][own].reset_index(drop=True) for order, own in zip(orders, columns, strict=True))
    )
    assert np.array_equal(result.matches, np.argsort(orders))
