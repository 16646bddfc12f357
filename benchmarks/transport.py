"""Sinkhorn beside POT, and the hypergradient beside Sinkhorn."""

import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from benchmarks.harness import Table, footprint, timed
from corrcore.arrays import Array
from corrcore.transport.hypergradient import hypergradient
from corrcore.transport.relaxed import relaxed_sinkhorn
from corrcore.transport.sinkhorn import sinkhorn

SEED = 2024
TOLERANCE = 1e-3
KINDS = ("Uniform points in 2-D", "Normal points in 2-D", "Normal points in 10-D", "Independent entries")
POT_METHODS = ("sinkhorn", "sinkhorn_stabilized", "sinkhorn_log")
LONGEST_WAIT, TRIAL_ITERATIONS = 4.0, 11


class PeerRun(NamedTuple):
    seconds: float
    error: float
    method: str


def make_cost(kind: str, n: int) -> Array:
    """Squared distances between two samples, or uniform entries, with a largest entry of 1."""
    rng = np.random.default_rng(SEED)
    if kind == "Independent entries":
        cost = rng.random((n, n))
    else:
        draw: Callable[..., Array] = rng.random if kind.startswith("Uniform") else rng.standard_normal
        cost = cdist(*draw((2, n, 10 if "10-D" in kind else 2)), "sqeuclidean")
    return cost / cost.max()


def sum_error(plan: Array) -> float:
    errors = [float(np.abs(plan.sum(axis=axis) - 1).mean()) for axis in (0, 1)]
    return max(errors) if np.isfinite(errors).all() else math.inf


def fastest_pot(cost: Array, epsilon: float, wait: float) -> PeerRun | None:
    """POT's quickest method to reach the tolerance, each given about `wait` seconds."""
    import ot

    ones, best = np.ones(len(cost)), None
    for method in POT_METHODS:
        # POT stops on the Euclidean norm of the error, which is at least √n times its mean.
        stop = TOLERANCE * math.sqrt(len(cost))
        run = partial(ot.sinkhorn, ones, ones, cost, epsilon, method, stopThr=stop)
        with warnings.catch_warnings(action="ignore"):
            if method == "sinkhorn_log" and cost.size > 1e6:
                continue  # one iteration takes longer than our whole solve
            trial = timed(partial(run, numItermax=TRIAL_ITERATIONS), 2 if cost.size <= 1e6 else 1)[1]
            allowed = int(TRIAL_ITERATIONS * (best.seconds if best else wait) / trial)
            plan, seconds = timed(partial(run, numItermax=max(2 * allowed, 1)))
        if sum_error(plan) <= TOLERANCE and (best is None or seconds < best.seconds):
            best = PeerRun(seconds, sum_error(plan), method)
    return best


def _race(kind: str, n: int, epsilon: float, target: float) -> dict[str, Any]:
    cost = make_cost(kind, n)
    peer = fastest_pot(cost, epsilon, LONGEST_WAIT if n > 300 else 0.5)
    found, seconds = timed(lambda: sinkhorn(cost, epsilon, tolerance=peer.error if peer else TOLERANCE), 2)
    return {
        "Cost": kind,
        "n": f"{n:,}",
        "ε": f"{epsilon:g}",
        "Ours, ms": f"{1000 * seconds:,.1f}",
        "Our error": f"{sum_error(found.plan):.1e}",
        "POT, ms": f"{1000 * peer.seconds:,.1f} ({peer.method})" if peer else "none got there in time",
        "POT's error": f"{peer.error:.1e}" if peer else "",
        "Speed-up": f"{peer.seconds / seconds:.1f}×" if peer else "",
        "Target": f"≥ {target:g}×",
    }


_RACE = (
    f"ε is a share of the largest cost. POT's methods run to a mean marginal error of {TOLERANCE:g} or a "
    "little less, for a few seconds at most. Ours then runs to the error that the fastest of them reached."
)


def beside_pot() -> Table:
    return Table("Sinkhorn at n = 1,000", _RACE, [_race(kind, 1000, 1e-3, 5) for kind in KINDS])


def across_sizes() -> Table:
    rows = [_race(KINDS[0], n, epsilon, 1) for n in (100, 300, 1000, 3000) for epsilon in (1e-2, 1e-3, 1e-4)]
    return Table("Sinkhorn across sizes and ε", _RACE, rows)


def hypergradient_cost() -> Table:
    rows, cost = [], make_cost(KINDS[1], 1000)
    relaxed = partial(relaxed_sinkhorn, rho_rows=0.05, rho_columns=0.05)
    solvers: dict[str, Callable[..., Any]] = {"Exact": sinkhorn, "Relaxed": relaxed}
    for name, solver in solvers.items():
        for epsilon in (1e-2, 1e-3):
            for tolerance in (1e-3, 1e-6):
                transport, solving = timed(partial(solver, cost, epsilon, tolerance=tolerance), 2)
                seconds = timed(partial(hypergradient, cost, transport), 2)[1]
                rows.append(
                    {
                        "Marginals": name,
                        "ε": f"{epsilon:g}",
                        "Tolerance": f"{tolerance:g}",
                        "Cold solve, ms": f"{1000 * solving:.0f}",
                        "Hypergradient, ms": f"{1000 * seconds:.0f}",
                        "Ratio": f"{seconds / solving:.2f}",
                        "Target": "≤ 2",
                    }
                )
    return Table("One hypergradient at n = 1,000", "Normal points in 2-D; the plan is given.", rows)


def _solve(n: int) -> float:
    cost = make_cost(KINDS[0], n)
    return timed(lambda: sinkhorn(cost, 1e-3))[1]


def time_and_memory() -> Table:
    used = {n: footprint(_solve, n) for n in (300, 3000)}
    rows = [
        {"n": f"{n:,}", "Seconds": f"{run.value:.3f}", "Peak MB": f"{run.peak_megabytes:.0f}"}
        for n, run in used.items()
    ]
    return Table(
        "Sinkhorn: time and memory", "ε = 0.001 and the default tolerance, in a fresh process.", rows
    )


TABLES = (beside_pot, across_sizes, hypergradient_cost, time_and_memory)
