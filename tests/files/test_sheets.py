"""Workbooks as people lay them out, and as programs that cannot calculate write them."""

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt

from corrcore import InputError
from corrcore.files.reading import ReadingWarning
from corrcore.files.tables import read_records, read_table, table_reading

RATINGS = [["Ann", "Tea", 5], ["Ann", "Jam", 3], ["Ann", "Ham", 1], ["Bob", "Tea", 2], ["Bob", "Jam", 4]]


def merged_by_pandas(engine):
    ratings = pd.DataFrame(RATINGS, columns=["person", "item", "score"]).set_index(["person", "item"])
    return lambda file: ratings.to_excel(file, engine=engine, startrow=2, startcol=1)


def merged_xls(file):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    sheet.write_merge(0, 1, 1, 3, "Our tasting")
    for row, cells in enumerate([["person", "item", "score"], *RATINGS], 3):
        for column in range(1 if row == 3 else 2, 4):
            sheet.write(row, column, cells[column - 1])
    sheet.write_merge(4, 6, 1, 1, "Ann")
    sheet.write_merge(7, 8, 1, 1, "Bob")
    book.save(file)


@pytest.mark.parametrize("write", [merged_by_pandas("openpyxl"), merged_by_pandas("odf"), merged_xls])
def test_merged_cells_are_filled_down(written, write):
    assert read_records(written(write)).to_numpy().tolist() == RATINGS


ROWS = [["a", "b", "twice"], [1.5, 2, "=A2*2"], [3.5, 7, "=A3*2"]]


def by_pandas(engine):
    return lambda file: pd.DataFrame(ROWS[1:], columns=ROWS[0]).to_excel(file, engine=engine, index=False)


def formulas_xls(file):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for row, cells in enumerate(ROWS):
        for column, cell in enumerate(cells):
            sheet.write(row, column, xlwt.Formula(cell[1:]) if str(cell)[0] == "=" else cell)
    book.save(file)


def formulas_ods(file):
    from odf import opendocument, table, text

    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="data")
    for cells in ROWS:
        sheet.addElement(row := table.TableRow())
        for cell in cells:
            if not isinstance(cell, str):
                row.addElement(table.TableCell(valuetype="float", value=cell))
            elif cell[0] == "=":
                row.addElement(table.TableCell(formula=f"of:{cell}"))
            else:
                row.addElement(words := table.TableCell(valuetype="string"))
                words.addElement(text.P(text=cell))
    book.spreadsheet.addElement(sheet)
    book.write(file)


@pytest.mark.parametrize(
    "write", [by_pandas("openpyxl"), by_pandas("xlsxwriter"), formulas_xls, formulas_ods]
)
def test_formulas_with_no_saved_value_are_named(written, write):
    with pytest.warns(ReadingWarning, match="2 formulas with no saved value, from row 2, column 3"):
        table = read_table(written(write))
    assert table["twice"].isna().all()
    assert table["b"].tolist() == [2, 7]


def test_formulas_give_their_saved_values(written):
    def write(file):
        with xlsxwriter.Workbook(file) as book:
            sheet = book.add_worksheet()
            sheet.write_column(0, 0, ["x", 1.5])
            sheet.write_formula(2, 0, "=A2*2", value=3)
            sheet.write_formula(3, 0, "=A2*0", value=0)

    assert read_table(written(write))["x"].tolist() == [1.5, 3, 0]


def test_a_sheet_of_nothing_but_such_formulas_is_refused(written):
    book = openpyxl.Workbook()
    for row in (["x", "y"], ["=1+1", "=2+2"]):
        book.active.append(row)
    with pytest.raises(InputError, match="2 formulas with no saved value"):
        read_table(written(book.save))


def test_the_first_visible_sheet_of_an_xls_is_read(written):
    book = xlwt.Workbook()
    for name, start in (("hidden", 100.5), ("shown", 0.5)):
        sheet = book.add_sheet(name)
        sheet.visibility = int(name == "hidden")
        for at in range(6):
            sheet.write(*divmod(at, 2), start + at)
    reading = table_reading(written(book.save))
    assert (reading.diagnostics.sheet, reading.content.iloc[0, 0]) == ("shown", 0.5)


def test_a_table_of_text_is_not_passed_over_unseen(written):
    book = openpyxl.Workbook()
    numbers = book.create_sheet("numbers")
    for row in [["person", "item", "verdict"], *([*rating[:2], "good"] for rating in RATINGS)]:
        book.active.append(row)
        numbers.append([1.5, 2.5])
    with pytest.warns(ReadingWarning, match="“Sheet” was passed over"):
        read_records(written(book.save))
    numbers.sheet_state = "hidden"
    assert list(read_records(written(book.save))) == ["person", "item", "verdict"]
