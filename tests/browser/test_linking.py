import pandas as pd
from playwright.sync_api import expect

from corrcore.blocks.examples.records import typed_records


def test_two_files_with_text_columns_become_one_joined_table(visit, tmp_path):
    problem, truth = typed_records(60, shared=0.9)
    members, orders = problem.table(0), problem.table(1).rename(columns={"region": "area"})
    members.to_csv(tmp_path / "members.csv", index=False)
    orders.to_csv(tmp_path / "orders.csv", index=False, sep=";", decimal=",")

    tab = visit("matrices")
    tab.click_text("Upload")
    tab.upload(tmp_path / "members.csv", tmp_path / "orders.csv")
    expect(tab.page.get_by_text("The columns that the files share")).to_be_visible()
    tab.choose("Pair a column yourself", "region")
    tab.page.keyboard.press("Escape")
    tab.choose("region is the same as", "area")
    tab.run_to_the_end()
    expect(tab.page.get_by_text("phone, region = area.")).to_be_visible()
    assert "block 0" not in tab.page.locator("body").inner_text().lower()

    joined = pd.read_csv(tab.download("Joined table (CSV)", tmp_path), dtype={"phone": str})
    partnered = truth.matches[1] >= 0
    assert len(joined) == 66
    assert joined["phone"][:60].tolist() == members["phone"].tolist()
    assert joined["spent"][:60].notna().tolist() == partnered.tolist()
    assert joined["spent"][:60][partnered].tolist() == orders["spent"][truth.matches[1][partnered]].tolist()
