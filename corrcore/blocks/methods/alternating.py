"""The M3O paper's baseline: complete the matrix, reassign the rows, and repeat.

Equations 14 and 15 of Tang, Chang, Ye and Zha, "Low-rank Matrix Recovery with Unknown Correspondence" (2021).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from corrcore.blocks.confidence import assess
from corrcore.blocks.core.free_rows import matches_in_order, pairings, refusal
from corrcore.blocks.core.scaling import ScaledBlocks
from corrcore.blocks.problem import BlocksStep, ShuffledBlocks, side_by_side
from corrcore.lowrank.soft_impute import soft_impute
from corrcore.lowrank.thresholding import largest_singular_value
from corrcore.running.family import Method
from corrcore.running.options import RunOptions, option

# λ starts high and falls whenever no row moves, since a fit of high rank would excuse any matching.
FIRST_LAM = 0.55  # as a share of the largest singular value
LAM_DECAY = 0.8
COMPLETION_STEPS = 15  # between two assignments; each completion carries on from the last


@dataclass
class AlternatingOptions(RunOptions):
    lam: float = option(0.1, "how low the rank is held", symbol="λ", low=1e-3, high=10, log=True, live=True)
    start: str = option("random", "at random or from the order given", choices=("random", "given"))


def steps(problem: ShuffledBlocks, options: AlternatingOptions, rng: Generator) -> Iterator[BlocksStep]:
    data, pairs = ScaledBlocks(problem), pairings(problem)
    matches = matches_in_order(problem, rng if options.start == "random" else None)
    largest = largest_singular_value(np.nan_to_num(side_by_side(data.blocks, matches)))
    fit, lam = None, FIRST_LAM * largest / data.lam_unit
    while True:
        joined, lam = side_by_side(data.blocks, matches), max(options.lam, lam)
        # (14): the best matrix for this matching.
        fit, objective, settled = soft_impute(
            joined, lam * data.lam_unit, warm=fit, most_steps=COMPLETION_STEPS
        )
        # (15): the best matching for this matrix.
        previous, matches = matches, matches.copy()
        for place, pairing in enumerate(pairs, 1):
            cost = data.pairing_cost(place, fit.matrix)
            cheapest = pairing.cheapest(cost)
            old, new = (cost[rows >= 0, rows[rows >= 0]].sum() for rows in (matches[place], cheapest))
            if new < old - 1e-9:  # a tie, as between duplicate rows, is no reason to move
                matches[place] = cheapest
        moved = np.count_nonzero(matches != previous)
        yield data.step(
            fit,
            objective=2 * objective,
            values={"lam": lam, "rank": len(fit.values), "moved": moved},
            assigned=matches,
            converged=settled and not moved and lam == options.lam,
        )
        if not moved:
            lam *= LAM_DECAY


METHOD = Method(
    name="alternating",
    summary="Completes the matrix, reassigns the rows and repeats. It soon sticks near where it started.",
    options=AlternatingOptions,
    steps=steps,
    rule=r"M \gets \arg\min_M \|\mathcal{P}_\Omega([A, PB] - M)\|_F^2 + <<lam>>\, \|M\|_* \qquad "
    r"P \gets \arg\min_P \langle C(M), P \rangle",
    refusal=refusal("alternating"),
    finish=assess,
)
