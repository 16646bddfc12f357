"""How M3O lowers ε and λ as it goes (Remarks 3 and 6 of its paper)."""

from corrcore.arrays import Array
from corrcore.blocks.core.scaling import SPARSE_SHARE, ScaledBlocks
from corrcore.blocks.methods.m3o.options import M3OOptions
from corrcore.lowrank.thresholding import LowRank, largest_singular_value, shrink
from corrcore.running.schedule import Decaying, Plateau

LOWEST_EPSILON = 2e-4

# Sharpness is the mean weight of each row's best partner. The matching takes shape while that is low, by
# tiny gains in the objective. Later, small gains are not worth waiting for.
FORMED, DECIDED = 0.2, 0.99
FINE_GAIN, COARSE_GAIN = 1e-4, 1e-2
LONGEST_STAGE = 12  # times the patience


class Cooling:
    """ε, which falls whenever the objective stops improving."""

    def __init__(self, options: M3OOptions) -> None:
        self._options, self._epsilon = options, Decaying(options.epsilon)
        if options.start == "aligned":  # a soft matching would melt the good start away
            self._epsilon.value = min(options.epsilon, LOWEST_EPSILON)
        self._begin_stage(FINE_GAIN)

    def epsilon(self) -> float:
        if self._epsilon.follow(self._options.epsilon):
            self._begin_stage(FINE_GAIN)
        return self._epsilon.value

    def finished(self, objective: float, plans: list[Array], *, waiting: bool) -> bool:
        """Count a step, unless still `waiting` for λ. True once the objective rests and ε need not fall."""
        if waiting:
            self._begin_stage(FINE_GAIN)
            return False
        self._steps += 1
        patience = self._options.patience
        resting = self._plateau.reached(objective, patience)
        if not resting and self._steps < LONGEST_STAGE * patience:
            return False
        sharpness = min(plan.max(axis=1).sum() / min(plan.shape) for plan in plans)
        fell = sharpness < DECIDED and self._epsilon.decay(self._options.epsilon_decay, LOWEST_EPSILON)
        self._begin_stage(FINE_GAIN if fell and sharpness < FORMED else COARSE_GAIN)
        return resting and not fell

    def _begin_stage(self, gain: float) -> None:
        self._plateau, self._steps = Plateau(gain), 0


class Prox:
    """The proximal step, with a λ that starts high and falls to its option's value."""

    def __init__(self, data: ScaledBlocks, options: M3OOptions) -> None:
        # A hard threshold finds the rank, but with few entries in each row it also fits the noise.
        plentiful = data.observed >= SPARSE_SHARE
        self._hard = options.threshold == "hard" or (options.threshold == "auto" and plentiful)
        # In this unit, a hard threshold admits the directions whose singular values pass λ.
        self._unit = data.observed if self._hard else data.lam_unit
        self._options = options
        self._fit: LowRank | None = None
        self.lam, self.settled = options.lam, False

    def __call__(self, matrix: Array, step: float) -> LowRank:
        wanted = self._options.lam
        if self._fit is None:
            self.lam = max(wanted, largest_singular_value(matrix) / (step * self._unit))
        # A hard threshold of ρλ bars only newcomers, so a λ that has just been raised cuts once in full.
        reach = 1.0 if self._hard and wanted > self.lam else step * self._unit
        self.settled = self.lam == wanted
        self.lam = max(wanted, self.lam * self._options.lam_decay)
        self._fit = shrink(matrix, reach * self.lam, hard=self._hard, warm=self._fit)
        return self._fit

    def penalty(self) -> float:
        """The nuclear norm's part of the objective. A hard threshold has none."""
        if self._hard or self._fit is None:
            return 0.0
        return 2 * self.lam * self._unit * float(self._fit.values.sum())
