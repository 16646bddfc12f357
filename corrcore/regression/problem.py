"""The problem, its true answer, and what its methods yield and return."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from corrcore.arrays import Array, checked_array, labels_of
from corrcore.errors import InputError
from corrcore.phrases import listed, quoted
from corrcore.regression import linear, tables
from corrcore.regression.models import MODEL_NAMES, RegressionModel, named_model
from corrcore.regression.tables import filled
from corrcore.running.matching import MatchingResult, MatchingStep
from corrcore.running.results import Snapshot
from corrcore.running.steps import Problem

MOST_COEFFICIENTS = 2_000
NEEDS_INTERCEPT = (
    "The targets seem to have a constant term, which this model lacks, so its fit and its matches are "
    "likely to be wrong. Fit an intercept (intercept=True)."
)


class ShuffledRegression(Problem["RegressionResult"]):
    """Targets, and the rows of features that explain them, in unknown order.

    The methods look for the coefficients w and the matching π that minimise
    Σ ‖targets[i] − f(known[i], features[π(i)]; w)‖².

    Parameters
    ----------
    features : array or DataFrame
        The rows in unknown order. There may be more or fewer of them than targets.
    targets : array, Series or DataFrame
        One column, or several.
    known : array or DataFrame, optional
        Columns that line up with `targets`: by label if both have the same row labels, else by position.
    groups : sequence, optional
        `groups[i]` is the gate of row `i` in both tables. Matches stay inside a gate.
    intercept : bool
        Whether to fit a constant term.
    model : "linear", "sines" or RegressionModel
        "sines" is Σ sin(input · coefficient).
    feature_groups : sequence, optional
        The features' gates, where they lie otherwise than the targets'.

    Examples
    --------
    >>> import corrcore as cc
    >>> problem = cc.ShuffledRegression([1.0, 2.0, 4.0, 8.0], [24.0, 3.0, 12.0, 6.0])
    >>> result = cc.solve(problem)
    >>> result.matches.tolist(), result.coef.round(2).tolist()
    ([3, 0, 2, 1], [3.0])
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
        self.features = tables.columns(features, "features")
        self.targets = checked_array(targets, "targets", dimensions=(1, 2))
        self.feature_labels, self.target_labels = labels_of(features)[0], labels_of(targets)[0]
        known = tables.lined_up(known, self.target_labels)
        self.known = None if known is None else tables.columns(known, "known")
        if self.known is not None and len(self.known) != len(self.targets):
            raise InputError(
                f"known has {len(self.known):,} rows and targets {len(self.targets):,}: they must line up."
            )
        if not isinstance(intercept, bool | np.bool_):
            raise InputError(f"intercept must be True or False, not {intercept!r}.")
        self.intercept, self.model = bool(intercept), model
        self.feature_names = tables.names(features, self.features, "feature")
        self.target_names = tables.names(targets, self.targets, "target")
        self.known_names = [] if self.known is None else tables.names(known, self.known, "known")
        self.groups, self.feature_groups = tables.gate_labels(
            tables.lined_up(groups, self.target_labels),
            tables.lined_up(feature_groups, self.feature_labels),
            len(self.targets),
            len(self.features),
        )
        self.target_gates, self.feature_gates = (
            np.zeros(len(self.targets), int),
            np.zeros(len(self.features), int),
        )
        if self.groups is not None:
            self.target_gates, self.feature_gates = tables.gate_numbers(self.groups, self.feature_groups)
        self.function = self._checked_model()
        self.warnings = self._doubts()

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

    @property
    def input_names(self) -> list[str]:
        """The columns that the model sees: the known ones, then the features."""
        return [*self.known_names, *self.feature_names]

    def in_input_order(self, table: Any, what: str) -> Any:
        """The model's inputs from a table that holds them all: by name if it has names, and else as it is."""
        return tables.by_name(table, self.input_names, what)

    def in_coefficient_order(self, coef: Any, what: str) -> Any:
        """Coefficients as a Series or a DataFrame are labelled by input, and its columns by target."""
        if not isinstance(self.model, str) or not isinstance(coef, pd.Series | pd.DataFrame):
            return coef
        if isinstance(coef, pd.Series):
            return self.in_input_order(coef.to_frame().T, what).iloc[0]
        return tables.by_name(self.in_input_order(coef.T, what).T, self.target_names, what)

    def _doubts(self) -> tuple[str, ...]:
        warnings = [
            *tables.gaps("features", self.features, self.feature_labels, self.feature_names),
            *tables.gaps("targets", self.targets, self.target_labels, self.target_names),
        ]
        if self.known is not None:
            warnings += tables.gaps("known", self.known, self.target_labels, self.known_names)
        observed = np.any(~np.isnan(self.targets).reshape(len(self.targets), -1), axis=1)
        stranded = ~np.isin(self.target_gates, self.feature_gates)
        if stranded[observed].all():
            raise InputError("No gate holds both a target and a row of features.")
        if self.groups is not None and stranded.any():
            gates = listed(map(quoted, self.groups[stranded].unique()))
            warnings.append(f"No row of features is in gate {gates}, so its targets are left unmatched.")
        if self.model == "linear" and not self.intercept and self._needs_intercept(observed):
            warnings.append(NEEDS_INTERCEPT)
        return tuple(warnings)

    def _needs_intercept(self, observed: Array) -> bool:
        """Whether the targets' mean is beyond any fit whose spread is theirs. No matching changes that."""
        if len(self.input_names) > 100:  # so many columns can reach almost any mean
            return False
        sides = [self.features] if self.known is None else [self.features, self.known]
        reach = sum(linear.reachable_mean(filled(side)) for side in sides)
        targets = filled(self.targets)[observed]
        if reach == np.inf:
            return False
        allowed = (1.2 * reach + 5 / np.sqrt(len(targets))) * targets.std(axis=0)
        return bool(((np.abs(targets.mean(axis=0)) > allowed) & (np.ptp(targets, axis=0) > 0)).any())

    def _checked_model(self) -> RegressionModel:
        width = len(self.input_names)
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


@dataclass(frozen=True, eq=False)
class RegressionTruth:
    """What a run is scored against. Tables and Series with names are read by name."""

    matches: Array
    coef: Array | None = None  # for a real table, those of the fit to the true pairs
    test_inputs: Array | None = None  # fresh pairs, known columns first; without them the true pairs serve
    test_targets: Array | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "matches", np.asarray(self.matches))


@dataclass(frozen=True, kw_only=True, eq=False)
class RegressionStep(MatchingStep):
    """`objective` is the matched pairs' squared residual, as a share of the targets' sum of squares."""

    coef: Array
    offsets: Array  # the intercept of each target column
    matches: Array
    gap: float | None = None
    rivals: tuple[Array, ...] = ()  # distant parameters that fit about as well
    cells: Array | None = None  # the proof in 2 or 3 dimensions, as `CellMap.table` gives it
    path: Array | None = None  # the parameters so far, for the methods that descend

    @property
    def intercept(self) -> Any:
        return self.offsets if len(self.offsets) > 1 else float(self.offsets[0])


RegressionRun: TypeAlias = Snapshot[ShuffledRegression, RegressionStep]


class RegressionResult(MatchingResult[ShuffledRegression, RegressionStep]):
    """The coefficients and the matching that a run found.

    Examples
    --------
    >>> import corrcore as cc
    >>> problem, truth = cc.example("regression", "linear", rows=30, unknowns=2, noise=0)
    >>> result = cc.solve(problem)
    >>> bool((result.matches == truth.matches).all()), bool(result.confidence.min() > 0.9)
    (True, True)
    """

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

    def predict(self, features: Any, known: Any = None) -> Array:
        """The targets of new rows.

        Parameters
        ----------
        features : array or DataFrame
            Where the fitted columns had names, a DataFrame's are found by name, and others are ignored.
            It may hold the known columns too.
        known : array or DataFrame, optional
            The known columns of the same rows.

        Returns
        -------
        numpy.ndarray
            A value for each row, or a row of values if `targets` is 2-D.

        Examples
        --------
        >>> import corrcore as cc, pandas as pd
        >>> table = pd.DataFrame({"dose": [1, 2, 4, 8, 9], "age": [5, 3, 8, 1, 7]})
        >>> result = cc.solve(cc.ShuffledRegression(table, 10 * table["dose"] + table["age"]))
        >>> result.predict(pd.DataFrame({"age": [2], "dose": [3]})).round().tolist()
        [32.0]
        """
        problem = self.problem
        if known is None:
            inputs = tables.columns(problem.in_input_order(features, "features"), "features")
        else:
            known = tables.by_name(
                tables.lined_up(known, labels_of(features)[0]), problem.known_names, "known"
            )
            features = tables.by_name(features, problem.feature_names, "features")
            parts = [tables.columns(known, "known"), tables.columns(features, "features")]
            if len(parts[0]) != len(parts[1]):
                raise InputError(f"known has {len(parts[0]):,} rows and features {len(parts[1]):,}.")
            inputs = np.hstack(parts)
        if inputs.shape[1] != len(problem.input_names):
            raise InputError(
                f"The model takes {len(problem.feature_names)} features and {len(problem.known_names)} "
                f"known columns, not {inputs.shape[1]} columns in all."
            )
        predicted = np.reshape(problem.function.predict(inputs, self.coef), (len(inputs), -1))
        return (predicted + self.step.offsets).reshape(len(inputs), *problem.targets.shape[1:])
