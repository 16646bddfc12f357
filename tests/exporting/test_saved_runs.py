import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import corrcore as cc
from corrcore.drawing.panels import shown_panels
from corrcore.exporting import codec
from corrcore.exporting.saved_run import run_bytes
from corrcore.running.family import FAMILY_NAMES, family_named

RESULT = cc.solve(
    cc.example("blocks", "synthetic", rows=6, first_columns=3, other_columns=3, rank=1).problem,
    "m3o",
    max_iterations=2,
)
SAVED = run_bytes(RESULT)
VERSION_1 = Path(__file__).parents[1] / "saved_runs" / "version_1"


def rewritten(member, change):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(SAVED)) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    packed.seek(0)
    return packed


@pytest.mark.parametrize("name", FAMILY_NAMES)
def test_a_version_1_file_opens_whole(name):
    """These files were written by the first release. Never write them again: migrate on reading."""
    expected = json.loads((VERSION_1 / "expected.json").read_text())[name]
    result = cc.load(VERSION_1 / f"{name}.corrcore")
    assert (result.method, result.status, result.warnings) == (
        expected["method"],
        expected["status"],
        expected["warnings"],
    )
    assert result.options.items() >= expected["options"].items()
    assert [list(change) for change in result.changes] == expected["changes"]
    assert result.history["objective"].tolist() == expected["objectives"]
    assert [frame.iteration for frame in result.frames] == expected["frames"]
    scores = family_named(name).score(result.problem, result.step, result.truth)
    assert {metric: scores[metric] for metric in expected["metrics"]} == pytest.approx(
        expected["metrics"], nan_ok=True
    )
    for run in (result.at_frame(0), result):
        assert any(panel.draw(run, result.truth).data for panel in shown_panels(run, result.truth))


@given(st.integers(0, len(SAVED) - 1), st.integers(1, 255), st.booleans())
def test_damage_is_an_input_error_or_harmless(place, flip, cut):
    damaged = SAVED[:place] + (b"" if cut else bytes([SAVED[place] ^ flip]) + SAVED[place + 1 :])
    try:
        loaded = cc.load(io.BytesIO(damaged))
    except cc.InputError:
        return
    assert np.array_equal(loaded.estimate, RESULT.estimate)


def test_a_newer_version_is_named():
    with pytest.raises(cc.InputError, match=r"version 99.*newer corrcore"):
        cc.load(rewritten("run.json", lambda text: json.dumps(json.loads(text) | {"version": 99})))


def test_a_pickle_is_never_opened(tmp_path):
    class Marker:
        def __reduce__(self):
            return Path.touch, (tmp_path / "opened",)

    pickled = io.BytesIO()
    np.save(pickled, np.array([Marker()]), allow_pickle=True)
    with pytest.raises(cc.InputError, match="damaged"):
        cc.load(rewritten("arrays/0.npy", lambda _: pickled.getvalue()))
    assert not (tmp_path / "opened").exists()


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(codec, "MOST_UNPACKED_BYTES", 1000)
    with pytest.raises(cc.InputError, match="unpacks to more than"):
        cc.load(io.BytesIO(SAVED))


def test_code_is_not_saved():
    with pytest.raises(cc.InputError, match="never code"):
        codec.pack({"model": lambda x: x})
