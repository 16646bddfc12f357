import corrcore as cc

given, truth = cc.example("synchronisation", "synthetic", objects=12, shuffled=0.4)
problem = cc.PairwiseMatches(given.matrix, given.sizes)  # the universe is estimated
result = cc.solve(problem, truth=truth)
print(result.universe, result.labels[:10], result.history["f_score"].iloc[-1])

import numpy as np

import corrcore as cc
from corrcore.synchronisation.point_sets import match_point_sets

rng = np.random.default_rng(0)
shape = rng.random((20, 2))
views = [rng.permutation(shape + rng.normal(0, 0.01, shape.shape)) for _ in range(8)]
print(cc.solve(match_point_sets(views)).labels.reshape(8, 20))
