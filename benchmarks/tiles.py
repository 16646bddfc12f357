"""Shuffled tiles: faces, colour photos, the confidence, and time and memory."""

from collections.abc import Iterable, Sequence
from importlib.resources import files
from typing import Any

import numpy as np
from PIL import Image, ImageOps
from scipy.io import loadmat

import corrcore as cc
from benchmarks.harness import Table, footprint, public_data
from corrcore.arrays import Array
from corrcore.running.family import Case
from corrcore.tiles.examples import portrait_image
from corrcore.tiles.examples.preparing import greyed, region, shuffled
from corrcore.tiles.metrics import score
from corrcore.tiles.problem import ShuffledTiles, TilesTruth

FIRST_SEED = 9000
AUTHORS_MOVABLE = (0, 1, 2, 3, 6, 7, 8, 9, 10, 12, 14, 15, 16)
AUTHORS_MATCHES = (3, 14, 15, 10, 4, 5, 6, 2, 12, 7, 1, 11, 9, 13, 0, 8, *range(16, 36))
UPPER_LEFT = region((6, 6), (0, 3), (0, 3))
PHOTOS = ("chelsea.png", "coffee.png", "ihc.png", "motorcycle_right.png", "retina.jpg", "rocket.jpg")


def yale_faces() -> list[Array]:
    paths = sorted(public_data("faces/yale_b").glob("*.pgm"))
    return [np.asarray(Image.open(path).resize((180, 180))) / 255 for path in paths]


def authors_face(movable: Sequence[int] | None) -> Case:
    folder = public_data("faces/m3o_demo")
    clean, seen = (loadmat(folder / f"{name}.mat")[name] for name in ("image", "perm_miss_image"))
    problem = ShuffledTiles(np.where(seen == 0, np.nan, seen), 30, movable)
    return Case(problem, TilesTruth(np.array(AUTHORS_MATCHES), clean))


def colour_photos(side: int) -> list[Array]:
    opened = (Image.open(str(files("skimage.data") / name)).convert("RGB") for name in PHOTOS)
    photos = [np.asarray(ImageOps.fit(photo, (side, side))) / 255 for photo in opened]
    return [*photos, *(portrait_image(name, "whole", side) for name in ("astronaut", "hopper"))]


def _puzzles(images: Iterable[Array], tile: int, movable: Array | None = None, **damage: Any) -> list[Case]:
    return [
        shuffled(image, tile, movable, seed=seed, **damage) for seed, image in enumerate(images, FIRST_SEED)
    ]


def _row(case: str, method: str, target: str, cases: Sequence[Case]) -> dict[str, Any]:
    runs = [(cc.solve(problem, method), truth) for problem, truth in cases]
    scores = [score(result.problem, result.step, truth) for result, truth in runs]
    wrong, neighbours, error = (
        np.array([scored[name] for scored in scores])
        for name in ("wrong_matches", "right_neighbours", "relative_error")
    )
    return {
        "Case": case,
        "Method": f"`{method}`",
        "Target": target,
        "Exact": f"{np.count_nonzero(wrong == 0)} of {len(cases)}",
        "Wrong tiles": f"{wrong.mean():.1f}",
        "Neighbours right (worst)": f"{neighbours.mean():.1%} ({neighbours.min():.1%})",
        "Image error": f"{error.mean():.1%}",
        "Seconds": f"{np.mean([result.seconds for result, _ in runs]):.2f}",
    }


def faces() -> Table:
    yale = yale_faces()
    turned = [view for face in yale for view in (face, face[:, ::-1], face[::-1], face.T)]
    corner = _puzzles(yale, 30, UPPER_LEFT, missing=0.3)
    told, untold = [authors_face(AUTHORS_MOVABLE)], [authors_face(None)]
    rows = [
        _row("Yale B, upper-left 3×3", "m3o", "Exact on ≥ 7 of 8", corner),
        _row("Yale B, upper-left 3×3", "alternating", "", corner),
        _row("Yale B turned, 3×3", "auto", "Exact on ≥ 98%", _puzzles(turned, 30, UPPER_LEFT, missing=0.3)),
        _row("Yale B turned, all 36", "auto", "Exact on ≥ 90%, about 1 s", _puzzles(turned, 30, missing=0.3)),
        _row("Authors' face, 13 tiles", "m3o", "The paper shows it exact", told),
        _row("Authors' face, 13 tiles", "alternating", "", told),
        _row("Authors' face, 13 tiles", "auto", "Exact, error ≤ 2.5%", told),
        _row("Authors' face, not told which", "auto", "Exact, error ≤ 2.5%", untold),
    ]
    method = (
        "Faces at 180×180 with 30-pixel tiles and 30% of pixels missing; default options. Turned faces are "
        "the eight as they are, mirrored, upside down and transposed. Figures are means. The defaults were "
        "chosen with these faces in view, on other shuffles."
    )
    return Table("Shuffled tiles: faces", method, rows)


def photos() -> Table:
    rows = [
        _row(
            f"{tile}-pixel tiles, {missing:.0%} missing",
            "auto",
            "≥ 90% of neighbours right",
            _puzzles(colour_photos(12 * tile), tile, missing=missing),
        )
        for tile, missing in ((30, 0.0), (30, 0.3), (16, 0.3))
    ]
    method = (
        "Six photos from scikit-image and the two bundled portraits, with all 144 tiles of a 12×12 grid "
        "shuffled. Swapping two identical plain tiles counts as wrong."
    )
    return Table("Shuffled tiles: colour photos", method, rows)


def confidence() -> Table:
    small = colour_photos(96)
    easy = _puzzles(colour_photos(180), 30, missing=0.3)
    hard = _puzzles(map(greyed, small), 16, missing=0.5, noise=0.03) + _puzzles(
        small, 12, missing=0.6, noise=0.1
    )
    noise = _puzzles(np.random.default_rng(FIRST_SEED).random((8, 96, 96)), 16)
    corner = _puzzles(colour_photos(120), 20, UPPER_LEFT, missing=0.3)
    rows = []
    for name, method, cases in (
        ("Photos, 36 tiles", "auto", easy),
        ("Small noisy tiles, half or more missing", "auto", hard),
        ("Pure noise", "auto", noise),
        ("Photos, 3×3", "m3o", corner),
        ("Photos, 3×3", "alternating", corner),
    ):
        runs = [(cc.solve(problem, method), truth, problem.movable) for problem, truth in cases]
        stated = np.concatenate([result.confidence[movable] for result, _, movable in runs])
        right = np.concatenate(
            [(result.matches == truth.matches)[movable] for result, truth, movable in runs]
        )
        sure = stated >= 0.9
        rows.append(
            {
                "Case": name,
                "Method": f"`{method}`",
                "Tiles right": f"{right.mean():.0%}",
                "Mean confidence": f"{stated.mean():.2f}",
                "Right at 0.9 or more (target ≥ 95%)": f"{right[sure].sum()} of {sure.sum()}",
                "Runs with a verdict": f"{sum(bool(run[0].step.warnings) for run in runs)} of {len(runs)}",
            }
        )
    return Table(
        "Shuffled tiles: confidence", "Tiles that may have moved, pooled over each case's runs.", rows
    )


def _solve_portrait(method: str, side: int) -> float:
    movable = None if method == "auto" else region((side // 30,) * 2, (0, side // 60), (0, side // 60))
    problem, _ = shuffled(
        portrait_image("astronaut", "whole", side), 30, movable, missing=0.3, seed=FIRST_SEED
    )
    return float(cc.solve(problem, method).seconds)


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
                    "Peak MB": f"{used.peak_megabytes:.0f}",
                }
            )
    method_note = (
        "A colour portrait with 30% of pixels missing, at the usual size and with ten times the pixels and "
        "tiles. All tiles are shuffled for `auto`, and a quarter for `m3o`. Memory is the whole process's."
    )
    return Table("Shuffled tiles: time and memory", method_note, rows)


TABLES = (faces, photos, confidence, scale)
