import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from helpers.inventories import codes, write_folder
from helpers.sealing import small_canton, store
from helpers.submissions import emitter, head
from prefect.client.orchestration import get_client
from prefect.flows import load_flow_from_entrypoint
from sqlalchemy import make_url

from cantonal.analysis.results.totals import totals
from cantonal.core.findings import DataError
from cantonal.flows.bundles.bundle import write_bundle
from cantonal.flows.bundles.submissions import find_submissions, read_submission
from cantonal.flows.national import run_national
from cantonal.flows.pipeline import steps
from cantonal.flows.runtime.session import prefect_session
from cantonal.store.runs import list_runs, load_inventory, store_url

pytestmark = pytest.mark.slow

PASSWORD = "made-up-s3cret"


@pytest.fixture(scope="module")
def inbox(tmp_path_factory):
    """Two folders and Turrialba's bundle, with what they add up to."""
    root = tmp_path_factory.mktemp("office")
    folder = small_canton(root / "turrialba")
    store(folder)
    emitter(root / "entregas" / "jimenez", "Jiménez", 100)
    emitter(root / "entregas" / "paraiso", "Paraíso", 20)
    write_bundle(folder, root / "entregas" / "turrialba.zip")
    return root / "entregas", 120 + totals(steps.check(folder))["ppcn_gross"]


def written(out):
    return json.loads((out / "nacional.json").read_text(encoding="utf-8"))


def test_the_command_leaves_bad_submissions_out_and_says_so(inbox, tmp_path):
    faulty = "ref,gas,cantidad,unidad\nI.1.1,CO2,x777,t\n"
    broken = write_folder(tmp_path / "bad", head("Oreamuno"), emisiones_x888=faulty)
    secret = "ref,gas,cantidad,unidad,confidencial\nIV.1,CO2,7000,t,sí\n"
    write_folder(tmp_path / "more" / "plant", head("Cartago"), emisiones=secret)
    emitter(tmp_path / "more" / "nested" / "deeper", "Mora", 1)
    out = tmp_path / "more" / "out"
    out.mkdir()
    (tmp_path / "cut.zip").write_bytes((inbox[0] / "turrialba.zip").read_bytes()[:5000])
    earlier = emitter(tmp_path / "earlier", "Alvarado", 5, year=2019)
    given = [inbox[0], broken, tmp_path / "cut.zip", tmp_path / "absent", earlier, tmp_path / "more"]
    command = [sys.executable, "-m", "cantonal", "national", *given, "--out", out]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    data = written(out)
    assert (data["year"], data["induced_t"]) == (2021, pytest.approx(inbox[1] + 7000))
    assert data["public"]["induced_t"] == pytest.approx(inbox[1])
    assert "No publique nacional.json" in done.stdout
    assert {Path(each["submission"]).name: each["code"] for each in data["left_out"]} == {
        "absent": "national.not_found",
        "bad": "national.faulty",
        "cut.zip": "national.faulty",
        "earlier": "national.other_year",
        "nested": "national.stray",
    }
    # A faulty cell or its file's name may be confidential: the office sees it, and the report does not.
    for private in ("x777", "x888"):
        assert private in done.stderr
        assert private not in (out / "nacional.html").read_text(encoding="utf-8")


def test_postgresql_and_dask_give_what_the_defaults_give(inbox, tmp_path, postgres_url):
    from distributed import LocalCluster

    url = make_url(postgres_url).set(password=PASSWORD).render_as_string(hide_password=False)
    run_national([inbox[0]], tmp_path / "default")
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        run_national([inbox[0]], tmp_path / "office", db=url, dask=cluster.scheduler_address)
        ran = cluster.scheduler.n_tasks
    assert ran == 3
    for name in ("nacional.json", "nacional.html", "nacional.xlsx"):
        assert (tmp_path / "office" / name).read_bytes() == (tmp_path / "default" / name).read_bytes()
    run_national([inbox[0]], tmp_path / "again", db=url)
    stored = list_runs(store_url(tmp_path, url))
    assert [(each.subject.place, each.version) for each in stored] == [("304", 1), ("302", 1), ("305", 1)]
    gross = sum(totals(load_inventory(store_url(tmp_path, url), each))["ppcn_gross"] for each in stored)
    assert gross == pytest.approx(inbox[1])
    with prefect_session(), get_client(sync_client=True) as client:
        kept = client.read_flow_runs()
    assert kept
    assert all(PASSWORD not in each.model_dump_json() for each in kept)


def test_of_two_folders_the_one_changed_last_stays_and_years_are_chosen(tmp_path):
    old, new = emitter(tmp_path / "b", "Mora", 1), emitter(tmp_path / "a", "Mora", 2)
    for path in old.rglob("*"):
        os.utime(path, (1e9, 1e9))
    rows = "anio,ref,gas,cantidad,unidad\n2021,I.1.1,CO2,30,t\n2022,I.1.1,CO2,400,t\n"
    later = write_folder(tmp_path / "c", head("Acosta", year=2022), emisiones=rows)
    result = run_national([new, old, later], tmp_path / "out").national
    assert written(tmp_path / "out")["induced_t"] == 32
    assert result.ok
    assert "national.superseded" in codes(result)
    with pytest.raises(DataError) as raised:
        run_national([new], tmp_path / "none", year=2010)
    assert codes(raised.value) == ["national.other_year", "national.nothing"]
    assert not (tmp_path / "none").exists()


def test_the_deployments_name_real_flows_and_parameters():
    project = yaml.safe_load((Path(__file__).parents[2] / "prefect.yaml").read_text(encoding="utf-8"))
    for deployment in project["deployments"]:
        accepted = load_flow_from_entrypoint(deployment["entrypoint"]).parameters.properties
        assert deployment.get("parameters", {}).keys() <= accepted.keys() - {"db"}
    assert project["deployments"][0]["schedules"]


def test_a_folder_with_no_submission_in_it_is_itself_a_faulty_one(tmp_path):
    (tmp_path / "notas.txt").write_text("Pendiente", encoding="utf-8")
    (found,) = find_submissions([tmp_path], tmp_path / "out")
    assert read_submission(found, 2021, False).outcome.reason.severity == "error"
