"""Bundles that release 1.0 sealed: honest ones pass with their corrections, and forged ones fail."""

import json
import shutil
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from helpers.sealing import cantonal, edited, errors, members_of, zipped
from pytest import approx

from cantonal.analysis.change.trend import recalculations
from cantonal.analysis.results.summary import summary
from cantonal.core.corrections import corrections
from cantonal.core.quantities.factors import Factors
from cantonal.core.quantities.terms import constant, derive
from cantonal.core.run import Run
from cantonal.flows.bundles.bundle import write_bundle
from cantonal.flows.bundles.submissions import Submission, read_submission
from cantonal.flows.bundles.verify import verify_bundle, write_record
from cantonal.flows.pipeline import steps
from cantonal.national.rollup.result import national_json, roll_up
from cantonal.national.rollup.selection import select
from cantonal.reports.sheets.ledger_csv import render_ledger_csv
from cantonal.store.archive import open_archive
from cantonal.store.bundle import FACTORS, INVENTORY, read_run
from cantonal.store.serial import factors_from_json, factors_to_json, inventory_to_json
from cantonal.verify.verdict import verification_json

pytestmark = pytest.mark.slow

OLD = Path(__file__).parent / "release_1_0"
EVERY = OLD / "every_correction.zip"
OF_METHODS = corrections().keys() - {"estimates_give_way"}  # that one has a bundle of its own
# One cold room's leaks in t CO2e: 8 units of 125 kg, at the midpoint and at the high end of 10 to 35 %.
COLD_ROOM_T = (1 * 0.225 * 3260, 1 * 0.35 * 3260)


@cache
def sealed_run(path=EVERY):
    with open_archive(path) as archive:
        return read_run(archive)


@cache
def verified(path=EVERY):
    return verify_bundle(path, reports=False)


def resealed(tmp_path, lines, path=EVERY, **members):
    """A careful forgery: the results, the data files and the manifest all agree."""
    run = sealed_run(path)
    inventory = replace(run.inventory, lines=tuple(lines))
    members |= {
        INVENTORY: inventory_to_json(inventory),
        "reports/resumen.json": json.dumps(summary(inventory)).encode(),
        "reports/resultados.csv": render_ledger_csv(replace(run, inventory=inventory)),
    }
    return verify_bundle(zipped(tmp_path / "x.zip", members_of(path) | members, mend=True), reports=False)


def with_mass(method, change, path=EVERY, item=""):
    """The sealed lines, with one of them changed."""
    lines = list(sealed_run(path).inventory.lines)
    at = next(at for at, x in enumerate(lines) if x.method.id == method and item in x.tags["item"])
    lines[at] = replace(lines[at], mass=change(lines[at].mass))
    assert lines[at].mass_t != sealed_run(path).inventory.lines[at].mass_t
    return lines


def rebuilt(term, change):
    """The tree with each leaf changed, and every step worked out again."""
    if term.role != "derived":
        return change(term)
    inputs = {name: rebuilt(each, change) for name, each in term.inputs.items()}
    return replace(term, inputs=inputs, value=derive(term.label, term.unit, term.formula, **inputs).value)


def halving(role):
    return lambda mass: rebuilt(mass, lambda x: replace(x, value=x.value / 2) if x.role == role else x)


def codes(verification):
    return {code for code, _ in errors(verification)}


def test_the_example_verifies_with_its_sealed_and_corrected_figures_at_the_top(tmp_path):
    result = cantonal("verify", OLD / "example.zip", "--json", "--out", tmp_path)
    record = json.loads(result.stdout)
    assert (result.exit_code, record["verified"]) == (0, True)
    assert "refrigerant_losses" in [each["id"] for each in record["corrections"]]
    year = record["corrected"][-1]
    cars = [(x["sealed_co2e_t"], x["corrected_co2e_t"]) for x in year["lines"] if "Vehicle" in x["activity"]]
    assert cars == [approx((7800 * 0.6 * 0.15 * 1.3, 7800 * 0.6 * 0.20 * 1.3))]
    assert year["corrected_totals"] == record["totals"] != year["sealed_totals"]
    page = (tmp_path / "verificacion.html").read_text("utf-8")
    assert page.index("912.6") < page.index("1,216.8") < page.index("Not confirmed: compare it")


def test_each_corrected_line_names_its_own_cause(tmp_path):
    verification = verified()
    [year] = verification_json(verification, "en")["corrected"]
    causes = {(x["activity"], x["gas"]): x["corrections"] for x in year["lines"]}
    assert verification.ok and {x for each in causes.values() for x in each} == OF_METHODS
    assert all(len(each) == 1 for each in causes.values()), causes
    [room] = [x for x in year["lines"] if x["gas"] == "R-404A"]
    assert (room["sealed_co2e_t"], room["corrected_co2e_t"]) == approx(COLD_ROOM_T) and room["reproduced"]
    page = write_record(verification, "x.zip", tmp_path, "en").read_text("utf-8")
    assert "It cannot tell whether" in page and corrections()["settlement_soil"].en in page


def test_a_key_that_a_correction_outdates_is_only_a_warning():
    verification = verified(OLD / "outdated_key.zip")
    [warning] = [x for x in verification.findings if x.code == "verify.outdated_keys"]
    assert verification.ok and "V.3" in warning.message.en


def test_resealing_alone_is_no_forgery(tmp_path):
    assert resealed(tmp_path, sealed_run().inventory.lines).ok


FORGERIES = {
    "figure": (lambda mass: replace(mass, value=mass.value / 2), "verify.arithmetic"),
    "cell": (halving("activity"), "verify.not_genuine"),
    "factor": (halving("factor"), "verify.not_genuine"),
    "formula": (lambda x: derive(x.label, "t", f"({x.formula}) / 2", **x.inputs), "verify.not_genuine"),
    "constant": (
        lambda x: derive(x.label, "t", "a * b", a=x, b=constant(x.label, 0.5)),
        "verify.not_genuine",
    ),
    "twice": (lambda x: derive(x.label, "t", "sum([a, a])", a=x), "verify.not_genuine"),
    "bare number": (lambda x: constant(x.label, x.value / 2, "t"), "verify.not_genuine"),
    "bare zero": (lambda x: constant(x.label, 0, "t"), "verify.not_genuine"),
    "times zero": (
        lambda x: derive(x.label, "t", "a * b", a=x, b=constant(x.label, 0)),
        "verify.not_genuine",
    ),
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_forged_figure_fails_also_inside_a_corrected_equation(tmp_path, forgery):
    change, code = FORGERIES[forgery]
    verification = resealed(tmp_path, with_mass("land_carbon", change, item="cropland|settlement"))
    assert code in codes(verification) and not verification.corrected


@pytest.mark.parametrize("path", [EVERY, OLD / "example.zip"], ids=lambda path: path.stem)
@pytest.mark.parametrize("method", ["gas_equipment", "road_sales"])
def test_a_forged_figure_fails_where_only_a_factor_or_nothing_was_corrected(tmp_path, path, method):
    assert "verify.line" in codes(resealed(tmp_path, with_mass(method, halving("activity"), path), path))


def test_a_line_of_a_corrected_method_is_not_excused_without_the_corrections_signs(tmp_path):
    def without_its_last_part(mass):
        change = mass.inputs["change"]
        return derive(mass.label, "t", mass.formula, change=next(iter(change.inputs.values())))

    assert codes(
        resealed(tmp_path, with_mass("land_carbon", without_its_last_part, item="forest|cropland"))
    ) == {"verify.line"}
    lines = sealed_run().inventory.lines
    for method in ("soil_n2o_direct", "rice", "gas_equipment", "gas_foam"):
        gone = next(x for x in lines if x.method.id == method)
        assert "verify.line" in codes(resealed(tmp_path, [x for x in lines if x is not gone])), method


def test_a_changed_input_or_report_fails(tmp_path):
    members, leaked = members_of(EVERY), repr(sealed_run().inventory.lines[-1].mass_t)
    for name, old, new in (
        ("inputs/datos/tierras.csv", "asentamiento,40", "asentamiento,30"),
        ("reports/resumen.json", leaked, "0.001"),
        ("reports/resultados.csv", leaked, "0.001"),
    ):
        path = zipped(tmp_path / "x.zip", edited(members, name, old, new), mend=True)
        assert name in {file for _, file in errors(verify_bundle(path, reports=False))}


def test_an_old_factor_must_be_the_one_that_the_old_release_had(tmp_path):
    name, old = "equipment.leak:medium_large_commercial", factors_from_json(members_of(EVERY)[FACTORS])
    table = Factors(old.edition, [replace(x, value=0.1) if x.id == name else x for x in old.rows.values()])
    lines = with_mass(
        "gas_equipment", lambda mass: rebuilt(mass, lambda x: replace(x, value=0.1) if x.id == name else x)
    )
    assert codes(resealed(tmp_path, lines, **{FACTORS: factors_to_json(table)})) >= {
        "verify.not_earlier",
        "verify.factor",
    }


@pytest.mark.parametrize("claim", ["corrections", "release"])
def test_a_bundle_that_says_it_has_a_releases_corrections_gets_no_excuse(tmp_path, claim):
    members = members_of(EVERY)
    if claim == "release":
        members = edited(members, "versions.json", '"cantonal": "1.0.0"', '"cantonal": "1.1.0"')
    else:
        members[INVENTORY] = inventory_to_json(replace(sealed_run().inventory, corrections=("slurry_crust",)))
    assert "verify.line" in codes(
        verify_bundle(zipped(tmp_path / "x.zip", members, mend=True), reports=False)
    )


def test_a_new_bundle_cannot_pass_for_an_old_one(members, tmp_path):
    forged = members | {"versions.json": members_of(EVERY)["versions.json"]}
    assert verify_bundle(zipped(tmp_path / "x.zip", forged, mend=True), reports=False).ok
    forged[INVENTORY] = json.dumps(json.loads(members[INVENTORY]) | {"corrections": []}).encode()
    verification = verify_bundle(zipped(tmp_path / "x.zip", forged, mend=True), reports=False)
    assert errors(verification) == {("verify.not_earlier", FACTORS)}


def test_a_run_that_release_1_0_stored_verifies_when_this_release_seals_it(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "released/1.0/canton", tmp_path / "canton")
    verification = verify_bundle(write_bundle(folder, tmp_path / "x.zip").path)
    assert (errors(verification), verification.remade) == (set(), {})


@pytest.fixture
def folder(tmp_path):
    with open_archive(EVERY) as archive:
        archive.unpack("inputs/", tmp_path)
    return tmp_path


def test_compare_names_the_corrections_and_blames_no_data(folder):
    result = json.loads(cantonal("compare", EVERY, folder, "--json").stdout)
    effects = {cause["id"]: cause["change_t"] for cause in result["causes"]}
    assert effects.keys() == OF_METHODS
    retired_t = 0.4 * 0.4 * (1 - 0.6) * 1725  # the charge left, of which 40 % was taken as recovered
    assert effects["refrigerant_losses"] == approx(COLD_ROOM_T[1] - COLD_ROOM_T[0] + retired_t)
    net = result["totals"]["ppcn_net"]
    assert sum(effects.values()) == approx(net["change_t"])
    assert (net["parts"]["activity"], net["parts"]["boundary"]) == (0, 0)
    assert (
        f"Correction of Cantonal 1.1: {corrections()['foam_losses'].en}"
        in cantonal("compare", EVERY, folder).stdout
    )
    assert "B was calculated without" in cantonal("compare", folder, EVERY).stdout


def test_the_report_gives_the_corrections_as_the_reason_for_a_recalculation(folder):
    def recalculation():
        old = sealed_run()
        [found] = recalculations(Run(steps.check(folder), 2, old.created, previous=(old.inventory,)))
        assert any(corrections()["rice_preseason"].en in text.en for text in found.detected)
        return found

    assert "Cantonal corrected" in recalculation().reason.en
    fuel = folder / "datos/combustibles.csv"
    fuel.write_text(fuel.read_text("utf-8").replace("1000000", "900000"), "utf-8")
    assert recalculation().reasons == ()  # the user must still explain her own change


def test_the_national_sum_takes_the_corrected_figures_and_says_why():
    digest = read_submission(Submission(EVERY, "nicoya.zip"), None, to_store=False).outcome
    result = national_json(roll_up(select([digest]), 2021), "en")
    [canton], told = result["cantons"], [x["message"] for x in result["findings"]]
    assert canton["refs"]["IV.2"]["co2e_t"] == approx(COLD_ROOM_T[1] + 0.4 * 0.4 * 1725 + (3 + 1) * 140)
    assert set(canton["corrections"]) == OF_METHODS
    assert any("Nicoya" in x and corrections()["refrigerant_losses"].en in x for x in told)


def test_estimates_that_were_added_to_own_data_are_corrected_and_cannot_be_forged(tmp_path):
    path = OLD / "estimates.zip"
    assert not errors(verified(path))
    assert [x["id"] for x in verification_json(verified(path), "en")["corrections"]] == ["estimates_give_way"]
    lines = sealed_run(path).inventory.lines
    petrol = next(x for x in lines if x.gas == "CO2" and x.tags.get("fuel") == "gasoline" and x.priority == 2)
    halved = derive(petrol.mass.label, "t", "given * 0.5", given=petrol.mass)
    assert errors(resealed(tmp_path, [replace(x, mass=halved) if x is petrol else x for x in lines], path))
