"""The M3O paper's face."""

import numpy as np
import pytest

import corrcore as cc
from corrcore.files.images import png_bytes
from corrcore.tiles import paper


def test_the_authors_recipe_restores_their_face_and_the_baseline_does_not(public_data):
    public_data("faces")
    problem, truth = paper.authors_face(paper.FACE.read())
    m3o, baseline = (cc.solve(problem, method, recipe="authors") for method in ("m3o", "alternating"))
    assert m3o.status == baseline.status == "converged"
    assert m3o.matches[:17].tolist() == [3, 14, 15, 10, 4, 5, 6, 2, 12, 7, 1, 11, 9, 13, 0, 8, 16]
    assert np.count_nonzero(baseline.matches != truth.matches) >= 5
    assert m3o.history["epsilon"].iloc[0] == 100


def test_another_picture_is_not_taken_for_their_face():
    rng = np.random.default_rng(0)
    with pytest.raises(cc.InputError, match="not the authors' files"):
        paper.authors_face({name: png_bytes(rng.random((180, 180))) for name in paper.FACE.files})
