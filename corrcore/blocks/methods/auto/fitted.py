"""The factor model's present fit, as the fields of a step."""

from typing import Any

import numpy as np
from scipy.linalg import block_diag

from corrcore.arrays import Array
from corrcore.blocks.clues.factors.matcher import Matcher


def fitted(matcher: Matcher, matches: Array) -> dict[str, Any]:
    """In the input's units: one fit for the blocks that were fitted together, and one for each other."""
    joint, together = matcher.joint, matcher.together
    lefts, rights, offsets = [], [], []
    for place, (table, block) in enumerate(zip(matcher.tables, matcher.problem.blocks, strict=True)):
        if joint and place in together:
            means = joint.model.columns[together.index(place)].means
        elif place < len(matcher.alone):
            means = matcher.alone[place].model.columns[0].means
            lefts.append(matcher.alone[place].factors[matches[place]] * (matches[place] >= 0)[:, None])
        else:
            means = np.zeros((len(table.units), 1))
        rights.append((means[:, :-1].T * table.units)[:, : block.shape[1]])
        offsets.append((table.centres + table.units * means[:, -1])[: block.shape[1]])
    right = block_diag(*rights)
    owners = np.repeat(np.arange(len(rights)), [len(part) for part in rights])
    parts = [right[~np.isin(owners, together)]]
    if joint:
        lefts.append(joint.factors)
        parts.append(sum(right[owners == place] for place in together))
    left = np.hstack([np.empty((matcher.problem.rows, 0)), *lefts])
    return {"left": left, "right": np.vstack(parts), "offsets": np.concatenate(offsets)}
