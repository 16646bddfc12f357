"""Validation, missing values, labels, uploads and lessons."""

import numpy as np
import pandas as pd
import pytest

import corrcore as cc
from corrcore.lessons import branch_and_bound, hypergradient
from corrcore.regression import layouts, report
from corrcore.regression.examples.shuffling import shuffled_case
from corrcore.regression.metrics import hold_out
from corrcore.regression.models import RegressionModel

Z, Y = np.arange(12.0).reshape(6, 2) ** 2, np.arange(6.0)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"features": np.where(Z == 9, np.inf, Z)}, "infinity at row 1, column 1"),
        ({"targets": Y * np.nan}, "no observed value"),
        ({"known": Y[:4]}, "must line up"),
        ({"groups": [0, 1]}, "one gate for each of the 6 rows"),
        ({"groups": [0, 0, None, 1, 1, 1]}, "no gate for row 2"),
        ({"groups": [0] * 5, "targets": Y[:5]}, "needs feature_groups"),
        ({"groups": [0] * 6, "feature_groups": [1] * 6}, "No gate holds both"),
        ({"model": "cubic"}, "model must be"),
        ({"model": RegressionModel(lambda inputs, coef: inputs * coef, [1, 1])}, "one finite value"),
        ({"intercept": "yes"}, "True or False"),
        ({"features": np.ones((6, 2001))}, "the limit is 2,000"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(cc.InputError, match=message):
        cc.ShuffledRegression(**{"features": Z, "targets": Y} | changes)


def test_a_refusal_names_a_method_that_copes():
    problem = cc.ShuffledRegression(Z, Y[:5])
    with pytest.raises(cc.InputError, match="robot-robust"):
        cc.solve(problem, "ccv-min")
    assert "ccv-min" not in cc.methods(problem) and "robot-robust" in cc.methods(problem)


def test_empty_rows_and_columns_are_named_and_the_rest_is_solved():
    clean, truth = cc.example("regression", "linear", shuffled=0.3)
    features, targets = (
        pd.DataFrame(clean.features, columns=list("abc")).assign(d=np.nan),
        clean.targets.copy(),
    )
    features.iloc[4], targets[9] = np.nan, np.nan
    result = cc.solve(cc.ShuffledRegression(features, targets))
    text = " ".join(result.warnings)
    assert "Column d of features" in text and "Row 4 of features" in text and "Row 9 of targets" in text
    assert (
        result.matches[9] == -1 and not result.confidence[(result.matches == 4) | (result.matches < 0)].any()
    )
    np.testing.assert_allclose(result.coef, [*truth.coef, 0], atol=0.01)


def labelled_table():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.standard_normal((20, 3)), columns=["age", "dose", "=weight"])
    table["response"] = table @ np.array([1, 2, 3]) + 4
    return layouts.labelled(
        table.assign(name=[f"p{row}" for row in range(20)], ward=list("ab") * 10), ["ward", "name"]
    )


def test_an_uploaded_table_keeps_its_labels_through_a_shuffle_and_a_rebuild():
    roles = layouts.Roles(["response"], ["dose", "=weight"], ["age"], "ward")
    problem, truth = shuffled_case(
        layouts.problem_from(labelled_table(), None, roles, True, "linear"), 0.5, 0
    )
    result = cc.solve(cc.ShuffledRegression(**problem.arguments()))
    assert np.array_equal(result.matches, truth.matches) and (truth.matches != np.arange(20)).any()
    joined = report.joined_table(result)
    assert (
        joined["target_label"].tolist()
        == joined["feature_label"].tolist()
        == [f"p{row}" for row in range(20)]
    )
    np.testing.assert_allclose(joined["fitted response"], joined["response"])
    terms = report.coefficients_table(result).set_index("term")["coefficient"].to_dict()
    assert terms == pytest.approx({"age": 1, "dose": 2, "=weight": 3, "intercept": 4})
    assert b"'=weight" in report.downloads(result)[0].content()


def test_two_files_may_each_have_their_own_gates():
    table, roles = labelled_table(), layouts.Roles(["response"], ["dose"], gate="ward")
    problem = layouts.problem_from(table[:15], table[::-1], roles, True, "linear")
    matches = cc.solve(problem, "alternating").matches
    assert table["ward"][::-1].iloc[matches].tolist() == table["ward"][:15].tolist()
    with pytest.raises(cc.InputError, match="line up"):
        shuffled_case(problem, 1, 0)


@pytest.mark.parametrize("shuffled", [0.5, 1])
def test_held_out_rows_prefer_the_better_fit(shuffled):
    problem, _ = cc.example("regression", "linear", rows=300, shuffled=shuffled)
    held = hold_out(problem, np.random.default_rng(0))
    assert len(held.problem.targets) == 240
    assert held.error(cc.solve(held.problem)) < held.error(cc.solve(held.problem, "least-squares"))


def test_the_lessons_show_what_they_claim():
    errors = hypergradient.compute(hypergradient.LESSON.controls()).figures["Distance from the truth"].data
    hard, soft, robot = (line.y[-1] for line in errors)
    assert robot < 0.05 < soft < hard
    assert "could still hold" in branch_and_bound.compute(branch_and_bound.LESSON.controls(rounds=1)).reading
    assert "none of the 20!" in branch_and_bound.compute(branch_and_bound.LESSON.controls(rounds=14)).reading
