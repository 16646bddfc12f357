"""One trial of a search, as sent to a worker: it runs, scores itself, and gives up if it is hopeless."""

import math
import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from corrcore.running.driver import Run
from corrcore.running.family import Case, Metric, family_of
from corrcore.running.results import SURE, Status
from corrcore.running.sweep.trial import HELD_OUT, keep_to_one_thread

CONFIDENCE = Metric("confidence", "Mean confidence", higher_is_better=True, format=".1%")
DROPPED = "dropped"


class Bar(NamedTuple):
    """What the earlier trials ask of this one. Losses are scores turned so that lower is better."""

    first_check: float = math.inf  # a step; the later checks come at twice the one before
    typical_loss: float = math.inf  # at a check, it must do better than this
    best_loss: float = math.inf  # it sends its result back only if it beats this


class Outcome(NamedTuple):
    metric: Metric
    score: float
    status: str
    steps: int
    seconds: float
    scoring_seconds: float
    settled: bool = False  # no other trial could do better
    result: Any = None


def loss(metric: Metric, score: float) -> float:
    return math.inf if math.isnan(score) else -score if metric.higher_is_better else score


@dataclass(frozen=True)
class Candidate:
    case: Case
    method: str
    options: dict[str, Any]
    metric: Metric | None  # None until some trial has shown whether the method gives a confidence
    bar: Bar
    most_frames: int
    sender: int = field(default_factory=os.getpid)

    def run(self) -> Outcome:
        problem, truth = self.case
        family = family_of(problem)
        keep_to_one_thread(self.sender)
        if truth is not None:
            metric = family.metrics[0]
            outcome = self._attempt(
                problem, metric, lambda result: family.score(problem, result.step, truth)[metric.name]
            )
            return self._sent(outcome._replace(settled=outcome.score == int(metric.higher_is_better)))
        whole = None
        if self.metric != HELD_OUT:
            outcome = self._attempt(problem, CONFIDENCE, lambda result: _confidence(result).mean())
            if self.metric == CONFIDENCE or not math.isnan(outcome.score):
                sure = outcome.result is not None and _confidence(outcome.result).min() >= SURE
                return self._sent(outcome._replace(settled=bool(sure)))
            whole = outcome.result
        held = family.hold_out(problem, np.random.default_rng(0))  # the same entries for every trial
        outcome = self._sent(self._attempt(held.problem, HELD_OUT, held.error))
        if outcome.result is None:
            return outcome
        return outcome._replace(result=whole or self._start(problem).complete())

    def _start(self, problem: Any) -> Run[Any]:
        method = family_of(problem).method(self.method)
        truth = self.case.truth  # never given where entries are held out
        return Run(
            problem, method, self.options, truth=truth, most_frames=self.most_frames, scoring_share=0.1
        )

    def _attempt(self, problem: Any, metric: Metric, score: Callable[[Any], float]) -> Outcome:
        run, check = self._start(problem), self.bar.first_check
        stepped = time.perf_counter()
        for step in run:
            if run.ended:
                break
            if step.iteration >= check:
                check *= 2
                so_far = float(score(self._as_if_stopped(run, step)))
                if loss(metric, so_far) >= self.bar.typical_loss:
                    return Outcome(metric, so_far, DROPPED, step.iteration, step.seconds, math.nan)
            stepped = time.perf_counter()
        result = run.result()
        final = float(score(result))
        closing = time.perf_counter() - stepped
        return Outcome(
            metric, final, result.status.value, result.step.iteration, result.seconds, closing, result=result
        )

    def _as_if_stopped(self, run: Run[Any], step: Any) -> Any:
        if self.case.truth is None:
            step = run.method.finish(run.problem, step, np.random.default_rng(self.options["seed"]))
        return family_of(run.problem).result_type(
            problem=run.problem,
            method=self.method,
            options=self.options,
            step=step,
            status=Status.CANCELLED,
            warnings=[],
        )

    def _sent(self, outcome: Outcome) -> Outcome:
        wanted = outcome.settled or loss(outcome.metric, outcome.score) < self.bar.best_loss
        return outcome if wanted else outcome._replace(result=None)


def _confidence(result: Any) -> Any:
    """That of every match, or NaN where the method gives none."""
    confidence = getattr(result, "confidence", None)
    if confidence is None or not np.size(confidence):
        return np.array([math.nan])
    return confidence[1:] if confidence.ndim == 2 else confidence  # the first table is matched with itself
