"""Partly shuffled rows: each is either in place, or its target is a draw from all of its gate's targets."""

from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.ndimage import uniform_filter1d
from scipy.special import expit

from corrcore.arrays import Array
from corrcore.regression.core import consensus
from corrcore.regression.core.design import Design
from corrcore.regression.core.fitting import fit_pairs
from corrcore.regression.core.matching import best_partners
from corrcore.regression.core.swaps import noise_variance
from corrcore.regression.methods.auto.density import log_density

MOST_ROUNDS = 300
MOST_TRIAL_ROWS = 4_000
CLEAR_EVIDENCE = 5.0  # in nats, once the freedom of the parameters has been paid for
CLEAR_NOISE = 0.04  # of the targets' variance
STRIDE = 1.5
MISFIT = 0.005  # nats a row: what a wrong shape of noise can gain or lose
LOWER_SHARES, PROFILE_ROUNDS = np.array([0.98, 0.95, 0.9, 0.85, 0.8, 0.7, 0.6, 0.5]), 8


class MixtureFit(NamedTuple):
    w: Array
    noise: Array  # the variance of each target column
    in_place: Array  # the probability, for each row of the mixture
    log_ratio: float  # of the likelihood to that of "no row is in place"
    settled: bool


class MixtureTrial(NamedTuple):
    start: MixtureFit
    end: MixtureFit
    evidence: float  # that rows are in place


class Mixture:
    """Fitted by EM to the rows that have a home partner, or to `most_rows` of them."""

    def __init__(self, design: Design, rng: Generator, most_rows: int | None = None) -> None:
        self.design, self._rng = design, rng
        self.rows = np.sort(rng.permutation(np.flatnonzero(design.home >= 0))[:most_rows])
        self.inputs, self.targets = (
            design.inputs(self.rows, design.home[self.rows]),
            design.targets[self.rows],
        )
        self._gates = design.target_gates[self.rows]
        unexplained = self.targets
        if design.known.size:  # a misplaced row still has its known columns
            average = design.side_inputs(self.rows, self.rows[:0])[0][:-1]
            unexplained = self.targets - design.predict(
                design.fit(average, self.targets, design.start), average
            )
        self._varying = np.ptp(unexplained, axis=0) > 0
        self.spread = unexplained[:, self._varying].var(axis=0)
        self._misplaced = log_density(unexplained[:, self._varying], self._gates)

    def rounds(self, w: Array, noise: Array | None = None, held: float | None = None) -> Iterator[MixtureFit]:
        """Rounds of EM, until they settle. The share of rows in place is learned, unless it is `held`."""
        share, before = held or 0.5, -np.inf
        squares = self._squares(w, self.inputs)
        noise = self._floored(squares.mean(axis=0) / 2 if noise is None else noise)
        for _ in range(MOST_ROUNDS):
            odds = self._log_odds(squares, noise, share)
            in_place, log_ratio = expit(odds), _log_ratio(odds, share)
            settled = abs(log_ratio - before) < 1e-6 * len(odds)
            yield MixtureFit(w, noise, in_place, log_ratio, settled)
            if settled or (in_place.sum() - 1) * len(noise) < len(w):
                return
            w = self.design.fit(self.inputs, self.targets, w, in_place)
            squares, before = self._squares(w, self.inputs), log_ratio
            noise = self._floored(in_place @ squares / (in_place.sum() - len(w) / len(noise)))
            share = held or min(in_place.mean(), 1 - 1e-6)

    def least_in_place(self, fit: MixtureFit) -> Array:
        """Each row's chance of being in place, at the lowest share that explains the rows about as well.

        A weak model of rows that are all in place looks much like a better model of half of them.
        """
        best = deque(islice(self.rounds(fit.w, fit.noise), PROFILE_ROUNDS), 1)[0]
        allowed, least, lower = 2 + MISFIT * len(self.rows), fit.in_place, best
        for share in best.in_place.mean() * LOWER_SHARES:
            lower = deque(islice(self.rounds(lower.w, lower.noise, share), PROFILE_ROUNDS), 1)[0]
            if lower.log_ratio < best.log_ratio - allowed:
                break
            least = np.minimum(least, lower.in_place)
        return least

    def refinements(self, fit: MixtureFit) -> Iterator[MixtureFit]:
        """More rounds, in which the misplaced rows count too: their predictions need the right distribution.

        There are none where noise blurs that distribution, or where it shows those rows to be outliers.
        """
        design, noise = self.design, fit.noise
        complete = len(self.rows) == len(design.rows) == len(design.features)
        if not complete or design.outputs > 1 or design.known.size or len(design.gates) > 1:
            return
        if noise[0] > CLEAR_NOISE * self.spread[0] or np.mean(self._quantile_misses(fit) ** 2) > noise[0]:
            return
        for turn in range(MOST_ROUNDS):
            stride = STRIDE * 0.9 ** max(turn - 30, 0)  # which ends any hopping between two orders
            predicted = design.predict(fit.w, self.inputs)
            misses = fit.in_place * (self.targets - predicted)[:, 0]
            misses += (1 - fit.in_place) * self._quantile_misses(fit)
            w = design.fit(self.inputs, predicted + stride * misses[:, None], fit.w)
            odds = self._log_odds(self._squares(w, self.inputs), noise, min(fit.in_place.mean(), 1 - 1e-6))
            settled = design.distance(w, fit.w) ** 2 * self.spread[0] < 1e-3 * noise[0] / len(odds)
            fit = fit._replace(w=w, in_place=expit(odds), settled=settled)
            yield fit
            if settled:
                return

    def _quantile_misses(self, fit: MixtureFit) -> Array:
        """For each prediction, how far the misplaced targets of about its rank lie above it."""
        targets, predicted = self.targets[:, 0], self.design.predict(fit.w, self.inputs)[:, 0]
        weights, orders = 1 + 1e-9 - fit.in_place, (np.argsort(predicted), np.argsort(targets))
        ranks, target_ranks = (np.cumsum(weights[order]) - weights[order] / 2 for order in orders)
        without_noise = targets.mean() + (targets - targets.mean()) * np.sqrt(1 - fit.noise / self.spread)
        by_rank = np.interp(ranks, target_ranks, without_noise[orders[1]]) - predicted[orders[0]]
        misses = np.empty(len(targets))
        misses[orders[0]] = uniform_filter1d(by_rank, 1 + len(targets) // 8)  # the fine detail is noise
        return misses

    def evidence(self, fit: MixtureFit) -> float:
        """How much better the rows fit as given than they would by chance, in nats."""
        count, share = fit.in_place.sum(), np.clip(fit.in_place.mean(), 1e-9, 1 - 1e-6)
        if count * len(fit.noise) < len(fit.w) + 2:
            return 0.0
        # Tied targets and narrow gates flatter any pairing, so the same fit is also tried on random ones.
        by_gate, width = np.argsort(self._gates, kind="stable"), self.design.known.shape[1]
        chance = []
        for _ in range(5):
            inputs = self.inputs.copy()
            inputs[by_gate, width:] = self.inputs[
                np.lexsort((self._rng.random(len(inputs)), self._gates)), width:
            ]
            chance.append(_log_ratio(self._log_odds(self._squares(fit.w, inputs), fit.noise, share), share))
        precision = np.log(count * np.maximum(self.spread / fit.noise, 1)).mean() / 2
        return float(fit.log_ratio - max(float(np.mean(chance)), 0) - (len(fit.w) + 1) * precision)

    def _squares(self, w: Array, inputs: Array) -> Array:
        return (self.targets - self.design.predict(w, inputs))[:, self._varying] ** 2

    def _floored(self, noise: Array) -> Array:
        return np.maximum(noise, 1e-18 * self.spread)

    def _log_odds(self, squares: Array, noise: Array, share: float) -> Array:
        in_place = -0.5 * (squares @ (1 / noise) + np.log(2 * np.pi * noise).sum())
        return in_place - self._misplaced + np.log(share / (1 - share))


def trials(design: Design, rng: Generator) -> Iterator[MixtureTrial]:
    """EM from several starts."""
    if np.count_nonzero(design.home >= 0) * design.outputs < len(design.start) + 2:
        return
    mixture = Mixture(design, rng, MOST_TRIAL_ROWS)
    if not mixture.spread.size:  # constant targets cannot tell one row from another
        return

    def trial(start: Array, noise: Array | None) -> MixtureTrial:
        rounds = list(mixture.rounds(start, noise))
        return MixtureTrial(rounds[0], rounds[-1], mixture.evidence(rounds[-1]))

    done = []
    for start, noise in _starts(mixture, rng):
        done.append(trial(start, noise))
        yield done[-1]
    # In a small table, a misplaced row that nearly fits can blur an exact fit. Matching it anew undoes that.
    w = max(done, key=lambda trial: trial.evidence).end.w
    partners = best_partners(design, w, quick=True)
    w = design.fit(*design.pairs(partners), w)
    yield trial(w, np.full(len(mixture.spread), noise_variance(design, w, partners)))


def _starts(mixture: Mixture, rng: Generator) -> Iterator[tuple[Array, Array | None]]:
    design = mixture.design
    w = fit_pairs(design, design.home, rng)
    yield w, None
    if not consensus.applies_to(design.problem):
        return
    # Least squares shrinks the features' coefficients by the share in place, but keeps their direction.
    left, right = design.sides(w)
    coef, offsets = design.unpack(w)
    stretched = coef.reshape(len(coef), -1).copy()
    stretch = left.std(axis=0) / np.maximum(right.std(axis=0), 1e-3 * left.std(axis=0) + 1e-300)
    stretched[design.known.shape[1] :] *= stretch
    shift = (
        design.features.mean(axis=0) @ (stretched - coef.reshape(stretched.shape))[design.known.shape[1] :]
    )
    yield design.pack(stretched, offsets - shift), mixture.spread / 4
    for _ in range(3):
        found = next(consensus.batches(design, rng))
        yield found.w, mixture.spread * consensus.THRESHOLD**2


def _log_ratio(odds: Array, share: float) -> float:
    return float(np.logaddexp(0, odds).sum() + len(odds) * np.log1p(-share))
