"""The face experiment of the M3O paper."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from corrcore.errors import InputError
from corrcore.files.images import read_image
from corrcore.files.public_data import DataSet
from corrcore.running.family import Case
from corrcore.running.papers.experiment import Attempt, Check, Experiment, Pictures, Published, Scores
from corrcore.tiles.metrics import METRICS
from corrcore.tiles.problem import ShuffledTiles, TilesTruth

FACE = DataSet(
    "The M3O authors' face",
    folder="faces/m3o_demo",
    files=("image.mat", "perm_miss_image.mat"),
    source="https://github.com/TZW1998/MRUC",
    credit="The M3O authors, from Extended Yale B (Georghiades, Belhumeur and Kriegman 2001). Research use.",
)
TILE = 30
MOVABLE = (0, 1, 2, 3, 6, 7, 8, 9, 10, 12, 14, 15, 16)  # which the authors' program is told
MATCHES = (3, 14, 15, 10, 4, 5, 6, 2, 12, 7, 1, 11, 9, 13, 0, 8, *range(16, 36))
M3O, BASELINE = "m3o, the authors' recipe", "baseline"


def authors_face(files: Mapping[str, bytes]) -> Case:
    """The corrupted face, in which 0 marks a missing pixel, and its original."""
    clean, seen = (read_image(files[name]) for name in FACE.files)
    if clean.shape == seen.shape == (6 * TILE, 6 * TILE):
        problem = ShuffledTiles(np.where(seen == 0, np.nan, seen), TILE, MOVABLE)
        if not (np.abs(problem.arranged(np.array(MATCHES)) - clean) > 0.01).any():
            return Case(problem, TilesTruth(np.array(MATCHES), clean))
    raise InputError(
        "These are not the authors' files: image.mat must hold their 180×180 face, and perm_miss_image.mat "
        "its shuffled copy."
    )


def _plan(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    attempt = partial(Attempt, at={"Tiles that may move": len(MOVABLE)}, data=partial(authors_face, files))
    yield attempt(series=BASELINE, method="alternating", options={"recipe": "authors"})
    yield attempt(series=M3O, method="m3o", options={"recipe": "authors"})
    yield attempt(series="m3o, our recipe", method="m3o")
    yield attempt(series="auto", method="auto")


def _checks(scores: Scores) -> list[Check]:
    m3o, baseline = scores.mean(M3O), scores.mean(BASELINE)
    return [
        Check(m3o == 0, f"M3O leaves {m3o:.0f} of the {len(MOVABLE)} tiles in a wrong place."),
        Check(
            baseline > m3o, f"The baseline leaves {baseline:.0f} in a wrong place, against M3O's {m3o:.0f}."
        ),
    ]


EXPERIMENTS = (
    Experiment(
        name="m3o/face",
        title="Figure 4: a face with shuffled tiles",
        claim="Low rank alone lets M3O put a face's shuffled tiles back in order, where the baseline fails.",
        protocol="The authors' 180×180 face, with 30% of its pixels missing and 13 tiles of 30×30 that may "
        "have moved. The baseline has M3O's start, step and rank, with an exact assignment in place of the "
        "soft one.",
        quick="Nothing: both sizes are the same.",
        plan=_plan,
        measures=tuple(metric for metric in METRICS if metric.name in ("wrong_matches", "relative_error")),
        form=Pictures(
            given=lambda case: {"Original": case.truth.image, "Corrupted": case.problem.image},
            restored=lambda result: result.estimate,
        ),
        checks=_checks,
        published=(Published(M3O, {"Tiles that may move": len(MOVABLE)}, 0),),
        remark="The baseline in the authors' program picks the dearest assignment; this one picks the "
        "cheapest. Our own recipe, whose defaults were chosen on other faces, is shown for comparison.",
        needs=FACE,
    ),
)
