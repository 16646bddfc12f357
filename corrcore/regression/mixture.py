"""Partly shuffled rows: each is either in place, or its target is a draw from all of its gate's targets."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d
from scipy.special import expit

from corrcore.arrays import Array
from corrcore.regression import linear, ransac
from corrcore.regression.design import Design
from corrcore.regression.least_squares import fit_pairs

MOST_ROUNDS = 300
MOST_TRIAL_ROWS = 4_000
CLEAR_EVIDENCE = 5.0  # in nats, once the freedom of the parameters has been paid for
BINS = 512


class Belief(NamedTuple):
    w: Array
    noise: Array  # the variance of each target column
    in_place: Array  # the probability, for each row of the mixture
    log_ratio: float  # of the likelihood to that of "no row is in place"
    settled: bool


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
        self._misplaced = _log_density(unexplained[:, self._varying], self._gates)

    def beliefs(self, w: Array, noise: Array | None = None) -> Iterator[Belief]:
        """Rounds of EM, until they settle."""
        share, before = 0.5, -np.inf
        squares = self._squares(w, self.inputs)
        noise = self._floored(squares.mean(axis=0) / 2) if noise is None else noise
        for _ in range(MOST_ROUNDS):
            odds = self._log_odds(squares, noise, share)
            in_place, log_ratio = expit(odds), _log_ratio(odds, share)
            settled = abs(log_ratio - before) < 1e-6 * len(odds)
            yield Belief(w, noise, in_place, log_ratio, settled)
            if settled or (in_place.sum() - 1) * len(noise) < len(w):
                return
            w = self.design.fit(self.inputs, self.targets, w, in_place)
            squares, before = self._squares(w, self.inputs), log_ratio
            noise = self._floored(in_place @ squares / (in_place.sum() - len(w) / len(noise)))
            share = min(in_place.mean(), 1 - 1e-6)

    def evidence(self, belief: Belief) -> float:
        """How much better the rows fit as given than they would by chance, in nats."""
        count, share = belief.in_place.sum(), np.clip(belief.in_place.mean(), 1e-9, 1 - 1e-6)
        if count * len(belief.noise) < len(belief.w) + 2:
            return 0.0
        # Tied targets and narrow gates flatter any pairing, so the same fit is also tried on random ones.
        by_gate, width = np.argsort(self._gates, kind="stable"), self.design.known.shape[1]
        chance = []
        for _ in range(5):
            inputs = self.inputs.copy()
            inputs[by_gate, width:] = self.inputs[
                np.lexsort((self._rng.random(len(inputs)), self._gates)), width:
            ]
            chance.append(
                _log_ratio(self._log_odds(self._squares(belief.w, inputs), belief.noise, share), share)
            )
        precision = np.log(count * np.maximum(self.spread / belief.noise, 1)).mean() / 2
        return float(belief.log_ratio - max(np.mean(chance), 0) - (len(belief.w) + 1) * precision)

    def _squares(self, w: Array, inputs: Array) -> Array:
        return (self.targets - self.design.predict(w, inputs))[:, self._varying] ** 2

    def _floored(self, noise: Array) -> Array:
        return np.maximum(noise, 1e-18 * self.spread)

    def _log_odds(self, squares: Array, noise: Array, share: float) -> Array:
        in_place = -0.5 * (squares @ (1 / noise) + np.log(2 * np.pi * noise).sum())
        return in_place - self._misplaced + np.log(share / (1 - share))


def trials(design: Design, rng: Generator) -> Iterator[tuple[Belief, Belief, float]]:
    """The first and the last belief of EM from several starts, and the evidence that rows are in place."""
    if np.count_nonzero(design.home >= 0) * design.outputs < len(design.start) + 2:
        return
    mixture = Mixture(design, rng, MOST_TRIAL_ROWS)
    for start, noise in _starts(mixture, rng):
        first, *later = mixture.beliefs(start, noise)
        last = later[-1] if later else first
        yield first, last, mixture.evidence(last)


def _starts(mixture: Mixture, rng: Generator) -> Iterator[tuple[Array, Array | None]]:
    design = mixture.design
    w = fit_pairs(design, design.home, rng)
    yield w, None
    if ransac.refusal(design.problem):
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
        found = next(ransac.consensus(design, ransac.THRESHOLD, rng))
        yield found.w, mixture.spread * ransac.THRESHOLD**2


def _log_ratio(odds: Array, share: float) -> float:
    return float(np.logaddexp(0, odds).sum() + len(odds) * np.log1p(-share))


def _log_density(values: Array, gates: Array) -> Array:
    """At each row, among the rows of its gate: kernel estimates along independent axes, multiplied."""
    density = np.zeros(len(values))
    if not values.size:
        return density
    units = values.std(axis=0)
    standard = linear.centred(values) / units
    along = standard @ np.linalg.eigh(standard.T @ standard)[1]
    for rows in np.split(np.argsort(gates, kind="stable"), np.bincount(gates).cumsum()[:-1]):
        if len(rows):
            density[rows] = sum(_log_kernel_estimate(column) for column in along[rows].T)
    return density - np.log(units).sum()


def _log_kernel_estimate(values: Array) -> Array:
    bandwidth = max(values.std(), 0.01) * len(values) ** -0.2
    if len(values) <= 64:
        kernel = np.exp(-0.5 * ((values[:, None] - values) / bandwidth) ** 2)
        return np.log(kernel.mean(axis=1) / (bandwidth * np.sqrt(2 * np.pi)))
    width = (np.ptp(values) + bandwidth) / BINS
    bins = ((values - values.min()) / width).astype(int)
    smooth = gaussian_filter1d(np.bincount(bins).astype(float), bandwidth / width, mode="constant")
    return np.log(smooth[bins] / (len(values) * width))
