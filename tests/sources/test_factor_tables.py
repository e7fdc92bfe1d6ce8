import tomllib

import pytest
import typer
from helpers.inventories import HEAD, calculate, codes, mass_t
from pytest import approx
from typer.testing import CliRunner

from cantonal.app.commands.factors import register
from cantonal.core.findings import DataError
from cantonal.core.quantities.factor_units import conversion
from cantonal.core.quantities.factors import shipped_factors
from cantonal.core.settings import Settings
from cantonal.sources.factors.table import load_factors

HEADER = "parametro;clave;valor;unidad;edicion;fuente\n"


def load(folder, name="factores.csv", more=""):
    return load_factors(folder, Settings.model_validate(tomllib.loads(f'{HEAD}factores = "{name}"\n{more}')))


def own(folder, rows, more=""):
    (folder / "factores.csv").write_bytes((HEADER + rows).encode("cp1252"))
    return load(folder, more=more)


def diesel(factors, use="industrial", amount=1000, unit="L"):
    return calculate(
        factors=factors,
        combustibles=[{"combustible": "Diésel", "uso": use, "cantidad": amount, "unidad": unit}],
    )


def command(*arguments):
    cli = typer.Typer()
    register(cli)
    return CliRunner().invoke(cli, list(map(str, arguments)))


def test_what_changed_between_the_printed_editions():
    old, middle, new = (shipped_factors(f"IMN-{year}").rows for year in (2019, 2020, 2022))
    changed = {
        row.id: (row.value, new[key].value)
        for key, row in middle.items()
        if key in new and row.value != new[key].value
    }
    assert changed == {
        "enteric.ch4:buffalo": (55, 68),
        "solid_waste.ch4:landfill": (0.0581, 0.0519),
        "solid_waste.n2o:composting": (0.3, 0.24),
        "domestic_wastewater.ch4:lagoon": (2.63, 1.752),
        "domestic_wastewater.ch4:river": (0.876, 0.964),
        "industrial_wastewater.ch4:river": (0.025, 0.028),
        "product.co2:lubricants": (0.5101, 0.5184),
    }
    assert [row.id for key, row in old.items() if key in middle and row.value != middle[key].value] == [
        "grid.co2e:2017"
    ]
    assert ("fuel.co2", "lubricants") in middle and ("fuel.co2", "lubricants") not in old
    assert all(row.unit == new[key].unit for key, row in (old | middle).items() if key in new)


@pytest.mark.parametrize(
    ("name", "lang", "edition"),
    [
        ("f.csv", "es", "IMN-2022"),
        ("f.csv", "en", "IMN-2019"),
        ("f.xlsx", "es", "IMN-2020"),
        ("f.csv", "es", "IMN-2026-provisional"),
    ],
)
def test_an_export_reads_back_as_its_edition(tmp_path, name, lang, edition):
    assert command("--edition", edition, "--lang", lang, "--out", tmp_path / name).exit_code == 0
    factors, files, findings = load(tmp_path, name)
    assert (factors.edition, factors.rows) == (edition, shipped_factors(edition).rows)
    assert [(file.path, file.role) for file in files] == [(name, "factors")]
    assert [found.severity for found in findings] == ["info"]


def test_an_edited_export_is_never_taken_as_the_edition(tmp_path):
    path = tmp_path / "factores.csv"
    command("fuel.co2", "diesel", "--out", path)
    path.write_text(path.read_text("utf-8").replace("2,613", "2,7"), "utf-8")
    with pytest.raises(DataError) as caught:
        load(tmp_path)
    assert [(f.code, f.row, f.column) for f in caught.value.findings] == [
        ("factor_table.differs", 2, "fuente")
    ]
    path.write_text(path.read_text("utf-8").replace("Energía: dióxido de carbono", "Ensayo 12"), "utf-8")
    factors, _, findings = load(tmp_path)
    assert factors.get("fuel.co2", "diesel").origin.en == "Own factor, Ensayo 12"
    assert "factor_table.taken_as_own" in [found.code for found in findings]


def test_the_command_searches_and_refuses_bad_usage(tmp_path):
    assert "15.6 TJ/Gg" in command("LEÑA", "calorifico", "--lang", "en").output
    assert "0,0754" in command("imn-2019", "grid", "2017").output
    assert "Ningún factor" in command("kriptonita").output
    assert command("--edition", "IMN-2031").exit_code == 2
    assert command("--out", tmp_path / "f.pdf").exit_code == 2
    (kept := tmp_path / "mine.csv").write_text("edited")
    assert (command("--out", kept).exit_code, kept.read_text()) == (1, "edited")


def test_the_command_says_that_an_edition_is_provisional_and_lists_either_ipcc_edition():
    assert "no se han cotejado" in command("imn-2026-provisional", "grid", "2023").output
    assert "IPCC-2019" in command("--ipcc", "2019", "EFDB").output
    assert command("--ipcc", "2020").exit_code == 2


def test_a_printed_gwp_holds_only_under_its_own_set(tmp_path):
    row = "gwp;CH4;21;t CO2e/t;IMN-2022;Potenciales de calentamiento global\n"
    factors, _, _ = own(tmp_path, row, 'factores_base = "IMN-2026-provisional"')
    assert diesel(factors).gwps["CH4"].value == 28


def test_a_partial_table_is_converted_and_laid_over_the_edition(tmp_path):
    factors, _, _ = own(tmp_path, "fuel.co2;Diésel;10,2;kg CO2/galón;;Análisis 7\n")
    assert mass_t(diesel(factors), "I.3.1", "CO2") == approx(10.2 / 3.785411784)
    assert mass_t(diesel(factors), "I.3.1", "CH4") == approx(0.122e-3)
    # The energy in a litre stays that of the published factors, so the own factor does not cancel out.
    litres = 74100 / 2.613
    assert mass_t(diesel(factors, amount=1, unit="TJ"), "I.3.1", "CO2") == approx(litres * 10.2 / 3785.411784)
    assert mass_t(diesel(factors, "ferroviario"), "II.2.1", "CH4") == approx(4.15 / litres)


def test_an_own_factor_per_tj_comes_before_the_national_one_per_litre(tmp_path):
    factors, _, _ = own(tmp_path, "stationary.ef_co2;diesel;80;t/TJ;;Análisis 7\n")
    assert mass_t(diesel(factors), "I.3.1", "CO2") == approx(2.613 * 80 / 74.1)


def test_a_new_grid_year_and_an_own_gwp(tmp_path):
    rows = "grid.co2e;2023;87,9;g CO2e/kWh;IMN-2024;Oficio inventado\ngwp;ch4;28;t CO2e/t;;AR5\n"
    factors, _, _ = own(tmp_path, rows)
    inventory = calculate(
        'canton = "305"\nanio = 2023',
        factors,
        electricidad=[{"tarifa": "T-RE", "cantidad": 1, "unidad": "GWh"}],
        combustibles=[{"combustible": "GLP", "uso": "comercial", "cantidad": 1, "unidad": "L"}],
    )
    assert mass_t(inventory, "I.1.2", "CO2e") == approx(87.9)
    assert "energy.grid_factor_of_another_year" not in codes(inventory)
    assert (inventory.gwps["CH4"].value, inventory.gwps["N2O"].value) == (28, 310)


def test_the_edition_under_a_table(tmp_path):
    row = "grid.co2e;2014;0,117;kg CO2e/kWh;IMN-2020;Uso de electricidad\n"
    factors, _, findings = own(tmp_path, row)
    assert factors.edition == "IMN-2020"
    assert "factor_table.base_inferred" in [found.code for found in findings]
    factors, _, _ = own(tmp_path, row, 'factores_base = "IMN-2022"')
    assert (factors.edition, factors.get("grid.co2e", "2014").edition) == ("IMN-2022", "IMN-2020")


def test_one_pass_names_every_fault(tmp_path):
    faults = [
        ("fuel.co2;diesel;2,7;;;A", "no_unit"),
        ("fuel.co2;diesel;2,7;kg CO2/L;;", "no_citation"),
        ("fuel.co2;diesel;2,7;kg CO2/kg;;A", "wrong_unit"),
        ("fuel.co2;diesel;0,7;kg C/L;;A", "wrong_unit"),
        ("fuel.co2;diesel;mucho;kg CO2/L;;A", "not_a_number"),
        ("fuel.co2;diesel;;kg CO2/L;;A", "no_value"),
        ("fuel.co2;diesel;-2;kg CO2/L;;A", "negative"),
        ("stationary.ncv;diesel;0;MJ/kg;;A", "zero"),
        ("landfill.methane_share;all;0;fraction;;A", "zero"),
        ("fuel.c02;diesel;2,7;kg CO2/L;;A", "unknown_parameter"),
        ("fuel.co2;disel;2,7;kg CO2/L;;A", "bad_key"),
        ("fuel.co2;Gasolina súper;2,3;kg CO2/L;;A", "bad_key"),
        ("grid.co2e;23;0,05;kg CO2e/kWh;;A", "bad_key"),
        ("grid.co2e;2023;0,05;kg CO2e/kWh;IMN-2022;Uso de electricidad", "differs"),
        ("gwp;CO2;2;t CO2e/t;;A", "gwp_of_co2"),
        ("fuel.co2;lpg;1,6;kg CO2/L;;A", None),
        ("fuel.co2;GLP;1,7;kg CO2/L;;A", "repeated"),
    ]
    with pytest.raises(DataError) as caught:
        own(tmp_path, "\n".join(row for row, _ in faults))
    expected = [
        ("factores.csv", row, f"factor_table.{code}") for row, (_, code) in enumerate(faults, 2) if code
    ]
    assert [(found.file, found.row, found.code) for found in caught.value.findings] == expected


def test_a_fraction_cannot_exceed_one(tmp_path):
    factor = next(
        row
        for row in shipped_factors().rows.values()
        if row.parameter.startswith("landfill") and row.unit == "fraction"
    )
    with pytest.raises(DataError) as caught:
        own(tmp_path, f"{factor.parameter};{factor.key};55;fracción;;A")
    assert caught.value.findings[0].code == "factor_table.above_whole"


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("fuel.co2;diesel;2613;kg CO2/L;;A", "far_from_published"),
        ("grid.co2e;2023;87,9;kg CO2e/kWh;;A", "far_from_published"),
        ("enteric.ch4;bufallo;60;kg CH4/cabeza/año;;A", "new_key"),
    ],
)
def test_a_doubtful_factor_gets_a_warning(tmp_path, row, code):
    assert [f.code for f in own(tmp_path, row)[2] if f.severity == "warning"] == [f"factor_table.{code}"]


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("IMN-2024", "factor_table.not_found"),
        ("../f.csv", "core.outside_folder"),
        ("notas.csv", "factor_table.no_header"),
    ],
)
def test_a_table_that_cannot_be_used(tmp_path, name, code):
    (tmp_path / "notas.csv").write_text("a,b\n1,2\n")
    with pytest.raises(DataError) as caught:
        load(tmp_path, name)
    assert [found.code for found in caught.value.findings] == [code]


@pytest.mark.parametrize(
    ("given", "wanted", "ratio"),
    [
        ("g CO₂ / L", "kg CO2/L", 0.001),
        ("t CO2eq/MWh", "kg CO2e/kWh", 1),
        ("MJ/kg", "TJ/Gg", 1),
        ("g CH4/cabeza/año", "kg CH4/head/yr", 0.001),
        ("%", "fraction", 0.01),
        ("kg CH4/cabeza/día", "kg CH4/head/yr", 365),
        ("kg N2O/kg N", "kg N2O-N/kg N", None),
        ("kg/kg", "kg N2O-N/kg N", None),
        ("kg CO2e/L", "kg CO2/L", None),
        ("kg CH4/kg DBO", "kg CH4/kg COD", None),
    ],
)
def test_unit_conversions(given, wanted, ratio):
    assert conversion(given, wanted) == (approx(ratio) if ratio else None)
