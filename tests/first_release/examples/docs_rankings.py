import numpy as np
import corrcore as cc

rng = np.random.default_rng(0)
tastes = rng.standard_normal((80, 2)) @ rng.standard_normal((2, 40))
scores = np.exp(tastes * rng.uniform(0.5, 2, (80, 1)))  # everybody bends the scale differently
scores[rng.random(scores.shape) < 0.5] = np.nan

result = cc.solve(cc.Rankings(scores))
print(result.explanation)
print(result.top_items(3).head(6))

stars = cc.Rankings.from_rows([("Ann", "tea", 5), ("Ann", "milk", 2), ("Bo", "tea", 4)])
duels = cc.Rankings.from_pairs([("Ann", "tea", "milk"), ("Bo", "milk", "juice")])  # prefers a to b
print(list(duels.items), cc.solve(duels, "rmc").estimate)
