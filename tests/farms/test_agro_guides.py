"""The worked examples of Fundación Natura (2016) and CORFOGA (2016), with their misprints corrected."""

from statistics import fmean

import pytest
from helpers.farms import AR5, FARM, co2e, disclosed, footprint, kg, lines

from cantonal.core.quantities.terms import walk


def close(expected, rel=1e-7):
    return pytest.approx(expected, rel=rel)


def product(name, mass_kg, **columns):
    return [{"producto": name, "cantidad": mass_kg, "unidad": "kg", **columns}]


THREE_SITES = """
[[sitio]]
nombre = "1"
[[sitio]]
nombre = "2"
participacion = 0.6
control_financiero = false
[[sitio]]
nombre = "3"
participacion = 0.5
control_operacional = false
"""


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("participación", [100, 60, 50]),
        ("control financiero", [100, 0, 100]),
        ("control operacional", [100, 100, 0]),
    ],
)
def test_consolidation(rule, expected):
    emitted = [
        {"ref": "I.5.1", "gas": "CO2", "cantidad": 100, "unidad": "t", "sitio_finca": name} for name in "123"
    ]
    result = footprint(f'{FARM}consolidacion = "{rule}"\n{THREE_SITES}', emisiones=emitted)
    assert [sum(x.mass_t for x in result.lines if x.tags["farm_site"] == name) for name in "123"] == close(
        expected
    )


NITROGEN = {
    "Nitrato de amonio 34-0-0": 0.34,
    "Sulfato de amonio": 0.21,
    "Nitrosulfato amónico": 0.26,
    "DAP fosfato diamónico 18-46-0": 0.18,
    "NITRA SAM 28-4-0-5S": 0.28,
    "Triple 15 (15-15-15)": 0.15,
    "17-6-18-2": 0.17,
    "10-30-10": 0.1,
}


@pytest.mark.parametrize(("name", "nitrogen"), NITROGEN.items())
def test_nitrogen_by_grade(name, nitrogen):
    assert kg(footprint(fertilizantes=product(name, 1)), "N2O", pathway="direct") == close(
        nitrogen * 0.015714286
    )


@pytest.mark.parametrize(
    ("garbled", "nitrogen_pct"), [("5/18/2015", 18), ("3/15/2010", 15), ("Remital M 17-6.18+2", 17)]
)
def test_a_garbled_grade_is_refused_until_its_nitrogen_is_given(garbled, nitrogen_pct):
    (refused,) = footprint(fertilizantes=product(garbled, 100)).findings
    assert (refused.severity, refused.column) == ("error", "producto")
    assert ("date" in refused.message.en) == ("/" in garbled)
    result = footprint(fertilizantes=product(garbled, 100, nitrogeno_pct=nitrogen_pct))
    assert kg(result, "N2O", pathway="direct") == close(nitrogen_pct * 0.015714286)


def test_fertiliser_turns_nitrogen_into_n2o_by_44_over_28():
    result = footprint(AR5, fertilizantes=product("18-46-0", 120_000))
    (direct,) = lines(result, "N2O", pathway="direct")
    assert close(21600) in [term.number for term in walk(direct.mass)]
    assert 1000 * result.co2e_t(direct) == close(89948.571428571)


def test_nitrogen_on_flooded_rice():
    result = footprint(fertilizantes=product("nitrógeno", 1, cultivo="arroz inundado"))
    assert kg(result, "N2O", pathway="direct") == close(0.004714286)


@pytest.mark.parametrize(("species", "expected"), [("cerdos", 0.031428571), ("ovejas", 0.015714286)])
def test_nitrogen_dropped_on_pasture(species, expected):
    result = footprint(ganado=[{"especie": species, "cabezas": 1, "nitrogeno_kg": 1, "sistema": "potrero"}])
    assert kg(result, "N2O", pathway="direct") == close(expected)


@pytest.mark.parametrize(
    ("name", "mass_kg", "expected", "rel"),
    [
        ("urea", 1, 0.733333333, 1e-7),
        ("urea", 500, 366.65, 1e-4),  # the guide rounds its factor to 0.7333
        ("caliza", 1000, 440, 1e-7),
        ("dolomita", 1, 0.476666667, 1e-7),
    ],
)
def test_urea_and_lime(name, mass_kg, expected, rel):
    assert kg(footprint(fertilizantes=product(name, mass_kg)), "CO2") == close(expected, rel)


@pytest.mark.parametrize(
    ("amount", "unit", "expected"),
    [(5000, "kg", [378, 92.75, 470.75]), (25, "ha", [12285, 3014.375, 15299.375])],
)
def test_burning(amount, unit, expected):
    result = footprint(AR5, quemas=[{"vegetacion": "caña de azúcar", "cantidad": amount, "unidad": unit}])
    assert [1000 * co2e(result, gas) for gas in ("CH4", "N2O", None)] == close(expected)


def test_rice():
    """The guide has no example: 10 ha x 120 days x 1.3 x 0.6 x (1 + 5 x 0.29) ** 0.59."""
    paddy = {
        "cultivo": "arroz",
        "area_ha": 10,
        "dias": 120,
        "regimen": "single_aeration",
        "regimen_previo": "not_flooded_lt_180d",
    }
    straw = {"enmienda": "straw_gt_30d", "enmienda_t_ha": 5}
    assert kg(footprint(FARM + '[metodos]\narroz = "ipcc"\n', cultivos=[paddy | straw]), "CH4") == close(
        1588.12, 1e-5
    )


def test_wastewater_of_a_coffee_mill():
    mill = {"industria": "café", "sistema": "río", "cantidad": 10, "unidad": "t", "m3_por_t": 132 / 10}
    result = footprint(AR5, {"industrial_wastewater.ch4:river": 0.025}, aguas_por_produccion=[mill])
    assert close(1188) in [term.number for term in walk(lines(result, "CH4")[0].mass)]
    assert 1000 * co2e(result, "CH4") == close(831.6)


@pytest.mark.parametrize(
    ("herd", "own", "head", "expected"),
    [
        ({"especie": "bovino", "cabezas": 1000}, {"enteric.ch4:cattle": 36.97}, 1000, 1_035_160),
        ({"especie": "conejos", "cabezas": 300_000, "dias": 180}, {}, 147945.205479452, 223693.150684932),
        ({"especie": "aves", "cabezas": 6}, {"enteric.ch4:poultry": 1.587e-05}, 6, 9.522e-05 * 28),
    ],
)
def test_enteric_methane(herd, own, head, expected):
    result = footprint(AR5, own, ganado=[herd])
    (line,) = lines(result, "CH4", process="enteric")
    assert (line.amount.number, 1000 * result.co2e_t(line)) == close((head, expected))


DAIRY_COWS = {"especie": "bovino", "proposito": "leche", "categoria": "hembra adulta"}


def test_manure_of_dairy_cows_at_25_degrees_is_temperate():
    """The guide's factors have four or five digits."""
    herd = DAIRY_COWS | {"cabezas": 1000, "sistema": "compost intensivo", "clima": "templado"}
    result = footprint(AR5, ganado=[herd])
    assert 1000 * co2e(result, "CH4", process="manure") == close(25816, 1e-4)
    assert 1000 * co2e(result, "N2O", process="manure", pathway="direct") == close(2_918_339, 1e-5)


@pytest.mark.parametrize(
    ("climate", "methane_kg", "whole_kg"), [("cálido", 38721.2, 2_957_060.2), ("templado", 25816, 2_944_155)]
)
def test_all_the_gas_of_the_dairy_cows_manure(climate, methane_kg, whole_kg):
    """The guide prints the warm climate's figures, and counts no indirect N2O."""
    herd = DAIRY_COWS | {"cabezas": 1000, "sistema": "compost intensivo", "clima": climate}
    result = footprint(AR5, ganado=[herd])
    methane_t = co2e(result, "CH4", process="manure")
    assert 1000 * methane_t == close(methane_kg, 1e-4)
    assert 1000 * (methane_t + co2e(result, "N2O", process="manure", pathway="direct")) == close(
        whole_kg, 1e-5
    )


# Tables 21 to 28, rebuilt. For each animal: kg CH4 a head at full conversion, and kg N a head.
ANIMALS = [
    (DAIRY_COWS, 92.19535, 70.08),
    ({"especie": "bovino", "proposito": "carne", "categoria": "hembra adulta"}, 61.1375, 40.077),
    ({"especie": "aves"}, 1.17384, 0.53874),
    ({"especie": "ovejas"}, 10.17328, 11.9574),
    ({"especie": "cerdos de engorde"}, 21.27585, 16.0454),
    ({"especie": "cerdos de cría"}, 21.27585, 5.621),
    ({"especie": "búfalos"}, 95.3745, 44.384),
    ({"especie": "cabras"}, 11.127025, 15.0015),
    ({"especie": "caballos"}, 109.36276, 39.9602),
    ({"especie": "mulas"}, 59.76802, 21.827),
    ({"especie": "conejos"}, 7.8256, 8.1),
    ({"especie": "avestruces"}, 70.9195, 1),
]
# For each system: the % converted in a cool, temperate and warm climate, and kg N2O-N for each kg N.
SYSTEMS = {
    "pasture": ((1, 1.5, 2), 0),
    "daily_spread": ((0.1, 0.5, 1), 0),
    "solid_storage": ((2, 4, 5), 0.005),
    "dry_lot": ((1, 1.5, 2), 0.02),
    "liquid": ((25, 65, 80), 0.005),
    "anaerobic_lagoon": ((73, 79, 80), 0),
    "bedding_short": ((3, 3, 30), 0.01),
    "bedding_long": ((25, 65, 80), 0.07),
    "digester": ((100, 100, 100), 0),
    "burned": ((10, 10, 10), 0),
    "compost_static": ((0.5, 0.5, 0.5), 0.006),
    "compost_intensive": ((0.5, 1, 1.5), 0.1),
    "with_litter": ((1.5, 1.5, 1.5), 0.01),
    "aerobic": ((0, 0, 0), 0.01),
}
CLIMATES = ("cool", "temperate", "warm")
# Where the guide is not the product's default: its digester captures nothing, and its bedding is mixed.
AS_THE_GUIDE = {f"manure.mcf:digester|{climate}": 1 for climate in CLIMATES} | {
    "manure.n2o:bedding_long": 0.07,
    "manure.n2o:with_litter": 0.01,
    "manure.n2o:liquid": 0.005,
}


@pytest.mark.parametrize(("animal", "potential_kg", "nitrogen_kg"), ANIMALS, ids=lambda x: str(x)[:40])
def test_manure_by_species_climate_and_system(animal, potential_kg, nitrogen_kg):
    herds = [
        animal
        | {
            "cabezas": 1,
            "nitrogeno_kg": nitrogen_kg,
            "sistema": system,
            "clima": climate,
            "sitio_finca": system,
        }
        for system in SYSTEMS
        for climate in CLIMATES
    ]
    result = footprint(own=AS_THE_GUIDE, ganado=herds)
    for system, (converted_pct, n2o_n) in SYSTEMS.items():
        methane = [1000 * x.mass_t for x in lines(result, "CH4", process="manure", farm_site=system)]
        assert methane == close([potential_kg * pct / 100 for pct in converted_pct]), system
        direct = [x for x in result.lines if (x.ref, x.gas, x.tags["farm_site"]) == ("V.1", "N2O", system)]
        assert 1000 * sum(x.mass_t for x in direct) / 3 == close(nitrogen_kg * n2o_n * 44 / 28), system


# The herd of 2014: head and t CH4 of calves, growing and adult animals.
CENSUS = {
    ("carne", "macho"): [(81919, 1595.78212), (117394, 7777.3525), (88082, 9838.7594)],
    ("carne", "hembra"): [(50457, 982.90236), (67078, 4266.83158), (136868, 11743.2744)],
    ("leche", "macho"): [(8680, 173.6), (3633, 254.89128), (6102, 681.5934)],
    ("leche", "hembra"): [(56726, 1134.52), (57564, 2802.79116), (194425, 16526.125)],
    ("doble propósito", "macho"): [(45369, 762.65289), (25180, 1766.6288), (19571, 2186.0807)],
    ("doble propósito", "hembra"): [(65670, 1103.9127), (74095, 3105.32145), (180004, 15420.94268)],
}


def test_the_national_herd():
    herds = [
        {"especie": "bovino", "proposito": purpose, "sexo": sex, "edad": age, "cabezas": head}
        for (purpose, sex), ages in CENSUS.items()
        for age, (head, _) in zip(("calf", "growing", "adult"), ages, strict=True)
    ]
    result = footprint(ganado=herds)
    enteric = lines(result, "CH4", process="enteric")
    assert [line.mass_t for line in enteric] == close(
        [mass_t for ages in CENSUS.values() for _, mass_t in ages]
    )
    assert sum(line.amount.number for line in enteric) == 1_278_817
    assert sum(line.mass_t for line in enteric) == close(82123.96242)
    assert co2e(result, "CH4", process="enteric") == close(1724603.21082)


COW = {"especie": "bovino", "proposito": "carne", "categoria": "hembra adulta", "cabezas": 1}


def test_one_adult_cow():
    assert co2e(footprint(ganado=[COW]), "CH4", process="enteric") == close(1.8018)


@pytest.mark.parametrize(("concentrate_pct", "expected"), [(None, 81.6577), (100, 60.0135), (25, 76.24663)])
def test_tier_2_from_gross_energy_and_diet(concentrate_pct, expected):
    result = footprint(ganado=[COW | {"energia_bruta_mj": 150, "concentrado_pct": concentrate_pct}])
    assert kg(result, "CH4", process="enteric") == close(expected, 1e-6)


def test_dung_on_pasture():
    assert kg(footprint(ganado=[COW | {"peso_kg": 450}]), "CH4", process="manure") == close(0.98867)


@pytest.mark.parametrize(("area_ha", "expected"), [(1, -23.695833333), (295_383, -6999346.3375)])
def test_forest_on_cattle_farms(area_ha, expected):
    forest = {
        "uso_inicial": "bosque",
        "uso_final": "bosque",
        "area_ha": area_ha,
        "crecimiento_t_ms_ha": 13.75,
    }
    assert co2e(footprint(tierras=[forest | {"raiz_tallo": 0}]), "CO2", "removal") == close(expected)


def stock_t_ha(*trees):
    plot = {"estrato": "A", "area_ha": 1, "parcela": "1", "tipo": "bosque"}
    return disclosed(footprint(parcelas=[plot | tree for tree in trees]), "carbon_stock_t_ha")[0]


TREE = {"dap_cm": 20, "altura_m": 15}


def test_a_forest_plot_of_100_m2():
    assert stock_t_ha(*[TREE] * 5) == close(47.124)
    assert stock_t_ha({"circunferencia_cm": 62.832, "altura_m": 15}) == close(47.124 / 5)


@pytest.mark.parametrize(
    ("plot", "area_m2"), [({"tipo": "potrero"}, 2463.008640414), ({"radio_m": 5.64}, 99.932805674)]
)
def test_a_circular_plot_has_its_true_area(plot, area_m2):
    assert stock_t_ha(TREE | plot) == close(0.094248 * 10000 / area_m2)


def test_the_co2_of_five_pasture_trees():
    measured = [
        (36, 12, 0.46, 51.8),
        (55, 17, 0.36, 50.2),
        (55, 17, 0.42, 50),
        (55, 18, 0.36, 48),
        (55, 16, 0.55, 55),
    ]
    names = ("dap_cm", "altura_m", "densidad_t_m3", "carbono_pct")
    trees = [dict(zip(names, tree, strict=True), expansion=1, parcela_m2=10000) for tree in measured]
    expected = [0.533588143, 1.338174809, 1.554984008, 1.35479615, 2.10815759]
    assert [stock_t_ha(tree) * 44 / 12 for tree in trees] == close(expected)
    plots = [tree | {"parcela": str(at)} for at, tree in enumerate(trees)]
    assert stock_t_ha(*plots) * 44 / 12 == close(fmean(expected))


def test_soil_carbon_with_depth_in_centimetres():
    point = {"estrato": "A", "area_ha": 1, "parcela": "1", "hasta_cm": 10, "densidad_g_cm3": 1.1}
    first, second = point | {"anio": 2019, "carbono_pct": 3}, point | {"materia_organica_pct": 34 / 11 / 0.58}
    assert disclosed(footprint(muestras_suelo=[first | {"anio": 2021}]), "carbon_stock_t_ha") == close([33])
    assert co2e(footprint(muestras_suelo=[first, second]), "CO2", "removal") == close(-1.8333333)
