"""The examples of the Multi-matching page, and the runs worth showing on them."""

from dataclasses import dataclass

from corrcore.running.family import Case, Example, Preset
from corrcore.running.options import Options, option, random_seed
from corrcore.synchronisation.examples.generators import partial_permutations, rotating_fish


@dataclass
class RotatingSettings(Options):
    objects: int = option(24, "how many frames", symbol="k", low=2, high=200, log=True)
    landmarks: int = option(30, "how many points on the fish", symbol="d", low=4, high=100, log=True)
    turn: float = option(70.0, "degrees from the first frame to the last", low=0, high=180)
    noise: float = option(0.015, "the jitter of each point; the fish is 2 long", low=0, high=0.3)
    observed: float = option(1.0, "the share of points in view", symbol="ρ", low=0.3, high=1)
    data_seed: int = random_seed()


@dataclass
class RandomMatchesSettings(Options):
    objects: int = option(20, "how many objects", symbol="k", low=2, high=2000, log=True)
    universe: int = option(30, "how many distinct points", symbol="d", low=2, high=500, log=True)
    observed: float = option(0.8, "the share of points in each object", symbol="ρ", low=0.1, high=1)
    shuffled: float = option(0.5, "the share of matches that are shuffled", symbol="σ", low=0, high=1)
    neighbours: int = option(50, "how many others each is matched to", low=2, high=2000, log=True)
    data_seed: int = random_seed()


def rotating(settings: RotatingSettings) -> Case:
    return rotating_fish(
        settings.objects,
        settings.landmarks,
        settings.turn,
        settings.noise,
        settings.observed,
        settings.data_seed,
    )


def synthetic(settings: RandomMatchesSettings) -> Case:
    return partial_permutations(
        settings.objects,
        settings.universe,
        settings.observed,
        settings.shuffled,
        settings.data_seed,
        settings.neighbours,
    )


EXAMPLES = (
    Example(
        "rotating",
        "A rotating fish",
        "Frames of a turning shape, matched pair by pair. Distant frames match badly.",
        RotatingSettings,
        rotating,
    ),
    Example(
        "synthetic",
        "Generated partial permutations",
        "The Stiefel paper's generator: each object has some of the points, and some matches are shuffled.",
        RandomMatchesSettings,
        synthetic,
    ),
)
PRESETS = (
    Preset(
        "turning-sparse",
        "U turns sparse",
        "As U becomes sparse, each of its columns picks out one landmark in every frame.",
        "rotating",
        "stiefel",
    ),
    Preset(
        "wide-turn",
        "A wide turn: triangles help",
        "Distant frames are wrong in the same way; triangles reveal which pairs to trust.",
        "rotating",
        "auto",
        {"turn": 100.0},
    ),
    Preset(
        "outvoted",
        "A wide turn: stiefel is outvoted",
        "It trusts every pair alike, so errors that many pairs share survive.",
        "rotating",
        "stiefel",
        {"turn": 100.0},
        {"polish": False},
    ),
    Preset(
        "no-turning",
        "Without the sparsity step",
        "With α = 0 the subspace is right but its basis is arbitrary, so rounding it fails. Raise α mid-run.",
        "synthetic",
        "stiefel",
        options={"step_scale": 0.0, "polish": False},
    ),
    Preset(
        "mostly-wrong",
        "Most matches wrong",
        "Right matches agree with each other and wrong ones do not, so a minority is enough.",
        "synthetic",
        "auto",
        {"objects": 40, "shuffled": 0.75},
    ),
    Preset(
        "broken-cycles",
        "Cycles left broken",
        "match-eig rounds each pair of objects alone, so its matches still contradict each other.",
        "synthetic",
        "match-eig",
        {"shuffled": 0.6},
    ),
    Preset(
        "hopeless",
        "Too few objects",
        "Five objects have too few cycles to outvote this many errors, and auto says so.",
        "synthetic",
        "auto",
        {"objects": 5, "shuffled": 0.75},
    ),
)
