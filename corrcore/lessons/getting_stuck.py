"""Why alternating minimisation gets stuck, and what a decaying ε and ω change (M3O's Figure 2)."""

from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from corrcore.blocks.examples import low_rank_blocks
from corrcore.blocks.methods import alternating, m3o
from corrcore.drawing.lesson import Exhibit, Lesson
from corrcore.drawing.style import BLUE, GREY, ORANGE, RED, Trace, axis, figure
from corrcore.running.family import Case, Method
from corrcore.running.options import Options, option

DATA_SEED = 0  # an instance that M3O can solve; many cannot be solved from a random start
MOST_STEPS = 900
SCORED_EVERY = 10
# A brisker cooling than the default, and a lower floor that leaves more of the step to ω.
BRISK = {"epsilon_decay": 0.6, "patience": 10, "step_floor": 0.3}
TINY_EPSILON = 5e-4


@dataclass
class GettingStuckControls(Options):
    epsilon: float = option(0.05, "how soft the matching starts", symbol="ε", low=5e-4, high=0.2, log=True)
    omega: float = option(0.5, "how wary the step is", symbol="ω", low=0, high=5)


class Course(NamedTuple):
    steps: list[int]
    wrong: list[int]
    values: list[Any]


def follow(case: Case, method: Method, **options: Any) -> Course:
    """The wrong rows along a run."""
    course = Course([], [], [])
    run = method.steps(case.problem, method.options.create(options), np.random.default_rng(0))
    step: Any
    for taken, step in enumerate(islice(run, MOST_STEPS), 1):
        if taken == 1 or taken % SCORED_EVERY == 0 or step.converged:
            course.steps.append(taken)
            course.wrong.append(int(np.count_nonzero(step.matches != case.truth.matches)))
            course.values.append(step.values)
        if step.converged:
            break
    return course


def compute(controls: GettingStuckControls) -> Exhibit:
    case = low_rank_blocks(100, [60, 40], 5, 0.1, 0.8, DATA_SEED)
    hard = follow(case, alternating.METHOD)
    cold = follow(case, m3o.METHOD, **BRISK | {"epsilon": TINY_EPSILON, "epsilon_decay": 1})
    yours = follow(case, m3o.METHOD, **BRISK, **controls.values())
    wrong = [
        _line(yours.steps, yours.wrong, "Your M3O", BLUE, "solid"),
        _line(cold.steps, cold.wrong, "Tiny ε", GREY, "dot"),
        _line(hard.steps, hard.wrong, "Alternating", RED, "dash") | {"mode": "lines+markers"},
    ]
    schedule = [
        _line(yours.steps, [values[name] for values in yours.values], label, colour, dash)
        for name, label, colour, dash in (
            ("epsilon", "ε", BLUE, "solid"),
            ("step_size", "Step ρ", ORANGE, "dash"),
        )
    ]
    figures = {
        "Wrong rows": figure(wrong, xaxis=axis("Step"), yaxis=axis("Of 100", range=[-3, 103])),
        "Your ε and step size": figure(schedule, xaxis=axis("Step"), yaxis=axis("Value", log=True)),
    }
    if yours.wrong[-1] == 0:
        ending = f"has every row right by step {yours.steps[yours.wrong.index(0)]}"
    else:
        ending = f"has {yours.wrong[-1]} wrong after {yours.steps[-1]} steps"
    reading = (
        f"Alternating stops after {hard.steps[-1]} steps with {hard.wrong[-1]} rows wrong, and M3O held at "
        f"ε = {TINY_EPSILON} ends with {cold.wrong[-1]}. From ε = {controls.epsilon:.2g} with "
        f"ω = {controls.omega:.2g}, M3O {ending}."
    )
    return Exhibit(figures, reading)


def _line(x: list[int], y: list[Any], name: str, colour: str, dash: str) -> Trace:
    line = {"color": colour, "dash": dash, "width": 3}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name, "line": line}


LESSON = Lesson(
    name="getting_stuck",
    title="Why alternating minimisation gets stuck",
    question="Fit the matrix, reassign the rows, and repeat. Why is that not enough?",
    controls=GettingStuckControls,
    compute=compute,
    takeaway="A hard matching and its fit confirm each other, so both stay near their start. A large ε "
    "commits to nothing, and as it falls the matching takes shape from what all rows have in common. "
    "A larger ω takes smaller steps while the matching is soft, which costs time. This instance can be "
    "solved; on others the wrong shape forms first.",
)
