"""Text as it comes, and the cases that can be read in two ways."""

import io
import re

import numpy as np
import pytest

from corrcore import InputError
from corrcore.files.reading import ReadingWarning
from corrcore.files.tables import read_records, read_table, records_reading, table_reading

NAN = np.nan


def read(text, **overrides):
    return table_reading(text.encode(), **overrides)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1,2,3\n4,5,6\n7,8,9\n", [[1, 2, 3], [4, 5, 6], [7, 8, 9]]),
        ("1,2\n2,1", [[1, 2], [2, 1]]),
        ("1,2\n3.5,4.5\n5.5,6.5", [[1, 2], [3.5, 4.5], [5.5, 6.5]]),
        ("0,1,2\n2,0,1\n1,2,0\n", [[0, 1, 2], [2, 0, 1], [1, 2, 0]]),
        ("7", [[7]]),
        ("1.5,2.5,3.5", [[1.5, 2.5, 3.5]]),
        ("x\n1\n2\n", [[1], [2]]),
        ("my value\n1.5\n2\n", [[1.5], [2]]),
        ("1,5;2,25\n3;4\n", [[1.5, 2.25], [3, 4]]),
        ("1,5 2,25\n3,5 4,75\n", [[1.5, 2.25], [3.5, 4.75]]),
        ("a;b\n1.234,5;−2\n1 000;(3)\n", [[1234.5, -2], [1000, -3]]),
        ("a;b\n1.234;0,5\n950;2\n", [[1234, 0.5], [950, 2]]),
        ('a,b\n"1,234.5",$2\n"12,000",50%\n', [[1234.5, 2], [12000, 0.5]]),
        ("a\tb\n1'234.5\t1.0D+03\n2\t5-\n", [[1234.5, 1000], [2, -5]]),
        ("a,b,c,d\n1,2,3,4\nNA,N/A,NaN,null\n?,-,,#N/A\n", [[1, 2, 3, 4], [NAN] * 4, [NAN] * 4]),
        ("  1   2.5\n 10 \t -3\n", [[1, 2.5], [10, -3]]),
        ("sep=;\na;b\n1;2\n", [[1, 2]]),
        ("1::2::3\n4::5::7\n", [[1, 2, 3], [4, 5, 7]]),
        ("a,b,\n1,2,\n\n3,4\n,,\n,,\n", [[1, 2], [3, 4]]),
        ("Report, 2024\n\na;b;c\n1;2;3\n4;5;6\n\nSource: us\n", [[1, 2, 3], [4, 5, 6]]),
        ("Rows,2,\nBy,Ann,\n,,\na,b,c\n1,2,3\n4,5,6\n", [[1, 2, 3], [4, 5, 6]]),
        ("# made by us\n# on Monday\n1.5 2\n3 4\n# the end\n", [[1.5, 2], [3, 4]]),
        ("name,x\nAnn,1\nBob,2\nTotal,3\n", [[1], [2]]),
        ("n,x\nA,1\nB,3\nC,5\nMean,3\nSD,2\n", [[1], [3], [5]]),
        ("a,b\nkg,m\n1,2\n3,4\n", [[1, 2], [3, 4]]),
        ("a,b\n-,-\n1,2\n3,4\n", [[1, 2], [3, 4]]),
        ('"x" "y"\n"1" 0.5 2\n"2" 1.5 4\n', [[0.5, 2], [1.5, 4]]),
        ("name,x,y\nAnn,1,2\nBob,,\n", [[1, 2], [NAN, NAN]]),
        ("a,b\n1,2\n,\n3,4\n", [[1, 2], [NAN, NAN], [3, 4]]),
        ("a,b,c\n1,,2\n3,,4\n", [[1, NAN, 2], [3, NAN, 4]]),
        ("Item 1,5\nItem 2,7\n", [[5], [7]]),
        ("a,b\nTrue,1\nFalse,2\n", [[1, 1], [0, 2]]),
    ],
)
def test_values(text, expected):
    np.testing.assert_array_equal(read(text).content.to_numpy(), np.array(expected, float), strict=True)


@pytest.mark.parametrize(
    ("text", "columns", "index"),
    [
        ("Land,1960,1961\nPeru,6.9,6.8\nChad,6.2,6.3\n", ["1960", "1961"], ["Peru", "Chad"]),
        ("1960,1961,1962\n6.9,6.8,6.7\n6.2,6.3,6.1\n", ["1960", "1961", "1962"], [0, 1]),
        ("user,1,2,3\n7,5,4,1\n9,2,,3\n", ["1", "2", "3"], [7, 9]),
        ("person,1,2,3\nAnn,5,4,1\nBob,2,,3\n", ["1", "2", "3"], ["Ann", "Bob"]),
        (",31,12\nAnn,5,4\nBob,2,3\n", ["31", "12"], ["Ann", "Bob"]),
        ("101,205,310\n" + "5,4,1\n2,3,3\n" * 3, ["101", "205", "310"], list(range(6))),
        ("1,2,3,4,5,6\n5,4,1,1,2,2\n2,3,3,5,4,4\n", list("123456"), [0, 1]),
        ("x,x,\n1,2,3\n", ["x", "x (2)", "column 3"], [0]),
        ("code,x\nNA,1\nNO,2\nPE,4\n", ["x"], ["NA", "NO", "PE"]),
        ("id,x\n007,1\n7,2\n", ["x"], ["007", "7"]),
        ("id,x\n12345678901234567891,1\n2,2\n", ["x"], ["12345678901234567891", "2"]),
        ("grid,acid,index\n1,2,0.5\n3,4,0.7\n", ["grid", "acid", "index"], [0, 1]),
        ("# x y\n1 2\n3 4\n", ["x", "y"], [0, 1]),
    ],
)
def test_names_and_labels(text, columns, index):
    table = read(text).content
    assert (table.columns.tolist(), table.index.tolist()) == (columns, index)


@pytest.mark.parametrize(
    "column",
    [
        ("ID", 7, 3, 9),
        ("PatientID", 7, 7, 9),
        ("sample_id", "a1", 2, 3),
        ("Unnamed: 0", 0, 1, 2),
        ("when", "31.01.2024", "01.02.2024", "02.02.2024"),
        ("Date", 45322, 45323, 45324),
        ("day", 20240131, 20240201, 20240202),
        ("Year", 1990, 1991, 1992),
    ],
)
def test_ids_and_dates_are_not_data(column):
    lines = zip(("name", "Ann", "Bob", "Cy"), ("x", 1.5, 2.5, 4), column, strict=True)
    text = "\n".join(",".join(map(str, line)) for line in lines)
    if column[0].startswith("Unnamed"):
        text = "\n".join(",".join(line.split(",")[::-1]) for line in text.split("\n"))
    with pytest.warns(ReadingWarning, match="Not used as data"):
        table = read_table(text.encode())
    assert list(table) == ["x"]
    assert len(table.attrs["not_data"]) == 1


@pytest.mark.parametrize(
    ("text", "first_row", "doubt", "overrides", "otherwise"),
    [
        ("a;b\n1,234;5\n", [1.234, 5], "thousands", {"decimal": "."}, [1234, 5]),
        ('a,b\n"1,234",5\n', [1234, 5], "thousands", {"decimal": ","}, [1.234, 5]),
        ("a\tb\n1.234\t5\n950\t6\n", [1.234, 5], "thousands", {"decimal": ","}, [1234, 5]),
        ("x\n1,5\n2,25\n", [1.5], "one number each", {"separator": ","}, [1, 5]),
        ("0,1\n1,2\n2,0\n5,1\n", [0, 1], "could be a header", {"header": True}, [1, 2]),
        ("1,2,3,4\n2,2,5,4\n5,1,3,3\n", [1, 2, 3, 4], "could be a header", {"header": True}, [2, 2, 5, 4]),
        ("0,.5\n1,.7\n2,.1\n", [0.5], "numbers the rows", {"labels": False}, [0, 0.5]),
        ("t,y\n1,.5\n2,.7\n3,.1\n4,0\n5,1\n", [1, 0.5], "like row numbers", {"labels": "t"}, [0.5]),
        ("n,id,y\nA,1,.5\nB,2,.7\n", [0.5], "Not used as data", {"keep": ["id"]}, [1, 0.5]),
    ],
)
def test_a_guess_is_stated_and_can_be_overridden(text, first_row, doubt, overrides, otherwise):
    with pytest.warns(ReadingWarning, match=doubt):
        assert read_table(text.encode()).iloc[0].tolist() == first_row
    corrected = read(text, **overrides)
    assert corrected.content.iloc[0].tolist() == otherwise
    assert not corrected.diagnostics.doubts


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n3,inf\n", "row 3, column 2 (“b”) holds infinity"),
        ("a,b\n1,2\n\n3,oops\n5,6\n", "row 4, column 2 (“b”) holds “oops”"),
        ("a,b\n1,2\n3,4\n5,oops\n", "row 4, column 2 (“b”) holds “oops”"),
        ("name,x\nAnn,about 3\nBob,4\nCy,5\n", "row 2, column 2 (“x”) holds “about 3”"),
        ("1.5,oops,2\n3,4,5\n6,7,8\n", "row 1, column 2 holds “oops”"),
        ("a,b\n1,2\na,b\n3,4\n", "row 3, column 1"),
        ("1,2,3\n4,5\n6,7,8\n", "row 2 has 2 cells where the table has 3"),
        ("1,2,3\n6,7,8\n4,5", "row 3 has 2 cells"),
        ("1,2\n3,4,5\n6,7\n", "row 2 has 3 cells"),
        ('n,x\nA,1\n"B,2\nC,3\nD,4\n', "row 3 opens a quote"),
        ("a\tb\n1,234\t5\n", "decimal mark or a thousands separator"),
        ("a,b\n", "no rows of data"),
        ("a,b\nx,y\nx,z\n", "no column holds numbers"),
        (" \n\n", "no rows of data"),
        ("", "it is empty"),
        ("<html><table>", "web page"),
    ],
)
def test_errors_name_the_file_and_the_place(text, message):
    file = io.BytesIO(text.encode())
    file.name = "folder/mine.csv"
    with pytest.raises(InputError, match=f"^mine.csv: .*{re.escape(message)}"):
        read_table(file)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Größe", "cp1252"),
        ("Température °C", "cp1252"),
        ("Größe der Bäume", "mac_roman"),
        ("Długość fali", "cp1250"),
        ("Длина волны", "cp1251"),
        ("ながさ", "cp932"),
        ("温度数值", "gb18030"),
        ("길이", "cp949"),
        ("김민준 이서연 박지훈", "cp949"),
        ("北京 广东 海南", "gb18030"),
        ("陈静 高峰 李娜", "gb18030"),
        ("男 女", "gb18030"),
        ("臺北市 體重", "big5"),
        ("東京都の気温", "cp932"),
        ("Größe", "utf-16-le"),
        ("Größe", "utf-16-be"),
    ],
)
def test_code_pages(name, encoding):
    reading = table_reading(f"{name};b\r\n1,5;2,25\r\n".encode(encoding))
    assert reading.content.to_dict("list") == {name: [1.5], "b": [2.25]}
    assert (reading.diagnostics.encoding, reading.diagnostics.separator) == (encoding, ";")


@pytest.mark.parametrize(
    ("text", "columns", "first_row"),
    [
        (
            "who,what,score\nAnn,Tea,4.5\nAnn,1984,3\nBob,Jam,2\n",
            ["who", "what", "score"],
            ["Ann", "Tea", 4.5],
        ),
        ("ann,tea,jam\nann,jam,ham\nbob,tea,ham\n", [0, 1, 2], ["ann", "tea", "jam"]),
        ("person,winner,loser\nann,tea,jam\n", ["person", "winner", "loser"], ["ann", "tea", "jam"]),
        ("1,2,3\n1,5,4\n2,2,1\n", [0, 1, 2], [1, 2, 3]),
        (",user,item,score\n0,7,3,4\n1,7,5,2\n", ["user", "item", "score"], [7, 3, 4]),
        ("1,-1,10.5,20,5,9,1\n2,-1,11,21,5,9,1\n", list(range(7)), [1, -1, 10.5, 20, 5, 9, 1]),
        ("gate\nGate 1\nGate 2\nGate 1\n", ["gate"], ["Gate 1"]),
    ],
)
def test_records_keep_every_column(text, columns, first_row):
    records = records_reading(text.encode()).content
    assert (list(records), records.iloc[0].tolist()) == (columns, first_row)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("a,b\n1,5,2,5\n3,5,4,5\n", "too few cells to be the header"),
        ("a,b\n7,2,3\n4,5,6\n", "one name short"),
        ("a,b\n1,x\n2,y\n3,4\n", "mixes numbers and words"),
        ("101,.5\n205,.1\n317,.3\n411,.1\n502,.3\n", "looks like ids"),
        ("Results,,\nA,1,2\nB,3,4\n", "holds only “Results”"),
        ("0,1.5,2.5\n", "could be the row's label or index"),
        ("0,3,4\n", "could be the row's label or index"),
        ("0,1\n1.5,2.5\n", "(0, 1) was read as"),
        ("0,1\n3,4\n", "(0, 1) was read as data, but it could be a header"),
        ("2019,2020,2021\n", "was read as data, but it could be a header"),
        ("Land,1960,1970\n", "was read as data, but it could be a header"),
        ("2019,,2021\n1.5,2.5,3.5\n4.5,5.5,6.5\n", "was read as data, but it could be a header"),
        ("0,1,,3\n1.5,2.5,3.5,1\n", "was read as data, but it could be a header"),
        ("400,410,\n.5,.2,.1\n.7,.3,.9\n.1,.4,.6\n", "was read as data, but it could be a header"),
        (",a,b\n1.5,2.5,3.5\n4.5,5.5,6.5\n", "has no name, so it was taken as the rows' labels"),
        ("who,x\nAnn,1\n,2\nBob,4\n,7\n", "blank in 2 rows, from row 3"),
        ("# first\n1.5 2\n3 4\n# second\n5 6\n", "comment in row 4 were read as one table"),
        ('film\tx\n"Weird\t1\nTall\t2\nVinyl 12"\t3\nEnd\t4\n', "Quotes join rows 2 to 4"),
        ("firm,x\nBP,7\nShell,9\nTotal,5\n", "kept as data"),
    ],
)
def test_odd_tables_are_not_read_in_silence(text, doubt):
    assert doubt in " ".join(read(text).diagnostics.doubts)


def test_records_point_out_two_spellings_of_one_name():
    with pytest.warns(ReadingWarning, match="“Tea” and “tea”"):
        read_records(b"item,score\nTea,1\ntea,2\nTea,3\n")


def test_missing_values_and_skipped_rows_can_be_given():
    table = read("1,2\nx,y\n-999,3\nunknown,4\n5,6\n", skip_rows=1, missing=[-999, "Unknown"]).content
    np.testing.assert_array_equal(table["x"], [NAN, NAN, 5])


@pytest.mark.parametrize(
    "overrides",
    [{"sep": ";"}, {"decimal": ";"}, {"header": 0}, {"separator": ""}, {"encoding": "x"}, {"labels": "z"}],
)
def test_bad_overrides(overrides):
    with pytest.raises(InputError):
        read("a,b\n1,2\n", **overrides)
