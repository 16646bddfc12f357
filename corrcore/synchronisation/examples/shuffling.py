"""Spoiling users' clean data, which gives a known answer to score against."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from corrcore.errors import InputError
from corrcore.running.family import Case
from corrcore.synchronisation.examples.generators import MOST_MATCHES, corrupted_matches
from corrcore.synchronisation.point_sets import match_point_sets
from corrcore.synchronisation.problem import MatchesTruth, PairwiseMatches
from corrcore.synchronisation.rounding import shuffled_within


def spoil_matches(clean: PairwiseMatches, shuffled: float, seed: int = 0) -> Case:
    """Shuffle each object's points, and a share of the rows in each block of consistent matches."""
    rng, links = np.random.default_rng(seed), clean.links
    count, identities = connected_components(clean.best_matches, directed=False)
    if (twice := pd.Index(clean.owner * count + identities).duplicated()).any():
        raise InputError(
            f"These matches are not clean: a chain of them leads from {clean.name_of(int(twice.argmax()))} "
            'to another point of the same object. Choose "Already shuffled".'
        )
    pairs = np.column_stack(links[:2])[links.first < links.second]
    if max(len(pairs), len(clean.sizes)) * count > MOST_MATCHES:
        raise InputError(f"At most {MOST_MATCHES:,} pairs of objects × distinct points can be shuffled here.")
    order = shuffled_within(clean.owner, rng)
    point_of = np.full((len(clean.sizes), count), -1)
    point_of[clean.owner, identities[order]] = np.arange(len(order))
    spoilt = {
        "matrix": corrupted_matches(point_of, pairs, shuffled, rng),
        "points": None if clean.points is None else clean.points[order],
        "point_names": clean.point_names[order],
    }
    return Case(PairwiseMatches(**clean.arguments() | spoilt), MatchesTruth(identities[order]))


def point_sets_case(
    sets: Sequence[tuple[Hashable, pd.DataFrame]], universe: int | None, alignment: str, clean: bool
) -> Case:
    """Match named sets of points. In `clean` sets equal row labels mark the same point; they are shuffled."""
    tables, truth = [table for _, table in sets], None
    if clean:
        for name, table in sets:
            if not table.index.is_unique:
                raise InputError(f"Object {name} has two points of the same name, so it is not clean.")
        rng = np.random.default_rng(0)
        tables = [table.iloc[rng.permutation(len(table))] for table in tables]
    point_names = pd.Index([name for table in tables for name in table.index])
    if clean:
        truth = MatchesTruth(pd.factorize(point_names)[0])
    problem = match_point_sets(
        tables,
        universe,
        alignment=alignment,
        complete=all(len(table) == universe for table in tables),
        object_names=[name for name, _ in sets],
        point_names=point_names,
    )
    return Case(problem, truth)
