import numpy as np
import pytest

from corrcore.lessons import getting_stuck, impossible, shuffled_rank


@pytest.mark.parametrize("moved", [2, 4, 6, 50])
def test_one_cycle_raises_the_rank_as_proposition_2_says(moved):
    exhibit = shuffled_rank.compute(shuffled_rank.LESSON.controls(moved=moved))
    assert f"from 5 to {min(10, 5 + moved - 1)}," in exhibit.reading


def test_only_a_soft_beginning_escapes():
    def last_wrong(**controls):
        figure = getting_stuck.compute(getting_stuck.LESSON.controls(**controls)).figures["Wrong rows"]
        return [trace.y[-1] for trace in figure.data]

    yours, *stuck = last_wrong()
    assert yours == 0
    assert min(stuck + last_wrong(epsilon=0.002)) > 50


def test_the_genie_fails_as_the_noise_grows():
    genie, *_ = impossible.compute(impossible.LESSON.controls(level=1)).figures["Wrong rows"].data
    assert genie.y[0] == 0
    assert genie.y[-1] > 50
    assert (np.diff(genie.y) >= 0).all()
