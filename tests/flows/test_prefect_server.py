"""What a Prefect server is told of good and bad runs, and what it must never be told."""

import logging
import multiprocessing
import os
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest
from helpers.inventories import HEAD, write_folder
from helpers.submissions import emitter, head

from cantonal import api
from cantonal.core.findings import DataError, condensed, finding
from cantonal.flows.farm import run_farm
from cantonal.flows.national import run_national
from cantonal.flows.pipeline import steps, tasks
from cantonal.flows.runtime import session
from cantonal.flows.runtime.disclosure import by_kind
from cantonal.flows.runtime.server import temporary_server
from cantonal.store.runs import list_runs, store_url

pytestmark = pytest.mark.slow

# A file's name, a header, cells of a confidential row, and a bad cell of an open one.
SECRETS = ("zarzamora", "Quetzalito", "Ñandutí", "7654321.25", "mucholote", "dieselazo")
HEADER = "combustible,uso,cantidad,unidad,confidencial,referencia,Quetzalito\n"
GOOD = f"{HEADER}Diésel,industria,7654321.25,L,sí,Ñandutí S.A.,\nGasolina,carretera,9000000,L,no,,\n"
BAD = f"{GOOD}Diésel,industria,mucholote,L,sí,Ñandutí S.A.,\ndieselazo,carretera,5,L,no,,\n"
POWER = "sector,cantidad,unidad\nresidencial,40000,MWh\n"
DIESEL_CO2_T = 7654321.25 * 2.613 / 1000


class Server:
    """A real one, taken as the user's own, so that it gets the logs too."""

    def __init__(self):
        self.running = temporary_server()
        self.url = self.running.api_url.replace("//", f"//{self.running.credentials}@")
        self.client = httpx.Client(base_url=self.url, timeout=300, trust_env=False)
        self.client.get("/health")

    def read(self, kind, **filters):
        return self.client.post(f"/{kind}/filter", json=filters).raise_for_status().json()

    def run_named(self, name, task_count):
        """The latest, its tasks by name, its log and its findings. Tasks are recorded a moment late."""
        run = self.read("flow_runs", flow_runs={"name": {"any_": [name]}}, sort="START_TIME_DESC")[0]
        own = {"flow_runs": {"id": {"any_": [run["id"]]}}}
        for _ in range(150):
            found = self.read("task_runs", **own)
            if sum(x["state_type"] in ("COMPLETED", "FAILED") for x in found) >= task_count:
                break
            time.sleep(0.2)
        assert len(found) == task_count
        logs = self.read("logs", logs={"flow_run_id": {"any_": [run["id"]]}})
        tables = [x for x in self.read("artifacts", **own) if (x["key"] or "").endswith("-findings")]
        rows = [row for table in tables for row in httpx.Response(200, text=table["data"]).json()]
        counts = {(row["severity"], row["kind"]): row["count"] for row in rows}
        return run, {task["name"]: task for task in found}, logs, counts

    def assert_no_secret(self, *homes):
        """In any table of its database, or in any file that Prefect wrote beside it or for the worker."""
        with closing(sqlite3.connect(self.running.home / "prefect.db")) as database:
            held = "\n".join(database.iterdump())
        files = (x for home in (self.running.home, *homes) for x in home.rglob("*") if x.is_file())
        held += "".join(x.read_text("utf-8", "replace") for x in files if not x.name.startswith("prefect.db"))
        assert "Finished in state" in held and "prefect.task-run." in held
        # "andut" is found however the accents are escaped, and the last two are its tonnes.
        wanted = (*SECRETS, "andut", f"{DIESEL_CO2_T:.2f}", "20\u00a0000,7")
        assert [secret for secret in wanted if secret.lower() in held.lower()] == []


@pytest.fixture(scope="module")
def server():
    running = Server()
    with closing(running.client):
        yield running


@pytest.fixture
def chosen(server, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", server.url)
    return server


def states(found):
    return {name: task["state_type"] for name, task in found.items()}


def edges(found):
    names = {task["id"]: name for name, task in found.items()}
    inputs = {
        name: [x for given in task["task_inputs"].values() for x in given] for name, task in found.items()
    }
    return {name: {names[x["id"]] for x in given} for name, given in inputs.items() if given}


def canton(folder, name, fuel, **more):
    return write_folder(folder, head(name), combustibles_zarzamora=fuel, electricidad=POWER, **more)


def test_a_worker_runs_a_good_and_a_bad_folder_and_the_server_learns_no_secret(server, tmp_path):
    canton(tmp_path / "good", "Dota", GOOD)
    # This source's rows are sound, but its calculation fails: the fault of another step.
    canton(tmp_path / "bad", "Mora", BAD, emisiones="ref,gas,cantidad,unidad\nI.1.1,CO2,-5,t\n")
    shutil.copy(Path(__file__).parents[2] / "prefect.yaml", tmp_path)
    environment = os.environ | {
        "PREFECT_API_URL": server.running.api_url,
        "PREFECT_API_AUTH_STRING": server.running.credentials,
        "PREFECT_HOME": str(tmp_path / "home"),
        "PREFECT_RESULTS_PERSIST_BY_DEFAULT": "true",
        "CANTONAL_OFFICE": str(tmp_path),
    }

    def prefect(*words):
        command = [sys.executable, "-m", "prefect", "--no-prompt", *words]
        done = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, timeout=600)
        assert done.returncode == 0, done.stdout + done.stderr

    server.client.post("/work_pools/", json={"name": "cantonal", "type": "process"}).raise_for_status()
    prefect("deploy", "--name", "canton")
    deployment = server.client.get("/deployments/name/cantonal-annual/canton").json()
    for folder in ("good", "bad"):
        asked = {"parameters": {"folder": folder, "lang": "en"}}
        server.client.post(f"/deployments/{deployment['id']}/create_flow_run", json=asked).raise_for_status()
    prefect("worker", "start", "--pool", "cantonal", "--run-once")

    run, found, logs, counts = server.run_named("Dota 2021", 6)
    validations = {"validate-combustibles", "validate-electricidad"}
    assert run["state_type"] == "COMPLETED" and (tmp_path / "good/informes/2021/informe.pdf").exists()
    assert edges(found) == {name: {"ingest"} for name in validations} | {
        "calculate": {"ingest", *validations},
        "store": {"calculate"},
        "render": {"store"},
    }
    assert len({task["task_key"] for task in found.values()}) == 5
    assert counts["warning", "keys.incomplete"] == 1
    assert any(x["level"] == 30 and "keys.incomplete" in x["message"] for x in logs)

    run, found, logs, counts = server.run_named("Mora 2021", 5)
    assert run["state_type"] == "FAILED" and "rows.unknown_name (1)" in run["state"]["message"]
    assert states(found) == {
        **dict.fromkeys(("ingest", "validate-electricidad", "validate-emisiones"), "COMPLETED"),
        **dict.fromkeys(("validate-combustibles", "calculate"), "FAILED"),
    }
    assert "validate-combustibles" in edges(found)["calculate"]
    assert "rows." not in found["calculate"]["state"]["message"]
    assert sum(count for (severity, _), count in counts.items() if severity == "error") == 3
    server.assert_no_secret(tmp_path / "home")


def test_a_fault_of_reading_fails_ingest_and_the_caller_still_gets_every_cell(chosen, tmp_path):
    folder = canton(tmp_path, "Acosta", BAD, ganado_zarzamora="Quetzalito,Ñandutí\n1,2\n")
    with pytest.raises(api.DataError) as raised:
        api.run(folder)
    assert raised.value.findings == api.check(folder)["findings"] and "mucholote" in str(raised.value)
    assert states(chosen.run_named("Acosta 2021", 4)[1]) == {
        **dict.fromkeys(("ingest", "validate-combustibles"), "FAILED"),
        **dict.fromkeys(("validate-electricidad", "calculate"), "COMPLETED"),
    }
    with pytest.raises(api.DataError, match="Quetzalito"):
        api.run(write_folder(folder, HEAD + "Quetzalito = 1\n"))
    assert states(chosen.run_named("Configuración ilegible", 1)[1]) == {"ingest": "FAILED"}
    chosen.assert_no_secret()


def test_an_unforeseen_fault_reaches_the_caller_whole_and_the_server_by_its_kind(
    chosen, tmp_path, monkeypatch
):
    monkeypatch.setattr(steps, "calculate", lambda *_: float(SECRETS[2]))
    with pytest.raises(ValueError, match="Ñandutí"):
        api.run(canton(tmp_path, "Escazú", GOOD))
    assert "ValueError" in chosen.run_named("Escazú 2021", 4)[0]["state"]["message"]
    chosen.assert_no_secret()


def test_a_programs_own_flow_does_not_pass_our_cells_on(chosen, tmp_path):
    from prefect import flow

    theirs = flow(lambda: api.run(canton(tmp_path, "Alajuelita", BAD)), name="theirs")
    with pytest.raises(api.DataError) as raised, session.prefect_session():
        theirs()
    assert "mucholote" in str(raised.value.findings)
    chosen.run_named("Alajuelita 2021", 4)
    chosen.assert_no_secret()


def test_the_store_is_tried_again_only_for_a_fault_that_can_pass(chosen, tmp_path, monkeypatch):
    codes, save = ["store.busy", None, "store.full"], tasks.save_run

    def unsteady(*arguments):
        if code := codes.pop(0):
            raise DataError(finding("error", code, db="x", cause="x"))
        return save(*arguments)

    monkeypatch.setattr(tasks, "save_run", unsteady)
    monkeypatch.setattr(tasks, "render_run", lambda *_: {"resumen.json": b"{}"})
    folder = canton(tmp_path, "Aserrí", GOOD)
    api.run(folder)
    assert chosen.run_named("Aserrí 2021", 6)[1]["store"]["run_count"] == 2
    with pytest.raises(api.DataError, match="espacio"):
        api.run(folder)
    assert len(list_runs(store_url(folder))) == 1


def test_a_run_stores_nothing_once_its_server_is_known_to_be_lost(chosen, tmp_path, monkeypatch):
    calculate = steps.calculate

    def while_it_is_lost(*arguments):
        session._current().lost.set()
        return calculate(*arguments)

    monkeypatch.setattr(steps, "calculate", while_it_is_lost)
    with pytest.raises(api.DataError, match="No se guardó nada"):
        api.run(canton(tmp_path, "Tibás", GOOD))
    assert {path.name for path in tmp_path.iterdir()} == {"datos", "inventario.toml"}


def test_the_national_flow_does_not_wait_for_its_workers_once_the_server_is_lost(
    chosen, tmp_path, monkeypatch
):
    worker = multiprocessing.get_context("spawn").Process(target=time.sleep, args=(120,))

    def while_a_worker_is_stuck(futures, timeout):
        worker.start()
        session._current().lost.set()
        return SimpleNamespace(not_done=futures)

    monkeypatch.setattr("cantonal.flows.national.wait", while_a_worker_is_stuck)
    with pytest.raises(DataError, match="No se guardó nada"):
        run_national([emitter(tmp_path / "a", "Belén", 1)], tmp_path / "out")
    worker.join()
    assert worker.exitcode < 0 and not (tmp_path / "out").exists()


def test_the_national_flow_and_a_farms_say_as_much_and_as_little(chosen, tmp_path):
    emitter(tmp_path / "in/a", "Jiménez", 100, year=2020)
    write_folder(tmp_path / "in/b zarzamora", head("Oreamuno", year=2020), combustibles_zarzamora=BAD)
    (tmp_path / "in/Ñandutí.xlsx").touch()
    assert not run_national([tmp_path / "in"], tmp_path / "out", db=f"sqlite:///{tmp_path}/db").national.ok
    run, found, _, counts = chosen.run_named("Costa Rica 2020", 6)
    assert run["state_type"] == found["Oreamuno"]["state_type"] == "FAILED"
    assert edges(found) == {
        "add-up": {"Jiménez", "Oreamuno", "#3"},
        "store": {"add-up"},
        "render": {"add-up", "store"},
    }
    assert counts["error", "national.faulty"] == counts["error", "rows.unknown_name"] == 1

    farm = write_folder(
        tmp_path / "farm", 'nombre = "Ñandutí"\ncanton = "Upala"\nanio = 2021\n', combustibles=GOOD
    )
    (farm / "inventario.toml").rename(farm / "finca.toml")
    run_farm(farm)
    assert chosen.run_named("Finca, Upala 2021", 5)[0]["state_type"] == "COMPLETED"
    chosen.assert_no_secret()


def test_a_profiles_server_is_named_and_is_used_when_asked_for(server, tmp_path, monkeypatch):
    profiles = tmp_path / "profiles.toml"
    profiles.write_text(f'active = "office"\n[profiles.office]\nPREFECT_API_URL = "{server.url}"\n')
    folder = canton(tmp_path / "folder", "Flores", BAD)
    told = []  # Prefect sets up logging anew, which takes pytest's handler away
    monkeypatch.setattr(logging.getLogger("cantonal"), "warning", lambda _, words: told.append(words))
    monkeypatch.setenv("PREFECT_PROFILES_PATH", str(profiles))
    with pytest.raises(api.DataError):
        api.run(folder)
    assert "CANTONAL_PREFECT_PROFILE=office" in told[0] and server.running.credentials not in told[0]
    assert server.run_named("Flores 2021", 4)[2] == []  # a temporary server gets no log

    monkeypatch.setenv("CANTONAL_PREFECT_PROFILE", "oficina")
    with pytest.raises(api.DataError, match="oficina"):
        api.run(folder)
    monkeypatch.setenv("CANTONAL_PREFECT_PROFILE", "office")
    with pytest.raises(api.DataError, match="mucholote"):
        api.run(folder)
    assert server.run_named("Flores 2021", 4)[2]


@pytest.mark.parametrize(
    ("name", "line"),
    [
        (".env", "PREFECT_API_URL="),
        ("prefect.toml", "api.url = "),
        ("pyproject.toml", "tool.prefect.api.url = "),
    ],
)
def test_a_server_in_a_file_of_the_working_folder_is_named_too(tmp_path, monkeypatch, name, line):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(f'{line}"http://ana:clave@127.0.0.1:4200/api"\n')
    (told,) = session.ignored_servers()
    assert f"{name} names the Prefect server 127.0.0.1:4200," in told.message.en


def test_warnings_that_one_message_sums_up_are_all_counted():
    alike = (replace(finding("warning", "rows.identical"), file="a.csv", row=row) for row in range(2, 11))
    assert by_kind(condensed(alike)) == {("warning", "rows.identical"): 9}
