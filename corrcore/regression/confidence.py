"""How far each match can be trusted, when the model itself may be wrong."""

import dataclasses

import numpy as np
from numpy.random import Generator
from scipy.ndimage import uniform_filter1d
from scipy.special import expit, pdtrc

from corrcore.arrays import Array
from corrcore.regression.core.design import Design
from corrcore.regression.core.evidence import MatchingShares, log_odds_of_relation
from corrcore.regression.core.matching import best_partners
from corrcore.regression.core.swaps import SwapChain, noise_variance
from corrcore.regression.problem import RegressionStep, ShuffledRegression
from corrcore.running.budget import seconds_left
from corrcore.running.results import SURE

ROUNDS = 6
MOST_SWAPS = 300_000  # in each round
TAILS = 3.0  # the degrees of freedom of the noise, a Student's t
CAUTION = 1.5  # on the variance, since the fit has adapted to its own matching
NEIGHBOURS = 7  # the rows whose misses set a row's own noise
PRIOR_DOUBT = 8.0  # nats, as the fit is the best of many and the noise is measured on it
SURE_BY_MODEL = 0.97  # matches that the model puts at 0.9 are right less often than that
HANDFUL = 20  # among fewer sure matches, one mistake is more than 5%
COULD_BE_CHANCE = (
    "Targets that have nothing to do with these features could be matched about as well, so no match is "
    "sure. The noise may be too large, the model may be wrong, or the search may have missed the best fit."
)


def add_confidence(problem: ShuffledRegression, step: RegressionStep, rng: Generator) -> RegressionStep:
    """Give each match its chance of being right, and its runner-up.

    That is the share of likely matchings that keep the pair, under noise with heavy tails. It is lowered
    by rival fits, by missing values, and by the chance that the fit is a coincidence.

    Parameters
    ----------
    problem : ShuffledRegression
    step : RegressionStep
        A run's last step. Its `confidence`, if any, is the method's own evidence that rows are in place.
    rng : numpy.random.Generator

    Returns
    -------
    RegressionStep
    """
    design = Design(problem)
    w, partners = design.read(step)
    samples, variance = _likely_matchings(design, w, partners, rng)
    shares = MatchingShares.of(samples)
    kept = np.mean(samples == partners, axis=0)
    kept *= _agreement(design, step.rivals, partners)
    related, warnings = 1.0, step.warnings
    if step.confidence is None or not step.confidence.any():
        # Half of the verdict stays open, since this evidence is a lower bound, and weak with much noise.
        related = float(1 + expit(log_odds_of_relation(design, w, shares, variance) - PRIOR_DOUBT)) / 2
    confidence = design.for_every_target(related * kept, 0)
    if step.confidence is not None:
        confidence = np.maximum(confidence, step.confidence)
    seen = ~np.isnan(problem.features)
    confidence *= seen[:, seen.any(axis=0)].mean(axis=1)[step.matches] * (step.matches >= 0)
    confidence = _cautious(confidence)
    rematched = len(design.gates) == 1 and (partners != design.home).mean() > 0.9
    if related < 0.6 and step.converged and rematched and not step.rivals:
        warnings = (*warnings, COULD_BE_CHANCE)
    others, chances = shares.likeliest_besides(partners)
    return dataclasses.replace(
        step,
        confidence=confidence,
        runners_up=design.for_every_target(others, -1),
        runner_up_confidence=np.minimum(design.for_every_target(related * chances, 0), 1 - confidence),
        warnings=warnings,
    )


def _cautious(chances: Array) -> Array:
    """The model's chances, lowered until 19 in 20 of the sure matches are very likely to be right.

    A handful of sure matches has no room for one mistake, so each must be surer than one among hundreds.
    And a handful in a large table are its extremes, where a wrong model is most wrong, so none is sure.
    """
    doubts, counts = np.unique(1 - chances[chances >= SURE_BY_MODEL], return_counts=True)
    safe = doubts[pdtrc(np.cumsum(counts) // HANDFUL, np.cumsum(counts * doubts)) <= 0.05]  # Poisson's tail
    confidence = np.interp(chances, [0, 0.8, SURE_BY_MODEL, 1], [0, 0.8, SURE, 1])
    sure = 1 - chances <= safe.max(initial=0)
    sure &= sure.sum() >= min(HANDFUL, np.count_nonzero(chances) / 4)
    return np.where(sure, confidence, confidence.clip(max=SURE - 0.01))


def _likely_matchings(design: Design, w: Array, partners: Array, rng: Generator) -> tuple[Array, float]:
    """A row of partners for each sample, and the variance of the noise in them."""
    chain, cost = SwapChain(design, partners, rng), design.pair_cost(w)
    sweeps = int(np.clip(MOST_SWAPS // len(design.features), 2, 30))
    line = np.argsort(design.sides(w)[0][:, 0])
    variance, latest, samples = noise_variance(design, w, partners), partners, []
    # A model that is wrong is often wrong in one part of its range, such as the ends.
    local = np.empty(len(line))
    misses = np.where(partners >= 0, cost(design.rows, partners), 0) / design.outputs
    local[line] = uniform_filter1d(misses[line], NEIGHBOURS)
    for turn in range(ROUNDS + 1):
        variances = CAUTION * np.maximum(local, variance)
        if design.outputs > 1:  # the likely rivals are then longer cycles, which single swaps seldom reach
            chain.sample(w, 3 * variances, sweeps, TAILS)
            chain.sample(w, variances, sweeps, TAILS)
        drawn = chain.sample(w, variances, sweeps, TAILS)
        samples += drawn if turn else []
        # The best matching understates the noise, so it is measured again on the sampled ones.
        latest = drawn[-1]
        misses = cost(design.rows, latest)[latest >= 0]
        weights = (TAILS + design.outputs) / (TAILS + misses / variance)
        spare_values = max(misses.size * design.outputs - len(w), 1)
        variance = max(float(weights @ misses) / spare_values, 1e-24 * design.spread)
        if turn and seconds_left() < -0.4:
            break
    return np.array(samples), variance


def _agreement(design: Design, rivals: tuple[Array, ...], partners: Array) -> Array:
    """The share of the good fits, this one included, that give each row the same partner."""
    agreeing = np.ones(len(partners))
    for rival in rivals:
        if seconds_left() > -0.6:
            agreeing += best_partners(design, rival, quick=True) == partners
    return agreeing / (1 + len(rivals))
