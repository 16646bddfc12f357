import numpy as np

import corrcore as cc

cost = np.random.default_rng(0).random((50, 50))
soft = cc.sinkhorn(cost, 0.1)
hard = cc.sinkhorn(cost, 1e-6, warm=soft)  # start from an earlier answer, at any ε
assert hard.converged and hard.plan.max(axis=1).min() > 0.99

import numpy as np

from corrcore.transport.hypergradient import hypergradient
from corrcore.transport.relaxed import relaxed_sinkhorn

cost = (np.array([[0.0], [1], [2], [50]]) - np.array([0.0, 1, 2])) ** 2
transport = relaxed_sinkhorn(cost, 0.1, rho_rows=0.34, rho_columns=0)
assert transport.plan[3].sum() < 1e-4  # the outlier is dropped
value, gradient = hypergradient(cost, transport)
