import corrcore as cc

problem, truth = cc.example("blocks", "synthetic", rows=40)
print(cc.methods(problem))
result = cc.solve(problem)
result = cc.solve(problem, "m3o", epsilon=0.1, lam=0.5, omega=3, seed=0, max_iterations=50, truth=truth)
print(result.status, result.warnings, result.history.tail(1))

run = cc.iterate(problem, "m3o")
for step in run:
    if step.iteration == 10:
        run.change(epsilon=0.02)
    if step.iteration == 20:
        break
result = run.result()
again = cc.solve(problem, "m3o", changes=result.changes, max_iterations=20)

runs = cc.sweep(
    problem, "m3o", {"epsilon": [0.03, 0.1], "omega": [1, 3]}, seeds=2, truth=truth, max_iterations=20
)
print(runs[["epsilon", "omega", "seed", "status", "objective", "wrong_matches"]])

cc.save(result, "run.corrcore")
result = cc.load("run.corrcore")
script, notebook, report = cc.to_script(result), cc.to_notebook(result), cc.to_html(result)
