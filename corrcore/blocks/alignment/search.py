"""Proposals for how two blocks line up: cheap guesses first, then ever more random starts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.alignment import starts
from corrcore.blocks.alignment.likelihood import nearest
from corrcore.blocks.alignment.pairing import Pairing
from corrcore.blocks.alignment.rotations import anneal, distinct, soft_matching
from corrcore.blocks.alignment.views import View

RANDOM_WORK = 1.5e6  # starts times pairs of points, in one wave
CLOSE_SCORE = 0.02  # a rotation that scores within this share of the best is a rival


class Proposal(NamedTuple):
    """Both clouds of a view in the same coordinates."""

    view: View
    turns: tuple[Array, Array]  # each side's points @ its turn
    score: float

    def pairing(self) -> Pairing:
        """A rough pairing: of all rows where the search saw them all, else of mutual nearest neighbours."""
        first, second = (
            cloud.points @ turn for cloud, turn in zip(self.view.clouds, self.turns, strict=True)
        )
        shape = (len(first), len(second))
        if shape == tuple(map(len, self.view.rows)):
            plan = soft_matching(first, second, np.log(max(shape)) + 5)
            rows, partners = np.nonzero(plan > 0.01)
            return Pairing(rows, partners, plan[rows, partners], shape)
        partners = nearest(first, second, 1)[:, 0]
        rows = np.flatnonzero(nearest(second, first, 1)[partners, 0] == np.arange(shape[0]))
        return Pairing(rows, partners[rows], np.ones(len(rows)), shape)


def search(view: View, known: Array, wave: int, rng: Generator) -> Iterator[list[Proposal]]:
    """One wave of starts. The last list yielded holds the best rotation and any close rival."""
    sizes = [cloud.points.shape[1] for cloud in view.clouds]
    wide = int(sizes[1] > sizes[0])  # the cloud with more dimensions is projected onto the other
    points, targets = view.points(wide), view.points(1 - wide)
    shape = (points.shape[1], targets.shape[1])
    sharp = np.log(max(len(points), len(targets))) + 2
    if wave == 0:
        turns = _guesses(view, wide, known, rng)
    else:
        count = int(np.clip(RANDOM_WORK / (len(points) * len(targets)), 8, 3 ** min(shape[0], 5)))
        turns = anneal(points, targets, starts.random_turns(shape, count, rng), np.full(8, 0.5 * sharp)).turns
        turns = turns[: max(4, count // 3)]
        yield []
    found = anneal(points, targets, turns, np.linspace(0.6, 0.8, 6) * sharp)
    found = distinct(anneal(points, targets, distinct(found, 8).turns, np.linspace(0.8, 1.1, 10) * sharp), 2)
    yield [
        Proposal(view, (np.eye(shape[1]), turn) if wide else (turn, np.eye(shape[1])), float(score))
        for turn, score in zip(*found, strict=True)
        if score >= (1 - CLOSE_SCORE) * found.scores[0]
    ]


def _guesses(view: View, wide: int, known: Array, rng: Generator) -> Array:
    points, targets = view.points(wide), view.points(1 - wide)
    source, target = view.clouds[wide], view.clouds[1 - wide]
    guesses = [
        starts.axis_turns((points.shape[1], targets.shape[1])),
        starts.moment_turn(source.points, target.points)[None],
        starts.signature_turns(points, targets, 12, rng),
    ]
    if source.loadings.shape[1] == target.loadings.shape[1]:  # perhaps the same columns, measured twice
        guesses.append(starts.guided_turns(source.loadings @ target.loadings.T, 1, rng))
    if (known >= 0).any():
        pull = view.clouds[0].points[known >= 0].T @ view.clouds[1].points[known[known >= 0]]
        guesses.append(starts.guided_turns(pull.T if wide else pull, 16, rng))
    return np.concatenate(guesses)
