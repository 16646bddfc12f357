"""How likely each match is to be right, for any method's matches."""

import dataclasses
from collections import deque
from collections.abc import Iterator, Mapping
from itertools import takewhile
from typing import Any

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.clues.factors.clue import factor_solution
from corrcore.blocks.clues.factors.matcher import Matcher, Moment
from corrcore.blocks.clues.pairing import Pairing
from corrcore.blocks.clues.solution import Solution
from corrcore.blocks.problem import BlocksStep, ShuffledBlocks
from corrcore.blocks.verdict import Extent, verdict
from corrcore.running.budget import seconds_left
from corrcore.running.results import SURE as SURE  # documented under this module too

QUICK_FIT = 25
QUICK_ROUNDS = 3
GRACE_SECONDS = 0.5  # past the time limit
SPOILT_SHARE = 0.01  # of true pairs, taken to hold a gross error
BY_ELIMINATION = 0.25  # the most confidence for a row with no values, which merely takes what is left


def assess(problem: ShuffledBlocks, step: BlocksStep, rng: Generator) -> BlocksStep:
    """Judge a method's matches by a factor model fitted afresh, so that its own certainty counts for nothing.

    Parameters
    ----------
    problem : ShuffledBlocks
    step : BlocksStep
        The method's last step.
    rng : numpy.random.Generator

    Returns
    -------
    BlocksStep
        The step with confidence, runners-up and, first among its warnings, any doubt about its matches.

    Examples
    --------
    >>> import corrcore as cc, numpy as np
    >>> problem, _ = cc.example("blocks", "synthetic", rows=30)
    >>> step = next(cc.iterate(problem, "alternating"))
    >>> assess(problem, step, np.random.default_rng(0)).warnings[0][:11]
    'Do not rely'
    """
    if step.confidence is not None:
        return step
    matcher = Matcher(problem, rng)
    deque(takewhile(lambda _: seconds_left() > -GRACE_SECONDS, _examine(matcher, step.matches)), maxlen=0)
    solutions = {place: factor_solution(found) for place, found in matcher.hypotheses.items() if found.tried}
    fields = judgement(problem, solutions, step.matches)
    doubts = verdict(problem, solutions, step.matches, fields["confidence"], Extent.NONE)
    return dataclasses.replace(step, **fields, warnings=(*doubts, *step.warnings))


def _examine(matcher: Matcher, matches: Array) -> Iterator[Moment]:
    yield from matcher.fit_each(QUICK_FIT)
    for place, count in enumerate(matcher.problem.row_counts[1:], 1):
        if matcher.is_worth_pairing(place):
            yield from matcher.consider(place, Pairing.of(matches[place], count), QUICK_ROUNDS)
        if matcher.hypotheses[place].related:  # another alignment may fit as well, or better
            yield from matcher.search(place, 0, most_views=1)


def judgement(problem: ShuffledBlocks, solutions: Mapping[int, Solution], matches: Array) -> dict[str, Any]:
    """The fields of a step that say how sure `matches` are. A block with no solution has only chance."""
    confidence = np.ones(matches.shape) / np.maximum(problem.rows, problem.row_counts)[:, None]
    runner_up_confidence = np.zeros(matches.shape)
    runners_up, evidence = np.full(matches.shape, -1), np.zeros(len(matches))
    confidence[0] = 1
    for place, solution in solutions.items():
        own, evidence[place] = matches[place], solution.evidence
        confidence[place] = solution.confidence(own) * np.where(own < 0, _truly_lone(solution.pairing), 1)
        runners_up[place] = solution.runners_up(own)
        runner_up_confidence[place] = solution.confidence(runners_up[place]) * (runners_up[place] >= 0)
        blind = problem.empty_rows[0] | (problem.empty_rows[place][own] & (own >= 0))
        confidence[place, blind] = confidence[place, blind].clip(max=BY_ELIMINATION)
    known = problem.known
    confidence[known >= 0] = (matches == known)[known >= 0]
    return {
        "confidence": confidence.clip(0, 1),
        "runners_up": runners_up,
        "runner_up_confidence": runner_up_confidence,
        "evidence": evidence,
    }


def _truly_lone(pairing: Pairing) -> float:
    """A few rows left over on both sides may be partners after all, with errors that the model lacks."""
    lone_rows, lone_partners = (side.sum() for side in pairing.lone)
    return float(lone_rows / (lone_rows + min(SPOILT_SHARE * pairing.chances.sum(), lone_partners) + 1e-12))


def out_of_place(problem: ShuffledBlocks, solutions: Mapping[int, Solution]) -> Array:
    """Where no clue holds, the tables may as well be in order as not."""
    chances = np.full(problem.given.shape, 0.5)
    chances[0] = 0
    for place, solution in solutions.items():
        if solution.related:
            chances[place] = 1 - solution.pairing.chance_of(problem.given[place])
    return np.where(problem.known >= 0, problem.known != problem.given, chances)
