"""Shuffled tiles: the jigsaw benchmark, faces, the confidence, and time and memory."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PIL import Image

import corrcore as cc
from benchmarks.harness import Table, experiment_table, footprint, timed
from benchmarks.tiles_misfit import FIRST_SEED, misfits, puzzles, squares
from benchmarks.tiles_rival import solve_by_gradients
from corrcore.arrays import Array
from corrcore.files.public_data import public_data
from corrcore.running.family import Case
from corrcore.running.results import SURE
from corrcore.tiles.examples import portrait_image
from corrcore.tiles.examples.preparing import region, shuffled
from corrcore.tiles.grid import greyed
from corrcore.tiles.metrics import right_neighbours, score

UPPER_LEFT = region((6, 6), (0, 3), (0, 3))


def yale_faces() -> list[Array]:
    paths = sorted(public_data("faces/yale_b").glob("*.pgm"))
    return [np.asarray(Image.open(path).resize((180, 180))) / 255 for path in paths]


def jigsaw_photos(count: int) -> list[Image.Image]:
    """The first photos of the jigsaw benchmark. Nothing may be tuned on them."""
    return [Image.open(public_data(f"puzzles/{number}.png")).convert("RGB") for number in range(1, count + 1)]


def _jigsaw_row(saved: str, method: str, cases: Sequence[Case], answers: Sequence[Array]) -> dict[str, Any]:
    pairs = list(zip(cases, answers, strict=True))
    right = np.array([matches == case.truth.matches for case, matches in pairs])
    neighbours = [right_neighbours(case.problem, matches, case.truth.matches) for case, matches in pairs]
    return {
        "Saved as": saved,
        "Method": method,
        "Tiles in place": f"{right.mean():.1%}",
        "Neighbours right": f"{np.mean(neighbours):.1%}",
        "Perfect": f"{right.all(axis=1).sum()} of {len(cases)}",
    }


def jigsaw() -> Table:
    photos = [np.asarray(photo) / 255 for photo in jigsaw_photos(20)]
    rows = []
    for saved, quality in (("PNG", None), ("JPEG, quality 75", 75)):
        cases = puzzles(photos, 28, jpeg_quality=quality)
        results = [cc.solve(case.problem) for case in cases]
        right = np.array(
            [run.matches == case.truth.matches for run, case in zip(results, cases, strict=True)]
        )
        sure = np.array([run.confidence >= SURE for run in results])
        ours = _jigsaw_row(saved, "`auto`", cases, [run.matches for run in results])
        rows.append(ours | {"Sure tiles that are right": f"{right[sure].sum():,} of {sure.sum():,}"})
        answers = [solve_by_gradients(case.problem, brightness_only=bool(quality)) for case in cases]
        rows.append(
            _jigsaw_row(saved, "MGC with our search", cases, answers) | {"Sure tiles that are right": ""}
        )
    published = {"Saved as": "PNG", "Method": "Yu, Russell and Agapito 2016, as published"}
    rows.append(dict.fromkeys(rows[0], "") | published | {"Tiles in place": "95.7%", "Perfect": "14 of 20"})
    method = (
        "The 20 photos of Cho, Avidan and Freeman (2010), each in 432 tiles of 28 pixels, shuffled once and "
        "then saved. Nothing was tuned on them. The rival is the Mahalanobis gradient compatibility (MGC) of "
        "Gallagher (2012), written here and given the whole of `auto`'s search; for JPEG it compares "
        "brightness alone, which suits it better. Swapping two identical tiles counts as wrong."
    )
    return Table("Shuffled tiles: the jigsaw benchmark", method, rows)


def _row(case: str, method: str, cases: Sequence[Case], **options: Any) -> dict[str, Any]:
    scores = [score(problem, cc.solve(problem, method, **options).step, truth) for problem, truth in cases]
    wrong, neighbours, error = (
        np.array([scored[name] for scored in scores])
        for name in ("wrong_matches", "right_neighbours", "relative_error")
    )
    return {
        "Case": case,
        "Method": f"`{method}`" + ", the authors' recipe" * bool(options),
        "Exact": f"{np.count_nonzero(wrong == 0)} of {len(cases)}",
        "Wrong tiles": f"{wrong.mean():.1f}",
        "Neighbours right (worst)": f"{neighbours.mean():.1%} ({neighbours.min():.1%})",
        "Image error": f"{error.mean():.1%}",
    }


def missing_pixels() -> Table:
    faces, photos = yale_faces(), jigsaw_photos(8)
    corners = {
        "Yale B, upper-left 3×3": puzzles(faces, 30, UPPER_LEFT, missing=0.3),
        "Photos, upper-left 3×3": puzzles(map(greyed, squares(photos, 180)), 30, UPPER_LEFT, missing=0.3),
    }
    rows = [
        _row(name, method, cases)
        for name, cases in corners.items()
        for method in ("m3o", "alternating", "auto")
    ]
    rows.insert(1, _row("Yale B, upper-left 3×3", "m3o", corners["Yale B, upper-left 3×3"], recipe="authors"))
    rows += [
        _row("Yale B, all 36", "auto", puzzles(faces, 30, missing=0.3)),
        _row("Photos, all 108 of 30×40", "auto", puzzles(squares(photos, 360), (30, 40), missing=0.3)),
    ]
    method = (
        "Means over eight pictures with 30% of their pixels missing. The 3×3 corners and the faces are grey, "
        "at 180×180 in 30-pixel tiles. The Yale B faces guided the defaults, so their rows flatter every "
        "method. The photos are the first eight of the jigsaw benchmark, which guided nothing."
    )
    return Table("Shuffled tiles: missing pixels", method, rows)


def confidence() -> Table:
    photos = jigsaw_photos(4)
    corner = puzzles(squares(photos, 120), 20, UPPER_LEFT, missing=0.3)
    trials = [
        ("Photos, 36 tiles", "auto", puzzles(squares(photos, 180), 30, missing=0.3)),
        ("Photos, 3×3", "m3o", corner),
        ("Photos, 3×3", "alternating", corner),
        *((name, "auto", cases) for name, cases in misfits(photos).items()),
    ]
    rows = []
    for name, method, cases in trials:
        runs = [(cc.solve(problem, method), truth, problem.movable) for problem, truth in cases]
        sure = np.array([result.confidence[movable] >= SURE for result, _, movable in runs])
        right = np.array([(result.matches == truth.matches)[movable] for result, truth, movable in runs])
        rows.append(
            {
                "Case": name,
                "Method": f"`{method}`",
                "Tiles right": f"{right.mean():.0%}",
                "Sure tiles that are right": f"{right[sure].sum()} of {sure.sum()}",
                "Most sure but wrong in one run": (sure & ~right).sum(axis=1).max(),
                "Runs with a warning": f"{sum(bool(run[0].step.warnings) for run in runs)} of {len(runs)}",
            }
        )
    method = (
        "Tiles that may have moved, pooled over the first four photos of the jigsaw benchmark, mostly in 64 "
        "tiles. Sure means a confidence of 0.9 or more. From the fourth row on, the input breaks the model; "
        "in the last five no tile has a right place. The confidence was tuned on these kinds of case, made "
        "from other photos."
    )
    return Table("Shuffled tiles: confidence", method, rows)


def _solve_portrait(method: str, side: int, **options: Any) -> float:
    movable = None if method == "auto" else region((side // 30,) * 2, (0, side // 60), (0, side // 60))
    problem, _ = shuffled(
        portrait_image("astronaut", "whole", side), 30, movable, missing=0.3, seed=FIRST_SEED
    )
    return timed(lambda: cc.solve(problem, method, **options))[1]


def scale() -> Table:
    rows = []
    for method in ("auto", "m3o"):
        for side in (180, 570):
            used = footprint(_solve_portrait, method, side)
            rows.append(
                {
                    "Method": f"`{method}`",
                    "Image": f"{side}×{side}, {(side // 30) ** 2} tiles",
                    "Seconds": f"{used.value:.2f}",
                    "With `time_limit=0.1`": f"{_solve_portrait(method, side, time_limit=0.1):.2f}",
                    "Peak MB": f"{used.peak_megabytes:.0f}",
                }
            )
    method_note = (
        "A colour portrait with 30% of pixels missing, at the usual size and with ten times the pixels and "
        "tiles. All tiles are shuffled for `auto`, and a quarter for `m3o`. Memory is the whole process's."
    )
    return Table("Shuffled tiles: time and memory", method_note, rows)


TABLES = (jigsaw, experiment_table("m3o/face"), missing_pixels, confidence, scale)
