"""Damped Newton steps on the dual, for where Sinkhorn's iteration crawls or has no closed form."""

import numpy as np

from corrcore.arrays import Array
from corrcore.transport.curvature import solve_curvature
from corrcore.transport.dual import LARGEST_EXPONENT, Dual
from corrcore.transport.slack import Slack

FIRST_REACH = 8.0  # the damping keeps a step to about this many ε, until longer ones prove safe
SMALLEST_SHARE = 1e-9
NOISE_FLOOR = 1e-8  # a slack magnifies rounding, so below this error a stall is final


def step_price(dual: Dual) -> int:
    """Roughly how many of Sinkhorn's iterations take as long as one Newton step."""
    return 20 + min(dual.cost.shape) // 8


def climb(
    dual: Dual, tolerance: float, steps: int, radii: tuple[float, float] | None = None
) -> tuple[Array, float]:
    """Take at most `steps` steps, and return the plan and the mean error of its sums.

    With `radii`, the row sums and the column sums may each move that far from the wanted ones.
    """
    dual.absorb()
    plan, reach, earlier = dual.plan(), FIRST_REACH, np.inf
    while True:
        row_gap, column_gap = dual.rows - plan.sum(axis=1), dual.columns - plan.sum(axis=0)
        slacks = slacks_of(*dual.potentials(), dual.epsilon, radii)
        if slacks:
            row_gap, column_gap = row_gap - slacks[0].shortfall, column_gap - slacks[1].shortfall
        gaps = np.abs(row_gap), np.abs(column_gap)
        error = float(max(gap.mean() for gap in gaps))
        stalled, earlier = slacks and earlier <= error < NOISE_FLOOR, error
        if error <= tolerance or stalled or steps <= 0 or dual.budget <= 0:
            return plan, error
        steps, dual.budget = steps - 1, dual.budget - step_price(dual)
        ridge = max(gap.max() for gap in gaps) / reach
        # With exact marginals Newton's method is the last resort, where iterative solvers crawl too.
        x, y = solve_curvature(plan, row_gap, column_gap, slacks, ridge, error / 100 if slacks else 0.0)
        found = _search_line(dual, plan, x, y, float(row_gap @ x + column_gap @ y), slacks)
        if found is None:
            return plan, error
        share, plan = found
        dual.move(share * x, share * y)
        if np.abs(dual.x).max() > LARGEST_EXPONENT:
            dual.absorb()
        reach = reach * 4 if share == 1 else max(reach * share, 1.0)


def slacks_of(
    row_potential: Array, column_potential: Array, epsilon: float, radii: tuple[float, float] | None
) -> tuple[Slack, Slack] | None:
    if radii is None:
        return None
    return Slack.at(row_potential / epsilon, radii[0]), Slack.at(column_potential / epsilon, radii[1])


def _search_line(
    dual: Dual, plan: Array, x: Array, y: Array, slope: float, slacks: tuple[Slack, Slack] | None
) -> tuple[float, Array] | None:
    """The longest share of the step, by halving, that raises the dual enough, and the plan there."""
    total, linear = plan.sum(), dual.rows @ x + dual.columns @ y
    rounding = 1e-14 * total * (1 + np.abs(x).max())
    share = 1.0
    while share > SMALLEST_SHARE:
        trial = dual.plan(share * x, share * y)
        gain = share * linear - (trial.sum() - total)
        if slacks:
            gain -= slacks[0].growth(share * x) + slacks[1].growth(share * y)
        if gain >= 0.1 * share * slope - rounding:
            return share, trial
        share /= 2
    return None
