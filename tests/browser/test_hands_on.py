"""Pointing at the figures, and correcting a match."""

import re
import runpy
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

import corrcore as cc

PUZZLE = {"size": 120, "tile": 40, "shuffled": 1.0, "missing": 0.0}
FACES = "faces?example=hopper&method=auto&" + "&".join(f"{name}={value}" for name, value in PUZZLE.items())


def expect_pins_in_address(tab, pins):
    tab.wait_until(lambda: parse_qs(urlsplit(tab.page.url).query).get("pins", [""]) == [pins])


def test_a_dragged_tile_is_pinned_everywhere_until_undo(visit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    right = cc.example("tiles", "hopper", **PUZZLE).truth.matches
    tab = visit(FACES)
    assert "9 of 9" in tab.run_to_the_end()
    places = tab.marks("place", "images")
    tab.page.mouse.move(*places[0])
    tab.page.mouse.down()
    tab.page.mouse.move(*places[4], steps=3)
    tab.page.mouse.up()
    expect(tab.inspector).to_contain_text("1 pair pinned")
    expect(tab.status).not_to_contain_text("9 of 9")  # the pin is wrong, and it holds
    tab.wait_for_outcome()
    expect_pins_in_address(tab, f"place:4:tile:{right[0]}")
    saved = cc.load(tab.download("Saved run", tmp_path))
    exported = runpy.run_path(str(tab.download("Python script", tmp_path)))["result"]
    for result in (saved, exported):
        assert result.problem.known_pairs.tolist() == [[4, right[0]]]
        assert result.matches[4] == right[0]

    tab.press("Undo")
    expect(tab.status).to_contain_text("9 of 9")
    tab.wait_for_outcome()
    expect_pins_in_address(tab, "")

    tab.page.mouse.click(*tab.marks("place", "images")[2])
    expect(tab.inspector.locator(".subject")).to_contain_text(saved.problem.place_name(2), ignore_case=True)
    tab.press("Confirm")
    expect(tab.page).to_have_url(re.compile(f"pins=place(:|%3A)2(:|%3A)tile(:|%3A){right[2]}"))


def test_a_row_lights_up_in_every_panel_and_its_match_is_changed_until_undo(visit):
    right = cc.example("blocks", "synthetic", rows=60, data_seed=0).truth.matches[1]
    tab = visit("matrices?example=synthetic&rows=60&data_seed=0&method=auto")
    assert "60 of 60" in tab.run_to_the_end()
    panels = [tab.page.locator(f"[data-panel={name}]") for name in ("clouds", "plan", "recovered")]
    place = tab.marks("row0", "recovered")[7]
    tab.page.mouse.move(*place)
    for panel in panels:
        expect(panel).to_have_attribute("data-lit", re.compile("[1-9]"))
        expect(panel.locator(".board-lights")).to_be_visible()
    tab.status.hover()
    for panel in panels:
        expect(panel).to_have_attribute("data-lit", "0")

    tab.page.mouse.click(*place)
    expect(tab.inspector.locator(".subject b")).to_have_text("row 7 in block 0")
    expect(tab.inspector.locator(".partner b")).to_have_text(f"row {right[7]} in block 1")
    tab.choose("Another partner", f"row {right[8]}")
    expect(tab.inspector).to_contain_text("1 pair pinned")
    expect(tab.status).not_to_contain_text("60 of 60")
    tab.wait_for_outcome()
    expect_pins_in_address(tab, f"row0:7:row1:{right[8]}")
    tab.press("Undo")
    expect(tab.status).to_contain_text("60 of 60")


def test_tiles_glide_unless_the_viewer_asks_for_less_motion(visit):
    tab = visit(FACES, reduced_motion="reduce")
    tab.page.evaluate("""() => document.addEventListener("painted", ({ detail: panel }) => {
      window.glided ||= panel.layers.some((layer) => layer && layer.shown.x !== layer.x);
    })""")
    tab.run_to_the_end()
    assert tab.page.evaluate("window.glided") is False
    tab.page.emulate_media(reduced_motion="no-preference")
    tab.press("Reset")
    tab.wait_until(lambda: tab.page.evaluate("window.glided"))


def test_on_a_phone_a_swipe_over_a_figure_scrolls_the_page(visit):
    tab = visit(FACES, viewport={"width": 390, "height": 750}, is_mobile=True, has_touch=True)
    figure = tab.page.locator("[data-panel=images]")
    before, axis = figure.bounding_box(), tab.plot("images", "plot._fullLayout.yaxis.range")
    start = {"x": 195, "y": before["y"] + before["height"] / 2}
    fingers = tab.context.new_cdp_session(tab.page)
    for kind, rise in (("touchStart", 0), ("touchMove", 40), ("touchMove", 120)):
        fingers.send(
            "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [start | {"y": start["y"] - rise}]}
        )
    fingers.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    tab.wait_until(lambda: figure.bounding_box()["y"] < before["y"] - 50)
    assert tab.plot("images", "plot._fullLayout.yaxis.range") == axis
    expect(tab.page.locator(".modebar-btn")).to_have_count(0)
