import corrcore as cc

example, truth = cc.example("tiles", "hopper", shuffled=1.0)
image = example.image  # H×W or H×W×3 floats from 0 to 1, NaN where missing; cc.read_image gives the same

result = cc.solve(cc.ShuffledTiles(image, tile=30))
assert (result.matches == truth.matches).all()
print(result.confidence.min(), result.warnings)
