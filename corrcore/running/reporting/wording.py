"""A run's state, its update rule and its metrics, as text for pages, reports and notebooks."""

import re
from typing import Any

from corrcore.phrases import counted
from corrcore.running.family import family_of
from corrcore.running.results import Result, Snapshot, Status

_SLOT = re.compile(r"<<(\w+)>>")
_ENDINGS = {
    Status.CONVERGED: "converged after",
    Status.ITERATION_LIMIT: "reached its limit of",
    Status.TIME_LIMIT: "ran out of time after",
    Status.CANCELLED: "was stopped after",
    Status.FAILED: "failed after",
}


def shown_value(value: Any) -> str:
    if value is None:
        return "automatic"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.3g}"
    return str(value)


def ending(result: Result[Any, Any]) -> str:
    steps = counted(result.step.iteration, "step")
    return f"{result.method} {_ENDINGS[result.status]} {steps} ({result.seconds:.2f} s)."


def update_rule(run: Snapshot[Any, Any]) -> str:
    """The method's rule in LaTeX, with the values of this step in it."""
    slots = iter(rule_values(run).items())
    return _SLOT.sub(lambda _: r"{\textcolor{%s}{\textbf{%s}}}" % next(slots), _rule(run))  # noqa: UP031


def rule_values(run: Snapshot[Any, Any]) -> dict[str, str]:
    """The values in the rule, by their colour.

    The colours look alike. They differ so that the live view can find each value in the typeset formula.
    """
    values = run.current_options() | (
        {"objective": run.step.objective, **run.step.values} if run.step else {}
    )
    return {
        f"#D55E{place:02X}": "…" if values.get(name) is None else shown_value(values[name])
        for place, name in enumerate(_SLOT.findall(_rule(run)))
    }


def _rule(run: Snapshot[Any, Any]) -> str:
    rule = family_of(run.problem).method(run.method).rule
    return rule if isinstance(rule, str) else rule(run.options)


def metric_texts(run: Snapshot[Any, Any], truth: Any) -> dict[str, str]:
    """Each metric of the run's step, formatted, by label. Empty where the answer is not known."""
    if truth is None or run.step is None:
        return {}
    family = family_of(run.problem)
    scores = family.score(run.problem, run.step, truth)
    return {
        metric.label: format(scores[metric.name], metric.format)
        for metric in family.metrics
        if metric.name in scores
    }
