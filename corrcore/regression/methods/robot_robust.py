"""ROBOT-robust: rows may take more or less than their share of the matching, so outliers drop out.

Section 3 of the ROBOT paper. It is robot.py with the relaxed matching (13), which Algorithm 1 solves.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.regression.core.design import Design
from corrcore.regression.methods import robot
from corrcore.regression.problem import RegressionStep, ShuffledRegression
from corrcore.running.family import Method
from corrcore.running.options import option
from corrcore.transport.relaxed import relaxed_sinkhorn
from corrcore.transport.sinkhorn import Transport


@dataclass
class RobotRobustOptions(robot.RobotOptions):
    rho1: float = option(0.1, "about the share of targets to let go", symbol="ρ₁", low=0, high=2, live=True)
    rho2: float = option(0.1, "the same for rows of features", symbol="ρ₂", low=0, high=2, live=True)


def steps(
    problem: ShuffledRegression, options: RobotRobustOptions, rng: Generator
) -> Iterator[RegressionStep]:
    def soft_matching(cost: Array) -> Transport:
        return relaxed_sinkhorn(
            cost,
            options.epsilon,
            rho_rows=options.rho1,
            rho_columns=options.rho2,
            tolerance=robot.INNER_TOLERANCE,
        )

    return robot.descend(Design(problem), options, soft_matching, rng)


METHOD = Method(
    name="robot-robust",
    summary="ROBOT with relaxed marginals, for outliers and for tables of unequal length.",
    options=RobotRobustOptions,
    steps=steps,
    rule=r"S = \arg\min \langle C(w), S\rangle + <<epsilon>>\,H(S),"
    r"\quad \overline{(S\mathbf 1 - 1)^2} \le <<rho1>>,"
    r"\quad \overline{(S^\top\mathbf 1 - 1)^2} \le <<rho2>> \qquad w \gets w - <<step_size>>\,\nabla F",
    departure=robot.DEPARTURE,
    published=robot.PUBLISHED | {"batch_size": 100, "max_iterations": 80},  # F.2
    finish=robot.finish,
)
