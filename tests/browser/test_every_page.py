import importlib
import re

import pytest
from playwright.sync_api import expect

from corrcore.lessons import LESSON_NAMES
from corrcore.running.family import family_named
from corrcore.ui.catalogue import PROBLEMS, TOOLS


@pytest.mark.parametrize("name", PROBLEMS)
def test_every_preset_runs(visit, name):
    tab = visit(PROBLEMS[name].route.replace("_", "-"))
    for preset in family_named(name).presets:
        tab.choose("Preset", preset.title)
        expect(tab.status).to_contain_text(preset.why[:25])
        expect(tab.page.locator(".board")).to_be_in_viewport(ratio=0.95)
        tab.press("Step")
        expect(tab.status).to_contain_text(re.compile(r"Paused at step 1|1 step \("))
        if tab.button("Stop").is_enabled():
            tab.press("Stop")
        tab.wait_for_outcome()
        expect(tab.errors).to_have_count(0)
        expect(tab.page.locator(".katex-error")).to_have_count(0)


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
