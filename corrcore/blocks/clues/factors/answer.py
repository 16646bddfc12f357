"""A matcher's present knowledge as the fields of a step."""

from typing import Any

import numpy as np
from scipy.linalg import block_diag

from corrcore.arrays import Array
from corrcore.blocks.clues.factors.matcher import Matcher
from corrcore.blocks.clues.factors.refinement import Group
from corrcore.blocks.clues.pairing import Pairing

MOST_PLAN_CELLS = 250_000


def best_matches(matcher: Matcher) -> Array:
    """Where nothing better is known, rows keep their order. Only a related block can have lone rows."""
    problem = matcher.problem
    matches = [np.arange(problem.rows)]
    for place, hypotheses in matcher.hypotheses.items():
        if not hypotheses.tried:
            matches.append(Pairing.of(problem.known[place], problem.row_counts[place]).full_matches)
        else:
            pairing = hypotheses.best.pairing
            matches.append(pairing.matches if hypotheses.related else pairing.full_matches)
    return np.stack(matches)


def plans(matcher: Matcher) -> tuple[Array, ...]:
    """Each block's probabilities of pairs, fading to uniform as far as its alignment is in doubt."""
    problem = matcher.problem
    if problem.rows * max(problem.row_counts[1:]) > MOST_PLAN_CELLS:
        return ()
    found = []
    for place, hypotheses in matcher.hypotheses.items():
        shape = (problem.rows, problem.row_counts[place])
        plan = np.full(shape, 1 / max(shape), np.float32)
        found.append(
            plan + hypotheses.weight * (hypotheses.best.pairing.dense() - plan) if hypotheses.tried else plan
        )
    return tuple(found)


def fit(matcher: Matcher, matches: Array, joint: Group | None = None) -> dict[str, Any]:
    """The low-rank fit in the input's units: `joint` for block 0 and the related blocks, others alone."""
    together = [0, *matcher.related] if joint else []
    lefts, rights, offsets = [], [], []
    for place, table in enumerate(matcher.tables):
        if joint and place in together:
            means = joint.model.columns[together.index(place)].means
        elif place < len(matcher.alone):
            means = matcher.alone[place].model.columns[0].means
        else:
            means = np.zeros((len(table.units), 1))
        rights.append(means[:, :-1].T * table.units)
        offsets.append(table.centres + table.units * means[:, -1])
    right = block_diag(*rights)
    for place, rows in enumerate(matches[: len(matcher.alone)]):
        if place not in together:
            lefts.append(matcher.alone[place].factors[rows] * (rows >= 0)[:, None])
    owners = np.repeat(np.arange(len(rights)), [len(part) for part in rights])
    parts = [right[~np.isin(owners, together)]]
    if joint:
        lefts.append(joint.factors)
        parts.append(sum(right[owners == place] for place in together))
    left = np.hstack([np.empty((matcher.problem.rows, 0)), *lefts])
    return {"left": left, "right": np.vstack(parts), "offsets": np.concatenate(offsets)}
