import re
import runpy
from urllib.parse import parse_qs, urlsplit

from PIL import Image
from playwright.sync_api import expect

import corrcore as cc
from benchmarks.browsing import Tab, serving


def test_a_link_repeats_a_run_on_a_restarted_server(visit, tmp_path):
    first = visit("matrices?method=m3o&max_iterations=150&rows=40&seed=5")
    first.press("Step")
    expect(first.status).to_contain_text("Paused at step 1")
    first.nudge("λ, how", "ArrowLeft")
    first.run_to_the_end()
    original = cc.load(first.download("Saved run", tmp_path))
    link = urlsplit(first.page.url)
    assert [change.name for change in original.changes] == ["lam"]
    assert parse_qs(link.query)["omega"] == [str(original.options["omega"])]  # a default, spelled out
    with serving() as restarted:
        second = visit(f"matrices?{link.query}", restarted)
        second.run_to_the_end()
        repeated = cc.load(second.download("Saved run", tmp_path))
    assert repeated.history["objective"].tolist() == original.history["objective"].tolist()
    assert (repeated.matches == original.matches).all()


def test_a_spoilt_link_says_why_and_the_page_still_works(visit):
    tab = visit("matrices?method=m3o&epsilon=-3")
    expect(tab.errors).to_contain_text("epsilon must be a number")
    expect(tab.button("Run")).to_be_enabled()


def test_a_saved_run_reopens_on_its_own_page_with_its_replay(visit, tmp_path):
    first = visit("matrices?method=auto&rows=60")
    outcome = first.run_to_the_end()
    saved = first.download("Saved run", tmp_path)
    second = visit("faces")
    second.click_text("Saved run")
    second.upload(saved)
    expect(second.page.get_by_role("heading", name="Matrices")).to_be_visible()
    assert second.wait_for_outcome() == outcome
    second.nudge("Replay", "Home")
    expect(second.status).to_contain_text(re.compile(r"Replay at step 1\b"))


def test_the_exports(browser, visit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tab = visit("matrices?method=m3o&max_iterations=4&rows=30")
    tab.run_to_the_end()
    shown = cc.load(tab.download("Saved run", tmp_path))
    script = runpy.run_path(str(tab.download("Python script", tmp_path)))
    assert script["result"].history["objective"].tolist() == shown.history["objective"].tolist()

    report = Tab(browser, tab.download("HTML report", tmp_path).as_uri(), offline=True)
    report.page.locator(".main-svg").first.wait_for()
    expect(report.page.get_by_text("rows matched correctly")).to_be_visible()
    assert report.script_errors == []
    report.close()

    assert Image.open(tab.download("Animated GIF", tmp_path)).n_frames == 4


def test_a_sweep_fills_in_and_a_click_opens_its_run(visit, tmp_path):
    tab = visit("matrices?method=m3o&max_iterations=40&rows=30")
    tab.page.get_by_role("link", name="Tune").click()
    tab.choose("And also", "ω, how wary the step is")
    table_scripts = []
    tab.page.route("**/DataFrame.*.js", lambda route: table_scripts.append(route))
    tab.press("Sweep")
    expect(tab.page.get_by_text("24 of 24 runs")).to_be_visible()

    # On a slow line the table arrives late. A button that it pushed aside would lose its click.
    tab.button("Every run (CSV)").hover()
    place = tab.button("Every run (CSV)").bounding_box()
    tab.wait_until(lambda: table_scripts)
    table_scripts[0].continue_()
    tab.page.get_by_test_id("stDataFrame").wait_for()
    assert tab.button("Every run (CSV)").bounding_box() == place

    runs = cc.read_records(tab.download("Every run (CSV)", tmp_path))
    cells = tab.page.locator("[data-panel=sweep] .nsewdrag")
    size = cells.bounding_box()
    cells.click(position={"x": size["width"] * 1.5 / 6, "y": size["height"] * 3.5 / 4}, force=True)
    tab.wait_for_outcome()
    opened, row = cc.load(tab.download("Saved run", tmp_path)), runs.iloc[4]
    assert (opened.options["epsilon"], opened.options["omega"]) == (row["epsilon"], row["omega"])
    assert abs(opened.objective - row["objective"]) < 1e-9

    tab.page.get_by_role("link", name="Tune").click()
    tab.press("Use the best")
    best = runs.loc[runs["wrong_matches"].idxmin()]
    expect(tab.page).to_have_url(re.compile(f"matrices.*epsilon={best['epsilon']}&.*omega={best['omega']}"))


def test_tune_for_me_shows_its_trials_and_applies_the_best(visit, tmp_path):
    tab = visit("matrices?method=m3o&max_iterations=30&rows=30&noise=2")
    tab.page.get_by_role("link", name="Tune").click()
    tab.press("Tune for me")
    tab.page.locator("[data-panel=importance] .bars .point").first.wait_for()
    tab.press("Stop")
    expect(tab.page.get_by_text("best options are now set on the Matrices page")).to_be_visible()
    trials = cc.read_records(tab.download("Every trial (CSV)", tmp_path))
    ended = trials[trials["status"] != "dropped"]
    tab.press("Watch the best")
    tab.wait_for_outcome()
    shown = cc.load(tab.download("Saved run", tmp_path))
    (row,) = ended[ended["seed"] == shown.options["seed"]].itertuples()
    assert (row.epsilon, row.lam) == (shown.options["epsilon"], shown.options["lam"])
    assert shown.history["wrong_matches"].iloc[-1] == row.wrong_matches == ended["wrong_matches"].min()


def test_a_race_beside_a_kept_run(visit):
    tab = visit("matrices?method=mus&rows=40")
    tab.run_to_the_end()
    tab.press("Keep for Compare")
    expect(tab.button("Kept for Compare")).to_be_disabled()
    tab.page.get_by_role("link", name="Compare").click()
    tab.press("Race")
    expect(tab.button("Keep these")).to_be_enabled()
    names = ["auto", "mus", "m3o", "Kept 1: mus"]
    tab.wait_until(lambda: tab.plot("iteration", "plot.data?.map(trace => trace.name)") == names)
