"""Labels and text stay as they were typed, and columns are found by their names."""

import io

import numpy as np
import pandas as pd
import pytest

from corrcore import InputError
from corrcore.files.headings import find_columns, has_names, require_columns
from corrcore.files.reading import ReadingWarning
from corrcore.files.tables import mixed_reading, read_mixed, read_records, read_table

ODD_LABELS = [
    ["NA", "None", "null", "nan"],
    ["NA", "Ann", "None", "N/A"],
    ["007", "7", "07", "8"],
    ["0195153448", "034545104X", "0446520802", "1552041778"],
    ["1e5", "100000", "2E3", "5"],
    ["1.10", "1.1", "1.2", "1.20"],
    ["TRUE", "FALSE", "1", "0"],
    ["12345678901234567891", "12345678901234567892", "3", "4"],
    ["inf", "-0", "+1", "50%"],
]
WRITERS = {
    "csv": lambda frame, file: frame.to_csv(file, index=False),
    "parquet": lambda frame, file: frame.to_parquet(file),
    "npy": lambda frame, file: np.save(
        file, frame.to_records(index=False, column_dtypes={frame.columns[0]: "U20"})
    ),
}


def saved(frame, format_name="csv"):
    file = io.BytesIO()
    WRITERS[format_name](frame, file)
    return file.getvalue()


@pytest.mark.parametrize("format_name", WRITERS)
@pytest.mark.parametrize("labels", ODD_LABELS, ids=lambda labels: labels[1])
@pytest.mark.filterwarnings("ignore:.*mixes numbers and words")
def test_labels_stay_as_typed(labels, format_name):
    table = saved(pd.DataFrame({"id": labels, "x": [1.5, 2, 3, 4]}), format_name)
    assert read_table(table).index.tolist() == read_mixed(table).index.tolist() == labels
    ratings = pd.DataFrame({"item": labels * 2, "user": [1] * 4 + [2] * 4, "score": range(8)})
    assert read_records(saved(ratings, format_name))["item"].tolist() == labels * 2


def test_labels_stay_as_typed_in_a_workbook(written):
    frame = pd.DataFrame({f"{at} id": labels for at, labels in enumerate(ODD_LABELS)})
    stored = {"long id": [123456789012345, 10**14, 2, 3], "flag id": [True, False, "a", "b"]}
    records = read_records(written(frame.assign(**stored).to_excel, index=False, engine="openpyxl"))
    assert records.to_dict("list") == frame.to_dict("list") | stored | {
        "flag id": ["TRUE", "FALSE", "a", "b"]
    }


@pytest.mark.parametrize("items", [ODD_LABELS[2], ODD_LABELS[3], ODD_LABELS[4], ODD_LABELS[5], ODD_LABELS[7]])
def test_items_need_no_header_to_stay_apart(items):
    text = "".join(f"{person},{item},4\n" for person in (11, 12) for item in items)
    assert read_records(text.encode())[1].tolist() == items * 2


@pytest.mark.parametrize("header", ["image_a,point_a,image_b,point_b", "object,node,object,node"])
@pytest.mark.parametrize("points", [["1.1", "1.10", "2"], ["NA", "null", "7"], ["ear", "eye", "chin"]])
def test_a_list_of_matches_keeps_its_labels(header, points):
    rows = [["left", point, "right", point] for point in points]
    assert read_records("\n".join([header, *map(",".join, rows)]).encode()).to_numpy().tolist() == rows


def test_plain_ids_and_padded_measurements_stay_numbers():
    records = read_records(b"user,month,price\n12,01,1.10\n7,12,1.1\n")
    assert records.to_dict("list") == {"user": [12, 7], "month": [1, 12], "price": [1.1, 1.1]}
    assert read_table(b"004 002\n003 010\n020 005\n").to_numpy().tolist() == [[4, 2], [3, 10], [20, 5]]


def test_names_of_columns_stay_as_typed():
    assert list(read_table(b"id,NA,None\n1,2.5,3\n2,4,5\n")) == ["NA", "None"]
    assert list(read_table(b"user,007,1e5,1.10\nAnn,2,3,1\nBob,4,5,2\n")) == ["007", "1e5", "1.10"]


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(101, 105),
        pd.RangeIndex(8, 0, -2, name="patient"),
        pd.RangeIndex(4),
        pd.Index([2**62 + at for at in (5, 1, 2, 9)]).astype(str),
        pd.MultiIndex.from_product([["Ann", "Bob"], [2023, 2024]], names=["who", "visit"]),
        pd.MultiIndex.from_product([[7, 3], [1, 2]]),
    ],
)
@pytest.mark.parametrize("read", [read_table, read_mixed])
def test_parquet_gives_the_index_that_was_stored(written, read, index):
    frame = pd.DataFrame({"x": [1.5, 2, 3, 4], "y": 0.5}, index)
    pd.testing.assert_frame_equal(read(written(frame.to_parquet)), frame)


def test_two_unnamed_levels_in_a_csv_are_labels():
    assert read_table(b",,x,y\nAnn,1,0.5,2\nAnn,2,0.7,4\n").index.tolist() == [("Ann", 1), ("Ann", 2)]


def test_long_ids_with_gaps_keep_their_digits_in_parquet(written):
    frame = pd.DataFrame({"x": 1.5, "user_id": pd.array([2**62 + 1, None, 2**62 + 2], "Int64")})
    assert read_records(written(frame.to_parquet))["user_id"].dropna().tolist() == [
        str(2**62 + 1),
        str(2**62 + 2),
    ]


WORDS = ["the", ",", '"', "12,000", "#", "null", "1990", "'s", "%", '"', ";", "of", "and", "to", "total"]


@pytest.mark.parametrize("first_line", ["", "15 8\n"])
@pytest.mark.parametrize(
    ("turn", "gap", "ending"), [(0, " ", "\n"), (2, " ", " \r\n"), (4, "\t", "\n"), (6, " ", "\n")]
)
def test_word_vectors(first_line, turn, gap, ending):
    words, vectors = WORDS[turn:] + WORDS[:turn], np.random.default_rng(0).normal(size=(15, 8)).round(4)
    lines = (
        gap.join([word, *map(str, vector)]) + ending for word, vector in zip(words, vectors, strict=True)
    )
    data = (first_line + "".join(lines)).encode()
    for read in (read_table, read_mixed):
        pd.testing.assert_frame_equal(read(data), pd.DataFrame(vectors, words), check_column_type=False)


def test_word_vectors_that_are_cut_off_say_so():
    with pytest.warns(ReadingWarning, match="announces 30 words, but there are 2"):
        read_table(b"30 2\nthe 0.5 1\nof 2 -1.5\n")


PEOPLE = b"""given_name, rec_id, house, postcode, born, weight, tax_id
nan, r1, 12a, 0800, 1970-01-31, 61.5, 55
ann, r2, 7, 4223, NA, NA, 56
ann, r3, , 2000, 1982-05-02, 70, 57
"""


def test_a_mixed_table_keeps_numbers_as_numbers_and_the_rest_as_typed():
    file = io.BytesIO(PEOPLE)
    file.name = "people.csv"
    with pytest.warns(ReadingWarning, match="“12a”, so that whole column was read as text"):
        table = read_mixed(file)
    expected = {
        "given_name": ["nan", "ann", "ann"],
        "house": ["12a", "7", None],
        "postcode": ["0800", "4223", "2000"],
        "born": ["1970-01-31", None, "1982-05-02"],
        "weight": [61.5, None, 70],
        "tax_id": ["55", "56", "57"],
    }
    pd.testing.assert_frame_equal(table, pd.DataFrame(expected, pd.Index(["r1", "r2", "r3"], name="rec_id")))
    assert table.attrs["name"] == "people.csv"


def test_a_mixed_table_is_written_out_as_it_came():
    text = "town,visits,member,flag,weight\nUlm,31,True,1,61.5\nRom,4,False,0,70.5\n"
    assert read_mixed(text.encode()).to_csv(index=False, lineterminator="\n") == text


def test_a_mixed_table_takes_the_overrides():
    table = mixed_reading(
        PEOPLE, drop=["rec_id", "house"], missing="nan", text="weight", keep="tax_id"
    ).content
    assert table.index.tolist() == [0, 1, 2]
    assert table.iloc[0].fillna("gap").tolist() == ["gap", "0800", "1970-01-31", "61.5", 55]


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("surname,town\nLee,Ulm\nRoy,Rom\nFox,Ulm\n", [0, 1, 2]),
        ("zip,age\n0800,31\n4223,47\n", [0, 1]),
        ("email,age\na@b,31\nc@d,47\n", [0, 1]),
        ("name,age\nAnn,31\nAnn,47\n", [0, 1]),
        ("name,age\nAnn,31\nBob,47\n", [0, 1]),  # a name can be mistyped, so it is a clue
        ("sample name,age\nS1,31\nS2,47\n", ["S1", "S2"]),
        ("name,id\nAnn,31\nBob,47\n", [31, 47]),
        (",surname,town\na,Lee,Ulm\nb,Roy,Rom\nc,Fox,Ulm\n", ["a", "b", "c"]),
        ("name\nAnn\nBob\n", [0, 1]),
    ],
)
def test_only_true_labels_become_a_mixed_tables_index(text, labels):
    assert mixed_reading(text.encode()).content.index.tolist() == labels


@pytest.mark.parametrize(
    "rows",
    [
        ["given,surname,street", "ann,street,high st", "bob,lee,low st", "cy,roy,", "di,fox,mid st"],
        [
            "who,town,job,house",
            "ann,ulm,cook,b",
            "bob,rom,vet,4",
            "cy,ulm,vet,5",
            "di,ulm,vet,6",
            "ed,rom,,7a",
        ],
    ],
)
def test_no_row_of_text_is_taken_for_a_header_units_or_a_note(rows):
    table = mixed_reading("\n".join(rows).encode(), text=rows[0].split(",")).content
    assert table.to_csv(index=False).split() == "\n".join(rows).split()


def test_a_slip_among_measurements_is_still_an_error():
    with pytest.raises(InputError, match="holds “oops”"):
        read_mixed(b"town,x\nUlm,1.5\nRom,oops\nUlm,2\n")


def test_columns_are_found_by_name_in_any_order():
    roles = {"score": ["score", "rating"], "person": ["user", "user id"], "item": ["item", "movie"]}
    assert find_columns(["Rating", "<Item>", "userID"], roles) == {
        "score": "Rating",
        "person": "userID",
        "item": "<Item>",
    }
    assert find_columns(["user rating", "movie_title", "user"], roles) == {"person": "user"}
    assert list(find_columns(["user rating", "movie_title", "user"], roles, loosely=True).values()) == [
        "user rating",
        "user",
        "movie_title",
    ]
    assert require_columns(["a", "user"], roles, "It", optional=["item"], given={"score": "a"}) == {
        "score": "a",
        "person": "user",
    }
    with pytest.raises(InputError, match=r"It: .* “score”, “item”\. The columns are “a”, “user”"):
        require_columns(["a", "user"], roles, "It")
    assert [has_names(names) for names in ([0, 1], ["0", "1"], [1, 0], ["a"])] == [False, False, True, True]
