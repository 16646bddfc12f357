"""The M3O paper's experiments on tables. Its face is in tiles/paper.py."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from corrcore.blocks.examples import movielens
from corrcore.running.family import Case, Metric
from corrcore.running.papers.experiment import (
    ORACLE,
    Attempt,
    Check,
    Curves,
    Experiment,
    Lines,
    Published,
    Scores,
    Tabular,
)
from corrcore.running.sweep import Generated

AUTHORS: dict[str, Any] = {"recipe": "authors"}
FIRST_SEED = 5000  # of instances that played no part in choosing the defaults
WRONG = Metric("wrong_matches", "Wrong rows", format=".1f")
ERROR = Metric("relative_error", "Reconstruction error", format=".1%")
SETTING = "100 rows of rank 5 in blocks of 60 and 40 columns, with noise 0.1 and 80% observed"
LUCK = (
    "The paper shows one instance. The first, soft steps wipe out the random start, so it is the instance "
    "that decides whether M3O succeeds."
)


def _synthetic(seed: int, **settings: Any) -> Generated:
    return Generated("blocks", "synthetic", data_seed=seed, **settings)


def hurried(times: int) -> dict[str, Any]:
    """The authors' recipe in fewer, longer steps. Most of its time goes on steps of 0.01."""
    return AUTHORS | {"step_floor": round(0.01 * times, 2), "patience": 100 // times}


def _exact(scores: Scores, series: str) -> Check:
    wrong = scores.each(series)
    return Check(
        bool((wrong == 0).any()), f"{series} is exact on {(wrong == 0).sum()} of {len(wrong)} instances."
    )


def _beats(scores: Scores, series: str, rival: str) -> Check:
    ours, theirs = scores.mean(series), scores.mean(rival)
    return Check(ours < theirs, f"{rival} leaves {theirs:.0f} rows wrong, against {ours:.0f} for {series}.")


def _convergence(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    for seed in range(3 if quick else 10):
        data = _synthetic(FIRST_SEED + seed)
        yield Attempt("m3o", {}, data, "m3o", hurried(5) if quick else AUTHORS)
        if not quick:
            yield Attempt("m3o, our recipe", {}, data, "m3o")
        for method in ("alternating", "auto", "mus", ORACLE):
            yield Attempt(method, {}, data, method)


CONVERGENCE = Experiment(
    name="m3o/convergence",
    title="Figure 2: M3O and its baselines",
    claim="From a random start M3O can recover the true matching, where its two baselines settle on a poor "
    "one.",
    protocol=f"Ten instances of {SETTING}. m3o follows the authors' recipe.",
    quick="Three instances, with a least step five times as long, and without our recipe.",
    plan=_convergence,
    measures=(WRONG, ERROR),
    form=Curves(log_y=(ERROR.name,)),
    checks=lambda scores: [
        _exact(scores, "m3o"),
        *(_beats(scores, "m3o", rival) for rival in ("alternating", "mus")),
    ],
    published=(Published("m3o", {}, 0),),
    remark=LUCK,
)

VARIANTS: dict[str, dict[str, Any]] = {
    "m3o": {},
    "step 0.5": {"constant_step": 0.5},
    "step 0.01": {"constant_step": 0.01},
    "ε = 0.0005": {"epsilon": 0.0005, "epsilon_decay": 1.0},
}


def _ablation(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    for seed in range(1 if quick else 5):
        data = _synthetic(FIRST_SEED + seed)
        for series, options in VARIANTS.items():
            yield Attempt(series, {}, data, "m3o", AUTHORS | options)
        yield Attempt("auto", {}, data, "auto")


def _ablation_checks(scores: Scores) -> list[Check]:
    adaptive, small = (scores.mean(series, "steps") for series in ("m3o", "step 0.01"))
    return [
        _beats(scores, "m3o", "ε = 0.0005"),
        _beats(scores, "m3o", "step 0.5"),
        Check(adaptive < small, f"step 0.01 takes {small:,.0f} steps, against {adaptive:,.0f} for m3o."),
    ]


ABLATION = Experiment(
    name="m3o/ablation",
    title="Figure 2: the falling ε and the adaptive step",
    claim="M3O needs both of its schedules: a tiny constant ε or a large constant step ends in a poor "
    "matching, and a small constant step is slow.",
    protocol=f"Five instances of {SETTING}. Each variant changes one part of the authors' recipe; the paper "
    "calls them M3O-DE-1, M3O-DE-2 and M3O-AS.",
    quick="One instance.",
    plan=_ablation,
    measures=(WRONG, ERROR),
    form=Curves(log_y=(ERROR.name,)),
    checks=_ablation_checks,
    published=(Published("m3o", {}, 0),),
    remark=LUCK,
)


def _sensitivity(
    name: str, panel: str, label: str, values: Sequence[float], easy: float, hard: Sequence[float], claim: str
) -> Experiment:
    """A panel of Figure 3. The paper holds that M3O does better at `easy` than at each of `hard`."""

    def plan(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
        for seed in range(FIRST_SEED, FIRST_SEED + (3 if quick else 10)):
            for value in (values[0], values[len(values) // 2], values[-1]) if quick else values:
                widths = {"first_columns": round(100 * value), "other_columns": 100 - round(100 * value)}
                data = _synthetic(seed, **(widths if name == "width" else {name: value}))
                yield Attempt("m3o", {label: value}, data, "m3o", hurried(10) if quick else AUTHORS)
                yield Attempt("auto", {label: value}, data, "auto")

    def checks(scores: Scores) -> list[Check]:
        wrong = scores.along(label, "m3o")
        return [
            Check(
                bool(wrong[easy] < wrong[value]),
                f"m3o leaves {wrong[easy]:.0f} rows wrong at {easy:g}, and {wrong[value]:.0f} at {value:g}.",
            )
            for value in hard
        ]

    return Experiment(
        name=f"m3o/{name}",
        title=f"Figure 3{panel}: {label[0].lower()}{label[1:]}",
        claim=claim,
        protocol=f"One setting varies from {SETTING}. m3o follows the authors' recipe. The paper takes ten "
        "random starts; as the start hardly matters, each of our ten runs has an instance of its own.",
        quick="Three runs at three values, with a least step ten times as long.",
        plan=plan,
        measures=(WRONG,),
        form=Lines(),
        checks=checks,
        remark="The paper gives no numbers for this figure, so only its trend is checked. A run tends to be "
        "all right or mostly wrong, which makes a mean of few runs noisy.",
    )


SENSITIVITY = (
    _sensitivity(
        "observed",
        "a",
        "Share observed",
        (0.2, 0.4, 0.6, 0.8, 1.0),
        1.0,
        [0.2],
        "The fewer entries are observed, the more rows M3O gets wrong.",
    ),
    _sensitivity(
        "noise",
        "b",
        "Noise η",
        (0.1, 0.5, 1.0, 1.5, 2.0),
        0.1,
        [2.0],
        "The stronger the noise, the more rows M3O gets wrong.",
    ),
    _sensitivity(
        "rank", "c", "Rank", (2, 4, 6, 8, 10), 2, [10], "The higher the rank, the more rows M3O gets wrong."
    ),
    _sensitivity(
        "width",
        "d",
        "Block 0's share of the columns",
        (0.1, 0.3, 0.5, 0.7, 0.9),
        0.5,
        [0.1, 0.9],
        "M3O does best when the two blocks are of like size.",
    ),
)

SEVERAL_BLOCKS = (  # widths, share observed, and the paper's mean wrong rows
    ((40, 30, 30), 0.4, 33.35),
    ((20, 40, 40), 0.4, 58.90),
    ((45, 25, 25, 25), 0.5, 61.97),
    ((40, 25, 25, 25, 25), 0.6, 59.90),
)
NARROW, NARROW_LAM = 20, 0.45  # with so few columns in block 0, the authors' λ can drop the fifth factor
AS_GOOD = 10  # rows: the largest standard error of the paper's means


def _row_of(widths: Sequence[int], observed: float) -> dict[str, str]:
    return {"Columns": " + ".join(map(str, widths)), "Observed": f"{observed:.0%}"}


def table_1_setting(widths: Sequence[int], observed: float, seed: int) -> tuple[Generated, dict[str, Any]]:
    """An instance of one row of Table 1, and M3O's options for it."""
    sizes = {"blocks": len(widths), "first_columns": widths[0], "other_columns": widths[1]}
    options = {**AUTHORS, "lam": NARROW_LAM} if widths[0] == NARROW else dict(AUTHORS)
    return _synthetic(seed, observed=observed, **sizes), options


def _table_1(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    for seed in range(1 if quick else 10):
        for widths, observed, _ in SEVERAL_BLOCKS:
            data, options = table_1_setting(widths, observed, 0)
            options |= {"seed": seed, **(hurried(2) if quick else {})}
            yield Attempt("m3o", _row_of(widths, observed), data, "m3o", options)
            yield Attempt("auto", _row_of(widths, observed), data, "auto", {"seed": seed})


def _table_1_checks(scores: Scores) -> Iterator[Check]:
    for widths, observed, stated in SEVERAL_BLOCKS:
        row = _row_of(widths, observed)
        ours = scores.each("m3o", at=row)
        spread = f" (from {ours.min():.0f} to {ours.max():.0f})" if ours.nunique() > 1 else ""
        sentence = f"m3o has {ours.mean():.1f} wrong{spread} and the paper {stated:.1f}."
        yield Check(ours.mean() <= stated + AS_GOOD, f"With {row['Columns']} columns, {sentence}")


TABLE_1 = Experiment(
    name="m3o/table-1",
    title="Table 1: several shuffled blocks",
    claim="With two to four shuffled blocks and about half of the entries missing, M3O leaves 33 to 62 of "
    "100 rows wrong on average.",
    protocol="Wrong rows in each shuffled block, as the mean of ten random starts on one instance of each "
    "setting: 100 rows, rank 5, noise 0.1. m3o follows the authors' recipe, with one change: where block 0 "
    f"has {NARROW} columns λ is {NARROW_LAM}, since 0.55 drops this instance's fifth factor. A "
    f"mean within {AS_GOOD} rows of the paper's, or below it, counts as reproduced.",
    quick="One start, with a least step twice as long.",
    plan=_table_1,
    measures=(WRONG,),
    form=Tabular(),
    checks=lambda scores: list(_table_1_checks(scores)),
    published=tuple(Published("m3o", _row_of(*row[:2]), row[2]) for row in SEVERAL_BLOCKS),
    remark="The first, soft steps wipe out the random start, so each row rests on its one instance, and "
    "other instances give quite other numbers. The paper's starts differ far more than ours.",
)

RATING_RUNS: dict[str, dict[str, Any]] = {
    "independent": {},
    "mus": {},
    "alternating": {"max_iterations": 2},
    "m3o": {"epsilon": 0.05, "epsilon_decay": 1.0, "lam_decay": 0.8, "max_iterations": 30},
    "auto": {},
    ORACLE: {},
}
RATING_ERRORS = {  # in all, and then by genre
    "random": (0.9944, 1.0202, 1.0158, 0.9808, 0.9803, 0.9811),
    "independent": (0.9418, 0.9694, 0.9695, 0.9317, 0.9175, 0.9253),
    "mus": (0.9485, 0.9659, 0.9842, 0.9423, 0.9305, 0.9306),
    "alternating": (0.9395, 0.9728, 0.9562, 0.9379, 0.9105, 0.9145),
    "m3o": (0.8948, 0.9389, 0.8787, 0.9139, 0.8556, 0.8567),
    ORACLE: (0.8667, 0.9444, 0.7825, 0.9058, 0.8176, 0.8098),
}
RATING_MEASURES = tuple(Metric(name, f"Test RMSE, {name}", format=".4f") for name in movielens.PARTS)


def _table_2(quick: bool, files: Mapping[str, bytes]) -> Iterator[Attempt]:
    data = partial(movielens.by_genre, files, people=200 if quick else None)

    def as_given() -> Case:
        """The order of the shuffled blocks is a random matching, which the oracle is then told is true."""
        problem, truth = data()
        return Case(problem, type(truth)(problem.given, truth.matrix))

    yield Attempt("random", {}, as_given, ORACLE, score=lambda case, result: movielens.errors(data(), result))
    for method, options in RATING_RUNS.items():
        yield Attempt(method, {}, data, method, options, movielens.errors)


def _table_2_checks(scores: Scores) -> list[Check]:
    alone = scores.mean("independent")
    return [
        Check(
            (scores.mean(series) < alone) == helps,
            f"{subject} has an error of {scores.mean(series):.3f}, against {alone:.3f} for each genre alone.",
        )
        for series, subject, helps in (
            ("m3o", "m3o", True),
            ("random", "A random matching", False),
            (ORACLE, "The true matching", True),
        )
    ]


TABLE_2 = Experiment(
    name="m3o/table-2",
    title="Table 2: MovieLens by genre",
    claim="When five genres' ratings cannot be linked by user, M3O still predicts better than each genre "
    "alone, and a random matching does harm.",
    protocol=f"Each film belongs to the first of its genres among {', '.join(movielens.GENRES)}. The users "
    "are shuffled in each block, and a fifth of the ratings are held out, in one split where the paper has "
    "ten. m3o holds ε at 0.05 as the paper does, in corrcore's recipe, and stops after 30 steps; alternating "
    "stops after 2. The paper calls random and independent SIR and SIC.",
    quick="The first 200 users.",
    plan=_table_2,
    measures=RATING_MEASURES,
    form=Tabular(),
    checks=_table_2_checks,
    published=tuple(
        Published(series, {}, value, part)
        for series, values in RATING_ERRORS.items()
        for part, value in zip(movielens.PARTS, values, strict=True)
    ),
    remark="The authors' program puts a film in every one of its genres, so about half of its test ratings "
    "are also training ratings. Without that leak even the true matching falls short of their M3O.",
    needs=movielens.DATA_SET,
)

EXPERIMENTS = (CONVERGENCE, ABLATION, *SENSITIVITY, TABLE_1, TABLE_2)
