"""Made-up editions, laid out as IMN's are. Unchanged figures are those that IMN printed in 2022."""

import csv
import io
import json
import tomllib

import pytest
import typer
from helpers.inventories import calculate, mass_t
from PIL import Image
from pytest import approx
from sources.formats.making import typeset, typst_table
from typer.testing import CliRunner

from cantonal.app.commands.factors import register
from cantonal.core.findings import DataError
from cantonal.core.quantities.factors import national_rows
from cantonal.core.settings import Settings
from cantonal.flows.folders.factor_edition import table_from_pdf
from cantonal.sources.factors.imn.numbers import read_figure
from cantonal.sources.factors.imn.units import find_unit
from cantonal.sources.factors.imn.words import known
from cantonal.sources.factors.table import load_factors

COVER = "= Factores de emisión\nEdición de prueba / 2025\n\nInstituto Meteorológico Nacional\n\n"
FUELS = [
    ["Combustible", "Factor (kg CO2/L)", "Límite inferior", "Límite superior", "Estándar"],
    ["Diésel", "2,613", "3,12%", "3,19%", "1,66%"],
    ["Gasolina de avión", "2,3", "ND", "ND", "ND"],
]
METHANE = [
    ["Uso", "Factor de emisión g CH4 / L", "Inferior", "Superior"],
    ["Transporte terrestre/gasolina/con catalizador", "0,9", "70%", "200%"],
    ["Transporte terrestre/diesel/sin catalizador", "0,15", "60%", "120%"],
    ["Residencial y agrícola/GLP", "0,14", "ND", "ND"],
]
GRID = [
    ["Año", "Factor g CO2e/kWh", "Incertidumbre expandida"],
    ["2024", "120,5", "± 8%"],
    ["2023", "87,9", "ND"],
]
CATTLE = [
    ["Tipo", "Leche kg CH4/cabeza año", "Carne"],
    ["Hembras adultas", "90", "80"],
    ["Terneros", "--", "18"],
]
WASTE = [
    ["Tratamiento", "CH4", "N2O"],
    ["Compostaje", "5 g CH4/kg de residuos sólidos", "0,2 g N2O/kg de residuos sólidos"],
    ["Relleno sanitario", "50 kg CH4/t de residuos", "--"],
]
CROPS = [
    ["Cultivo", "Factor kg N2O/ha/año"],
    ["Piña (400 kg N/ha)", "4,0 ± 0,5"],
    ["Pastos", ""],
    ["Ratana", "3,5"],
]
GWPS = [
    ["Gas", "Potencial de calentamiento"],
    ["CH4", "28"],
    ["N2O", "265"],
    ["HFC 134a", "1 300"],
    ["SF6", "23.500"],
]
EVERY = [FUELS, METHANE, GRID, CATTLE, WASTE, CROPS, GWPS]
EXPECTED = {
    "fuel.co2:diesel": 2.613,
    "fuel.co2:aviation_gasoline": 2.3,
    "fuel.ch4:gasoline|road_catalyst": 0.9,
    "fuel.ch4:diesel|road": 0.15,
    "fuel.ch4:lpg|residential_agriculture": 0.14,
    "grid.co2e:2024": 0.1205,
    "grid.co2e:2023": 0.0879,
    "enteric.ch4:cattle|dairy|adult_female": 90,
    "enteric.ch4:cattle|beef|adult_female": 80,
    "enteric.ch4:cattle|beef|calf": 18,
    "solid_waste.ch4:composting": 0.005,
    "solid_waste.n2o:composting": 0.2,
    "solid_waste.ch4:landfill": 0.05,
    "crop.n2o:pineapple": 4,
    "crop.n2o:ratana": 3.5,
    "gwp:CH4": 28,
    "gwp:N2O": 265,
    "gwp:HFC-134a": 1300,
    "gwp:SF6": 23500,
}


def animals(*rows):
    return typst_table([["Especie", "Factor kg CH4/cabeza/año"], *rows])


def read(folder, body, page="", cover=COVER):
    return table_from_pdf(typeset(folder, cover + body, page).read_bytes(), "imn.pdf", "en")


def rows_of(table):
    rows = csv.DictReader(io.StringIO(table.content.decode("utf-8-sig")))
    return {f"{row['parameter']}:{row['key']}": row for row in rows}


def values(table):
    return {name: float(row["value"]) for name, row in rows_of(table).items()}


def on_pages(table):
    return [item.en for item in table.unread if item.en.startswith("Page")]


def command(*arguments):
    cli = typer.Typer()
    register(cli)
    return CliRunner().invoke(cli, list(map(str, arguments)))


@pytest.mark.parametrize(
    ("style", "width", "align"),
    [("ruled", "auto", "center"), ("bare", "1fr", "right"), ("horizontal", "85pt", "center + horizon")],
)
def test_every_kind_of_table_is_read_however_it_is_set(tmp_path, style, width, align):
    tables = [typst_table(rows, style, f"({f'{width},' * len(rows[0])})", align=align) for rows in EVERY]
    table = read(tmp_path, "#v(12pt)".join(tables))
    assert (values(table), on_pages(table), table.doubts) == (EXPECTED, [], ())
    assert (table.edition, table.base, table.gwp_set) == ("IMN-2025", "IMN-2022", "AR5")


def test_decimal_points_and_rows_and_tables_in_another_order(tmp_path):
    swapped = json.loads(json.dumps(EVERY).replace(", ", "\0").translate(str.maketrans(",.\0", ".,,")))
    body = "".join(typst_table([rows[0], *rows[:0:-1]]) for rows in reversed(swapped))
    assert values(read(tmp_path, body)) == EXPECTED


def test_uncertainties_go_by_their_headers(tmp_path):
    swapped = [[a, b, d, c] for a, b, c, d in METHANE]
    rows = rows_of(read(tmp_path, "".join(map(typst_table, (FUELS, swapped, GRID, CROPS)))))
    limits = {name: (row["lower_pct"], row["upper_pct"], row["standard_pct"]) for name, row in rows.items()}
    assert limits["fuel.co2:diesel"] == ("3.12", "3.19", "1.66")
    assert limits["fuel.ch4:diesel|road"] == ("60", "120", "")
    assert (limits["grid.co2e:2024"], limits["grid.co2e:2023"]) == (("8", "8", ""), ("", "", ""))
    assert limits["crop.n2o:pineapple"] == ("12.5", "12.5", "")


def test_a_title_beside_a_table_tells_manure_from_digestion(tmp_path):
    def beside(title, table):
        return f"#grid(columns: 2, gutter: 9pt, rotate(-90deg, reflow: true)[{title}], [{table}])\n#v(30pt)\n"

    body = beside("ESTIÉRCOL", animals(["Caballos", "1,5"], ["Aves", "0,03"]))
    body += beside("OTRAS ESPECIES", animals(["Caballos", "17"], ["Cabras", "6"]))
    table = read(tmp_path, body + animals(["Cerdos", "1,2"]))
    manure, enteric = {"horses": 1.5, "poultry": 0.03}, {"horses": 17, "goats": 6}
    assert values(table) == {
        **{f"manure.ch4:{key}": value for key, value in manure.items()},
        **{f"enteric.ch4:{key}": value for key, value in enteric.items()},
    }
    assert ["Cerdos 1,2" in item for item in on_pages(table)] == [True]


@pytest.mark.parametrize("header", ["[Especie], [Factor kg CH4/cabeza/año], ", ""])
def test_a_table_runs_over_pages_with_or_without_its_header(tmp_path, header):
    body = f"Manejo del estiércol\n{animals(['Ganado', '1,1'])}#pagebreak()\n"
    table = read(tmp_path, f"{body}#table(columns: 2, {header}[Cabras], [0,2])", 'numbering: "1"')
    assert (values(table), on_pages(table)) == ({"manure.ch4:cattle": 1.1, "manure.ch4:goats": 0.2}, [])


def test_tables_side_by_side(tmp_path):
    table = read(tmp_path, f"#grid(columns: 2, gutter: 30pt, [{typst_table(GRID)}], [{typst_table(GWPS)}])")
    assert values(table) == {
        name: value for name, value in EXPECTED.items() if name.startswith(("grid", "gwp"))
    }


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([FUELS[0][:2], ["Hidrógeno", "0,4"]], "is not known among"),
        ([FUELS[0][:2], ["Diésel (con aditivo)", "2,5"]], "is not known among"),
        ([FUELS[0][:2], ["Búnker", "3,0-3,2"]], "is not one number"),
        ([FUELS[0][:2], ["Búnker", "0"]], "is not one number"),
        ([FUELS[0][:2], ["Búnker", "3.101"]], "decimals or thousands"),
        ([FUELS[0][:2], ["Búnker", "3,1"], ["Búnker", "3,2"]], "another figure"),
        ([["Combustible", "Factor"], ["Búnker", "3,1"]], "unit was not found"),
        ([["Combustible", "Factor kg CO2/kg"], ["Búnker", "3,1"]], "is not known among"),
        ([["Combustible", "Factor kg CO2e/L"], ["Búnker", "3,1"]], "cannot be converted"),
        ([["Tratamiento", "Factor kg CH4/kg de residuos secos"], ["Compost", "0,01"]], "cannot be converted"),
        (
            [
                ["Combustible", "Antes kg CO2/L", "Ahora kg CO2/L"],
                ["Búnker", "3,1", "--"],
                ["GLP", "--", "1,6"],
            ],
            "several",
        ),
        ([["Gas", "Potencial de calentamiento a 20 años"], ["CH4", "56"]], "100 years"),
        ([[*FUELS[0][:2], "Nota"], ["Búnker", "3,1", "derogado"]], "words among its figures"),
    ],
)
def test_what_cannot_be_placed_surely_is_named_and_left_out(tmp_path, rows, cause):
    table = read(tmp_path, f"{typst_table(GRID)}== Otro cuadro\n{typst_table(rows)}")
    assert set(values(table)) == {"grid.co2e:2024", "grid.co2e:2023"}
    assert len(on_pages(table)) == len(rows) - 1 and all(cause in item for item in on_pages(table))


def test_a_table_that_mostly_contradicts_another_is_not_trusted(tmp_path):
    first = animals(["Caballos", "18"], ["Cabras", "5"], ["Búfalos", "70"], ["Ovejas", "6"])
    second = animals(["Caballos", "1,6"], ["Cabras", "0,2"], ["Aves", "0,02"])
    table = read(tmp_path, f"Otras especies\n{first}Otras especies\n{second}")
    assert values(table) == {"enteric.ch4:buffalo": 70, "enteric.ch4:sheep": 6}


def test_differences_doubts_and_absences_are_told(tmp_path):
    fuels = [*FUELS, ["Búnker", "31,01", "ND", "ND", "ND"]]
    table = read(tmp_path, typst_table(fuels) + typst_table(GRID))
    differences = " ".join(item.en for item in table.differences)
    assert "from 2.227 kg CO2/L to 2.3 kg CO2/L" in differences and "Diesel" not in differences
    assert "2023 is new: 0.0879 kg CO2e/kWh. It confirms the provisional value." in differences
    (doubt,) = table.doubts
    assert "31.01" in doubt.en and rows_of(table)["fuel.co2:residual_fuel_oil"]["remark"] == doubt.en
    assert table.gwp_set is None and any("stay in use" in x.en and "Kerosene" in x.en for x in table.unread)


@pytest.mark.parametrize("name", ["factores.csv", "factores.xlsx"])
def test_the_written_table_serves_an_inventory(tmp_path, name):
    pdf = typeset(tmp_path, COVER + "".join(map(typst_table, EVERY)))
    result = command("--from", pdf, "--out", tmp_path / name)
    lines = "\n".join(line.strip() for line in result.output.splitlines()[-3:])
    assert tomllib.loads(lines) == {"factores": name, "factores_base": "IMN-2022", "pcg": "AR5"}

    def load(text):
        return load_factors(tmp_path, Settings.model_validate(tomllib.loads(text)))

    head = 'canton = "305"\nanio = 2024\n'
    factors, _, findings = load(head + lines)
    assert [found.code for found in findings if found.severity != "info"] == []
    assert factors.get("fuel.co2", "diesel").edition == "IMN-2022"
    assert factors.get("grid.co2e", "2024").origin.en == "Own factor, IMN-2025, Uso de electricidad, PDF p. 1"
    inventory = calculate(
        head + lines, factors, electricidad=[{"tarifa": "T-RE", "cantidad": 2, "unidad": "GWh"}]
    )
    assert mass_t(inventory, "I.1.2", "CO2e") == approx(241)
    assert "factor_table.other_gwp_set" in [found.code for found in load(f'{head}factores = "{name}"')[2]]


def scan(folder):
    Image.new("L", (60, 80), 200).save(folder / "scan.pdf")
    return (folder / "scan.pdf").read_bytes()


@pytest.mark.parametrize(
    ("make", "code"),
    [
        (scan, "factor_table.scan"),
        (lambda _: b"parametro;clave", "factor_table.not_pdf"),
        (lambda f: typeset(f, COVER + typst_table(FUELS)).read_bytes()[:900], "read.damaged"),
        (lambda f: typeset(f, COVER).read_bytes(), "factor_table.no_factors"),
        (
            lambda f: typeset(f, "= Factores de emisión\nEdición 2025\n" + typst_table(FUELS)).read_bytes(),
            "factor_table.not_imn",
        ),
        (
            lambda f: typeset(
                f, "= Inventario municipal\nDatos del IMN, edición 2022\n" + typst_table(FUELS)
            ).read_bytes(),
            "factor_table.not_imn",
        ),
    ],
)
def test_a_file_that_is_not_an_edition_is_refused_and_nothing_is_written(tmp_path, make, code):
    (pdf := tmp_path / "otro.pdf").write_bytes(make(tmp_path))
    with pytest.raises(DataError) as raised:
        table_from_pdf(pdf.read_bytes(), "otro.pdf")
    assert [(found.code, found.file) for found in raised.value.findings] == [(code, "otro.pdf")]
    assert command("--from", pdf, "--out", tmp_path / "f.csv").exit_code == 1
    assert not (tmp_path / "f.csv").exists()


def test_the_command_refuses_a_missing_file_and_mixed_options(tmp_path):
    missing = command("--from", tmp_path / "nada.pdf")
    assert missing.exit_code == 1 and "nada.pdf" in missing.output
    assert command("--from", tmp_path / "nada.pdf", "diesel").exit_code == 2


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("2,231", ",", 2.231),
        ("2,231", ".", 2231),
        ("2,231", None, None),
        ("0.0415", ",", 0.0415),
        ("3.942,8", ",", 3942.8),
        ("10 350", ",", 10350),
        ("2,442E-05", ",", 0.00002442),
        ("0,5²", ",", 0.5),
        ("1,2,3", ",", None),
        ("<0,1", ",", None),
    ],
)
def test_printed_numbers(text, mark, value):
    figure = read_figure(text, mark)
    assert (figure and figure.value) == (value and approx(value))


@pytest.mark.parametrize(
    ("printed", "wanted", "ratio"),
    [
        ("Factor (mg N₂O / L combustible)", "g N2O/L", 0.001),
        ("t CO2 eq por MWh", "kg CO2e/kWh", 1),
        ("g CH4/habitante/día", "kg CH4/person/yr", 0.365),
        ("kg CO2/galón", "kg CO2/L", 1 / 3.785411784),
        ("kg CO2/1000 L", "kg CO2/L", None),
        ("kg CH4/kg DBO", "kg CH4/kg COD", None),
        ("kg CH4/ha/año", "kg CH4/ha/day", None),
    ],
)
def test_printed_units(printed, wanted, ratio):
    assert find_unit(printed).ratio_to(wanted) == (ratio and approx(ratio))


def test_the_reader_has_a_table_for_every_shipped_factor():
    tables = {(table["parameter"], table["unit"], table["cited"]) for table in known("table")}
    assert tables == {(row.parameter, row.unit, row.table) for row in national_rows("IMN-2022")}
