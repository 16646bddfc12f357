"""The clue that outweighs all others: pairs that the user is sure of."""

import numpy as np

from corrcore.arrays import Array


def allowed_pairs(pairs: Array, known: Array, count: int) -> tuple[Array, Array]:
    """The rows and partners of `pairs` (row × count + partner), each once. A known pair has no rival."""
    pairs = np.sort(pairs)
    rows, partners = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], count)
    fixed = np.flatnonzero(known >= 0)
    free = (known[rows] < 0) & ~np.isin(partners, known[fixed])
    return np.concatenate([rows[free], fixed]), np.concatenate([partners[free], known[fixed]])
