import re

import numpy as np
import pandas as pd
import psutil
from PIL import Image
from playwright.sync_api import expect

import corrcore as cc
from benchmarks.browsing import ENDLESS, serving
from corrcore.locations import DATA


def test_a_deep_link_opens_on_a_cold_server_that_listens_on_loopback_only(browser, visit):
    with serving() as cold:
        tab = visit("faces", cold)
        expect(tab.page.get_by_role("heading", name="Faces")).to_be_visible()
        expect(tab.page.get_by_role("link", name="Multi-matching")).to_be_visible()
        expect(tab.button("Run")).to_be_in_viewport(ratio=1)
        expect(tab.page.locator(".board")).to_be_in_viewport(ratio=1)
        listening = [one for one in psutil.Process(cold.pid).net_connections() if one.status == "LISTEN"]
        assert {one.laddr.ip for one in listening} == {"127.0.0.1"}


def test_two_uploaded_tables_give_the_right_matching(visit, tmp_path):
    problem, truth = cc.example("blocks", "synthetic", data_seed=11)
    files = [tmp_path / "a.csv", tmp_path / "b.csv"]
    for place, file in enumerate(files):
        table = problem.table(place).add_prefix(f"{file.stem}_")
        table.set_axis([f"{file.stem}-{row}x" for row in range(100)]).rename_axis("name").to_csv(file)
    tab = visit("matrices")
    tab.click_text("Upload")
    tab.upload(*files)
    expect(tab.status).to_contain_text("b.csv (100×40)")
    assert "100 of 100 rows matched" in tab.run_to_the_end()
    matches = pd.read_csv(tab.download("Matching (CSV)", tmp_path))
    assert matches["partner_row"].tolist() == truth.matches[1].tolist()
    assert matches["partner_label"].tolist() == [f"b-{row}x" for row in truth.matches[1]]
    completed = cc.read_table(tab.download("Completed table (CSV)", tmp_path))
    assert np.linalg.norm(completed.to_numpy() - truth.matrix) < 0.1 * np.linalg.norm(truth.matrix)

    # The upload and its result are still there after a visit to another page.
    tab.page.get_by_role("link", name="Home").click()
    expect(tab.page.get_by_role("heading", name="corrcore")).to_be_visible()
    tab.page.get_by_role("link", name="Matrices").first.click()
    assert "100 of 100 rows matched" in tab.wait_for_outcome()


def test_an_uploaded_photo_changes_mid_run(visit, tmp_path):
    Image.open(next(DATA.glob("astronaut*"))).convert("RGB").resize((240, 240)).save(tmp_path / "me.jpg")
    tab = visit("faces")
    tab.click_text("Upload")
    tab.upload(tmp_path / "me.jpg")
    tab.choose("Method", "m3o")
    tab.choose("Speed", "Slow motion")
    tab.press("Run")
    expect(tab.status).to_contain_text("Running")
    pictures = "document.querySelector('.board-ink').toDataURL()"
    for _ in range(2):
        earlier = tab.page.evaluate(pictures)
        tab.page.wait_for_function(f"earlier => earlier !== {pictures}", arg=earlier, polling=200)
    expect(tab.status).to_contain_text("Running")
    tab.press("Stop")
    assert Image.open(tab.download("Restored image (PNG)", tmp_path)).size == (240, 240)


def test_pause_step_change_resume_stop_and_scrub(visit):
    tab = visit(ENDLESS)
    tab.press("Run")
    expect(tab.status).to_contain_text(re.compile(r"Running at step \d\d"))
    tab.plot("progress", "plot.dataset.mark = 'same'")
    tab.press("Pause")
    expect(tab.status).to_contain_text("Paused")
    expect(tab.status).not_to_contain_text("finishing")
    paused_at = tab.step_shown()
    tab.press("Step")
    expect(tab.status).to_contain_text(f"Paused at step {paused_at + 1:,}")

    tab.page.locator("[data-panel=progress]").hover()
    area = tab.page.locator("[data-panel=progress] .nsewdrag").bounding_box()
    tab.page.mouse.move(area["x"] + 10, area["y"] + 10)
    tab.page.mouse.down()
    tab.page.mouse.move(area["x"] + 80, area["y"] + 60, steps=4)
    tab.page.mouse.up()
    tab.page.wait_for_function(
        "!document.querySelector('[data-panel=progress] .board-plot').layout.xaxis.autorange"
    )
    zoom = tab.plot("progress", "plot.layout.xaxis.range")

    tab.nudge("ε, how soft", "ArrowLeft")
    tab.press("Run")
    tab.page.wait_for_function(
        "document.querySelector('[data-panel=progress] .board-plot').layout.shapes?.length"
    )
    assert tab.plot("progress", "plot.layout.annotations[0].text") == "ε = 0.07"
    assert tab.plot("progress", "plot.layout.shapes[0].x0") == paused_at + 1
    assert tab.plot("progress", "[plot.dataset.mark, plot.layout.xaxis.range]") == ["same", zoom]
    tab.press("Stop")
    assert "was stopped" in tab.wait_for_outcome()
    expect(tab.page).to_have_url(re.compile(f"changes={paused_at + 1}(:|%3A)epsilon"))

    tab.nudge("Replay", "Home")
    expect(tab.status).to_contain_text(re.compile(r"Replay at step 1\b"))
    tab.press("Reset")
    expect(tab.button("Reset")).to_be_disabled()


def test_a_growing_curve_has_canvas_axes_until_the_mouse_or_the_end_hands_it_to_plotly(visit):
    tab = visit(ENDLESS)
    plot = tab.page.locator("[data-panel=schedule] .board-plot")
    tab.press("Run")
    expect(tab.status).to_contain_text(re.compile(r"Running at step [3-9]\d"))
    expect(plot).to_have_css("opacity", "0")
    step, last_drawn, axes = tab.page.locator(".live-view").evaluate("""({ view, dataset }) => {
      const { chart, layers } = view.board.panels.get("schedule");
      return [Number(dataset.step), layers[0].x.at(-1), chart.axes];
    }""")
    assert axes["x"]["range"][0] == 0 < step == last_drawn <= axes["x"]["range"][1]
    for axis, value_at in ((axes["x"], float), (axes["y"], lambda exponent: 10**exponent)):
        places, labels = zip(*axis["ticks"], strict=True)
        assert len(labels) > 1
        np.testing.assert_allclose(list(map(float, labels)), list(map(value_at, places)))

    plot.hover()
    expect(plot).to_have_css("opacity", "1")
    tab.button("Stop").hover()
    expect(plot).to_have_css("opacity", "0")
    tab.press("Stop")
    tab.wait_for_outcome()
    expect(plot).to_have_css("opacity", "1")
    expect(plot.locator(".scatterlayer .js-line")).to_have_count(3)


def test_two_visitors_do_not_interfere(visit):
    first, second = visit(ENDLESS), visit("matrices?method=auto&rows=70")
    first.press("Run")
    expect(first.status).to_contain_text("Running")
    assert "70 of 70 rows" in second.run_to_the_end()
    second.press("Reset")
    expect(first.status).to_contain_text("Running")
    first.press("Stop")
    assert "of 100 rows" in first.wait_for_outcome()


def test_a_closed_tab_ends_its_run_and_lets_the_next_in_line_start(browser, visit):
    with serving(settings={"CORRCORE_MAX_RUNS": "1"}) as small:
        first, second = visit(ENDLESS, small), visit("matrices?method=auto", small)
        first.press("Run")
        expect(first.status).to_contain_text("Running")
        second.press("Run")
        expect(second.status).to_contain_text("number 1 in line")
        first.close()
        assert "100 of 100 rows" in second.wait_for_outcome()


def test_a_bad_file_gives_a_clear_message_and_keeps_the_settings(visit, tmp_path):
    bad = tmp_path / "![x](pixel.png) **b**.csv"
    bad.write_bytes(bytes(range(256)) * 8)
    tab = visit("matrices?method=m3o&omega=1.5")
    tab.click_text("Upload")
    tab.upload(bad)
    expect(tab.errors).to_contain_text(bad.name)
    expect(tab.button("Run")).to_be_disabled()
    expect(tab.slider("ω, how wary")).to_have_attribute("aria-valuetext", "1.5")
    assert not [url for url in tab.requests if "pixel.png" in url]
    tab.click_text("Example")
    expect(tab.button("Run")).to_be_enabled()
