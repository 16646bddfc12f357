"""A problem's page, as far as it works without a browser."""

import pytest
from streamlit.testing.v1 import AppTest

from corrcore.locations import PAGES
from corrcore.running.family import family_named
from corrcore.ui import internals
from corrcore.ui.catalogue import PROBLEMS
from corrcore.ui.problem import sidebar
from corrcore.ui.state.workspace import Workspace

PATIENCE = 120


class Visit:
    def __init__(self, family_name, **query):
        self.app = AppTest.from_file(PAGES / f"{PROBLEMS[family_name].route}.py", default_timeout=PATIENCE)
        self.app.query_params.update({name: str(value) for name, value in query.items()})
        self.rerun()
        self.space = self.app.session_state["visitor"].belongings[Workspace, family_name]
        self.space.speed = "Full speed"

    def rerun(self):
        assert not self.app.run().exception

    def press(self, label):
        next(button for button in self.app.button if button.label == label).click()
        self.rerun()
        if self.space.worker:
            self.space.worker.settle(PATIENCE)
            self.rerun()

    def says(self, text):
        return any(text in element.value for element in (*self.app.markdown, *self.app.caption))


@pytest.mark.parametrize("name", PROBLEMS)
def test_every_preset_takes_a_step_and_gives_its_outcome(name):
    visit = Visit(name)
    for preset in family_named(name).presets:
        next(box for box in visit.app.selectbox if box.label == "Preset").set_value(preset.name)
        visit.rerun()
        assert visit.space.preset() is preset
        visit.press("Step")
        if visit.space.worker:
            visit.press("Stop")
        assert visit.space.result.step.iteration == 1
        assert visit.says("Keep and share")
        assert not visit.app.error
        assert preset.method != "auto" or "try auto" not in " ".join(visit.space.result.warnings)


def test_an_unsure_answer_brings_a_question_whose_answer_is_pinned_and_travels_in_the_link():
    visit = Visit("tiles", example="hopper", method="alternating", size=120, shuffled=1.0)
    visit.press("Run")
    assert visit.says("Which is its partner?")
    asked = visit.space.family.pinning.question(visit.space.result)
    place, tile = asked.subject.item.number, asked.runners_up[0].item.number
    visit.press("Choose")
    assert visit.space.result.matches[place] == tile

    query = {
        name: value if isinstance(value, str) else value[0] for name, value in visit.app.query_params.items()
    }
    assert Visit("tiles", **query).space.case.problem.known_pairs.tolist() == [[place, tile]]


def test_a_run_that_ends_while_the_page_is_being_drawn_shows_its_outcome(monkeypatch):
    visit = Visit("blocks", method="m3o", rows=20, max_iterations=2)
    visit.press("Step")

    def end_the_run(space):
        if space.worker:
            space.worker.play()
            space.worker.settle(PATIENCE)

    monkeypatch.setattr(sidebar, "choose_method", end_the_run)
    visit.rerun()
    assert visit.says("Keep and share")


def test_one_click_gives_the_published_form_and_another_ours():
    visit = Visit("blocks", method="m3o", rows=20)
    ours = dict(visit.space.options["m3o"])
    assert visit.says(visit.space.family.method("m3o").departure[:40])
    visit.press("Use the published form")
    assert visit.space.options["m3o"]["recipe"] == "authors"
    assert visit.says("This is the published form.")
    visit.press("Use corrcore's form")
    assert visit.space.options["m3o"] == ours


def test_a_run_needs_none_of_streamlits_private_modules(monkeypatch):
    def moved(name):
        raise ImportError(name)

    monkeypatch.setattr(internals, "import_module", moved)
    visit = Visit("blocks", method="m3o", rows=20, max_iterations=2)
    visit.press("Run")
    assert visit.space.result.step.iteration == 2
    assert internals.is_connected("any")
