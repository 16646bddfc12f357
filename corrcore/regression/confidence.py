"""How far each match can be trusted."""

import dataclasses

import numpy as np
from numpy.random import Generator

from corrcore.regression.core.design import Design
from corrcore.regression.core.matching import best_partners
from corrcore.regression.core.swaps import SwapChain, noise_variance
from corrcore.regression.problem import RegressionStep, ShuffledRegression

ROUNDS = 6
MOST_SWAPS = 300_000  # in each round


def add_confidence(problem: ShuffledRegression, step: RegressionStep, rng: Generator) -> RegressionStep:
    """The share of likely matchings that keep each pair, lowered by rival fits and by missing values."""
    design = Design(problem)
    w, partners = design.read(step)
    chain, samples = SwapChain(design, partners, rng), [partners]
    sweeps = int(np.clip(MOST_SWAPS // len(design.features), 2, 30))
    kept = np.zeros(len(partners))
    for turn in range(ROUNDS + 1):
        # The best matching understates the noise, so it is measured again on the sampled ones.
        samples = chain.sample(w, noise_variance(design, w, samples[-1]), sweeps)
        if turn:
            kept += np.mean(np.equal(samples, partners), axis=0) / ROUNDS
    agreeing = sum(best_partners(design, rival, quick=True) == partners for rival in step.rivals)
    kept *= (1 + agreeing) / (1 + len(step.rivals))
    confidence = design.for_every_target(kept, 0)
    if step.confidence is not None:  # the method's own evidence that a row is in place
        confidence = np.maximum(confidence, step.confidence)
    seen = ~np.isnan(problem.features)
    confidence *= seen[:, seen.any(axis=0)].mean(axis=1)[step.matches] * (step.matches >= 0)
    return dataclasses.replace(step, confidence=confidence.clip(0, 1))
