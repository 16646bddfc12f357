"""The functions that start a run."""

from collections.abc import Iterable
from typing import Any, TypeVar

from tqdm import tqdm

from corrcore.errors import InputError
from corrcore.running.driver import Run
from corrcore.running.family import Case, family_named, family_of
from corrcore.running.steps import Problem

R = TypeVar("R")


def methods(problem: Problem) -> list[str]:
    """The methods that can take a problem.

    Parameters
    ----------
    problem : Problem
        The data, such as a `ShuffledBlocks`.

    Returns
    -------
    list of str
        Their names. A method that would refuse the problem, say for its size, is left out.

    Examples
    --------
    >>> import corrcore as cc
    >>> "m3o" in cc.methods(cc.example("blocks", "synthetic").problem)
    True
    """
    return [method.name for method in family_of(problem).methods if not method.refusal(problem)]


def iterate(
    problem: Problem[R],
    method: str = "auto",
    *,
    truth: Any = None,
    changes: Iterable[tuple[int, str, Any]] = (),
    **options: Any,
) -> Run[R]:
    """Start a run, to take a step at a time.

    Parameters
    ----------
    problem, method, truth, changes, **options
        As in `solve`.

    Returns
    -------
    Run
        An iterator over the steps, which also has `change`, `cancel` and `result`.

    Examples
    --------
    >>> import corrcore as cc
    >>> run = cc.iterate(cc.example("blocks", "synthetic", rows=20).problem, "m3o", max_iterations=5)
    >>> for step in run:
    ...     if step.iteration == 2:
    ...         run.change(epsilon=0.02)
    >>> run.result().changes
    (Change(iteration=2, name='epsilon', value=0.02),)
    """
    return Run(problem, family_of(problem).method(method), options, truth=truth, changes=changes)


def solve(
    problem: Problem[R],
    method: str = "auto",
    *,
    truth: Any = None,
    changes: Iterable[tuple[int, str, Any]] = (),
    progress: bool = False,
    **options: Any,
) -> R:
    """Run a method to its end.

    Parameters
    ----------
    problem : Problem
        The data, such as a `ShuffledBlocks`.
    method : str
        One of `methods(problem)`.
    truth : optional
        The known answer. It adds the metrics to the history; the method never sees it.
    changes : list of (int, str, value)
        Mid-run changes to repeat, as `result.changes` records them: after which step, option, value.
    progress : bool
        Whether to show a progress bar.
    **options
        The method's options. All take `seed`, `max_iterations` and `time_limit`.

    Returns
    -------
    Result
        The problem's own kind: a `BlocksResult` for a `ShuffledBlocks`, and so on.

    Raises
    ------
    InputError
        If the method, an option or the truth does not suit the problem.
    SolverError
        If the run breaks down before its first step.

    Examples
    --------
    >>> import corrcore as cc
    >>> problem, truth = cc.example("blocks", "synthetic", rows=40)
    >>> result = cc.solve(problem)
    >>> bool((result.matches == truth.matches).all())
    True
    """
    run = iterate(problem, method, truth=truth, changes=changes, **options)
    if progress:
        with tqdm(run, desc=method, unit=" steps") as bar:
            for step in bar:
                bar.set_postfix_str(f"objective {step.objective:.4g} {step.stage}".strip(), refresh=False)
    return run.complete()


def oracle(problem: Problem[R], truth: Any, **options: Any) -> R:
    """Fit with the true matching: the mark that the methods aim for.

    Parameters
    ----------
    problem : Problem
        The data.
    truth
        Its known answer, as `example` gives it.
    **options
        The fit's options.

    Returns
    -------
    Result
        As from `solve`.

    Examples
    --------
    >>> import corrcore as cc
    >>> problem, truth = cc.example("blocks", "synthetic", rows=20)
    >>> float(cc.oracle(problem, truth).history["wrong_matches"].iloc[-1])
    0.0
    """
    family = family_of(problem)
    if family.oracle is None:
        raise InputError(f"{type(problem).__name__} has no oracle comparison.")
    if truth is None:
        raise InputError("The oracle needs the true answer.")
    Run(problem, family.method("auto"), {}, truth=truth)  # refuses a truth that does not fit
    return Run(problem, family.oracle(problem, truth), options, truth=truth).complete()


def example(family: str, name: str, **settings: Any) -> Case:
    """Make one of the app's examples.

    Parameters
    ----------
    family : str
        "blocks", "tiles", "regression", "tracking", "rankings" or "synchronisation".
    name : str
        One of that problem's examples. An unknown name raises an error that lists them.
    **settings
        The example's settings, such as its size, its noise and `data_seed`.

    Returns
    -------
    Case
        The pair `problem, truth`.

    Examples
    --------
    >>> import corrcore as cc
    >>> problem, truth = cc.example("blocks", "synthetic", rows=30)
    >>> truth.matches.shape
    (2, 30)
    """
    return family_named(family).example(name).make(**settings)
