import corrcore as cc
from corrcore.blocks.report import least_certain, matches_table

example = cc.example("blocks", "fertility").problem
odd, even = example.table(0), example.table(1)
even.iloc[:5, :6]

result = cc.solve(cc.ShuffledBlocks([odd, even]))
result

links = matches_table(result)
print(f"{(links.label == links.partner_label).mean():.1%} of the links are right")
links.head()

least_certain(result).head()
