"""The doubts about a run's matches, in sentences."""

from collections.abc import Collection, Mapping
from enum import Enum, auto

import numpy as np

from corrcore.arrays import Array
from corrcore.blocks.clues.solution import Solution
from corrcore.blocks.problem import ShuffledBlocks
from corrcore.running.results import SURE

DOUBTFUL_SHARE = 0.05  # more matches than this in doubt earn a warning

_HELP = "About ten known pairs, or a column that both have, may settle it."
_SENTENCES = _UNDETERMINED, _KINDS, _UNFINISHED, _UNSUPPORTED, _MISTAKEN, _AMBIGUOUS, _UNPLACED, _PARTLY = (
    "The data cannot determine the matching: single rows of {blocks} cannot be matched with those of "
    "{first}, so these matches are guesses. " + _HELP,
    "The data cannot determine the matching: single rows of {blocks} cannot be matched with those of "
    "{first}, only kinds of row. " + _HELP,
    "Do not rely on these matches: the run ended before it had lined up {blocks}. Let it run to its end.",
    "Do not rely on these matches: for {blocks} they fit the data no better than chance. Either the run "
    "has not found the matching (try auto), or the data cannot determine it.",
    "Many of these matches are probably wrong: for {blocks} a different matching fits the data better "
    "(try auto). Only {sure} matches are sure.",
    "The data cannot determine the matching: there is more than one way to line up {blocks} with "
    "{first} that fits about equally well. A few known pairs would settle it.",
    "The data determine the matching of {blocks} only in part: they can point out rows that are out of "
    "place, but seldom where those belong. {sure} matches are sure.",
    "The data determine the matching of {blocks} only in part: {sure} matches are sure, and about "
    "{right} should be right. The other rows are too alike, too noisy or too empty to tell apart.",
)


class Extent(Enum):
    """How far `auto` has looked for a better matching."""

    NONE = auto()
    UNFINISHED = auto()
    FINISHED = auto()


def verdict(
    problem: ShuffledBlocks,
    solutions: Mapping[int, Solution],
    matches: Array,
    confidence: Array,
    search: Extent,
    kinds: Collection[int] = (),
) -> tuple[str, ...]:
    """A sentence for each kind of doubt, the gravest first. The blocks in `kinds` line up kind by kind."""
    doubts: dict[str, list[int]] = {sentence: [] for sentence in _SENTENCES}
    for place in range(1, len(matches)):
        if np.mean(confidence[place] < SURE) > DOUBTFUL_SHARE:
            doubt = _KINDS if place in kinds else _doubt(solutions.get(place), matches[place], search)
            doubts[doubt].append(place)
    return tuple(
        sentence.format(
            blocks=in_words([problem.names[place] for place in places]),
            first=problem.names[0],
            sure=f"{np.count_nonzero(confidence[places] >= SURE):,} of {confidence[places].size:,}",
            right=f"{confidence[places].mean():.0%}",
        )
        for sentence, places in doubts.items()
        if places
    )


def _doubt(solution: Solution | None, matches: Array, search: Extent) -> str:
    if solution is None or not solution.related:
        if search is Extent.NONE:
            return _UNSUPPORTED
        return _UNDETERMINED if search is Extent.FINISHED else _UNFINISHED
    if solution.order:
        return _PARTLY if solution.trust > 0.5 else _UNPLACED
    if solution.ambiguous:
        return _AMBIGUOUS
    pairing = solution.pairing
    lost = np.mean(pairing.chance_of(pairing.matches) - pairing.chance_of(matches))
    return _MISTAKEN if lost > DOUBTFUL_SHARE else _PARTLY


def in_words(items: list[str]) -> str:
    *others, last = items or ["elimination"]
    return f"{', '.join(others)} and {last}" if others else last
