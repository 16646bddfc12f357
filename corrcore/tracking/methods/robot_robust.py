"""ROBOT-robust: train a motion model with no identities to learn from.

References
----------
Xie, Mao, Zuo, Xu, Ye, Zhao and Zha, "A hypergradient approach to robust regression without
correspondence", ICLR 2021, section 4.4.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.running.family import Method
from corrcore.running.options import option
from corrcore.running.schedule import Plateau
from corrcore.tracking.boxes import cost_gradient, pairing_cost
from corrcore.tracking.core.linear_motion import WEIGHT_NAMES, LinearMotion
from corrcore.tracking.core.tracker import TrackerOptions, follow, size_refusal
from corrcore.tracking.core.tracks import track_table
from corrcore.tracking.methods.untrained import first_pass
from corrcore.tracking.problem import Detections, TrackingStep
from corrcore.transport.hypergradient import hypergradient
from corrcore.transport.relaxed import RelaxedTransport, relaxed_sinkhorn

MOST_PAIRS, TRAINING_BOXES = 30, 1000
MOST_BOXES_PER_FRAME = 500
FRAMES_PER_RETRACKING = 60  # a longer video is tracked afresh less often
SETTLED = 4e-3  # training ends when no weight moves further than this,
LEAST_GAIN, PATIENCE = 1e-5, 15  # or when the objective has not fallen by this much for so many steps
ROUNDING = 1e-10  # a smaller gradient has no sign


@dataclass
class RobotTrackerOptions(TrackerOptions):
    epsilon: float = option(
        0.03, "how soft the matching is", symbol="ε", low=1e-3, high=10, log=True, live=True
    )
    rho_rows: float = option(0.05, "how freely objects may vanish", symbol="ρ₁", low=0, high=2, live=True)
    rho_columns: float = option(0.05, "how freely objects may appear", symbol="ρ₂", low=0, high=2, live=True)
    learning_rate: float = option(
        0.05, "the longest step of a weight", symbol="η", low=0.005, high=1, log=True, live=True
    )
    lookahead: int = option(3, "the most frames to predict ahead", low=1, high=20, advanced=True)


@dataclass(eq=False)
class FramePair:
    """The confident boxes of two frames, with nothing to say which is which."""

    earlier: Array
    later: Array
    gap: float
    transport: RelaxedTransport | None = None


def steps(problem: Detections, options: RobotTrackerOptions, rng: Generator) -> Iterator[TrackingStep]:
    """Descend the hypergradient. Each box's last few forerunners come from the tracker's own tracks."""
    step, motion = yield from first_pass(problem, options.longest_gap)
    pairs = training_pairs(problem, options.lookahead, rng)
    if not pairs:
        yield replace(step, converged=True, warnings=("No two frames are close enough to train on.",))
        return
    weights, signs = motion.weights, np.zeros(len(WEIGHT_NAMES))
    lengths = np.full(len(WEIGHT_NAMES), options.learning_rate)
    interval = min(1 + len(problem.frame_numbers) // FRAMES_PER_RETRACKING, 10)
    miss, taken, settled = step.objective, 0, False
    plateau, setting = Plateau(LEAST_GAIN), options.values()
    while True:
        if setting != options.values():
            plateau, setting = Plateau(LEAST_GAIN), options.values()
        objective, gradient = training_loss(motion, weights, pairs, options)
        values = dict(zip(WEIGHT_NAMES, weights.tolist(), strict=True)) | {"miss": miss}
        step = replace(step, objective=objective, values=values, stage="Training", converged=settled)
        yield step

        # IoU has corners, so each weight follows its gradient's sign, by a step that halves when it turns.
        earlier, signs = signs, np.sign(gradient) * (np.abs(gradient) > ROUNDING)
        steady = earlier * signs > 0
        lengths = np.minimum(lengths * np.where(steady | (taken == 0), 1.2, 0.5), options.learning_rate)
        weights, taken = weights - lengths * signs, taken + 1
        settled = bool(lengths.max() < SETTLED) or plateau.reached(1 + objective, PATIENCE)
        if settled or taken % interval == 0:
            motion = LinearMotion(problem, weights)
            for chains in follow(problem, motion, options.longest_gap):
                if chains.frames_done < len(problem.frame_numbers):
                    yield replace(step, stage="Tracking with the new weights")
            step, miss = replace(step, tracks=track_table(problem, chains.previous)), chains.miss(problem)


def training_loss(
    motion: LinearMotion, weights: Array, pairs: list[FramePair], options: RobotTrackerOptions
) -> tuple[float, Array]:
    """F = ⟨C(w), S(w)⟩ per box, and its gradient through the relaxed matching S."""
    problem, total, gradient = motion.problem, 0.0, np.zeros_like(weights)
    for pair in pairs:
        gaps, found = np.full(len(pair.earlier), pair.gap), problem.centred[pair.later]
        predicted = motion.predict(pair.earlier, gaps, weights)
        cost = pairing_cost(predicted, found, problem.diagonal)
        pair.transport = relaxed_sinkhorn(
            cost,
            options.epsilon,
            rho_rows=options.rho_rows,
            rho_columns=options.rho_columns,
            tolerance=1e-3,
            warm=pair.transport,
        )
        value, by_cost = hypergradient(cost, pair.transport)
        by_box = cost_gradient(predicted, found, problem.diagonal, by_cost)
        total += value
        gradient += motion.weight_gradient(pair.earlier, gaps, predicted, by_box)
    count = sum(len(pair.earlier) for pair in pairs)
    return total / count, gradient / count


def training_pairs(problem: Detections, lookahead: int, rng: Generator) -> list[FramePair]:
    """A fixed random sample, so that the objective is the same at every step and matchings start warm."""
    pairs: list[FramePair] = []
    last, boxes = len(problem.frame_numbers) - 1, 0
    for place in rng.permutation(last):
        ahead = min(place + rng.integers(1, lookahead + 1), last)
        earlier, later = (rows[problem.confident[rows]] for rows in map(problem.rows_at, (place, ahead)))
        gap = (problem.frame_numbers[ahead] - problem.frame_numbers[place]) / problem.stride
        if len(earlier) and len(later) and round(gap) <= lookahead:
            pairs.append(FramePair(earlier, later, gap))
            boxes += len(earlier)
        if len(pairs) == MOST_PAIRS or boxes >= TRAINING_BOXES:
            break
    return pairs


def refusal(problem: Detections) -> str | None:
    crowd = np.add.reduceat(problem.confident, problem.starts[:-1]).max()
    too_dense = (
        f"robot-robust takes at most {MOST_BOXES_PER_FRAME} boxes in a frame, not {crowd:,}. Use auto."
    )
    return size_refusal(problem) or (too_dense if crowd > MOST_BOXES_PER_FRAME else None)


METHOD = Method(
    name="robot-robust",
    summary="Trains a motion model through a soft matching that lets objects appear and vanish.",
    options=RobotTrackerOptions,
    steps=steps,
    rule=r"S \gets \mathrm{Sinkhorn}\big(C(w),\ \varepsilon{=}<<epsilon>>,\ \rho_1{=}<<rho_rows>>,\ "
    r"\rho_2{=}<<rho_columns>>\big) \qquad "
    r"w \gets w - \eta\,\mathrm{sign}\,\nabla_w \langle C(w), S(w)\rangle,"
    r"\ \ \eta \le <<learning_rate>>",
    refusal=refusal,
    departure="The paper trains a network on the video. With only boxes, this trains four weights.",
)
