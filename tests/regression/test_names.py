"""Names decide wherever a table has them, and a truth of the wrong shape is refused."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import corrcore as cc
from corrcore.regression import layouts
from corrcore.regression.metrics import score
from corrcore.regression.problem import RegressionTruth

TABLE = pd.DataFrame(
    np.random.default_rng(0).standard_normal((20, 3)),
    [f"p{row}" for row in range(20)],
    ["age", "dose", "mass"],
)
Y = (TABLE @ np.array([1.0, 2.0, 3.0])).rename("response")
PROBLEM = cc.ShuffledRegression(TABLE[["dose", "mass"]], Y, known=TABLE[["age"]])


@pytest.fixture(scope="module")
def result():
    file = io.BytesIO()
    cc.save(cc.solve(PROBLEM, "least-squares"), file)
    file.seek(0)
    return cc.load(file)


@pytest.mark.parametrize(
    "arguments",
    [
        (TABLE[["mass", "dose"]], TABLE["age"]),
        (TABLE[["mass", "dose"]], TABLE[["age"]][::-1]),
        (TABLE[["mass", "age", "dose"]].assign(note="text"),),
        (TABLE, TABLE),
        (TABLE.to_numpy()[:, 1:], TABLE.to_numpy()[:, 0]),
        (pd.DataFrame(TABLE.to_numpy()),),
    ],
)
def test_predict_finds_columns_by_name(result, arguments):
    np.testing.assert_allclose(result.predict(*arguments), Y)


def test_predict_takes_one_row_and_lists_unknown_names(result):
    np.testing.assert_allclose(result.predict(TABLE.iloc[4][::-1]), [Y.iloc[4]])
    with pytest.raises(cc.InputError, match=r"no column “mass”.*“age”, “dose”, “weight”"):
        result.predict(TABLE.rename(columns={"mass": "weight"}))


def test_a_fit_to_unnamed_columns_reads_numbers_as_names_and_other_names_by_position():
    result = cc.solve(cc.ShuffledRegression(TABLE.to_numpy(), Y.to_numpy()), "least-squares")
    np.testing.assert_allclose(result.predict(pd.DataFrame(TABLE.to_numpy())[[2, 0, 1]]), Y)
    np.testing.assert_allclose(result.predict(TABLE), Y)


def test_known_columns_and_gates_follow_the_targets_labels():
    wards = pd.Series(list("ab") * 10, TABLE.index)
    problem = cc.ShuffledRegression(TABLE[["dose"]], Y, known=TABLE[["age"]][::-1], groups=wards[::-1])
    assert problem.known[:, 0].tolist() == TABLE["age"].tolist()
    assert problem.groups.tolist() == wards.tolist()


def test_a_gate_is_the_same_as_a_number_and_as_text():
    problem = cc.ShuffledRegression(
        [1, 2, 3], [2, 1, 5], groups=["2", "1", "2b"], feature_groups=[1.0, 2.0, 3.0]
    )
    assert cc.solve(problem, "alternating").matches.tolist() == [1, 0, -1]
    assert "“2b”" in problem.warnings[0]


def test_a_truth_and_a_start_are_read_by_name(result):
    coef = pd.Series({"mass": 3.0, "age": 1.0, "dose": 2.0})
    truth = RegressionTruth(list(range(20)), coef, TABLE[["mass", "dose", "age"]], Y)
    expected = {"coefficient_error": 0, "test_error": 0, "right_matches": 1}
    assert score(PROBLEM, result.step, truth) == pytest.approx(expected, abs=1e-9)
    assert next(cc.iterate(PROBLEM, "alternating", initial=coef, truth=truth)).coef.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    "changes",
    [
        {"matches": np.arange(19)},
        {"matches": np.arange(20) + 1},
        {"matches": np.arange(20) / 2},
        {"coef": np.ones(2)},
        {"test_inputs": np.ones((5, 3))},
        {"test_inputs": np.ones((5, 2)), "test_targets": np.ones(5)},
        {"test_inputs": np.ones((5, 3)), "test_targets": np.ones(4)},
    ],
)
def test_a_truth_of_the_wrong_shape_is_refused(changes):
    truth = replace(RegressionTruth(np.arange(20)), **changes)
    for run in (lambda: cc.solve(PROBLEM, truth=truth), lambda: cc.oracle(PROBLEM, truth)):
        with pytest.raises(cc.InputError):
            run()


def test_the_page_predicts_the_column_whose_name_says_so():
    assert layouts.likely_targets(["Target", "a", "b"]) == ["Target"]
    assert layouts.likely_targets(["a", "b"]) == ["b"]
