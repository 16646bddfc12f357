import numpy as np

import corrcore as cc

rng = np.random.default_rng(0)
table = rng.normal(size=(100, 4)) @ rng.normal(size=(4, 50))
table[rng.random(table.shape) < 0.2] = np.nan
order = rng.permutation(100)

problem = cc.ShuffledBlocks([table[:, :30], table[order, 30:]])
result = cc.solve(problem)
assert (order[result.matches[1]] == np.arange(100)).all()
print(result.confidence[1].min(), result.warnings)

# M3O, a step at a time, with ε moved during the run
run = cc.iterate(problem, "m3o", epsilon=0.1, lam=0.5, omega=3, max_iterations=100)
for step in run:
    if step.iteration == 50:
        run.change(epsilon=0.02)
print(run.result().history.tail(1))
