"""Temporary folders, which may hold a bundle's raw inputs, go when their process does."""

import os
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from cantonal.flows.runtime import scratch

HOLDER = """
from cantonal.flows.runtime.scratch import clean_up_on_close, scratch_folder
clean_up_on_close()
with scratch_folder() as folder:
    (folder / "facturas.csv").write_bytes(b"secreto")
    print("ready", flush=True)
    input()
"""


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(scratch, "_held", {})  # not those of this process's Prefect server
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    return tmp_path


@contextmanager
def holder():
    def as_in_a_terminal():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    options |= {"preexec_fn": as_in_a_terminal} if os.name == "posix" else {}
    with subprocess.Popen([sys.executable, "-c", HOLDER], **options) as process:
        assert process.stdout.readline().strip() == b"ready"
        yield process


@pytest.mark.skipif(os.name != "posix", reason="Windows has events in place of these signals")
@pytest.mark.parametrize("name", ["SIGHUP", "SIGTERM"])
def test_closing_the_terminal_removes_it(temporary, name):
    with holder() as process:
        process.send_signal(getattr(signal, name))
        assert process.wait() == -getattr(signal, name)
    assert list(temporary.iterdir()) == []


def test_closing_windows_console_removes_it_and_ctrl_c_is_left_to_python(temporary):
    with scratch.scratch_folder() as folder:
        assert scratch.on_console_event(0) is False and folder.is_dir()
        assert scratch.on_console_event(2) is False and list(temporary.iterdir()) == []


def test_the_next_command_sweeps_what_a_killed_one_left_and_nothing_in_use(temporary):
    def inputs_left():
        subprocess.run([sys.executable, "-m", "cantonal", "--help"], check=True, capture_output=True)
        return len(list(temporary.rglob("facturas.csv")))

    with holder() as first, holder() as second:
        first.kill()
        first.wait()
        assert inputs_left() == 1
        second.communicate(b"\n")
    assert list(temporary.iterdir()) == []


def test_release_1_0s_leftovers_go_once_they_are_old_and_a_users_folders_stay(temporary):
    def made(name, *inside, age_s=2 * 86400):
        (temporary / name).mkdir(mode=0o700)
        for each in inside:
            (temporary / name / each).touch()
        then_s = (temporary / name).stat().st_mtime - age_s
        os.utime(temporary / name, (then_s, then_s))
        return name

    made("cantonal-k3_x9a0q", "inventario.toml", "datos")
    made("cantonal-web-k3_x9a0q", "x.zip")
    stay = {
        made("cantonal-web-aaaaaaaa", age_s=0),
        made("cantonal-scratch-justmade", age_s=0),
        made("cantonal-respaldo", "inventario.toml", "datos", ".cantonal"),
        made("cantonal-informes", "informe.pdf"),
    }
    scratch.sweep()
    assert {path.name for path in temporary.iterdir()} == stay


def test_no_other_code_makes_a_folder_in_the_systems_temporary_one():
    root = Path(__file__).parents[2]
    modules = [path for top in root.glob("*/__init__.py") for path in top.parent.rglob("*.py")]
    makers = {
        path.name
        for path in modules
        for line in path.read_text(encoding="utf-8").splitlines()
        if ("TemporaryDirectory(" in line or "mkdtemp(" in line) and "dir=" not in line
    }
    assert makers == {"scratch.py"}
