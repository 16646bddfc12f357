import numpy as np
import pandas as pd
import pytest

from corrcore import InputError
from corrcore.blocks.pair_lists import known_pairs

PEOPLE = pd.DataFrame({"name": ["ann", "bo", "cy"], "mail": ["a@x", "b@x", "c@x"], "age": [3, 4, 5]})
ORDERS = pd.DataFrame({"total": [1.5, 2.5, 3.5]}, pd.Index([2, 0, 1], name="order_id"))
PEOPLE.attrs, ORDERS.attrs = {"name": "people.csv"}, {"name": "orders.csv"}


@pytest.mark.parametrize(
    "columns",
    [
        {"left": ["cy", "ann"], "right": [0, np.nan]},
        {0: [2], 1: [0]},
        {"Order ID": [0], "name": ["cy"]},
        {"orders": [0], "people": ["cy"]},
        {0: ["order_id", "0"], 1: ["name", "cy"]},
        {"order_id": [0], "who": ["cy"]},
        {"note": ["checked"], "mail": ["c@x"], "order_id": [0]},
        {"row": [2], "partner_row": [1], "block": [1]},
    ],
)
def test_one_pair_however_it_is_written(columns):
    assert known_pairs(pd.DataFrame(columns), [PEOPLE, ORDERS]).tolist() == [[1, 2, 1]]


def test_a_first_pair_that_was_read_as_a_header_is_not_lost():
    pairs = known_pairs(pd.DataFrame({"ann": ["bo"], "cy": ["ann"]}), [PEOPLE, PEOPLE])
    assert pairs.tolist() == [[1, 0, 2], [1, 1, 0]]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"a": ["zed"], "b": [0]}, r"“zed”.*people\.csv"),
        ({"a": ["ann", "bo"], "b": [0, 7]}, r"“7”.*orders\.csv"),
        ({"name": ["ann"]}, r"each of people\.csv, orders\.csv"),
        ({"a": [0], "b": [0], "c": [0]}, "“a”, “b”, “c”"),
    ],
)
def test_what_cannot_be_placed_is_named(columns, message):
    with pytest.raises(InputError, match=message):
        known_pairs(pd.DataFrame(columns), [PEOPLE, ORDERS])
