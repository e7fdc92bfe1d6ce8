"""`compare`. The expected parts are worked out apart, with IMN's factors of 2022."""

import json
import math
import re
import shutil

import pytest
from helpers.inventories import HEAD, calculate
from helpers.sealing import FUEL, cantonal, small_canton, store
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from cantonal.analysis.change.compare import compare, comparison_json
from cantonal.analysis.results.totals import totals
from cantonal.reports.terminal.comparison import comparison_text

BEFORE = HEAD.replace("2021", "2020")
GRID_2020, GRID_2021 = 0.0282, 0.04  # kg CO2e/kWh
TIER_2 = {"peso_kg": 430, "digestibilidad_pct": 68, "alimentacion": "pastoreo"}
TIER_2 |= {"leche_kg_dia": 11, "grasa_pct": 4, "prenez_pct": 80}
SITE = '[[relleno]]\nnombre = "El Alto"\ntipo = "gestionado"\ndoc = 0.15\nk = {k}\n'


def power(mwh, sector="residencial", unit="MWh"):
    return {"sector": sector, "cantidad": mwh, "unidad": unit}


def waste(tonnes_by_year):
    row = {"tratamiento": "relleno", "sitio": "El Alto", "canton_sitio": "305", "unidad": "t"}
    return [row | {"anio": year, "cantidad": tonnes} for year, tonnes in tonnes_by_year.items()]


def decay(head, k=0.2, method="fod"):
    return f'{head}[metodos]\nrelleno = "{method}"\n{SITE.format(k=k)}'


def decayed_co2e_t(tonnes_by_year, year, k):
    potential = 0.15 * 0.6 * 0.5 * 16 / 12
    shares = (t * (1 - math.exp(-k)) * math.exp(-k * (year - y)) for y, t in tonnes_by_year.items())
    return sum(shares) * potential * 0.9 * 21


def parts(before, after):
    assert before.ok and after.ok
    return {cause: x for cause, x in compare(before, after).totals["ppcn_gross"].parts.items() if x}


def met(before, after):
    return [rule.code for rule in compare(before, after).rules if rule.met]


def test_a_new_year_splits_into_activity_and_the_grids_factor():
    before, after = calculate(BEFORE, electricidad=[power(1000)]), calculate(electricidad=[power(1500)])
    assert parts(before, after) == approx(
        {"activity": 500 * GRID_2020, "factor": 1500 * (GRID_2021 - GRID_2020)}
    )
    assert met(before, after) == []


def test_other_units_and_split_rows_are_no_change():
    before = calculate(electricidad=[power(1000)])
    after = calculate(electricidad=[power(400), power(600_000, unit="kWh")])
    assert (compare(before, after).changes, met(before, after)) == ((), [])


def test_the_gwp_changes_last():
    def methane(tonnes):
        return [{"ref": "IV.1", "gas": "CH4", "cantidad": tonnes, "unidad": "t"}]

    before, after = calculate(emisiones=methane(10)), calculate(HEAD + 'pcg = "AR5"', emisiones=methane(12))
    assert parts(before, after) == approx({"activity": 2 * 21, "gwp": 12 * (28 - 21)})
    assert met(before, after) == ["method", "error"]


def test_a_small_correction_is_not_significant():
    assert met(calculate(electricidad=[power(1000)]), calculate(electricidad=[power(1040)])) == []


@pytest.mark.parametrize(("key", "cause"), [("NO", "activity"), ("NE", "boundary")])
def test_a_source_that_began_is_activity_and_one_newly_counted_is_boundary(key, cause):
    before = calculate(
        f'{HEAD}[[notacion]]\nref = "I.3.2"\nclave = "{key}"\nmotivo = "x"', electricidad=[power(9)]
    )
    after = calculate(electricidad=[power(9), power(100, "industrial")])
    assert parts(before, after) == approx({cause: 100 * GRID_2021})


def test_a_tariff_given_to_another_sector_is_no_correction_of_data():
    rows = [
        {"tarifa": "T-MT", "cantidad": 1000, "unidad": "MWh"},
        power(5, "comercial"),
        power(7, "industrial"),
    ]
    before, after = (
        calculate(electricidad=rows),
        calculate(HEAD + '[tarifas]\n"T-MT" = "comercial"', electricidad=rows),
    )
    assert compare(before, after).refs["I.2.2"].parts["method"] == approx(1000 * GRID_2021)
    assert met(before, after) == ["method"]


def test_lime_in_place_of_urea_is_activity():
    urea, lime = ([{"producto": name, "cantidad": 100, "unidad": "t"}] for name in ("urea", "caliza"))
    before, after = calculate(BEFORE, fertilizantes=urea), calculate(fertilizantes=lime)
    assert (list(parts(before, after)), met(before, after)) == (["activity"], [])


def test_another_tier_for_the_same_herd_is_method():
    herd = {"especie": "bovino", "proposito": "leche", "categoria": "hembra adulta", "cabezas": 100}
    before, after = calculate(ganado=[herd]), calculate(ganado=[herd | TIER_2])
    (enteric,) = (x for x in compare(before, after).changes if x.line.gas == "CH4")
    assert [cause for cause, part in enteric.split.parts.items() if part] == ["method"]


def test_a_reference_that_one_side_lacks_is_not_shown_as_zero():
    before = calculate(electricidad=[power(9), power(0.5, "industrial")])
    lines = comparison_text(compare(before, calculate(electricidad=[power(9)])), "en")
    name, *figures = re.split(" {2,}", next(x for x in lines if x.startswith("I.3.2")))
    assert name.startswith("I.3.2 Manufacturing and construction")
    assert figures == ["0.02", "no figure", "-0.02", "-0.02"]


def test_between_two_years_an_error_is_not_tested_and_sources_have_names():
    before = calculate(BEFORE, electricidad=[power(9), power(0.5, "industrial")])
    comparison = compare(before, calculate(electricidad=[power(9)]))
    text = "\n".join(comparison_text(comparison, "es"))
    assert "Error significativo: no se evaluó." in text
    assert "cubiertas en: Construcción e industrias manufactureras (I.3.2)." in text
    assert "Límite: el cambio que viene" in text and "PCG:" not in text
    rules = comparison_json(comparison)["rules"]
    assert [(x["met"], x["judged"]) for x in rules] == [(False, True), (True, True), (False, False)]


def test_swapped_amounts_are_activity():
    before = calculate(electricidad=[power(5), power(700, "industrial")])
    after = calculate(electricidad=[power(700), power(5, "industrial")])
    assert compare(before, after).refs["I.1.2"].parts["activity"] == approx(695 * GRID_2021)


def test_fewer_districts_are_a_change_of_boundary():
    before = calculate(electricidad=[power(1000)])
    after = calculate(HEAD + 'distritos = ["Pavones"]', electricidad=[power(100)])
    assert (parts(before, after), met(before, after)) == (
        approx({"boundary": -900 * GRID_2021}),
        ["boundary"],
    )


def test_a_longer_history_is_activity_and_a_new_rate_is_a_factor():
    old, new = {2019: 1000, 2020: 3000}, {2019: 1000, 2020: 3000, 2021: 500}
    before, after = (
        calculate(decay(BEFORE), residuos=waste(old)),
        calculate(decay(HEAD, 0.3), residuos=waste(new)),
    )
    start, midway, end = (
        decayed_co2e_t(old, 2020, 0.2),
        decayed_co2e_t(new, 2021, 0.2),
        decayed_co2e_t(new, 2021, 0.3),
    )
    assert parts(before, after) == approx({"activity": midway - start, "factor": end - midway})


def test_another_method_on_the_same_waste_is_all_method():
    history = {2019: 1000, 2020: 3000, 2021: 500}
    before, after = calculate(residuos=waste(history)), calculate(decay(HEAD), residuos=waste(history))
    assert parts(before, after) == approx({"method": decayed_co2e_t(history, 2021, 0.2) - 500 * 0.0519 * 21})
    biogenic = compare(before, after).totals["biogenic_co2"]  # only decay gives it
    assert biogenic.parts["method"] == biogenic.after_t > 0
    assert met(before, after) == ["method"]


@st.composite
def inventories(draw):
    amounts = st.integers(0, 10**6)
    head = draw(st.sampled_from([BEFORE, HEAD])) + draw(st.sampled_from(["", 'pcg = "AR6"\n']))
    reported = st.tuples(
        st.sampled_from(["IV.2", "I.4.4"]), st.sampled_from(["HCFC-22", "N2O", "R-410A"]), amounts
    )
    return calculate(
        decay(head, method=draw(st.sampled_from(["fod", "compromiso", "factor_nacional"]))),
        residuos=waste({year: draw(amounts) for year in (2019, 2020, 2021)}),
        electricidad=[power(x) for x in draw(st.lists(amounts, max_size=2))],
        emisiones=[
            {"ref": r, "gas": g, "cantidad": x, "unidad": "kg"}
            for r, g, x in draw(st.lists(reported, max_size=3))
        ],
    )


@settings(max_examples=25)
@given(inventories(), inventories())
def test_the_parts_sum_to_the_whole(before, after):
    for total, split in compare(before, after).totals.items():
        assert sum(split.parts.values()) == approx(totals(after)[total] - totals(before)[total], abs=1e-6)


def test_the_command_takes_versions_years_and_bundles(small, sealed, tmp_path, monkeypatch):
    folder = shutil.copytree(small, tmp_path / "a@b")
    store(small_canton(folder, fuel=FUEL.replace("900000", "400000")))

    def carbon_t(*sides):
        lines = json.loads(cantonal("compare", *sides, "--json").stdout)["lines"]
        return next(x["parts"]["activity"] for x in lines if x["gas"] == "CO2")

    assert carbon_t(f"{folder}@2021.1", "2021.2") == carbon_t(sealed.path, folder) == approx(-500 * 2.613)
    assert carbon_t(f"{sealed.path}@2020", small_canton(tmp_path / "never run")) == approx(200.05 * 2.613)
    monkeypatch.chdir(folder)
    assert carbon_t("2020", "2021") == approx(-299.95 * 2.613)
    assert "Significant error: met" in cantonal("compare", "2021.1", "2021.2").stdout
    for wrong, told in (("2021.3", "2021 (1–2)"), ("2015", "no run of 2015"), ("nada", "neither a folder")):
        result = cantonal("compare", wrong, "2021")
        assert (result.exit_code, told in result.stderr) == (1, True)


def test_a_switch_of_the_ipccs_edition_is_named_with_its_effect():
    rows = {
        "residuos": [
            {"tratamiento": "quema abierta", "tipo_residuo": "plásticos", "cantidad": 100, "unidad": "t"}
        ],
        "combustibles": [{"combustible": "diésel", "uso": "carretera", "cantidad": 1000, "unidad": "L"}],
    }
    before, after = calculate(**rows), calculate(f'{HEAD}ipcc = "2019"', **rows)
    for one, other, sign in ((before, after, 1), (after, before, -1)):
        comparison = compare(one, other)
        [cause] = comparison.named
        assert (cause.id, cause.refs) == ("ipcc", ("III.3.1",))
        assert cause.change_t == approx(sign * 100 * 0.75 * (0.71 - 0.58) * 44 / 12)
        assert comparison.recalculate and cause.reason.en in comparison.rules[1].message.en
    assert compare(before, before).named == ()
