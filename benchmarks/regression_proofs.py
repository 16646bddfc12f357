"""CCV-Min: its proof, its search and its raw speed."""

import time
from concurrent.futures import ThreadPoolExecutor
from itertools import permutations

import numpy as np

import corrcore as cc
from benchmarks.harness import Table, timed
from corrcore.regression.core.design import Design
from corrcore.regression.experiments.ccv_min import TABLE_I
from corrcore.regression.methods.ccv_min import sphere_of
from corrcore.regression.methods.ccv_min.proof import Proof
from corrcore.running.family import Case

SEEDS = range(1000, 1010)


def _case(unknowns: int, seed: int) -> Case:
    return cc.example("regression", "linear", unknowns=unknowns, data_seed=seed)


def brute_force() -> Table:
    rows = []
    for tied in (False, True):
        equal = sound = 0
        for seed in range(1000, 1050):
            rng = np.random.default_rng(seed)
            features = rng.standard_normal((rng.integers(5, 9), rng.integers(1, 5)))
            targets = 2 * rng.standard_normal(len(features))
            if tied:
                features, targets = features.round(), targets.round()
            orders = np.array(list(permutations(targets))).T
            misses = orders - features @ np.linalg.lstsq(features, orders)[0]
            optimum = np.sum(misses**2, axis=0).min() / (targets @ targets)
            steps = list(cc.iterate(cc.ShuffledRegression(features, targets), "ccv-min"))
            equal += steps[-1].converged and abs(steps[-1].objective - optimum) <= 1e-5
            sound += all(step.objective - (step.gap or 0) <= optimum + 1e-12 for step in steps)
        counts = {"Equal to 1e-5": f"{equal} of 50", "Bound never excludes the optimum": f"{sound} of 50"}
        rows.append({"Data": "Tied" if tied else "Random", **counts})
    return Table("CCV-Min: beside brute force", "5 to 8 rows and 1 to 4 unknowns.", rows)


def proof_of_eight() -> Table:
    result = cc.solve(_case(8, SEEDS[0]).problem, "ccv-min", time_limit=TABLE_I[8])
    row = {"Status": result.status, "Cells": f"{result.step.values['cells']:,.0f}"}
    return Table(
        "CCV-Min: a proof with 8 unknowns",
        "One instance of Table I, on all cores.",
        [row | {"Seconds": f"{result.seconds:.0f}", "The paper, on its laptop": f"{TABLE_I[8]:,.0f}"}],
    )


def _seconds_to_recover(case: Case) -> float | None:
    true_residual = cc.oracle(*case).objective
    for step in cc.iterate(case.problem, "ccv-min", time_limit=10):
        close = np.linalg.norm(step.coef - case.truth.coef) <= 0.01 * np.linalg.norm(case.truth.coef)
        if close and step.objective <= true_residual and step.seconds <= 10:
            return float(step.seconds)
    return None


def search() -> Table:
    rows = []
    for unknowns in range(8, 13):
        times = [seconds for seed in SEEDS if (seconds := _seconds_to_recover(_case(unknowns, seed)))]
        rows.append(
            {
                "Unknowns": unknowns,
                "Within 1% in 10 s": f"{len(times)} of 10",
                "Median seconds of those": f"{np.median(times):.2f}" if times else "",
            }
        )
    return Table(
        "CCV-Min: recovery beyond the proof",
        "100 fully shuffled rows at 40 dB; the paper gives up at 9 unknowns. To save time, a run ends "
        "once its coefficients are within 1% and its residual is no larger than the true matching's.",
        rows,
    )


def _cells_per_second(design: Design, residual: float, threads: int) -> float:
    proof, started = Proof(sphere_of(design), residual), time.perf_counter()
    with ThreadPoolExecutor(threads) as pool:
        while proof.open_cells and proof.bounded < 6_000_000:
            proof.advance(1 - residual + 1e-5, pool.map if threads > 1 else map)
    return proof.bounded / (time.perf_counter() - started)


def cell_rate() -> Table:
    case = _case(8, SEEDS[0])
    residual = cc.solve(case.problem, "ccv-min", max_iterations=4).objective
    one, two = (
        max(_cells_per_second(Design(case.problem), residual, count) for _ in range(2)) for count in (1, 2)
    )
    numbers = np.random.default_rng(0).standard_normal((32_768, 100), np.float32)
    bare = len(numbers) / min(timed(numbers.copy().sort)[1] for _ in range(20))
    rows = [
        {"Work": "Bare float32 sort", "Millions a second": f"{bare / 1e6:.2f}", "Ratio": ""},
        {"Work": "Cells, one core", "Millions a second": f"{one / 1e6:.2f}"}
        | {"Ratio": f"{one / bare:.0%} of the sort"},
        {"Work": "Cells, two cores", "Millions a second": f"{two / 1e6:.2f}"}
        | {"Ratio": f"{two / one:.2f}× one core"},
    ]
    return Table(
        "CCV-Min: cells bounded per second",
        "The first 6 million cells of a proof with 100 rows and 8 unknowns, bookkeeping included, "
        "beside sorting rows of 100 numbers in place.",
        rows,
    )


TABLES = (brute_force, proof_of_eight, search, cell_rate)
