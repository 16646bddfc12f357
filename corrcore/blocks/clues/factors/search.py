"""Proposals for how two blocks line up: informed guesses first, then wave after wave of other starts."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.clues.factors import starts
from corrcore.blocks.clues.factors.rotations import anneal, distinct, sift, soft_matching
from corrcore.blocks.clues.factors.views import View
from corrcore.blocks.clues.neighbours import nearest
from corrcore.blocks.clues.pairing import Pairing
from corrcore.lowrank.factor_model import MOST_LINKS

MOST_WAVES = 40
CLOSE_SCORE = 0.02  # a rotation that scores within this share of the best is a rival


class Proposal(NamedTuple):
    """Both clouds of a view in the same coordinates."""

    view: View
    turns: tuple[Array, Array]  # each side's points @ its turn
    score: float

    def repeats(self, other: "Proposal") -> bool:
        own, others = (each.turns[0] @ each.turns[1].T for each in (self, other))
        return own.shape == others.shape and np.sum((own - others) ** 2) < 0.3

    def pairing(self) -> Pairing:
        """A rough pairing: of all rows where the search saw them all, else of mutual nearest neighbours."""
        first, second = (
            cloud.points @ turn for cloud, turn in zip(self.view.clouds, self.turns, strict=True)
        )
        shape = (len(first), len(second))
        if shape == tuple(map(len, self.view.rows)):
            plan = soft_matching(first, second, min(np.log(max(shape)) + 5, self.view.information))
            rows, partners = np.nonzero(plan > 0.01)
            return Pairing(rows, partners, plan[rows, partners], shape)
        rows = np.unique(np.linspace(0, shape[0] - 1, MOST_LINKS).astype(int))  # all that a fit would use
        partners = np.concatenate([near[:, 0] for _, near in nearest(first[rows], second, 1)])
        mutual = np.concatenate([near[:, 0] for _, near in nearest(second[partners], first, 1)]) == rows
        return Pairing(rows[mutual], partners[mutual], np.ones(np.count_nonzero(mutual)), shape)


def waves_for(view: View) -> int:
    """Noise hides the right rotation among wrong ones, until there is so much that none could be proved."""
    if view.hopeless:
        return 1
    if view.rank <= 3 or view.surplus == np.inf:  # few rotations to try, or components that are a long shot
        return 2 if view.rank <= 4 else 3
    return MOST_WAVES if view.surplus < 3 and view.rank <= 6 else 7


def propose(view: View, known: Array, wave: int, rng: Generator) -> list[Proposal]:
    """The best rotation from one wave of starts, and its close rivals."""
    sizes = [cloud.points.shape[1] for cloud in view.clouds]
    wide = int(sizes[1] > sizes[0])  # the cloud with more dimensions is projected onto the other
    points, targets = view.points(wide), view.points(1 - wide)
    shape = (points.shape[1], targets.shape[1])
    sharp = np.log(max(len(points), len(targets))) + 2
    finest = min(1.1 * sharp, max(view.information, 0.5 * sharp))
    count = int(min(4 ** shape[0], 5000 / shape[0]))
    if wave == 0:
        turns = _guesses(view, wide, known, rng)
    else:
        anchored = sift(points, targets, starts.anchored_turns(points, targets, count, rng), 2)
        random = sift(points, targets, starts.random_turns(shape, count // 2, rng), 10)
        turns = np.concatenate([found.turns[: max(4, count // 10)] for found in (anchored, random)])
        turns = distinct(sift(points, targets, turns, 6), 8).turns
    found = anneal(points, targets, turns, np.linspace(0.6 * sharp, 0.8 * sharp, 6).clip(max=finest))
    sharpnesses = np.linspace(min(0.8 * sharp, finest), finest, 10)
    found = distinct(anneal(points, targets, distinct(found, 6).turns, sharpnesses), 6)
    return [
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
        starts.anchored_turns(points, targets, 200, rng)[:8],
    ]
    if source.loadings.shape[1] == target.loadings.shape[1]:  # perhaps the same columns, measured twice
        guesses.append(starts.guided_turns(source.loadings @ target.loadings.T, 1, rng))
    if (known >= 0).any():
        pull = view.clouds[0].points[known >= 0].T @ view.clouds[1].points[known[known >= 0]]
        guesses.append(starts.guided_turns(pull.T if wide else pull, 16, rng))
    return np.concatenate(guesses)
