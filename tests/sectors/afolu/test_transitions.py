"""Changes of land use, followed year by year. Expected values are sums of the IPCC's printed defaults."""

from itertools import permutations

import pytest
from helpers.afolu import CO2, N2O, said, sum_t
from helpers.inventories import HEAD, calculate, mass_t
from pytest import approx

from cantonal.core.quantities.terms import walk

SITE = '[tierra]\nzona = "muy húmeda"\nsuelo = "volcánico"\n'
WET = HEAD + SITE
YOUNG_C, OLD_C = 11 * 1.37 * 0.47 + 2.1 / 20, 3.1 * 1.37 * 0.47  # a hectare's yearly gain, litter included


def land(start, end, area_ha, **more):
    return {"uso_inicial": start, "uso_final": end, "area_ha": area_ha, "psa": False} | more


def net_t(*parcels, settings=WET):
    return sum_t(calculate(settings, tierras=parcels), "CO2", "V.2")


def test_paving_over_cropland_loses_a_fifth_of_what_its_soil_had_left():
    inventory = calculate(WET, tierras=[land("cultivo", "asentamiento", 100, anio=2015)])
    assert mass_t(inventory, "V.2", "CO2") == approx(228.8)
    assert mass_t(inventory, "V.3", "N2O") == approx(62.4 / 15 * 1000 * 0.01225 * N2O)
    degraded = land("pasto", "asentamiento", 100, anio=2015, manejo_inicial="muy degradado")
    assert net_t(degraded) == approx(100 * 130 * 0.7 * 0.2 / 20 * CO2)


@pytest.mark.parametrize(
    ("zone", "gained_c"),
    [
        ("muy húmeda", 130 * (0.82 - 0.48)),
        ("húmeda", 70 * (0.82 - 0.48)),
        ("seca", 50 * (0.93 - 0.58)),
        ("montana", 80 * (0.88 - 0.64)),
    ],
)
def test_cropland_under_grass_recovers_as_land_set_aside(zone, gained_c):
    assert net_t(land("cultivo", "pasto", 100, anio=2015, zona=zone)) == approx(-100 * gained_c / 20 * CO2)


def test_forest_that_was_cleared_again_does_not_grow():
    history = [land("pasto", "bosque", 100, anio=2015), land("bosque", "pasto", 100, anio=2019)]
    inventory = calculate(WET, tierras=[*history, land("pasto", "pasto", 100)])
    assert sum_t(inventory, "CO2") == 0
    assert "land.lost_again" in said(inventory, "warning")


@pytest.mark.parametrize(("staying_ha", "young_ha"), [(60, 60), (70, 70), (100, 100), (500, 100)])
def test_a_clearing_takes_older_forest_while_there_is_any(staying_ha, young_ha):
    history = [land("pasto", "bosque", 100, anio=2015), land("bosque", "pasto", 40, anio=2019)]
    gained_c = young_ha * YOUNG_C + (staying_ha - young_ha) * OLD_C
    assert net_t(*history, land("bosque", "bosque", staying_ha)) == approx(-gained_c * CO2)


def test_a_clearing_takes_nothing_from_later_forest_and_is_taken_off_once():
    planted = [land("pasto", "bosque", 50, anio=year) for year in (2008, 2010, 2015)]
    assert net_t(*planted, land("bosque", "pasto", 70, anio=2012)) == approx(-80 * YOUNG_C * CO2)
    assert net_t(*planted, land("bosque", "pasto", 130, anio=2012)) == approx(-50 * YOUNG_C * CO2)


def test_a_perennial_crop_that_was_pulled_up_does_not_grow():
    assert net_t(land("pasto", "café", 10, anio=2018), land("café", "pasto", 4, anio=2020)) == approx(
        -6 * 10 * CO2
    )


def test_forest_past_its_transition_within_a_long_period_grows_as_older_forest():
    assert net_t(land("pasto", "bosque", 3000, anios=30)) == approx(-60_030.26)
    planted = net_t(land("pasto", "plantación", 3000, anios=30))
    assert planted == approx(-(3000 * 15 * 1.37 * 0.47 + 2000 * 2.1 / 20) * CO2)


def test_a_plantation_that_becomes_forest_keeps_its_trees():
    assert net_t(land("plantación", "bosque", 100)) == approx(-100 * OLD_C * CO2)
    later = [land("plantación", "bosque", 100, anio=2018), land("bosque", "bosque", 100)]
    assert net_t(land("pasto", "plantación", 100, anio=2010), *later) == approx(-100 * OLD_C * CO2)


def test_a_plantation_that_becomes_forest_does_not_account_for_a_fire():
    fire = {"vegetacion": "bosque secundario", "cantidad": 5, "unidad": "ha"}
    inventory = calculate(WET, tierras=[land("plantación", "bosque", 100)], quemas=[fire])
    assert "soils.forest_fire_alone" in said(inventory, "warning")


@pytest.mark.parametrize(
    ("row", "gained_c"),
    [
        (land("plantación", "plantación", 1, zona="húmeda"), 10 * 1.2 * 0.47),
        (land("plantación", "plantación", 1, zona="húmeda", biomasa_t_ms_ha=130), 10 * 1.24 * 0.47),
        (land("bosque", "bosque", 1, zona="húmeda"), 2 * 1.24 * 0.47),
        (land("bosque", "bosque", 1, zona="seca", biomasa_t_ms_ha=15), 1 * 1.56 * 0.47),
        (land("pasto", "bosque", 1, zona="húmeda"), 7 * 1.2 * 0.47 + 2.1 / 20),
        (land("bosque", "pasto", 1, zona="húmeda", biomasa_t_ms_ha=90), (16.1 - 90 * 1.2) * 0.47 - 2.1),
    ],
)
def test_the_root_ratio_goes_by_the_biomass_of_the_stand(row, gained_c):
    assert net_t(row) == approx(-gained_c * CO2)


def test_bare_soil_is_never_assumed_in_silence():
    assert "land.bare_soil" in said(calculate(WET, tierras=[land("otros", "pasto", 1)]), "warning")


def test_kinds_of_forest_are_one_use_with_one_set_of_defaults_in_2006():
    def matrix(primary, secondary):
        start = [land(primary, None, 100), land(secondary, None, 50), land("pasto", None, 50)]
        end = [land(None, primary, 90), land(None, secondary, 60), land(None, "pasto", 45)]
        return [*start, *end, land(None, "asentamiento", 5)]

    assert net_t(*matrix("bosque primario", "bosque secundario")) == approx(
        (5 * 16.1 * 0.47 + 5 * 130 * 0.2 / 20 - 150 * OLD_C) * CO2
    )
    inventory = calculate(WET, tierras=[land("bosque primario", "bosque secundario", 10)])
    assert sum_t(inventory, "CO2") == approx(-10 * OLD_C * CO2)
    assert "land.degraded_forest" in said(inventory, "warning")


# A hectare of the wet zone on volcanic soil, in t C: the biomass that clearing takes, the biomass that the
# use has gained once its transition ends, and its soil as a share of the reference.
STOCKS = {
    "2006": {
        "forest": (300 * 1.37 * 0.47, 20 * 11 * 1.37 * 0.47, 1),
        "plantation": (150 * 1.37 * 0.47, 20 * 15 * 1.37 * 0.47, 1),
        "cropland": (5, 5, 0.48),
        "paddy": (5, 5, 1.1),
        "perennial": (50, 50, 1),
    },
    "2019": {
        "forest": (307.1 * 1.221 * 0.47, 20 * 5.9 * 1.221 * 0.47, 1),
        "plantation": (150 * 1.17 * 0.47, 20 * 15 * 1.17 * 0.47, 1),
        "cropland": (4.7, 4.7, 0.83),
        "paddy": (4.7, 4.7, 1.35),
        "perennial": (24, 24, 1.01),
    },
}
IN_BOTH = {
    "grassland": (7.567, 7.567, 1),
    "settlement": (0, 0, 0.8),
    "other": (0, 0, 0),
    "wetland": (0, 0, 0),
}
DEAD_C, SOIL_C = {"2006": 2.1, "2019": 4.8 + 14.8}, {"2006": 130, "2019": 77}
SET_ASIDE = {"2006": 0.82, "2019": 0.83}
FORESTS = ("forest", "plantation")


def stock_difference_c(start, end, ipcc):
    stocks = STOCKS[ipcc] | IN_BOTH
    (cleared, _, old_soil), (_, grown, new_soil) = stocks[start], stocks[end]
    if end in FORESTS and start not in FORESTS:
        cleared = 0  # at Tier 1, trees grow over what was there
    elif start == "wetland":
        return grown if end == "perennial" else 0  # its biomass has no default, and a warning says so
    if end == "settlement":
        new_soil *= old_soil
    if (start, end) == ("cropland", "grassland"):
        new_soil = SET_ASIDE[ipcc]
    soil = 0 if "wetland" in (start, end) else SOIL_C[ipcc] * (new_soil - old_soil)
    return grown - cleared + soil + DEAD_C[ipcc] * ((end in FORESTS) - (start in FORESTS))


def gained_c(inventory):
    assert inventory.ok
    return -sum(line.mass_t for line in inventory.lines if line.ref == "V.2") / CO2


@pytest.mark.parametrize("ipcc", ["2006", "2019"])
@pytest.mark.parametrize("start", [*STOCKS["2006"], *IN_BOTH])
def test_the_years_of_a_transition_add_up_to_the_difference_of_its_stocks(start, ipcc):
    """A hectare changed in each of 25 years gives, in one inventory, each year of one hectare's change."""
    settings = f"{HEAD}ipcc = {ipcc}\n{SITE}"
    for end in STOCKS[ipcc] | IN_BOTH:
        if end == start or (start, end) == ("plantation", "forest"):
            continue
        inventory = calculate(settings, tierras=[land(start, end, 1, anio=x) for x in range(1997, 2022)])
        assert gained_c(inventory) == approx(stock_difference_c(start, end, ipcc), abs=1e-9), end
        between_maps = calculate(settings, tierras=[land(start, end, 20, anios=20)])
        assert gained_c(between_maps) == approx(gained_c(inventory), abs=1e-9), end


@pytest.mark.parametrize("uses", list(permutations(["forest", "cropland", "paddy"], 2)))
def test_soil_that_returns_to_its_use_returns_to_its_stock(uses):
    history = [land(*uses, 1, anio=2000), land(*reversed(uses), 1, anio=2007)]
    yearly = []
    for year in range(2000, 2029):
        inventory = calculate(f'canton = "Turrialba"\nanio = {year}\n{SITE}', tierras=history)
        terms = walk(*(line.mass for line in inventory.lines if line.ref == "V.2"))
        yearly += [x.number for x in terms if x.label.en == "Yearly change of mineral soil carbon"]
    assert len(yearly) == 40 and sum(yearly) == approx(0, abs=1e-9)


def test_a_forest_cleared_again_gives_back_what_it_gained():
    grown = {"biomasa_t_ms_ha": 4 * 11, "materia_muerta_t_c_ha": 4 * 2.1 / 20}
    history = [land("pasto", "bosque", 1, anio=2015), land("bosque", "pasto", 1, anio=2019, **grown)]
    years = [f'canton = "Turrialba"\nanio = {year}\n{SITE}' for year in range(2015, 2040)]
    assert sum(gained_c(calculate(x, tierras=history)) for x in years) == approx(7.567)  # the new grass
