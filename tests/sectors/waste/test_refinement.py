"""The 2019 Refinement's methods and defaults for waste, multiplied out from its printed values."""

from math import exp

import pytest
from helpers.inventories import HEAD, calculate, codes, mass_t
from helpers.waste import deposits, settings, waste
from pytest import approx

from cantonal.core.quantities.factors import USER, Factor, Factors, shipped_rows

REFINED = f'{HEAD}ipcc = "2019"\n'
TO_N2O_T = 44 / 28 / 1000
PLANT = {"sistema": "planta aeróbica", "volumen_m3": 50_000, "dqo_mg_l": 2000}


@pytest.mark.parametrize("head", [HEAD, REFINED])
@pytest.mark.parametrize(
    ("columns", "n2o_n_kg"),
    [
        ({"nitrogeno_mg_l": 80}, 4000 * (0.016 + 0.6 * 0.005)),
        ({"nitrogeno_mg_l": 80, "industria": "carne"}, 4000 * (0.016 + 0.6 * 0.005)),
        ({"industria": "carne"}, 9500 * (0.016 + 0.6 * 0.005)),
        ({"nitrogeno_mg_l": 80, "sistema": "laguna profunda"}, 4000 * 0.6 * 0.005),
        ({"nitrogeno_mg_l": 80, "sistema": "río"}, 4000 * 0.005),
    ],
)
def test_industrial_nitrous_oxide(head, columns, n2o_n_kg):
    inventory = calculate(head, aguas_industriales=[PLANT | columns])
    assert mass_t(inventory, "III.4.1", "N2O") == approx(n2o_n_kg * TO_N2O_T)
    assert "waste.no_nitrogen" not in codes(inventory)


def test_industrial_nitrous_oxide_from_output():
    row = {"industria": "alcohol", "sistema": "río", "cantidad": 100, "unidad": "t"}
    assert mass_t(calculate(aguas_por_produccion=[row]), "III.4.1", "N2O") == approx(
        100 * 24 * 2.4 * 0.005 * TO_N2O_T
    )


def test_unknown_nitrogen_is_said_and_is_not_a_zero():
    coffee = PLANT | {"industria": "café"}
    inventory = calculate(aguas_industriales=[coffee])
    assert [line.gas for line in inventory.lines] == ["CH4"] and "waste.no_nitrogen" in codes(inventory)
    partly = calculate(aguas_industriales=[coffee, coffee | {"nitrogeno_mg_l": 80}])
    assert mass_t(partly, "III.4.1", "N2O") == approx(4000 * 0.019 * TO_N2O_T)
    assert "waste.no_nitrogen" in codes(partly)


NITROGEN_KG = 1000 * 76 * 365 / 1000 * 0.92 * 0.16 * 1.1 * 1.04  # of a thousand people


@pytest.mark.parametrize(
    ("columns", "n2o_n_kg"),
    [
        ({"sistema": "tanque séptico"}, NITROGEN_KG * (0.0045 + 0.32 * 0.005)),
        ({"sistema": "letrina"}, NITROGEN_KG * 0.88 * 0.005),
        ({"sistema": "río"}, NITROGEN_KG * 0.005),
        ({"sistema": "laguna"}, NITROGEN_KG * 1.25 * 0.6 * 0.005),
        ({"sistema": "planta aeróbica"}, NITROGEN_KG * 1.25 * (0.016 + 0.6 * 0.005)),
        ({"sistema": "laguna", "lodos_kg_n": 100}, NITROGEN_KG * 1.25 * 0.6 * 0.005),
        ({"sistema": "laguna", "lodos_kg_n": 5000}, (NITROGEN_KG * 1.25 - 5000) * 0.005),
    ],
)
def test_domestic_nitrous_oxide(columns, n2o_n_kg):
    inventory = calculate(REFINED, aguas_domesticas=[{"personas": 1000} | columns])
    assert mass_t(inventory, "III.4.1", "N2O") == approx(n2o_n_kg * TO_N2O_T)


@pytest.mark.parametrize(
    ("system", "method", "kg_a_person"),
    [
        ("planta aeróbica", "factor_nacional", 14.6 * 1.25 * 0.6 * (0.03 + 0.15 * 0.11)),
        ("río", "ecuaciones", 14.6 * 0.6 * 0.11),
        ("tanque séptico", "factor_nacional", 4.38),  # IMN's own
    ],
)
def test_domestic_methane(system, method, kg_a_person):
    head = f'{REFINED}[metodos]\naguas = "{method}"'
    inventory = calculate(head, aguas_domesticas=[{"sistema": system, "personas": 1000}])
    assert mass_t(inventory, "III.4.1", "CH4") == approx(kg_a_person)


MIXED = "composicion = { alimentos = 0.5, jardin = 0.1, panales = 0.1, madera = 0.1 }"
CARBON = {"food": 0.5 * 0.15, "garden": 0.1 * 0.2, "nappies": 0.1 * 0.24, "wood": 0.1 * 0.43}
DECAYING = {"food": 0.075 * 0.7, "garden": 0.02 * 0.7 + 0.024 * 0.5, "wood": 0.043 * 0.1}


@pytest.mark.parametrize(
    ("method", "site", "carbon"),
    [
        ("compromiso", MIXED, sum(DECAYING.values())),
        ("compromiso", f"{MIXED}\ndocf = 0.6", sum(CARBON.values()) * 0.6),
        ("compromiso", "doc = 0.2", 0.2 * 0.5),
        ("compromiso", "", 0.627 * 0.15 * 0.7 + (0.126 * 0.4 + 0.022 * 0.24) * 0.5 + 0.003 * 0.43 * 0.1),
        (
            "fod",
            MIXED,
            sum(x * (1 - exp(-k)) for x, k in zip(DECAYING.values(), (0.4, 0.17, 0.035), strict=True)),
        ),
    ],
)
def test_each_component_decays_by_its_own_fraction(method, site, carbon):
    inventory = calculate(settings(method, site, REFINED), residuos=deposits({2021: 1000}))
    assert mass_t(inventory, "III.1.1", "CH4") == approx(1000 * carbon * 0.5 * 16 / 12 * 0.9)


def test_a_users_one_fraction_holds_for_every_component():
    own = Factor("landfill.docf", "all", 0.55, "fraction", USER, "made up")
    factors = Factors("IMN-2022", [*shipped_rows("IMN-2022", "2019"), own])
    inventory = calculate(settings("compromiso", MIXED, REFINED), factors, residuos=deposits({2021: 1000}))
    assert mass_t(inventory, "III.1.1", "CH4") == approx(
        1000 * sum(CARBON.values()) * 0.55 * 0.5 * 16 / 12 * 0.9
    )


def test_open_burning_oxidises_more():
    inventory = calculate(REFINED, residuos=[waste("quema abierta", 10, tipo_residuo="plásticos")])
    assert mass_t(inventory, "III.3.1", "CO2") == approx(10 * 0.75 * 0.71 * 44 / 12)
