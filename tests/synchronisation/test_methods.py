import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import corrcore as cc
from corrcore.synchronisation import metrics
from corrcore.synchronisation.core.evidence import from_weights
from corrcore.synchronisation.core.triangles import trust_from_triangles
from corrcore.synchronisation.core.uncross import uncross
from corrcore.synchronisation.examples.generators import corrupted_matches, partial_permutations
from corrcore.synchronisation.family import FAMILY
from corrcore.synchronisation.methods.stiefel import StiefelOptions, sparse_basis
from corrcore.synchronisation.paper import HOUSE, house_case, house_matrix
from corrcore.synchronisation.problem import MatchesTruth

METHODS = [method.name for method in FAMILY.methods]
SWAP, SAME = np.array([[0, 1], [1, 0]]), np.eye(2)


def f_score(case, method="auto", **options):
    return metrics.score(case[0], cc.solve(case[0], method, **options).step, case[1])["f_score"]


def assert_valid(result):
    problem, pairs = result.problem, result.pairs.toarray()
    assert result.status != "failed"
    assert set(np.unique(pairs)) <= {0, 1}
    assert np.array_equal(pairs, pairs.T)
    assert pairs.diagonal().all()
    assert (pairs @ np.eye(len(problem.sizes))[problem.owner]).max() == 1
    assert (result.labels is None) == result.method.startswith("match-")
    if result.labels is not None:
        assert np.array_equal(pairs @ pairs > 0, pairs > 0)
        assert 0 <= result.labels.min() <= result.labels.max() < result.universe


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("observed", [1.0, 0.6])
def test_clean_matches_come_back_unchanged(method, observed):
    problem, _ = partial_permutations(8, 10, observed, 0, seed=1)
    result = cc.solve(cc.PairwiseMatches(problem.matrix, problem.sizes), method)
    assert (result.pairs != problem.matrix).nnz == 0
    assert (result.status, result.universe) == ("converged", problem.universe)


@pytest.mark.parametrize("method", ["spectral", "match-eig", "nmf-sync", "stiefel"])
def test_repeated_eigenvalues_are_all_found_in_a_large_clean_matrix(method):
    assert f_score(partial_permutations(20, 30, 1.0, 0, seed=2), method) == 1


@pytest.mark.parametrize("method", METHODS)
def test_noisy_matches_are_repaired_repeatably(method):
    case = partial_permutations(14, 10, 0.9, 0.3, seed=3)
    assert metrics.input_precision(*case) < 0.85
    assert f_score(case, method) > 0.95
    first, second = (cc.solve(case.problem, method, seed=5) for _ in range(2))
    assert (first.pairs != second.pairs).nnz == 0


DEGENERATE = {
    "three objects in conflict": (np.block([[SAME, SAME, SWAP], [SAME, SAME, SAME], [SWAP, SAME, SAME]]), 2),
    "one point each": (np.ones((2, 2)), 1),
    "constant": (np.ones((9, 9)), 3),
    "an empty object": (np.tile(SAME, (2, 2)), [2, 0, 2]),
    "an unmatched object": (sparse.block_diag([np.tile(SAME, (2, 2)), SAME]), 2),
    "a universe too large": (np.tile(SAME, (3, 3)), 2, 100),
    "a universe too small": (sparse.coo_array(([1], ([0], [2])), (6, 6)), 2, 2),
    "scores far apart": (np.tile(np.diag([1e-12, 1e12]), (3, 3)), 2),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_data_gives_a_valid_answer(method, name):
    result = cc.solve(cc.PairwiseMatches(*DEGENERATE[name]), method, max_iterations=500)
    assert_valid(result)
    assert FAMILY.outcome(result, None)
    assert all(file.content() for file in FAMILY.downloads(result))


@settings(max_examples=10)
@given(
    st.lists(st.integers(1, 5), min_size=2, max_size=5), st.integers(0, 99), st.integers(1, 30), st.booleans()
)
def test_any_scores_and_any_early_stop_give_a_valid_answer(sizes, seed, steps, universe_given):
    rng = np.random.default_rng(seed)
    matrix = rng.random((sum(sizes),) * 2) * (rng.random((sum(sizes),) * 2) < rng.random())
    matrix[0, -1] = 1
    problem = cc.PairwiseMatches(matrix, sizes, max(sizes) + seed % 3 if universe_given else None)
    for method in METHODS:
        assert_valid(cc.solve(problem, method, max_iterations=steps))


@pytest.mark.parametrize("method", FAMILY.methods, ids=METHODS)
def test_options_at_the_ends_of_their_ranges(method):
    problem, _ = partial_permutations(5, 6, 0.8, 0.4, seed=0)
    for name, option in method.options.declared().items():
        if name not in ("seed", "max_iterations", "time_limit") and option.kind is not bool:
            for value in (option.low, option.high):
                assert_valid(cc.solve(problem, method.name, max_iterations=60, **{name: value}))


def test_algorithm_1_finds_a_sparse_basis_of_the_dominant_subspace():
    problem, _ = partial_permutations(10, 8, 0.9, 0.3, seed=0)
    values, vectors = np.linalg.eigh(problem.matrix.toarray())
    *_, last = sparse_basis(problem.matrix, 8, StiefelOptions(), np.random.default_rng(0))
    *_, unturned = sparse_basis(problem.matrix, 8, StiefelOptions(step_scale=0), np.random.default_rng(0))
    assert np.allclose(last.factor.T @ last.factor, np.eye(8), atol=1e-4)
    assert np.allclose(last.factor @ last.factor.T, vectors[:, -8:] @ vectors[:, -8:].T, atol=5e-3)
    assert last.trace == pytest.approx(values[-8:].sum(), rel=1e-4)
    assert last.sparsity > 2 * abs(unturned.sparsity)


def test_triangles_find_the_bad_pairs():
    rng = np.random.default_rng(0)
    pairs, point_of = np.column_stack(np.triu_indices(12, 1)), np.arange(240).reshape(12, 20)
    bad = rng.random(len(pairs)) < 0.3
    matrix = corrupted_matches(point_of, pairs[bad], 1, rng) + corrupted_matches(
        point_of, pairs[~bad], 0, rng
    )
    problem = cc.PairwiseMatches(matrix, 20)
    weights = problem.by_objects(trust_from_triangles(problem, rng).weights)[tuple(pairs.T)]
    assert weights[bad].max() < 0.01 < weights[~bad].min()
    assert not trust_from_triangles(partial_permutations(12, 20, 1, 0.4, seed=0).problem, rng).uneven


@pytest.mark.parametrize("objects", [10, 300])
def test_identities_exchanged_in_half_the_objects_are_uncrossed(objects):
    problem, truth = partial_permutations(objects, 3, 1.0, 0, seed=0, neighbours=8)
    crossed = np.where((problem.owner >= objects // 2) & (truth.labels < 2), 1 - truth.labels, truth.labels)
    evidence = from_weights(problem, np.ones(len(problem.links.first)), 0)
    mended = uncross(problem, evidence, crossed, np.random.default_rng(0))
    assert len(set(zip(mended, truth.labels, strict=True))) == 3


def test_auto_follows_short_tracks_through_a_sequence():
    rng, frames = np.random.default_rng(0), 30
    first_frame = np.arange(126) // 3 - 12
    seen = (np.arange(frames)[:, None] - first_frame < 12) & (np.arange(frames)[:, None] >= first_frame)
    point_of = np.where(seen, np.cumsum(seen).reshape(seen.shape) - 1, -1)
    pairs = np.array([(a, b) for a in range(frames) for b in range(a + 1, min(a + 6, frames))])
    problem = cc.PairwiseMatches(corrupted_matches(point_of, pairs, 0.15, rng), seen.sum(axis=1))
    assert f_score((problem, MatchesTruth(seen.nonzero()[1]))) > 0.97


def test_auto_is_best_on_noisy_partial_permutations():
    case = partial_permutations(10, 15, 0.7, 0.5, seed=11)
    assert max(METHODS, key=lambda method: f_score(case, method)) == "auto"


def test_auto_knows_when_it_cannot_know():
    easy, hopeless = (cc.solve(partial_permutations(8, 15, 1, share, seed=0).problem) for share in (0.2, 1))
    assert easy.confidence.mean() > 0.95
    assert not easy.warnings
    assert hopeless.confidence.mean() < 0.5
    assert "too little" in hopeless.warnings[0]


def test_large_problems_are_refused_by_the_dense_methods():
    problem, _ = partial_permutations(500, 30, 1.0, 0.2, seed=0, neighbours=2)
    assert cc.methods(problem) == ["auto", "stiefel", "spectral", "nmf-sync"]
    with pytest.raises(cc.InputError, match=r"4,000 points.*auto"):
        cc.solve(problem, "match-als")


@pytest.fixture
def house(public_data):
    return house_matrix({name: (public_data("house") / name).read_bytes() for name in HOUSE.files})


@pytest.mark.parametrize(("frames", "least"), [(20, 0.91), (111, 0.97)])
def test_stiefel_on_the_cmu_house(house, frames, least):
    assert f_score(house_case(house, frames, seed=42), "stiefel") >= least


@pytest.mark.parametrize("frames", [20, 24, 25, 32, 111])
def test_auto_on_the_cmu_house(house, frames):
    assert f_score(house_case(house, frames, seed=42)) >= 0.99


def test_the_published_form_of_stiefel_is_algorithm_1_alone():
    problem, _ = partial_permutations(8, 10, 0.8, 0.5, seed=0)
    stages = {
        step.stage for step in cc.solve(problem, "stiefel", **FAMILY.method("stiefel").published).frames
    }
    assert stages == {"Finding the dominant subspace", "Finished"}
