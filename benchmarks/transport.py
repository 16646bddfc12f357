"""Sinkhorn beside POT, and the hypergradient beside Sinkhorn."""

import math
import time
import warnings
from collections.abc import Callable
from functools import partial
from itertools import product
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
EPSILON_SCALING = "sinkhorn_epsilon_scaling"
POT_METHODS = ("sinkhorn", "sinkhorn_stabilized", "sinkhorn_log", EPSILON_SCALING)
LONGEST_WAIT, TRIAL_ITERATIONS, REPEATS = 3.0, 11, 3


class PeerRun(NamedTuple):
    run: Callable[[], Array]
    seconds: float
    error: float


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


def _clocked(work: Callable[[], Any]) -> tuple[Any, float]:
    started = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        return work(), time.process_time() - started


def pot_runs(cost: Array, epsilon: float, wait: float) -> dict[str, PeerRun]:
    """One run of each of POT's methods, for about `wait` seconds at most. Keeps those that got there."""
    import ot

    ones, runs = np.ones(len(cost)), dict[str, PeerRun]()
    # POT stops on the Euclidean norm of the error, which is at least √n times its mean.
    stop = TOLERANCE * math.sqrt(len(cost))
    for method in POT_METHODS:
        if method == "sinkhorn_log" and cost.size > 1e6:
            continue  # one iteration takes longer than our whole solve
        run = partial(ot.sinkhorn, ones, ones, cost, epsilon, method, stopThr=stop)
        if method in ("sinkhorn_stabilized", EPSILON_SCALING):
            run = partial(
                run, tau=1e30
            )  # at its default, 1,000 rows make it rebuild the kernel at every step
        if method == EPSILON_SCALING:  # from the largest cost, not from 10,000, and with its fewest stages
            run = partial(run, epsilon0=1.0, numItermax=35, numInnerItermax=1000)
        else:
            trial = min(_clocked(partial(run, numItermax=TRIAL_ITERATIONS))[1] for _ in range(2))
            best = min((each.seconds for each in runs.values()), default=wait)
            run = partial(run, numItermax=max(1, int(2 * TRIAL_ITERATIONS * best / trial)))
        plan, seconds = _clocked(run)
        if sum_error(plan) <= TOLERANCE:
            runs[method] = PeerRun(run, seconds, sum_error(plan))
    return runs


def _race(kind: str, n: int, epsilon: float) -> dict[str, Any]:
    cost = make_cost(kind, n)
    runs = pot_runs(cost, epsilon, LONGEST_WAIT if n > 300 else 0.5)
    method = min(runs, key=lambda name: runs[name].seconds, default=None)
    ours = partial(sinkhorn, cost, epsilon, tolerance=runs[method].error if method else TOLERANCE)
    found = ours()
    entrants: list[Callable[[], Any]] = [ours, *([runs[method].run] if method else [])]
    seconds, *peer = np.min([[_clocked(each)[1] for each in entrants] for _ in range(REPEATS)], axis=0)
    scaling = runs.get(EPSILON_SCALING)
    return {
        "Cost": kind,
        "n": f"{n:,}",
        "ε": f"{epsilon:g}",
        "Ours, ms": f"{1000 * seconds:,.1f}",
        "Our error": f"{sum_error(found.plan):.1e}",
        "POT, ms": f"{1000 * peer[0]:,.1f} ({method})" if method else "none got there",
        "POT's error": f"{runs[method].error:.1e}" if method else "",
        "Speed-up": f"{peer[0] / seconds:.1f}×" if method else "",
        "POT's ε-scaling, first run, ms": f"{1000 * scaling.seconds:,.0f}"
        if scaling
        else "did not get there",
    }


_RACE = (
    "ε is a share of the largest cost. POT's plain, stabilised, log-domain and ε-scaling methods each run "
    f"once to a mean marginal error of {TOLERANCE:g} or a little less, the first three for a few seconds at "
    "most. Ours runs once to the error that the fastest of them reached. Those two are then timed "
    f"{REPEATS} times each, in turn, and the shortest processor time counts. The stabilised and "
    "ε-scaling methods get tau=1e30, and ε-scaling starts from the largest cost: both favour POT."
)


def beside_pot() -> Table:
    return Table("Sinkhorn at n = 1,000", _RACE, [_race(kind, 1000, 1e-3) for kind in KINDS])


def across_sizes() -> Table:
    cases = [*product((100, 300, 1000), (1e-2, 1e-3, 1e-4)), (3000, 1e-2)]
    return Table(
        "Sinkhorn across sizes and ε", "As in the table above.", [_race(KINDS[0], *case) for case in cases]
    )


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
