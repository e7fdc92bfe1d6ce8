"""Results of other implementations of the same equations: bonsai_ipcc 0.5.3, SISEPUEDE, abemis and AMEE."""

import pytest
from helpers.inventories import HEAD, calculate, mass_t
from helpers.waste import deposits, own_factor, product, settings, waste

from cantonal.core.quantities.terms import walk

TONNES = [
    12000, 12500, 13100, 0, 14800, 15250, 16900, 18000, 17400, 19300, 21000, 20150, 22700, 0, 0, 0,
]  # fmt: skip
IPCC_CH4 = [
    0.0, 100.054517378, 188.635931656, 268.371680155, 226.415744318, 314.419568838, 392.417343713,
    471.978818287, 548.273699235, 607.638280108, 673.564053595, 743.357699154, 795.152947353,
    860.112360869, 725.646537185, 612.202452708,
]  # fmt: skip
GPC_CH4 = [
    100.054517378, 188.635931656, 268.371680155, 226.415744318, 314.419568838, 392.417343713,
    471.978818287, 548.273699235, 607.638280108, 673.564053595, 743.357699154, 795.152947353,
    860.112360869, 725.646537185, 612.202452708, 516.493669984,
]  # fmt: skip
UPGRADED_CH4 = [
    0.0, 62.9325366226, 124.421870544, 184.558826172, 243.428512102, 301.110680832, 433.199109777,
    562.00948176, 687.748093221, 810.608257841, 930.771123581, 1048.4064383, 1208.98469357,
    1365.75060557, 1518.94409473, 1668.78998269, 1815.49894248, 1959.26838895,
]  # fmt: skip
CARBON_DECOMPOSED = [
    0.0, 9.5162581964, 18.1269246922, 25.9181779318, 32.9679953964, 39.3469340287, 45.1188363906,
]  # fmt: skip
CARBON_LEFT = [
    100.0, 190.483741804, 272.356817111, 346.43863918, 413.470643783, 474.123709754, 529.004873364,
]  # fmt: skip
COMPOSITION = (
    "composicion_residuos = { alimentos = 0.45, jardin = 0.08, papel = 0.14, madera = 0.03, textiles = 0.04, "
    "panales = 0.05, hule = 0.01, plasticos = 0.12, otros = 0.08 }\n"
)


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-12)


def yearly_methane(method, site, tonnes, first_year):
    by_year = dict(enumerate(tonnes, first_year))
    return [
        mass_t(
            calculate(
                settings(method, site, f'canton = "Turrialba"\nanio = {year}\n'), residuos=deposits(by_year)
            ),
            "III.1.1",
            "CH4",
        )
        for year in by_year
    ]


def test_decay_of_ipcc_table_3a1_1():
    site = "doc = 1\ndocf = 1\nk = 0.1\nox = 0"
    decomposed = [ch4 / (0.5 * 16 / 12) for ch4 in yearly_methane("fod_ipcc", site, [100] * 7, 2010)]
    assert decomposed == close(CARBON_DECOMPOSED)
    assert [100 * (n + 1) - sum(decomposed[: n + 1]) for n in range(7)] == close(CARBON_LEFT)


@pytest.mark.parametrize(("method", "expected"), [("fod_ipcc", IPCC_CH4), ("fod", GPC_CH4)])
def test_decay_of_varying_deposits(method, expected):
    assert yearly_methane(method, "doc = 0.16\ndocf = 0.5\nk = 0.17\nox = 0", TONNES, 2010) == close(expected)


@pytest.mark.parametrize(
    "change",
    [
        'tipo = { 2005 = "superficial", 2010 = "profundo", 2016 = "gestionado" }',
        "mcf = { 2005 = 0.4, 2010 = 0.8, 2016 = 1 }",
    ],
)
def test_each_deposit_keeps_the_site_type_of_its_year(change):
    site = f"doc = 0.15\ndocf = 0.5\nk = 0.065\nox = 0\n{change}"
    assert yearly_methane("fod_ipcc", site, range(50000, 84001, 2000), 2005) == close(UPGRADED_CH4)


def test_methane_commitment():
    site = (
        'tipo = "gestionado"\nfraccion_recuperada = 0.2\ncomposicion = { alimentos = 0.438, jardin = 0.08, '
        "papel = 0.137, madera = 0.055, textiles = 0.026, industrial = 0.02 }"
    )
    inventory = calculate(settings("compromiso", site), residuos=deposits({2021: 25000}))
    assert mass_t(inventory, "III.1.1", "CH4") == close(1219.608)
    steps = {term.label.en: term.value for term in walk(inventory.lines[0].mass)}
    assert steps["Degradable carbon (DOC)"] == close(0.16939)
    assert steps["Methane potential (L0)"] == close(0.067756)


def test_composting():
    inventory = calculate(residuos=[waste("compostaje", 1850)])
    assert [mass_t(inventory, "III.2.1", gas) for gas in ("CH4", "N2O")] == close([7.4, 0.444])


def test_digestion_with_recovery():
    factors = own_factor("solid_waste.ch4", "digestion", 0.0008)
    inventory = calculate(factors=factors, residuos=[waste("biodigestor", 6400, recuperado_t=1.5)])
    assert mass_t(inventory, "III.2.1", "CH4") == close(3.62)
    assert [line.gas for line in inventory.lines] == ["CH4"]


def burnt(inventory):
    gases = [("CO2", "emission"), ("CO2", "biogenic"), ("CH4", "emission"), ("N2O", "emission")]
    return [mass_t(inventory, "III.3.1", gas, kind) for gas, kind in gases]


def test_incineration():
    inventory = calculate(HEAD + COMPOSITION, residuos=[waste("incineración", 3200)])
    assert burnt(inventory) == close([1155.32501333, 2160.25685333, 0.192, 0.192])


@pytest.mark.parametrize(
    "rows", [{"basura_quemada": [{"personas": 42000 * 0.12}]}, {"residuos": [waste("quema", 635.04)]}]
)
def test_open_burning(rows):
    inventory = calculate(HEAD + COMPOSITION, **rows)
    assert inventory.lines[0].amount.number == close(635.04)
    assert burnt(inventory) == close([132.97906436, 248.647724076, 4.12776, 0.0586681704])


EQUATIONS = HEAD + '[metodos]\naguas = "ecuaciones"\n'


def test_domestic_wastewater_by_the_equations():
    shares = {
        "tanque séptico": 0.7,
        "alcantarillado sin tratamiento": 0.18,
        "laguna": 0.07,
        "planta aeróbica": 0.03,
        "letrina": 0.02,
    }
    rows = [{"sistema": system, "personas": 65000 * share} for system, share in shares.items()]
    inventory = calculate(EQUATIONS, aguas_domesticas=rows)
    methane = [line.mass_t for line in inventory.lines if line.gas == "CH4"]
    assert methane == close([199.29, 12.8115, 9.9645, 0.0, 7.9716])
    assert mass_t(inventory, "III.4.1", "CH4") == close(230.0376)


@pytest.mark.parametrize("chosen", [EQUATIONS, HEAD])
def test_the_equations_and_imn_agree_on_a_septic_tank(chosen):
    inventory = calculate(chosen, aguas_domesticas=[{"sistema": "tanque séptico", "personas": 1}])
    assert mass_t(inventory, "III.4.1", "CH4") == close(0.00438)


@pytest.mark.parametrize("chosen", [EQUATIONS, HEAD])
def test_industrial_wastewater_with_sludge_and_recovery(chosen):
    plant = {"sistema": "reactor anaeróbico", "lodos_kg_dqo": 40000, "recuperado_t": 15}
    by_output = plant | {"industria": "carne", "cantidad": 8500, "unidad": "t"}
    metered = plant | {"volumen_m3": 8500 * 13, "dqo_mg_l": 4100}
    for rows in ({"aguas_por_produccion": [by_output]}, {"aguas_industriales": [metered]}):
        inventory = calculate(chosen, **rows)
        assert inventory.lines[0].amount.number == close(453050)
        assert mass_t(inventory, "III.4.1", "CH4") == close(67.61)


def test_wastewater_nitrous_oxide():
    factors = own_factor("wastewater.protein", "all", 27400 / 365)
    rows = [{"sistema": "laguna", "personas": 65000, "lodos_kg_n": 12000}]
    assert mass_t(calculate(factors=factors, aguas_domesticas=rows), "III.4.1", "N2O") == close(2.9843)


def test_cement_at_tier_1():
    row = product("cemento", 900000, clinker_importado_t=60000, clinker_exportado_t=25000)
    inventory = calculate(factors=own_factor("product.co2", "clinker", 0.52), productos=[row])
    assert mass_t(inventory, "IV.1", "CO2") == close(332800)


def test_clinker_at_tier_2():
    inventory = calculate(productos=[product("clínker", 640000, fraccion_cao=0.65)])
    assert mass_t(inventory, "IV.1", "CO2") == close(332996.157773)
    assert inventory.lines[0].mass.inputs["factor"].number == close(0.510104408353)


def test_glass_with_cullet():
    inventory = calculate(productos=[product("vidrio", 52000, fraccion_reciclada=0.45)])
    assert mass_t(inventory, "IV.1", "CO2") == close(6006)


def test_lubricants_by_energy():
    inventory = calculate(productos=[product("lubricante", 14.5, "TJ")])
    assert mass_t(inventory, "IV.2", "CO2") == close(212.666666667)
