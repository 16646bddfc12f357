"""Making a case with a known answer: hide some scores, and bend each person's scale."""

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.errors import InputError
from corrcore.lowrank.entries import Entries
from corrcore.rankings.problem import Rankings, RankingsTruth
from corrcore.running.family import Case


def bent(entries: Entries, values: Array, strength: float, rng: Generator) -> Array:
    """Each person's values through a rising curve of their own, onto 0 to 10. Strength 0 changes nothing.

    A third of the people are harsh, a third generous, and a third use little but the two ends.
    """
    if not strength:
        return values
    person, people = entries.rows, entries.shape[0]
    centred = entries.centred(values / (np.abs(values).max() or 1))
    standard = centred / np.maximum(np.sqrt(entries.row_means(centred**2)), 1e-12)[person]
    steepness = (strength * rng.uniform(0.7, 1.3, people))[person]
    turning_point = (np.resize([3.0, -3.0, 0.0], people) + rng.uniform(-0.7, 0.7, people))[person]
    # The faint straight line keeps the curve rising in floating point too, where tanh has levelled off.
    curved = np.tanh(steepness * (standard - turning_point) / 2) + 1e-9 * standard
    lowest, highest = np.full(people, np.inf), np.full(people, -np.inf)
    np.minimum.at(lowest, person, curved)
    np.maximum.at(highest, person, curved)
    return 10 * (curved - lowest[person]) / np.maximum(highest - lowest, 1e-300)[person]


def with_hidden_scores(problem: Rankings, hidden: Array, strength: float, rng: Generator) -> Case:
    """The scores in the mask `hidden` become the truth, and the others are bent."""
    assert problem.scores is not None
    rest = problem.keeping(~hidden)
    if rest is None or not hidden.any():
        raise InputError("There are too few scores to hide some: people need at least three each.")
    scores = problem.scores[~hidden]
    listing = rest.arguments()["listing"] | {"score": bent(rest.entries, scores, strength, rng)}
    truth = RankingsTruth(
        problem.entries.rows[hidden],
        problem.entries.columns[hidden],
        problem.scores[hidden],
        scores if strength else None,
    )
    return Case(Rankings(listing=listing), truth)
