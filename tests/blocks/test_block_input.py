"""Tables as callers and files give them."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import corrcore as cc


@pytest.mark.parametrize("kind", [sparse.csr_matrix, sparse.csc_array, sparse.coo_array])
def test_sparse_blocks_are_matched_as_the_dense_ones(kind):
    problem, truth = cc.example("blocks", "synthetic", rows=30, observed=1)
    dense = [np.where(np.abs(block) < 0.3, 0, block) for block in problem.blocks]
    result = cc.solve(cc.ShuffledBlocks(list(map(kind, dense))))
    np.testing.assert_array_equal(result.problem.blocks[1], dense[1])
    np.testing.assert_array_equal(result.matches, truth.matches)


def test_labels_reach_the_joined_table_as_they_were_typed():
    labels = ["007", "7", "1.10", "1.1", "NA", "034545104X"]
    towns = ["Ulm", "Rom", "Graz", "Bern", "Linz", "Kiel"]
    text = "\n".join(["id,town", *map(",".join, zip(labels, towns, strict=True))])
    table = cc.read_mixed(io.BytesIO(text.encode()))
    joined = cc.solve(cc.ShuffledBlocks([table, table[::-1]], labels="claimed")).joined
    assert joined.iloc[:, 0].tolist() == joined.iloc[:, 2].tolist() == labels


def test_shared_columns_are_found_by_name_in_any_order():
    rng = np.random.default_rng(0)
    first = pd.DataFrame(rng.integers(0, 12, (40, 4)), columns=["a", "b", "c", "d"])
    order = rng.permutation(40)
    second = first.iloc[order, ::-1].rename(columns=str.upper).reset_index(drop=True)
    assert cc.solve(cc.ShuffledBlocks([first, second])).matches[1].tolist() == np.argsort(order).tolist()
