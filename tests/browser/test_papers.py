import re

import pytest
from playwright.sync_api import expect

import corrcore as cc
from benchmarks import browsing
from corrcore.files.public_data import VARIABLE
from corrcore.running.papers.catalogue import PAPERS, declared

QUICKEST = {
    "m3o": "convergence",
    "ccv-min": "unknowns",
    "robot": "starts",
    "rmc": "training-share",
    "stiefel": "synthetic",
}


def run_quick(tab):
    tab.press("Run quick")
    verdict = tab.page.locator(".st-key-verdict")
    expect(verdict).to_contain_text(re.compile(r"checks? passed, at the quick size"), timeout=240_000)
    return verdict.inner_text()


@pytest.mark.parametrize("paper", PAPERS)
def test_a_quick_experiment_of_each_paper_ends_in_a_verdict(visit, paper, tmp_path):
    experiment = declared()[f"{paper}/{QUICKEST[paper]}"]
    tab = visit(f"papers?experiment={experiment.name}")
    expect(tab.status).to_contain_text(experiment.claim)
    passed, checks = map(int, re.search(r"(\d+) of (\d+) check", verdict := run_quick(tab)).groups())
    assert verdict.startswith("Reproduced" if passed == checks else "Partly" if passed else "Not")
    expect(tab.page.locator(".st-key-verdict")).to_be_in_viewport()
    expect(tab.page.locator(".st-key-reasons br")).to_have_count(checks - 1)
    expect(tab.errors).to_have_count(0)
    tab.click_text("The numbers")
    table = cc.read_records(tab.download("Every point (CSV)", tmp_path))
    assert "auto" in set(table.dropna(subset="ours")["method"])


def test_stop_keeps_the_finished_runs_and_a_click_opens_one(visit):
    tab = visit("papers?experiment=ccv-min/noise")
    tab.press("Run full size")
    expect(tab.page.get_by_text(re.compile(r"^[1-9]\d* of \d+ runs done"))).to_be_visible()
    tab.press("Stop")
    expect(tab.page.locator(".st-key-verdict")).to_contain_text("so there is no verdict")
    tab.page.locator("[data-panel=plot-0] .scatterlayer .point").first.click(force=True)
    tab.wait_for_outcome()
    expect(tab.page).to_have_url(re.compile(r"/regression\?.*noise=1"))


def test_data_that_may_not_be_shipped_is_asked_for_and_checked(visit, tmp_path):
    for name in ("u.data", "u.item"):
        (tmp_path / name).write_text("not ratings\n")
    with browsing.serving(settings={VARIABLE: ""}) as server:
        tab = visit("papers?experiment=m3o/table-2", server)
        expect(tab.page.get_by_role("link", name="Get it here")).to_have_attribute(
            "href", re.compile("grouplens")
        )
        tab.upload(tmp_path / "u.data")
        expect(tab.page.get_by_text("Still needed, under these names: u.item")).to_be_visible()
        expect(tab.button("Run quick")).to_be_disabled()
        tab.upload(tmp_path / "u.item")
        tab.press("Run quick")
        expect(tab.errors).to_contain_text("These are not MovieLens 100K")
        assert "Traceback" not in server.log.read_text()
