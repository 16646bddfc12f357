"""What every problem and method promises, checked through the family tables."""

import base64
import dataclasses
import io
import json
from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from plotly.graph_objects import Figure
from scipy import sparse

import corrcore as cc
from corrcore.drawing.panels import shown_panels
from corrcore.drawing.streaming import figure_json
from corrcore.running.family import FAMILY_NAMES, family_named
from corrcore.running.reporting.wording import update_rule
from corrcore.running.results import Snapshot

METHODS = [(name, method.name) for name in FAMILY_NAMES for method in family_named(name).methods]
STEPS = 4


@cache
def case_for(name, method):
    """The first preset's data that the method can take."""
    cases = (cc.example(name, preset.example, **preset.settings) for preset in family_named(name).presets)
    return next(case for case in cases if method in cc.methods(case.problem))


@cache
def result_of(name, method):
    problem, truth = case_for(name, method)
    return cc.solve(problem, method, truth=truth, max_iterations=STEPS)


def assert_equal(found, expected):
    if isinstance(expected, pd.DataFrame | pd.Series):
        assert found.equals(expected)
    elif sparse.issparse(expected):
        assert (found.format, (found != expected).nnz) == (expected.format, 0)
    elif dataclasses.is_dataclass(expected):
        for field in dataclasses.fields(expected):
            assert_equal(getattr(found, field.name), getattr(expected, field.name))
    elif isinstance(expected, tuple | list):
        for pair in zip(found, expected, strict=True):
            assert_equal(*pair)
    elif isinstance(expected, dict):
        assert_equal(list(found.items()), list(expected.items()))
    elif hasattr(expected, "arguments"):
        assert_equal(found.arguments(), expected.arguments())
    else:
        np.testing.assert_equal(found, expected)


@pytest.mark.parametrize(("name", "method"), METHODS)
def test_the_same_seed_gives_the_same_run_with_or_without_the_truth(name, method):
    first = result_of(name, method)
    again = cc.solve(first.problem, method, max_iterations=STEPS)
    assert again.history["objective"].tolist() == first.history["objective"].tolist()
    assert again.status == ("converged" if again.step.converged else "iteration_limit")


def unpacked(text):
    """A figure's JSON with its arrays as lists, however they were sent."""

    def as_list(part):
        if "bdata" not in part:
            return part
        values = np.frombuffer(base64.b64decode(part["bdata"]), part["dtype"])
        shape = [int(side) for side in part.get("shape", "-1").split(",")]
        return np.where(np.isfinite(values), values, None).reshape(shape).tolist()

    return json.loads(text, object_hook=as_list)


@pytest.mark.parametrize(("name", "method"), METHODS)
def test_every_figure_is_valid_before_during_and_after_a_run(name, method):
    result = result_of(name, method)
    before = Snapshot(problem=result.problem, method=method, options=result.options)
    for run, truth in [(before, result.truth), (result.at_frame(0), result.truth), (result, None)]:
        for panel in shown_panels(run, truth):
            built = panel.draw(run, truth)
            texts = figure_json(partial(panel.draw, run, truth))
            streamed = {name: unpacked(texts[name]) for name in ("layout", "frames")}
            streamed["data"] = [unpacked(text) for text in texts["data"]]
            np.testing.assert_equal(streamed, {"frames": []} | unpacked(built.to_json()), panel.name)
            drawn = built.to_dict()
            drawn["frames"] = drawn.get("frames", [])[:1]
            assert len(Figure(drawn).data) == len(drawn["data"]), panel.name
    assert "<<" not in update_rule(result)


@pytest.mark.parametrize(("name", "method"), METHODS)
def test_a_saved_run_comes_back_whole(name, method):
    result, file = result_of(name, method), io.BytesIO()
    cc.save(result, file)
    file.seek(0)
    loaded, family = cc.load(file), family_named(name)
    assert_equal(loaded, result)
    for ours, theirs in zip(family.downloads(loaded), family.downloads(result), strict=True):
        if ours.file_name.endswith(".xlsx"):  # a workbook holds the time at which it was written
            sheets = (pd.read_excel(io.BytesIO(one.content()), engine="openpyxl") for one in (ours, theirs))
            pd.testing.assert_frame_equal(*sheets)
        else:
            assert ours.file_name.endswith(".npz") or ours.content() == theirs.content()


@pytest.mark.parametrize("name", FAMILY_NAMES)
def test_a_run_with_no_known_answer_has_a_held_out_score(name):
    problem, _ = case_for(name, "auto")
    held = family_named(name).hold_out(problem, np.random.default_rng(0))
    assert np.isfinite(held.error(cc.solve(held.problem, max_iterations=STEPS)))


@pytest.mark.parametrize("name", FAMILY_NAMES)
def test_names_in_links_and_grids_do_not_clash(name):
    family = family_named(name)
    options = {option for method in family.methods for option in method.options.declared()}
    settings = {setting for example in family.examples for setting in example.settings.declared()}
    reserved = {"example", "method", "truth", "changes", "progress", "figure", "seeds", "hold_out", "status"}
    assert not options & settings
    assert not (options | settings) & (reserved | {metric.name for metric in family.metrics})
    assert family.methods[0].name == "auto"
