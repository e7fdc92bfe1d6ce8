"""Expected values are worked out here with plain arithmetic, apart from the product's formulas."""

import math
import tomllib

import pytest
from helpers.inventories import HEAD, calculate, codes, mass_t
from helpers.waste import SITE, deposits, settings, waste
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st
from pytest import approx

from cantonal.core.findings import DataError
from cantonal.core.geography.places import population_by_year
from cantonal.core.quantities.formula import evaluate
from cantonal.core.quantities.terms import operand, walk
from cantonal.core.settings import Settings
from cantonal.core.settings.load import parse_settings

PLAIN = 'tipo = "gestionado"\ndoc = 0.15\nk = 0.17\n'  # L0 = 0.15 x 0.6 x 0.5 x 16/12 = 0.06
STEADY = dict.fromkeys(range(2005, 2022), 1000)


def generated(by_year, l0=0.06, k=0.17, year=2021):
    """Steps a stock of potential methane through the years."""
    stock = made = 0.0
    for then in range(min(by_year), year + 1):
        stock += by_year.get(then, 0) * l0
        made = stock * (1 - math.exp(-k))
        stock -= made
    return made


def methane(inventory, ref="III.1.1"):
    return mass_t(inventory, ref, "CH4")


def test_national_factor_takes_this_year_only_and_warns_of_recovery():
    inventory = calculate(settings("factor_nacional", "recuperado_t = 5"), residuos=deposits(STEADY))
    assert methane(inventory) == approx(51.9)
    assert "waste.recovery_unused" in codes(inventory, "warning")


def test_each_component_decays_at_its_climate_s_rate():
    site = (
        'tipo = "profundo"\ncomposicion = { alimentos = 0.5, papel = 0.2, madera = 0.1, plasticos = 0.2 }\n'
    )
    for climate, rates in {
        "tropical_humedo": (0.4, 0.07, 0.035),
        "tropical seco": (0.085, 0.045, 0.025),
    }.items():
        inventory = calculate(settings(site=f'{site}clima = "{climate}"'), residuos=deposits(STEADY))
        carbon = (0.5 * 0.15, 0.2 * 0.4, 0.1 * 0.43)
        parts = [generated(STEADY, 0.8 * doc * 0.4, k) for doc, k in zip(carbon, rates, strict=True)]
        assert methane(inventory) == approx(sum(parts))


def test_a_deposit_keeps_the_composition_of_its_year():
    site = 'tipo = "gestionado"\ncomposicion = { 2010 = { alimentos = 0.6 }, 2018 = { papel = 0.3 } }'
    food = generated({year: 1000 for year in STEADY if year < 2018}, 0.6 * 0.15 * 0.4, 0.4)
    paper = generated({year: 1000 for year in STEADY if year >= 2018}, 0.3 * 0.4 * 0.4, 0.07)
    assert methane(calculate(settings(site=site), residuos=deposits(STEADY))) == approx(0.9 * (food + paper))


def test_waste_of_one_kind_has_its_own_carbon():
    rows = (
        deposits(STEADY)
        + deposits({2020: 500}, tipo_residuo="lodos")
        + deposits({2021: 9}, tipo_residuo="vidrio")
    )
    expected = generated(STEADY) + generated({2020: 500}, 0.05 * 0.4)
    assert methane(calculate(settings(site=PLAIN), residuos=rows)) == approx(0.9 * expected)


def test_a_closed_site_keeps_emitting():
    history = dict.fromkeys(range(2000, 2011), 1000)
    inventory = calculate(settings(site=PLAIN + "cierre = 2010"), residuos=deposits(history))
    assert methane(inventory) == approx(0.9 * generated(history))
    assert "waste.history_gap" not in codes(inventory)


def test_recovery_is_shared_by_generation_and_comes_off_before_oxidation():
    theirs = {2020: 4000, 2021: 0}
    rows = deposits(STEADY) + deposits(theirs, canton="Jiménez", canton_sitio="Turrialba")
    inventory = calculate(settings(site=PLAIN + "recuperado_t = { 2021 = 30 }"), residuos=rows)
    own, other = generated(STEADY), generated(theirs)
    assert methane(inventory) == approx((own - 30 * own / (own + other)) * 0.9)
    assert methane(inventory, "III.1.3") == approx((other - 30 * other / (own + other)) * 0.9)


def test_three_cantons_count_a_shared_site_once():
    histories = {"Turrialba": STEADY, "Jiménez": {2020: 300, 2021: 400}, "Paraíso": {2021: 2500}}
    rows = {
        name: deposits(by_year, canton=name, canton_sitio="Turrialba") for name, by_year in histories.items()
    }
    whole = sum(map(generated, histories.values()))
    site = PLAIN + "recuperado_t = 20\n"
    host = calculate(settings(site=site), residuos=[row for each in rows.values() for row in each])
    fraction = next(d.value for d in host.disclosures if d.code == "landfill_recovered_fraction")
    senders = [
        calculate(settings(site=told, head=f'canton = "{name}"\nanio = 2021\n'), residuos=rows[name])
        for name, told in [
            ("Jiménez", f"{site}generado_t = {whole}"),
            ("Paraíso", f"{PLAIN}fraccion_recuperada = {fraction}"),
        ]
    ]
    sent = sum(methane(inventory, "III.1.2") for inventory in senders)
    assert methane(host) + sent == approx((whole - 20) * 0.9)
    assert methane(host, "III.1.3") == approx(sent)

    def flows(*inventories):
        return [
            (dict(d.tags), d.value) for x in inventories for d in x.disclosures if d.code == "waste_flow_t"
        ]

    assert flows(host) == flows(*senders)
    assert flows(host)[0] == (
        {"site": SITE, "origin": "304", "destination": "305", "treatment": "landfill"},
        400,
    )


def test_a_sender_that_cannot_know_its_share_of_recovery_is_told():
    rows = deposits(STEADY, canton_sitio="Cartago")
    small = calculate(settings(site=PLAIN + "recuperado_t = 5"), residuos=rows)
    assert [found.prominent for found in small.findings if found.code == "waste.recovery_all_ours"] == [True]
    large = calculate(settings(site=PLAIN + "recuperado_t = 500"), residuos=rows)
    assert codes(large, "error") == ["waste.share_unknown"]


def test_gas_used_for_energy_goes_to_sector_one_and_carbon_is_conserved():
    site = PLAIN + 'recuperado_t = 30\nuso_energetico_t = 20\nsector_energia = "industrial"'
    inventory = calculate(settings(site=site), residuos=deposits(STEADY))
    energy_tj = 20 * 50.4 / 1000
    assert mass_t(inventory, "I.3.1", "CH4") == approx(energy_tj * 1 / 1000)
    assert mass_t(inventory, "I.3.1", "N2O") == approx(energy_tj * 0.1 / 1000)
    assert mass_t(inventory, "I.3.1", "CO2", "biogenic") == approx(energy_tj * 54.6)
    carbon_t = (methane(inventory) + 20) * 12 / 16 + mass_t(inventory, "III.1.1", "CO2", "biogenic") * 12 / 44
    assert carbon_t == approx(generated(STEADY, l0=0.15 * 0.6))


def test_gas_used_at_a_site_outside_is_not_ours():
    site = PLAIN + "fraccion_recuperada = 0.5\nuso_energetico_t = 900"
    inventory = calculate(settings(site=site), residuos=deposits(STEADY, canton_sitio="Cartago"))
    assert {line.ref for line in inventory.lines} == {"III.1.2"}


def test_back_casting_follows_the_population():
    people = population_by_year("305")
    growth = (people[2010] / people[2000]) ** 0.1
    people = people | {year: people[2000] * growth ** (year - 2000) for year in range(1995, 2000)}
    records = {2020: 9000, 2021: 9500}
    history = {year: 9000 * people[year] / people[2020] for year in range(1995, 2020)} | records
    rows = [row | {"cantidad": row["cantidad"] * 1000, "unidad": "kg"} for row in deposits(records)]
    inventory = calculate(settings(site=PLAIN + "apertura = 1995"), residuos=rows)
    assert methane(inventory) == approx(0.9 * generated(history))
    assert [code for code in codes(inventory) if code.startswith("waste")] == ["waste.back_cast"]


def test_back_casting_a_territory_interpolates_its_own_population():
    head = 'territorio = "Isla"\nanio = 2021\npoblacion = { 2019 = 100, 2021 = 400 }\n'
    inventory = calculate(settings(site=PLAIN + "apertura = 2018", head=head), residuos=deposits({2021: 80}))
    assert methane(inventory) == approx(0.9 * generated({2018: 10, 2019: 20, 2020: 40, 2021: 80}))


def test_a_dump_without_records_is_estimated_from_waste_per_person():
    site = 'tipo = "superficial"\ndoc = 0.15\nk = 0.17\napertura = 2001\ncierre = 2010\nt_por_persona = 0.1'
    history = {year: 0.1 * population_by_year("305")[year] for year in range(2001, 2011)}
    inventory = calculate(settings(site=site))
    assert methane(inventory) == approx(generated(history, 0.4 * 0.06))
    assert inventory.lines[0].priority == 4


def test_years_recorded_elsewhere_are_not_back_cast_to_a_site_outside():
    rows = deposits({2010: 1000, 2011: 1000}, sitio="Vertedero viejo") + deposits(
        {2014: 0, 2021: 0}, canton_sitio="Cartago"
    )
    inventory = calculate(settings(site=PLAIN + "apertura = 1990"), residuos=rows)
    told = [found.message.en for found in inventory.findings if found.code == "waste.back_cast"]
    assert len(told) == 1
    assert "from 2012 to 2013" in told[0]


def test_a_canton_that_joined_later_is_not_back_cast():
    rows = deposits(STEADY) + deposits({2021: 100}, canton="Jiménez", canton_sitio="Turrialba")
    inventory = calculate(settings(site=PLAIN + "apertura = 2000"), residuos=rows)
    assert methane(inventory, "III.1.3") == approx(0.9 * generated({2021: 100}))


def test_back_cast_years_share_one_uncertainty():
    inventory = calculate(
        settings(site=PLAIN + "apertura = 2000", head='territorio = "Isla"\nanio = 2021\n'),
        residuos=deposits({2021: 1000}),
    )
    (accuracy,) = [leaf for leaf in walk(inventory.lines[0].mass) if leaf.id == "landfill.back_cast:all"]
    assert (accuracy.uncertainty.lower_pct, accuracy.uncertainty.upper_pct) == (30, 30)
    assert methane(inventory) == approx(0.9 * generated(dict.fromkeys(range(2000, 2022), 1000)))


@pytest.mark.parametrize("site", [SITE, None])
def test_an_unnamed_dump_beside_a_landfill_is_a_site_of_its_own(site):
    head = HEAD + "composicion_residuos = { alimentos = 1 }\n"
    rows = [waste("relleno", 1000, sitio=site), waste("vertedero", 500)]
    inventory = calculate(settings("compromiso", 'tipo = "gestionado"', head), residuos=rows)
    assert methane(inventory) == approx(1000 * 0.06 * 0.9 + 500 * 0.06 * 0.6)


def test_the_national_factor_on_a_dump_gets_a_warning():
    inventory = calculate(residuos=[waste("vertedero", 1000)])
    assert methane(inventory) == approx(51.9)
    assert "waste.factor_for_dump" in codes(inventory, "warning")


def test_gaps_are_named():
    history = {year: 1000 for year in STEADY if year not in (2008, 2009, 2015, 2021)}
    inventory = calculate(settings(site=PLAIN), residuos=deposits(history))
    (gap,) = [found for found in inventory.findings if found.code == "waste.history_gap"]
    assert "2008–2009, 2015, 2021" in gap.message.es
    assert gap.prominent


@pytest.mark.parametrize(
    ("site", "rows", "severity", "code"),
    [
        (PLAIN + "recuperado_t = 500", deposits(STEADY), "error", "site_recovery_exceeds"),
        (PLAIN + "recuperado_t = 5\nuso_energetico_t = 6", deposits(STEADY), "error", "site_energy_exceeds"),
        (PLAIN + "uso_energetico_t = 6", deposits(STEADY), "error", "site_energy_exceeds"),
        (PLAIN + "recuperado_t = 1\ngenerado_t = 2", deposits(STEADY), "error", "whole_too_small"),
        (PLAIN + "cierre = 2020", deposits(STEADY), "error", "after_closing"),
        (PLAIN + "apertura = 2006", deposits(STEADY), "error", "before_opening"),
        (PLAIN, deposits({2021: 9}, recuperado_t=1), "error", "only_for_digesters"),
        (
            PLAIN + "recuperado_t = 1",
            deposits(STEADY) + deposits(STEADY, canton_sitio="Limón"),
            "error",
            "site_in_two_places",
        ),
        (PLAIN, deposits(STEADY) + deposits(STEADY, canton_sitio="Limón"), "warning", "namesake"),
        (PLAIN + "recuperado_t = { 2020 = 5 }", deposits(STEADY), "warning", "no_recovery_this_year"),
        (PLAIN, deposits({2021: 1000}), "warning", "short_history"),
        (PLAIN, deposits(STEADY, sitio="Los Mangoz"), "warning", "site_undescribed"),
        (PLAIN, deposits(STEADY, sitio="Los Mangoz"), "warning", "site_without_rows"),
        ("doc = 0.15", deposits(STEADY), "warning", "type_assumed"),
        ("doc = 0.6", deposits(STEADY), "warning", "unusual_carbon"),
        ("composicion = { alimentos = 0.046, papel = 0.1 }", deposits(STEADY), "warning", "unusual_carbon"),
        (PLAIN + "recuperado_t = 56", deposits(STEADY), "warning", "high_recovery"),
        (PLAIN + 'canton = "Cartago"', deposits(STEADY), "warning", "site_elsewhere"),
        (
            PLAIN + "apertura = 2000",
            deposits({2021: 1000}) + deposits({2019: 900, 2020: 950}, sitio="El Viejo"),
            "warning",
            "back_cast_overlap",
        ),
        (
            PLAIN + "recuperado_t = 5\nuso_energetico_t = 4",
            deposits(STEADY, canton_sitio="Limón"),
            "info",
            "gas_used_elsewhere",
        ),
        ('tipo = "gestionado"', deposits(STEADY), "warning", "composition_assumed"),
    ],
)
def test_doubtful_input_is_reported(site, rows, severity, code):
    assert f"waste.{code}" in codes(calculate(settings(site=site), residuos=rows), severity)


@pytest.mark.parametrize(
    ("site", "words"),
    [
        ("composicion = { alimentos = 0.7, papel = 0.4 }", "add up to 1.1"),
        ("composicion = { alimentos = 46 }", "composicion.alimentos"),
        ("composicion = { alimnetos = 0.4 }", "alimentos"),
        ("composicion = { papel = 0.1, carton = 0.1 }", "same component"),
        ("fraccion_recuperada = 1.2", "fraccion_recuperada"),
        ('tipo = "gestinado"', "gestionado"),
        ("k = 0", "relleno.k"),
        ("apertura = 2010\ncierre = 2005", "closes before"),
    ],
)
def test_bad_settings_name_their_cause(site, words):
    with pytest.raises(DataError) as caught:
        parse_settings(settings(site=site), Settings, "inventario.toml")
    (found,) = caught.value.findings
    assert words in found.message.en
    assert found.row


def test_a_site_described_twice_is_named():
    with pytest.raises(DataError, match=r"dos .* «LOS MANGOS»"):
        parse_settings(settings(site='[[relleno]]\nnombre = "LOS MANGOS"'), Settings, "inventario.toml")


def test_settings_survive_being_stored():
    site = 'tipo = { 2005 = "profundo" }\ncomposicion = { "pañales" = 0.1 }\nrecuperado_t = { 2021 = 3 }'
    parsed = Settings.model_validate(tomllib.loads(settings(site=site)))
    assert Settings.model_validate(parsed.model_dump(mode="json", exclude_unset=True)) == parsed


def test_rows_without_a_site_take_the_only_one_described():
    inventory = calculate(settings(site=PLAIN), residuos=deposits(STEADY, sitio=None))
    assert methane(inventory) == approx(0.9 * generated(STEADY))


@pytest.mark.parametrize(
    ("head", "columns", "ref"),
    [
        ('canton = "Costa Rica"\n', {"canton": "Jiménez", "canton_sitio": "Cartago"}, "III.1.1"),
        ('territorio = "Isla"\n', {}, "III.1.1"),
        ('territorio = "Isla"\n', {"canton_sitio": "Cartago"}, "III.1.2"),
        ('canton = "Turrialba"\ndistritos = ["Tuis"]\n', {"distrito_sitio": "Tuis"}, "III.1.1"),
        ('canton = "Turrialba"\ndistritos = ["Tuis"]\n', {"distrito_sitio": "La Suiza"}, "III.1.2"),
        ('canton = "Turrialba"\ndistritos = ["Tuis"]\n', {"distrito_sitio": "2"}, "III.1.2"),
        ('canton = "Turrialba"\ndistritos = ["Tuis"]\n', {"distrito": "30501"}, "III.1.3"),
    ],
)
def test_the_boundary_decides_the_flow(head, columns, ref):
    inventory = calculate(head + "anio = 2021\n", residuos=[waste("relleno", 1000, **columns)])
    assert [(line.ref, line.mass_t) for line in inventory.lines] == [(ref, approx(51.9))]


def test_the_tree_stays_small_and_every_formula_gives_its_value():
    inventory = calculate(
        HEAD + '[metodos]\nrelleno = "fod"', residuos=deposits(dict.fromkeys(range(1952, 2022), 9))
    )
    terms = list(walk(inventory.lines[0].mass))
    assert len(terms) < 70 + 40
    for term in terms:
        if term.formula:
            values = {name: operand(part.value) for name, part in term.inputs.items()}
            assert evaluate(term.formula, values) == approx(operand(term.value))


def test_a_change_of_type_and_composition_lists_each_deposit_once():
    site = 'tipo = { 1952 = "profundo", 2000 = "gestionado" }\nk = 0.17\ndoc = { 1952 = 0.2, 2010 = 0.1 }'
    history = dict.fromkeys(range(1952, 2022), 1000)
    inventory = calculate(settings(site=site), residuos=deposits(history))
    potential = {y: 1000 * (0.8 if y < 2000 else 1) * (0.2 if y < 2010 else 0.1) * 0.4 for y in history}
    assert methane(inventory) == approx(0.9 * generated(potential, l0=1))
    assert sum(len(term.inputs) for term in walk(inventory.lines[0].mass)) < 70 + 45


TONNES = st.lists(st.floats(0, 1e6), min_size=1, max_size=4)


@examples(max_examples=6)
@given(
    tonnes=TONNES,
    k=st.floats(0.5, 1.5),
    food=st.floats(0.01, 0.7),
    method=st.sampled_from(["fod", "fod_ipcc"]),
)
def test_decay_sums_to_methane_commitment(tonnes, k, food, method):
    site = f"k = {k}\nfraccion_recuperada = 0.3\ncomposicion = {{ alimentos = {food}, papel = 0.2 }}"
    history = dict(enumerate(tonnes, 2000))

    def over(years, chosen):
        heads = (f'canton = "Turrialba"\nanio = {year}\n' for year in years)
        return sum(
            methane(calculate(settings(chosen, site, head), residuos=deposits(history))) for head in heads
        )

    assert over(range(2000, 2040), method) == approx(over(history, "compromiso"), rel=1e-6)


@examples(max_examples=15)
@given(tonnes=TONNES, part=st.floats(0, 1), order=st.randoms(use_true_random=False))
def test_order_splitting_and_units_change_nothing(tonnes, part, order):
    history = dict(enumerate(tonnes, 2018))
    rows = deposits({year: mass * part for year, mass in history.items()})
    rows += deposits(
        {year: mass * (1 - part) * 1000 for year, mass in history.items()}, unidad="kg", sitio="los mangos"
    )
    order.shuffle(rows)
    assert methane(calculate(settings(site=PLAIN), residuos=rows)) == approx(0.9 * generated(history))


def test_the_national_factor_on_rubble_gets_a_warning():
    inventory = calculate(residuos=[waste("relleno", 1000, tipo_residuo="escombros")])
    assert "waste.factor_for_mixed" in codes(inventory, "warning")
