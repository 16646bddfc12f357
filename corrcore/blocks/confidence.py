"""How likely each match is to be right, and a verdict on the whole run, for any method's matches."""

import dataclasses
from collections import deque
from typing import Any

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.clues.factors.hypotheses import SURE, Hypotheses
from corrcore.blocks.clues.factors.matcher import Matcher
from corrcore.blocks.clues.pairing import Pairing
from corrcore.blocks.problem import BlocksStep, ShuffledBlocks

QUICK_FIT = 25
QUICK_ROUNDS = 3
SPOILT_SHARE = 0.01  # of true pairs, taken to hold a gross error
BY_ELIMINATION = 0.25  # the most confidence for a row with no values, which merely takes what is left
DOUBTFUL_SHARE = 0.05  # more matches than this in doubt earn a warning


def assess(problem: ShuffledBlocks, step: BlocksStep, rng: Generator) -> BlocksStep:
    """The step with confidence, runners-up and, first among its warnings, any doubt about its matches.

    The matches are judged by a factor model fitted afresh, so a method's own certainty counts for nothing.
    """
    if step.confidence is not None:
        return step
    matcher = Matcher(problem, rng)
    deque(matcher.fit_each(QUICK_FIT), maxlen=0)
    for place, count in enumerate(problem.row_counts[1:], 1):
        if matcher.is_worth_pairing(place):
            deque(matcher.consider(place, Pairing.of(step.matches[place], count), QUICK_ROUNDS), maxlen=0)
        if matcher.hypotheses[place].related:  # another alignment may fit as well, or better
            deque(matcher.search(place, 0, most_views=1), maxlen=0)
    fields = judgement(matcher, step.matches)
    doubts = verdict(matcher, step.matches, fields["confidence"], searched=False)
    return dataclasses.replace(step, **fields, warnings=(*doubts, *step.warnings))


def judgement(matcher: Matcher, matches: Array) -> dict[str, Any]:
    """The fields of a step that say how sure `matches` are. A block not yet examined has only chance."""
    problem = matcher.problem
    confidence = np.ones(matches.shape) / np.maximum(problem.rows, problem.row_counts)[:, None]
    runner_up_confidence = np.zeros(matches.shape)
    runners_up, evidence = np.full(matches.shape, -1), np.zeros(len(matches))
    confidence[0] = 1
    for place, hypotheses in matcher.hypotheses.items():
        if hypotheses.tried:
            pairing, trust = hypotheses.best.pairing, hypotheses.weight
            guess = (1 - trust) / max(pairing.shape)
            confidence[place] = trust * _chances(pairing, matches[place]) + guess
            runners_up[place], chances = pairing.runners_up(matches[place])
            runner_up_confidence[place] = trust * chances + guess * (runners_up[place] >= 0)
            evidence[place] = hypotheses.best.evidence
    empty = [table.mask.sum(axis=1) == 0 for table in matcher.tables]
    for place in matcher.hypotheses:
        blind = empty[0] | (empty[place][matches[place]] & (matches[place] >= 0))
        confidence[place, blind] = confidence[place, blind].clip(max=BY_ELIMINATION)
    known = problem.known
    confidence[known >= 0] = (matches == known)[known >= 0]
    return {
        "confidence": confidence.clip(0, 1),
        "runners_up": runners_up,
        "runner_up_confidence": runner_up_confidence,
        "evidence": evidence,
    }


def _chances(pairing: Pairing, matches: Array) -> Array:
    """A few rows left over on both sides may be partners after all, with errors that the model lacks."""
    lone_rows, lone_partners = (side.sum() for side in pairing.lone)
    spoilt = min(SPOILT_SHARE * pairing.chances.sum(), lone_partners)
    return pairing.chance_of(matches) * np.where(matches < 0, lone_rows / (lone_rows + spoilt + 1e-12), 1)


def verdict(matcher: Matcher, matches: Array, confidence: Array, *, searched: bool) -> tuple[str, ...]:
    """A sentence for each kind of doubt, the gravest first. `searched` says that `auto` tried in earnest."""
    doubts: dict[str, list[int]] = {sentence: [] for sentence in _SENTENCES}
    for place, hypotheses in matcher.hypotheses.items():
        if np.mean(confidence[place] < SURE) > DOUBTFUL_SHARE:
            doubts[_kind_of_doubt(hypotheses, matches[place], searched)].append(place)
    return tuple(
        sentence.format(
            blocks=f"block{'s' * (len(places) > 1)} {_listed(places)}",
            sure=f"{np.count_nonzero(confidence[places] >= SURE):,} of {confidence[places].size:,}",
            right=f"{confidence[places].mean():.0%}",
        )
        for sentence, places in doubts.items()
        if places
    )


_SENTENCES = _UNDETERMINED, _UNSUPPORTED, _MISTAKEN, _AMBIGUOUS, _PARTLY = (
    "The data cannot determine the matching: single rows of {blocks} cannot be matched with those of "
    "block 0. No pairing was found that fits clearly better than chance, so these matches are guesses. "
    "More columns or some known pairs may help.",
    "Do not rely on these matches: for {blocks} they fit the data no better than chance. Either the run "
    "has not found the matching (try auto), or the data cannot determine it.",
    "Many of these matches are probably wrong: for {blocks} a different matching fits the data better "
    "(try auto). Only {sure} matches are sure.",
    "The data cannot determine the matching: there is more than one way to line up {blocks} with "
    "block 0 that fits about equally well. A few known pairs would settle it.",
    "The data determine the matching of {blocks} only in part: {sure} matches are sure, and about "
    "{right} should be right. The other rows are too alike, too noisy or too empty to tell apart.",
)


def _kind_of_doubt(hypotheses: Hypotheses, matches: Array, searched: bool) -> str:
    if not hypotheses.related:
        return _UNDETERMINED if searched else _UNSUPPORTED
    if hypotheses.trust < SURE:
        return _AMBIGUOUS
    pairing = hypotheses.best.pairing
    lost = np.mean(pairing.chance_of(pairing.matches) - pairing.chance_of(matches))
    return _MISTAKEN if lost > DOUBTFUL_SHARE else _PARTLY


def _listed(places: list[int]) -> str:
    *others, last = map(str, places)
    return f"{', '.join(others)} and {last}" if others else last
