import threading

import pytest

from corrcore.ui.jobs.capacity import Turns


def follower(turns):
    entered = threading.Event()

    def enter():
        with turns.take():
            entered.set()

    threading.Thread(target=enter, daemon=True).start()
    return entered


def test_the_next_turn_starts_when_this_one_ends_even_by_an_error():
    turns = Turns(3600)
    with pytest.raises(KeyError), turns.take():
        entered = follower(turns)
        assert not entered.wait(0.05)
        raise KeyError
    assert entered.wait(60)


def test_a_long_turn_does_not_hold_up_the_next():
    turns = Turns(0.01)
    with turns.take():
        assert follower(turns).wait(60)
