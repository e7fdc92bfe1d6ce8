import io

import docx
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Pt
from PIL import Image

from cantonal.sources.formats.grid import open_sheets

from .making import (
    FUELS,
    TWO_LEVEL_SPANS,
    TWO_LEVELS,
    only_table,
    prose_of,
    refusal,
    rows_of,
    tables_of,
    word_table,
)


@pytest.fixture
def document():
    return docx.Document()


@pytest.fixture
def saved(document, tmp_path):
    def save():
        document.save(tmp_path / "oficio.docx")
        return tmp_path / "oficio.docx"

    return save


def test_tables_come_with_the_text_around_them(document, saved):
    document.sections[0].header.paragraphs[0].text = "Municipalidad de Turrialba"
    document.add_paragraph("2. Combustibles")
    word_table(document, FUELS)
    document.add_paragraph("Fuente: Proveeduría. Lo firma la Licda. Mora.")
    table, prose = open_sheets(saved())
    assert (table.name, table.kind, table.new_format, rows_of(table)) == ("Tabla 1", "table", True, FUELS)
    assert table.above == ["Municipalidad de Turrialba", "2. Combustibles"]
    assert table.below == ["Fuente: Proveeduría. Lo firma la Licda. Mora."]
    assert [row[0] for row in rows_of(prose)][1:] == [
        "2. Combustibles",
        "Fuente: Proveeduría.",
        "Lo firma la Licda. Mora.",
    ]


def test_merged_cells_hold_their_text_once(document, saved):
    rows = [*TWO_LEVELS, ["Abril", "5", "6", "7", "8"], ["", "1", "2", "3", "4"]]
    spans = TWO_LEVEL_SPANS | {(6, 7, 0, 0)}
    word_table(document, rows, spans)
    sheet = only_table(saved())
    assert rows_of(sheet) == rows
    assert set(sheet.merged) == spans


@pytest.mark.parametrize(("first", "second"), [("120", "450"), ("1,5", "2")])
def test_figures_on_two_lines_of_a_cell_stay_apart(document, saved, first, second):
    word_table(document, [["Mes", "kWh"], ["Enero", first]]).cell(1, 1).add_paragraph(second)
    assert tables_of(saved())[0][1] == ["Enero", f"{first} / {second}"]


@pytest.mark.parametrize("mark", ["superscript", "footnote"])
def test_a_footnote_mark_is_no_digit(document, saved, mark):
    run = word_table(document, FUELS).cell(2, 3).paragraphs[0].add_run("1")
    if mark == "superscript":
        run.font.superscript = True
    else:
        style = document.styles.add_style("Llamada", docx.enum.style.WD_STYLE_TYPE.CHARACTER)
        style.font.superscript, run.style = True, style
    assert tables_of(saved())[0][2][3] == "712¹"


def test_tracked_changes_are_accepted(document, saved):
    paragraph = word_table(document, [["Mes", "kWh"], ["Enero", ""]]).cell(1, 1).paragraphs[0]._p
    paragraph.append(parse_xml(f"<w:del {nsdecls('w')}><w:r><w:delText>100</w:delText></w:r></w:del>"))
    paragraph.append(parse_xml(f"<w:ins {nsdecls('w')}><w:r><w:t>250</w:t></w:r></w:ins>"))
    assert tables_of(saved())[0][1] == ["Enero", "250"]


def test_indents_struck_rows_corrections_and_comments(document, saved):
    table = word_table(document, FUELS)
    table.cell(1, 0).paragraphs[0].paragraph_format.left_indent = Pt(12)
    table.cell(2, 2).paragraphs[0].runs[0].font.strike = True
    corrected = table.cell(3, 2).paragraphs[0]
    corrected.runs[0].font.strike = True
    corrected.add_run("960")
    document.add_comment(table.cell(4, 2).paragraphs[0].runs, "Es un estimado")
    sheet = only_table(saved())
    assert (list(sheet.indents), sheet.struck_rows, sheet.comments) == ([2], [3], [(5, "Es un estimado")])
    assert rows_of(sheet)[3][2] == "960"


def test_a_table_typed_with_tabs_but_not_a_memo_heading(document, saved):
    for line in ("Para:\tAlcaldía", "De:\tProveeduría", "Le remito los datos que pidió para el inventario."):
        document.add_paragraph(line)
    for row in FUELS:
        document.add_paragraph("\t".join(row))
    assert tables_of(saved()) == [FUELS]
    assert prose_of(saved())[:2] == ["Para: Alcaldía", "De: Proveeduría"]


def test_a_table_inside_a_frame(document, saved):
    word_table(document.add_table(1, 1).cell(0, 0), FUELS)
    assert tables_of(saved()) == [FUELS]


def test_a_pasted_picture_is_a_scan_and_nothing_is_empty(document, saved):
    assert refusal(saved()).code == "read.empty"
    picture = io.BytesIO()
    Image.new("L", (80, 80)).save(picture, "PNG")
    document.add_picture(picture)
    assert refusal(saved()).code == "read.scan"
