"""Bundles, and what `verify` catches in them."""

import hashlib
import io
import json
import os
import shutil
import subprocess
import sys
import zipfile
from dataclasses import replace

import pytest
from helpers.inventories import HEAD, write_folder
from helpers.sealing import FUEL, cantonal, edited, errors, members_of, small_canton, store, zipped

from cantonal.core.quantities.factors import Factors
from cantonal.flows.bundles import verify_reports
from cantonal.flows.bundles.bundle import write_bundle
from cantonal.flows.bundles.verify import verify_bundle
from cantonal.flows.pipeline import steps
from cantonal.store.software import software

pytestmark = pytest.mark.slow

FUEL_FILE, FACTORS, RESULTS = (
    "inputs/datos/combustibles.csv",
    "factors/factors.json",
    "results/inventory.json",
)
DIESEL_CO2_T = "2613.13065"  # 1,000,050 L at 2.613 kg/L


def checked(tmp_path, members, mend=True, **options):
    return verify_bundle(zipped(tmp_path / "x.zip", members, mend), **options)


def by_another(members, software="cantonal-code"):
    stated = json.loads(members["versions.json"])
    for step in ("run", "bundle"):
        stated[step][software] = "0"
    return members | {"versions.json": json.dumps(stated).encode()}


@pytest.fixture
def rendered_once(members, monkeypatch):
    """Rendering is slow, and the tests that use this do not change the run."""
    reports = {name.removeprefix("reports/"): x for name, x in members.items() if name.startswith("reports/")}
    monkeypatch.setattr(verify_reports, "render_run", lambda *_: reports)


def test_the_same_run_gives_the_same_bytes_whatever_became_of_the_folder(small, sealed, members, tmp_path):
    copy = shutil.copytree(small, tmp_path / "copia")
    (copy / "datos/combustibles.csv").unlink()
    result = cantonal("bundle", copy, "--out", tmp_path / "again.zip")
    assert (tmp_path / "again.zip").read_bytes() == sealed.path.read_bytes()
    assert result.stdout.split()[-1] == hashlib.sha256(members["manifest.json"]).hexdigest()
    assert "combustibles.csv: changed after the run" in result.stderr
    assert members[FUEL_FILE] == (small / "datos/combustibles.csv").read_bytes()


def test_a_bundle_verifies_in_another_process_with_the_folder_gone(sealed, tmp_path):
    shutil.copy(sealed.path, tmp_path / "entrega.zip")
    elsewhere = os.environ | {"PYTHONHASHSEED": "77", "TZ": "Asia/Tokyo", "LC_ALL": "C"}
    command = [sys.executable, "-m", "cantonal", "verify", "entrega.zip", "--json"]
    command += ["--fingerprint", sealed.fingerprint.upper()]
    done = subprocess.run(command, cwd=tmp_path, env=elsewhere, capture_output=True, check=False)
    result = json.loads(done.stdout)
    assert (done.returncode, result["findings"], result["fingerprint_checked"]) == (0, [], True)
    assert len(result["points"]) == 11
    assert [(x["row"], x["amount"]) for x in result["sample"]] == [
        (2, "900000"),
        (3, "100000"),
        (5, "50"),
        (2, "2000"),
    ]
    assert sealed.fingerprint in (tmp_path / "entrega-verificacion/verificacion.html").read_text("utf-8")


def test_a_draft_is_not_sealed(tmp_path):
    store(write_folder(tmp_path, HEAD, combustibles=FUEL))
    result = cantonal("bundle", tmp_path, "--out", tmp_path / "x.zip")
    assert (result.exit_code, (tmp_path / "x.zip").exists()) == (1, False)
    assert "III.1.1" in result.stderr


@pytest.mark.parametrize("target", ["datos/x.zip", "inventario.toml", ".cantonal/cantonal.sqlite", "datos"])
def test_a_bundle_never_replaces_the_users_files(small, target):
    assert "will not be written" in cantonal("bundle", small, "--out", small / target).stderr


@pytest.mark.parametrize("mend", [False, True])
@pytest.mark.parametrize(
    ("name", "old", "new", "caught"),
    [
        (FUEL_FILE, "900000", "800000", {("verify.line", RESULTS)}),
        (FUEL_FILE, "800000", "700000", {("verify.line", "results/earlier/2020.json")}),
        (FACTORS, '"value": 2.613', '"value": 2.513', {("verify.factor", FACTORS), ("verify.line", RESULTS)}),
        (RESULTS, DIESEL_CO2_T, "2513.13065", {("verify.line", RESULTS)}),
    ],
)
def test_a_changed_cell_factor_or_result_is_caught(members, tmp_path, mend, name, old, new, caught):
    found = errors(checked(tmp_path, edited(members, name, old, new), mend))
    assert found >= caught
    assert (("bundle.altered", name) in found) != mend


def test_the_command_exits_1_and_names_what_differs(members, tmp_path):
    path = zipped(tmp_path / "x.zip", edited(members, FUEL_FILE, "900000", "800000"), mend=True)
    result = cantonal("verify", path)
    assert result.exit_code == 1
    assert f"the bundle says {DIESEL_CO2_T} t and the recalculation gives 2351.83065 t" in result.stderr
    assert "Cantonal" not in result.stderr
    assert "2351.83065" in (tmp_path / "x-verificacion/verificacion.html").read_text("utf-8")


def test_a_difference_has_a_decimal_comma_in_spanish_and_names_other_software(members, tmp_path):
    changed = by_another(edited(members, RESULTS, DIESEL_CO2_T, "2513.125"))
    told = {found.code: found.message.es for found in checked(tmp_path, changed, reports=False).findings}
    assert "dice 2513,125 t y el recálculo da 2613,13065 t" in told["verify.line"]
    assert f"Cantonal {software()['cantonal']}" in told["verify.other_release"]


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("reports/resumen.json", DIESEL_CO2_T, "2513.13065"),
        ("reports/resultados.csv", DIESEL_CO2_T, "2513.13065"),
        ("reports/informe.html", "Turrialba", "Jiménez"),
        ("reports/informe.pdf", "%PDF", "%PDF "),
        ("provenance.json", DIESEL_CO2_T, "2513.13065"),
        ("results/validation.json", "true", "false"),
        (RESULTS, '"value": 2.613', '"value": 2.513'),
        (RESULTS, '"value": 21', '"value": 11'),
        (RESULTS, "No hay.", "Sí hay."),
        (FUEL_FILE, "A-1", "B-1"),
        ("manifest.json", '"year": 2021', '"year": 2022'),
    ],
)
def test_anything_else_that_was_changed_and_mended_is_caught(
    members, tmp_path, rendered_once, name, old, new
):
    assert name in {file for _, file in errors(checked(tmp_path, edited(members, name, old, new)))}


def test_a_figure_changed_in_the_workbook_is_caught(members, tmp_path, rendered_once):
    parts = members_of(io.BytesIO(members["reports/inventario.xlsx"]))
    repacked = members | {"reports/inventario.xlsx": zipped(io.BytesIO(), parts).getvalue()}
    assert checked(tmp_path, repacked).ok
    parts = {name: x.replace(b"2613.13", b"2513.13") for name, x in parts.items()}
    changed = members | {"reports/inventario.xlsx": zipped(io.BytesIO(), parts).getvalue()}
    for bundle in (changed, by_another(changed, "xlsxwriter")):
        assert errors(checked(tmp_path, bundle)) == {("verify.report", "reports/inventario.xlsx")}


def test_added_and_removed_members_are_caught(members, tmp_path, rendered_once):
    added = members | {"notas.txt": b"Aprobado"}
    assert errors(checked(tmp_path, added, mend=False)) == {("bundle.unlisted", "notas.txt")}
    assert errors(checked(tmp_path, added)) == {("verify.stray", "notas.txt")}
    for gone in ("reports/informe.pdf", "inputs/datos/electricidad.csv", FACTORS):
        fewer = {name: content for name, content in members.items() if name != gone}
        assert ("bundle.missing", gone) in errors(checked(tmp_path, fewer))


def test_a_run_made_with_a_doctored_edition_is_caught_though_it_is_consistent(tmp_path, monkeypatch):
    folder = small_canton(tmp_path / "canton")
    project = steps.open_project(folder)
    rows = [replace(x, value=2.0) if x.id == "fuel.co2:diesel" else x for x in project.factors.rows.values()]
    with monkeypatch.context() as patch:
        patch.setattr(steps, "open_project", lambda _: replace(project, factors=Factors("IMN-2022", rows)))
        store(folder)
    monkeypatch.setattr("cantonal.flows.bundles.bundle.render_run", lambda *_: {})
    members = members_of(write_bundle(folder, tmp_path / "y.zip").path)
    for bundle in (members, by_another(members)):
        verification = checked(tmp_path, bundle)
        assert errors(verification) == {("verify.factor", FACTORS), ("verify.factor_effect", FACTORS)}
        assert any(
            "is 2 kg CO2/L (IMN-2022)" in x.message.en and "2.613" in x.message.en
            for x in verification.findings
        )


def test_a_cantons_own_factor_is_listed_and_held_to_its_table(tmp_path, monkeypatch):
    folder = small_canton(tmp_path / "canton", 'factores = "propios.csv"')
    (folder / "propios.csv").write_text(
        "parameter,key,value,unit,citation\nfuel.co2,diesel,2.7,kg CO2/L,Ensayo 7\n"
    )
    store(folder)
    monkeypatch.setattr("cantonal.flows.bundles.bundle.render_run", lambda *_: {})
    members = members_of(write_bundle(folder, tmp_path / "y.zip").path)
    verification = checked(tmp_path, edited(members, FACTORS, '"value": 2.7,', '"value": 2.6,'))
    told = " ".join(found.message.en for found in verification.findings)
    assert "is 2.6 kg CO2/L" in told and "its source gives 2.7 kg CO2/L" in told
    assert "Citation: Ensayo 7 (in place of 2.613, from IMN-2022)" in told


def test_only_the_fingerprint_tells_a_bundle_from_another_sound_one(sealed, members, tmp_path):
    assert verify_bundle(sealed.path, sealed.fingerprint, reports=False).ok
    resealed = edited(members, "manifest.json", '"version": 1', '"version":  1')
    assert checked(tmp_path, resealed, reports=False).ok
    assert errors(checked(tmp_path, resealed, fingerprint=sealed.fingerprint, reports=False)) == {
        ("verify.fingerprint", None)
    }


def test_another_releases_reports_are_unconfirmed_but_its_figures_are_checked(
    members, tmp_path, rendered_once
):
    older = by_another(edited(members, "reports/informe.html", "Turrialba", "TURRIALBA"))
    older = edited(older, RESULTS, '"item": "', '"item": "renamed|')
    unused = json.loads(members[FACTORS])
    unused["rows"] = [
        row | {"value": 9} if row["key"] == "gasoline" else row | {"table": "Otra cita"}
        for row in unused["rows"]
        if row["key"] != "diesel"  # as if only this release needed it
    ]
    verification = checked(tmp_path, older | {FACTORS: json.dumps(unused).encode()})
    warnings = {found.code for found in verification.findings if found.severity == "warning"}
    assert (verification.ok, warnings) == (
        True,
        {"verify.report_unconfirmed", "verify.factors_revised", "verify.details_unconfirmed"},
    )
    assert verification.remade == {"informe.html": members["reports/informe.html"]}
    assert not checked(tmp_path, edited(older, "reports/resumen.json", DIESEL_CO2_T, "2513.1")).ok


def test_an_edition_that_this_release_lacks_is_taken_from_the_bundle(members, tmp_path):
    settings = "inputs/inventario.toml"
    newer = members | {settings: b'factores = "IMN-2099"\n' + members[settings]}
    old, new = (hashlib.sha256(x[settings]).hexdigest() for x in (members, newer))
    for name in (RESULTS, "results/earlier/2020.json", FACTORS):
        newer[name] = newer[name].replace(old.encode(), new.encode()).replace(b"IMN-2022", b"IMN-2099")
    verification = checked(tmp_path, by_another(newer), reports=False)
    assert (errors(verification), verification.run.inventory.edition) == (set(), "IMN-2099")
    assert "verify.unknown_edition" in {found.code for found in verification.findings}
    assert not checked(tmp_path, newer, reports=False).ok


def test_the_lineage_is_prov_json_from_the_file_to_the_figure(members):
    graph = json.loads(members["provenance.json"])
    entities = graph["entity"]
    sources = {}
    for relation in graph["wasDerivedFrom"].values():
        sources.setdefault(relation["prov:generatedEntity"], []).append(relation["prov:usedEntity"])
    reached = [name for name, entity in entities.items() if entity["prov:label"] == "II.1.1"]
    for name in reached:
        reached += sources.get(name, [])
    hashes = {entities[name].get("cantonal:sha256") for name in reached} - {None}
    assert hashes == {hashlib.sha256(members[FUEL_FILE]).hexdigest()}
    assert 2.613 in [entities[name].get("cantonal:value") for name in reached]


def test_the_bundle_says_which_software_made_it(sealed):
    with zipfile.ZipFile(sealed.path) as file:
        assert json.loads(file.read("versions.json"))["run"] == software()
        assert {info.date_time for info in file.infolist()} == {(1980, 1, 1, 0, 0, 0)}
