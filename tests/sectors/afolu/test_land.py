import pytest
from helpers.afolu import CO2, N2O, said, sum_t
from helpers.inventories import HEAD, calculate, mass_t
from pytest import approx

from cantonal.core.names import vocabulary

WET = HEAD + '[tierra]\nzona = "muy húmeda"\n'
FOREST_C, GRASS_C, LITTER_C = 300 * 1.37 * 0.47, 16.1 * 0.47, 2.1  # in a hectare of the wet zone
OLD_GROWTH_C, YOUNG_GROWTH_C = 3.1 * 1.37 * 0.47, 11 * 1.37 * 0.47


def land(start, end, area_ha, **more):
    return dict(uso_inicial=start, uso_final=end, area_ha=area_ha, **more)


def net_t(*parcels, settings=WET, **sources):
    return sum_t(calculate(settings, tierras=parcels, **sources), "CO2", "V.2")


def areas(inventory):
    return {
        (d.tags["from"], d.tags["to"]): d.value for d in inventory.disclosures if d.code == "land_area_ha"
    }


def test_land_under_psa_gives_no_removal_and_is_disclosed():
    inventory = calculate(
        WET, tierras=[land("bosque", "bosque", 100), land("bosque", "bosque", 40, psa=True)]
    )
    assert mass_t(inventory, "V.2", "CO2", "removal") == approx(-100 * OLD_GROWTH_C * CO2)
    assert [d.value for d in inventory.disclosures if d.code == "psa_area_ha"] == [40]
    assert areas(inventory) == {("forest", "forest"): 140}
    assert said(inventory, "warning") == ["land.partial"]


def test_clearing_counts_even_under_psa_and_is_disclosed_as_biogenic():
    (line,) = calculate(WET, tierras=[land("bosque", "pasto", 10, psa=True)]).lines
    assert line.mass_t == approx(10 * (FOREST_C + LITTER_C - GRASS_C) * CO2)
    assert (line.kind, line.tags["biogenic"]) == ("emission", "land")


def test_each_pair_of_uses_is_netted_on_its_own():
    wood = {"producto": "leña", "cantidad": 1000, "unidad": "m3"}
    branches = {"producto": "ramas", "cantidad": 100, "unidad": "m3", "densidad_t_m3": 0.6}
    parcels = [land("bosque", "bosque", 100), land("pasto", "bosque", 5, anio=2021, crecimiento_t_ms_ha=20)]
    inventory = calculate(WET, tierras=parcels, talas=[wood, branches])
    lost_c = 1000 * 1.05 * 1.37 * 0.47 + 100 * 0.6 * 0.47
    assert {line.tags["from"]: (line.kind, line.mass_t) for line in inventory.lines} == {
        "forest": ("emission", approx((lost_c - 100 * OLD_GROWTH_C) * CO2)),
        "grassland": ("removal", approx(-5 * (20 * 1.37 * 0.47 + LITTER_C / 20) * CO2)),
    }


@pytest.mark.parametrize("start", ["pasto", "cultivo", "café", "humedal"])
def test_new_forest_is_a_removal_from_its_first_year(start):
    assert net_t(land(start, "bosque", 10)) == approx(-10 * (YOUNG_GROWTH_C + LITTER_C / 20) * CO2)


def test_new_forest_loses_a_stated_biomass_and_a_plantation_loses_the_forest():
    cleared = land("pasto", "bosque", 10, biomasa_t_ms_ha=30)
    assert net_t(cleared) == approx(10 * (30 * 0.47 - YOUNG_GROWTH_C - LITTER_C / 20) * CO2)
    assert net_t(land("bosque", "plantación", 10)) == approx(10 * (FOREST_C - 15 * 1.37 * 0.47) * CO2)


def test_new_forest_still_says_that_its_zone_is_assumed():
    assert "land.zone_assumed" in said(calculate(tierras=[land("pasto", "bosque", 10)]), "warning")


@pytest.mark.parametrize(
    ("column", "usual"), [("crecimiento_t_ms_ha", 3.1), ("raiz_tallo", 0.37), ("biomasa_t_ms_ha", 90)]
)
def test_a_forest_figure_ten_times_too_high_gets_a_warning(column, usual):
    for times in (1, 10):
        inventory = calculate(WET, tierras=[land("bosque", "bosque", 10, **{column: usual * times})])
        assert ("land.unusual" in said(inventory, "warning")) == (times == 10)


def test_land_wholly_under_psa_says_why_it_has_no_figure():
    inventory = calculate(WET, tierras=[land("bosque", "bosque", 10, psa=True)])
    assert not inventory.lines
    assert "land.all_psa" in said(inventory, "warning")


@pytest.mark.parametrize("zone", vocabulary("land_zone").entries)
def test_every_pair_of_uses_has_its_defaults(zone):
    uses = [use for use, facts in vocabulary("land_use").entries.items() if "category" in facts]
    parcels = [
        land(start, end, 1, zona=zone, suelo="ultisol", biomasa_t_ms_ha=5 if start == "wetland" else None)
        for start in uses
        for end in uses
    ]
    inventory = calculate(tierras=parcels)
    assert inventory.ok
    assert len(areas(inventory)) == len([line for line in inventory.lines if line.ref == "V.2"]) == 36


@pytest.mark.parametrize(("year", "in_transition"), [(2020, True), (2002, True), (2001, False)])
def test_converted_land_changes_for_twenty_years_and_grows_once(year, in_transition):
    gained_c = 100 * OLD_GROWTH_C
    if in_transition:
        gained_c += 10 * (YOUNG_GROWTH_C - OLD_GROWTH_C + LITTER_C / 20 + 130 * (1 - 0.48) / 20)
    regrown = land("cultivo", "bosque", 10, anio=year, suelo="volcánico")
    assert net_t(land("bosque", "bosque", 100), regrown) == approx(-gained_c * CO2)


def test_an_earlier_conversion_that_this_year_cannot_hold_gets_a_warning():
    parcels = [land("bosque", "bosque", 100, psa=True), land("pasto", "bosque", 10, anio=2015)]
    assert "land.young_outside" in said(calculate(WET, tierras=parcels), "warning")


def test_rows_of_earlier_years_that_stay_do_not_count():
    assert net_t(land("bosque", "bosque", 100), land("bosque", "bosque", 100, anio=2020)) == approx(
        -100 * OLD_GROWTH_C * CO2
    )


def test_a_change_between_two_maps_is_spread_over_their_years():
    yearly = [land("bosque", "cultivo", 10, anio=year, suelo="ultisol") for year in range(1997, 2022)]
    assert net_t(land("bosque", "cultivo", 250, anios=25, suelo="ultisol")) == approx(net_t(*yearly))
    assert net_t(*yearly) == approx((10 * (FOREST_C + LITTER_C - 5) + 200 * 60 * 0.52 / 20) * CO2)


def test_a_perennial_crop_grows_for_its_cycle_only():
    assert net_t(land("pasto", "café", 1, anio=2017), land("pasto", "café", 7, anio=2016)) == approx(
        -10 * CO2
    )


def test_lost_soil_carbon_sets_nitrogen_free():
    inventory = calculate(WET, tierras=[land("bosque", "cultivo", 10, suelo="ultisol")])
    assert mass_t(inventory, "V.3", "N2O") == approx(10 * 60 * 0.52 / 20 / 15 * 1000 * 0.01225 * N2O)


def test_drained_organic_soil():
    inventory = calculate(tierras=[land("pasto", "pasto", 10, suelo="orgánico drenado")])
    assert mass_t(inventory, "V.2", "CO2") == approx(10 * 5 * CO2)
    assert mass_t(inventory, "V.3", "N2O") == approx(10 * 16 * N2O)


def totals(start, end):
    return [
        *(land(use, None, area) for use, area in start.items()),
        *(land(None, use, area) for use, area in end.items()),
    ]


def test_the_matrix_from_totals():
    rows = totals({"bosque": 100, "pasto": 50, "cultivo": 10}, {"bosque": 70, "pasto": 70, "cultivo": 20})
    inventory = calculate(WET, tierras=rows)
    assert areas(inventory) == {
        ("forest", "forest"): 70,
        ("grassland", "grassland"): 50,
        ("cropland", "cropland"): 10,
        ("forest", "grassland"): approx(20),
        ("forest", "cropland"): approx(10),
    }
    lost_c = 30 * (FOREST_C + LITTER_C) - 20 * GRASS_C - 10 * 5 - 70 * OLD_GROWTH_C
    assert sum_t(inventory, "CO2") == approx(lost_c * CO2)
    assert "land.from_totals" in said(inventory, "warning")


def test_totals_and_conversions_give_the_land_that_stays():
    rows = totals({"bosque": 100, "pasto": 50}, {"bosque": 95, "pasto": 55})
    inventory = calculate(WET, tierras=[*rows, land("bosque", "pasto", 8), land("pasto", "bosque", 3)])
    assert (areas(inventory)["forest", "forest"], areas(inventory)["grassland", "grassland"]) == (92, 47)


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        (totals({"bosque": 100, "pasto": 50}, {"bosque": 90, "pasto": 50}), "land.unbalanced"),
        (
            [*totals({"bosque": 100, "pasto": 50}, {"bosque": 90, "pasto": 60}), land("bosque", "pasto", 4)],
            "land.use_unbalanced",
        ),
        (totals({}, {"bosque": 90}), "land.one_date"),
        ([land("bosque", "bosque", 100_000), land("pasto", "pasto", 60_000)], "land.exceeds"),
        ([land("pasto", "pasto", 158_000), land("pasto", "bosque", 5000, anio=2015)], "land.exceeds"),
        ([land("bosque", "bosque", 10, mes=month) for month in (1, 2)], "land.stock_by_month"),
        ([land("bosque", "pasto", 1, suelo="arenoso", manejo_final="sin labranza")], "land.wrong_practice"),
    ],
)
def test_a_faulty_matrix(rows, code):
    assert set(said(calculate(WET, tierras=rows), "error")) == {code}


def test_a_matrix_must_start_where_the_last_one_ended():
    last = [land("bosque", "bosque", 90, anio=2020), land("bosque", "pasto", 10, anio=2020)]
    for forest_ha, warned in ((90, False), (80, True)):
        this = [land("bosque", "bosque", forest_ha), land("pasto", "pasto", 100 - forest_ha)]
        assert ("land.discontinuous" in said(calculate(WET, tierras=last + this), "warning")) == warned


def test_what_is_assumed_or_left_out_is_said_once():
    inventory = calculate(tierras=[land("bosque", "pasto", 1), land("bosque", "cultivo", 1)])
    assert sorted(said(inventory, "warning")) == [
        "land.partial",
        "land.soil_not_estimated",
        "land.zone_assumed",
    ]


def test_force_majeure_stands_apart_from_the_totals():
    storm = {"causa": "tormenta", "area_ha": 10, "perdida_pct": 50, "fuerza_mayor": True}
    inventory = calculate(WET, tierras=[land("bosque", "bosque", 100)], perturbaciones=[storm])
    assert mass_t(inventory, "V.2", "CO2", "removal") == approx(-100 * OLD_GROWTH_C * CO2)
    (apart,) = [line for line in inventory.lines if line.kind == "biogenic"]
    assert (apart.tags["biogenic"], apart.mass_t) == ("force_majeure", approx(5 * FOREST_C * CO2))


def test_urban_trees_by_number_and_by_crown():
    trees = [
        {"cantidad": 1000, "unidad": "unidades"},
        {"cantidad": 20_000, "unidad": "m2", "edad_anios": 20},
        {"cantidad": 500, "unidad": "unidades", "edad_anios": 21},
        {"cantidad": 300, "unidad": "unidades", "psa": True},
    ]
    assert mass_t(calculate(arbolado=trees), "V.2", "CO2", "removal") == approx(-(10 + 2 * 2.9) * CO2)


def test_a_drained_wetland_of_unknown_biomass_is_no_removal():
    inventory = calculate(WET, tierras=[land("humedal", "pasto", 10), land("humedal", "cultivo", 0)])
    assert inventory.lines == ()
    assert sorted(said(inventory, "warning")) == ["land.partial", "land.wetland_biomass", "land.wetland_soil"]


def test_forest_that_says_nothing_of_psa_gets_a_warning():
    for psa, warned in ((None, True), (False, False)):
        inventory = calculate(WET, tierras=[land("bosque", "bosque", 10, psa=psa)])
        assert ("land.psa_not_stated" in said(inventory, "warning")) == warned


def test_periods_that_overlap_get_a_warning():
    for year, warned in ((2016, False), (2017, True)):
        parcels = [land("bosque", "pasto", 50, anios=5), land("bosque", "pasto", 10, anio=year)]
        assert ("land.periods_overlap" in said(calculate(WET, tierras=parcels), "warning")) == warned


def test_an_area_reduced_by_a_confidential_conversion_is_confidential():
    parcels = [land("bosque", "bosque", 100), land("pasto", "bosque", 10, anio=2015, confidencial=True)]
    assert [line.confidential for line in calculate(WET, tierras=parcels).lines] == [True, True]


def test_an_earlier_conversion_cannot_exceed_the_boundary_either():
    parcels = [land("bosque", "bosque", 100), land("bosque", "cultivo", 900_000, anio=2015, suelo="ultisol")]
    assert said(calculate(WET, tierras=parcels), "error") == ["land.exceeds"]


def test_psa_of_an_earlier_year_does_not_answer_for_this_one():
    parcels = [land("bosque", "bosque", 100), land("bosque", "bosque", 100, anio=2020, psa=True)]
    assert "land.psa_not_stated" in said(calculate(WET, tierras=parcels), "warning")
