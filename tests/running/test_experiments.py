"""Declaring, running, judging and drawing the papers' experiments."""

import dataclasses
import re
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

import corrcore as cc
from corrcore.blocks.metrics import METRICS
from corrcore.drawing.experiments import plots
from corrcore.files.public_data import VARIABLE
from corrcore.running.family import family_named
from corrcore.running.papers import catalogue
from corrcore.running.papers.experiment import (
    ORACLE,
    Attempt,
    Bars,
    Check,
    Curves,
    Experiment,
    Lines,
    Published,
    Tabular,
)
from corrcore.running.papers.reproduction import Reproduction
from corrcore.running.sweep import Generated

DECLARED = catalogue.declared()
ROWS = (12, 16)


def small(rows, seed):
    return Generated(
        "blocks", "synthetic", rows=rows, rank=2, first_columns=6, other_columns=5, data_seed=seed
    )


def plan(quick, files):
    for seed in range(1 if quick else 2):
        for rows in ROWS:
            for method in ("alternating", ORACLE):
                yield Attempt(method, {"Rows": rows}, small(rows, seed), method)


SMALL = Experiment(
    name="m3o/small",
    title="A small one",
    claim="Both are exact.",
    protocol="Two instances.",
    quick="One.",
    plan=plan,
    measures=METRICS,
    form=Lines(),
    checks=lambda scores: [Check(scores.mean(name) == 0, name) for name in (ORACLE, "alternating")],
    published=(Published("alternating", {"Rows": 12}, 3.0), Published("theirs", {"Rows": 20}, 7.0)),
)


@pytest.fixture(scope="module")
def finished():
    reproduction = Reproduction(SMALL, quick=False)
    reproduction.complete()
    return reproduction


def wrong_rows(rows, seed):
    problem, truth = cc.example("blocks", "synthetic", **small(rows, seed).settings)
    return np.count_nonzero(cc.solve(problem, "alternating").matches != truth.matches)


def test_every_paper_has_an_experiment_that_needs_no_outside_data():
    assert cc.experiments() == list(DECLARED)
    assert {"m3o/table-1", "m3o/face", "stiefel/house"} <= set(DECLARED)
    assert {item.paper for item in DECLARED.values() if not item.needs} == set(catalogue.PAPERS)


def test_the_manual_lists_every_experiment():
    manual = (Path(__file__).parents[2] / "docs" / "papers.md").read_text(encoding="utf-8")
    assert re.findall(r"^\| `([\w-]+/[\w-]+)` ", manual, re.MULTILINE) == list(DECLARED)


@pytest.mark.parametrize("name", DECLARED)
def test_an_experiment_can_be_planned_and_drawn_without_its_data(name):
    experiment = DECLARED[name]
    assert "{" not in experiment.claim + experiment.protocol + experiment.quick + experiment.remark
    absent = dict.fromkeys(experiment.needs.files if experiment.needs else (), b"")
    assert len({file.rpartition("/")[2] for file in absent}) == len(absent), "uploads go by base name"
    quick, full = (Reproduction(experiment, size, absent) for size in (True, False))
    assert 0 < len(quick.attempts) <= len(full.attempts)
    for attempt in full.attempts:
        if isinstance(attempt.data, Generated) and attempt.method not in (None, ORACLE):
            family_named(attempt.data.family).method(attempt.method).options.create(attempt.options)
    assert plots(full)
    assert full.verdict() is None
    assert full.table()["ours"].isna().all()
    assert full.table()["published"].count() == len(experiment.published)


def test_reproduce_gives_what_the_runs_give_one_by_one(monkeypatch):
    monkeypatch.setattr(catalogue, "declared", lambda: {SMALL.name: SMALL})
    table = cc.reproduce("m3o/small")
    points = table[table["measure"] == "wrong_matches"].set_index(["method", "Rows"])
    for rows in ROWS:
        each = [wrong_rows(rows, seed) for seed in range(2)]
        point = points.loc["alternating", rows]
        assert list(point[["ours", "lowest", "highest", "runs"]]) == [np.mean(each), min(each), max(each), 2]
    assert points["published"].dropna().to_dict() == {("alternating", 12): 3, ("theirs", 20): 7}
    assert np.isnan(points.loc[("theirs", 20), "ours"])
    assert table.attrs["verdict"] == "partly reproduced"
    assert cc.reproduce("m3o/small", quick=True)["runs"].max() == 1


@pytest.mark.parametrize(
    ("held", "word"),
    [((True, True), "reproduced"), ((True, False), "partly reproduced"), ((False, False), "not reproduced")],
)
def test_the_verdict_follows_from_the_checks(finished, monkeypatch, held, word):
    judged = dataclasses.replace(SMALL, checks=lambda scores: [Check(holds, "") for holds in held])
    monkeypatch.setattr(finished, "experiment", judged)
    assert finished.verdict().word == word


def test_a_stopped_experiment_keeps_its_finished_runs_and_has_no_verdict():
    reproduction = Reproduction(SMALL, quick=False)
    next(done for done in reproduction if done == 1)
    list(islice(reproduction, 2))
    table = reproduction.result()
    assert table["runs"].sum() == len(METRICS)
    assert reproduction.verdict() is None
    assert next(reproduction, None) is None


@pytest.mark.parametrize("form", [Lines(), Bars(), Tabular(), Curves()], ids=lambda form: type(form).__name__)
def test_every_mark_leads_to_a_run_of_its_own_series(form):
    reproduction = Reproduction(dataclasses.replace(SMALL, form=form), quick=True)
    reproduction.complete()
    marks = [
        (trace.get("name"), place)
        for trace in plots(reproduction)[0].figure.to_dict()["data"]
        for place in trace.get("customdata", ())
        if place is not None
    ]
    assert {place for _, place in marks} == set(range(len(reproduction.attempts)))
    assert all(name in (None, reproduction.attempts[place].series) for name, place in marks)


@pytest.mark.parametrize("name", ["m3o/table-9", None, ["m3o/table-1"]])
def test_an_unknown_name_gets_the_list(name):
    with pytest.raises(cc.InputError, match="m3o/table-1, "):
        cc.reproduce(name)


def test_missing_data_is_named_with_its_source(monkeypatch):
    monkeypatch.delenv(VARIABLE, raising=False)
    with pytest.raises(cc.InputError, match=rf"u\.data, u\.item from https://grouplens\.org.*{VARIABLE}"):
        cc.reproduce("m3o/table-2")
