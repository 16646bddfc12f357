"""What each match, and each absent match, says about two points being the same.

In each pair of objects, two points of one identity are matched with probability p, and any other two with
probability r. Giving two points one identity then changes the log-likelihood by gain × score − penalty.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import xlog1py, xlogy

from corrcore.arrays import Array
from corrcore.synchronisation.problem import PairwiseMatches

SUREST = 0.995  # no pair of objects is infallible


class Evidence(NamedTuple):
    gains: sparse.csr_array  # points by points
    penalties: sparse.csr_array  # objects by objects
    log_likelihood: float = -np.inf  # of the labels that it was fitted to


def from_weights(problem: PairwiseMatches, weights: Array, penalty: float) -> Evidence:
    """Evidence before there are labels to fit: each link's weight, and a share of it as its penalty."""
    return Evidence(problem.weighted(weights), problem.by_objects(penalty * weights))


def fitted(problem: PairwiseMatches, labels: Array) -> Evidence:
    """Estimate every link's p and r from how well it agrees with `labels`."""
    links = problem.links
    kept, shared = agreement(problem, labels)
    cells = problem.sizes[links.first] * problem.sizes[links.second]
    stray = (links.totals - kept).clip(min=0)
    r = (_pooled(stray, links.totals) * links.totals / (cells - shared).clip(min=1)).clip(1e-9, 0.45)
    p = _pooled(kept, shared).clip(2 * r, SUREST)
    terms = (
        xlogy(kept, p) + xlog1py(shared - kept, -p) + xlogy(stray, r) + xlog1py(cells - shared - stray, -r)
    )
    penalties = np.log((1 - r) / (1 - p))
    return Evidence(
        problem.weighted(np.log(p / r) + penalties), problem.by_objects(penalties), terms.sum() / 2
    )


def agreement(problem: PairwiseMatches, labels: Array) -> tuple[Array, Array]:
    """Per link: the total score of the matches that `labels` keep, and the identities that both ends hold."""
    links, matches = problem.links, problem.matches
    kept = np.bincount(links.of_match, matches.data * (labels[problem.match_rows] == labels[matches.indices]))
    holds = sparse.csr_array((np.ones(len(labels), np.int16), (problem.owner, labels)))
    return kept, holds[links.first].multiply(holds[links.second]).sum(axis=1)


def _pooled(successes: Array, trials: Array) -> Array:
    """Each link's rate, drawn towards the common rate unless links differ by more than chance."""
    mean = (successes.sum() + 1) / (trials.sum() + 2)
    excess = np.sum((successes - mean * trials) ** 2) / (mean * (1 - mean)) - trials.sum()
    spread = np.clip(excess / max(np.sum(trials * (trials - 1.0)), 1), 1e-4, 0.5)
    prior_trials = 1 / spread - 1
    return (successes + prior_trials * mean) / (trials + prior_trials)
