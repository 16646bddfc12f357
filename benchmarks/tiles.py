"""Shuffled tiles: the jigsaw benchmark, faces, the confidence, and time and memory."""

from collections.abc import Callable, Iterable, Sequence
from importlib.resources import files
from typing import Any

import numpy as np
from PIL import Image, ImageOps

import corrcore as cc
from benchmarks.harness import Table, experiment_table, footprint
from benchmarks.tiles_rival import solve_by_gradients
from corrcore.arrays import Array
from corrcore.files.public_data import public_data
from corrcore.running.family import Case
from corrcore.running.results import SURE
from corrcore.tiles.examples import portrait_image
from corrcore.tiles.examples.preparing import region, shuffled
from corrcore.tiles.grid import cut, greyed, pasted
from corrcore.tiles.metrics import right_neighbours, score
from corrcore.tiles.problem import ShuffledTiles, TilesTruth

FIRST_SEED = 9000
UPPER_LEFT = region((6, 6), (0, 3), (0, 3))
PHOTOS = ("chelsea.png", "coffee.png", "ihc.png", "motorcycle_right.png", "retina.jpg", "rocket.jpg")


def yale_faces() -> list[Array]:
    paths = sorted(public_data("faces/yale_b").glob("*.pgm"))
    return [np.asarray(Image.open(path).resize((180, 180))) / 255 for path in paths]


def colour_photos(side: int) -> list[Array]:
    opened = (Image.open(str(files("skimage.data") / name)).convert("RGB") for name in PHOTOS)
    photos = [np.asarray(ImageOps.fit(photo, (side, side))) / 255 for photo in opened]
    return [*photos, *(portrait_image(name, "whole", side) for name in ("astronaut", "hopper"))]


def _puzzles(images: Iterable[Array], tile: Any, movable: Array | None = None, **damage: Any) -> list[Case]:
    return [
        shuffled(image, tile, movable, seed=seed, **damage) for seed, image in enumerate(images, FIRST_SEED)
    ]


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
    photos = [cc.read_image(public_data(f"puzzles/{number}.png")) for number in range(1, 21)]
    rows = []
    for saved, quality in (("PNG", None), ("JPEG, quality 75", 75)):
        cases = _puzzles(photos, 28, jpeg_quality=quality)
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
    corner = _puzzles(yale_faces(), 30, UPPER_LEFT, missing=0.3)
    rows = [
        _row("Yale B, upper-left 3×3", "m3o", corner),
        _row("Yale B, upper-left 3×3", "m3o", corner, recipe="authors"),
        _row("Yale B, upper-left 3×3", "alternating", corner),
        _row("Yale B, upper-left 3×3", "auto", corner),
        _row("Yale B, all 36", "auto", _puzzles(yale_faces(), 30, missing=0.3)),
        _row("Photos, 144 tiles of 16×16", "auto", _puzzles(colour_photos(192), 16, missing=0.3)),
        _row("Photos, 108 tiles of 30×40", "auto", _puzzles(colour_photos(360), (30, 40), missing=0.3)),
    ]
    method = (
        "Means over eight faces at 180×180 in 30-pixel tiles, or over six photos from scikit-image and the "
        "two bundled portraits, with 30% of pixels missing. These faces guided `m3o`'s defaults and some of "
        "these photos guided `auto`'s, so this table flatters both."
    )
    return Table("Shuffled tiles: missing pixels", method, rows)


def _altered(change: Callable[[Array, Array], Array], **damage: Any) -> list[Case]:
    """Puzzles of 64 tiles, each from a photo and the next one."""
    photos = colour_photos(192)
    return _puzzles(map(change, photos, photos[1:] + photos[:1]), 24, **damage)


def _misread(true_tile: Any, given_tile: int, shift: int = 0) -> list[Case]:
    """Puzzles that were cut along another grid than the given one, so that no tile has a right place."""
    problems = (case.problem for case in _puzzles(colour_photos(180), true_tile))
    misread = (ShuffledTiles(problem.image[shift:, shift:], given_tile) for problem in problems)
    return [Case(problem, TilesTruth(np.full(problem.count, -1), problem.image)) for problem in misread]


def misfits() -> dict[str, list[Case]]:
    """Inputs that break the model of one smooth photo, cut along the given grid."""
    small, photos, some = colour_photos(96), colour_photos(192), np.arange(3, 64, 7)
    return {
        "JPEG, quality 75": _puzzles(photos, (24, 20), jpeg_quality=75),
        "JPEG, quality 20": _puzzles(photos, (24, 20), jpeg_quality=20),
        "Noise of 0.1": _puzzles(photos, 24, noise=0.1),
        "Small grey noisy tiles, half missing": _puzzles(map(greyed, small), 16, missing=0.5, noise=0.03),
        "Pure noise": _puzzles(np.random.default_rng(FIRST_SEED).random((8, 96, 96)), 16),
        "Overexposed, with flat regions": _altered(lambda a, b: (2.5 * a).clip(0, 1)),
        "A repeating upper half": _altered(
            lambda a, b: np.vstack([np.tile(b[72:120, 72:120], (2, 4, 1)), a[96:]])
        ),
        "Halves of two pictures": _altered(lambda a, b: np.hstack([a[:, :96], b[:, 96:]])),
        "Nine tiles from another picture": _altered(
            lambda a, b: pasted(a, (24, 24), some, cut(b, (24, 24))[some])
        ),
        "A plain margin, in which the picture can shift": _altered(
            lambda a, b: np.pad(a[::2, ::2], [(36, 60), (60, 36), (0, 0)], constant_values=1)
        ),
        "Mirrored, so that it wraps round": _altered(
            lambda a, b: np.hstack([a[:, :96], a[:, 95::-1]]), noise=0.01
        ),
        "Tiles of 30 given as 28": _misread(30, 28),
        "Tiles of 30 given as 60": _misread(30, 60),
        "Tiles of 30×45 given as 30": _misread((30, 45), 30),
        "Shifted by 7 pixels after the shuffle": _misread(30, 30, shift=7),
    }


def confidence() -> Table:
    corner = _puzzles(colour_photos(120), 20, UPPER_LEFT, missing=0.3)
    trials = [
        ("Photos, 36 tiles", "auto", _puzzles(colour_photos(180), 30, missing=0.3)),
        ("Photos, 3×3", "m3o", corner),
        ("Photos, 3×3", "alternating", corner),
        *((name, "auto", cases) for name, cases in misfits().items()),
    ]
    rows = []
    for name, method, cases in trials:
        runs = [(cc.solve(problem, method), truth, problem.movable) for problem, truth in cases]
        stated = np.concatenate([result.confidence[movable] for result, _, movable in runs])
        right = np.concatenate(
            [(result.matches == truth.matches)[movable] for result, truth, movable in runs]
        )
        sure = stated >= SURE
        rows.append(
            {
                "Case": name,
                "Method": f"`{method}`",
                "Tiles right": f"{right.mean():.0%}",
                "Mean confidence": f"{stated.mean():.2f}",
                "Sure tiles that are right": f"{right[sure].sum()} of {sure.sum()}",
                "Runs with a warning": f"{sum(bool(run[0].step.warnings) for run in runs)} of {len(runs)}",
            }
        )
    method = (
        "Tiles that may have moved, pooled over eight pictures. Sure means a confidence of 0.9 or more. From "
        "the fourth row on, the input breaks the model; in the last four no tile has a right place. The "
        "confidence was tuned on cases of these kinds, made from 34 photos that include five of these scenes."
    )
    return Table("Shuffled tiles: confidence", method, rows)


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


TABLES = (jigsaw, experiment_table("m3o/face"), missing_pixels, confidence, scale)
