import gc
import weakref
from types import SimpleNamespace

import numpy as np

from corrcore.drawing.cache import per_problem


class Data:
    pass


def test_a_value_is_computed_once_for_each_truth_and_freed_with_its_problem():
    calls = []

    @per_problem
    def doubled(problem, truth, scale):
        calls.append(scale)
        return truth.values * scale

    problem = Data()
    first, second = (SimpleNamespace(values=np.full(2, value)) for value in (1, 3))  # which have no hash
    value = weakref.ref(doubled(problem, first, float("2")))
    assert doubled(problem, first, float("2")) is value()
    assert doubled(problem, second, 2.0).tolist() == [6, 6]
    assert len(calls) == 2
    del problem
    gc.collect()
    assert value() is None
