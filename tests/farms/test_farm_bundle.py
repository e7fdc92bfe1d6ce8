"""A farm's run is sealed and verified as a canton's is."""

import json

import pytest
from helpers.sealing import cantonal, edited, errors, members_of, zipped

from cantonal.flows.bundles.submissions import Submission, read_submission
from cantonal.flows.bundles.verify import verify_bundle
from cantonal.flows.folders.examples import copy_example
from cantonal.flows.pipeline import steps
from cantonal.store.runs import save_run, store_url

pytestmark = pytest.mark.slow


def seal(folder):
    project = steps.open_farm(folder)
    ingested, year = steps.ingest(project), project.settings.anio
    activity = steps.validate(project, ingested, year)
    years = steps.calculate(project, activity, year), steps.earlier_years(project, ingested, activity, year)
    save_run(store_url(folder), folder, *years, project.factors, project.attachments)
    result = cantonal("bundle", folder, "--out", folder.with_suffix(".zip"))
    assert result.exit_code == 0, result.output
    return folder.with_suffix(".zip"), result.stdout.split()[-1]


@pytest.fixture(scope="module")
def small_farm(tmp_path_factory):
    folder = tmp_path_factory.mktemp("farm") / "finca"
    (folder / "datos").mkdir(parents=True)
    (folder / "finca.toml").write_text('nombre = "La Ceiba"\ncanton = "Upala"\nanio = 2021\n', "utf-8")
    fuel = "combustible,uso,cantidad,unidad\ndiésel,agricultura,10000,L\n"
    (folder / "datos/combustibles.csv").write_text(fuel, "utf-8")
    return seal(folder)[0]


@pytest.mark.parametrize("example", ["empresa-mixta", "finca-pinera"])
def test_an_example_verifies_with_its_own_totals_and_a_sample(tmp_path, example):
    path, fingerprint = seal(copy_example(example, tmp_path / "finca"))
    record = json.loads(cantonal("verify", path, "--fingerprint", fingerprint, "--json").stdout)
    assert record["verified"] and not [x for x in record["findings"] if x["severity"] != "info"]
    assert record["totals"] == json.loads(members_of(path)["reports/resumen.json"])["totals"]
    assert record["sample"] and record["points"] == []
    page = (tmp_path / "finca-verificacion/verificacion.html").read_text(encoding="utf-8")
    assert "Scope 1" in page and "PPCN" not in page


def test_its_figures_are_calculated_again_and_traced(small_farm):
    lines = verify_bundle(small_farm, reports=False).run.inventory.lines
    assert sum(x.mass_t for x in lines if x.gas == "CO2") == pytest.approx(10_000 * 2.613 / 1000)
    assert "La Ceiba, 2021, version 1" in cantonal("verify", small_farm).stdout
    assert cantonal("trace", small_farm, "gross").exit_code == 0


@pytest.mark.parametrize(
    ("name", "old", "new", "fault"),
    [
        ("inputs/datos/combustibles.csv", "10000", "90000", ("verify.line", "results/inventory.json")),
        ("reports/resumen.json", '"gross": 2', '"gross": 1', ("verify.details", "reports/resumen.json")),
        ("reports/informe.html", "La Ceiba", "El Ceibo", ("verify.report", "reports/informe.html")),
    ],
)
def test_a_change_under_a_mended_seal_is_found(small_farm, tmp_path, name, old, new, fault):
    forged = zipped(tmp_path / "x.zip", edited(members_of(small_farm), name, old, new), mend=True)
    assert fault in errors(verify_bundle(forged))


def test_it_is_never_added_up_as_its_canton(small_farm):
    assert read_submission(Submission(small_farm, "x"), 2021, False).outcome.reason.code == "bundle.farm"
