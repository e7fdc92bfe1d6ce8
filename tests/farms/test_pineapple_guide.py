"""The worked examples of FAO (2024), recomputed without rounding and with its misprints corrected."""

import pytest
from helpers.farms import FARM, co2e, disclosed, footprint, kg, lines

from cantonal.analysis.results.organisation_totals import intensities
from cantonal.core.quantities.terms import walk
from cantonal.farms.results import water


def close(expected):
    return pytest.approx(expected, rel=1e-9)


def step(inventory, name):
    """The values of one intermediate step of the calculation."""
    return [term.number for term in walk(*(line.mass for line in inventory.lines)) if term.label.en == name]


def amounts(quantity, unit, times=1, **columns):
    return [{"cantidad": quantity, "unidad": unit, **columns}] * times


FUEL = {"uso": "agrícola"}
RESIDUE = {"biomasa_t_ha": 250, "humedad_pct": 83.75, "nitrogeno_pct": 1.36}
# The guide rounds a quart to 0.946 L and a pound to 0.454 kg, so its litres and kilograms are given.
BY_GAS = {
    "power": ("electricidad", amounts(15000, "kWh", sector="agrícola"), {"CO2e": 0.6}),
    "four-stroke oil": ("productos", amounts(1000, "L", producto="aceite 4T"), {"CO2": 0.5184}),
    "two-stroke oil": (
        "combustibles",
        amounts(0.946, "L", 25, combustible="aceite 2T", **FUEL),
        {"CO2": 0.06028385, "CH4": 0.0001728342, "N2O": 0.0001539615, None: 0.0606106457},
    ),
    "extinguishers": ("productos", amounts(4.54, "kg", 5, producto="extintor de CO2"), {"CO2": 0.0227}),
    "acetylene": ("soldadura", amounts(7, "kg", 3, gas="acetileno"), {"CO2": 0.07098}),
    "refrigerant": ("productos", amounts(136.2, "kg", producto="R-410A"), {"R-410A": 234.945}),
    "containers, a year": (
        "contenedores",
        [{"gas": "R-134a", "contenedores": 76, "dias": 365}],
        {None: 395.2},
    ),
    "containers, a day": (
        "contenedores",
        [{"gas": "R-134a", "contenedores": 76, "dias": 1}],
        {None: 1.08273972603},
    ),
    "diesel": (
        "combustibles",
        amounts(25500, "L", combustible="diésel", **FUEL),
        {"CO2": 66.6315, "CH4": 0.204561, "N2O": 0.1930401, None: 67.0291011},
    ),
    "urea": ("fertilizantes", amounts(45, "kg", 60, producto="urea"), {"CO2": 1.98}),
    "dolomite": ("fertilizantes", amounts(45, "kg", 20, producto="dolomita"), {"CO2": 0.429}),
    "limestone": ("fertilizantes", amounts(45, "kg", 30, producto="caliza"), {"CO2": 0.594}),
    "lime": (
        "fertilizantes",
        amounts(900, "kg", producto="dolomita") + amounts(1350, "kg", producto="caliza"),
        {None: 1.023},
    ),
    "landfill": ("residuos", amounts(25400, "kg", tratamiento="relleno sanitario"), {"CH4": 27.68346}),
    "compost": (
        "residuos",
        amounts(30000, "kg", tratamiento="compostaje"),
        {"CH4": 2.52, "N2O": 2.232, None: 4.752},
    ),
    "septic tank": (
        "aguas_personal",
        [{"sistema": "tanque séptico", "personas": 50, "dias": 261}],
        {None: 3.2886},
    ),
    "latrine": (
        "aguas_personal",
        [{"sistema": "letrina", "personas": 15, "dias": 313}],
        {None: 1.65585575342},
    ),
    "fire": ("rastrojo", [{"practica": "quema con fuego", "area_ha": 100, **RESIDUE}], {"N2O": 70.525}),
}


@pytest.mark.parametrize(("source", "rows", "expected"), BY_GAS.values(), ids=BY_GAS)
def test_tonnes_of_co2e(source, rows, expected):
    result = footprint(**{source: rows})
    assert {gas: co2e(result, gas) for gas in expected} == close(expected)


def test_exact_pounds_and_quarts_are_within_the_guides_rounding():
    gas = footprint(
        productos=amounts(300, "lb", producto="R-410A") + amounts(10, "lb", 5, producto="extintor de CO2")
    )
    oil = footprint(combustibles=amounts(25, "qt", combustible="aceite 2T", **FUEL))
    assert (kg(gas, "R-410A"), kg(gas, "CO2"), co2e(oil)) == pytest.approx(
        (136.2, 22.7, 0.0606106457), rel=1e-3
    )


@pytest.mark.parametrize(
    ("source", "row", "expected", "nitrogen"),
    [
        (
            "fertilizantes",
            {"producto": "8-20-20", "cantidad": 10800, "unidad": "kg"},
            (4.20891428571, 0.462980571429, 1.11115337143, 5.78304822857),
            ("Nitrogen applied", 864),
        ),
        (
            "fertilizantes",
            {"producto": "abono orgánico", "cantidad": 1500, "unidad": "kg", "nitrogeno_pct": 2},
            (0.146142857143, 0.03069, 0.0385817142857, 0.215414571429),
            ("Nitrogen applied", 30),
        ),
        (
            "rastrojo",
            {"practica": "verde", "area_ha": 200, **RESIDUE},
            (538.292857143, 113.0415, 142.109314286, 793.443671429),
            ("Nitrogen in the residue", 110500),
        ),
    ],
)
def test_nitrogen_on_soil(source, row, expected, nitrogen):
    result = footprint(**{source: [row]})
    pathways = [co2e(result, "N2O", pathway=name) for name in ("direct", "volatilisation", "leaching")]
    assert (*pathways, co2e(result, "N2O")) == close(expected)
    assert step(result, nitrogen[0]) == close([nitrogen[1]])


def test_nitrogen_of_sacks():
    result = footprint(fertilizantes=amounts(50, "kg", 25, producto="8-20-20"))
    assert sum(step(result, "Nitrogen applied")) == close(100)


@pytest.mark.parametrize(
    ("practice", "area_ha", "methane", "biogenic"),
    [
        ("verde", 250, 4863.705, 385.44),
        ("quema quimica", 300, 10031.49, 736.716),
        ("quema con fuego", 100, 2719.101, 217.596),
    ],
)
def test_residue_by_the_hectare(practice, area_ha, methane, biogenic):
    result = footprint(rastrojo=[{"practica": practice, "area_ha": area_ha}])
    assert (co2e(result, "CH4"), co2e(result, "CO2", "biogenic")) == close((methane, biogenic))
    assert step(result, "Fresh residue") == [area_ha * 250]


def test_residue_in_a_pit_decays_whole_and_gives_half_methane():
    pit = [{"practica": "fosa", "area_ha": 0.06, "masa_t": 15}]
    assert co2e(footprint(rastrojo=pit), "CH4") == close(18.9)
    # The printed equation has 1 - exp(-0.17) where the share of methane belongs.
    as_printed = footprint(own={"pineapple.pit_methane_share:all": 0.156335183404}, rastrojo=pit)
    assert co2e(as_printed, "CH4") == close(5.90946993266)


def test_process_wastewater():
    analyses = {"dqo_entrada_mg_l": 500, "dqo_salida_mg_l": 75, "nitrogeno_salida_mg_l": 14}
    plant = {"sistema": "laguna facultativa", "volumen_m3": 624, "salida_m3": 3.5 * 156, **analyses}
    result = footprint(aguas_proceso=[plant])
    assert step(result, "COD removed") == close([271.05])
    assert [result.co2e_t(line) for line in lines(result)] == close([0.2846025, 0.0240786, 0.0186186])
    assert co2e(result) == close(0.3272997)


def test_soil_carbon_by_default_factors():
    def block(area_ha, before, after):
        practices = zip(
            ("manejo_inicial", "aporte_inicial", "manejo_final", "aporte_final"),
            (*before, *after),
            strict=True,
        )
        return {"uso_inicial": "cultivo", "uso_final": "cultivo", "area_ha": area_ha, **dict(practices)}

    no_till, tilled = ("sin labranza", "medio"), ("labranza completa", "alto")
    settings = FARM + '[tierra]\nzona = "muy húmeda"\nsuelo = "LAC"\n'
    gaining, losing = block(300, no_till, tilled), block(900, tilled, no_till)
    result = footprint(settings, tierras=[gaining, losing])
    values = [term.number for term in walk(lines(result, "CO2")[0].mass)]
    for expected in (47.476, 47.9076, 6.474, -19.422, -12.948):
        assert close(expected) in values
    assert co2e(result, "CO2") == close(47.476)


def test_measured_soil_carbon():
    profiles = {2020: [(0, 10, 1.3, 1.8), (10, 30, 1.4, 1.7)], 2021: [(0, 10, 1.2, 1.6), (10, 30, 1.4, 1.6)]}
    names = ("desde_cm", "hasta_cm", "densidad_g_cm3", "carbono_pct")
    samples = [
        {
            "anio": year,
            "estrato": "Lote",
            "area_ha": 500,
            "parcela": "1",
            **dict(zip(names, layer, strict=True)),
        }
        for year, layers in profiles.items()
        for layer in layers
    ]
    result = footprint(muestras_suelo=samples)
    whole_field = [500 * term.number for term in walk(lines(result, "CO2")[0].mass)]
    for expected in (2_050_000, 35_500, 2_000_000, 32_000, 34634.1463415, -2634.14634146):
        assert close(expected) in whole_field
    assert co2e(result, "CO2") == close(9658.53658537)


def test_forest_growth():
    stands = [
        {
            "uso_inicial": use,
            "uso_final": use,
            "area_ha": area_ha,
            "crecimiento_t_ms_ha": growth,
            "raiz_tallo": roots,
        }
        for use, area_ha, growth, roots in (("plantación", 10, 17, 0.48), ("bosque", 5, 10, 0.42))
    ]
    result = footprint(own={"land.carbon_fraction:all": 0.5}, tierras=stands)
    values = [term.number for term in walk(lines(result, "CO2", "removal")[0].mass)]
    for expected in (25.16 * 0.5, 14.2 * 0.5, 161.3):
        assert close(expected) in values
    assert co2e(result, "CO2", "removal") == close(-591.433333333)


def test_intensity():
    settings = FARM + "[produccion]\ncajas = 600000\nkg = 9600000\n"
    result = footprint(settings, emisiones=amounts(5000, "kg", ref="I.5.1", gas="CO2"))
    assert intensities(result) == close({"box": 0.00833333333333, "kg": 0.000520833333333})


def test_scarcity():
    volumes = [5250, 5025, 6060, 5985, 6000, 9585, 10200, 9720, 8355, 7185, 5655, 5130]
    aware = [0.3, 0.7, 1.0, 1.1, 0.6, 0.3, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2]
    months = [{"mes": at + 1, "consumo_m3": volumes[at], "factor_aware": aware[at]} for at in range(12)]
    result = footprint(agua=months)
    expected = [1575, 3517.5, 6060, 6583.5, 3600, 2875.5, 2040, 1944, 1671, 1437, 1131, 1026]
    assert disclosed(result, "scarcity_m3e") == close(expected)
    assert [water.figure(result, code) for code in ("consumed_m3", "scarcity_m3e")] == close([84150, 33460.5])


def test_evapotranspiration():
    """The guide's CROPWAT run: its total as printed, and its ten-day periods, which add up to 562.2 mm."""
    field = {"area_ha": 15, "factor_aware": 1}
    assert disclosed(footprint(evapotranspiracion=[field | {"etc_mm": 561.7}]), "consumed_m3") == close(
        [84255]
    )
    periods = """2.6 21.4 21.1 21.4 21.7 22.0 24.3 21.6 21.0 22.2 19.4 18.7 17.6 16.5 15.5 16.0 13.6 12.7 11.7
    11.3 10.9 12.1 11.2 11.3 12.7 11.7 12.0 9.9 12.8 13.2 14.6 13.4 13.5 13.2 12.9 12.7 11.8"""
    result = footprint(evapotranspiracion=[field | {"etc_mm": float(mm)} for mm in periods.split()])
    assert water.figure(result, "consumed_m3") == close(562.2 * 150)


def applied(*products):
    return [
        {"sustancia": name, "cantidad": mass_kg, "unidad": "kg", "concentracion_pct": pct}
        for name, mass_kg, pct in products
    ]


@pytest.mark.parametrize(
    ("products", "code", "parts", "whole"),
    [
        (
            applied(("fosfato", 15 * 125, 40), ("fósforo", 15 * 3, 20)),
            "freshwater_eutrophication_kg_pe",
            [24.75, 0.9],
            25.65,
        ),
        (applied(("N", 15 * 125, 20), ("NH4", 15 * 4, 50)), "marine_eutrophication_kg_ne", [48.75, 3], 51.75),
        (
            applied(("glifosato", 400, 100), ("etefón", 1500, 100)),
            "ecotoxicity_ctue",
            [28733.39316, 152756.0601],
            181489.45326,
        ),
        (
            applied(("glyphosate", 400, 100), ("16672-87-0", 1500, 100)),
            "human_toxicity_ctuh",
            [4.63728e-05, 0.001408281],
            0.0014546538,
        ),
    ],
)
def test_degradation(products, code, parts, whole):
    result = footprint(sustancias=products)
    assert [*disclosed(result, code), water.figure(result, code)] == close([*parts, whole])


@pytest.mark.parametrize(
    ("mg_l_in_one", "scale"), [(1000, 1), (1, 0.001)], ids=["as kg/m3, as printed", "as mg/L"]
)
def test_nutrients_of_an_effluent_from_its_bod(mg_l_in_one, scale):
    tests = [
        {
            "sistema": "río",
            "volumen_m3": 3615 / 3,
            "dqo_salida_mg_l": 500,
            "dbo_salida_mg_l": bod * mg_l_in_one,
        }
        for bod in (250, 315, 245)
    ]
    result = footprint(aguas_proceso=tests)
    assert water.figure(result, "freshwater_eutrophication_kg_pe") == close(9760.5 * scale)
    assert water.figure(result, "marine_eutrophication_kg_ne") == close(14640.75 * scale)
