"""`ipcc = "2019"`. Expected values are separate arithmetic on the Refinement's printed defaults."""

import math
import shutil

import pytest
from helpers.afolu import CO2, N2O, said, sum_t
from helpers.inventories import HEAD, calculate, mass_t
from pytest import approx

from cantonal.core.data import shipped
from cantonal.core.names import vocabulary
from cantonal.core.quantities.factors import USER, Factor, Factors, shipped_factors, shipped_rows
from cantonal.core.quantities.terms import leaves
from cantonal.core.settings import Settings
from cantonal.flows.pipeline import steps
from cantonal.reports.document.parts import publications
from cantonal.reports.sheets.factor_sheet import factors_csv

REFINED = HEAD + 'ipcc = "2019"\n'
WET = REFINED + '[tierra]\nzona = "muy húmeda"\nsuelo = "volcánico"\nclima = "cálido"\n'
WET_C = 1.221 * 0.47  # t C, with roots, in a tonne above ground
LEACHED, FROM_AIR = 0.24 * 0.011, 0.01


def land(start, end, area_ha, **more):
    return dict(uso_inicial=start, uso_final=end, area_ha=area_ha, psa=False, **more)


def with_own(*rows):
    own = [Factor(*row, USER, "made up") for row in rows]
    return Factors("IMN-2022", [*shipped_rows("IMN-2022", "2019"), *own])


@pytest.mark.parametrize("written", [2019, "2019", "IPCC-2019"])
def test_the_setting_takes_a_number_or_words(written):
    assert Settings.model_validate({"canton": "Turrialba", "anio": 2021, "ipcc": written}).ipcc == "2019"


def test_a_row_of_2019_keeps_the_unit_of_the_row_that_it_replaces():
    old, new = shipped_factors().rows, shipped_factors(ipcc="2019").rows
    replaced = [key for key in old if old[key] != new[key]]
    assert len(replaced) > 100
    assert [
        key for key in replaced if (new[key].unit, new[key].edition) != (old[key].unit, "IPCC-2019")
    ] == []


@pytest.mark.parametrize(
    ("kind", "growth_t", "biomass_t"),
    [
        ("bosque", 1, 307.1),
        ("bosque primario", 1, 307.1),
        ("bosque secundario", 2.3, 206.4),
        ("bosque secundario joven", 5.9, 75.7),
    ],
)
def test_each_kind_of_forest_has_its_own_defaults(kind, growth_t, biomass_t):
    inventory = calculate(WET, tierras=[land(kind, kind, 100), land(kind, "pasto", 10)])
    assert mass_t(inventory, "V.2", "CO2", "removal") == approx(-100 * growth_t * WET_C * CO2)
    assert mass_t(inventory, "V.2", "CO2") == approx(10 * (biomass_t * WET_C + 19.6 - 16.1 * 0.47) * CO2)
    assert said(inventory, "warning").count("land.primary_assumed") == (kind == "bosque")


def test_young_land_is_found_in_the_secondary_forest():
    staying = [land(kind, kind, 100) for kind in ("bosque primario", "bosque secundario")]
    inventory = calculate(WET, tierras=[*staying, land("pasto", "bosque", 40, anio=2015)])
    gained_c = (100 * 1 + 60 * 2.3 + 40 * 5.9) * WET_C + 40 * 19.6 / 20
    assert sum_t(inventory, "CO2") == approx(-gained_c * CO2)


def test_an_own_factor_is_not_hidden_by_a_finer_default():
    own = with_own(("land.growth", "forest|wet", 4, "t dm/ha/yr"), ("land.litter", "all", 3, "t C/ha"))
    rows = [land("bosque secundario", "bosque secundario", 1), land("pasto", "bosque", 1)]
    gained_c = (4 + 5.9) * WET_C + (3 + 14.8) / 20
    assert sum_t(calculate(WET, own, tierras=rows), "CO2") == approx(-gained_c * CO2)


@pytest.mark.parametrize("zone", vocabulary("land_zone").entries)
def test_every_pair_of_uses_has_its_defaults(zone):
    uses = [use for use, facts in vocabulary("land_use").entries.items() if "category" in facts]
    rows = [land(start, end, 1, zona=zone, biomasa_t_ms_ha=None) for start in uses for end in uses]
    assert said(calculate(WET, tierras=rows), "error") == []


def test_each_default_is_cited_to_its_own_edition():
    inventory = calculate(WET, tierras=[land("pasto", "bosque", 1)])
    cited = {
        x.id: x.origin.en for x in leaves(*(line.mass for line in inventory.lines)) if x.role == "factor"
    }
    assert cited["land.growth:young_forest|wet"] == "IPCC-2019, vol. 4 tab. 4.9, EFDB 327976"
    assert cited["land.carbon_fraction:all"].startswith("IPCC-2006")
    assert [name for name, _ in publications(inventory.lines)] == ["IPCC-2006", "IPCC-2019"]


def test_fertiliser():
    inventory = calculate(
        REFINED, fertilizantes=[{"producto": "nitrógeno", "cantidad": 1000, "unidad": "kg"}]
    )
    assert mass_t(inventory, "V.3", "N2O") == approx(1000 * (0.01 + 0.11 * FROM_AIR + LEACHED) * N2O)


def test_grazing_cattle():
    inventory = calculate(WET, ganado=[{"especie": "bovino", "cabezas": 1000, "sistema": "pastoreo"}])
    excreted_kg = 1000 * 0.31 * 0.303 * 365
    assert mass_t(inventory, "V.3", "N2O") == approx(excreted_kg * (0.004 + 0.21 * FROM_AIR + LEACHED) * N2O)
    # Table 10.14 prints the product of 0.19, 0.67 and 0.47 % as 0.6 g of CH4 for a kg of volatile solids.
    assert sum_t(inventory, "CH4", process="manure") == approx(8.5 * 0.303 * 365 * 0.6 / 1000, rel=0.005)


def test_stored_manure_leaches_and_loses_n2():
    inventory = calculate(WET, ganado=[{"especie": "cerdos", "cabezas": 1000, "sistema": "estercolero"}])
    excreted_kg = 1000 * 0.59 * 0.065 * 365
    assert mass_t(inventory, "V.1", "N2O") == approx(excreted_kg * 0.01 * N2O)
    indirect = sum_t(inventory, "N2O", "V.3", process="manure")
    assert indirect == approx(excreted_kg * (0.45 * FROM_AIR + 0.02 * 0.011) * N2O)
    spread_kg = excreted_kg * (1 - 0.45 - 0.02 - 0.01 - 3 * 0.01)
    applied = sum_t(inventory, "N2O", process="manure_applied")
    assert applied == approx(spread_kg * (0.01 + 0.21 * FROM_AIR + LEACHED) * N2O)


@pytest.mark.parametrize(
    ("system", "climate", "printed_g_kg"),
    [("laguna", "cálido", 155.4), ("líquido", "templado", 114.6), ("fosa < 1 mes", "cálido", 73.8)],
)
def test_manure_methane_of_pigs_agrees_with_table_10_14(system, climate, printed_g_kg):
    pigs = {"especie": "cerdos", "cabezas": 1000, "peso_kg": 80, "sistema": system, "clima": climate}
    found_t = sum_t(calculate(REFINED, ganado=[pigs]), "CH4", process="manure")
    assert found_t == approx(5 * 0.08 * 365 * printed_g_kg / 1000, rel=0.001)


def test_without_systems_the_national_factor_wins_and_else_the_regions_shares_hold():
    inventory = calculate(WET, ganado=[{"especie": x, "cabezas": 1000} for x in ("cerdos", "ovejas")])
    assert sum_t(inventory, "CH4", process="manure", species="swine") == approx(1)
    capacity = 0.8 * 0.19 * 0.0047 + 0.13 * (0.17 * 0.05 + 0.03 * 0.02)
    sheep_t = 8.3 * 0.031 * 365 * 0.67 * capacity
    assert sum_t(inventory, "CH4", process="manure", species="sheep") == approx(sheep_t)


def test_a_whole_set_of_own_shares_is_not_mixed_with_the_new_systems():
    own = with_own(("manure.share", "other_cattle|pasture", 1, "fraction"))
    inventory = calculate(WET, own, ganado=[{"especie": "bovino", "cabezas": 10}])
    assert {line.tags["process"] for line in inventory.lines if line.gas == "N2O"} == {"grazing"}


def test_every_species_has_its_defaults():
    species = [x for x, facts in vocabulary("species").entries.items() if "dung" in facts and x != "other"]
    assert said(calculate(WET, ganado=[{"especie": x, "cabezas": 10} for x in species]), "error") == []


@pytest.mark.parametrize(("purpose", "tier_1_kg", "ym_pct"), [("leche", 87, 6.5), ("carne", 56, 7)])
def test_enteric_methane(purpose, tier_1_kg, ym_pct):
    herd = {"especie": "bovino", "proposito": purpose, "cabezas": 1000}
    assert sum_t(calculate(WET, ganado=[herd]), "CH4", process="enteric") == approx(tier_1_kg)
    fed = calculate(WET, ganado=[herd | {"energia_bruta_mj": 150}])
    assert sum_t(fed, "CH4", process="enteric") == approx(150 * ym_pct / 100 * 365 / 55.65)


def test_rice():
    field = {
        "cultivo": "arroz",
        "area_ha": 100,
        "regimen": "una aireación",
        "enmienda": "compost",
        "enmienda_t_ha": 2,
    }
    inventory = calculate(REFINED + '[metodos]\narroz = "ipcc"', cultivos=[field])
    assert mass_t(inventory, "V.3", "CH4") == approx(100 * 120 * 1.19 * 0.71 * 1.22 * 1.34**0.59 / 1000)


@pytest.mark.parametrize(
    ("product", "carbon_t_m3", "half_life"), [("madera", 0.229, 35), ("tableros", 0.269, 25)]
)
def test_wood_products(product, carbon_t_m3, half_life):
    inventory = calculate(REFINED, madera=[{"producto": product, "cantidad": 1000, "unidad": "m3"}])
    k = math.log(2) / half_life
    kept_c = 1000 * carbon_t_m3 * (1 - math.exp(-k)) / k
    assert mass_t(inventory, "V.3", "CO2", "removal") == approx(-kept_c * CO2)


def example(folder, settings=""):
    shutil.copytree(shipped("examples") / "canton", folder, dirs_exist_ok=True)
    file = folder / "inventario.toml"
    file.write_text(settings + file.read_text(encoding="utf-8"), encoding="utf-8")
    project = steps.open_project(folder)
    return steps.calculate(project, steps.validate(project, steps.ingest(project), 2021), 2021)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "carbon", "young_t", "biomass_t", "dead_c", "horse_n2o", "rice_n2o"),
    [
        ("", 1.37 * 0.47, 11, 300, 2.1, 0.01 + 0.002 + 0.00225, 0.003 + 0.001 + 0.00225),
        ("ipcc = 2019\n", WET_C, 5.9, 307.1, 19.6, 0.003 + 0.0021 + LEACHED, 0.004 + 0.0011 + LEACHED),
    ],
)
def test_the_example_canton(tmp_path, settings, carbon, young_t, biomass_t, dead_c, horse_n2o, rice_n2o):
    inventory = example(tmp_path, settings)
    cleared_c = 14 * (biomass_t * carbon + dead_c - 16.1 * 0.47)
    assert sum_t(inventory, "CO2", "V.2", to="grassland") == approx(cleared_c * CO2)
    regrown_c = (24 + 38) * (young_t * carbon + dead_c / 20)
    assert sum_t(inventory, "CO2", to="forest", **{"from": "grassland"}) == approx(-regrown_c * CO2)
    grazed_kg = 720 * 0.46 * 0.238 * 365 * 0.99
    assert sum_t(inventory, "N2O", process="grazing", species="horses") == approx(grazed_kg * horse_n2o * N2O)
    on_rice = [x.mass_t for x in inventory.lines if x.tags["item"].startswith("fertiliser|urea|rice_flooded")]
    assert sum(on_rice) == approx(6000 * 0.46 * rice_n2o * N2O)
    assert sum_t(inventory, "CH4", process="rice") == approx(30 * 120 * 4.94 / 1000)
    # Pigs: the share of each system times its EF3, and the nitrogen of one head.
    stored = (0.15 * 0.01 + 0.15 * 0.02 + 0.2 * 0.002 + 0.05 * 0.0006) * 0.59 * 0.065
    if not settings:
        stored = (0.5 * 0.005 + 0.41 * 0.02) / 1.01 * 1.47 * 0.028
    assert sum_t(inventory, "N2O", "V.1", species="swine") == approx(4550 * 365 * stored * N2O)


def project_with_table(folder, table, settings=""):
    (folder / "factores.csv").write_bytes(table)
    (folder / "inventario.toml").write_text(f'{HEAD}factores = "factores.csv"\n{settings}', encoding="utf-8")
    return steps.open_project(folder)


def test_an_exported_table_does_not_undo_the_setting(tmp_path):
    project = project_with_table(
        tmp_path, factors_csv([*shipped_factors().rows.values()], "es"), "ipcc = 2019"
    )
    assert project.factors.get("soil.n2o_grazing", "cattle_poultry_pigs").number == 0.004
    assert "factors.copies_replaced" in [found.code for found in project.findings]


def test_a_table_that_holds_a_default_since_corrected_still_opens(tmp_path):
    old = Factor("manure.n_rate", "ostriches", 0.34, "kg N/t/day", "IPCC-2019", "vol. 4 tab. 10.19")
    project = project_with_table(tmp_path, factors_csv([old], "es"))
    assert project.factors.get("manure.n_rate", "ostriches").number == 0.36
    assert "factors.since_corrected" in [found.code for found in project.findings]
