"""The upload form, drawn by Streamlit with real files."""

import io

import numpy as np
from PIL import Image
from streamlit.testing.v1 import AppTest

import corrcore as cc
from corrcore.files.images import png_bytes
from corrcore.tiles.examples import portrait_image, preparing


def form():
    import streamlit as st

    from corrcore.ui.uploads.form import UploadForm
    from corrcore.ui.uploads.tiles import upload

    st.session_state["case"] = upload(UploadForm("tiles", st.container()))


def give(app, image):
    app.file_uploader[0].set_value(("photo.png", png_bytes(image), "image/png")).run()
    assert not app.exception


def give_jpeg(app, photo):
    saved = io.BytesIO()
    photo.save(saved, "JPEG", quality=75)
    app.file_uploader[0].set_value(("photo.jpg", saved.getvalue(), "image/jpeg")).run()
    assert not app.exception


def test_a_clean_photo_is_cropped_scaled_and_shuffled():
    app = AppTest.from_function(form, default_timeout=60).run()
    assert app.session_state["case"] is None
    give(app, portrait_image("hopper", "whole", 600))
    app.slider(key="tiles.upload.across").set_range(25, 75).run()
    problem, truth = app.session_state["case"]
    assert problem.image.shape == (480, 240, 3) and problem.tile == 40 and len(problem.movable) == 6 * 3
    assert any("scaled to 480" in caption.value for caption in app.caption)
    assert np.array_equal(np.sort(truth.matches), np.arange(72))


def test_a_shuffled_image_with_black_for_missing_is_recovered():
    shuffled, truth = cc.example("tiles", "astronaut", shuffled=1.0, tile=36)
    app = AppTest.from_function(form, default_timeout=60).run()
    app.radio[0].set_value("Already shuffled: recover it").run()
    give(app, np.nan_to_num(shuffled.image))
    app.selectbox(key="tiles.upload.which").select("Pure black").run()
    problem, known = app.session_state["case"]
    assert known is None and problem.tile == 36
    assert np.array_equal(cc.solve(problem).matches, truth.matches)


def test_both_sides_of_a_jpeg_s_tiles_are_guessed(photo):
    shuffled, truth = preparing.shuffled(np.asarray(photo.resize((240, 150))) / 255, (30, 40))
    app = AppTest.from_function(form, default_timeout=60).run()
    app.radio[0].set_value("Already shuffled: recover it").run()
    give_jpeg(app, Image.fromarray((255 * shuffled.image).round().astype(np.uint8)))
    assert [box.value for box in app.number_input] == [30, 40]
    assert np.array_equal(cc.solve(app.session_state["case"].problem).matches, truth.matches)


def test_a_phone_photo_gets_no_warning(photo):
    app = AppTest.from_function(form, default_timeout=60).run()
    give_jpeg(app, photo.resize((4032, 3024)))
    assert not app.session_state["case"].problem.warnings and not app.warning
    assert not any("warning" in text.value for text in (*app.caption, *app.markdown))
