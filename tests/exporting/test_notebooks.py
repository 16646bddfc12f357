"""The notebooks, the exported code and the examples in the docs all run."""

import json
import re
import runpy
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient

import corrcore as cc
from corrcore.running.family import FAMILY_NAMES, family_named
from corrcore.running.recipe import Recipe
from corrcore.running.reference import reference

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def executed(notebook):
    nbformat.validate(notebook)
    NotebookClient(notebook, timeout=300).execute()
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def figures_in(outputs):
    return [output for output in outputs if "application/vnd.plotly.v1+json" in output.get("data", {})]


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_shows_figures(path):
    assert figures_in(executed(nbformat.read(path, 4)))


@pytest.mark.parametrize("name", FAMILY_NAMES)
def test_exported_code_repeats_a_run_that_was_stopped(name, tmp_path):
    recipe = Recipe.of_preset(family_named(name), family_named(name).presets[0])
    problem, truth = cc.example(name, recipe.example, **recipe.settings)
    run = cc.iterate(problem, recipe.method, truth=truth, **recipe.options)
    next(step for step in run if step.iteration == 3 or run.ended)
    result = run.result()
    expected = result.history.drop(columns="seconds")

    # The script carries the data, as it does for an upload; the notebook names the example.
    (script := tmp_path / "run.py").write_text(cc.to_script(result), encoding="utf-8")
    repeated = runpy.run_path(str(script))["result"]
    pd.testing.assert_frame_equal(repeated.history.drop(columns="seconds"), expected)

    notebook = nbformat.reads(cc.to_notebook(result, recipe.example, recipe.settings), 4)
    notebook.cells.append(nbformat.v4.new_code_cell("print(result.history['objective'].tolist())"))
    outputs = executed(notebook)
    assert figures_in(outputs)
    assert json.loads(outputs[-1]["text"]) == pytest.approx(expected["objective"].tolist())


def test_labels_stay_text_in_code_and_reports(tmp_path):
    hostile = ['"""\nraise SystemExit #', "</script><img src=x onerror=alert(1)>", "\\", "=1+1"]
    table = pd.DataFrame(np.random.default_rng(0).random((4, 4)), hostile, hostile)
    table.iloc[:, 1] = np.nan  # a warning names this column
    result = cc.solve(cc.ShuffledBlocks([table, table]))
    (script := tmp_path / "run.py").write_text(cc.to_script(result), encoding="utf-8")
    assert runpy.run_path(str(script))["problem"].table(0).equals(table)
    for page in (cc.to_html(result), result._repr_html_()):
        assert "&lt;img src=x" in page
        assert "<img src=x" not in page


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text()], ids=lambda page: page.stem
)
def test_the_examples_in_the_docs_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    assert examples
    exec(compile("\n".join(examples), str(page), "exec"), {"__name__": "example"})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_in_the_docs_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_options_page_is_current():
    assert (ROOT / "docs" / "options.md").read_text(encoding="utf-8") == reference() + "\n", (
        "run make reference"
    )
