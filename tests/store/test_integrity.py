"""A store that was damaged: what a run does with it, and what `check-store` says."""

import json
import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import psutil
import pytest
from helpers.sealing import cantonal, small_canton, store
from sqlalchemy import text

from cantonal.core.findings import DataError
from cantonal.flows.bundles import bundle
from cantonal.flows.pipeline import steps
from cantonal.store import database
from cantonal.store.integrity import examine
from cantonal.store.runs import list_runs, load_run, restore_inputs, save_run, store_url
from cantonal.store.urls import sqlite_path

FUEL = "datos/combustibles.csv"
OF_FACTORS, OF_RESULTS = (f"sha256 IN (SELECT {x}_sha256 FROM runs)" for x in ("factors", "inventory"))
OF_FUEL = f"sha256 IN (SELECT sha256 FROM run_files WHERE path = '{FUEL}')"


@pytest.fixture
def folder(small, tmp_path):
    return shutil.copytree(small, tmp_path / "folder")


def file_of(folder):
    return sqlite_path(store_url(folder))


def execute(folder, *statements):
    with closing(sqlite3.connect(file_of(folder))) as connection, connection:
        return [connection.execute(statement).fetchall() for statement in statements][-1]


def flip_a_byte_of(folder, query):
    """In the file itself, as a failing disk would."""
    ((blob,),) = execute(folder, query)
    content = bytearray(file_of(folder).read_bytes())
    content[content.index(blob[10:40]) + 15] ^= 0x10
    file_of(folder).write_bytes(content)


def told(folder, db=None):
    return [(found.code, found.file) for found in examine(store_url(folder, db)).faults]


def store_again(folder, db=None):
    """Returns the warnings."""
    project, warnings = steps.open_project(folder), []
    save_run(store_url(folder, db), folder, steps.check(folder), (), project.factors, {}, warnings.append)
    return [(found.code, found.file) for found in warnings]


def refusal(work, *arguments):
    with pytest.raises(DataError) as raised:
        work(*arguments)
    return raised.value.findings[0].code


def test_a_sound_store_is_whole_and_is_not_changed(folder, tmp_path):
    before = file_of(folder).read_bytes()
    result = cantonal("check-store", folder, "--json")
    assert json.loads(result.stdout) == {"whole": True, "runs": 1, "files": 3, "findings": []}
    assert result.exit_code == 0 and file_of(folder).read_bytes() == before
    released = shutil.copytree(Path(__file__).parents[1] / "released/1.0/canton", tmp_path / "released")
    assert told(released) == []
    assert told(tmp_path / "nowhere") == [("store.no_runs", None)] and not (tmp_path / "nowhere").exists()


def test_a_damaged_input_is_named_with_its_runs_and_the_next_run_heals_it(folder, tmp_path):
    flip_a_byte_of(folder, f"SELECT deflated FROM file_chunks WHERE {OF_FUEL}")
    result = cantonal("check-store", folder)
    assert result.exit_code == 1 and FUEL in result.stderr and "Turrialba, 2021, version 1" in result.stderr
    assert store_again(folder) == [("store.healed", FUEL)]
    assert told(folder) == [] and store_again(folder) == []
    restore_inputs(store_url(folder), list_runs(store_url(folder))[0], tmp_path / "first")
    assert (tmp_path / "first" / FUEL).read_bytes() == (folder / FUEL).read_bytes()


@pytest.mark.parametrize(
    ("damage", "code"),
    [
        (f"DELETE FROM file_chunks WHERE {OF_FUEL}", "store.file_damaged"),
        (f"UPDATE files SET size_bytes = 1 WHERE {OF_FUEL}", "store.file_damaged"),
        (f"UPDATE documents SET deflated = x'00' WHERE {OF_FACTORS}", "store.factors_damaged"),
        (f"UPDATE documents SET deflated = 'x' WHERE {OF_RESULTS}", "store.results_damaged"),
    ],
)
def test_whatever_a_run_reuses_is_checked_and_healed(folder, damage, code):
    execute(folder, damage)
    assert [found for found, _ in told(folder)] == [code]
    store_again(folder)
    assert told(folder) == []
    assert [load_run(store_url(folder), info).version for info in list_runs(store_url(folder))] == [1, 2]


@pytest.mark.parametrize(
    ("damage", "code"),
    [
        ("UPDATE ledger_lines SET co2e_t = co2e_t * 1.001 WHERE position = 0", "store.rows_damaged"),
        ("DELETE FROM findings WHERE position = 0", "store.rows_damaged"),
        ("DELETE FROM run_files WHERE position = 1", "store.rows_damaged"),
        ("UPDATE runs SET year = 2012", "store.rows_damaged"),
        ("UPDATE runs SET software = '{'", "store.rows_damaged"),
        ("UPDATE runs SET version = 2", "store.version_missing"),
        ("DELETE FROM files", "store.structure_damaged"),
        ("DROP TABLE run_files", "store.damaged"),
    ],
)
def test_damage_that_no_hash_covers_is_found(folder, damage, code):
    execute(folder, damage)
    assert told(folder)[0][0] == code


def test_no_overwritten_page_goes_unnoticed(folder):
    whole = file_of(folder).read_bytes()
    ((page_bytes,),) = execute(folder, "PRAGMA page_size")
    assert execute(folder, "PRAGMA freelist_count") == [(0,)]
    for start in range(0, len(whole), 3 * page_bytes):
        file_of(folder).write_bytes(whole[:start] + b"\xaa" * page_bytes + whole[start + page_bytes :])
        assert told(folder), start


@pytest.mark.parametrize(
    ("kept", "code"),
    [(0, "store.empty"), (1, "store.empty"), (-1, "store.shortened"), (-9000, "store.damaged")],
)
def test_an_emptied_or_shortened_file_is_neither_read_nor_written(folder, kept, code):
    left = file_of(folder).read_bytes()[:kept]
    file_of(folder).write_bytes(left)
    assert refusal(list_runs, store_url(folder)) == refusal(store_again, folder) == told(folder)[0][0] == code
    assert file_of(folder).read_bytes() == left


def test_a_program_may_still_give_a_file_that_it_has_just_made(folder, tmp_path):
    (tmp_path / "new.db").touch()
    assert store_again(folder, f"sqlite:///{tmp_path}/new.db") == [("store.was_empty", None)]
    assert told(folder, f"sqlite:///{tmp_path}/new.db") == []


@pytest.mark.parametrize("has_links", [True, False])
def test_a_first_run_that_fails_leaves_a_store_that_works(tmp_path, monkeypatch, has_links):
    def no_links(*_):
        raise PermissionError

    if not has_links:
        monkeypatch.setattr(os, "link", no_links)
    folder = small_canton(tmp_path)
    with pytest.raises(KeyboardInterrupt), database.writing(store_url(folder)):
        raise KeyboardInterrupt
    assert list_runs(store_url(folder)) == [] and store(folder).version == 1
    assert [path.name for path in file_of(folder).parent.iterdir()] == ["cantonal.sqlite"]


def test_no_fault_leaves_the_database_open_for_windows_to_refuse_its_move(folder, tmp_path, monkeypatch):
    def disk_fills(file, head, contents):
        next(iter(contents[f"inputs/{FUEL}"].chunks))
        raise OSError(28, "full")

    monkeypatch.setattr(bundle, "render_run", lambda *_: {})
    monkeypatch.setattr(bundle, "write_archive", disk_fills)
    (tmp_path / ".cantonal-0123.partial").touch()
    with pytest.raises(OSError, match="full") as held:  # its traceback keeps every frame alive
        bundle.write_bundle(folder, tmp_path / "x.zip")
    execute(folder, f"DELETE FROM file_chunks WHERE {OF_FUEL}")
    with pytest.raises(DataError) as also_held:
        restore_inputs(store_url(folder), list_runs(store_url(folder))[0], tmp_path / "copy")
    assert told(folder) and store_again(folder) and held and also_held
    assert not [x.path for x in psutil.Process().open_files() if x.path.startswith(str(tmp_path))]
    assert not list(tmp_path.glob(".cantonal-*"))


@pytest.mark.slow
def test_postgresql_is_checked_and_healed_too(folder, postgres_url):
    store_again(folder, postgres_url)
    assert told(folder, postgres_url) == []
    with database.writing(store_url(folder, postgres_url)) as connection:
        connection.execute(text(f"UPDATE file_chunks SET deflated = 'x' WHERE {OF_FUEL}"))
    assert told(folder, postgres_url) == [("store.file_damaged", FUEL)]
    assert store_again(folder, postgres_url) == [("store.healed", FUEL)] and told(folder, postgres_url) == []
