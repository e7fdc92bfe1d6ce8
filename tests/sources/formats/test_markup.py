"""Web pages and Excel 2003's XML, which systems export under the name of a workbook."""

from email.mime.multipart import MIMEMultipart
from email.mime.text import MIMEText

import pytest

from cantonal.sources.formats.grid import open_sheets
from cantonal.sources.formats.sheet import STORED

from .making import (
    FUELS,
    TWO_LEVEL_SPANS,
    TWO_LEVELS,
    excel_xml,
    html_table,
    only_table,
    prose_of,
    refusal,
    rows_of,
    tables_of,
    written,
    xml_cell,
    xml_rows,
)


@pytest.fixture
def export(tmp_path):
    return lambda content: written(tmp_path / "reporte.xls", content)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize(
    "page",
    [
        "{}",
        "<!DOCTYPE html><html><head><title>x</title><script>let a = 1</script></head><body>{}</body></html>",
        "<html><body></body></html>{}",
        "<!-- Informe --><table><tr><td>Menú</td><td>{}</td></tr></table>",
        "<form><div>{}</div></form>",
    ],
)
def test_a_web_page(export, encoding, page):
    sheet = only_table(export(page.format(html_table(FUELS)).encode(encoding)))
    assert rows_of(sheet) == FUELS and sheet.new_format


def test_a_web_archive(export):
    archive = MIMEMultipart("related")
    archive.attach(MIMEText(html_table(FUELS), "html", "iso-8859-1"))
    assert tables_of(export(archive.as_bytes())) == [FUELS]


def test_spans_keep_figures_in_their_columns(export):
    top = '<tr><th rowspan="2">Mes<th colspan="2">Residencial<th colspan=2>Industrial'
    second = "<tr><th>Clientes<th>kWh<th>Clientes<th>kWh"
    sheet = only_table(export(html_table(TWO_LEVELS[2:]).replace("<table>", f"<table>{top}{second}")))
    assert rows_of(sheet) == TWO_LEVELS
    assert set(sheet.merged) == TWO_LEVEL_SPANS


@pytest.mark.parametrize(
    ("cell", "read"),
    [
        ("<td>1&nbsp;200,5", "1 200,5"),
        ("<td><b>1</b>200", "1200"),
        ("<td>120<br>450", "120 / 450"),
        ("<td>120<sup>1</sup>", "120¹"),
        ('<td><span style="display:none">000120</span>120', "120"),
        ("<td><span hidden>000120</span>120", "120"),
        ('<td><div style="display:none">7</div>120', "120"),
        ('<td><input value="120">', "120"),
        ('<td x:num="1200.456">1.200,5', f"{STORED}1200.456"),
        ('<td x:num="44211">15.01.2021', "15.01.2021"),
    ],
)
def test_a_cell_reads_as_it_shows(export, cell, read):
    sheet = only_table(export(f"<table><tr><td>Mes<td>kWh<tr><td>Enero{cell}</table>"))
    assert sheet.head[1] == (2, ["Enero", read])


def test_formats_of_a_web_page(export):
    sheet = only_table(
        export(
            "<style>.sub {padding-left: 16px}</style><h2>Ventas</h2><table><caption>En litros</caption>"
            "<tfoot><tr><td>Total<td>6</tfoot><tr><td>Fuente<td>Litros<tr><td class=sub>Diésel<td>1"
            '<tr><td><s>Gas</s><td>2<tr style="display: none"><td>Búnker<td>3</table><p>Fin.'
        )
    )
    assert [row[0] for row in rows_of(sheet)] == ["Fuente", "Diésel", "Gas", "Búnker", "Total"]
    assert (list(sheet.indents), sheet.struck_rows, sheet.hidden_rows) == ([2], [3], [4])
    assert (sheet.above, sheet.below) == (["Ventas", "En litros"], ["Fin."])


def test_a_page_with_no_table_is_prose(export):
    assert prose_of(export("<p>1. Gas</p><p>Se usaron 20 kg. No hay más.")) == [
        "1. Gas",
        "Se usaron 20 kg.",
        "No hay más.",
    ]


def test_frames_and_other_xml_are_refused(export):
    assert (
        refusal(export('<html><frameset><frame src="a/hoja1.htm"></frameset></html>')).code == "read.frames"
    )
    assert refusal(export('<?xml version="1.0"?><FacturaElectronica/>')).code == "read.other_xml"


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_excel_xml(export, encoding):
    rows = [*FUELS, ["Gas & leña", "kg", 1.234, 7]]
    sheet = only_table(export(excel_xml(xml_rows(rows)).encode(encoding)))
    assert (sheet.name, sheet.new_format, rows_of(sheet)[:-1]) == ("Ventas", True, FUELS)
    assert sheet.head[-1] == (6, ["Gas & leña", "kg", f"{STORED}1.234", "7"])


def test_excel_xml_skips_rows_and_cells_by_index(export):
    first = xml_cell("Ventas", 'ss:MergeAcross="1"') + xml_cell("2021-03-01T00:00:00.000", kind="DateTime")
    second = xml_cell(5, 'ss:Index="2"') + xml_cell("#DIV/0!", kind="Error") + '<Cell ss:Formula="=R1C1"/>'
    sheet = only_table(export(excel_xml([f"<Row>{first}</Row>", f'<Row ss:Index="4">{second}</Row>'])))
    assert sheet.head == [(1, ["Ventas", "", "2021-03-01", ""]), (4, ["", "5", "#ERROR", "#FORMULA"])]
    assert sheet.merged == [(1, 1, 0, 1)]


def test_formats_of_excel_xml(export):
    styles = (
        '<Style ss:ID="in"><Alignment ss:Indent="1"/></Style>'
        '<Style ss:ID="out"><Font ss:StrikeThrough="1"/></Style>'
        '<Style ss:ID="gal"><NumberFormat ss:Format="0 &quot;gal&quot;"/></Style>'
        '<Style ss:ID="share"><NumberFormat ss:Format="Percent"/></Style>'
    )
    rows = [
        xml_cell("Diésel", 'ss:StyleID="in"') + xml_cell(5, 'ss:StyleID="gal"'),
        xml_cell("Gas", 'ss:StyleID="out"') + xml_cell(6, more="<Comment><Data>Estimado</Data></Comment>"),
        xml_cell("Total")
        + xml_cell(11, 'ss:Formula="=SUM(R[-2]C:R[-1]C)"')
        + xml_cell(0.46, 'ss:StyleID="share"'),
    ]
    markup = excel_xml([f"<Row>{row}</Row>" for row in rows], styles).replace(
        "<Row>", '<Row ss:Hidden="1">', 1
    )
    (sheet,) = open_sheets(export(markup))
    assert (list(sheet.indents), sheet.struck_rows, sheet.sum_rows, sheet.hidden_rows) == ([1], [2], [3], [1])
    assert (sheet.format_words, sheet.comments) == ({(1, "gal"): [1]}, [(2, "Estimado")])
    assert rows_of(sheet)[2] == ["Total", "11", "46%"]
