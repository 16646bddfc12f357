"""How far "this person prefers a to b" can be trusted.

The model only says which comparisons are clearer than others. How often those are right is counted on
hidden preferences, so it holds whether or not the model fits.
"""

import numpy as np
from scipy.special import betaincinv

from corrcore.arrays import Array
from corrcore.lowrank.entries import Entries, Factors, products_at
from corrcore.running.results import SURE

FEW = 3  # opinions: a person or an item with no more than this is half unknown
MOST_BINS, PAIRS_IN_A_BIN = 20, 80
PAIRS_PER_TRIAL = 2  # hidden pairs share their entries, so they say less than independent trials would


class Leads:
    """By how much one item leads another for a person, in units of how badly the fit knows all three."""

    def __init__(self, entries: Entries, levels: Array, factors: Factors) -> None:
        # Scores at face value may be of any size, and squares of them could overflow.
        left, right = factors.left, factors.right - factors.right.mean(axis=0)
        used = np.ptp(right, axis=0) > 0
        left, right = left[:, used], right[:, used]
        self._factors = Factors(left / (np.abs(left).max(initial=0) or 1), right)
        left, count = self._factors.left, entries.per_row
        fitted, levels = (
            entries.centred(entries.products(*self._factors)),
            entries.centred(levels.astype(float)),
        )
        sizes = np.sqrt(entries.row_means(fitted**2) * entries.row_means(levels**2))
        agreement = (entries.row_means(fitted * levels) / np.maximum(sizes, 1e-300)).clip(0, 1)
        explained = agreement**2 * count / (count + FEW)
        spread = np.sqrt(np.einsum("ij,ij->i", left @ (right.T @ right / len(right)), left).clip(1e-24))
        self._people = np.sqrt(explained / (1 - explained)) / spread
        self._unknown = FEW / np.maximum(entries.per_column, 1e-12)

    def __call__(self, person: Array, item: Array, other: Array | None = None) -> Array:
        """With no `other`, the lead is over an item that this person finds average."""
        gap, unknown = products_at(*self._factors, person, item), self._unknown[item]
        if other is not None:
            gap, unknown = gap - products_at(*self._factors, person, other), unknown + self._unknown[other]
        return gap * self._people[person] / np.sqrt(1 + unknown)


def calibrate(leads: Array) -> Array:
    """From the leads of hidden winners over their losers: a row of leads, and a row of their confidences."""
    ordered = leads[np.argsort(np.abs(leads))]
    bins = np.array_split(ordered, int(np.clip(len(leads) // PAIRS_IN_A_BIN, 1, MOST_BINS)))
    # A larger lead is right no less often, so any run of bins bounds the last of them from below.
    ends = np.cumsum([(0, 0), *((np.sum(part > 0), np.sum(part <= 0)) for part in bins)], axis=0)
    right, wrong = np.moveaxis((ends[1:, None] - ends[:-1]).clip(0) / PAIRS_PER_TRIAL, -1, 0)
    least = np.maximum.accumulate(betaincinv(right + 0.5, wrong + 0.5, 0.05).max(axis=1)).clip(0.5)
    cautious = np.interp(least, [0.5, 0.8, 0.95, 1], [0.5, 0.8, SURE, 1])  # sure means right 19 times in 20
    return np.array([[0, *(np.abs(part).mean() + 1e-9 for part in bins)], [0.5, *cautious]])


def chances(leads: Array, calibration: Array | None) -> Array:
    """That the item really is ahead; NaN if the run tested nothing."""
    if calibration is None:
        return np.full(len(leads), np.nan)
    return 0.5 + np.sign(leads) * (np.interp(np.abs(leads), calibration[0], calibration[1]) - 0.5)
