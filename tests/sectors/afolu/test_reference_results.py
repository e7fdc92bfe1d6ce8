"""Results of other implementations and of the IPCC's worked examples, from rows as a user gives them."""

import pytest
from helpers.afolu import TERRITORY, own_factors, sum_t, value_of
from helpers.inventories import HEAD, calculate, mass_t


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel)


def test_tier_2_dairy_cow():
    """cattle_lca."""
    cows = {"especie": "bovino", "proposito": "leche", "categoria": "vaca", "cabezas": 1200, "peso_kg": 450}
    diet = {
        "alimentacion": "pastoreo",
        "leche_kg_dia": 12,
        "grasa_pct": 3.8,
        "prenez_pct": 100,
        "digestibilidad_pct": 65,
    }
    inventory = calculate(ganado=[cows | diet | {"trabajo_h_dia": 0, "ganancia_kg_dia": 0}])
    assert sum_t(inventory, "CH4", process="enteric") == close(128.325987703)
    for name, expected in {
        "Net energy for maintenance": 37.7134870648,
        "Net energy for activity": 6.41129280102,
        "Net energy for lactation": 35.88,
        "Net energy for pregnancy": 3.77134870648,
        "Efficiency for maintenance (REM)": 0.513824269231,
        "Gross energy": 250.837415373,
        "Enteric methane of one head": 106.938323086,
    }.items():
        assert value_of(inventory, name) == close(expected)


def test_tier_2_growing_steer():
    """cattle_lca."""
    steers = {
        "especie": "bovino",
        "categoria": "novillo",
        "cabezas": 3400,
        "peso_kg": 280,
        "peso_adulto_kg": 480,
    }
    diet = {
        "alimentacion": "pastoreo extensivo",
        "ganancia_kg_dia": 0.45,
        "digestibilidad_pct": 58,
        "ym_pct": 6.5,
    }
    inventory = calculate(ganado=[steers | diet])
    assert sum_t(inventory, "CH4", process="enteric") == close(212.233107374)
    for name, expected in {
        "Net energy for maintenance": 22.0406498514,
        "Net energy for activity": 7.93463394649,
        "Net energy for growth": 6.12109384254,
        "Efficiency for maintenance (REM)": 0.485611605517,
        "Efficiency for growth (REG)": 0.263893533793,
        "Gross energy": 146.417559355,
        "Enteric methane of one head": 62.4215021688,
    }.items():
        assert value_of(inventory, name) == close(expected)


def test_manure_nitrous_oxide_by_system():
    """bonsai_ipcc."""
    shares = """
        [[estiercol]]
        especie = "bovino"
        sistemas = { pastoreo = 0.6, solid_storage = 0.2, corral = 0.15, "laguna anaeróbica" = 0.05 }
    """
    cows = {"especie": "bovino", "proposito": "leche", "categoria": "vaca", "cabezas": 2600}
    inventory = calculate(HEAD + shares, ganado=[cows])
    assert value_of(inventory, "Nitrogen excreted by one head") == close(70.08)
    assert mass_t(inventory, "V.1", "N2O") == close(1.14530742857)
    assert sum_t(inventory, "N2O", ref="V.3", process="manure") == close(0.307801371429)


def nitrogen(product, kg, **more):
    return dict(producto=product, cantidad=kg, unidad="kg", nitrogeno_pct=100, **more)


@pytest.fixture(scope="module")
def managed_soils():
    """F_SN 420,000, F_ON 85,000, F_CR 36,000, F_SOM 5,000 and F_PRP 310,000 + 14,000 kg of nitrogen."""
    grazing = {"sistema": "pastoreo", "clima": "templado"}
    # 250 ha lose 4 t C each over 20 years: 50 t C a year, which at C:N 10 is 5,000 kg.
    degraded = {
        "manejo_inicial": "no degradado",
        "manejo_final": "muy degradado",
        "carbono_suelo_t_ha": 40 / 3,
    }
    return {
        "fertilizantes": [
            nitrogen("nitrógeno", 420_000),
            nitrogen("compost", 85_000),
            nitrogen("rastrojo", 36_000),
        ],
        "ganado": [
            dict(especie="cerdos", cabezas=31_000, nitrogeno_kg=10, **grazing),
            dict(especie="ovejas", cabezas=1400, nitrogeno_kg=10, **grazing),
        ],
        "tierras": [dict(uso_inicial="pasto", uso_final="pasto", area_ha=250, **degraded)],
    }


def test_direct_nitrous_oxide_of_soils(managed_soils):
    """bonsai_ipcc."""
    rice = nitrogen("nitrógeno", 30_000, cultivo="arroz inundado")
    peat = {"uso_inicial": "cultivo", "uso_final": "cultivo", "area_ha": 40, "suelo": "orgánico drenado"}
    more = {
        "fertilizantes": [*managed_soils["fertilizantes"], rice],
        "tierras": [*managed_soils["tierras"], peat],
    }
    assert sum_t(calculate(**managed_soils | more), "N2O", pathway="direct") == close(19.69)


def test_indirect_nitrous_oxide_of_soils(managed_soils):
    """AMEE."""
    inventory = calculate(**managed_soils)
    assert sum_t(inventory, "N2O", pathway="volatilisation") == close(1.94542857143)
    assert sum_t(inventory, "N2O", pathway="leaching") == close(3.07607142857)


def test_urea_and_lime():
    """abemis."""
    amounts = {"urea": 730, "caliza": 1450, "dolomita": 380}
    inventory = calculate(
        fertilizantes=[{"producto": p, "cantidad": t, "unidad": "t"} for p, t in amounts.items()]
    )
    assert sum_t(inventory, "CO2", process="urea") == close(535.333333333)
    assert sum_t(inventory, "CO2", process="lime") == close(819.133333333)


def test_rice():
    """FAO EX-ACT."""
    water = {"regimen": "una aireación", "regimen_previo": "seco más de 180 días"}
    field = dict(cultivo="arroz", area_ha=850, enmienda="paja > 30 días", enmienda_t_ha=4.5, **water)
    inventory = calculate(HEAD + '[metodos]\narroz = "ipcc"', cultivos=[field])
    assert value_of(inventory, "Scaling for organic amendments (SFo)") == close(1.63672549929)
    assert mass_t(inventory, "V.3", "CH4") == close(88.5481588919)


def test_burning():
    """abemis."""
    fire = {"vegetacion": "bosque secundario", "cantidad": 140, "unidad": "ha", "biomasa_t_ms_ha": 76}
    inventory = calculate(quemas=[fire])
    assert mass_t(inventory, "V.3", "CO2", "biogenic") == close(9246.16)
    assert mass_t(inventory, "V.3", "CH4") == close(39.7936)
    assert mass_t(inventory, "V.3", "N2O") == close(1.1704)


def test_forest_gains_and_losses():
    """The worked example of IPCC 2006, volume 4, section 4.2.1, known at second hand."""
    forest = {"uso_inicial": "bosque", "uso_final": "bosque", "area_ha": 100_000, "crecimiento_t_ms_ha": 4}
    wood = {"producto": "madera", "cantidad": 1000, "unidad": "m3", "expansion_t_m3": 1.11, "corteza_pct": 10}
    pests = {"causa": "plaga", "area_ha": 2000, "biomasa_t_ms_ha": 4, "perdida_pct": 30}
    roots = {"raiz_tallo": 0.29}
    inventory = calculate(tierras=[forest | roots], talas=[wood | roots], perturbaciones=[pests | roots])
    assert value_of(inventory, "Growth of biomass") == close(242_520)
    assert value_of(inventory, "Wood and fuelwood removed") == close(-725.16, 1e-5)
    assert value_of(inventory, "Biomass lost to disturbance") == close(-1455.12)
    (line,) = inventory.lines
    assert (line.kind, line.mass_t) == ("removal", close(-(242_520 - 1110 * 1.39 * 0.47 - 1455.12) * 44 / 12))


def test_biomass_of_forest_cleared_for_pasture():
    """FAO EX-ACT; living biomass only."""
    cleared = {
        "uso_inicial": "bosque",
        "uso_final": "pasto",
        "area_ha": 35,
        "zona": "húmeda",
        "materia_muerta_t_c_ha": 0,
    }
    assert mass_t(calculate(tierras=[cleared]), "V.2", "CO2") == close(15483.2883333)


def test_soil_carbon_of_a_conversion():
    """bonsai_ipcc."""
    tilled = {
        "manejo_final": "labranza reducida",
        "aporte_final": "bajo",
        "zona": "húmeda",
        "suelo": "volcánico",
    }
    inventory = calculate(
        tierras=[dict(anio=2015, uso_inicial="bosque", uso_final="cultivo", area_ha=35, **tilled)]
    )
    assert value_of(inventory, "Yearly change of mineral soil carbon") == close(-60.2896)
    assert mass_t(inventory, "V.2", "CO2") == close((2450 - 1244.208) / 20 * 44 / 12)


def test_soil_carbon_of_cropland_from_totals():
    """bonsai_ipcc on the example of IPCC 2006, volume 4, section 5.2.3.4, whose climate is temperate."""
    factors = own_factors(
        ("land.soil_use", "cropland", 0.69),
        ("land.soil_management", "reduced", 1.08),
        ("land.soil_management", "no_till", 1.15),
    )
    site = {"carbono_suelo_t_ha": 88, "zona": "húmeda"}
    totals = [
        {"uso_inicial": "cultivo", "area_ha": 400_000, "aporte_inicial": "bajo"},
        {"uso_inicial": "cultivo", "area_ha": 600_000},
        {"uso_final": "cultivo", "area_ha": 200_000, "aporte_final": "bajo"},
        {"uso_final": "cultivo", "area_ha": 700_000, "manejo_final": "labranza reducida"},
        {"uso_final": "cultivo", "area_ha": 100_000, "manejo_final": "sin labranza"},
    ]
    inventory = calculate(TERRITORY, factors, tierras=[row | site for row in totals])
    assert mass_t(inventory, "V.2", "CO2", "removal") == close(-264_132 * 44 / 12)
