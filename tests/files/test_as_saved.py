"""Public files, as other people saved them."""

import numpy as np
import pytest

from corrcore import InputError
from corrcore.files.images import read_image
from corrcore.files.tables import read_records, read_sparse, read_table, table_reading

pytestmark = pytest.mark.filterwarnings("ignore::corrcore.files.reading.ReadingWarning")


@pytest.fixture
def saved(public_data):
    return lambda name: public_data(f"as_saved/{name}")


def test_semicolons_decimal_commas_and_an_id(saved):
    wines = read_table(saved("winequality-red.csv"))
    assert wines.shape == (1599, 12)
    assert wines.index.name == "Id"
    assert wines["alcohol"].mean() == pytest.approx(10.423, abs=5e-4)


def test_mac_roman_with_text_around_the_ratings(saved):
    reading = table_reading(saved("food-world-cup-data.csv"))
    assert reading.content.shape == (1373, 40)
    assert reading.content.count().sum() == 23_943
    assert reading.diagnostics.encoding == "mac_roman"
    assert len(reading.diagnostics.not_data) == 7


def test_tabs_and_labels(saved):
    shares = read_table(saved("male-flight-attendants.tsv"))
    assert shares.shape == (320, 1)
    assert shares.iloc[[0, -1], 0].tolist() == [2.3, 99.8]


def test_three_sheets(saved):
    reading = table_reading(saved("datasets.xlsx"))
    assert reading.content.shape == (32, 11)
    assert reading.content.iloc[0, :3].tolist() == [21, 6, 160]
    assert len(reading.diagnostics.sheets) == 3


@pytest.mark.parametrize("sheet", [None, "other"])
def test_notes_above_and_below(saved, sheet):
    people = read_table(saved("deaths.xlsx"), sheet=sheet)
    assert list(people) == ["Age", "Has kids"]
    assert len(people) == 10
    assert sheet or people["Age"].iloc[[0, -1]].tolist() == [69, 53]


def test_matlab_73_is_stored_transposed(saved):
    matrix = read_table(saved("testfile15_v73.mat"), sheet="x_10_10")
    assert matrix.iloc[0, 1] == pytest.approx(0.498598, abs=1e-6)


def test_matrices_inside_structs_and_cells(saved):
    reading = table_reading(saved("cmum_v5.mat"), sheet="CMUM.house.XTs{111}")
    assert reading.content.shape == (2, 30)
    assert sum(name.startswith("CMUM.house.XTs{") for name in reading.diagnostics.sheets) == 111
    with pytest.raises(InputError, match=r"Choose from: CMUM.hotel.XTs\{1\}"):
        read_table(saved("cmum_v5.mat"), sheet="CMUM.hotel.XTs")


def test_one_triangle_of_a_symmetric_matrix(saved):
    matrix = read_sparse(saved("lund_a.mtx"))
    assert (matrix.shape, matrix.nnz) == ((147, 147), 2449)


def test_excel_2(public_data):
    assert read_table(public_data("regression/mlr09.xls")).shape == (54, 5)


def test_detections_keep_every_row_and_column(public_data):
    rows = read_records(public_data("tracking/TUD-Campus/det.txt"))
    np.testing.assert_array_equal(rows, np.loadtxt(public_data("tracking/TUD-Campus/det.txt"), delimiter=","))


def test_images(saved):
    assert read_image(saved("Portrait_6.jpg")).shape == (1800, 1200, 3)
    deep = read_image(saved("basn0g16.png"))
    assert (deep.shape, len(np.unique(deep)), deep.max()) == ((32, 32), 334, 1)
    np.testing.assert_allclose(read_image(saved("pil_sample_cmyk.jpg"))[0, 0], [1, 0, 0], atol=0.15)
    assert 0 < np.isnan(read_image(saved("pil123p.png"))).mean() < 1
