"""The files here are made up, in the layouts of real ones."""

from datetime import UTC, datetime

import openpyxl
import pytest
from helpers.inventories import codes, write_every_reference
from pytest import approx

from cantonal.analysis.results.totals import co2e_by_ref, totals
from cantonal.core.findings import DataError
from cantonal.core.run import Run
from cantonal.flows.folders.importing import import_inventory
from cantonal.flows.pipeline import steps
from cantonal.reports.sheets.ecrf import render_ecrf

TABLE = """\
Año;Cantón;Sector;Específico;Alcance 1 (ton CO2 eq);Alcance 2 (ton CO2 eq);Alcance 3 (ton CO2 eq)
2018;SantaAna;Energía;Edificios residenciales;1.200,5;300;
2018;SantaAna;Energía;Industrias energéticas;NO;NO;No aplica
2018;SantaAna;Transporte;Por carretera;5000;IE;NE
2018;SantaAna;Transporte;Fuera de carretera;0;;No aplica
2018;SantaAna;Residuos;Disposición de residuos sólidos generados en la ciudad;NO;No aplica;700
2018;SantaAna;Residuos;Disposición de residuos sólidos generados fuera de la ciudad;90;No aplica;No aplica
2018;SantaAna;AFOLU;Uso de la Tierra;-40;No aplica;No aplica
2018;SantaAna;Total;;6250,5;300;700
2018;Mora;Energía;Edificios residenciales;7;8;
"""
GHG = "GHGs (metric tonnes CO2e) - "
HEADER = [
    "Inventory year",
    "GPC ref. no.",
    "CRF - Sector",
    "CRF - Sub-sector",
    "Scope",
    "Fuel type or activity",
]
HEADER += [
    "Notation key",
    "Activity data - Amount",
    *(GHG + x for x in ("CO2", "CH4", "Total CO2e", "Biogenic CO2")),
]
DIRECT, INDIRECT, OUTSIDE = "Direct emissions", "Indirect emissions", "Outside city boundary"
ROWS = [
    [None, "Stationary Energy", "Residential Buildings", DIRECT, "=LPG", None, 5, None, None, 1.234, 9],
    [None, "Stationary Energy", "Residential Buildings", DIRECT, "Coal", "NE"],
    [None, "Stationary Energy", "Residential Buildings", INDIRECT, "Electricity", None, 800],
    [None, "Stationary Energy", "Institutional buildings & facilities", DIRECT, "Diesel", None, 1, 20, 1, 21],
    [None, "Transportation", "On-road > Passenger car", DIRECT, "Petrol", None, 1, None, None, 300],
    [None, "Transportation", "On-road > Bus", INDIRECT, "Electricity", "IE"],
    [None, "Waste", "Wastewater", OUTSIDE, "Sewer", None, 1, None, 4000, None],
    ["III.1.3", "Waste", "Solid waste disposal", DIRECT, "Landfill", None, 1, None, 50, 50],
]
SUMMARY = [
    ["Stationary energy > Residential buildings", 1.234, None, None, "NE", None, None, None],
    ["Transportation > On-road", 390],
    ["Transportation > Rail", None, "NO", None, None, None, None, "No trains"],
    ["IPPU > Produce Use", 60000],
]


def workbook(path, city="San José", country="United States", rows=ROWS):
    book = openpyxl.Workbook()
    facts = {
        "Name of city": city,
        "Country": country,
        "Inventory year": 2019,
        "Global Warming Potential ": "AR5",
    }
    sheets = {
        "eCRF_1": [[None, *fact] for fact in facts.items()],
        "eCRF_2": [[2019], ["Sectors and Sub-Sectors", "Direct Emissions"], *SUMMARY],
        "eCRF_3": [HEADER, *([2019, *row] for row in rows)],
    }
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line)
        for cell in (cell for line in sheet.iter_rows() for cell in line if cell.data_type == "f"):
            cell.data_type = "s"
    book.save(path)
    return path


def table(tmp_path, text=TABLE):
    (tmp_path / "tabla.csv").write_text(text, encoding="cp1252")
    return tmp_path / "tabla.csv"


def test_an_ecrf_workbook_from_abroad(tmp_path):
    done = import_inventory(workbook(tmp_path / "city.xlsx"), tmp_path / "out")
    inventory = steps.check(tmp_path / "out")
    assert (inventory.place.kind, inventory.year, inventory.gwp_set) == ("territory", 2019, "AR5")
    assert co2e_by_ref(inventory) == approx(
        {"I.1.1": 1.234, "I.2.1": 21, "II.1.1": 300, "III.1.3": 50, "III.4.2": 4000, "IV.2": 60000}
    )
    assert totals(inventory)["biogenic_co2"] == 9
    assert {ref: key.code for ref, key in inventory.keys.items()} == {
        "I.1.2": "NE",
        "II.1.2": "IE",
        "II.2.1": "NO",
    }
    assert inventory.keys["II.2.1"].reason == "No trains"
    assert {line.method.id for line in inventory.lines} == {"reported"}
    assert sorted(codes(done)) == [
        "imported.no_emissions",
        "imported.summary_differs",
        "imported.summary_only",
    ]


def test_a_city_in_costa_rica_is_its_canton(tmp_path):
    done = import_inventory(workbook(tmp_path / "city.xlsx", country="Costa Rica"), tmp_path / "out")
    assert done.inventory.place.code == "101"


def test_a_figure_that_cannot_run_is_told_at_its_own_row(tmp_path):
    rows = [ROWS[1], [None, "Waste", "Wastewater", DIRECT, "Sewer", None, 1, None, None, -5]]
    with pytest.raises(DataError) as raised:
        import_inventory(workbook(tmp_path / "city.xlsx", rows=rows), tmp_path / "out")
    assert [(x.code, x.file, x.row) for x in raised.value.findings] == [
        ("reported.removal_outside_land", "city.xlsx", 3)
    ]


@pytest.mark.parametrize(
    ("options", "code"), [({}, "imported.blank"), ({"canton": "Mora", "year": 2021}, "imported.empty")]
)
def test_the_blank_template_is_no_inventory(tmp_path, options, code):
    book = openpyxl.Workbook()
    book.active.append(HEADER)
    book.active.append(["Please select", "I.1.1", "Stationary", "Residential Buildings", DIRECT, None, "NO"])
    book.save(tmp_path / "blank.xlsx")
    with pytest.raises(DataError) as raised:
        import_inventory(tmp_path / "blank.xlsx", tmp_path / "out", **options)
    assert codes(raised.value) == [code]


def test_our_own_workbook_imports_to_the_same_figures(tmp_path):
    folder = write_every_reference(tmp_path / "own")
    (folder / "datos" / "emisiones.csv").write_text(
        "ref,gas,cantidad,unidad,confidencial\nVI.1,SF6,2,t,sí\n", "utf-8"
    )
    own = steps.check(folder)
    (tmp_path / "ecrf.xlsx").write_bytes(render_ecrf(Run(own, 1, datetime(2022, 1, 1, tzinfo=UTC))))
    done = import_inventory(tmp_path / "ecrf.xlsx", tmp_path / "out")
    assert not done.findings
    assert done.inventory.place.code == "305"
    assert totals(done.inventory) == approx(totals(own), rel=1e-12)
    assert co2e_by_ref(done.inventory) == approx(co2e_by_ref(own), rel=1e-12)
    assert set(done.inventory.gwps) == {line.gas for line in own.lines}
    assert [line.ref for line in done.inventory.lines if line.confidential] == ["VI.1"]


def test_the_programmes_table(tmp_path):
    inventory = import_inventory(table(tmp_path), tmp_path / "out", canton="Santa Ana").inventory
    assert (inventory.place.code, inventory.year) == ("109", 2018)
    figures = {"I.1.1": 1200.5, "I.1.2": 300, "II.1.1": 5000, "II.5.1": 0}
    assert co2e_by_ref(inventory) == figures | {"III.1.2": 700, "III.1.3": 90, "V.2": -40}
    assert (inventory.keys["II.1.2"].code, inventory.keys["II.1.3"].code) == ("IE", "NE")
    assert {"keys.needs_reason", "keys.needs_target"} <= set(codes(inventory, "warning"))
    with pytest.raises(DataError, match="no se sobrescribe"):
        import_inventory(table(tmp_path), tmp_path / "out", canton="Mora")


@pytest.mark.parametrize(
    ("text", "options", "code"),
    [
        (TABLE, {}, "imported.several"),
        (TABLE, {"canton": "Escazú"}, "imported.not_in_table"),
        (TABLE, {"canton": "Mora", "year": 2020}, "imported.years"),
        (TABLE.replace(";7;", ";siete;"), {"canton": "Mora"}, "imported.number"),
        (TABLE + "2018;Mora;Otro;Cohetes;4;;\n", {"canton": "Mora"}, "imported.no_reference"),
        (TABLE + "2018;Morra;Transporte;Aviación;4;;\n", {"canton": "Mora"}, "imported.misspelt"),
        ("a;b\n1;2\n", {}, "imported.unknown_layout"),
    ],
)
def test_a_table_that_is_in_doubt_writes_nothing(tmp_path, text, options, code):
    with pytest.raises(DataError) as raised:
        import_inventory(table(tmp_path, text), tmp_path / "out", **options)
    assert codes(raised.value) == [code]
    assert not (tmp_path / "out").exists()
