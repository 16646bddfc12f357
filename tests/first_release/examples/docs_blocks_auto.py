import numpy as np
import corrcore as cc

rng = np.random.default_rng(0)
table = rng.standard_normal((80, 4)) @ rng.standard_normal((4, 30)) + 0.05 * rng.standard_normal((80, 30))
order = rng.permutation(80)[:70]  # the second table lacks ten rows

result = cc.solve(cc.ShuffledBlocks([table[:, :18], table[order, 18:]]))
assert (result.matches[1][order] == np.arange(70)).all()
assert (result.matches[1] == -1).sum() == 10
print(result.confidence[1].min(), result.warnings, result.explanation)
