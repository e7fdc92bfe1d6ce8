"""Makes the documents that these tests read, and gives back what was read as plain lists."""

import io
import json
import struct

import pytest
import typst
import xlsxwriter
import xlwt

from cantonal.core.findings import DataError
from cantonal.sources.formats.grid import open_sheets
from cantonal.sources.formats.sheet import shown

MONTHS = "Enero Febrero Marzo Abril Mayo Junio Julio Agosto Setiembre Octubre Noviembre Diciembre".split()  # noqa: SIM905
FUELS = [
    ["Combustible", "Unidad", "Cantidad", "Costo"],
    ["Diésel", "L", "1 234 567,50", "98 400"],
    ["Gasolina súper", "L", "845 120,00", "712"],
    ["Gas licuado", "kg", "950,25", "1 005 300"],
    ["Búnker", "L", "12 004,75", "8"],
]
WRAPPED = [
    ["Actividad", "Consumo anual de energía (kWh)", "Clientes"],
    ["Comercio al por mayor y al por menor de vehículos", "1 250 300", "412"],
    ["Industria", "98 100", "17"],
    ["Alumbrado público de calles, parques y plazas del cantón", "7 450", "3"],
    ["Residencial", "12 870 455", "9 120"],
]
TWO_LEVELS = [
    ["Mes", "Residencial", "", "Industrial", ""],
    ["", "Clientes", "kWh", "Clientes", "kWh"],
    ["Enero", "9 120", "1 870 455", "17", "98 100"],
    ["Febrero", "9 133", "1 790 002", "18", "101 240"],
    ["Marzo", "9 150", "1 901 310", "18", "99 875"],
]
TWO_LEVEL_SPANS = {(1, 2, 0, 0), (1, 1, 1, 2), (1, 1, 3, 4)}


def spaced(number):
    return f"{number:,}".replace(",", " ")


def long_table(count):
    rows = [[f"Finca {at}", MONTHS[at % 12], spaced(at * 7919 % 50_000), f"{at},5"] for at in range(1, count)]
    return [["Cliente", "Mes", "Consumo", "Demanda"], *rows]


def rows_of(sheet):
    rows = [[shown(cell) for cell in cells] for block in sheet.blocks() for _, cells in block.records()]
    width = max(map(len, rows), default=0)
    return [row + [""] * (width - len(row)) for row in rows]


def tables_of(path):
    return [rows_of(sheet) for sheet in open_sheets(path) if sheet.kind != "prose"]


def only_table(path):
    (sheet,) = (sheet for sheet in open_sheets(path) if sheet.kind != "prose")
    return sheet


def prose_of(path):
    (sheet,) = (sheet for sheet in open_sheets(path) if sheet.kind == "prose")
    return [sentence for (sentence,) in rows_of(sheet)]


def refusal(path):
    with pytest.raises(DataError) as raised:
        tables_of(path)
    (found,) = raised.value.findings
    return found


def written(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def typeset(folder, source, page=""):
    """A PDF, from Typst's markup."""
    start = f'#set page(paper: "us-letter", {page})\n#set text(size: 10pt, lang: "es")\n'
    markup = written(folder / "informe.typ", start + source)
    return written(folder / "informe.pdf", typst.compile(markup, root=folder, ignore_system_fonts=True))


STROKES = {"ruled": "0.5pt", "horizontal": "(x: none, y: 0.5pt)", "bare": "none"}


def typst_table(rows, style="ruled", columns=None, repeat=True, spans=(), align="right", inset="5pt"):
    depth = max((last for _, last, _, _ in spans), default=1)
    corners = {(a, c): (b - a + 1, d - c + 1) for a, b, c, d in spans}
    covered = {(y, x) for a, b, c, d in spans for y in range(a, b + 1) for x in range(c, d + 1)}
    header, body = [], []
    for y, row in enumerate(rows, 1):
        for x, text in enumerate(row):
            words = json.dumps(text, ensure_ascii=False)
            if (y, x) in corners:
                down, across = corners[y, x]
                header.append(
                    f"table.cell(rowspan: {down}, colspan: {across}, align: center, strong({words}))"
                )
            elif (y, x) not in covered:
                header.append(f"strong({words})") if y <= depth else body.append(words)
    return (
        f"#table(columns: {columns or len(rows[0])}, stroke: {STROKES[style]}, inset: {inset}, "
        f"align: (x, y) => if x == 0 {{ left }} else {{ {align} }}, "
        f"table.header(repeat: {str(repeat).lower()}, {', '.join(header)}), {', '.join(body)})\n\n"
    )


def word_table(parent, rows, spans=()):
    table = parent.add_table(len(rows), len(rows[0]))
    for a, b, c, d in spans:
        table.cell(a - 1, c).merge(table.cell(b - 1, d))
    for y, row in enumerate(rows):
        for x, text in enumerate(row):
            if text:
                table.cell(y, x).text = text
    return table


def html_table(rows):
    return "<table>" + "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in rows) + "</table>"


def excel_xml(rows, styles=""):
    """`rows` are markup."""
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0"?>\n<?mso-application progid="Excel.Sheet"?>\n'
        f'<Workbook xmlns="{space}" xmlns:ss="{space}"><Styles>{styles}</Styles>'
        f'<Worksheet ss:Name="Ventas"><Table>{"".join(rows)}</Table></Worksheet></Workbook>'
    )


def xml_cell(value, attributes="", kind=None, more=""):
    kind = kind or ("String" if isinstance(value, str) else "Number")
    return f'<Cell {attributes}><Data ss:Type="{kind}">{value}</Data>{more}</Cell>'


def xml_rows(rows):
    return [f"<Row>{''.join(map(xml_cell, row))}</Row>" for row in rows]


def xls(rows):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Ventas")
    for y, row in enumerate(rows):
        for x, value in enumerate(row):
            sheet.write(y, x, value)
    book.save(content)
    return content.getvalue()


def formatted_workbook(path):
    with xlsxwriter.Workbook(path) as book:
        sheet, style = book.add_worksheet("Ventas"), book.add_format
        sheet.write_row("A1", ["Fuente", "Cantidad"])
        sheet.write("A2", "Diésel", style({"indent": 1}))
        sheet.write("B2", 10, style({"num_format": '0 "gal"'}))
        sheet.write("A3", "Buses", style({"indent": 2}))
        sheet.write("B3", 20, style({"indent": 3, "align": "right"}))
        sheet.write_row("A4", ["Gas", 30], style({"font_strikeout": True}))
        sheet.write_row("A5", ["Leña", 40])
        sheet.write_blank("C5", None, style({"font_strikeout": True}))
        sheet.write_comment("B5", "Es un\nestimado")
        sheet.write("A6", "Todo")
        sheet.write_formula("B6", "=SUM(B2:B5)", None, 100)
    return path


def check_formats(sheet):
    """Those that `formatted_workbook` wrote."""
    assert [row[1] for row in rows_of(sheet)] == ["Cantidad", "10", "20", "30", "40", "100"]
    assert list(sheet.indents) == [2, 3] and sheet.indents[2] < sheet.indents[3]
    assert (sheet.struck_rows, sheet.format_words) == ([4], {(1, "gal"): [2]})
    assert sheet.comments == [(5, "Es un estimado")]


def irregular(content):
    """Its header tells of a table of small streams that is not there."""
    changed = bytearray(content)
    struct.pack_into("<II", changed, 60, 0xFFFFFFFF, 1)
    return bytes(changed)
