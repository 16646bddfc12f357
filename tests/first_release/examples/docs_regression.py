import numpy as np

import corrcore as cc

rng = np.random.default_rng(0)
features = rng.standard_normal((100, 3))
targets = rng.permutation(features @ [2.0, -1.0, 0.5]) + 0.01 * rng.standard_normal(100)

result = cc.solve(cc.ShuffledRegression(features, targets))
print(result.coef.round(2))  # [ 2.  -1.   0.5]
print(result.explanation)  # what auto chose, and why
print(result.gap)  # no matching has a residual that is smaller by more than this

import numpy as np

import corrcore as cc

rng = np.random.default_rng(0)
times = rng.uniform(0, 3, 60)
decay = cc.RegressionModel(lambda inputs, coef: coef[0] * np.exp(-coef[1] * inputs[:, 0]), start=[1.0, 1.0])
problem = cc.ShuffledRegression(rng.permutation(times), 3 * np.exp(-0.7 * times), model=decay)
print(cc.solve(problem, "robot", initial=[1.0, 1.0]).coef.round(1))  # [3.  0.7]
