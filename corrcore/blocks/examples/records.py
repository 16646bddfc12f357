"""Two lists of made-up customers, the second typed in again with the usual faults."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from corrcore.arrays import Array
from corrcore.blocks.problem import BlocksTruth, ShuffledBlocks, side_by_side
from corrcore.running.family import Case

# Fixed endings keep the made-up names from being rude by accident.
_SOUNDS = (
    [*"bdhjlmnrstvw", "br", "ch", "dr", "gr", "st", "tr"],
    ["a", "e", "i", "o", "ai", "ea", "ou"],
    ["", "l", "m", "n", "r", "nd"],
    ["bury", "dale", "den", "ford", "gate", "ham", "ley", "lia", "mont", "nor", "ria", "sen", "ton", "vin"],
)
_LETTERS, _DIGITS = "abcdefghijklmnopqrstuvwxyz", "0123456789"
REGIONS = ("North", "South", "East", "West", "Coast", "Hills")


def typed_records(rows: int, shared: float = 1.0, faults: float = 0.12, seed: int = 0) -> Case:
    """`shared` of each list's rows are in the other too. A cell there has a fault with chance `faults`.

    A fault is a letter lost, added, changed or swapped with the next; a blank; or another value altogether.
    """
    rng = np.random.default_rng(seed)
    common = round(shared * rows)
    people = _people(2 * rows - common, rng)
    own = rng.permutation(rows)
    others = rng.permutation(np.r_[:common, rows : len(people)])
    first = people.iloc[own].reset_index(drop=True).assign(visits=rng.poisson(4, rows).astype(float))
    second = pd.DataFrame(
        {name: _retyped(column.to_numpy(), others, faults, rng) for name, column in people.items()}
    )
    second["spent"] = rng.gamma(2, 40, rows).round(2)
    first.attrs, second.attrs = (
        {"name": name, "not_data": {"phone": "ids"}} for name in ("members", "orders")
    )
    problem = ShuffledBlocks([first, second])
    matches = np.stack([np.arange(rows), pd.Index(others).get_indexer(pd.Index(own))])
    return Case(problem, BlocksTruth(matches, side_by_side(problem.blocks, matches)))


def _people(count: int, rng: Generator) -> pd.DataFrame:
    born = np.datetime64("1940-01-01") + rng.integers(0, 24_000, count)
    streets = pd.Series(rng.integers(1, 200, count)).astype(str) + " " + _words(3000, count, rng) + " Road"
    return pd.DataFrame(
        {
            "first_name": _words(800, count, rng),
            "surname": _words(8000, count, rng),
            "born": born.astype(str),
            "street": streets,
            "town": _words(1000, count, rng),
            "region": rng.choice(REGIONS, count),
            "phone": [f"0{number}" for number in rng.integers(10**7, 10**8, count)],
        }
    )


def _words(kinds: int, count: int, rng: Generator) -> Array:
    """Draws from `kinds` words of two syllables, a few of them common and most rare, as names are."""
    parts = [rng.choice(np.array(sounds, object), kinds) for sounds in _SOUNDS]
    weights = 1 / (np.arange(kinds) + 10)
    return rng.choice(
        pd.Series(sum(parts[1:], parts[0])).str.capitalize().to_numpy(), count, p=weights / weights.sum()
    )


def _retyped(column: Array, rows: Array, faults: float, rng: Generator) -> Array:
    cells = column[rows].astype(object)
    for row in np.flatnonzero(rng.random(len(cells)) < faults):
        text, kind = cells[row], rng.integers(6)
        at = rng.integers(len(text) - 1)
        alphabet = _DIGITS if text[at].isdigit() else _LETTERS
        before, letter = text[:at], alphabet[rng.integers(len(alphabet))]
        cells[row] = (
            before + text[at + 1 :],
            before + letter + text[at:],
            before + letter + text[at + 1 :],
            before + text[at + 1] + text[at] + text[at + 2 :],
            None,
            column[rng.integers(len(column))],
        )[kind]
    return cells
