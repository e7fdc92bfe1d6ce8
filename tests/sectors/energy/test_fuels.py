"""Expected figures are separate arithmetic on the factors that IMN (2022) and the IPCC (2006) print."""

import pytest
from helpers.inventories import HEAD, calculate, codes, mass_t
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from cantonal.core.names import vocabulary
from cantonal.core.quantities.terms import leaves

DIESEL_TJ_PER_L = 2.613 / 74100


def row(fuel, use, amount=1000, unit="L", **more):
    return {"combustible": fuel, "uso": use, "cantidad": amount, "unidad": unit, **more}


def burn(*args, methods="", **more):
    return calculate(f"{HEAD}[metodos]\n{methods}", combustibles=[row(*args, **more)])


def gases(inventory, ref, co2="emission"):
    return mass_t(inventory, ref, "CO2", co2), mass_t(inventory, ref, "CH4"), mass_t(inventory, ref, "N2O")


@pytest.mark.parametrize(
    ("fuel", "use", "ref", "per_litre"),
    [
        ("GLP", "residencial", "I.1.1", (1.611, 0.139, 0.002745)),
        ("Diésel 50", "institucional", "I.2.1", (2.613, 0.382, 0.02442)),
        ("Gasolina Súper", "construcción", "I.3.1", (2.231, 0.111, 0.02211)),
        ("Diésel", "industria energética", "I.4.1", (2.613, 0.122, 0.02442)),
        ("Búnker Térmico ICE", "generación a la red", "I.4.4", (3.101, 0.138, 0.02769)),
        ("Gasolina RON 91 (pescadores)", "pesca", "I.5.1", (2.231, 0.346, 0.02211)),
        ("Aceite de dos tiempos", "silvicultura", "I.5.1", (2.549, 0.348, 0.021)),
        ("Diésel", "no especificado", "I.6.1", (2.613, 0.382, 0.02442)),
        ("Gasolina Plus 91", "carretera", "II.1.1", (2.231, 0.907, 0.283)),
        ("Diésel", "carretera", "II.1.1", (2.613, 0.149, 0.154)),
        ("GLP", "fuera de carretera", "II.5.1", (1.611, 1.5835, 0.0051)),
    ],
)
def test_national_factors_are_kg_of_co2_and_grams_of_the_rest(fuel, use, ref, per_litre):
    inventory = burn(fuel, use, 1_000_000)
    assert gases(inventory, ref) == approx((per_litre[0] * 1000, *per_litre[1:]))
    assert codes(inventory, "warning") == ["keys.incomplete"]


@pytest.mark.parametrize(
    ("fuel", "use", "ref", "co2_per_l", "per_tj"),
    [
        ("Diésel", "ferroviario", "II.2.1", 2.613, (74100, 4.15, 28.6)),
        ("Búnker", "ferroviario", "II.2.1", 3.101, (77400, 4.15, 28.6)),
        ("IFO 380", "marítimo", "II.3.1", 3.101, (77400, 7, 2)),
        ("Jet A-1", "aviación", "II.4.3", 2.505, (71500, 0.5, 2)),
        ("Gasolina", "fuera de carretera", "II.5.1", 2.231, (69300, 50, 2)),
        ("Keroseno", "residencial", "I.1.1", 2.541, (71900, 10, 0.6)),
    ],
)
def test_a_litre_holds_the_national_co2_over_the_ipccs(fuel, use, ref, co2_per_l, per_tj):
    tj = 1000 * co2_per_l / per_tj[0]
    assert gases(burn(fuel, use), ref) == approx([tj * factor / 1000 for factor in per_tj])


def test_firewood_co2_is_a_memo_item():
    inventory = burn("Leña", "residencial", 1000, "t")
    assert gases(inventory, "I.1.1", "biogenic") == approx((1747.2, 4.68, 0.0624))
    assert [line.kind for line in inventory.lines if line.gas == "CO2"] == ["biogenic"]


def test_lpg_by_mass_by_energy_and_by_volume_agree():
    litres = 0.0473 * 63100 / 1.611
    expected = approx((2.98463, litres * 0.139e-6, litres * 0.002745e-6))
    for amount, unit in ((1, "t"), (47.3, "GJ"), (litres, "L")):
        assert gases(burn("GLP", "residencial", amount, unit), "I.1.1") == expected


def test_a_density_brings_a_mass_to_the_national_factor():
    assert mass_t(burn("GLP", "comercial", 540, "kg", densidad_kg_m3=540), "I.2.1", "CO2") == approx(1.611)


def test_own_heat_value():
    bagasse = burn("Bagazo", "industrial", 1000, "t", poder_calorifico_mj_kg=7.5)
    assert gases(bagasse, "I.3.1", "biogenic") == approx((750, 0.225, 0.03))
    gas = burn("Gas natural", "industrial", 1e6, "m3", poder_calorifico_mj_m3=36)
    assert gases(gas, "I.3.1") == approx((2019.6, 0.036, 0.0036))


def test_landfill_gas_has_the_heat_of_its_methane_only():
    inventory = burn("Gas de relleno", "generación a la red", 1e6, "m3", metano_pct=45)
    tj = 0.45 * 0.67 * 50.4
    assert gases(inventory, "I.4.4", "biogenic") == approx((tj * 54.6, tj * 0.001, tj * 0.0001))


@pytest.mark.parametrize("given", [{"fuel": "Diésel", "biocombustible_pct": 20}, {"fuel": "B20"}])
def test_a_blend_is_parted(given):
    inventory = burn(use="industrial", **given)
    assert mass_t(inventory, "I.3.1", "CO2") == approx(0.8 * 2.613)
    assert mass_t(inventory, "I.3.1", "CO2", "biogenic") == approx(200 * 0.88 * 27e-6 * 70.8)
    assert mass_t(inventory, "I.3.1", "CH4") == approx((800 * 0.122 + 200 * 0.099) / 1e6)
    assert {line.tags["fuel"] for line in inventory.lines} == {"diesel", "biodiesel"}


def test_waste_as_fuel_is_part_fossil():
    inventory = burn("Residuos municipales", "industrial", 1000, "t", biocombustible_pct=60)
    assert mass_t(inventory, "I.3.1", "CO2") == approx(4 * 91.7)
    assert mass_t(inventory, "I.3.1", "CO2", "biogenic") == approx(696)


def test_catalyst_share_is_a_setting_or_a_disclosed_assumption():
    inventory = burn("Gasolina", "carretera", 1e6, methods="catalizador = 0.75")
    assert gases(inventory, "II.1.1") == approx((2231, 0.97425, 0.24125))
    methane = next(line for line in burn("Gasolina", "carretera").lines if line.gas == "CH4")
    assert [leaf.value for leaf in leaves(methane.mass) if leaf.role == "assumption"] == [1]


@pytest.mark.parametrize(
    ("use", "subsector"),
    [("carretera", "II.1"), ("ferroviario", "II.2"), ("marítimo", "II.3"), ("aviación", "II.4")],
)
def test_every_mode_parts_into_scopes_1_and_3(use, subsector):
    rows = [
        row("Diésel", use, 1000, trayecto="interno"),
        row("Diésel", use, 100, trayecto="saliente"),
        row("Diésel", use, 10, transfronterizo_pct=30),
    ]
    rows = [one | {"combustible": "Jet fuel"} for one in rows] if use == "aviación" else rows
    inventory, factor = calculate(combustibles=rows), 2.505e-3 if use == "aviación" else 2.613e-3
    assert mass_t(inventory, f"{subsector}.1", "CO2") == approx(1007 * factor)
    assert mass_t(inventory, f"{subsector}.3", "CO2") == approx(103 * factor)


def test_the_cross_boundary_setting_parts_only_road_sales_with_no_journey():
    rows = [
        row("Diésel", "carretera"),
        row("Diésel", "carretera", trayecto="interno"),
        row("Diésel", "marítimo"),
    ]
    inventory = calculate(f"{HEAD}[metodos]\ntransfronterizo = 0.25", combustibles=rows)
    masses = [mass_t(inventory, ref, "CO2") for ref in ("II.1.1", "II.1.3", "II.3.1")]
    assert masses == approx([1.75 * 2.613, 0.25 * 2.613, 2.613])


@pytest.mark.parametrize(
    ("faulty", "code", "column"),
    [
        (row("Leña", "residencial", unit="m3"), "energy.needs_density", "cantidad"),
        (row("Residuos industriales", "industrial", unit="t"), "energy.needs_heat_value", "cantidad"),
        (row("Residuos", "industrial", unit="t"), "energy.waste_needs_share", "combustible"),
        (row("Leña", "carretera", unit="t"), "factors.missing", "cantidad"),
        (row("Electricidad", "carretera", unit="kWh"), "energy.power_as_fuel", "combustible"),
        (row("GLP", "comercial", biocombustible_pct=10), "energy.not_a_blend", "biocombustible_pct"),
        (row("B20", "carretera", biocombustible_pct=5), "energy.blend_conflict", "biocombustible_pct"),
        (row("Diésel", "fuera de carretera", trayecto="saliente"), "energy.no_scope_3", "trayecto"),
        (row("Diésel", "marítimo", trayecto="entrante"), "energy.journey_of_sales", "trayecto"),
        (
            row("Diésel", "marítimo", trayecto="interno", transfronterizo_pct=40),
            "energy.journey_and_share",
            "transfronterizo_pct",
        ),
        (
            row("GLP", "comercial", unit="kg", densidad_kg_m3=0.54),
            "energy.implausible_property",
            "densidad_kg_m3",
        ),
    ],
)
def test_a_faulty_row_is_named_and_the_others_go_on(faulty, code, column):
    inventory = calculate(combustibles=[row("Diésel", "agrícola"), faulty])
    assert [(f.code, f.row, f.column) for f in inventory.findings if f.severity == "error"] == [
        (code, 3, column)
    ]
    assert {line.ref for line in inventory.lines} == {"I.5.1"}


@pytest.mark.parametrize(
    ("doubtful", "code"),
    [
        (row("Diésel pescadores", "carretera"), "energy.sold_for_another_use"),
        (row("Búnker", "carretera"), "energy.unusual_fuel"),
        (row("Lubricante", "industrial"), "energy.lubricant_burnt"),
        (row("Bagazo", "industrial", unit="t"), "energy.wet_bagasse"),
        (row("Biogás", "agrícola", unit="kg"), "energy.gas_mass_is_methane"),
        (row("Gas natural", "carretera"), "energy.gas_in_litres"),
        (row("GLP", "comercial", unit="m3"), "energy.lpg_in_cubic_metres"),
        (row("Gasolina", "carretera", biocombustible_pct=0.1), "energy.fraction_for_pct"),
        (row("Diésel", "industrial", poder_calorifico_mj_kg=42), "energy.property_unused"),
    ],
)
def test_a_doubtful_row_counts_with_a_warning(doubtful, code):
    inventory = calculate(combustibles=[doubtful])
    assert inventory.ok and inventory.lines
    assert code in codes(inventory, "warning")


@pytest.mark.parametrize(
    "rows",
    [
        {"combustibles": [row("aceite de dos tiempos", "carretera")]},
        {"combustibles": [row("aceite de dos tiempos", "marítimo")]},
        {"productos": [{"producto": "aceite 2T", "cantidad": 1000, "unidad": "L"}]},
    ],
)
def test_two_stroke_oil_is_stationary_energy_wherever_it_is_entered(rows):
    inventory = calculate(**rows)
    assert {line.ref for line in inventory.lines} == {"I.6.1"}
    assert gases(inventory, "I.6.1") == approx((2.549, 0.348e-3, 0.021e-3))
    assert "energy.two_stroke_is_stationary" in codes(inventory, "warning")


@pytest.mark.parametrize(
    ("fuel", "use", "ref", "kg_per_l", "tj_per_l", "ch4_kg_tj"),
    [
        ("Diésel", "aviación", "II.4.3", 2.613, DIESEL_TJ_PER_L, 0.5),
        ("Gasolina", "ferroviario", "II.2.1", 2.231, 2.231 / 69300, 50),
    ],
)
def test_a_common_fuel_in_an_unusual_mode_counts(fuel, use, ref, kg_per_l, tj_per_l, ch4_kg_tj):
    inventory = burn(fuel, use)
    assert gases(inventory, ref)[:2] == approx((kg_per_l, tj_per_l * ch4_kg_tj))
    assert "energy.unusual_fuel" in codes(inventory, "warning")


def test_a_fuel_without_a_factor_is_also_said_to_be_unusual():
    assert {"energy.unusual_fuel", "factors.missing"} <= set(codes(burn("GLP", "aviación")))


def test_every_fuel_burns_in_every_stationary_use_and_its_usual_modes():
    fuels = {
        name: x for name, x in vocabulary("fuel").entries.items() if "skip" not in x and name != "electricity"
    }
    rows = [
        row(name, use, 1, "GJ", biocombustible_pct=50 if fuel.get("needs_bio_pct") else None)
        for name, fuel in fuels.items()
        for use, facts in vocabulary("energy_use").entries.items()
        if name in facts.get("usual", fuels)
    ]
    inventory = calculate(combustibles=rows)
    assert codes(inventory, "error") == []
    assert len(inventory.lines) >= 3 * len(rows)
    assert all(line.mass_t > 0 for line in inventory.lines)


@settings(max_examples=15)
@given(
    st.lists(st.floats(1, 1e7), min_size=1, max_size=5),
    st.sampled_from([("gal", 3.785411784), ("m3", 1000), ("GJ", 1e-3 / DIESEL_TJ_PER_L)]),
)
def test_splitting_rows_and_changing_units_alter_nothing(litres, other):
    parts = [row("Diésel", "carretera", amount / other[1], other[0]) for amount in litres]
    total = sum(litres)
    expected = (total * 2.613e-3, total * 0.149e-6, total * 0.154e-6)
    assert gases(calculate(combustibles=parts), "II.1.1") == approx(expected)


def test_gas_that_a_landfill_also_declares_gets_a_warning():
    site = '[[relleno]]\nnombre = "El Llano"\nrecuperado_t = 50\nuso_energetico_t = 50'
    gas = [row("Gas de relleno", "generación a la red", unit="m3")]
    assert "energy.gas_also_in_waste" in codes(calculate(HEAD + site, combustibles=gas), "warning")
    assert "energy.gas_also_in_waste" not in codes(calculate(combustibles=gas))


def test_biogas_that_a_digester_also_declares_gets_a_warning():
    digester = {
        "tratamiento": "biodigestor",
        "cantidad": 900,
        "unidad": "t",
        "recuperado_t": 1,
        "uso_energetico_t": 1,
    }
    inventory = calculate(combustibles=[row("Biogás", "agrícola", unit="m3")], residuos=[digester])
    assert "energy.gas_also_in_waste" in codes(inventory, "warning")
