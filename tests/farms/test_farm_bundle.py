"""A farm's run is sealed and verified as a canton's is."""

import json

import pytest
from helpers.sealing import cantonal, edited, errors, members_of, small_farm, store, zipped

from cantonal.flows.bundles.submissions import Submission, read_submission
from cantonal.flows.bundles.verify import verify_bundle
from cantonal.flows.folders.examples import copy_example
from cantonal.flows.pipeline import steps

pytestmark = pytest.mark.slow


def seal(folder):
    store(folder, opener=steps.open_farm)
    result = cantonal("bundle", folder, "--out", folder.with_suffix(".zip"))
    assert result.exit_code == 0, result.output
    return folder.with_suffix(".zip"), result.stdout.split()[-1]


@pytest.fixture(scope="module")
def farm_bundle(tmp_path_factory):
    return seal(small_farm(tmp_path_factory.mktemp("farm") / "finca"))[0]


@pytest.mark.parametrize("example", ["empresa-mixta", "finca-pinera"])
def test_an_example_verifies_with_its_own_totals_and_a_sample(tmp_path, example):
    path, fingerprint = seal(copy_example(example, tmp_path / "finca"))
    record = json.loads(cantonal("verify", path, "--fingerprint", fingerprint, "--json").stdout)
    assert record["verified"] and not [x for x in record["findings"] if x["severity"] != "info"]
    assert record["totals"] == json.loads(members_of(path)["reports/resumen.json"])["totals"]
    assert record["sample"] and record["points"] == []
    page = (tmp_path / "finca-verificacion/verificacion.html").read_text(encoding="utf-8")
    assert "Scope 1" in page and "PPCN" not in page


def test_its_figures_are_calculated_again_and_traced(farm_bundle):
    lines = verify_bundle(farm_bundle, reports=False).run.inventory.lines
    assert sum(x.mass_t for x in lines if x.gas == "CO2") == pytest.approx(10_000 * 2.613 / 1000)
    assert "La Ceiba, 2021, version 1" in cantonal("verify", farm_bundle).stdout
    assert cantonal("trace", farm_bundle, "gross").exit_code == 0


@pytest.mark.parametrize(
    ("name", "old", "new", "fault"),
    [
        ("inputs/datos/combustibles.csv", "10000", "90000", ("verify.line", "results/inventory.json")),
        ("reports/resumen.json", '"gross": 2', '"gross": 1', ("verify.details", "reports/resumen.json")),
        ("reports/informe.html", "La Ceiba", "El Ceibo", ("verify.report", "reports/informe.html")),
    ],
)
def test_a_change_under_a_mended_seal_is_found(farm_bundle, tmp_path, name, old, new, fault):
    forged = zipped(tmp_path / "x.zip", edited(members_of(farm_bundle), name, old, new), mend=True)
    assert fault in errors(verify_bundle(forged))


def test_it_is_never_added_up_as_its_canton(farm_bundle):
    assert read_submission(Submission(farm_bundle, "x"), 2021, False).outcome.reason.code == "bundle.farm"
