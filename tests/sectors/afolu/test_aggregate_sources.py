from math import exp, log

import pytest
from helpers.afolu import CO2, N2O, own_factors, said, sum_t
from helpers.inventories import HEAD, calculate, codes, mass_t
from pytest import approx

COFFEE = {"cultivo": "café con sombra", "area_ha": 100}


def bought(product, **more):
    return {"producto": product, "cantidad": 1, "unidad": "t"} | more


@pytest.mark.parametrize(
    ("product", "nitrogen_kg", "urea_t"),
    [
        ("Urea", 460, 1),
        ("46-0-0", 460, 1),
        ("urea 46-0-0", 460, 1),
        ("DAP 18-46-0", 180, 0),
        ("dap", 180, 0),
        ("fórmula 10 – 30 – 10", 100, 0),
        ("17-6-18-2", 170, 0),
        ("15,5-0-0-26(Ca)", 155, 0),
        ("Triple 15", 150, 0),
        ("nitrato de amonio", 340, 0),
    ],
)
def test_nitrogen_from_a_name_or_a_grade(product, nitrogen_kg, urea_t):
    inventory = calculate(fertilizantes=[bought(product)])
    assert mass_t(inventory, "V.3", "N2O") == approx(nitrogen_kg * (0.01 + 0.001 + 0.00225) * N2O)
    assert sum(x.mass_t for x in inventory.lines if x.gas == "CO2") == approx(urea_t * 0.2 * CO2)
    assert said(inventory, "warning") == []


@pytest.mark.parametrize("date", ["2010-10-30", "2010-10-30 00:00:00", "5/18/2015", "30-oct-10", "40481"])
def test_a_grade_that_became_a_date_is_never_guessed(date):
    (error,) = [f for f in calculate(fertilizantes=[bought(date)]).findings if f.severity == "error"]
    assert (error.code, error.column) == ("soils.grade_is_date", "producto")
    inventory = calculate(fertilizantes=[bought(date, nitrogeno_pct=10)])
    assert sum_t(inventory, "N2O", pathway="direct") == approx(100 * 0.01 * N2O)
    assert said(inventory, "warning") == ["soils.date_with_content"]


@pytest.mark.parametrize(
    ("row", "severity", "code"),
    [
        (bought("ureaa"), "error", "soils.unknown_product"),
        (bought("compost"), "error", "soils.no_content"),
        (bought("60-60-60"), "error", "soils.impossible_grade"),
        (bought("urea", nitrogeno_pct=0.46), "warning", "soils.fraction"),
        (bought("18-46-0", nitrogeno_pct=46), "warning", "soils.grade_differs"),
        (bought("urea azufrada 40-0-0"), "warning", "soils.urea_share"),
        (bought("Marca X", nitrogeno_pct=20), "warning", "soils.taken_as_synthetic"),
        (bought("urea", cultivo="arroz"), "warning", "soils.which_rice"),
        (bought("cal viva"), "info", "soils.no_emission"),
    ],
)
def test_doubtful_fertiliser(row, severity, code):
    assert said(calculate(fertilizantes=[row]), severity) == [code]


def test_urea_in_a_blend():
    assert mass_t(calculate(fertilizantes=[bought("26-0-26", urea_pct=50)]), "V.3", "CO2") == approx(
        0.1 * CO2
    )


@pytest.mark.parametrize(
    ("crop", "counted_kg", "warnings"),
    [
        ("café con sombra", 0, []),
        ("café", 0, []),
        ("piña", 460, []),
        ("banano", 460, []),  # it has a national factor, but no hectares here
        ("café sin sombra", 460, ["soils.overlap"]),
        (None, 460, ["soils.overlap"]),
    ],
)
def test_a_crop_factor_holds_the_direct_nitrous_oxide_of_its_fertiliser(crop, counted_kg, warnings):
    inventory = calculate(cultivos=[COFFEE], fertilizantes=[bought("urea", cultivo=crop)])
    assert sum_t(inventory, "N2O", pathway="direct") == approx(0.778 + counted_kg * 0.01 * N2O)
    assert sum_t(inventory, "N2O", pathway="leaching") == approx(460 * 0.3 * 0.0075 * N2O)
    assert said(inventory, "warning") == warnings


def test_the_factor_of_unfertilised_pasture_holds_no_fertiliser():
    field = {"cultivo": "kikuyo sin fertilizar", "area_ha": 100}
    inventory = calculate(cultivos=[field], fertilizantes=[bought("urea", cultivo="pastos")])
    assert sum_t(inventory, "N2O", pathway="direct") == approx(0.122 + 460 * 0.01 * N2O)


def test_a_dose_counts_until_records_name_the_crop():
    field = {"cultivo": "piña", "area_ha": 10, "ciclos": 2, "nitrogeno_kg_ha": 300}
    assert sum_t(calculate(cultivos=[field]), "N2O", pathway="direct") == approx(6000 * 0.01 * N2O)
    both = calculate(cultivos=[field], fertilizantes=[bought("urea", cultivo="piña")])
    assert sum_t(both, "N2O", pathway="direct") == approx(460 * 0.01 * N2O)
    assert said(both, "warning") == ["soils.records_win"]


def test_a_crop_with_no_factor_is_not_a_silent_zero():
    field = {"cultivo": "piña", "area_ha": 10}
    assert said(calculate(cultivos=[field]), "warning") == ["soils.no_fertiliser"]
    own = own_factors(("crop.n2o", "pineapple", 5))
    assert mass_t(calculate(HEAD, own, cultivos=[field]), "V.3", "N2O") == approx(0.05)


def test_crop_residues():
    field = {"cultivo": "maíz", "area_ha": 10, "rendimiento_t_ha": 4, "residuo_retirado_pct": 25}
    above_kg = 3480 * 1.03 + 610
    nitrogen_kg = 10 * (above_kg * 0.006 * 0.75 + (above_kg + 3480) * 0.22 * 0.007)
    assert mass_t(calculate(cultivos=[field]), "V.3", "N2O") == approx(nitrogen_kg * (0.01 + 0.00225) * N2O)


@pytest.mark.parametrize(
    ("field", "days"),
    [
        ({"cultivo": "arroz inundado"}, 120),
        ({"cultivo": "arroz inundado", "ciclos": 2, "dias": 110}, 220),
        ({"cultivo": "arroz", "regimen": "varias aireaciones"}, 120 * 0.52),
        ({"cultivo": "arroz de secano"}, 0),
    ],
)
def test_rice_by_the_national_factor(field, days):
    assert mass_t(calculate(cultivos=[field | {"area_ha": 1000}]), "V.3", "CH4") == approx(4.94 * days)


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ([{"cultivo": "arroz"}], "soils.no_regime"),
        ([{"cultivo": "café"}], "soils.which_coffee"),
        ([{"cultivo": "arroz inundado", "regimen": "secano"}], "soils.regime_conflict"),
        ([{"cultivo": "arroz inundado", "ciclos": 4}], "soils.year_too_short"),
        ([{"cultivo": "arroz inundado", "enmienda": "compost"}], "soils.needed"),
        ([{"cultivo": "banano", "area_ha": 200_000}], "land.exceeds"),
        ([{"cultivo": "banano", "mes": 1}, {"cultivo": "banano", "mes": 2}], "land.stock_by_month"),
    ],
)
def test_faulty_fields(fields, code):
    assert said(calculate(cultivos=[{"area_ha": 10} | field for field in fields]), "error") == [code]


def test_field_burning_by_area_or_by_mass():
    for amount in ({"cantidad": 100, "unidad": "ha"}, {"cantidad": 650_000, "unidad": "kg"}):
        inventory = calculate(quemas=[{"vegetacion": "caña"} | amount])
        assert mass_t(inventory, "V.3", "CH4") == approx(650 * 2.7 / 1000)
        assert mass_t(inventory, "V.3", "CO2", "biogenic") == approx(650 * 1.515)


def test_the_carbon_of_a_forest_fire_counts_once():
    burn = {"vegetacion": "bosque primario", "cantidad": 10, "unidad": "ha"}
    fire = {"causa": "incendio", "area_ha": 10, "perdida_pct": 36, "zona": "seca"}
    both = calculate(quemas=[burn], perturbaciones=[fire])
    assert [(line.ref, line.kind) for line in both.lines if line.gas == "CO2"] == [("V.2", "emission")]
    assert said(both, "warning") == []
    assert said(calculate(quemas=[burn]), "warning") == ["soils.forest_fire_alone"]
    assert said(calculate(perturbaciones=[fire]), "warning") == ["soils.fire_without_smoke"]


@pytest.mark.parametrize(("last_year", "kind"), [(2021, "removal"), (2010, "emission")])
def test_wood_products_follow_the_recursion_of_equation_12_1(last_year, kind):
    volumes = {year: 100 + year % 7 for year in range(1990, last_year + 1)}
    k, stock, change = log(2) / 30, 0, 0
    for year in range(1990, 2022):
        change = exp(-k) * stock + (1 - exp(-k)) / k * volumes.get(year, 0) * 0.295 - stock
        stock += change
    history = [
        {"anio": y, "producto": "madera aserrada", "cantidad": m3, "unidad": "m3"}
        for y, m3 in volumes.items()
    ]
    inventory = calculate(madera=history)
    assert mass_t(inventory, "V.3", "CO2", kind) == approx(-change * CO2)
    assert set(said(inventory, "warning")) == {"land.wood_short", *(["land.wood_gaps"] * (last_year < 2021))}


@pytest.mark.parametrize(("content_pct", "warnings"), [(45, []), (4.6, ["soils.unusual_content"])])
def test_a_nitrogen_content_unlike_the_products_gets_a_warning(content_pct, warnings):
    urea = {"producto": "urea", "cantidad": 10, "unidad": "t", "nitrogeno_pct": content_pct}
    assert said(calculate(fertilizantes=[urea]), "warning") == warnings


@pytest.mark.parametrize(("area_ha", "warnings"), [(200, []), (2, ["soils.beyond_fields"])])
def test_a_crops_factor_does_not_hide_more_fertiliser_than_its_fields_could_take(area_ha, warnings):
    urea = {"producto": "urea", "cantidad": 100, "unidad": "t", "cultivo": "banano"}
    inventory = calculate(fertilizantes=[urea], cultivos=[{"cultivo": "banano", "area_ha": area_ha}])
    assert said(inventory, "warning") == warnings


def test_liquid_fertiliser_counts_by_its_density_and_never_without_one():
    liquid = {"producto": "fórmula 20-0-0", "cantidad": 10_000, "unidad": "L"}
    solid = calculate(fertilizantes=[liquid | {"cantidad": 12.5, "unidad": "t"}])
    weighed = calculate(fertilizantes=[liquid | {"densidad_kg_l": 1.25}])
    # 2.5 t of N: 1 % direct, 10 % x 1 % volatilised, 30 % x 0.75 % leached
    expected_t = 2.5 * (0.01 + 0.001 + 0.00225) * 44 / 28
    assert mass_t(weighed, "V.3", "N2O") == pytest.approx(expected_t) == mass_t(solid, "V.3", "N2O")
    assert codes(calculate(fertilizantes=[liquid]), "error") == ["soils.needs_density"]


@pytest.mark.parametrize(
    ("method", "before", "daily_kg"),
    [("ipcc", None, 1.3 * 1.22), ("ipcc", "seco menos de 180 días", 1.3), ("factor_nacional", None, 4.94)],
)
def test_an_unknown_preseason_regime_scales_only_the_ipccs_baseline(method, before, daily_kg):
    field = {"cultivo": "arroz inundado", "area_ha": 1000, "ciclos": 2, "regimen_previo": before}
    inventory = calculate(f'{HEAD}[metodos]\narroz = "{method}"', cultivos=[field])
    assert mass_t(inventory, "V.3", "CH4") == approx(2 * 120 * daily_kg)
