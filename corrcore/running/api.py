"""The functions that start a run."""

from collections.abc import Iterable
from typing import Any

from corrcore.errors import InputError
from corrcore.running.driver import Run
from corrcore.running.family import Case, family_named, family_of
from corrcore.running.steps import Problem


def methods(problem: Problem) -> list[str]:
    """The names of the methods that can take this problem."""
    return [method.name for method in family_of(problem).methods if not method.refusal(problem)]


def iterate(
    problem: Problem,
    method: str = "auto",
    *,
    truth: Any = None,
    changes: Iterable[tuple[int, str, Any]] = (),
    **options: Any,
) -> Run:
    """A run to take a step at a time; it also has `change`, `cancel` and `result`.

    `truth` adds the metrics to the history; the method never sees it. `changes` repeats mid-run
    changes, as `result.changes` records them: (after which step, option, value).
    """
    return Run(problem, family_of(problem).method(method), options, truth=truth, changes=changes)


def solve(
    problem: Problem,
    method: str = "auto",
    *,
    truth: Any = None,
    changes: Iterable[tuple[int, str, Any]] = (),
    progress: bool = False,
    **options: Any,
) -> Any:
    """Run a method to its end and return the problem's `Result`.

    The arguments are those of `iterate`; `progress` shows a progress bar.
    """
    run = iterate(problem, method, truth=truth, changes=changes, **options)
    if progress:
        from tqdm import tqdm

        with tqdm(run, desc=method, unit=" steps") as bar:
            for step in bar:
                bar.set_postfix_str(f"objective {step.objective:.4g} {step.stage}".strip(), refresh=False)
    return run.complete()


def oracle(problem: Problem, truth: Any, **options: Any) -> Any:
    """The result of a fit that is told the true matching: the mark that the methods aim for."""
    family = family_of(problem)
    if family.oracle is None:
        raise InputError(f"{type(problem).__name__} has no oracle comparison.")
    return Run(problem, family.oracle(problem, truth), options, truth=truth).complete()


def example(family: str, name: str, **settings: Any) -> Case:
    """One of the app's examples, as `problem, truth`."""
    return family_named(family).example(name).make(**settings)
