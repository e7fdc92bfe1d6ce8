import pytest
from helpers.afolu import N2O, own_factors, said, sum_t
from helpers.inventories import HEAD, calculate, mass_t
from pydantic import ValidationError
from pytest import approx

from cantonal.core.names import vocabulary
from cantonal.core.quantities.terms import leaves

COWS = {"especie": "bovino", "proposito": "leche", "categoria": "vaca"}
AGES = ("Menores de 1 año", "De 1 a menos de 2 años", "De 2 años y más")
# INEC's agricultural census of 2014, by purpose and sex.
CENSUS = {
    ("Carne", "Macho"): (81919, 117394, 88082),
    ("Carne", "Hembra"): (50457, 67078, 136868),
    ("Leche", "Macho"): (8680, 3633, 6102),
    ("Leche", "Hembra"): (56726, 57564, 194425),
    ("Doble Propósito", "Macho"): (45369, 25180, 19571),
    ("Doble Propósito", "Hembra"): (65670, 74095, 180004),
}


def enteric_t(*herds, settings=HEAD, factors=None):
    return sum_t(calculate(settings, factors, ganado=herds), "CH4", process="enteric")


def test_the_national_census_by_sex_and_age():
    herds = [
        {"especie": "bovino", "proposito": purpose, "sexo": sex, "edad": age, "cabezas": head}
        for (purpose, sex), counts in CENSUS.items()
        for age, head in zip(AGES, counts, strict=True)
    ]
    inventory = calculate(ganado=herds)
    assert sum_t(inventory, "CH4", process="enteric") == approx(82_123.96, abs=0.005)
    assert sum_t(inventory, "CH4", process="manure") == approx(1278.817)
    assert said(inventory, "info") == ["livestock.dairy_male"]


@pytest.mark.parametrize(
    ("words", "kg"),
    [
        ("TERNERAS < 1 AÑO", 19.48),
        ("TERNEROS < 1 AÑO", 19.48),
        ("HEMBRAS 1 - 2 AÑOS", 63.61),
        ("MACHOS 1 - 2 AÑOS", 66.25),
        ("HEMBRAS 2 - 3 AÑOS", 85.8),
        ("MACHOS > 3 AÑOS", 111.7),
        ("bueyes", 111.7),
    ],
)
def test_classes_as_censuses_name_them(words, kg):
    assert enteric_t(
        {"especie": "vacuno", "proposito": "carne", "categoria": words, "cabezas": 1000}
    ) == approx(kg)


@pytest.mark.parametrize(
    ("species", "enteric_kg", "manure_kg"),
    [
        ("búfalos", 68, 1),
        ("ovinos", 5, 0.15),
        ("caprinos", 5, 0.17),
        ("camellos", 46, 1.92),
        ("equinos", 18, 1.64),
        ("mulares", 10, 0.9),
        ("ciervos", 20, 0.22),
        ("alpacas", 8, 0.15),
        ("porcinos", 1, 1),
        ("conejos", 0.054, 0.08),
        ("aves", 0, 0.02),
        ("pollos", 0, 0.02),
        ("avestruces", 0, 5.67),
    ],
)
def test_every_species(species, enteric_kg, manure_kg):
    inventory = calculate(ganado=[{"especie": species, "cabezas": 1000}])
    assert mass_t(inventory, "V.1", "CH4") == approx(enteric_kg + manure_kg)
    assert mass_t(inventory, "V.3", "N2O") > 0


@pytest.mark.parametrize("climate", ["frío", "templado", "cálido"])
def test_every_system_has_its_factors(climate):
    herds = [
        {"especie": species, "cabezas": 10, "sistema": system, "clima": climate}
        for species in ("bovino", "cerdos", "gallinas", "cabras")
        for system in vocabulary("manure_system").entries
    ]
    assert said(calculate(ganado=herds), "error") == []


def test_a_species_with_no_factor_says_how_to_supply_each():
    inventory = calculate(ganado=[{"especie": "otros", "cabezas": 5}])
    errors = [found for found in inventory.findings if found.severity == "error"]
    assert {(found.code, found.row) for found in errors} == {("factors.missing", 2)}
    assert all(any(name in e.message.en for e in errors) for name in ("enteric.ch4", "manure.ch4", "n_rate"))
    own = own_factors(("enteric.ch4", "other", 3), ("manure.ch4", "other", 1), ("manure.nex", "other", 2))
    assert enteric_t({"especie": "otros", "cabezas": 1000}, factors=own) == approx(3)


def test_an_own_factor_for_a_group_wins_over_the_national_one():
    own = own_factors(("manure.ch4", "dairy_cattle|temperate", 7))
    assert sum_t(calculate(HEAD, own, ganado=[COWS | {"cabezas": 1000}]), "CH4", process="manure") == approx(
        7
    )


@pytest.mark.parametrize(
    ("row", "kg", "warning"),
    [
        ({"proposito": "carne"}, 56, "livestock.no_class"),
        ({"proposito": "leche", "sexo": "hembra"}, 72, "livestock.no_class"),
        ({"categoria": "novilla"}, 41.91, "livestock.no_purpose"),
        (COWS | {"leche_kg_dia": 10}, 85, "livestock.tier2_unused"),
    ],
)
def test_fallbacks_are_never_silent(row, kg, warning):
    inventory = calculate(ganado=[{"especie": "bovino", "cabezas": 1000} | row])
    assert sum_t(inventory, "CH4", process="enteric") == approx(kg)
    assert said(inventory, "warning") == [warning]


def test_animals_that_live_under_a_year_add_up_over_months():
    batches = [{"especie": "cerdos", "cabezas": 1000, "dias": 146, "mes": month} for month in (1, 5, 9)]
    assert enteric_t(*batches) == approx(3000 * 146 / 365 / 1000)


def test_monthly_counts_are_averaged_even_when_the_weight_changes():
    counts = [
        COWS | {"cabezas": 100 + month, "mes": month, "peso_kg": 400 + month % 3} for month in range(1, 13)
    ]
    inventory = calculate(ganado=counts)
    assert sum_t(inventory, "CH4", process="enteric") == approx(106.5 * 85 / 1000)
    assert said(inventory, "warning") == []


def test_one_census_month_is_the_herd_but_scattered_months_get_a_warning():
    june = COWS | {"cabezas": 100, "mes": 6}
    assert said(calculate(ganado=[june]), "warning") == []
    assert enteric_t(june) == approx(8.5)
    assert said(calculate(ganado=[june, june | {"mes": 7}]), "warning") == ["livestock.some_months"]
    assert said(calculate(ganado=[june, june | {"mes": None}]), "warning") == ["livestock.months_and_year"]


def test_gross_energy_and_a_mixed_diet():
    herd = COWS | {"cabezas": 1000, "energia_bruta_mj": 200, "concentrado_pct": 25}
    assert enteric_t(herd) == approx(200 * (0.75 * 8.3 + 0.25 * 6.1) / 100 * 365 / 55.65)


@pytest.mark.parametrize(
    ("system", "climate", "kg"),
    [("pastoreo", "frío", 0.922), ("purín", "templado", 59.927), ("laguna", "cálido", 73.7563)],
)
def test_manure_methane_by_system_as_fundacion_natura_prints_it(system, climate, kg):
    inventory = calculate(ganado=[COWS | {"cabezas": 1000, "sistema": system, "clima": climate}])
    assert sum_t(inventory, "CH4", process="manure") == approx(kg, abs=1e-4)


def test_each_kg_of_nitrogen_takes_one_path():
    inventory = calculate(
        ganado=[COWS | {"cabezas": 10, "nitrogeno_kg": 100, "sistema": "corral", "pastoreo_pct": 70}]
    )
    assert mass_t(inventory, "V.1", "N2O") == approx(300 * 0.02 * N2O)
    assert sum_t(inventory, "N2O", "V.3", process="manure") == approx(300 * 0.2 * 0.01 * N2O)
    assert sum_t(inventory, "N2O", process="grazing") == approx(700 * (0.02 + 0.002 + 0.00225) * N2O)
    assert sum_t(inventory, "N2O", process="manure_applied") == approx(210 * (0.01 + 0.002 + 0.00225) * N2O)
    assert said(inventory, "warning") == ["livestock.climate_assumed"]


@pytest.mark.parametrize(("recorded_kg", "on_soil_kg"), [(200, 700), (900, 900)])
def test_manure_among_the_fertilisers_is_not_spread_twice(recorded_kg, on_soil_kg):
    inventory = calculate(
        ganado=[COWS | {"cabezas": 10, "nitrogeno_kg": 100, "sistema": "corral"}],
        fertilizantes=[
            {"producto": "boñiga", "cantidad": recorded_kg * 50, "unidad": "kg", "nitrogeno_pct": 2}
        ],
    )
    assert sum_t(inventory, "N2O", "V.3", pathway="direct") == approx(on_soil_kg * 0.01 * N2O)


def test_default_shares_that_add_up_to_101_percent_make_no_nitrogen():
    inventory = calculate(ganado=[{"especie": "cerdos", "cabezas": 101, "nitrogeno_kg": 1}])
    assert mass_t(inventory, "V.1", "N2O") == approx((10 * 0.005 + 41 * 0.02 + 40 * 0.005) * N2O)


def test_the_most_specific_shares_hold():
    settings = """
        estiercol = [
            { especie = "bovino", proposito = "leche", sistemas = { corral = 1 } },
            { especie = "bovino", sistemas = { pastoreo = 1 } },
            { especie = "bovino", proposito = "leche", anio = 2020, sistemas = { laguna = 1 } },
        ]
    """
    herds = [
        COWS | {"cabezas": 1, "nitrogeno_kg": 50, "proposito": purpose} for purpose in ("leche", "carne")
    ]
    assert mass_t(calculate(HEAD + settings, ganado=herds), "V.1", "N2O") == approx(50 * 0.02 * N2O)


@pytest.mark.parametrize("shares", ["corral = 0.7, pastoreo = 0.6", "corral = 0.4", "corral = 100"])
def test_shares_must_be_fractions_of_one_whole(shares):
    with pytest.raises(ValidationError, match=r"sistemas|add up"):
        calculate(HEAD + f'[[estiercol]]\nespecie = "cerdos"\nsistemas = {{ {shares} }}')


@pytest.mark.parametrize(
    ("change", "code", "column"),
    [
        ({"sexo": "macho"}, "livestock.class_conflict", "sexo"),
        ({"edad": "menores de 1 año"}, "livestock.class_conflict", "edad"),
        ({"proposito": "postura"}, "livestock.not_for_cattle", "proposito"),
        ({"pastoreo_pct": 40}, "livestock.rest_of_manure", "pastoreo_pct"),
        ({"digestibilidad_pct": 60}, "soils.needed", "digestibilidad_pct"),
        ({"digestibilidad_pct": 60, "peso_kg": 400, "leche_kg_dia": 9}, "soils.needed", "leche_kg_dia"),
        ({"especie": "cabras", "digestibilidad_pct": 60}, "livestock.tier2_species", "digestibilidad_pct"),
    ],
)
def test_faults_name_their_cell(change, code, column):
    inventory = calculate(ganado=[COWS | {"cabezas": 10} | change])
    assert [(f.code, f.row, f.column) for f in inventory.findings if f.severity == "error"] == [
        (code, 2, column)
    ]


def test_implausible_tier_2_figures_get_warnings():
    diet = {"peso_kg": 45, "digestibilidad_pct": 60, "leche_kg_dia": 12, "grasa_pct": 4, "prenez_pct": 0.8}
    warnings = said(calculate(ganado=[COWS | {"cabezas": 10} | diet]), "warning")
    assert set(warnings) == {"soils.fraction", "livestock.intake", "livestock.feeding_assumed"}


def test_a_confidential_herd_is_not_merged_with_the_others():
    herds = [{"especie": "cerdos", "cabezas": head, "confidencial": head == 7} for head in (7, 100)]
    assert {(x.amount.number, x.confidential) for x in calculate(ganado=herds).lines} == {
        (7, True),
        (100, False),
    }


def test_no_two_factors_share_a_label():
    herds = [
        {"especie": species, "proposito": purpose, "cabezas": 10, "sistema": system, "clima": climate}
        for species, purpose in [("bovino", "leche"), ("bovino", "carne"), ("cerdos", None), ("ovejas", None)]
        for system in (None, "corral", "compost")
        for climate in ("frío", "cálido")
    ]
    inventory = calculate(ganado=herds, fertilizantes=[{"producto": "urea", "cantidad": 1, "unidad": "t"}])
    factors = {
        (x.label.es, x.id) for x in leaves(*(line.mass for line in inventory.lines)) if x.role == "factor"
    }
    assert len(dict(factors)) == len(factors) > 50


@pytest.mark.parametrize(
    ("ages", "factor_kg"),
    [
        (["0", "0.5", "<1", "0-1", "6 meses", "11 meses"], 19.48),
        (["1", "1,5", "1-2", "1.5 años", "12 meses", "18 meses"], 63.61),
        (["2", "5", "2+", "2-3", "4 años", "24 meses", "mayor de 3 años"], 85.80),
    ],
)
def test_ages_as_people_type_them(ages, factor_kg):
    herd = {"especie": "bovino", "proposito": "carne", "sexo": "hembra", "cabezas": 1000}
    for age in ages:
        assert sum_t(calculate(ganado=[herd | {"edad": age}]), "CH4", process="enteric") == approx(factor_kg)


def test_the_classes_of_other_species_change_no_factor():
    herds = [
        {"especie": "cerdos", "categoria": "lechones", "cabezas": 1000},
        {"especie": "ovejas", "proposito": "lana", "categoria": "reproductores", "cabezas": 1000},
    ]
    assert sum_t(calculate(ganado=herds), "CH4", process="enteric") == approx(1 + 5)


@pytest.mark.parametrize(
    ("first", "second", "whole"),
    [
        ({"especie": "gallinas"}, {"especie": "pollos"}, "aves"),
        ({"especie": "bovino", "categoria": "vaca"}, {"especie": "bovino", "edad": "<1"}, "bovino"),
        ({"especie": "cabras", "distrito": "30501"}, {"especie": "cabras", "distrito": "30502"}, "cabras"),
    ],
)
def test_a_total_among_its_parts_gets_a_warning(first, second, whole):
    for head in (150, 151):
        rows = [first | {"cabezas": 100}, second | {"cabezas": 50}, {"especie": whole, "cabezas": head}]
        assert ("livestock.subtotal" in said(calculate(ganado=rows), "warning")) == (head == 150)


@pytest.mark.parametrize(
    ("species", "head", "crowded"),
    [("bovino", 1_300_000, True), ("bovino", 60_000, False), ("aves", 5e6, False)],
)
def test_more_animals_than_the_canton_could_keep_get_a_warning(species, head, crowded):
    inventory = calculate(ganado=[{"especie": species, "cabezas": head}])
    assert ("livestock.crowded" in said(inventory, "warning")) == crowded


@pytest.mark.parametrize(("climate", "mcf"), [("frío", 0.15), ("templado", 0.41), ("cálido", 0.5)])
def test_slurry_with_a_crust_has_its_own_conversion(climate, mcf):
    pigs = {"especie": "cerdos", "cabezas": 10_000, "sistema": "líquido con costra", "clima": climate}
    assert sum_t(calculate(ganado=[pigs]), "CH4", process="manure") == approx(
        10 * 0.3 * 365 * 0.29 * 0.67 * mcf
    )
