"""Reports and letters as an office program prints them, which is how agencies make their PDFs."""

import shutil
import subprocess

import docx
import pytest
import xlsxwriter
from docx.enum.text import WD_ALIGN_PARAGRAPH

from .making import (
    FUELS,
    MONTHS,
    TWO_LEVEL_SPANS,
    TWO_LEVELS,
    WRAPPED,
    check_formats,
    formatted_workbook,
    long_table,
    only_table,
    prose_of,
    rows_of,
    spaced,
    tables_of,
    word_table,
)

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")]

BORDERS = {"ruled": {"border": 1}, "horizontal": {"bottom": 1}, "bare": {}}
WIDE = [["Sector", *MONTHS]] + [
    [name, *(spaced(start + 1_013 * at) for at in range(12))]
    for name, start in (("Residencial", 1_870_455), ("Ruta 32", 120), ("Industrial", 298_100))
]
GROUPED = [
    ["Distrito", "Tarifa", "kWh"],
    ["Turrialba", "Residencial", "1 200"],
    ["", "General", "800"],
    ["La Suiza", "Residencial", "310"],
    ["", "General", "95"],
]
REPORTS = {
    "plain": (FUELS, {}),
    "long": (long_table(70), {}),
    "long_repeated": (long_table(70), {"repeat": True}),
    "two_levels": (TWO_LEVELS, {"spans": TWO_LEVEL_SPANS}),
    "grouped": (GROUPED, {"spans": {(2, 3, 0, 0), (4, 5, 0, 0)}, "valign": "top"}),
    "wide": (WIDE, {"width": 10.5}),
    **{f"wrapped_{side}": (WRAPPED, {"valign": side}) for side in ("top", "vcenter", "bottom")},
}
OPENING = (
    "En atención a su oficio MT-AM-114-2022, le informo que durante el año 2021 esta institución compró "
    "1 234 567,50 litros de diésel para la maquinaria que atiende los 1 250 km de la red vial del cantón."
)


def report(path, rows, border, spans=(), repeat=False, valign="bottom", width=18):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Ventas")
        common = {"font_name": "DejaVu Sans", "font_size": 10, "valign": valign, "text_wrap": True, **border}
        header = book.add_format({**common, "bold": True, "align": "center"})
        label, figure = book.add_format(common), book.add_format({**common, "align": "right"})
        sheet.write("A1", "COOPERATIVA ELÉCTRICA DEL VALLE R.L.", book.add_format({"bold": True}))
        sheet.write("A2", "Ventas del año 2021")
        depth = 2 if rows is TWO_LEVELS else 1
        for a, b, c, d in spans:
            sheet.merge_range(a + 2, c, b + 2, d, "", label)
        for y, row in enumerate(rows):
            sheet.set_row(y + 3, 26 if max(map(len, row)) > 25 else 15)
            for x, text in enumerate(row):
                sheet.write(y + 3, x, text, header if y < depth else figure if text[:1].isdigit() else label)
        sheet.write(len(rows) + 3, 0, "Fuente: Departamento Comercial.")
        sheet.set_column(0, 0, 34 if rows is WRAPPED else 18)
        sheet.set_column(1, 12, width)
        sheet.set_header("&L&A&R15/02/2022")
        sheet.set_footer("&CPágina &P de &N")
        sheet.fit_to_pages(1, 0)
        if rows is WIDE:
            sheet.set_landscape()
        if repeat:
            sheet.repeat_rows(3)


def accounts(path, border):
    """Excel's accounting format sets the sign at the cell's left, next to the figure of the cell before."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        money = book.add_format({"num_format": '_("₡"* 0_);_("₡"* \\(0\\);_("₡"* "-"_)', **border})
        plain = book.add_format(border)
        sheet.set_column(0, 3, 14)
        sheet.write_row(
            0, 0, ["Mes", "Litros", "Monto", "Ajuste"], book.add_format({"align": "center", **border})
        )
        for y, row in enumerate(
            [["Enero", 120, 84000, -350], ["Febrero", 95, 665, 0], ["Marzo", 7, 4900, 12]], 1
        ):
            sheet.write_row(y, 0, row[:2], plain)
            sheet.write_row(y, 2, row[2:], money)


CROWDED = [
    ["Mes", "Litros", "Placa", "Kilos", "Unidad"],
    ["Enero", "1 200", "450", "35,5", "kg"],
    ["Febrero", "95", "665", "7", "m3"],
    ["Marzo", "7", "12", "1 410", "t"],
]
SIZES = [8, 11, 14, 18]


def crowded(path, border, size):
    """A figure at the right of its cell nearly touches the text at the left of the next."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.set_column(0, 4, size)
        sheet.fit_to_pages(1, 0)
        for x, column in enumerate(zip(*CROWDED, strict=True)):
            style = {"align": "right" if x % 2 else "left", "font_size": size, **border}
            sheet.write_column(0, x, column, book.add_format(style))


def letter(path, style):
    document = docx.Document()
    document.sections[0].header.paragraphs[0].text = "Municipalidad de Turrialba\tProveeduría"
    document.sections[0].footer.paragraphs[0].text = "Tel. 2556-0231\tApartado 30-7150"
    for line in (
        "Turrialba, 15 de febrero de 2022",
        "Oficio:\tPM-045-2022",
        "Para:\tIng. Ana Mora",
        "Estimada señora:",
    ):
        document.add_paragraph(line)
    document.add_paragraph(OPENING).alignment = WD_ALIGN_PARAGRAPH.JUSTIFY
    for title, rows, spans in (
        ("2. Combustibles", FUELS, ()),
        ("3.\tElectricidad", TWO_LEVELS, TWO_LEVEL_SPANS),
    ):
        document.add_heading(title, 2)
        word_table(document, rows, spans).style = style
    document.add_paragraph(
        "\nAtentamente,\n\nLic. Juan Solano\t\t\tLicda. Eva Rojas\nProveedor\t\t\tContadora"
    )
    document.save(path)


LETTERS = ["Table Grid", "Normal Table", "Light Shading"]


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("printed")

    def convert(kind, *files):
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", folder, *files]
        subprocess.run(command, check=True, capture_output=True, timeout=300)

    for style, border in BORDERS.items():
        accounts(folder / f"accounts_{style}.xlsx", border)
        for size in SIZES:
            crowded(folder / f"crowded_{size}_{style}.xlsx", border, size)
        for name, (rows, options) in REPORTS.items():
            report(folder / f"{name}_{style}.xlsx", rows, border, **options)
    for style in LETTERS:
        letter(folder / f"{style}.docx", style)
    convert("pdf", *folder.glob("*.xlsx"), *folder.glob("*.docx"))
    for kind in ("ods", "xls"):
        convert(kind, formatted_workbook(folder / "formats.xlsx"))
    return folder


@pytest.mark.parametrize("style", BORDERS)
@pytest.mark.parametrize("name", REPORTS)
def test_a_report(printed, name, style):
    path = printed / f"{name}_{style}.pdf"
    assert tables_of(path) == [REPORTS[name][0]]
    assert "Ventas del año 2021" in only_table(path).above


@pytest.mark.parametrize("style", BORDERS)
def test_currency_signs_stay_with_their_own_figures(printed, style):
    rows = rows_of(only_table(printed / f"accounts_{style}.pdf"))
    assert rows == [
        ["Mes", "Litros", "Monto", "Ajuste"],
        ["Enero", "120", "₡ 84000", "₡ (350)"],
        ["Febrero", "95", "₡ 665", "₡ -"],
        ["Marzo", "7", "₡ 4900", "₡ 12"],
    ]


@pytest.mark.parametrize("style", BORDERS)
@pytest.mark.parametrize("size", SIZES)
def test_cells_that_nearly_touch_stay_apart(printed, size, style):
    assert tables_of(printed / f"crowded_{size}_{style}.pdf") == [CROWDED]


@pytest.mark.parametrize("suffix", ["pdf", "docx"])
@pytest.mark.parametrize("style", LETTERS)
def test_an_official_letter(printed, style, suffix):
    path = printed / f"{style}.{suffix}"
    assert tables_of(path) == [FUELS, TWO_LEVELS]
    assert {OPENING, "2. Combustibles", "3. Electricidad"} <= set(prose_of(path))


@pytest.mark.parametrize("kind", ["ods", "xls"])
def test_formats_as_another_program_saves_them(printed, kind):
    sheet = only_table(printed / f"formats.{kind}")
    check_formats(sheet)
    assert sheet.sum_rows == ([6] if kind == "ods" else [])  # xlrd does not give a cell's formula
