"""ROBOT: descent through a soft matching.

Xie, Mao, Zuo, Xu, Ye, Zhao and Zha, "A Hypergradient Approach to Robust Regression without Correspondence"
(2021). The numbers in the comments are those of its equations.
"""

import dataclasses
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.regression import linear
from corrcore.regression.confidence import add_confidence
from corrcore.regression.core.design import Design, every_pair
from corrcore.regression.core.matching import best_partners, given_partners
from corrcore.regression.core.starts import StartOptions, extended, first_fit
from corrcore.regression.problem import RegressionStep, ShuffledRegression
from corrcore.running.family import Method
from corrcore.running.options import iteration_limit, option
from corrcore.transport.hypergradient import hypergradient
from corrcore.transport.sinkhorn import Transport, sinkhorn

MOST_GATES = 16  # in one batch
MOST_SLOPES = 1_000_000  # entries of a Jacobian held at once
INNER_TOLERANCE, INNER_ITERATIONS = 1e-3, 3_000


@dataclass
class RobotOptions(StartOptions):
    epsilon: float = option(
        1e-3, "how soft the matching is", symbol="ε", low=1e-5, high=1, log=True, live=True
    )
    rate: float = option(1.0, "how long the step is", symbol="η", low=1e-5, high=10, log=True, live=True)
    batch_size: int = option(200, "rows matched in one step", low=2, high=1_000, log=True, advanced=True)
    tolerance: float = option(1e-3, "the movement that ends it", low=1e-8, high=0.1, log=True, advanced=True)
    max_iterations: int = iteration_limit(1_000)
    plain: bool = option(False, "take the paper's fixed steps along the raw gradient", advanced=True)


def steps(problem: ShuffledRegression, options: RobotOptions, rng: Generator) -> Iterator[RegressionStep]:
    def soft_matching(cost: Array) -> Transport:
        return sinkhorn(cost, options.epsilon, tolerance=INNER_TOLERANCE, max_iterations=INNER_ITERATIONS)

    return descend(Design(problem), options, soft_matching, rng)


def descend(
    design: Design, options: RobotOptions, soft_matching: Callable[[Array], Transport], rng: Generator
) -> Iterator[RegressionStep]:
    """Mini-batch descent on F(w) = ⟨C(w), S(w)⟩ (6), differentiating through the soft matching S."""
    w = yield from first_fit(design, options, rng)
    given, path, settings = given_partners(design), w[None], None
    moves: deque[float] = deque(maxlen=5)
    while True:
        if settings != (current := _live_values(options)):
            settings, pace, previous = current, 1.0, np.zeros_like(w)
            moves.clear()
        value, gradient = smoothed_cost(
            design, w, _batch(design, given, options.batch_size, rng), soft_matching
        )
        if options.plain:  # F is a sum over the batch, not a mean
            direction = gradient * min(options.batch_size, len(design.rows))
        else:
            if len(path) == 1 or not design.linear:
                whitening = _whitening(design, w, given)
            direction = whitening @ (whitening.T @ gradient) / 2
            # The step shortens whenever the descent turns back, which also averages out the batches' noise.
            turn = gradient @ previous
            pace = min(pace * 1.1, 4) if turn > 0 else pace * 0.6 if turn < 0 else pace
        moved = _bounded_move(design, w, options.rate * pace * direction, value)
        moves.append(design.distance(w, moved))
        w, previous, path = moved, direction, extended(path, moved)
        yield design.step(
            w,
            best_partners(design, w, quick=True),
            values={
                "transport_cost": value * len(design.rows) / design.total,
                "epsilon": options.epsilon,
                "step_size": options.rate * pace,
            },
            path=path,
            converged=len(moves) == moves.maxlen and sum(moves) < options.tolerance * min(options.rate, 1),
        )


def smoothed_cost(
    design: Design, w: Array, batch: list[tuple[Array, Array]], soft_matching: Callable[[Array], Transport]
) -> tuple[float, Array]:
    """F for each row of a batch of (rows, columns) from separate gates, and its gradient in w."""
    cost_of, total, gradient = design.cost_table(w), 0.0, np.zeros(len(w))
    for rows, columns in batch:
        cost = cost_of(rows, columns) / design.largest_cost
        if not np.isfinite(cost).all():
            raise FloatingPointError("the model's predictions are no longer finite")
        matching = soft_matching(cost)  # (11), or (13) with relaxed marginals
        value, weights = hypergradient(cost, matching)  # the bracket of (10)
        total += value * design.largest_cost
        gradient += _pull_back(design, w, rows, columns, weights)  # the sum of (10)
    count = sum(len(rows) for rows, _ in batch)
    return total / count, gradient / count


def _pull_back(design: Design, w: Array, rows: Array, columns: Array, weights: Array) -> Array:
    """Σ weights[i, j] ∇C[i, j], which an additive model gets without visiting each pair."""

    def slope(pulls: Array, inputs: Array) -> Array:
        return 2 * np.tensordot(pulls, design.jacobian(w, inputs), 2)

    if design.additive:
        left, right = design.sides(w)
        left, right = left[rows] - left.mean(axis=0), right[columns] - left.mean(axis=0)
        on_rows = weights @ right - weights.sum(axis=1)[:, None] * left
        on_columns = weights.sum(axis=0)[:, None] * right - weights.T @ left
        row_inputs, column_inputs = design.side_inputs(rows, columns)
        return slope(np.vstack([on_rows, -on_rows.sum(axis=0)]), row_inputs) + slope(
            on_columns, column_inputs
        )
    gradient, pairs = np.zeros(len(w)), every_pair(rows, columns)
    for part in np.array_split(
        np.arange(weights.size), 1 + weights.size * len(w) * design.outputs // MOST_SLOPES
    ):
        inputs = design.inputs(pairs[0][part], pairs[1][part])
        errors = design.predict(w, inputs) - design.targets[pairs[0][part]]
        gradient += slope(weights.ravel()[part, None] * errors, inputs)
    return gradient


def _batch(design: Design, given: Array, size: int, rng: Generator) -> list[tuple[Array, Array]]:
    """The same share of each of a few gates. Rows bring their given partners, which may be the true ones."""
    gates = [design.gates[place] for place in rng.permutation(len(design.gates))[:MOST_GATES]]
    share = size / sum(max(len(rows), len(columns)) for rows, columns in gates)
    if share >= 1:
        return gates

    def some(rows: Array) -> Array:
        return rng.permutation(rows)[: int(np.ceil(share * len(rows)))]

    batch = []
    for rows, columns in gates:
        paired, unpaired = some(rows[given[rows] >= 0]), some(rows[given[rows] < 0])
        spare = some(np.setdiff1d(columns, given[rows], assume_unique=True))
        batch.append((np.append(paired, unpaired), np.append(given[paired], spare)))
    return batch


def _whitening(design: Design, w: Array, given: Array) -> Array:
    """Coordinates in which a unit step moves the predictions by 1, so that η is free of the data's units."""
    inputs = design.pairs(given)[0]
    inputs = inputs[:: 1 + len(inputs) // max(2 * len(w), MOST_SLOPES // (len(w) * design.outputs))]
    return linear.whiten(design.jacobian(w, inputs).reshape(-1, len(w)))[1] * np.sqrt(len(inputs))


def _bounded_move(design: Design, w: Array, move: Array, cost: float) -> Array:
    """No step moves the predictions much farther than the targets spread, or than they now miss."""
    farthest = max(1, (cost / design.spread) ** 0.5)
    for size in 0.5 ** np.arange(40):
        with np.errstate(all="ignore"):
            if design.distance(w, w - size * move) <= farthest:
                return w - size * move
    raise FloatingPointError("the gradient is no longer finite")


def _live_values(options: RobotOptions) -> list[float]:
    return [getattr(options, name) for name, declared in options.declared().items() if declared.live]


def finish(problem: ShuffledRegression, step: RegressionStep, rng: Generator) -> RegressionStep:
    """The steps carry a quick matching, and the answer gets the exact one."""
    design = Design(problem)
    w = design.read(step)[0]
    exact = design.step(w, best_partners(design, w))
    return add_confidence(
        problem, dataclasses.replace(step, matches=exact.matches, objective=exact.objective), rng
    )


DEPARTURE = "Its steps are rescaled and adapt their length, so that one η serves data in any units."
PUBLISHED = {"plain": True, "rate": 1e-4, "epsilon": 1e-4, "batch_size": 500, "max_iterations": 2_000}  # F.1

METHOD = Method(
    name="robot",
    summary="Descends a smoothed objective, allowing for how the soft matching itself responds to the fit.",
    options=RobotOptions,
    steps=steps,
    rule=r"S = \mathrm{Sinkhorn}\big(C(w),\ \varepsilon{=}<<epsilon>>\big) \qquad w \gets w - <<step_size>> "
    r"\sum_{ij} \frac{S_{ij}}{\varepsilon}\,(\varepsilon - C_{ij} + a_i + b_j)\,\nabla C_{ij}",
    departure=DEPARTURE,
    published=PUBLISHED,
    finish=finish,
)
