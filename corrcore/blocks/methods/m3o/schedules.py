"""How M3O sets ε, its step and λ as it goes (Remarks 3, 4 and 6 of its paper), in each recipe."""

import numpy as np

from corrcore.arrays import Array
from corrcore.blocks.core.scaling import SPARSE_SHARE, ScaledBlocks
from corrcore.blocks.methods.m3o.options import LOWEST_EPSILON, M3OOptions
from corrcore.lowrank.thresholding import LowRank, largest_singular_value, shrink
from corrcore.running.schedule import Decaying, Plateau
from corrcore.transport.step_size import step_size

# Sharpness is the mean weight of each row's best partner. The matching takes shape while that is low, by
# tiny gains in the objective. Later, small gains are not worth waiting for.
FORMED, DECIDED = 0.2, 0.99
FINE_GAIN, COARSE_GAIN = 1e-4, 1e-2
LONGEST_STAGE = 12  # times the patience
STALE_AFTER = 0.25  # the sum of step sizes over which a plan serves; ours takes twice that in one step


class OurSchedule:
    """corrcore's recipe: large steps, and an ε that falls a little whenever the objective rests."""

    def __init__(self, data: ScaledBlocks, options: M3OOptions) -> None:
        self.units = data.epsilon_units  # what ε is a multiple of, in each block
        self._options, self._epsilon = options, Decaying(options.epsilon)
        if options.start == "aligned" and options.start_cold:
            self._epsilon.value = min(options.epsilon, LOWEST_EPSILON)
        self._plans: list[Array] = []
        self._begin_stage(FINE_GAIN)

    def epsilon(self) -> float:
        if self._epsilon.follow(self._options.epsilon):
            self._begin_stage(FINE_GAIN)
        return self._epsilon.value

    def plans_are_due(self) -> bool:
        return True

    def read(self, plans: list[Array]) -> None:
        self._previous, self._plans = self._plans or plans, plans

    def step_size(self) -> float:
        trust, floor = step_size(self._plans, self._previous, self._options.omega), self._options.step_floor
        return self._options.constant_step or floor + (1 - floor) * trust

    def scaled(self, gradient: Array, size: float) -> Array:
        return size * gradient

    def finished(self, objective: float, *, waiting: bool) -> bool:
        """Count a step, unless still `waiting` for λ. True once the objective rests and ε need not fall."""
        if waiting:
            self._begin_stage(FINE_GAIN)
            return False
        self._steps += 1
        resting = self._plateau.reached(objective, self._options.patience)
        if not resting and self._steps < LONGEST_STAGE * self._options.patience:
            return False
        fell = self._cool()
        self._begin_stage(FINE_GAIN if fell and min(self._sharpness()) < FORMED else COARSE_GAIN)
        return resting and not fell

    def _sharpness(self) -> list[float]:
        return [float(plan.max(axis=1).sum() / min(plan.shape)) for plan in self._plans]

    def _cool(self) -> bool:
        undecided = min(self._sharpness()) < DECIDED
        return undecided and self._epsilon.decay(self._options.epsilon_decay, LOWEST_EPSILON)

    def _begin_stage(self, gain: float) -> None:
        self._plateau, self._steps = Plateau(gain), 0


class AuthorsSchedule(OurSchedule):
    """The authors' program: block 0 is put back whole, the rest creeps, and ε halves once all is still.

    Their steps are so small that a plan hardly changes in one, so a plan serves for several.
    """

    def __init__(self, data: ScaledBlocks, options: M3OOptions) -> None:
        super().__init__(data, options)
        self.units = [1.0] * len(data.blocks)
        self._first_columns = data.blocks[0].shape[1]
        self._sizes: list[float] = []  # of the steps since the plans were made

    def plans_are_due(self) -> bool:
        return self._steps <= 1 or sum(self._sizes) >= STALE_AFTER

    def read(self, plans: list[Array]) -> None:
        super().read(plans)
        moved = max(float(np.abs(new - old).max()) for new, old in zip(plans, self._previous, strict=True))
        self._change, self._sizes = moved / max(len(self._sizes), 1), []  # δ, for one step
        self._mean_sharpness = min(sum(self._sharpness()) / len(plans), 1)  # 1 − c

    def step_size(self) -> float:
        trust = (0.5 * self._mean_sharpness**self._options.omega + 0.01) * (1 - self._change)
        self._sizes.append(self._options.constant_step or max(self._options.step_floor, min(trust, 0.5)))
        return self._sizes[-1]

    def scaled(self, gradient: Array, size: float) -> Array:
        gradient[:, self._first_columns :] *= size
        return gradient

    def finished(self, objective: float, *, waiting: bool) -> bool:
        if waiting:
            self._begin_stage(FINE_GAIN)
            return False
        self._steps += 1
        patience = self._options.patience
        settled = self._sharpness_plateau.reached(-self._mean_sharpness, patience)
        if not (self._plateau.reached(objective, patience) and settled):
            return False
        self._begin_stage(FINE_GAIN)
        return not self._cool()

    def _begin_stage(self, gain: float) -> None:
        super()._begin_stage(gain)
        self._sharpness_plateau = Plateau(gain)


class Prox:
    """The proximal step, with a λ that starts high and falls to its option's value."""

    def __init__(self, data: ScaledBlocks, options: M3OOptions) -> None:
        # A hard threshold finds the rank, but with few entries in each row it also fits the noise.
        plentiful = data.observed >= SPARSE_SHARE
        self._hard = options.threshold == "hard" or (options.threshold == "auto" and plentiful)
        # In this unit, a hard threshold admits the directions whose singular values pass λ.
        self._unit = data.observed if self._hard else data.lam_unit
        self._cuts_at_lam = self._hard and options.recipe == "authors"  # whatever the step
        self._options = options
        self._fit: LowRank | None = None
        self.lam, self.settled = options.lam, False

    def __call__(self, matrix: Array, step: float) -> LowRank:
        wanted = self._options.lam
        reach = 1.0 if self._cuts_at_lam else step * self._unit
        if self._fit is None:
            self.lam = max(wanted, largest_singular_value(matrix) / reach)
        # A hard threshold of ρλ bars only newcomers, so a λ that has just been raised cuts once in full.
        if self._hard and wanted > self.lam:
            reach = 1.0
        self.settled = self.lam == wanted
        self.lam = max(wanted, self.lam * self._options.lam_decay)
        self._fit = shrink(matrix, reach * self.lam, hard=self._hard, warm=self._fit)
        return self._fit

    def penalty(self) -> float:
        """The nuclear norm's part of the objective. A hard threshold has none."""
        if self._hard or self._fit is None:
            return 0.0
        return 2 * self.lam * self._unit * float(self._fit.values.sum())
