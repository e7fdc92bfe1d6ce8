import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from cantonal.core.findings import DataError
from cantonal.reports.files import ensure_writable, mend_reports, write_files

OLD = {"informe.docx": b"old report", "inventario.xlsx": b"old workbook"}
NEW = {"resumen.json": b"new summary", "informe.docx": b"new report", "inventario.xlsx": b"new workbook"}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def refusal(folder):
    with pytest.raises(DataError) as caught:
        write_files(folder, NEW)
    (found,) = caught.value.findings
    return found.code, Path(found.file).name


@pytest.fixture
def folder(tmp_path):
    write_files(tmp_path / "informes" / "2021", OLD)
    return tmp_path / "informes" / "2021"


def test_new_reports_replace_the_old_and_other_files_stay(folder):
    (folder / "notas.txt").write_bytes(b"mine")
    write_files(folder, NEW)
    assert contents(folder) == NEW | {"notas.txt": b"mine"}


@pytest.mark.parametrize(
    ("lock", "name"),
    [
        ("~$nforme.docx", "informe.docx"),
        ("~$forme.docx", "informe.docx"),
        ("~$inventario.xlsx", "inventario.xlsx"),
        (".~lock.informe.docx#", "informe.docx"),
    ],
)
def test_a_lock_file_shows_that_a_report_is_open(folder, lock, name):
    (folder / lock).touch()
    assert refusal(folder) == ("document.open_with_lock", name)
    assert contents(folder) == OLD | {lock: b""}


@pytest.mark.parametrize("has_links", [True, False])
def test_a_report_that_windows_will_not_replace_undoes_the_others(folder, monkeypatch, has_links):
    rename = os.replace

    def refuse_workbook(source, target):
        if Path(target).name == "inventario.xlsx":
            raise PermissionError(errno.EACCES, "in use")
        rename(source, target)

    def no_links(*_):
        raise OSError(errno.EPERM, "no links")

    monkeypatch.setattr(os, "replace", refuse_workbook)
    if not has_links:
        monkeypatch.setattr(os, "link", no_links)
    assert refusal(folder) == ("document.open", "inventario.xlsx")
    assert contents(folder) == OLD


def test_a_full_disk_leaves_the_earlier_reports(folder, monkeypatch):
    room = iter([True, True, False])

    def fsync(_):
        if not next(room):
            raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(os, "fsync", fsync)
    assert refusal(folder) == ("document.disk_full", "2021")
    assert contents(folder) == OLD


def test_a_killed_run_leaves_the_earlier_reports_and_the_next_cleans_up(folder):
    program = (
        "import os, sys, pathlib; from cantonal.reports.files import write_files;"
        f"os.replace = lambda *_: os._exit(9); write_files(pathlib.Path(sys.argv[1]), {NEW})"
    )
    assert subprocess.run([sys.executable, "-c", program, folder], check=False).returncode == 9
    left = contents(folder)
    assert {name: content for name, content in left.items() if not name.startswith(".")} == OLD != left
    write_files(folder, NEW)
    assert contents(folder) == NEW


def test_a_file_or_folder_in_the_way_is_explained(folder):
    assert refusal(folder / "informe.docx") == ("document.cannot_write", "informe.docx")
    (folder / "resumen.json").mkdir()
    assert refusal(folder) == ("document.is_folder", "resumen.json")
    assert (folder / "informe.docx").read_bytes() == OLD["informe.docx"]


def hold_open(monkeypatch, path):
    """As Windows does while a viewer shows the file: none of its names can be replaced or deleted."""
    held = path.stat().st_ino

    def refusing(function):
        def call(*paths, **options):
            if any(os.path.exists(x) and os.stat(x).st_ino == held for x in paths):  # noqa: PTH110, PTH116
                raise PermissionError(errno.EACCES, "in use")
            return function(*paths, **options)

        return call

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))


def test_a_report_in_a_viewer_is_known_beforehand_and_each_try_leaves_nothing(folder, monkeypatch):
    ensure_writable(folder, NEW)
    hold_open(monkeypatch, folder / "inventario.xlsx")
    with pytest.raises(DataError, match=r"inventario\.xlsx: no se puede reemplazar"):
        ensure_writable(folder, NEW)
    for _ in range(2):
        assert refusal(folder) == ("document.open", "inventario.xlsx") and contents(folder) == OLD


def test_the_link_that_release_1_0_left_to_an_open_report_is_explained(folder, monkeypatch):
    os.link(folder / "informe.docx", folder / ".informe.docx.cantonal-old")
    with monkeypatch.context() as patch:
        hold_open(patch, folder / "informe.docx")
        assert refusal(folder) == ("document.open", "informe.docx")
    write_files(folder, NEW)
    assert contents(folder) == NEW


def test_a_drive_that_is_not_there_is_explained(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Path, "exists", lambda _: False)  # not even the root, as with Z:\\
        told = refusal(tmp_path / "informes")
    assert told == ("document.no_drive", "informes")


KILLED = """
import os, pathlib, sys
from cantonal.reports import files
replace, left = os.replace, iter(range(int(sys.argv[2]), -1, -1))
os.replace = lambda *paths: (replace(*paths), next(left) or os._exit(9))
files.{}
"""


def killed(folder, call, after_renames):
    command = [sys.executable, "-c", KILLED.format(call), folder, str(after_renames - 1)]
    assert subprocess.run(command, check=False).returncode == 9


@pytest.mark.parametrize("renames", [1, 2, 3])
def test_a_set_that_a_kill_left_half_replaced_is_put_back_on_the_next_start(folder, renames):
    killed(folder, f"write_files(pathlib.Path(sys.argv[1]), {NEW})", renames)
    assert (folder / "resumen.json").exists()
    if renames == 3:  # the mending is killed too
        killed(folder.parents[1], "mend_reports(pathlib.Path(sys.argv[1]))", 1)
    assert [found.code for found in mend_reports(folder.parents[1])] == ["document.mended"]
    assert contents(folder) == OLD and mend_reports(folder.parents[1]) == []


def test_a_mixed_set_that_cannot_be_mended_yet_is_warned_of_until_it_is(folder, monkeypatch):
    killed(folder, f"write_files(pathlib.Path(sys.argv[1]), {NEW})", 2)
    with monkeypatch.context() as patch:
        hold_open(patch, folder / "informe.docx")
        assert [found.code for found in mend_reports(folder.parents[1])] == ["document.mixed"]
    write_files(folder, {"otro.txt": b""})
    assert contents(folder) == OLD | {"otro.txt": b""}
