"""The M3O paper's MovieLens blocks and their score."""

import numpy as np
import pytest

import corrcore as cc
from corrcore.blocks.examples import movielens
from corrcore.blocks.problem import side_by_side


def invented_files():
    """Film k has the k-th genre, counted round, and every later one too."""
    flags = np.zeros((movielens.FILMS, 24), int)
    for film, row in enumerate(flags):
        row[list(movielens.GENRES.values())[film % 5 :]] = 1
    ratings = [f"{user}\t{film}\t{1 + user % 5}\t0" for user in range(1, 21) for film in range(1, 51)]
    films = ["|".join(map(str, row)) for row in flags]
    return {"u.data": "\n".join(ratings).encode(), "u.item": "\n".join(films).encode()}


def test_no_rating_is_in_two_blocks_and_a_fifth_is_held_out():
    problem, truth = movielens.by_genre(invented_files(), people=20)
    assert np.count_nonzero(~np.isnan(truth.matrix)) == 20 * 50
    training = side_by_side(problem.blocks, truth.matches)
    seen = ~np.isnan(training)
    np.testing.assert_array_equal(training[seen], truth.matrix[seen])
    assert seen.sum() == pytest.approx(800, abs=50)


def test_a_block_is_scored_on_its_own_users_wherever_they_were_put():
    """Each user gives one rating throughout, so a block alone predicts it; another user's is 2 out."""
    case = movielens.by_genre(invented_files(), people=20)
    errors = movielens.errors(case, cc.solve(case.problem, "independent"))
    assert list(errors) == list(movielens.PARTS)
    assert max(errors.values()) < 1


def test_other_files_are_refused():
    with pytest.raises(cc.InputError, match="not MovieLens"):
        movielens.by_genre(invented_files() | {"u.data": b"name,age\nAda,36\n"})
