import numpy as np

from corrcore.lessons.epsilon import HIGHEST, LOWEST, POINTS, EpsilonControls, compute


def shown_plan(**controls):
    return np.array(compute(EpsilonControls(**controls)).figures["The same plan as a matrix"].data[0]["z"])


def test_a_small_epsilon_jumps_and_a_large_one_blurs():
    left, right = (shown_plan(epsilon=LOWEST, nudge=nudge) for nudge in (-0.1, 0.1))
    assert left[0, 0] > 0.99
    assert right[0, 1] > 0.99
    assert np.abs(shown_plan(epsilon=HIGHEST) - 1 / POINTS).max() < 0.1
