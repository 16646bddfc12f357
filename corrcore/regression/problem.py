"""The problem, its true answer, and what its methods yield and return."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from corrcore.arrays import Array, checked_array, labels_of
from corrcore.errors import InputError
from corrcore.regression.models import MODEL_NAMES, RegressionModel, named_model
from corrcore.running.results import Result, Snapshot
from corrcore.running.steps import Problem, Step

MOST_COEFFICIENTS = 2_000


class ShuffledRegression(Problem):
    """Targets, and the rows of features that explain them, in unknown order.

    `known` columns line up with `targets`. `groups[i]` is the gate of row `i` in both tables, and
    matches stay inside a gate; `feature_groups` gives the features' gates where they lie otherwise.
    `model` is "linear", "sines" (Σ sin(input · coefficient)) or a `RegressionModel`.
    """

    family_name = "regression"

    def __init__(
        self,
        features: Any,
        targets: Any,
        *,
        known: Any = None,
        groups: Any = None,
        intercept: bool = False,
        model: str | RegressionModel = "linear",
        feature_groups: Any = None,
    ) -> None:
        self.features = _columns(features, "features")
        self.targets = checked_array(targets, "targets", dimensions=(1, 2))
        self.known = None if known is None else _columns(known, "known")
        if self.known is not None and len(self.known) != len(self.targets):
            raise InputError(
                f"known has {len(self.known):,} rows and targets {len(self.targets):,}: they must line up."
            )
        if not isinstance(intercept, bool | np.bool_):
            raise InputError(f"intercept must be True or False, not {intercept!r}.")
        self.intercept, self.model = bool(intercept), model
        self.feature_labels, self.target_labels = labels_of(features)[0], labels_of(targets)[0]
        self.feature_names = _names(features, self.features, "feature")
        self.target_names = _names(targets, self.targets, "target")
        self.known_names = [] if self.known is None else _names(known, self.known, "known")
        self.groups, self.feature_groups = self._checked_groups(groups, feature_groups)
        self.target_gates, self.feature_gates = self._gate_numbers()
        self.warnings = self._gaps()
        self.function = self._checked_model()

    def arguments(self) -> dict[str, Any]:
        targets = pd.DataFrame(self.targets, self.target_labels, self.target_names)
        return {
            "features": pd.DataFrame(self.features, self.feature_labels, self.feature_names),
            "targets": targets.iloc[:, 0] if self.targets.ndim == 1 else targets,
            "known": None if self.known is None else pd.DataFrame(self.known, columns=self.known_names),
            "groups": self.groups,
            "intercept": self.intercept,
            "model": self.model,
            "feature_groups": self.feature_groups,
        }

    def describe(self) -> str:
        parts = [f"{len(self.targets):,} targets", "{:,}×{:,} shuffled features".format(*self.features.shape)]
        if self.known is not None:
            parts.append(f"{len(self.known_names)} known")
        if self.groups is not None:
            parts.append(f"{self.target_gates.max() + 1:,} gates")
        return ", ".join(parts)

    def _checked_groups(self, groups: Any, feature_groups: Any) -> tuple[pd.Series | None, pd.Series | None]:
        if groups is None:
            if feature_groups is not None:
                raise InputError("feature_groups needs groups too, for the gates of the targets.")
            return None, None
        of_targets = _gate_labels(groups, "groups", len(self.targets), "targets")
        if feature_groups is not None:
            return of_targets, _gate_labels(feature_groups, "feature_groups", len(self.features), "features")
        if len(self.features) != len(self.targets):
            raise InputError("features and targets differ in length, so groups needs feature_groups too.")
        return of_targets, None

    def _gate_numbers(self) -> tuple[Array, Array]:
        if self.groups is None:
            return np.zeros(len(self.targets), int), np.zeros(len(self.features), int)
        of_features = self.groups if self.feature_groups is None else self.feature_groups
        numbers = pd.factorize(pd.concat([self.groups, of_features]))[0]
        return numbers[: len(self.targets)], numbers[len(self.targets) :]

    def _gaps(self) -> tuple[str, ...]:
        tables = {
            "features": (self.features, self.feature_labels, self.feature_names),
            "targets": (self.targets, self.target_labels, self.target_names),
            "known": (self.known, self.target_labels, self.known_names),
        }
        warnings = []
        for name, (values, rows, columns) in tables.items():
            if values is None or not np.isnan(values).any():
                continue
            missing = pd.DataFrame(np.isnan(values), rows, columns)
            if name != "known" and missing.all(axis=None):
                raise InputError(f"{name} has no observed value.")
            empty_rows, empty_columns = missing.all(axis=1), missing.all(axis=0)
            if empty_columns.any():
                warnings.append(f"Column {_listed(empty_columns)} of {name} is empty, so it is ignored.")
            if empty_rows.any() and name != "known":
                fate = "it is left unmatched" if name == "targets" else "its match is a guess"
                warnings.append(f"Row {_listed(empty_rows)} of {name} has no observed value, so {fate}.")
                missing = missing[~empty_rows.to_numpy()]
            if count := int(missing.to_numpy()[:, ~empty_columns.to_numpy()].sum()):
                warnings.append(f"Missing values in {name} ({count:,}) are taken as their column's mean.")
        observed = ~np.isnan(self.targets).reshape(len(self.targets), -1).all(axis=1)
        if not np.isin(self.target_gates[observed], self.feature_gates).any():
            raise InputError("No gate holds both a target and a row of features.")
        return tuple(warnings)

    def _checked_model(self) -> RegressionModel:
        width = len(self.known_names) + len(self.feature_names)
        if isinstance(self.model, str) and self.model in MODEL_NAMES:
            if (count := width * len(self.target_names)) > MOST_COEFFICIENTS:
                raise InputError(
                    f"This model has {count:,} coefficients and the limit is {MOST_COEFFICIENTS:,}. "
                    "ShuffledBlocks links tables as wide as these."
                )
            return named_model(self.model, (width, *self.targets.shape[1:]))
        if not isinstance(self.model, RegressionModel):
            raise InputError(f'model must be "linear", "sines" or a RegressionModel, not {self.model!r}.')
        start = checked_array(self.model.start, "The model's start", dimensions=(1, 2), allow_missing=False)
        inputs = filled(self.features)[:3]
        if self.known is not None:
            inputs = np.hstack([np.tile(filled(self.known)[0], (len(inputs), 1)), inputs])
        predicted = np.asarray(self.model.predict(inputs, start), float)
        if predicted.size != len(inputs) * len(self.target_names) or not np.isfinite(predicted).all():
            raise InputError("At its start, the model must predict one finite value for each row and target.")
        return self.model


def filled(values: Array) -> Array:
    """A 2-D table with each missing value taken as its column's mean, or 0 in an empty column."""
    table = values.reshape(len(values), -1)
    missing = np.isnan(table)
    if not missing.any():
        return table
    return np.where(missing, np.nansum(table, axis=0) / np.maximum((~missing).sum(axis=0), 1), table)


def _columns(data: Any, name: str) -> Array:
    values = checked_array(data, name, dimensions=(1, 2))
    return values.reshape(len(values), -1)


def _names(data: Any, values: Array, noun: str) -> list[str]:
    if isinstance(data, pd.Series) and data.name is not None:
        return [str(data.name)]
    if (labels := labels_of(data)[1]) is not None:
        return [str(label) for label in labels]
    return [noun] if values.ndim == 1 else [f"{noun} {place}" for place in range(values.shape[1])]


def _gate_labels(labels: Any, name: str, rows: int, table: str) -> pd.Series:
    values = np.asarray(labels, dtype=object)
    if values.shape not in ((rows,), (rows, 1)):
        raise InputError(
            f"{name} needs one gate for each of the {rows:,} rows of {table}, not {values.shape}."
        )
    gates = pd.Series(values.ravel(), name="gate").infer_objects()
    if gates.isna().any():
        raise InputError(f"{name} gives no gate for row {gates.isna().argmax()} (counting from 0).")
    return gates


def _listed(chosen: pd.Series) -> str:
    labels = chosen.index[chosen.to_numpy()]
    more = f" and {len(labels) - 5:,} more" if len(labels) > 5 else ""
    return ", ".join(map(str, labels[:5])) + more


@dataclass(frozen=True, eq=False)
class RegressionTruth:
    matches: Array
    coef: Array | None = None  # for a real table, those of the fit to the true pairs
    test_inputs: Array | None = None  # fresh pairs, known columns first; without them the true pairs serve
    test_targets: Array | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class RegressionStep(Step):
    """`objective` is the matched pairs' squared residual, as a share of the targets' sum of squares."""

    coef: Array
    offsets: Array  # the intercept of each target column
    matches: Array
    gap: float | None = None
    confidence: Array | None = None  # the last step always has it
    rivals: tuple[Array, ...] = ()  # distant parameters that fit about as well
    cells: Array | None = None  # the proof in 2 or 3 dimensions, as `CellMap.table` gives it
    path: Array | None = None  # the parameters so far, for the methods that descend

    @property
    def intercept(self) -> Any:
        return self.offsets if len(self.offsets) > 1 else float(self.offsets[0])


RegressionRun: TypeAlias = Snapshot[ShuffledRegression, RegressionStep]


class RegressionResult(Result[ShuffledRegression, RegressionStep]):
    @property
    def coef(self) -> Array:
        """For `known`, then `features`, with a column for each target column if `targets` is 2-D."""
        return self.step.coef

    @property
    def intercept(self) -> Any:
        """A float, or one for each target column; 0 unless the problem asks for an intercept."""
        return self.step.intercept

    @property
    def matches(self) -> Array:
        """`matches[i]` is the row of `features` for `targets[i]`, or -1."""
        return self.step.matches

    @property
    def gap(self) -> float | None:
        """The proven distance of `objective` from its optimum, or None where nothing is proven."""
        return self.step.gap

    @property
    def confidence(self) -> Array:
        """How likely each match is to be right if the model is, from 0 to 1."""
        assert self.step.confidence is not None
        return self.step.confidence

    def predict(self, features: Any, known: Any = None) -> Array:
        """The targets of new rows, whose `features` and `known` columns line up."""
        problem, inputs = self.problem, _columns(features, "features")
        if known is not None:
            inputs = np.hstack([_columns(known, "known"), inputs])
        if inputs.shape[1] != len(problem.known_names) + len(problem.feature_names):
            raise InputError(
                f"The model takes {len(problem.feature_names)} features and {len(problem.known_names)} "
                f"known columns, not {inputs.shape[1]} columns in all."
            )
        predicted = np.reshape(problem.function.predict(inputs, self.coef), (len(inputs), -1))
        return (predicted + self.step.offsets).reshape(len(inputs), *problem.targets.shape[1:])
