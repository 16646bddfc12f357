"""What the user stated, pinned and was told comes back whole from a saved run, a script and a link."""

import io
import runpy
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import corrcore as cc
from corrcore.running.family import family_named
from corrcore.running.inspection import Item, Pin
from corrcore.running.recipe import Recipe

ROWS, SWAPPED, PINNED = 40, [3, 7], 11


def tables(seed):
    """The same people twice, in the same order. Two labels of the second table are swapped."""
    rng = np.random.default_rng(seed)
    ids = np.array([f"{number:04}" for number in range(ROWS)])
    names = ["".join(rng.choice(list("abcdefghij"), 9)) for _ in ids]
    height = rng.normal(170, 10, ROWS).round(2)
    first = pd.DataFrame({"who": names, "height": height, "ward": pd.Categorical(["a", "b"] * (ROWS // 2))})
    first["seen"] = pd.date_range("2020-01-01", periods=ROWS)
    second = pd.DataFrame(
        {"person": names, "cm": height, "weight": (height - rng.normal(95, 3, ROWS)).round(1)}
    )
    first.index = pd.Index(ids, name="id")
    ids[SWAPPED] = ids[SWAPPED[::-1]]
    second.index = pd.Index(ids, name="id")
    first.attrs["name"], second.attrs["name"] = "clinic", "lab"
    return first, second


@cache
def checked_labels():
    shared = {"who": "person", "height": "cm"}
    return cc.solve(cc.ShuffledBlocks(list(tables(0)), [(PINNED, PINNED)], shared=shared, labels="claimed"))


def reopened(result):
    cc.save(result, file := io.BytesIO())
    return cc.load(file.getvalue())


def scripted(result, files=()):
    script = cc.to_script(result).replace("FILES = []", f"FILES = {list(files)}")
    Path("run.py").write_text(script, encoding="utf-8")
    return runpy.run_path("run.py")["result"]


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("carried", [reopened, scripted])
def test_checked_labels_come_back_whole(carried):
    result = checked_labels()
    again = carried(result)
    assert (again.problem.shared, again.problem.labels) == ({"who": "person", "height": "cm"}, "claimed")
    assert again.problem.names == ("clinic", "lab")
    assert again.problem.known_pairs.tolist() == [[1, PINNED, PINNED]]
    assert np.flatnonzero(again.out_of_place[1] > 0.5).tolist() == SWAPPED
    assert np.array_equal(again.out_of_place, result.out_of_place)
    assert np.array_equal(again.expected(1), result.expected(1))
    pd.testing.assert_frame_equal(again.joined, result.joined)
    assert (again.warnings, again.explanation) == (result.warnings, result.explanation)


def test_a_reopened_run_offers_the_same_files():
    for result, folder in ((checked_labels(), "before"), (reopened(checked_labels()), "after")):
        cc.to_files(result, folder)
    before, after = ({p.name: p.read_bytes() for p in Path(one).glob("*.csv")} for one in ("before", "after"))
    assert before == after
    joined = pd.read_csv("after/joined.csv", dtype=str)
    assert joined["who"].equals(joined["person"])
    assert joined["id"][0] == "0000"


def test_next_months_files_are_checked_in_the_same_way_but_for_this_months_pins():
    for table, name in zip(tables(1), ["a.csv", "b.csv"], strict=True):
        table.to_csv(name)
    later = scripted(checked_labels(), ["a.csv", "b.csv"])
    assert (later.problem.shared, len(later.problem.known_pairs)) == (checked_labels().problem.shared, 0)
    assert np.flatnonzero(later.out_of_place[1] > 0.5).tolist() == SWAPPED


@pytest.mark.parametrize(
    ("name", "example", "settings", "kinds", "answer"),
    [
        ("blocks", "synthetic", {"rows": 20}, ("row0", "row1"), lambda result: result.matches[1]),
        ("tiles", "astronaut", {}, ("place", "tile"), lambda result: result.matches),
    ],
    ids=["blocks", "tiles"],
)
def test_a_pin_that_the_data_would_not_choose_travels(name, example, settings, kinds, answer):
    family = family_named(name)
    problem, truth = cc.example(name, example, **settings)
    moved = np.flatnonzero(answer(truth) != np.arange(len(answer(truth)))).tolist()
    item, wrong = moved[0], int(answer(truth)[moved[1]])
    recipe = Recipe(example, "auto", settings, pins=(Pin(Item(kinds[0], item), Item(kinds[1], wrong)),))
    linked = Recipe.from_query(family, recipe.to_query(family))
    result = cc.solve(family.pinning.pinned(problem, linked.pins))
    saved = reopened(result)
    for run in (result, saved, cc.solve(saved.problem), scripted(result)):
        assert answer(run)[item] == wrong
