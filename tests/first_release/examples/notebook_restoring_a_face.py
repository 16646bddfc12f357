import corrcore as cc

problem, truth = cc.example("tiles", "astronaut")
problem

by_rank = cc.watch(problem, "m3o", truth=truth)

by_seams = cc.solve(problem, truth=truth, progress=True)
by_seams

by_seams.estimate.shape, by_seams.confidence.min()
