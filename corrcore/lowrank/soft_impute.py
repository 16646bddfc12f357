"""Matrix completion by Soft-Impute (Mazumder, Hastie and Tibshirani 2010)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from corrcore.arrays import Array
from corrcore.lowrank.thresholding import LowRank, shrink

PATH_DECAY = 0.7


class Completion(NamedTuple):
    fit: LowRank
    objective: float  # ½‖observed − fit‖² + λ‖fit‖∗
    converged: bool


def soft_impute_steps(
    data: Array, lam: float, *, warm: LowRank | None = None, tolerance: float = 1e-4, momentum: float = 0
) -> Iterator[Completion]:
    """Fill the NaN entries from the fit and soft-threshold, until the fit settles.

    From a cold start the threshold falls to `lam` from above, which keeps the rank low on the way.
    `momentum` fills from that share of the last move further on, which helps where little is observed.
    """
    observed = ~np.isnan(data)
    fit = warm
    current = ahead = np.zeros_like(data) if warm is None else warm.matrix
    threshold = lam if warm else max(lam, 0.25 * float(np.linalg.norm(data[observed])))
    while True:
        fit = shrink(np.where(observed, data, ahead), threshold, warm=fit)
        move = fit.matrix - current
        # A product, not a ratio, so that a fit of all zeros settles too.
        settled = np.linalg.norm(move) <= tolerance * np.linalg.norm(current)
        current, ahead = fit.matrix, fit.matrix + momentum * move
        objective = 0.5 * np.sum((data - current)[observed] ** 2) + lam * fit.values.sum()
        converged = bool(settled and threshold == lam)
        yield Completion(fit, float(objective), converged)
        if converged:
            return
        threshold = max(lam, PATH_DECAY * threshold)


def soft_impute(data: Array, lam: float, *, warm: LowRank | None = None, most_steps: int = 200) -> Completion:
    """The last of at most `most_steps` steps of `soft_impute_steps`."""
    for count, completion in enumerate(soft_impute_steps(data, lam, warm=warm), 1):
        if completion.converged or count == most_steps:
            break
    return completion
