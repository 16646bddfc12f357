import dataclasses

import numpy as np
import pandas as pd
import pytest
from plotly.graph_objects import Figure

import corrcore as cc
from corrcore.blocks import inspection, metrics, report
from corrcore.blocks.examples.records import typed_records
from corrcore.blocks.figures import PANELS
from corrcore.blocks.figures.point_clouds import colour_choice, kinds
from corrcore.running.inspection import Item, Pin
from corrcore.running.results import Snapshot

LINE = np.arange(30.0)[:, None]


@pytest.fixture(scope="module")
def people():
    first = typed_records(30, seed=3).problem.table(0).drop(columns="visits")
    first.loc[0, "first_name"] = "<b>Al</b>"
    second = first.copy()
    second.iloc[[4, 9]] = first.iloc[[9, 4]].to_numpy()
    second.attrs["name"] = "orders"
    return cc.solve(cc.ShuffledBlocks([first, second]))


def test_a_click_on_either_row_shows_the_same_match(people):
    (own,), (other,) = (inspection.inspect(people, item) for item in (Item("row0", 4), Item("row1", 9)))
    assert (own.subject.item, own.partner.item) == (other.subject.item, other.partner.item)
    assert own.partner.item == Item("row1", 9)
    assert own.partner.values["surname"] == people.problem.table(0).loc[4, "surname"]
    assert any(note.endswith("to 1 for") for note in own.partner.notes)
    assert any(note.endswith("to 1 against") for note in own.runners_up[0].notes)
    assert inspection.inspect(people, Item("row1", 30)) == []
    assert inspection.question(people) is None


def test_one_answer_settles_a_mirror_image():
    unsure = cc.solve(cc.ShuffledBlocks([LINE, -LINE]))
    row = inspection.question(unsure).subject.item
    pinned = inspection.pinned(unsure.problem, [Pin(row, Item("row1", 29 - row.number))])
    assert np.array_equal(cc.solve(pinned).matches[1], np.arange(30)[::-1])


def test_a_pin_overrules_the_known_pairs_that_it_contradicts():
    problem = cc.ShuffledBlocks([LINE, LINE], [(0, 0), (1, 1), (2, 2)])
    pinned = inspection.pinned(problem, [Pin(Item("row0", 0), Item("row1", 1))])
    assert pinned.known_pairs.tolist() == [[1, 0, 1], [1, 2, 2]]
    with pytest.raises(cc.InputError, match="A pin must join"):
        inspection.pinned(problem, [Pin(Item("row0", 0), Item("row1", 30))])


@pytest.mark.parametrize(
    ("weight", "words"),
    [(np.log(2345), "2,300 to 1 for"), (-np.log(3), "3 to 1 against"), (400, "over a million to 1 for")],
)
def test_odds_are_said_in_words(weight, words):
    assert inspection.odds_in_words(weight) == words


def test_the_report_names_the_files_and_the_rows_out_of_place(people):
    assert report.outcome(people, None) == "30 of 30 rows matched with confidence; 2 probably out of place."
    table = report.tables(people)["Probably out of place"]
    assert sorted(table["Row of members"]) == sorted(people.problem.row_names(0, [4, 9]))
    assert list(table["Probably belongs with"].str[:-4]) == list(table["Row of members"].str[:-4])


def test_tables_with_no_numbers_have_figures_in_which_text_stays_text(people):
    for run in (people, Snapshot(problem=people.problem, method="auto")):
        drawn = "".join(
            Figure(panel.draw(run, None).to_dict()).to_json() for panel in PANELS if panel.shown(run, None)
        )
        assert "lt;b" in drawn
        assert "u003cb" not in drawn


def test_holding_out_keeps_the_text():
    problem = typed_records(30, seed=3).problem
    held = metrics.hold_out(problem, np.random.default_rng(0)).problem
    pd.testing.assert_series_equal(held.table(0)["surname"], problem.table(0)["surname"])
    assert np.isnan(held.blocks[0]).sum() == 3


def test_kinds_are_coloured_by_a_column_that_only_one_table_has(people):
    points = np.float32([[row % 2 * 4 - 2, row / 100] for row in range(30)])
    first = pd.DataFrame({"x": LINE[:, 0], "type": ["left", "right"] * 15})
    problem = cc.ShuffledBlocks([first, LINE])
    step = dataclasses.replace(people.step, clouds=(points, points[::-1]), cloud_rows=(np.arange(30),) * 2)
    assert colour_choice(problem)[0].default == "type (block 0)"
    traces = kinds(Snapshot(problem=problem, method="auto", step=step)).data
    assert [(trace.name, set(trace.x)) for trace in traces] == [("left", {-2})] * 2 + [("right", {2})] * 2
