"""A whole search in one call."""

from collections import deque
from concurrent.futures import Executor
from typing import Any, TypeVar

from corrcore.running.steps import Problem
from corrcore.running.sweep import as_case
from corrcore.running.tuning.search import Search, Tuned

R = TypeVar("R")


def tune(
    problem: Problem[R],
    method: str,
    *,
    time_limit: float,
    truth: Any = None,
    executor: Executor | None = None,
    **options: Any,
) -> Tuned[R]:
    """Search a method's main numbers, such as ε, λ and ω, and its seed.

    The first trial has the defaults, and Optuna proposes the others, by TPE and at random in turn. A trial
    is scored by the problem's first metric if `truth` is given; else by its mean confidence; else, for a
    method that gives none, by its error on held-out entries. Hopeless trials are dropped part way. The
    search ends early once a trial is sure of every match or, with `truth`, exactly right.

    Parameters
    ----------
    problem : Problem
        The data.
    method : str
        One of `methods(problem)`.
    time_limit : float
        Seconds for the whole search. It waits longer only while no trial has finished.
    truth : optional
        The known answer. It scores the trials; the method never sees it.
    executor : concurrent.futures.Executor, optional
        Where the trials run, as in `sweep`. By default, one local process per core.
    **options
        Options that stay fixed, and so are not searched.

    Returns
    -------
    Tuned
        The best `options`, their `result`, and the table of `trials`.

    References
    ----------
    Akiba, Sano, Yanase, Ohta and Koyama, "Optuna: A Next-generation Hyperparameter Optimization
    Framework", KDD 2019.

    Examples
    --------
    >>> import corrcore as cc
    >>> problem, truth = cc.example("blocks", "synthetic", rows=20)
    >>> tuned = cc.tune(problem, "m3o", time_limit=1, max_iterations=50)
    >>> list(tuned.trials.columns[:3])
    ['epsilon', 'lam', 'omega']
    >>> again = cc.solve(problem, "m3o", **tuned.options)
    """
    search = Search(as_case(problem, truth), method, time_limit, options, options, executor)
    try:
        deque(search, maxlen=0)
    finally:
        search.close()
    return search.result()
