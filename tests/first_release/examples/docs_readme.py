import numpy as np
import corrcore as cc

rng = np.random.default_rng(0)
table = rng.normal(size=(100, 5)) @ rng.normal(size=(5, 100)) + 0.1 * rng.normal(size=(100, 100))
order = rng.permutation(100)
a, b = table[:, :60], table[order, 60:]  # or cc.read_table("a.csv")
result = cc.solve(cc.ShuffledBlocks([a, b]))
print((order[result.matches[1]] == np.arange(100)).sum(), "rows right")
print(result.confidence.min(), result.warnings)
