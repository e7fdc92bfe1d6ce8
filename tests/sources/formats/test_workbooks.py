import datetime
import io

import openpyxl
import pytest
import xlwt
from python_calamine import CalamineError, CalamineWorkbook

from cantonal.sources.formats.sheet import STORED

from .making import FUELS, check_formats, formatted_workbook, irregular, only_table, rows_of, written, xls


def test_formats_of_xlsx(tmp_path):
    sheet = only_table(formatted_workbook(tmp_path / "a.xlsx"))
    check_formats(sheet)
    assert sheet.sum_rows == [6] and not sheet.new_format


def with_cell(tmp_path, value, number_format="General"):
    """Figures in B1 to B3, and `value` in B4."""
    book = openpyxl.Workbook()
    for amount in (1, 2, 3, value):
        book.active.append(["Diésel", amount, 9])
    book.active["B4"].number_format = number_format
    book.save(tmp_path / "a.xlsx")
    return only_table(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    "formula", ["=SUM(B1:B3)", "=B1+B2+B3", "=+B1+B3", "=SUBTOTAL(9,B1:B3)", "=ROUND(SUM($B$1:$B$3),2)"]
)
def test_a_formula_that_adds_its_column(tmp_path, formula):
    assert with_cell(tmp_path, formula).sum_rows == [4]


@pytest.mark.parametrize(
    "formula",
    ["=SUM(C4:D4)", "=B3", "=+B3", "=B3*2", "=B3+10", "=AVERAGE(B1:B3)", "=SUM(B1:B3)/3", "=SUM(Otra!B1:B3)"],
)
def test_other_formulas_are_no_sums(tmp_path, formula):
    assert with_cell(tmp_path, formula).sum_rows == []


@pytest.mark.parametrize(
    ("number_format", "words"),
    [
        ('#,##0.00 "gal"', ["gal"]),
        (r"0\ \k\W\h", ["kWh"]),
        ('0" m3";[Red]-0" menos"', ["m3"]),
        ('_-* #,##0_-;-* #,##0_-;_-* "-"_-', []),
        ('d "de" mmmm', []),
        ("0.00E+00", []),
    ],
)
def test_words_in_a_number_format(tmp_path, number_format, words):
    assert with_cell(tmp_path, 400, number_format).format_words == {(1, word): [4] for word in words}


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([1, 2.5, -3], ["1", f"{STORED}2.5", "-3"]),
        (
            [1e-7, 1234567890.25, 1e15],
            [f"{STORED}1e-07", f"{STORED}1234567890.25", f"{STORED}1000000000000000.0"],
        ),
        (["a", 0.1, None, 7], ["a", f"{STORED}0.1", "", "7"]),
        (["12", 12, True], ["12", "12", "True"]),
        ([1, True], ["1", "True"]),
        (
            [datetime.date(2021, 3, 1), datetime.datetime(2021, 3, 1, 8)],
            ["2021-03-01", "2021-03-01 08:00:00"],
        ),
    ],
)
def test_values_become_text_whatever_their_column_holds(tmp_path, values, texts):
    book = openpyxl.Workbook()
    for value in values:
        book.active.append([None, "x", value])
    book.save(tmp_path / "a.xlsx")
    assert only_table(tmp_path / "a.xlsx").head == [(at, ["", "x", text]) for at, text in enumerate(texts, 1)]


def test_an_irregular_xls(tmp_path):
    content = irregular(xls([*FUELS, ["Leña", "kg", 1.25, 3]]))
    with pytest.raises(CalamineError):
        CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheet = only_table(written(tmp_path / "a.xls", content))
    assert rows_of(sheet) == [*FUELS, ["Leña", "kg", "1.25", "3"]] and sheet.new_format


@pytest.mark.parametrize("change", [bytes, irregular])
def test_formats_of_xls(tmp_path, change):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Ventas")
    sheet.write_merge(0, 0, 0, 1, "Ventas")
    sheet.write(1, 0, "Diésel", xlwt.easyxf("align: horiz left, indent 1"))
    sheet.write(1, 1, 5, xlwt.easyxf(num_format_str='0 "gal"'))
    sheet.write(2, 0, "Gas", xlwt.easyxf("font: struck_out on"))
    sheet.write(3, 0, datetime.date(2021, 3, 1), xlwt.easyxf(num_format_str="dd/mm/yyyy"))
    sheet.row(3).hidden = True
    book.save(content)
    read = only_table(written(tmp_path / "a.xls", change(content.getvalue())))
    assert rows_of(read) == [["Ventas", ""], ["Diésel", "5"], ["Gas", ""], ["2021-03-01", ""]]
    assert (list(read.indents), read.struck_rows, read.hidden_rows) == ([2], [3], [4])
    assert (read.format_words, read.merged) == ({(1, "gal"): [2]}, [(1, 1, 0, 1)])
