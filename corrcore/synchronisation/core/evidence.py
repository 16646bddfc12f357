"""What each match, and each absent match, says about two points being the same.

In each pair of objects, two points of one identity are matched with probability p, and any other two with
probability r. Giving two points one identity then changes the log-likelihood by gain × score − penalty.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import xlog1py, xlogy

from corrcore.arrays import Array
from corrcore.synchronisation.core.triangles import Trust
from corrcore.synchronisation.problem import PairwiseMatches

SUREST = 0.995  # no pair of objects is infallible
TEMPERING = 0.15  # the power of its triangle weight by which a link counts in the log-likelihood


class Evidence(NamedTuple):
    gains: sparse.csr_array  # points by points
    penalties: sparse.csr_array  # objects by objects
    log_likelihood: float = -np.inf  # of the labels that it was fitted to


def from_weights(problem: PairwiseMatches, weights: Array, penalty: float) -> Evidence:
    """Evidence before there are labels to fit: each link's weight, and a share of it as its penalty."""
    return Evidence(problem.weighted(weights), problem.by_objects(penalty * weights))


def fitted(problem: PairwiseMatches, trust: Trust, labels: Array) -> Evidence:
    """Estimate every link's p and r from how well it agrees with `labels`."""
    links = problem.links
    kept, shared = agreement(problem, labels)
    cells = problem.sizes[links.first] * problem.sizes[links.second]
    stray = (links.totals - kept).clip(min=0)
    found, strayed = _pooled(kept, shared, trust.uneven), _pooled(stray, links.totals, trust.uneven)
    if not trust.uneven and trust.right_share is not None and 1 - strayed[0] > trust.right_share:
        # Labels fitted to poor matches keep more of them than can be right.
        found, strayed = (
            found * trust.right_share / (1 - strayed[0]),
            np.full(len(found), 1 - trust.right_share),
        )
    r = (strayed * links.totals / (cells - shared).clip(min=1)).clip(1e-9, 0.45)
    p = found.clip(2 * r, SUREST)
    terms = (
        xlogy(kept, p) + xlog1py(shared - kept, -p) + xlogy(stray, r) + xlog1py(cells - shared - stray, -r)
    )
    penalties = np.log((1 - r) / (1 - p))
    gains, witness = np.log(p / r) + penalties, trust.nearness if trust.only_near else 1
    # A link that breaks its triangles tends to share its errors with others, so it is not a full witness.
    log_likelihood = float((trust.nearness if trust.only_near else trust.weights**TEMPERING) @ terms) / 2
    return Evidence(
        problem.weighted(witness * gains), problem.by_objects(witness * penalties), log_likelihood
    )


def agreement(problem: PairwiseMatches, labels: Array) -> tuple[Array, Array]:
    """Per link: the total score of the matches that `labels` keep, and the identities that both ends hold."""
    links, matches = problem.links, problem.matches
    kept = np.bincount(links.of_match, matches.data * (labels[problem.match_rows] == labels[matches.indices]))
    holds = sparse.csr_array((np.ones(len(labels), np.int16), (problem.owner, labels)))
    return kept, holds[links.first].multiply(holds[links.second]).sum(axis=1)


def _pooled(successes: Array, trials: Array, uneven: bool) -> Array:
    """Each link's rate: the common one or, if links are uneven, its own drawn towards that."""
    mean = (successes.sum() + 1) / (trials.sum() + 2)
    if not uneven:
        return np.full(len(trials), mean)
    excess = np.sum((successes - mean * trials) ** 2) / (mean * (1 - mean)) - trials.sum()
    spread = np.clip(excess / max(np.sum(trials * (trials - 1.0)), 1), 1e-4, 0.5)
    prior_trials = 1 / spread - 1
    return (successes + prior_trials * mean) / (trials + prior_trials)
