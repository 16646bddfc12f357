import corrcore as cc
from corrcore.tracking.metrics import compare
from corrcore.tracking.motchallenge import motchallenge_bytes

problem, truth = cc.example("tracking", "crowd", frames=40)  # or cc.Detections(boxes)
result = cc.solve(problem)
found = compare(result.tracks, truth.tracks)
print(f"MOTA {found.mota:.1%}, IDF1 {found.idf1:.1%}")
text = motchallenge_bytes(result.tracks)
