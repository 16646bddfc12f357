from dataclasses import dataclass

import numpy as np

import corrcore as cc
from corrcore.blocks.confidence import assess
from corrcore.blocks.problem import BlocksStep
from corrcore.running.family import Method
from corrcore.running.options import RunOptions, option


@dataclass
class ByMomentOptions(RunOptions):
    power: int = option(2, "the moment to compare", low=1, high=4)


def steps(problem, options, rng):
    """Pair rows in the order of one moment of their values."""
    orders = [np.argsort(np.nanmean(block**options.power, axis=1)) for block in problem.blocks]
    matches = np.stack([order[np.argsort(orders[0])] for order in orders])
    means = np.concatenate([np.nanmean(block, axis=0) for block in problem.blocks])
    no_fit = {"left": np.zeros((problem.rows, 0)), "right": np.zeros((0, len(means))), "offsets": means}
    yield BlocksStep(objective=0.0, assigned=matches, converged=True, **no_fit)


METHOD = Method("by-moment", "Sorts rows by one moment.", ByMomentOptions, steps, finish=assess)

print(cc.Run(cc.example("blocks", "synthetic", rows=30).problem, METHOD, {}).complete().warnings)
