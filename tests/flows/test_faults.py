"""`cantonal run` when the process, the disk, a server or the machine's settings fail it."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from urllib.parse import urlsplit

import psutil
import pytest
from helpers import faults
from helpers.inventories import write_folder
from helpers.sealing import cantonal

from cantonal import api
from cantonal.flows.folders.examples import copy_example
from cantonal.flows.runtime.server import temporary_server
from cantonal.reports.render import FILE_NAMES
from cantonal.store.runs import list_runs, load_run, store_url

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals, limits and capabilities"),
]


def fuel(litres):
    return f"combustible,uso,cantidad,unidad\nDiésel,carretera,{litres},L\n"


def reports(folder):
    return {path.name: path.read_bytes() for path in (folder / "informes/2021").glob("[!.]*")}


def versions(folder, db=None):
    url = store_url(folder, db)
    return [load_run(url, info).version for info in list_runs(url)]


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = write_folder(tmp_path_factory.mktemp("first"), combustibles=fuel(10_000_000))
    api.run(folder)
    return folder


@pytest.fixture
def folder(first_run, tmp_path):
    """A folder that has one stored version with its reports, and a corrected file."""
    return write_folder(shutil.copytree(first_run, tmp_path / "folder"), combustibles=fuel(20_000_000))


@pytest.fixture
def server():
    running = temporary_server()
    url = urlsplit(running.api_url)
    return {"PREFECT_API_URL": url._replace(netloc=f"{running.credentials}@{url.netloc}").geturl()}


@pytest.fixture
def closed_port():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        yield unused.getsockname()[1]


def run(folder, environment, *fault, options=()):
    log = folder.parent / "log.txt"
    return faults.finish(faults.start(["run", folder, *options], log, environment, *fault), log)


@pytest.mark.parametrize(
    ("target", "call", "stored"),
    [
        ("cantonal.flows.pipeline.steps:validate", 1, [1]),
        ("cantonal.store.runs:_insert_rows", 3, [1]),
        ("cantonal.reports.files:_stage", 4, [1, 2]),
    ],
)
def test_a_killed_run_is_stored_whole_or_not_at_all(folder, server, target, call, stored):
    before = reports(folder)
    assert run(folder, server, faults.killed_in, target, call)[0] == -9
    assert versions(folder) == stored and reports(folder) == before

    api.run(folder)
    assert versions(folder) == [*stored, len(stored) + 1]
    assert {path.name for path in (folder / "informes/2021").iterdir()} == set(before)


def test_a_killed_process_leaves_no_server(tmp_path):
    program = (
        "from cantonal.flows.runtime.server import temporary_server as s;"
        "print(s().process.pid, s().home, flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as parent:
        pid, home = parent.stdout.readline().split(maxsplit=1)
        child = psutil.Process(int(pid))
        parent.kill()
    for _ in range(300):
        if not child.is_running() or child.status() == psutil.STATUS_ZOMBIE:
            break
        time.sleep(0.1)
    else:
        pytest.fail("the server is still running")
    assert not os.path.lexists(home.strip())


def test_a_full_disk(folder, server):
    before = reports(folder)
    status, printed = run(folder, server, faults.disk_holds, 20_000)
    assert status == 1 and "Error:" in printed and "Traceback" not in printed
    assert versions(folder) == [1] and reports(folder) == before


def test_a_read_only_folder_runs_only_with_another_place_to_write(folder, server, tmp_path):
    for path in [folder, *folder.rglob("*")]:
        path.chmod(0o555)
    status, printed = run(folder, server, faults.bound_by_permissions)
    assert status == 1 and "--db" in printed and "Traceback" not in printed
    elsewhere = ["--db", f"sqlite:///{tmp_path}/runs.db", "--out", tmp_path / "out"]
    assert run(folder, server, faults.bound_by_permissions, options=elsewhere)[0] == 0
    assert versions(folder) == [1] and (tmp_path / "out/informe.pdf").exists()


@pytest.mark.parametrize("engine", ["sqlite", "postgresql"])
def test_two_runs_at_once_are_two_versions(tmp_path, server, request, engine):
    db = request.getfixturevalue("postgres_url") if engine == "postgresql" else None
    folder = write_folder(tmp_path / "folder", combustibles=fuel(10_000_000))
    logs = [tmp_path / "a.txt", tmp_path / "b.txt"]
    both = [faults.start(["run", folder, *(["--db", db] if db else [])], log, server) for log in logs]
    assert [faults.finish(process, log)[0] for process, log in zip(both, logs, strict=True)] == [0, 0]
    assert versions(folder, db) == [1, 2] and set(reports(folder)) == set(FILE_NAMES)


def test_a_database_that_cannot_be_reached(folder, server, closed_port):
    before = reports(folder)
    status, printed = run(
        folder, server, options=["--db", f"postgresql://u:hunter2@127.0.0.1:{closed_port}/x"]
    )
    assert status == 1 and str(closed_port) in printed
    assert "hunter2" not in printed and "Traceback" not in printed and reports(folder) == before


def test_a_prefect_server_that_cannot_be_reached(folder, closed_port):
    status, printed = run(folder, {"PREFECT_API_URL": f"http://127.0.0.1:{closed_port}/api"})
    assert status == 1 and "PREFECT_API_URL" in printed and "Traceback" not in printed
    assert versions(folder) == [1]


@pytest.mark.parametrize(
    ("target", "number", "as_the_users"),
    [
        ("cantonal.flows.pipeline.steps:validate", signal.SIGKILL, False),
        ("cantonal.reports.files:_stage", signal.SIGSTOP, True),
    ],
    ids=["a temporary one dies", "the user's hangs"],
)
def test_a_run_that_loses_its_server_ends_and_says_what_it_kept(
    folder, tmp_path, target, number, as_the_users
):
    before, fault = reports(folder), (faults.server_fails_in, target, number, tmp_path / "pid", as_the_users)
    try:
        status, printed = run(folder, {}, *fault, options=["--lang", "en"])
    finally:
        if number == signal.SIGSTOP:  # once it goes on, it finds its parent gone
            os.kill(int((tmp_path / "pid").read_text()), signal.SIGCONT)
    (told,) = (line for line in printed.splitlines() if not line.endswith("..."))
    assert status == 1 and "stopped answering" in told and "cantonal:" not in told
    if "Nothing was stored" in told:  # on a machine so slow that the loss was noticed first
        assert not as_the_users and versions(folder) == [1] and reports(folder) == before
    else:
        assert "Version 2 was stored, and its reports are complete" in told and versions(folder) == [1, 2]
        assert json.loads(reports(folder)["resumen.json"]) == api.check(folder, lang="en")
        assert {path.name for path in (folder / "informes/2021").iterdir()} == set(before)


def test_a_pdf_that_a_viewer_holds_stops_the_run_before_it_stores(folder, monkeypatch):
    replace, before = os.replace, reports(folder)

    def as_on_windows(source, target):
        if str(target).endswith("informe.pdf"):
            raise PermissionError(13, "in use")
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    with pytest.raises(api.DataError, match=r"informe\.pdf: no se puede reemplazar"):
        api.run(folder)
    assert versions(folder) == [1] and {x.name for x in (folder / "informes/2021").iterdir()} == set(before)


def test_the_next_command_mends_the_reports_of_a_run_killed_among_its_renames(folder, server):
    before, probes = reports(folder), len(FILE_NAMES)
    assert run(folder, server, faults.killed_in, "cantonal.reports.files:_replace", probes + 4)[0] == -9
    assert 0 < sum(content != before[name] for name, content in reports(folder).items()) < len(before)
    assert "the earlier ones were put back" in cantonal("check", folder).stderr
    assert reports(folder) == before and versions(folder) == [1, 2]


WATCHER = """
import os, sys
def watch(event, arguments):
    if event in ("socket.connect", "socket.sendto", "socket.getaddrinfo", "socket.gethostbyname"):
        address = arguments[0] if "get" in event else arguments[1]
        with open(os.environ["CONNECTIONS"], "a") as log:
            print(address[0] if isinstance(address, tuple) else address, file=log)
sys.addaudithook(watch)
"""


def test_on_a_strange_machine_the_results_are_the_same_and_nothing_leaves_it(tmp_path):
    folder = copy_example("canton", tmp_path / "Año 2021 de Pérez Zeledón")
    home = tmp_path / "home"
    home.mkdir()
    (tmp_path / "sitecustomize.py").write_text(WATCHER)
    strange = {
        "PATH": os.environ["PATH"],
        "HOME": str(home),
        "LC_ALL": "C",
        "LANGUAGE": "de_DE",
        "PYTHONIOENCODING": "ascii",
        "TZ": "Pacific/Kiritimati",
        "PYTHONHASHSEED": "4242",
        "PYTHONPATH": str(tmp_path),
        "CONNECTIONS": str(tmp_path / "connections.txt"),
    }
    done = subprocess.run(
        [sys.executable, "-m", "cantonal", "run", folder], env=strange, cwd=home, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    assert not any(noise in done.stderr for noise in (b"Traceback", b"Warning", b"prefect.", b"EventsWorker"))
    assert json.loads(reports(folder)["resumen.json"]) == api.check(folder)
    assert set((tmp_path / "connections.txt").read_text().split()) == {"127.0.0.1"}
    assert not (home / ".prefect").exists()
