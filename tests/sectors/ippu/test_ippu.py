"""Expected values are IMN's and IPCC's printed factors, multiplied out here."""

import pytest
from helpers.inventories import HEAD, calculate, codes, mass_t
from helpers.waste import own_factor, product
from pytest import approx

from cantonal.core.names import vocabulary


@pytest.mark.parametrize(
    ("row", "ref", "expected"),
    [
        (product("clínker", 1000), "IV.1", {"CO2": 510.1}),
        (product("cal", 1000), "IV.1", {"CO2": 785}),
        (product("cal hidratada", 1000), "IV.1", {"CO2": 785 * 0.72}),
        (product("vidrio", 1000), "IV.1", {"CO2": 210}),
        (product("ácido nítrico", 1000), "IV.1", {"N2O": 9}),
        (product("etileno", 1000), "IV.1", {"CO2": 950 * 1.1, "CH4": 6}),
        (product("acero EAF", 1000), "IV.1", {"CO2": 80}),
        (product("aluminio", 1000), "IV.1", {"CO2": 1600, "CF4": 0.4, "C2F6": 0.04}),
        (product("fundición de magnesio", 1000), "IV.1", {"SF6": 1}),
        (product("pantallas planas", 1e6, "m2"), "IV.2", {"CF4": 0.5, "NF3": 0.9, "SF6": 4}),
        (product("lubricante", 1000, "L"), "IV.2", {"CO2": 0.5184}),
        (product("grasa", 1000), "IV.2", {"CO2": 40.2 * 20 * 0.05 * 44 / 12}),
        (product("parafina", 1000), "IV.2", {"CO2": 40.2 * 20 * 0.2 * 44 / 12}),
        (product("r410a", 250, "kg"), "IV.2", {"R-410A": 0.25}),
        (product("extintor de CO2", 90, "kg"), "IV.2", {"CO2": 0.09}),
        (product("NF3", 2, "kg", aplicacion="uso directo"), "IV.2", {"NF3": 0.002}),
    ],
)
def test_tier_1(row, ref, expected):
    inventory = calculate(productos=[row, row | {"anio": 2020}])
    assert {line.gas: line.mass_t for line in inventory.lines} == approx(expected)
    assert {line.ref for line in inventory.lines} == {ref}


def test_every_product_gives_a_figure():
    kinds = {name: facts.get("kind") for name, facts in vocabulary("product").entries.items()}
    units = {
        name: "m2" if kind == "electronics" else "t"
        for name, kind in kinds.items()
        if kind not in (None, "burnt", "refused")
    }
    inventory = calculate(productos=[product(name, 1, unit) for name, unit in units.items()])
    assert codes(inventory, "error") == []
    assert {line.tags["item"].split("|")[0] for line in inventory.lines if line.mass_t > 0} == set(units)
    gases = {name for name, kind in kinds.items() if kind == "gas"}
    assert gases == set(vocabulary("gas").entries) - {"CO2e", "CH4"}


def released(application, by_year, gas="HFC-134a", factors=None):
    rows = [product(gas, mass, anio=year, aplicacion=application) for year, mass in by_year.items()]
    inventory = calculate(factors=factors, productos=rows)
    return mass_t(inventory, "IV.2", gas), [code for code in codes(inventory) if code.startswith("ippu")]


def test_aerosols_escape_over_two_years():
    assert released("aerosoles", {2019: 99, 2020: 4, 2021: 10}) == (approx(7), [])
    assert released("solventes", {2021: 10}) == (approx(10), ["ippu.year_assumed"])


@pytest.mark.parametrize(("foam", "life"), [("espuma", 20), ("espuma de electrodomésticos", 15), ("XPS", 50)])
def test_steady_foam_making_releases_as_much_as_it_uses(foam, life):
    assert released(foam, dict.fromkeys(range(2021 - life - 5, 2022), 10)) == (approx(10), [])


def test_a_young_foam_bank():
    assert released("espuma", {2018: 100, 2021: 10}) == (approx(100 * 0.045 + 1), ["ippu.foam_gap"])


def test_extruded_polystyrene_loses_each_gas_at_its_own_rate():
    """IPCC 2006 vol. 3 table 7.6: HFC-152a is gone two years after manufacture, and HFC-134a barely leaks."""
    made = {2018: 1000, 2019: 40, 2020: 8, 2021: 6}
    assert released("XPS", made, "HFC-152a") == (approx(6 * 0.5 + (8 + 40) * 0.25), [])
    assert released("XPS", made) == (approx(6 * 0.25 + (8 + 40 + 1000) * 0.0075), [])
    assert released("XPS", dict.fromkeys(range(2019, 2022), 10), "HFC-152a") == (approx(10), [])


@pytest.mark.parametrize("yearly", [0.045, 0.2, 0.3, 0.95])
def test_a_foam_never_loses_more_gas_than_it_holds(yearly):
    factors = own_factor("gas_bank.yearly", "closed_cell_default", yearly)
    assert released("espuma", dict.fromkeys(range(1990, 2022), 10), factors=factors) == (approx(10), [])


def test_the_losses_of_another_gas_are_not_used_in_silence():
    made = {2020: 0, 2021: 10}
    assert released("poliuretano inyectado", made, "HFC-245fa") == (
        approx(1.25),
        ["ippu.foam_of_another_gas"],
    )
    assert released("espuma", made, "HFC-245fa") == (approx(1), [])


def test_cooling_equipment_leaks_at_the_rates_of_a_developing_country():
    """The high end of table 7.9, with the GWPs that IMN prints."""
    inventory = calculate(
        equipos=[
            {"equipo": "cuarto frío", "gas": "R-404A", "unidades": 20, "carga_kg": 150},
            {"equipo": "split", "gas": "R-410A", "unidades": 2500, "carga_kg": 3},
        ]
    )
    assert sum(map(inventory.co2e_t, inventory.lines)) == approx(3 * 0.35 * 3260 + 7.5 * 0.10 * 1725)


@pytest.mark.parametrize(
    ("equipment", "gas", "columns", "lost"),
    [
        ("aire acondicionado", "R-410A", {}, 0.10),
        ("aire acondicionado", "R-410A", {"fuga_pct": 3}, 0.03),
        ("aire acondicionado", "R-410A", {"etapa": "instalado"}, 0.01),
        ("aire acondicionado", "R-410A", {"etapa": "retirado"}, 0.4 * (1 - 0)),
        ("extintor", "HFC-227ea", {}, 0.04),
        ("interruptor de alta tensión", "SF6", {}, 0.026),
    ],
)
def test_equipment_stock(equipment, gas, columns, lost):
    row = {"equipo": equipment, "gas": gas, "unidades": 500, "carga_kg": 2} | columns
    assert mass_t(calculate(equipos=[row]), "IV.2", gas) == approx(lost)


COOLER = {"equipo": "chiller", "gas": "R-22", "unidades": 1, "carga_kg": 100}


@pytest.mark.parametrize(
    ("rows", "severity", "code"),
    [
        ({"productos": [product("R-22", 5, "L")]}, "error", "core.wrong_dimension"),
        ({"productos": [product("grasa", 5, "L")]}, "error", "core.wrong_dimension"),
        ({"productos": [product("aceite 2T", 5, "m2")]}, "error", "core.wrong_dimension"),
        ({"productos": [product("extintores", 5, "kg")]}, "error", "ippu.which_gas"),
        ({"productos": [product("ferroaleaciones", 5)]}, "error", "ippu.which_product"),
        ({"productos": [product("cal agrícola", 5)]}, "error", "ippu.farm_lime"),
        ({"equipos": [COOLER | {"fuga_pct": 0.1}]}, "warning", "ippu.low_leak"),
        (
            {"productos": [product("amoníaco", 1, aplicacion="recarga")]},
            "error",
            "ippu.column_does_not_apply",
        ),
        ({"productos": [product("cemento", 10, clinker_importado_t=8)]}, "error", "ippu.imports_exceed"),
        ({"equipos": [COOLER | {"carga_kg": None}]}, "error", "ippu.no_default"),
        ({"productos": [product("amoníaco", 50, "kg")]}, "warning", "ippu.probably_bought"),
        ({"productos": [product("cemento", 9), product("clínker", 7)]}, "warning", "ippu.cement_and_clinker"),
        ({"productos": [product("R-22", 5, "kg")], "equipos": [COOLER]}, "warning", "ippu.stock_and_refills"),
    ],
)
def test_doubtful_rows_are_reported(rows, severity, code):
    assert code in codes(calculate(**rows), severity)


@pytest.mark.parametrize(
    ("blend", "gwp_set", "quoted"),
    [("R-448A", "AR4", 1387), ("R-449A", "AR4", 1397), ("R-452A", "AR4", 2140), ("R-513A", "AR5", 573)],
)
def test_blends_with_hfos_give_their_quoted_gwp(blend, gwp_set, quoted):
    inventory = calculate(f'{HEAD}pcg = "{gwp_set}"', productos=[product(blend, 1)])
    assert inventory.co2e_t(inventory.lines[0]) == approx(quoted, abs=1.5)
