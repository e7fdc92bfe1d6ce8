"""No formula mixes units. `helpers.units` has the rules."""

from pathlib import Path

import pytest
from helpers.farms import footprint
from helpers.inventories import HEAD, calculate, write_every_reference, write_folder
from helpers.units import CONSTANTS, UnitError, check, checking_new_terms

from cantonal.core.data import config_toml, shipped
from cantonal.core.quantities.terms import constant, derive, series, total, walk
from cantonal.core.references import references
from cantonal.core.text import plain
from cantonal.flows.pipeline import steps

NAME = plain("Paso")
LANDFILL = {"tratamiento": "relleno", "cantidad": 900, "unidad": "t", "tipo_residuo": "alimentos"}
STEER = {
    "especie": "bovino",
    "proposito": "carne",
    "categoria": "macho en crecimiento",
    "cabezas": 40,
    "sistema": "corral",
    "peso_kg": 300,
    "peso_adulto_kg": 550,
    "ganancia_kg_dia": 0.5,
    "digestibilidad_pct": 60,
    "trabajo_h_dia": 1,
}
CANE = {"vegetacion": "caña de azúcar", "combustion_pct": 80}
FLEET = {"vehiculos": 20, "km_por_anio": 9000, "fuera_pct": 40, "combustible": "diésel", "km_por_litro": 8}
EFFLUENT = {"sistema": "reactor anaeróbico", "volumen_m3": 500, "dqo_entrada_mg_l": 900, "nivel": "primario"}
TREE = {
    "estrato": "A",
    "area_ha": 1,
    "parcela": "1",
    "tipo": "bosque",
    "circunferencia_cm": 60,
    "altura_m": 15,
}
GAS = {
    "combustible": "gas natural",
    "uso": "industrial",
    "cantidad": 5,
    "unidad": "t",
    "poder_calorifico_mj_m3": 36,
    "densidad_kg_m3": 0.7,
}
SURVEY = '[[archivo]]\nruta = "datos/combustibles.csv"\nmuestra = { tamano = 400, universo = "viviendas" }\n'


def rare_cases(folder):
    """The methods and formulas that no example and no sample has."""
    for method in ("fod_ipcc", "compromiso"):
        yield calculate(
            f'{HEAD}[metodos]\nrelleno = "{method}"', residuos=[LANDFILL | {"anio": 2020}, LANDFILL]
        )
    yield calculate(
        emisiones=[{"ref": "VI.1", "gas": "CO2", "cantidad": 5, "unidad": "kg"}],
        productos=[{"producto": "cemento", "cantidad": 90, "unidad": "t", "clinker_importado_t": 8}],
        ganado=[STEER],
        tierras=[{"uso_inicial": "bosque joven", "uso_final": "pasto", "area_ha": 3}],
        quemas=[
            CANE | {"cantidad": 7, "unidad": "ha", "biomasa_t_ms_ha": 6},
            CANE | {"cantidad": 7, "unidad": "t"},
        ],
        madera=[{"producto": "madera aserrada", "cantidad": 50, "unidad": "m3"}],
    )
    yield calculate(f'{HEAD}[metodos]\ncarretera = "residentes"', vehiculos=[FLEET | {"mes": 3}])
    yield calculate(
        f'{HEAD}ipcc = "2019"',
        aguas_domesticas=[{"sistema": "planta aeróbica", "personas": 900, "lodos_kg_n": 50}],
        aguas_industriales=[{"sistema": "planta aeróbica", "volumen_m3": 500, "industria": "carne"}],
    )
    yield footprint(parcelas=[TREE])
    yield calculate(combustibles=[GAS])
    yield footprint(soldadura=[{"gas": "CO2", "cantidad": 4, "unidad": "kg"}], aguas_proceso=[EFFLUENT])
    answers = "combustible,uso,cantidad,unidad\nGLP,residencial,900,kg\n"
    yield steps.check(write_folder(folder, HEAD + SURVEY, combustibles=answers))


@pytest.fixture(scope="module")
def inventories(tmp_path_factory):
    examples = [path for path in Path(shipped("examples")).iterdir() if (path / "datos").is_dir()]
    assert len(examples) >= 4
    found = [
        *((steps.check_farm if (x / "finca.toml").exists() else steps.check)(x) for x in examples),
        steps.check(write_every_reference(tmp_path_factory.mktemp("every"))),
        *rare_cases(tmp_path_factory.mktemp("survey")),
    ]
    assert not [x.describe("en") for each in found for x in each.findings if x.severity == "error"]
    return found


@pytest.fixture(scope="module")
def lines(inventories):
    return [line for each in inventories for line in (*each.lines, *each.cross_checks)]


@pytest.fixture(scope="module")
def disclosures(inventories):
    return [found for each in inventories for found in each.disclosures if found.term]


@pytest.fixture(scope="module")
def terms(lines, disclosures):
    return list(walk(*(x.mass for x in lines), *(x.amount for x in lines), *(x.term for x in disclosures)))


def test_every_unit_in_the_ledgers_follows_from_its_formula(terms):
    for term in terms:
        check(term)


def test_the_ledgers_state_each_result_in_the_unit_of_its_term(lines, disclosures):
    assert {line.mass.unit for line in lines} == {"t"}
    assert [x.unit for x in disclosures] == [x.term.unit for x in disclosures]


def test_the_ledgers_have_every_method_and_reference(lines):
    """A new method needs a row in an example, in `every_reference/` or in `rare_cases`."""
    assert {line.method.id for line in lines} == set(config_toml("names/method"))
    assert {line.ref for line in lines} >= set(references())


def test_every_declared_constant_is_in_use(terms):
    formulas = {term.formula for term in terms}
    assert not [piece for piece in CONSTANTS if not any(piece in formula for formula in formulas)]


def step(unit, formula, *units):
    inputs = {name: constant(NAME, 2, each) for name, each in zip("abc", units, strict=False)}
    return derive(NAME, unit, formula, **inputs)


@pytest.mark.parametrize(
    "case",
    [
        ("t", "a * b / 1000", "L", "kg CO2/L"),
        ("t", "a * b / 10 ** 6", "L", "g CH4/L"),
        ("t", "0.001 * a", "kg"),
        ("t", "a * (1 - b / 100)", "t", "%"),
        ("t", "max(a - b * 1000, 0)", "t", "Gg"),
        ("t", "0 - a * 44 / 12", "t C"),
        ("kg", "a * b * 365", "head", "kg/head/day"),
        ("m3", "a * b * 10", "mm", "ha"),
        ("m2", "(a / 100) ** 2", "cm"),
        ("t", "sum(a * exp(-b * c))", "t", "1/yr", "yr"),
    ],
    ids=str,
)
def test_a_right_unit_passes(case):
    check(step(*case))


@pytest.mark.parametrize(
    ("fault", "case"),
    [
        ("L is not kWh", ("t", "a + b", "L", "kWh")),
        ("is not t", ("t", "a * b / 1000", "kWh", "kg CO2/L")),
        ("is not t", ("t", "a / 1000", "kg CH4/head/yr")),
        ("is not t", ("t", "a * b / 1000", "person", "kg CH4/head/yr")),
        ("is not", ("t", "max(a, 1)", "t")),
        ("is not", ("fraction", "exp(a)", "t")),
        ("factor of 0.1,", ("t", "a * b / 100", "L", "kg CO2/L")),
        ("factor of 0.001,", ("t", "a * b", "L", "kg CO2/L")),
        ("factor of 1e-06,", ("t", "a * 1000", "kg")),
        ("factor of 1000,", ("t", "a + b", "t", "kg")),
        ("factor of 1000,", ("t", "min(a, b)", "t", "kg")),
        ("factor of 0.01,", ("t", "a * b", "t", "%")),
        ("factor of 100,", ("t", "a * b / 100", "t", "fraction")),
        ("factor of 100,", ("t", "a * (1 - b)", "t", "%")),
        ("factor of 0.01,", ("ratio", "a ** b", "%", "ratio")),
        ("factor of 365,", ("kg", "a * b", "head", "kg/head/day")),
        ("1024 has no declared unit", ("t", "a / 1024", "kg")),
        ("12 has no declared unit", ("t", "a * 12 / 44", "t C")),
        ("not a known unit", ("t", "a", "tons")),
    ],
    ids=str,
)
def test_a_wrong_unit_or_power_of_ten_fails(fault, case):
    with pytest.raises(UnitError, match=fault):
        check(step(*case))


def test_totals_and_series_are_of_one_unit():
    tonnes, kilograms = constant(NAME, 5, "t"), constant(NAME, 2, "kg")
    for mixed in (total(NAME, [tonnes, kilograms]), series(NAME, {2020: tonnes, 2021: kilograms})):
        with pytest.raises(UnitError):
            check(mixed)


def test_a_wrong_unit_stops_the_test_that_derives_it():
    with checking_new_terms(), pytest.raises(UnitError):
        derive(NAME, "t", "a + b", a=constant(NAME, 5, "L"), b=constant(NAME, 2, "kWh"))
