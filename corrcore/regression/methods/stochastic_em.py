"""Stochastic EM: fit to sampled matchings rather than to the best one (Abid and Zou 2018)."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.regression.confidence import add_confidence
from corrcore.regression.core.design import Design
from corrcore.regression.core.matching import best_partners
from corrcore.regression.core.starts import StartOptions, first_fit
from corrcore.regression.core.swaps import SwapChain, noise_variance
from corrcore.regression.methods.alternating import alternate
from corrcore.regression.problem import RegressionStep, ShuffledRegression
from corrcore.running.family import Method
from corrcore.running.options import iteration_limit, option

SAMPLES = 3  # matchings that one fit averages over
WINDOW, SETTLED_MOVE = 20, 2e-3


@dataclass
class StochasticEMOptions(StartOptions):
    hard: bool = option(False, "take the likeliest matching instead of sampling")
    sweeps: int = option(12, "rounds of swaps before each fit", low=1, high=200, live=True, advanced=True)
    burn_in: int = option(80, "steps before the fits are averaged", low=0, high=10_000, advanced=True)
    max_iterations: int = iteration_limit(1_000)


def sample_and_fit(
    design: Design, w: Array, partners: Array, options: StochasticEMOptions, rng: Generator
) -> Iterator[RegressionStep]:
    """Steps from a fit and a matching. The answer is the average fit since the burn-in."""
    chain, variance = SwapChain(design, partners, rng), noise_variance(design, w, partners)
    averages = deque([w], maxlen=WINDOW)
    for turn in count(1):
        samples = chain.sample(w, variance, options.sweeps)[:: -max(options.sweeps // SAMPLES, 1)]
        inputs, targets = (np.vstack(parts) for parts in zip(*map(design.pairs, samples), strict=True))
        w = design.fit(inputs, targets, w)
        variance = float(np.mean([noise_variance(design, w, sample) for sample in samples]))
        averaged = max(turn - options.burn_in, 1)
        averages.append(averages[-1] + (w - averages[-1]) / averaged)
        settled = averaged > WINDOW and design.distance(averages[0], averages[-1]) < SETTLED_MOVE
        yield design.step(
            averages[-1],
            best_partners(design, averages[-1], quick=not settled),
            values={"noise": variance**0.5},
            stage="Averaging the fits" if averaged > 1 else "Sampling matchings",
            converged=settled,
        )


def steps(
    problem: ShuffledRegression, options: StochasticEMOptions, rng: Generator
) -> Iterator[RegressionStep]:
    design = Design(problem)
    w = yield from first_fit(design, options, rng)
    if options.hard:  # under Gaussian noise the likeliest matching is the cheapest
        yield from alternate(design, w)
    else:
        yield from sample_and_fit(design, w, best_partners(design, w), options, rng)


METHOD = Method(
    name="stochastic-em",
    summary="Fits to many likely matchings instead of the best one, so it does not mistake noise for signal.",
    options=StochasticEMOptions,
    steps=steps,
    rule=r"\pi_k \sim \exp\big({-L(w, \pi)} / 2\sigma^2\big),\ \sigma = <<noise>> \qquad "
    r"w \gets \arg\min_w \sum_k L(w, \pi_k)",
    departure="It proposes many swaps of near neighbours at once, and averages its fits after a burn-in.",
    finish=add_confidence,
)
