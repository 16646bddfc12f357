import corrcore as cc
from corrcore.drawing.sweeps import SweptAxis, sweep_curves
from corrcore.running.family import Metric

noise = [0.1, 1.0, 2.0, 3.0]
runs = cc.sweep(cc.Generated("blocks", "synthetic", rows=40), "auto", {"noise": noise}, seeds=2)
sweep_curves(runs, SweptAxis("noise", "Noise", noise), Metric("wrong_matches", "Wrong rows"))

problem = cc.example("blocks", "synthetic", rows=40).problem
runs = cc.sweep(problem, "m3o", {"lam": [0.02, 0.5, 2.0]}, start="aligned", max_iterations=150)
runs[["lam", "status", "held_out_error"]]

best = runs.loc[runs.held_out_error.idxmin(), "lam"]
cc.solve(problem, "m3o", lam=best, start="aligned")
