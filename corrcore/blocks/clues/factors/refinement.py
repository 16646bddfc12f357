"""From a rough pairing to a verified one: refit the blocks jointly and pair again until nothing moves."""

from collections import abc
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.clues.factors.crowding import crowding
from corrcore.blocks.clues.factors.likelihood import candidates, near_pairs, shared_space
from corrcore.blocks.clues.factors.row_likelihoods import (
    RowLikelihoods,
    fitted_likelihoods,
    held_out_likelihoods,
)
from corrcore.blocks.clues.pairing import Candidates, Pairing, pair_up
from corrcore.lowrank.factor_columns import ColumnPosterior
from corrcore.lowrank.factor_model import MOST_LINKS, FactorModel, Links, fit_steps
from corrcore.lowrank.scaled_table import ScaledTable

Pause = TypeVar("Pause")

FAINTEST_LINK = 0.03
MARGIN = 10.0  # nats, for having searched


@dataclass(frozen=True, eq=False)
class Group:
    """Block 0 and the blocks that have been matched with it."""

    tables: tuple[ScaledTable, ...]
    matches: Array  # a row for each table
    model: FactorModel

    @cached_property
    def likelihoods(self) -> RowLikelihoods:
        """What all the tables together say of each row of block 0."""
        return self._pooled(held_out_likelihoods)

    @cached_property
    def factors(self) -> Array:
        """The factors of block 0's rows that go with the model's loadings."""
        return self._pooled(fitted_likelihoods).means

    @property
    def knowledge(self) -> float:
        return float(self.model.strengths[: self.model.firm_rank].sum())

    def _pooled(
        self, likelihoods_of: Callable[[ScaledTable, ColumnPosterior], RowLikelihoods]
    ) -> RowLikelihoods:
        total, *others = map(likelihoods_of, self.tables, self.model.columns)
        for other, partners in zip(others, self.matches[1:], strict=True):
            total = total.joined(other, partners)
        return total


@dataclass(frozen=True, eq=False)
class Alignment:
    """A further block's pairing with a group, under a model of them all."""

    pairs: Candidates  # that were scored
    pairing: Pairing
    evidence: float  # log odds against the block being unrelated
    price: float  # what was taken off those odds because the model was fitted to the pairing
    sparse: bool  # whether only near neighbours were compared

    @property
    def clarity(self) -> float:
        """The probability of a typical pair: 1 where no row has two likely partners."""
        chances = self.pairing.chances
        return float(chances @ chances / max(chances.sum(), 1))


def pausing(fitting: Iterator[FactorModel], pause: Pause) -> abc.Generator[Pause, None, FactorModel]:
    """Yield `pause` after each step of a fit, and return its last model."""
    while latest := next(fitting, None):
        model = latest
        yield pause
    return model


def refine(
    group: Group, newcomer: Group, pairing: Pairing, known: Array, rank: int, rounds: int, rng: Generator
) -> Iterator[Alignment | None]:
    """Expectation-maximisation over the matching. None is yielded wherever the work can pause."""
    tables, model, best = (*group.tables, *newcomer.tables), None, -np.inf
    guided = rank == max(group.model.firm_rank, newcomer.model.firm_rank)
    for _ in range(rounds):
        links = links_of(group.matches, pairing, tables)
        guide = _surer_factors(group, newcomer, links) if guided and not model else None
        fitting = fit_steps(
            tables, links, rng, start=model, rank=rank, guide=guide, most_steps=6 if model else 12
        )
        model = yield from pausing(fitting, None)
        hub = Group(group.tables, group.matches, model).likelihoods
        own = held_out_likelihoods(tables[-1], model.columns[-1])
        yield None
        space = shared_space(hub, own)
        neighbours = []
        for part in near_pairs(space):
            neighbours.append(part)
            yield None
        pairs = candidates(hub, own, np.concatenate(neighbours), known)
        yield None
        crowds = [crowding(points, space.correlations) for points in space[:2]]
        logs = pairs.log_ratios - (crowds[0][pairs.rows] + crowds[1][pairs.partners]) / 2
        pairs = pairs._replace(log_ratios=logs)
        previous, (pairing, odds) = pairing, pair_up(pairs, known)
        price = _price_of_fitting(space.correlations, pairing)
        evidence = odds - price
        possible_pairs = int(np.prod(np.subtract(pairs.shape, np.sum(known >= 0))))
        found = Alignment(pairs, pairing, evidence, price, len(logs) < possible_pairs)
        yield found
        moved = np.mean(pairing.matches != previous.matches)
        gain, best = evidence - best, max(best, evidence)
        still = moved < 0.002 and gain < 0.05 * abs(evidence)
        if gain < (1 if evidence > 0 else -evidence / 8) or still or (evidence > 0 and found.clarity > 0.999):
            return


def _surer_factors(group: Group, newcomer: Group, links: Links) -> Array:
    """For each link, its factors according to the side that knows more, which wrong pairs cannot blur."""
    side, rows = max((group, links.rows[0]), (newcomer, links.rows[-1]), key=lambda pair: pair[0].knowledge)
    return side.factors[rows, : side.model.firm_rank] * (rows >= 0)[:, None]


def _price_of_fitting(correlations: Array, pairing: Pairing) -> float:
    """Occam's factor: the odds that unrelated blocks gain from a map chosen to make them agree.

    In d shared dimensions a linear map can fit d + 1 pairs exactly, and its rotation is one of many.
    """
    information = -np.log1p(-(correlations**2)) / 2
    shared = np.count_nonzero(information > 0.2)
    angles = shared * (shared - 1) / 2 + shared * (len(correlations) - shared)
    rotations = angles * max(0.3, np.log(pairing.chances.sum() + 1) / 2 - 1)
    return float((shared + 1) * information.sum() + rotations + MARGIN)


def links_of(matches: Array, pairing: Pairing, tables: Sequence[ScaledTable]) -> Links:
    """Every likely pair as a thing of its own, weighted; what is left of each row stands alone."""
    counts = [len(table.mask) for table in tables]
    likely = pairing.chances > FAINTEST_LINK
    rows = [np.vstack([matches[:, pairing.rows[likely]], pairing.partners[likely]])]
    weights = [pairing.chances[likely]]
    rows.append(np.vstack([matches, np.full(counts[0], -1)]))
    weights.append(1 - np.bincount(pairing.rows[likely], weights[0], counts[0]))
    for place, count in enumerate(counts[1:], 1):
        linked, weight = np.hstack(rows)[place], np.concatenate(weights)
        weights.append(1 - np.bincount(linked[linked >= 0], weight[linked >= 0], count))
        rows.append(np.where(np.arange(len(counts))[:, None] == place, np.arange(count), -1))
    if weights[0].sum() > MOST_LINKS / 4:  # enough pairs to fit; the rest would only thin out the sample
        return Links(rows[0], weights[0])
    weight = np.concatenate(weights)
    return Links(np.hstack(rows)[:, weight > FAINTEST_LINK], weight[weight > FAINTEST_LINK])
