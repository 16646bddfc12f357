import importlib
import re

import pytest
from playwright.sync_api import expect

from benchmarks.browsing import PRIVATELY, STREAMLIT_RUN, Tab, serving
from corrcore.lessons import LESSON_NAMES
from corrcore.running.family import family_named
from corrcore.running.reporting.wording import update_rule
from corrcore.running.results import Snapshot
from corrcore.ui.catalogue import PROBLEMS, TOOLS


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_problem_fits_the_screen_and_runs(visit, name):
    """tests/ui/test_problem_page.py runs every preset. Here is the one whose text takes most room."""
    tab = visit(PROBLEMS[name].route.replace("_", "-"))
    expect(tab.page.locator(".board")).to_be_in_viewport(ratio=0.95)
    preset = max(family_named(name).presets, key=lambda preset: len(preset.why))
    tab.choose("Preset", preset.title)
    expect(tab.status).to_contain_text(preset.why[:25])
    expect(tab.page.locator(".board")).to_be_in_viewport(ratio=0.95)
    tab.press("Step")
    expect(tab.status).to_contain_text(re.compile(r"Paused at step 1|1 step \("))
    if "Paused" in tab.status.inner_text():
        tab.press("Stop")
    tab.wait_for_outcome()
    expect(tab.errors).to_have_count(0)


def test_every_formula_can_be_typeset(browser, tmp_path):
    rules = []
    for family in map(family_named, PROBLEMS):
        problem = family.examples[0].make().problem
        for method in family.methods:
            for values in ({}, method.published):
                options = method.options.create(values).values()
                rules.append(update_rule(Snapshot(problem=problem, method=method.name, options=options)))
    rules = sorted(set(rules) - {""})
    (tmp_path / "rules.py").write_text(f"import streamlit as st\nfor rule in {rules!r}: st.latex(rule)")
    with serving([*STREAMLIT_RUN, *PRIVATELY, str(tmp_path / "rules.py"), "--server.port"]) as server:
        tab = Tab(browser, server.url)
        expect(tab.page.locator(".katex, .katex-error")).to_have_count(len(rules))
        assert tab.page.locator(".katex-error").all_inner_texts() == []
        tab.close()


def test_every_lesson_runs(visit):
    tab = visit("learn")
    for place, name in enumerate(LESSON_NAMES, 1):
        lesson = importlib.import_module(f"corrcore.lessons.{name}").LESSON
        tab.click_text(f"{place} · {lesson.title}")
        expect(tab.page.get_by_test_id("stAlertContentInfo")).to_contain_text(lesson.takeaway[:25])
        tab.wait_for_picture()
        expect(tab.errors).to_have_count(0)


def test_home_leads_to_every_page(visit):
    tab = visit("")
    for entry in (*PROBLEMS.values(), *TOOLS):
        expect(tab.page.get_by_test_id("stPageLink").filter(has_text=entry.title)).to_have_count(1)
    tab.page.get_by_test_id("stPageLink").filter(has_text="Compare").click()
    expect(tab.button("Race")).to_be_enabled()
