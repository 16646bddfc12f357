import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import corrcore as cc
from corrcore.synchronisation import report
from corrcore.synchronisation.examples.generators import partial_permutations


def page():
    import streamlit as st

    from corrcore.ui.uploads.form import UploadForm
    from corrcore.ui.uploads.synchronisation import upload

    st.session_state["case"] = upload(UploadForm("synchronisation", st.container()))


def saved(layout):
    """Files that describe 4 objects of 6 points."""
    result = cc.solve(partial_permutations(4, 6, 1.0, 0, seed=0).problem, "spectral")
    files = {file.file_name: file.content() for file in report.downloads(result)}
    shape = pd.DataFrame(np.random.default_rng(0).random((6, 2)), columns=["x", "y"])
    return {
        "matrix market": {"matches.mtx": files["matches.mtx"]},
        "dense": {"w.csv": pd.DataFrame(result.pairs.toarray()).to_csv(index=False, header=False).encode()},
        "pairs": {"matches.csv": files["matches.csv"]},
        "a file each": {f"{place}.csv": (shape + place).to_csv(index=False).encode() for place in range(4)},
        "one file": {
            "all.csv": pd.concat([shape] * 4, keys=list("abcd"), names=["frame", "id"]).to_csv().encode()
        },
    }[layout]


@pytest.mark.parametrize(
    ("form", "layout"),
    [(0, "matrix market"), (0, "dense"), (1, "pairs"), (2, "a file each"), (2, "one file")],
)
def test_each_layout_is_read_as_given_and_as_clean(form, layout):
    app = AppTest.from_function(page, default_timeout=60).run()
    app.radio[0].set_value(app.radio[0].options[form]).run()
    assert app.session_state["case"] is None
    files = [(name, content, "text/plain") for name, content in saved(layout).items()]
    app.file_uploader[0].set_value(files if form == 2 else files[0]).run()
    assert not app.exception
    problem, truth = app.session_state["case"]
    assert (problem.sizes.tolist(), problem.matches.nnz, truth) == ([6] * 4, 72, None)
    app.radio(key="synchronisation.upload.wants_shuffle").set_value("Clean: shuffle it for me").run()
    assert np.bincount(app.session_state["case"].truth.labels).tolist() == [4] * 6
