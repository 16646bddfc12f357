"""Sampling matchings in proportion to their likelihood, by swapping partners."""

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.regression.core.design import Design


class SwapChain:
    """A Metropolis chain. A sweep proposes many disjoint swaps at once, each inside one gate."""

    def __init__(self, design: Design, partners: Array, rng: Generator) -> None:
        self._design, self._rng = design, rng
        # Spare rows of features sit in seats without a target, so that they can be swapped in.
        spare = np.setdiff1d(np.arange(len(design.features)), partners)
        self._rows = np.append(design.rows, np.full(len(spare), -1))
        self._seated = np.append(partners, spare)
        self._gates = np.append(design.target_gates, design.feature_gates[spare])
        self._largest_gate = int(np.bincount(self._gates).max())

    def sample(self, w: Array, variance: Array | float, sweeps: int, tails: float = np.inf) -> list[Array]:
        """The partners after each sweep. The noise is a Student's t with `tails` degrees of freedom.

        That makes it Gaussian by default. `variance` is its squared scale, for all rows or for each.
        """
        design, rng, seated = self._design, self._rng, self._seated
        cost, variances = design.pair_cost(w), np.broadcast_to(variance, len(design.rows))
        # Seats are lined up by what their targets need, as likely swaps are between near neighbours.
        needs = design.sides(w)[0] @ (rng.standard_normal(design.outputs) if design.outputs > 1 else [1])
        needs = np.append(needs, rng.choice(needs, len(seated) - len(needs)))
        line = np.lexsort((needs, self._gates))
        places, samples = np.arange(len(line)), []

        def seat_cost(seats: Array, columns: Array) -> Array:
            rows = self._rows[seats]
            misses = np.where((rows >= 0) & (columns >= 0), cost(rows, columns), 0) / variances[rows]
            return misses if tails == np.inf else (tails + design.outputs) * np.log1p(misses / tails)

        held = seat_cost(places, seated)
        for _ in range(sweeps):
            stride = int(self._largest_gate ** (rng.random() ** 2))
            first = np.flatnonzero((places[:-stride] + rng.integers(2 * stride)) // stride & 1)
            one, other = line[first], line[first + stride]
            if len(first):
                costs = seat_cost(one, seated[other]), seat_cost(other, seated[one])
                gain = held[one] + held[other] - costs[0] - costs[1]
                # Barker's rule: unlike min(1, ratio), it does not swap equally good partners in lockstep.
                taken = (gain > 2 * rng.logistic(size=len(gain))) & (self._gates[one] == self._gates[other])
                one, other = one[taken], other[taken]
                seated[one], seated[other] = seated[other], seated[one]
                held[one], held[other] = costs[0][taken], costs[1][taken]
            samples.append(seated[: len(design.rows)].copy())
        return samples


def noise_variance(design: Design, w: Array, partners: Array) -> float:
    """Of one target value, allowing for the parameters that were fitted."""
    values = int(np.count_nonzero(partners >= 0)) * design.outputs
    variance = design.residual(w, partners) * design.total / max(values - len(w), 1)
    return max(variance, 1e-24 * design.spread)
