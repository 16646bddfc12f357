import pytest

from corrcore.running.family import FAMILY_NAMES, family_named
from corrcore.ui.jobs.capacity import Line
from corrcore.ui.jobs.processes import SUPPLY
from corrcore.ui.state.workspace import Workspace
from corrcore.ui.text import literal
from corrcore.ui.tools.axes import spaced, variable
from corrcore.ui.widgets import round_values


def finish(space):
    worker = space.worker or space.start()
    worker.play()
    worker.settle(120)
    space.collect()


def test_a_run_that_cannot_start_keeps_the_data_the_settings_and_the_last_result(monkeypatch):
    space = Workspace(family_named("blocks"))
    space.speed, case = "Full speed", space.use_example()
    space.set_option("max_iterations", 3)
    finish(space)
    good = space.result

    def no_process():
        raise OSError("secret detail")

    monkeypatch.setattr(SUPPLY, "take", no_process)
    finish(space)
    assert space.error.startswith("The run gave no answer")
    assert space.result is good is not None
    assert space.case is case
    assert space.options[space.method]["max_iterations"] == 3


def test_the_line_serves_the_first_to_come():
    line = Line(2)
    assert [line.join(job) for job in "abcdc"] == [0, 0, 1, 2, 1]
    line.leave("a")
    assert [line.join(job) for job in "cd"] == [0, 1]


@pytest.mark.parametrize(
    "word", ["![x](//a.example/p.png)", "www.a.example", "a@b.example", ":red[x]", "$x$", "<b>", ":smile:"]
)
def test_markup_in_a_message_is_fenced(word):
    assert literal(f"Cannot read {word} here") == f"Cannot read `{word}` here"


def test_a_backtick_cannot_leave_its_fence():
    assert literal("a`![x](y)`") == "`a'![x](y)'`"


@pytest.mark.parametrize("name", FAMILY_NAMES)
def test_every_slider_stop_and_sweep_value_is_allowed(name):
    family = family_named(name)
    for options in [*(one.options for one in family.methods), *(one.settings for one in family.examples)]:
        for option in variable(options.declared()).values():
            if option.kind in (int, float):
                values = round_values(option) + spaced(option, option.low, option.high, 7)
                assert len(values) < 1100, option.name
                assert [option.checked(value) for value in values] == values
