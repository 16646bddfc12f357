"""What predicts the targets: a linear model, a sum of sines, or a function of the user's."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from corrcore.arrays import Array

MODEL_NAMES = ("linear", "sines")


@dataclass(frozen=True, eq=False)
class RegressionModel:
    """A differentiable model of your own, for `ShuffledRegression`.

    Parameters
    ----------
    predict : callable
        `predict(inputs, coef)` gives a value, or a row of values, for each row of `inputs`. A row is one
        pair: its known columns, then its features.
    start : array
        A first guess at `coef`.
    jacobian : callable, optional
        `jacobian(inputs, coef)` gives the derivatives, with the axes of `coef` last. Without it they come
        from central differences.
    additive : bool
        Whether the model is a function of the known columns plus one of the features, which spares trying
        every pair.

    Examples
    --------
    >>> import corrcore as cc
    >>> power = cc.RegressionModel(lambda inputs, coef: inputs[:, 0] ** coef[0], start=[1.0])
    >>> problem = cc.ShuffledRegression([2, 3, 4, 5], [25, 4, 16, 9], model=power)
    >>> cc.solve(problem, "alternating").coef.round(2).tolist()
    [2.0]
    """

    predict: Callable[[Array, Array], Array]
    start: Any
    jacobian: Callable[[Array, Array], Array] | None = None
    additive: bool = False

    def derivatives(self, inputs: Array, coef: Array) -> Array:
        """Pairs × target columns × coefficients."""
        if self.jacobian is not None:
            return np.reshape(self.jacobian(inputs, coef), (len(inputs), -1, coef.size))
        slopes = []
        for place, value in enumerate(coef.flat):
            nudge = np.zeros(coef.shape)
            nudge.flat[place] = size = 1e-6 * max(abs(value), 1e-2)
            rise = np.subtract(self.predict(inputs, coef + nudge), self.predict(inputs, coef - nudge))
            slopes.append(rise.reshape(len(inputs), -1) / (2 * size))
        return np.stack(slopes, axis=2)


def named_model(name: str, shape: tuple[int, ...]) -> RegressionModel:
    """A built-in model with one coefficient for each input, and for each target column if 2-D."""
    predict, jacobian = (np.matmul, _linear_slopes) if name == "linear" else (_sines, _sine_slopes)
    return RegressionModel(predict, np.zeros(shape), jacobian, additive=True)


def _linear_slopes(inputs: Array, coef: Array) -> Array:
    return _column_by_column(inputs[:, :, None], coef)


def _sines(inputs: Array, coef: Array) -> Array:
    return np.sin(inputs[:, :, None] * coef.reshape(len(coef), -1)).sum(axis=1)


def _sine_slopes(inputs: Array, coef: Array) -> Array:
    spread = inputs[:, :, None]
    return _column_by_column(spread * np.cos(spread * coef.reshape(len(coef), -1)), coef)


def _column_by_column(slopes: Array, coef: Array) -> Array:
    """The Jacobian when each target column depends on its own coefficients alone."""
    return slopes[:, None] * np.eye(coef.size // len(coef))[:, None]
