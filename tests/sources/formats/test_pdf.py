import io

import pytest
from PIL import Image
from pypdf import PdfWriter

from cantonal.sources.formats.grid import open_sheets

from .making import (
    FUELS,
    MONTHS,
    STROKES,
    TWO_LEVEL_SPANS,
    TWO_LEVELS,
    WRAPPED,
    long_table,
    only_table,
    prose_of,
    refusal,
    rows_of,
    spaced,
    tables_of,
    typeset,
    typst_table,
)

each_style = pytest.mark.parametrize("style", STROKES)
BY_MONTH = [
    ["Sector", *(month[:3] for month in MONTHS)],
    *(
        [name, *(spaced(start + 137 * at) for at in range(12))]
        for name, start in (("Casas", 120_450), ("Taller", 310))
    ),
]


@each_style
@pytest.mark.parametrize("align", ["left", "center", "right"])
def test_figures_with_spaces_for_thousands_stay_whole_and_apart(tmp_path, style, align):
    assert tables_of(typeset(tmp_path, typst_table(FUELS, style, align=align))) == [FUELS]


@each_style
@pytest.mark.parametrize("align", ["left", "center", "right"])
def test_a_blank_cell_moves_no_figure(tmp_path, style, align):
    rows = [
        ["Planta", "Diésel", "Gasolina", "Búnker"],
        ["Norte", "1 200", "", ""],
        ["Sur", "", "35", ""],
        ["Este", "", "", "410 500"],
        ["Oeste", "7", "", "12"],
    ]
    assert tables_of(typeset(tmp_path, typst_table(rows, style, "(3cm,) * 4", align=align))) == [rows]


@each_style
@pytest.mark.parametrize("repeat", [True, False])
def test_a_table_over_two_pages_is_one(tmp_path, style, repeat):
    rows = long_table(60)
    path = typeset(tmp_path, typst_table(rows, style, repeat=repeat), 'numbering: "1"')
    assert tables_of(path) == [rows]
    assert only_table(path).name == "Tabla 1, p. 1-2"


@each_style
def test_a_table_goes_on_past_a_letterhead_and_a_footer(tmp_path, style):
    rows = long_table(60)
    page = (
        "header: [Cooperativa Eléctrica del Valle R.L.], footer: [Tel. 2556-0000 #h(1fr) Apartado 120-7150]"
    )
    assert tables_of(typeset(tmp_path, typst_table(rows, style), page)) == [rows]


@each_style
def test_the_next_page_under_another_title_is_another_table(tmp_path, style):
    table = typst_table(FUELS, style)
    path = typeset(tmp_path, f"Ventas de 2020\n\n{table}#pagebreak()\nVentas de 2021\n\n{table}")
    assert tables_of(path) == [FUELS, FUELS]
    assert [sheet.above for sheet in open_sheets(path)][:2] == [["Ventas de 2020"], ["Ventas de 2021"]]


@each_style
def test_a_header_of_two_levels_spans_its_columns(tmp_path, style):
    sheet = only_table(typeset(tmp_path, typst_table(TWO_LEVELS, style, spans=TWO_LEVEL_SPANS)))
    assert rows_of(sheet) == TWO_LEVELS
    assert set(sheet.merged) == TWO_LEVEL_SPANS


@each_style
@pytest.mark.parametrize("align", ["right", "right + horizon", "right + bottom"])
def test_wrapped_cells_are_joined(tmp_path, style, align):
    path = typeset(tmp_path, typst_table(WRAPPED, style, "(4.5cm, 3cm, 2cm)", align=align))
    assert tables_of(path) == [WRAPPED]


@each_style
def test_a_landscape_page(tmp_path, style):
    assert tables_of(typeset(tmp_path, typst_table(BY_MONTH, style), "flipped: true")) == [BY_MONTH]


@pytest.mark.parametrize("degrees", [90, 180, 270])
def test_a_page_turned_in_the_viewer(tmp_path, degrees):
    writer = PdfWriter(clone_from=typeset(tmp_path, typst_table(FUELS)))
    writer.pages[0].rotate(degrees)
    writer.write(tmp_path / "girado.pdf")
    assert tables_of(tmp_path / "girado.pdf") == [FUELS]


@each_style
@pytest.mark.parametrize("between", ["Cuadro 2. Clientes", "2\\. Electricidad", "#v(1cm)"])
def test_two_tables_on_a_page(tmp_path, style, between):
    source = f"{typst_table(FUELS, style)}{between}\n\n{typst_table(WRAPPED, style)}"
    assert tables_of(typeset(tmp_path, source)) == [FUELS, WRAPPED]


def test_two_ruled_tables_side_by_side(tmp_path):
    left, right = [row[::2] for row in FUELS], [["Mes", "kWh"], ["Enero", "1 200"], ["Febrero", "950"]]
    source = f"#grid(columns: 2, gutter: 1cm, [{typst_table(left)}], [{typst_table(right)}])"
    assert tables_of(typeset(tmp_path, source)) == [left, right]


@each_style
def test_amounts_that_look_like_years(tmp_path, style):
    rows = [
        ["Mes", "Toneladas"],
        ["Enero", "2015"],
        ["Febrero", "1987"],
        ["Marzo", "2140"],
        ["Abril", "1999"],
    ]
    assert tables_of(typeset(tmp_path, typst_table(rows, style))) == [rows]


@each_style
def test_years_as_headers_and_as_labels(tmp_path, style):
    across = [["Sector", "2020", "2021"], ["Casas", "1 200", "1 350"], ["Comercio", "800", "910"]]
    for rows in (across, [list(column) for column in zip(*across, strict=True)]):
        assert tables_of(typeset(tmp_path, typst_table(rows, style))) == [rows]


@each_style
def test_group_headings_keep_their_rows_and_indents(tmp_path, style):
    rows = [["Fuente", "Litros"], ["Transporte", ""], ["Diésel", "1 200"], ["Gasolina", "800"]]
    rows += [["Industria", ""], ["Diésel", "300"], ["Total", "2 300"]]
    source = typst_table(rows, style)
    for fuel in ('"Diésel"', '"Gasolina"'):
        source = source.replace(fuel, f"h(1em) + {fuel}")
    sheet = only_table(typeset(tmp_path, source))
    assert rows_of(sheet) == rows
    assert set(sheet.indents) == {3, 4, 6}


@each_style
def test_a_footnote_mark_is_no_digit_and_a_struck_row_is_noted(tmp_path, style):
    source = typst_table(FUELS, style).replace('"712"', "[712#super(typographic: false)[1]]")
    sheet = only_table(typeset(tmp_path, source.replace('"950,25"', 'strike("950,25")')))
    assert rows_of(sheet)[2] == ["Gasolina súper", "L", "845 120,00", "712¹"]
    assert list(sheet.struck_rows) == [4]


def test_the_prose_has_a_row_for_each_sentence(tmp_path):
    sentences = [
        "La Ing. Mora informa que en el año 2021 el relleno sanitario recibió 18 450,5 toneladas de residuos "
        "ordinarios, todas ellas procedentes de los doce distritos del cantón.",
        "No hubo quema.",
    ]
    source = f"#set par(justify: true)\n2\\. Combustibles\n\n{' '.join(sentences)}\n\n3.1. Gas\n\nIV. Anexos"
    path = typeset(tmp_path, source)
    assert prose_of(path) == ["2. Combustibles", *sentences, "3.1. Gas", "IV. Anexos"]
    assert tables_of(path) == []


def test_a_numbered_list_is_no_table(tmp_path):
    path = typeset(tmp_path, "#set enum(body-indent: 1cm)\n+ Combustibles\n+ Electricidad\n+ Residuos")
    assert prose_of(path) == ["1. Combustibles", "2. Electricidad", "3. Residuos"]


def picture(folder):
    content = io.BytesIO()
    Image.new("L", (85, 110), 230).save(content, "PNG")
    (folder / "foto.png").write_bytes(content.getvalue())
    return '#image("foto.png", width: 100%, height: 90%)\n'


@pytest.mark.parametrize("stamp", ["", "Escaneado con CamScanner"])
def test_a_scan_is_refused_with_advice(tmp_path, stamp):
    found = refusal(typeset(tmp_path, picture(tmp_path) + stamp))
    assert found.code == "read.scan"
    assert "Type its figures" in found.message("en")


def test_a_scanned_page_among_others_is_told_of(tmp_path):
    path = typeset(tmp_path, f"{typst_table(FUELS)}#pagebreak()\n{picture(tmp_path)}")
    table, prose = open_sheets(path)
    assert rows_of(table) == FUELS and table.new_format
    (fault,) = prose.faults
    assert fault.code == "read.scanned_pages" and ": 2." in fault.message("en")


@each_style
def test_a_large_title_on_end_beside_a_table_takes_none_of_its_rows(tmp_path, style):
    title = '#place(dx: 11cm, rotate(-90deg, reflow: true, text(40pt, "GAS")))\n'
    path = typeset(tmp_path, title + typst_table(FUELS, style))
    assert tables_of(path) == [FUELS]
    assert prose_of(path) == ["GAS"]


def test_a_large_title_parts_two_tables(tmp_path):
    second = [["Especie", "Cabezas"], ["Ovejas", "55"], ["Cabras", "18"]]
    source = f"{typst_table(FUELS, 'bare')}#text(16pt)[Ganado]\n\n{typst_table(second, 'bare', '(4cm, 2cm)')}"
    assert tables_of(typeset(tmp_path, source)) == [FUELS, second]


@each_style
def test_figures_with_a_margin_or_a_long_unit(tmp_path, style):
    rows = [
        ["Fuente", "Factor", "Medida"],
        ["Cemento", "0,51 kg CO2/kg clínker", "4,81 ± 1,73"],
        ["Cal", "0,785 kg CO2/kg cal", "2,92 ± 0,13"],
    ]
    assert tables_of(typeset(tmp_path, typst_table(rows, style))) == [rows]


@each_style
def test_a_line_with_the_unit_stays_out_of_the_first_figure(tmp_path, style):
    rows = [
        ["Tipo", "Carne", "Leche"],
        ["", "", "kg"],
        ["Terneros", "19,48", "20,00"],
        ["Vacas", "63,61", "48,69"],
    ]
    source = typst_table(rows, style)
    assert tables_of(typeset(tmp_path, source))[0][-2:] == rows[-2:]


@each_style
def test_a_heading_over_labels_in_lower_case_keeps_its_row(tmp_path, style):
    rows = [["Fuente", "Litros"], ["Transporte", ""], ["diésel", "1 200"], ["gasolina", "800"]]
    rows += [["Industria", ""], ["búnker", "300"], ["gas", "25"]]
    assert tables_of(typeset(tmp_path, typst_table(rows, style, inset="3pt"))) == [rows]


def test_a_typewritten_report(tmp_path):
    lines = [f"{a:<16}{b:<8}{c:>12}  {d:>9}" for a, b, c, d in FUELS]
    lines.insert(1, "-" * len(lines[0]))
    assert tables_of(typeset(tmp_path, "\n".join(["```", *lines, "```"]))) == [FUELS]


@each_style
def test_a_column_of_currency_signs_takes_no_figure(tmp_path, style):
    rows = [["Mes", "Moneda", "Monto"], ["Enero", "₡", "840"], ["Febrero", "$", "12"], ["Marzo", "$", "9"]]
    (read,) = tables_of(typeset(tmp_path, typst_table(rows, style, "(2cm, 5cm, 1.5cm)", align="left")))
    assert read == rows


@each_style
def test_thin_gaps_for_thousands_split_no_figure(tmp_path, style):
    rows = [["Mes del año", "Litros"], ["Enero", "12 450"], ["Febrero", "8 120"], ["Marzo", "1 300 005"]]
    source = '#show regex("\\\\d[\\\\d ]+"): it => it.text.split(" ").join(h(0.17em))\n' + typst_table(
        rows, style
    )
    assert tables_of(typeset(tmp_path, source)) == [rows]


@each_style
@pytest.mark.parametrize("tracking", ["0.05em", "0.1em"])
def test_letters_set_wide_split_no_figure(tmp_path, style, tracking):
    source = f"#set text(tracking: {tracking})\n{typst_table(FUELS, style)}"
    assert tables_of(typeset(tmp_path, source)) == [FUELS]


def test_a_first_row_whose_amounts_look_like_years(tmp_path):
    rows = [
        ["Gas", "Kilos", "Equipos", "Nota"],
        ["R-22", "1985", "2014", ""],
        ["R-32", "778", "5", "Estimado"],
    ]
    assert tables_of(typeset(tmp_path, typst_table(rows, "horizontal"))) == [rows]
