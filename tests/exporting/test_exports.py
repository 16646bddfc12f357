"""Scripts, notebooks, reports and animations."""

import io
import json
import runpy
from functools import cache
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient
from PIL import Image
from scipy.io import mmwrite

import corrcore as cc
from corrcore.drawing.panels import shown_panels
from corrcore.drawing.style import BLUE, RED, figure
from corrcore.exporting.animation.sheet import Box, Sheet
from corrcore.running.family import FAMILY_NAMES, family_named
from corrcore.running.recipe import Recipe


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def opening_recipe(name):
    return Recipe.of_preset(family_named(name), family_named(name).presets[0])


@cache
def stopped_run(name):
    recipe = opening_recipe(name)
    problem, truth = cc.example(name, recipe.example, **recipe.settings)
    run = cc.iterate(problem, recipe.method, truth=truth, **recipe.options)
    next(step for step in run if step.iteration == 3 or run.ended)
    return run.result()


def executed(script, files=()):
    Path("run.py").write_text(script.replace("FILES = []", f"FILES = {list(files)}"), encoding="utf-8")
    return runpy.run_path("run.py")


@pytest.mark.parametrize("name", FAMILY_NAMES)
def test_a_script_repeats_a_run_that_was_stopped_and_saves_its_answer(name):
    result, recipe = stopped_run(name), opening_recipe(name)
    for script in (cc.to_script(result), cc.to_script(result, recipe.example, recipe.settings)):
        repeated = executed(script)["result"]
        pd.testing.assert_frame_equal(*(run.history.drop(columns="seconds") for run in (repeated, result)))
    offered = {download.file_name for download in family_named(name).downloads(result)}
    assert {path.name for path in Path("corrcore_results").iterdir()} == offered


def test_a_notebook_repeats_a_run_and_shows_its_figures():
    result = stopped_run("blocks")
    notebook = nbformat.reads(cc.to_notebook(result), 4)
    notebook.cells.append(nbformat.v4.new_code_cell("print(result.history['objective'].tolist())"))
    nbformat.validate(notebook)
    NotebookClient(notebook, timeout=300).execute()
    assert any("application/vnd.plotly.v1+json" in shown.data for shown in notebook.cells[-2].outputs)
    assert json.loads(notebook.cells[-1].outputs[0].text) == pytest.approx(
        result.history["objective"].tolist()
    )


def test_a_script_matches_next_months_tables(capsys):
    def month(seed):
        problem, truth = cc.example("blocks", "synthetic", rows=30, data_seed=seed)
        tables = [problem.table(place).add_prefix(f"{side} ") for place, side in enumerate("ab")]
        return [table.set_axis([f"row {seed}.{row}" for row in range(30)]) for table in tables], truth

    script = cc.to_script(cc.solve(cc.ShuffledBlocks(month(0)[0], shared=[])))
    tables, truth = month(1)
    for table, name in zip(tables, ["a.csv", "b.csv"], strict=True):
        table.to_csv(name, index_label="name")
    assert executed(script, ["a.csv", "b.csv"])["problem"].shared == {}
    assert pd.read_csv("corrcore_results/matches.csv")["partner_row"].tolist() == truth.matches[1].tolist()
    assert "row 1.0" in capsys.readouterr().out


def _regression_files():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(30, 3)), columns=["dose", "age", "response"])
    table.iloc[:20, ::-1].to_csv("new.csv", index=False)
    return cc.ShuffledRegression(table[["dose"]], table["response"], known=table[["age"]]), "20 targets"


def _tiles_files():
    pixels = np.random.default_rng(0).integers(256, size=(16, 24), dtype=np.uint8)
    Image.fromarray(pixels).save("new.png")
    return cc.ShuffledTiles(pixels[:, :16] / 255, 8), "24×16"


def _tracking_files():
    Path("new.txt").write_text("".join(f"{frame},-1,{10 + frame},20,30,60,0.9\n" for frame in range(1, 9)))
    return cc.example("tracking", "crowd", frames=10).problem, "8 boxes"


def _rankings_files():
    Path("new.csv").write_text("user,item,rating\nAnn,tea,5\nAnn,milk,2\nBo,tea,4\nBo,milk,3\nCy,tea,1\n")
    return cc.Rankings(np.random.default_rng(0).random((5, 4))), "3 people"


def _synchronisation_files():
    new = cc.example("synchronisation", "synthetic", objects=4).problem
    mmwrite("new.mtx", new.matrix)
    old = cc.PairwiseMatches(new.matrix, new.sizes)
    return old, old.describe()


@pytest.mark.parametrize(
    "make", [_regression_files, _tiles_files, _tracking_files, _rankings_files, _synchronisation_files]
)
def test_a_script_reads_other_files_of_its_problem(make):
    problem, described = make()
    script = cc.to_script(cc.solve(problem, max_iterations=2))
    assert described in executed(script, map(str, Path().glob("new.*")))["problem"].describe()


def test_labels_stay_text_in_code_reports_and_pictures():
    hostile = ['"""\nraise SystemExit #', "</script><img src=x onerror=alert(1)>", "$\\frac$ \\", "=1+1"]
    table = pd.DataFrame(np.random.default_rng(0).random((4, 4)), hostile, hostile)
    table.iloc[:, 1] = np.nan  # a warning names this column
    table.attrs["name"] = hostile[2]
    result = cc.solve(cc.ShuffledBlocks([table, table], shared=[hostile[0]]))
    assert executed(cc.to_script(result))["problem"].table(0).equals(table)
    for page in (cc.to_html(result), result._repr_html_()):
        assert "&lt;img src=x" in page
        assert "<img src=x" not in page
    assert cc.to_gif(result, steps=1).startswith(b"GIF")


@pytest.mark.parametrize("name", FAMILY_NAMES)
def test_every_figure_can_be_drawn_without_a_browser(name):
    result = stopped_run(name)
    for panel in shown_panels(result, result.truth):
        drawn, sheet = panel.draw(result, result.truth), Sheet(400, 300)
        sheet.draw(
            [trace.to_plotly_json() for trace in drawn.data],
            drawn.layout.to_plotly_json(),
            Box(0, 0, 400, 300),
        )
        assert np.asarray(sheet.picture()).min() < 200, panel.name


def test_marks_land_where_the_figure_puts_them():
    dot = {"type": "scatter", "mode": "markers", "x": [1], "y": [100], "marker": {"color": RED, "size": 20}}
    cells = {"type": "heatmap", "z": [[1, None]], "x0": 7, "y0": 1, "colorscale": [[0, BLUE], [1, BLUE]]}
    hidden = {"visible": False}
    layout = {"xaxis": hidden | {"range": [0, 10]}, "yaxis": hidden | {"type": "log", "range": [3, -1]}}
    drawn, sheet = figure([dot, cells], **layout), Sheet(408, 404)
    sheet.draw([dot, cells], drawn.layout.to_plotly_json(), Box(0, 0, 408, 404))
    pixels = np.asarray(sheet.picture())
    assert [pixels[304, 40].tobytes().hex(), pixels[104, 280].tobytes().hex()] == [
        RED[1:].lower(),
        BLUE[1:].lower(),
    ]
    assert pixels[104, 320].tolist() == [255, 255, 255]


def test_a_gif_has_a_picture_for_each_step():
    assert Image.open(io.BytesIO(cc.to_gif(stopped_run("blocks")))).n_frames == 3
