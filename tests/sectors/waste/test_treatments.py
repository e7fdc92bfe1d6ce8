import pytest
from helpers.inventories import HEAD, calculate, codes, mass_t
from helpers.waste import waste
from pytest import approx

from cantonal.core.names import vocabulary

FLOWS = [({}, 1), ({"canton_sitio": "Cartago"}, 2), ({"canton": "Jiménez", "canton_sitio": "Turrialba"}, 3)]
SEPTIC = {"sistema": "tanque séptico", "personas": 1000}
REACTOR = {"sistema": "reactor anaeróbico", "volumen_m3": 10000, "dqo_mg_l": 2000}  # 4 t CH4


@pytest.mark.parametrize(("columns", "digit"), FLOWS)
@pytest.mark.parametrize(
    ("source", "row", "subsector", "ch4_t"),
    [
        ("residuos", waste("compost", 100), "III.2", 0.4),
        ("residuos", waste("biodigestor", 100), "III.2", 0.2),
        ("residuos", waste("quema", 100), "III.3", 0.65),
        ("aguas_domesticas", SEPTIC, "III.4", 4.38),
        ("aguas_industriales", REACTOR, "III.4", 4),
    ],
)
def test_each_treatment_has_three_flows(source, row, subsector, ch4_t, columns, digit):
    inventory = calculate(**{source: [row | columns]})
    assert mass_t(inventory, f"{subsector}.{digit}", "CH4") == approx(ch4_t)
    assert {line.ref for line in inventory.lines} == {f"{subsector}.{digit}"}
    links = [(flow.tags["origin"], flow.tags["destination"]) for flow in inventory.disclosures]
    assert links == {1: [], 2: [("305", "301")], 3: [("304", "305")]}[digit]


def test_earlier_years_of_other_treatments_do_not_count():
    inventory = calculate(residuos=[waste("compost", 100), waste("compost", 900, anio=2020)])
    assert mass_t(inventory, "III.2.1", "CH4") == approx(0.4)


def test_clinical_waste_has_its_own_carbon():
    inventory = calculate(residuos=[waste("incineración", 10, tipo_residuo="hospitalarios")])
    assert mass_t(inventory, "III.3.1", "CO2") == approx(10 * 0.65 * 0.6 * 0.4 * 44 / 12)


def test_waste_burnt_for_energy_belongs_to_the_plant_s_sector_one():
    plastics = waste("coprocesamiento", 10, tipo_residuo="plásticos")
    brought = plastics | {"canton": "Jiménez", "canton_sitio": "Turrialba"}
    inventory = calculate(residuos=[plastics, brought, plastics | {"canton_sitio": "Cartago"}])
    assert {line.ref for line in inventory.lines} == {"I.3.1"}
    assert mass_t(inventory, "I.3.1", "CO2") == approx(20 * 0.75 * 44 / 12)
    assert "waste.energy_elsewhere" in codes(inventory, "info")


def test_biogas_of_wastewater_goes_to_sector_one():
    inventory = calculate(aguas_industriales=[REACTOR | {"recuperado_t": 3, "uso_energetico_t": 2}])
    assert mass_t(inventory, "III.4.1", "CH4") == approx(1)
    assert mass_t(inventory, "I.3.1", "CO2", "biogenic") == approx(2 * 0.0504 * 54.6)


def test_districts_counted_in_different_months_are_added():
    rows = [
        {"sistema": "tanque séptico", "personas": 1000, "distrito": "30501", "mes": 1},
        {"sistema": "tanque séptico", "personas": 3000, "distrito": "30502", "mes": 6},
    ]
    assert mass_t(calculate(aguas_domesticas=rows), "III.4.1", "CH4") == approx(4 * 4.38)


def test_people_counted_monthly_are_averaged():
    rows = [SEPTIC | {"mes": 1, "personas": 900}, SEPTIC | {"mes": 7, "personas": 1100}]
    assert mass_t(calculate(aguas_domesticas=rows), "III.4.1", "CH4") == approx(4.38)


def test_own_bod_and_sludge_switch_to_the_equations():
    inventory = calculate(aguas_domesticas=[SEPTIC | {"dbo_g_persona_dia": 50, "lodos_kg_dbo": 3000}])
    assert mass_t(inventory, "III.4.1", "CH4") == approx((50 * 365 - 3000) * 0.6 * 0.5 / 1000)


def test_nitrous_oxide_takes_protein_by_the_year():
    nitrogen_kg = 1000 * 27.74 * 0.16 * 1.1 * 1.25
    expected = nitrogen_kg * 0.005 * 44 / 28 / 1000
    assert mass_t(calculate(aguas_domesticas=[SEPTIC]), "III.4.1", "N2O") == approx(expected)


@pytest.mark.parametrize(
    ("people", "expected"), [(50000, ["population_uncovered"]), (73000, []), (90000, ["population_exceeded"])]
)
def test_systems_must_cover_the_population(people, expected):
    visitors = SEPTIC | {"canton": "Jiménez", "canton_sitio": "Turrialba", "personas": 20000}
    inventory = calculate(aguas_domesticas=[SEPTIC | {"personas": people}, visitors])
    assert [code[6:] for code in codes(inventory) if code.startswith("waste.")] == expected


def test_every_name_has_its_factors():
    def names(name):
        return [
            key for key, facts in vocabulary(name).entries.items() if not {"skip", "vague"} & facts.keys()
        ]

    kinds = [kind for kind in names("waste_kind") if kind != "construction"]
    output = {"sistema": "río", "cantidad": 1, "unidad": "t"}
    for method in ("factor_nacional", "ecuaciones"):
        inventory = calculate(
            f'{HEAD}[metodos]\nrelleno = "fod"\naguas = "{method}"',
            residuos=[waste(name, 1) for name in names("waste_treatment")]
            + [waste(name, 1, tipo_residuo=kind) for name in ("quema", "incineración") for kind in kinds]
            + [waste("relleno", 1, tipo_residuo=kind) for kind in names("waste_kind")],
            aguas_domesticas=[SEPTIC | {"sistema": name} for name in names("domestic_wastewater_system")],
            aguas_industriales=[
                REACTOR | {"sistema": name} for name in names("industrial_wastewater_system")
            ],
            aguas_por_produccion=[
                output | {"industria": name}
                for name in names("wastewater_industry")
                if name not in ("coffee", "other")
            ],
        )
        assert codes(inventory, "error") == []


@pytest.mark.parametrize(
    ("source", "row", "code", "column"),
    [
        ("aguas_industriales", REACTOR | {"recuperado_t": 5}, "recovery_exceeds", "recuperado_t"),
        ("aguas_industriales", REACTOR | {"uso_energetico_t": 1}, "energy_exceeds", "uso_energetico_t"),
        ("aguas_industriales", REACTOR | {"lodos_kg_dqo": 20001}, "sludge_exceeds", "lodos_kg_dqo"),
        ("aguas_industriales", REACTOR | {"sistema": "laguna"}, "vague_system", "sistema"),
        ("aguas_domesticas", SEPTIC | {"sistema": "alcantarillado"}, "vague_system", "sistema"),
        ("aguas_domesticas", SEPTIC | {"lodos_kg_n": 1e6}, "sludge_exceeds", "lodos_kg_n"),
        ("residuos", waste("biodigestor", 100, recuperado_t=1), "digester_recovery_exceeds", "recuperado_t"),
        ("residuos", waste("quema", 1, sector_energia="industrial"), "gives_no_energy", "sector_energia"),
        (
            "aguas_por_produccion",
            {"industria": "café", "sistema": "río", "cantidad": 9, "unidad": "t"},
            "no_typical_value",
            "m3_por_t",
        ),
    ],
)
def test_bad_rows_are_refused_at_their_cell(source, row, code, column):
    errors = [found for found in calculate(**{source: [row]}).findings if found.severity == "error"]
    assert [(found.code, found.row, found.column) for found in errors] == [(f"waste.{code}", 2, column)]


def test_more_methane_than_a_digester_s_waste_can_give_gets_a_warning():
    inventory = calculate(residuos=[waste("biodigestor", 100, uso_energetico_t=5000)])
    assert "waste.digester_yield" in codes(inventory, "warning")


@pytest.mark.parametrize(
    ("source", "row", "gas", "public_t"),
    [
        ("residuos", waste("compost", 1000), "CH4", 4),
        ("residuos", waste("relleno", 1000), "CH4", 51.9),
        ("aguas_domesticas", {"sistema": "tanque séptico", "personas": 1000}, "CH4", 4.38),
        ("productos", {"producto": "R-410A", "cantidad": 10, "unidad": "kg"}, "R-410A", 0.01),
    ],
)
def test_a_confidential_row_has_a_line_of_its_own(source, row, gas, public_t):
    inventory = calculate(**{source: [row, row | {"confidencial": True}]})
    masses = {line.confidential: line.mass_t for line in inventory.lines if line.gas == gas}
    assert masses == approx({False: public_t, True: public_t})
