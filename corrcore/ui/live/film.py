"""The animated GIF. The browser draws the pictures, since Plotly needs one, and Pillow joins them."""

import base64
import io
from typing import Any

import streamlit as st
from PIL import Image
from streamlit.delta_generator import DeltaGenerator

from corrcore.drawing.panels import MAIN_TAB, shown_panels
from corrcore.drawing.style import evenly
from corrcore.exporting.animation import gif_bytes
from corrcore.running.family import Download, family_of
from corrcore.running.results import Result
from corrcore.ui.live.board import Tile, component
from corrcore.ui.state.visitors import kept
from corrcore.ui.widgets import download_button

MOST_STEPS = 20
MOST_PICTURES = 60  # with the frames that a figure plays by itself
SIZE = (1100, 540)


def film_button(result: Result[Any, Any], file_name: str, studio: DeltaGenerator) -> None:
    film: dict[str, Any] = kept("film", dict)
    take = (result.step.seconds, result.step.iteration)
    if film.get("take") != take:
        film.clear()
    if "gif" in film:
        content = film["gif"]
        download_button(Download("Animated GIF", file_name, "image/gif", lambda: content))
        return
    st.button(
        "Make a GIF",
        icon=":material/movie:",
        on_click=film.update,
        kwargs={"take": take},
        disabled=bool(film),
    )
    if film:
        with studio:
            data = {"scenes": _scenes(result), "size": SIZE, "mostPictures": MOST_PICTURES}
            drawn = component("film", "<p></p>")(key="film", data=data, on_pictures_change=lambda: None)
        if pictures := drawn.get("pictures"):
            film["gif"] = gif_bytes([_picture(address) for address in pictures[:MOST_PICTURES]])
            st.rerun()


def _scenes(result: Result[Any, Any]) -> list[dict[str, Any]]:
    scenes: list[dict[str, Any]] = []
    for index in evenly(len(result.frames), MOST_STEPS):
        run = result.at_frame(index)
        panels = [panel for panel in shown_panels(run, result.truth) if panel.tab == MAIN_TAB]
        caption = f"{result.method}, step {result.frames[index].iteration:,}"
        scenes.append(
            {"caption": caption, "panels": [Tile.of(panel, run, result.truth).sent() for panel in panels]}
        )
    scenes[-1]["caption"] += f": {family_of(result.problem).outcome(result, result.truth)}"
    return scenes


def _picture(data_address: str) -> Image.Image:
    picture = Image.open(io.BytesIO(base64.b64decode(data_address.partition(",")[2])), formats=["PNG"])
    if picture.size != SIZE:
        raise ValueError(f"The browser sent a picture of {picture.size}, not {SIZE}.")
    return picture
