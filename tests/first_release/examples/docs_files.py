import corrcore as cc

saved = "Name;Größe;Gewicht\nAnn;1,68;61,5\nBob;1,82;-999\n".encode("cp1252")
table = cc.read_table(saved, encoding="cp1252", missing=[-999])
assert table.loc["Ann", "Größe"] == 1.68
assert table["Gewicht"].isna().sum() == 1
