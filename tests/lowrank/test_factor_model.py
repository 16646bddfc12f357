import numpy as np
import pytest

from corrcore.lowrank.factor_model import Links, fit_steps
from corrcore.lowrank.factor_sampling import sampled_completion
from corrcore.lowrank.scaled_table import ScaledTable


def planted(rank, noise, observed=0.7, shape=(120, 40)):
    rng = np.random.default_rng(rank)
    clean = rng.standard_normal((shape[0], rank)) @ rng.standard_normal((rank, shape[1]))
    return clean, np.where(rng.random(shape) < observed, clean + noise * rng.standard_normal(shape), np.nan)


def fitted(*blocks):
    tables = [ScaledTable.of(block) for block in blocks]
    links = Links.certain(np.tile(np.arange(len(blocks[0])), (len(blocks), 1)))
    *_, model = fit_steps(tables, links, np.random.default_rng(0))
    return tables, model


@pytest.mark.parametrize(("rank", "noise"), [(1, 0.1), (4, 0.1), (4, 1.0), (14, 0.3)])
def test_the_rank_the_noise_and_the_missing_values_are_found(rank, noise):
    clean, data = planted(rank, noise)
    [table], model = fitted(data + 50)
    [columns] = model.columns
    completed = table.centres + table.units * (columns.row_factors @ columns.means.T)
    assert model.firm_rank == rank
    assert np.median(np.sqrt(columns.noise) * table.units) == pytest.approx(noise, rel=0.15)
    loadings, missing = np.linalg.svd(clean)[2][:rank].T, np.isnan(data)
    told = [
        loadings @ np.linalg.lstsq(loadings[~gaps], row[~gaps])[0]
        for row, gaps in zip(data, missing, strict=True)
    ]
    errors = [np.sqrt(np.mean((guess - clean)[missing] ** 2)) for guess in (completed - 50, told)]
    assert errors[0] < 1.35 * errors[1]  # least squares that is told the true loadings


def test_columns_have_their_own_noise():
    noise = np.repeat([0.05, 0.5], 20)
    [table], model = fitted(planted(3, noise)[1])
    assert np.sqrt(model.columns[0].noise) * table.units == pytest.approx(noise, rel=0.4)


def test_linked_tables_share_their_factors():
    data = planted(4, 0.1)[1]
    assert fitted(data[:, :20], 1000 * data[:, 20:])[1].firm_rank == 4


def test_a_wild_value_is_masked_but_a_row_that_is_large_throughout_is_not():
    data = planted(3, 0.1, observed=1)[1]
    data[0, 0], data[1] = -9999, 100 * data[1]
    table = ScaledTable.of(data)
    assert np.argwhere(table.mask == 0).tolist() == [[0, 0]]


def test_sampling_finds_the_factors_with_barely_enough_entries():
    clean, data = planted(5, 0.1, observed=0.2, shape=(100, 40))
    completed = sampled_completion(ScaledTable.of(data), 5, np.random.default_rng(0))
    assert np.corrcoef(completed.ravel(), clean.ravel())[0, 1] > 0.9
