import io

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.stats import special_ortho_group

import corrcore as cc
from corrcore.synchronisation import layouts, metrics, report
from corrcore.synchronisation.examples import shuffling
from corrcore.synchronisation.examples.generators import partial_permutations
from corrcore.synchronisation.point_sets import match_point_sets, object_pairs

PAIRS = pd.DataFrame(
    [
        ("left", "nose", "=right", "p1"),
        ("left", "ear", "=right", "p2"),
        ("=right", "p1", "top", "q"),
        ("=right", "p2", "top", "r"),
        ("top", "q", "=right", "p1"),
    ],
    columns=["image_a", "point_a", "image_b", "point_b"],
)


def test_listed_pairs_keep_their_names_to_the_download():
    problem = layouts.from_pairs(PAIRS, layouts.likely_pair_columns(PAIRS), None, None)
    assert problem.matches.sum() == 8
    table = pd.read_csv(io.BytesIO(report.downloads(cc.solve(problem))[0].content()))
    groups = {frozenset(group) for _, group in table.groupby("identity")["point"]}
    assert groups == {frozenset({"nose", "p1", "q"}), frozenset({"ear", "p2", "r"})}
    assert "'=right" in set(table["object"])


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [0, 2, 1, 3], [1, 0, 3, 2], [1, 3, 0, 2]])
def test_downloaded_matches_upload_again_in_any_column_order_without_a_header(order):
    result = cc.solve(partial_permutations(5, 8, 1.0, 0, seed=0).problem)
    records = report.matches_table(result).iloc[:, order].set_axis(range(4), axis=1)
    again = layouts.from_pairs(records, layouts.likely_pair_columns(records), None, None)
    assert (again.matrix != result.pairs).nnz == 0


def test_a_gap_in_the_list_is_named():
    with pytest.raises(cc.InputError, match="point_a has no value in data row 4"):
        layouts.from_pairs(PAIRS.replace("p2", None), list(PAIRS), None, None)


def test_sizes_are_typed_or_guessed():
    matrix = sparse.csr_array(np.equal.outer(*[[0, 1, 2, 1, 0, 0, 2, 1]] * 2))
    for typed in ("", "3, 2; 3"):
        assert layouts.from_matrix(matrix, typed, None).sizes.tolist() == [3, 2, 3]
    with pytest.raises(cc.InputError, match="'three'"):
        layouts.from_matrix(matrix, "three", None)


def test_clean_matches_are_spoilt_and_recovered_and_unclean_ones_refused():
    problem, truth = shuffling.spoil_matches(partial_permutations(12, 10, 0.9, 0, seed=0).problem, 0.3)
    assert metrics.input_precision(problem, truth) < 0.9
    assert metrics.score(problem, cc.solve(problem).step, truth)["f_score"] == 1
    with pytest.raises(cc.InputError, match="not clean"):
        shuffling.spoil_matches(problem, 0.3)


@pytest.mark.parametrize("axes", ["xy", "xyz"])
def test_turned_and_scaled_point_sets_are_matched(axes):
    rng = np.random.default_rng(0)
    shape = rng.standard_normal((20, len(axes)))
    views = [
        (shape + rng.normal(0, 0.02, shape.shape))
        @ special_ortho_group.rvs(len(axes), random_state=rng)
        * scale
        + 7
        for scale in range(1, 9)
    ]
    records = pd.DataFrame(np.vstack(views), columns=list(axes)).assign(
        landmark=np.tile(range(20), 8), frame=np.repeat(range(8), 20)
    )
    columns = layouts.likely_point_columns(records, {}, one_file=True)
    assert columns == ("frame", "landmark", list(axes))
    problem, truth = shuffling.point_sets_case(
        layouts.point_sets([("a.csv", records)], *columns), None, "rotate", True
    )
    assert metrics.score(problem, cc.solve(problem).step, truth)["f_score"] > 0.97


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("points", [np.ones((1, 2)), np.ones((4, 3)), np.arange(3.0)[:, None] * 1e12])
def test_degenerate_point_sets_are_matched(points):
    assert match_point_sets([points, points]).matches.nnz == 2 * len(points)


def test_each_object_gets_the_neighbours_asked_for():
    pairs = object_pairs(200, 50, np.random.default_rng(0))
    assert len(np.unique(pairs, axis=0)) == len(pairs)
    assert set(np.bincount(pairs.ravel())) == {50}


@pytest.mark.parametrize(
    "header",
    [
        "image1 kp1 image2 kp2",
        "SourceFrame SourceLandmark TargetFrame TargetLandmark",
        "img_i idx_i img_j idx_j",
        "object point other_object other_point",
        "view0 view0_point view1 view1_point",
        "image_name_a point_name_a image_name_b point_name_b",
    ],
)
def test_the_header_of_a_list_of_pairs_decides_in_any_order(header):
    records = PAIRS.set_axis(header.split(), axis=1).assign(match_id=range(5), match_score=1)
    for order in ([3, 0, 5, 1, 4, 2], [4, 2, 1, 0, 3, 5]):
        assert layouts.likely_pair_columns(records.iloc[:, order]) == header.split()
    assert layouts.likely_score_column(records) == "match_score"


def test_an_unknown_header_is_listed_and_not_guessed():
    records = PAIRS.set_axis(["hier", "dies", "dort", "das"], axis=1)
    with pytest.raises(cc.InputError, match="“hier”, “dies”, “dort”, “das”"):
        layouts.from_pairs(records, layouts.likely_pair_columns(records), None, None)
    points = pd.DataFrame({"x": [0.5, 1], "y": [1.5, 2], "wo": [1, 1]})
    assert layouts.likely_point_columns(points, {}, one_file=True)[0] is None
    named = points.rename(columns={"wo": "image_name"})[["y", "image_name", "x"]]
    assert layouts.likely_point_columns(named, {}, one_file=True) == ("image_name", None, ["x", "y"])


@pytest.mark.parametrize("labels", [("007", "7", "07"), ("NA", "null", "None"), ("1.1", "1.10", "1e3")])
def test_labels_stay_as_they_were_typed(labels):
    rows = [f"{labels[0]},{name},{labels[1]},{name}" for name in labels]
    records = cc.read_records("\n".join(["image_a,point_a,image_b,point_b", *rows]).encode())
    problem = layouts.from_pairs(records, layouts.likely_pair_columns(records), None, None)
    table = report.identities_table(cc.solve(problem))
    assert (set(table["object"]), set(table["point"])) == (set(labels[:2]), set(labels))


def test_named_columns_of_point_sets_and_of_a_matrix_are_lined_up():
    shape = pd.DataFrame(np.random.default_rng(0).random((6, 2)), columns=["x", "y"])
    problem = match_point_sets([shape, shape[["y", "x"]]], alignment="none")
    assert np.array_equal(problem.matrix.toarray(), np.tile(np.eye(6), (2, 2)))
    with pytest.raises(cc.InputError, match="“u”, “v”"):
        match_point_sets([shape, shape.set_axis(["u", "v"], axis=1)])
    table = pd.DataFrame(problem.matrix.toarray(), *[list("abcdefghijkl")] * 2)
    assert (cc.PairwiseMatches(table.iloc[:, ::-1], 6).matrix != problem.matrix).nnz == 0
