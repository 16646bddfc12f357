"""The problem as solvers work on it: complete arrays, one flat vector of parameters, and pairs of rows."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from corrcore.arrays import Array
from corrcore.regression import linear
from corrcore.regression.problem import RegressionStep, ShuffledRegression
from corrcore.regression.tables import filled

GAUSS_NEWTON_ROUNDS = 30


class Design:
    """Rows count the observed targets only; `partners[row]` is a row of features, or -1.

    The parameters `w` are the coefficients, flattened, and then the intercepts if there are any.
    """

    def __init__(self, problem: ShuffledRegression) -> None:
        self.problem, self.model = problem, problem.function
        given = problem.targets.reshape(len(problem.targets), -1)
        self.observed = np.flatnonzero(~np.isnan(given).all(axis=1))
        self.targets, self.features = filled(given)[self.observed], filled(problem.features)
        self.known = (given[:, :0] if problem.known is None else filled(problem.known))[self.observed]
        self.rows, self.outputs = np.arange(len(self.targets)), given.shape[1]
        self.target_gates, self.feature_gates = problem.target_gates[self.observed], problem.feature_gates
        beside = np.minimum(self.observed, len(self.features) - 1)
        in_line = (beside == self.observed) & (self.feature_gates[beside] == self.target_gates)
        self.home = np.where(in_line, beside, -1)  # each row's partner if nothing was shuffled
        self.linear = problem.model == "linear"
        self.additive = self.model.additive or problem.known is None
        self.sortable = self.additive and self.outputs == 1
        self.balanced = np.array_equal(np.sort(self.target_gates), np.sort(self.feature_gates))
        self._shape = np.shape(self.model.start)
        self.start = self.pack(np.asarray(self.model.start, float), self.targets.mean(axis=0))
        varying, total = np.sum(linear.centred(self.targets) ** 2), np.sum(self.targets**2) or 1.0
        self.spread = float(varying or total) / len(self.rows)  # the targets' variance, never 0
        self.total = float(varying or total) if problem.intercept else float(total)

    @cached_property
    def largest_cost(self) -> float:
        """About the largest squared residual that a good fit can give a pair. ROBOT's ε is relative to it."""
        return float(np.sum(np.ptp(self.targets, axis=0) ** 2)) or self.spread

    @cached_property
    def gates(self) -> list[tuple[Array, Array]]:
        """The rows of targets and of features in each gate that has both."""
        count = max(self.target_gates.max(), self.feature_gates.max()) + 1
        sides = [
            np.split(np.argsort(gates, kind="stable"), np.bincount(gates, minlength=count).cumsum()[:-1])
            for gates in (self.target_gates, self.feature_gates)
        ]
        return [(rows, columns) for rows, columns in zip(*sides, strict=True) if len(rows) and len(columns)]

    def pack(self, coef: Array, offsets: Array) -> Array:
        return np.append(coef, offsets) if self.problem.intercept else coef.ravel()

    def unpack(self, w: Array) -> tuple[Array, Array]:
        if self.problem.intercept:
            return w[: -self.outputs].reshape(self._shape), w[-self.outputs :]
        return w.reshape(self._shape), np.zeros(self.outputs)

    def inputs(self, rows: Array, columns: Array) -> Array:
        """What the model sees of the pairs (rows[k], columns[k])."""
        features = self.features.take(columns, axis=0)
        return np.hstack([self.known[rows], features]) if self.known.size else features

    def predict(self, w: Array, inputs: Array) -> Array:
        coef, offsets = self.unpack(w)
        return np.reshape(self.model.predict(inputs, coef), (len(inputs), self.outputs)) + offsets

    def jacobian(self, w: Array, inputs: Array) -> Array:
        """Pairs × target columns × parameters."""
        slopes = self.model.derivatives(inputs, self.unpack(w)[0])
        if not self.problem.intercept:
            return slopes
        return np.dstack([slopes, np.tile(np.eye(self.outputs), (len(inputs), 1, 1))])

    def pairs(self, partners: Array) -> tuple[Array, Array]:
        """The inputs and the targets of the rows that have a partner."""
        rows = np.flatnonzero(partners >= 0)
        return self.inputs(rows, partners[rows]), self.targets[rows]

    def residual(self, w: Array, partners: Array) -> float:
        """The objective: the squared residual as a share of the targets' sum of squares."""
        inputs, targets = self.pairs(partners)
        return float(np.sum((targets - self.predict(w, inputs)) ** 2) / self.total)

    def distance(self, w: Array, other: Array) -> float:
        """How far apart two fits' predictions are, in the targets' standard deviations."""
        apart = self.predict(w, self.probes) - self.predict(other, self.probes)
        return float(np.sqrt(np.sum(apart**2) / len(apart) / self.spread))

    @cached_property
    def probes(self) -> Array:
        """Typical inputs, spread over both tables."""
        places = np.linspace(0, 1, max(300, 2 * len(self.start)), endpoint=False)
        return self.inputs((places * len(self.rows)).astype(int), (places * len(self.features)).astype(int))

    def fit(self, inputs: Array, targets: Array, start: Array, weights: Array | None = None) -> Array:
        """Weighted least squares: exact for a linear model, and otherwise by Gauss-Newton from `start`."""
        root = np.ones((len(inputs), 1)) if weights is None else np.sqrt(weights)[:, None]
        if not self.linear:
            return self._gauss_newton(inputs, targets, start, root)
        if not self.problem.intercept:
            return linear.solve(root * inputs, root * targets).ravel()
        coef = linear.solve(root * linear.centred(inputs, weights), root * linear.centred(targets, weights))
        return self.pack(coef, np.average(targets - inputs @ coef, axis=0, weights=weights))

    def _gauss_newton(self, inputs: Array, targets: Array, w: Array, root: Array) -> Array:
        errors = root * (targets - self.predict(w, inputs))
        for _ in range(GAUSS_NEWTON_ROUNDS):
            slopes = (root[:, None] * self.jacobian(w, inputs)).reshape(-1, len(w))
            move, before = linear.solve(slopes, errors.reshape(-1, 1))[:, 0], np.sum(errors**2)
            for size in 0.25 ** np.arange(8):
                with np.errstate(all="ignore"):  # a step that overflows is simply too long
                    errors = root * (targets - self.predict(w + size * move, inputs))
                    after = np.sum(errors**2)
                if after < before:
                    w = w + size * move
                    break
            if not after < (1 - 1e-4) * before:
                break
        return w

    def side_inputs(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Known rows with average features, and rows of features with average known columns."""
        typical = np.append(self.known.mean(axis=0), self.features.mean(axis=0))
        left, right = np.tile(typical, (len(rows) + 1, 1)), np.tile(typical, (len(columns), 1))
        width = self.known.shape[1]
        left[:-1, :width], right[:, width:] = self.known[rows], self.features[columns]
        return left, right  # the last row on the left is wholly average

    def sides(self, w: Array) -> tuple[Array, Array]:
        """`left` and `right` such that, in an additive model, pair (i, j) has residual left[i] − right[j]."""
        if not self.known.size:
            return self.targets, self.predict(w, self.features)
        left, right = (self.predict(w, inputs) for inputs in self._all_side_inputs)
        return self.targets - (left[:-1] - left[-1]), right

    @cached_property
    def _all_side_inputs(self) -> tuple[Array, Array]:
        return self.side_inputs(self.rows, np.arange(len(self.features)))

    def pair_cost(self, w: Array) -> Callable[[Array, Array], Array]:
        """A function that gives the squared residuals of the pairs (rows[k], columns[k])."""
        left, right = self.sides(w)

        def cost(rows: Array, columns: Array) -> Array:
            if self.additive:
                errors = left[rows] - right[columns]
            else:
                errors = self.targets[rows] - self.predict(w, self.inputs(rows, columns))
            return np.einsum("ij,ij->i", errors, errors)

        return cost

    def cost_table(self, w: Array) -> Callable[[Array, Array], Array]:
        """A function that gives the squared residual of each of `rows` with each of `columns`."""
        if self.additive:
            left, right = self.sides(w)
            return lambda rows, columns: cdist(left[rows], right[columns], "sqeuclidean")
        cost = self.pair_cost(w)
        return lambda rows, columns: cost(*every_pair(rows, columns)).reshape(len(rows), len(columns))

    def step(self, w: Array, partners: Array, **details: Any) -> RegressionStep:
        coef, offsets = self.unpack(w)
        return RegressionStep(
            objective=self.residual(w, partners),
            coef=coef,
            offsets=offsets,
            matches=self.for_every_target(partners, -1),
            **details,
        )

    def read(self, step: RegressionStep) -> tuple[Array, Array]:
        """The parameters and the partners that a step holds."""
        return self.pack(step.coef, step.offsets), step.matches[self.observed]

    def for_every_target(self, values: Array, missing: float) -> Array:
        spread = np.full(len(self.problem.targets), missing, values.dtype)
        spread[self.observed] = values
        return spread


def every_pair(rows: Array, columns: Array) -> tuple[Array, Array]:
    return np.repeat(rows, len(columns)), np.tile(columns, len(rows))
