"""What M3O and the baselines all promise, on ordinary and on degenerate data."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import corrcore as cc
from corrcore.blocks.examples import low_rank_blocks
from corrcore.blocks.family import FAMILY
from corrcore.blocks.figures import PANELS

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

QUICK = {
    "m3o": {"patience": 2, "epsilon_decay": 0.3, "lam_decay": 0.5},
    "alternating": {},
    "mus": {},
    "independent": {},
}
A, B = low_rank_blocks(12, [6, 5], 2, 0.05, 1, 0).problem.blocks


def without(block, cells):
    block = block.copy()
    block[cells] = np.nan
    return block


DEGENERATE = {
    "one row": [A[:1], B[:1]],
    "one column": [A[:, :1], B[:, :1]],
    "constant": [np.ones((5, 3)), np.zeros((5, 2))],
    "duplicate rows": [A[[0, 0, 1, 1, 2]], B[[3, 3, 3, 4, 4]]],
    "empty column": [without(A, np.s_[:, 2]), B],
    "empty row": [A, without(B, 3)],
    "tiny and huge": [A * 1e-12, B * 1e12],
    "integers and float32": [(10 * A).astype(int), B.astype(np.float32)],
    "fewer rows": [A, B[:7], B[:1]],
    "more rows": [A[:7], B],
}


def assert_valid(result):
    problem = result.problem
    assert result.status != "failed"
    assert (result.matches[0] == np.arange(problem.rows)).all()
    for partners, count in zip(result.matches, problem.row_counts, strict=True):
        assert (
            len(set(partners[partners >= 0])) == np.count_nonzero(partners >= 0) == min(count, problem.rows)
        )
        assert partners.max() < count
    assert np.isfinite(result.estimate).all()
    assert ((result.confidence >= 0) & (result.confidence <= 1)).all()


@pytest.mark.parametrize("method", QUICK)
@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_data_gets_a_valid_answer_that_can_be_shown(name, method):
    result = cc.solve(cc.ShuffledBlocks(DEGENERATE[name]), method, **QUICK[method])
    assert_valid(result)
    assert result.status == "converged"
    assert all(len(table) for table in FAMILY.tables(result).values())
    assert all(panel.draw(result, None).layout for panel in PANELS if panel.shown(result, None))


@pytest.mark.parametrize("method", ["m3o", "alternating"])
@pytest.mark.parametrize("end", ["low", "high"])
def test_options_at_the_ends_of_their_ranges(method, end):
    problem = cc.ShuffledBlocks([without(A, np.s_[::3, 1]), B])
    for name, option in FAMILY.method(method).options.declared().items():
        if option.kind in (int, float) and name != "max_iterations":
            assert_valid(cc.solve(problem, method, max_iterations=25, **{name: getattr(option, end)}))


@settings(max_examples=15)
@given(
    st.sampled_from(list(QUICK)),
    st.integers(3, 12),
    st.integers(3, 12),
    st.integers(0, 3),
    st.integers(0, 99),
)
def test_known_pairs_are_kept_and_a_seed_repeats(method, rows, partners, known, seed):
    pairs = [(row, partners - 1 - row) for row in range(known)]
    problem = cc.ShuffledBlocks([A[:rows], B[:partners]], known_pairs=pairs)
    first, second = (
        cc.solve(problem, method, seed=seed, max_iterations=40, **QUICK[method]) for _ in range(2)
    )
    assert_valid(first)
    assert all(first.matches[1, row] == partner for row, partner in pairs)
    np.testing.assert_array_equal(first.estimate, second.estimate)


def test_a_few_known_pairs_rescue_an_unlucky_m3o():
    problem, truth = low_rank_blocks(100, [60, 40], 5, 0.1, 0.8, 1)
    helped = cc.ShuffledBlocks(problem.blocks, known_pairs=list(enumerate(truth.matches[1, :8])))
    assert (cc.solve(helped, "m3o", epsilon_decay=0.7, patience=10).matches == truth.matches).all()


def test_too_many_rows_are_refused_in_favour_of_auto():
    problem = cc.ShuffledBlocks([np.zeros((3001, 1))] * 2)
    assert cc.methods(problem) == ["auto", "independent"]
    with pytest.raises(cc.InputError, match=r"9,000,000 pairs.*Use auto"):
        cc.solve(problem, "m3o")


@pytest.mark.parametrize("method", ["m3o", "alternating"])
def test_a_time_limit_forgoes_the_exact_assignment_but_not_the_known_pairs(method, monkeypatch):
    def exact(cost):
        raise AssertionError("An exact assignment of so many rows takes seconds.")

    monkeypatch.setattr("corrcore.blocks.core.free_rows.assign", exact)
    monkeypatch.setattr("corrcore.blocks.problem.assign", exact)
    first, second = low_rank_blocks(800, [6, 5], 2, 0.1, 1, 0).problem.blocks
    result = cc.solve(cc.ShuffledBlocks([first, second[:750]], [(799, 3)]), method, time_limit=1e-3)
    assert result.status == "time_limit"
    assert_valid(result)
    assert result.matches[1, 799] == 3
