"""The store, on SQLite and on a real PostgreSQL."""

import hashlib
import os
import socket
import sqlite3
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Barrier

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from helpers.inventories import HEAD, calculate
from sqlalchemy import func, make_url, select, text

from cantonal.core.findings import DataError, finding
from cantonal.core.inventory import InputFile
from cantonal.core.quantities.factors import Factors, shipped_factors
from cantonal.core.settings.farm import FarmSettings
from cantonal.store import database, schema
from cantonal.store.runs import list_runs, load_factors, load_run, restore_inputs, save_run, store_url
from cantonal.store.serial import inventory_to_json
from cantonal.store.urls import sqlite_path

pytestmark = pytest.mark.slow

FACTORS = Factors("IMN-2022", list(shipped_factors().rows.values())[:5])


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, tmp_path):
    return store_url(tmp_path, request.getfixturevalue("postgres_url") if request.param != "sqlite" else None)


def inventory_in(folder, tonnes=5, settings=HEAD, content=None, activity="Horno"):
    content = f"cantidad\n{tonnes}\n".encode() if content is None else content
    (folder / "datos").mkdir(parents=True, exist_ok=True)
    (folder / "datos/emisiones.csv").write_bytes(content)
    row = {"ref": "IV.1", "gas": "CH4", "cantidad": tonnes, "unidad": "t", "actividad": activity}
    file = InputFile("datos/emisiones.csv", hashlib.sha256(content).hexdigest(), len(content))
    return replace(calculate(settings, emisiones=[row]), files=(file,))


def save(url, folder, inventory=None, earlier=(), attachments=None):
    return save_run(url, folder, inventory or inventory_in(folder), earlier, FACTORS, attachments or {})


def fault(function, *arguments):
    with pytest.raises(DataError) as raised:
        function(*arguments)
    return raised.value.findings[0]


def count(url, table):
    with database.reading(url) as connection:
        return connection.scalar(select(func.count()).select_from(table))


def test_a_run_comes_back_whole(url, tmp_path):
    earlier = inventory_in(tmp_path, settings=HEAD.replace("2021", "2018"))
    saved = save(url, tmp_path, earlier=[earlier], attachments={"textos/año.md": b"Hola"})
    (info,) = list_runs(url)
    run = load_run(url, info)
    assert (run.version, run.created, run.attachments) == (1, saved.created, {"textos/año.md": b"Hola"})
    assert inventory_to_json(run.inventory) == inventory_to_json(saved.inventory)
    assert [inventory_to_json(each) for each in run.earlier] == [inventory_to_json(earlier)]
    assert load_factors(url, info).rows == FACTORS.rows


def test_a_correction_is_a_new_version_and_the_old_one_can_be_restored(url, tmp_path):
    save(url, tmp_path, inventory_in(tmp_path, 2, HEAD.replace("2021", "2018")))
    save(url, tmp_path, inventory_in(tmp_path, 5))
    run = save(url, tmp_path, inventory_in(tmp_path, 7))
    assert [(x.year, x.lines[0].mass_t) for x in run.previous] == [(2018, 2), (2021, 5)]
    with database.reading(url) as connection:
        query = "SELECT year, version, co2e_t FROM runs JOIN ledger_lines ON run_id = id ORDER BY id"
        assert connection.execute(text(query)).all() == [(2018, 1, 42), (2021, 1, 105), (2021, 2, 147)]
    first = list_runs(url, year=2021)[0]
    restore_inputs(url, first, tmp_path / "antes")
    assert (tmp_path / "antes/datos/emisiones.csv").read_bytes() == b"cantidad\n5\n"
    assert fault(restore_inputs, url, first, tmp_path).code == "store.target_not_empty"


def test_districts_territories_and_farms_count_their_own_versions(url, tmp_path):
    places = [
        HEAD,
        HEAD + 'distritos = ["Pavones"]',
        HEAD + 'distritos = ["Tuis"]',
        'territorio = "305"\nanio = 2021',
    ]
    inventories = [inventory_in(tmp_path, settings=place) for place in places]
    for name, canton in (
        ("La Flor", "305"),
        ("El Roble", "305"),
        ("La Flor", "101"),
        ("LA FLOR", "Turrialba"),
    ):
        inventories.append(
            replace(inventories[0], settings=FarmSettings(nombre=name, canton=canton, anio=2021))
        )
    assert [save(url, tmp_path, each).version for each in inventories] == [1] * 7 + [2]
    assert load_run(url, list_runs(url)[-1]).inventory.settings.nombre == "LA FLOR"
    assert count(url, schema.files) == count(url, schema.file_chunks) == 1


def test_any_text_is_stored_as_text(url, tmp_path):
    words = "x'); DROP TABLE runs; --\0 🌱"
    save(url, tmp_path, inventory_in(tmp_path, activity=words))
    assert load_run(url, list_runs(url)[0]).inventory.lines[0].activity.es == words


@pytest.mark.parametrize("stored_before", [False, True])
def test_a_file_that_changed_since_it_was_read_stores_nothing(url, tmp_path, stored_before):
    inventory = inventory_in(tmp_path)
    if stored_before:
        save(url, tmp_path, inventory)
    (tmp_path / "datos/emisiones.csv").write_bytes(b"cantidad\n6\n")
    found = fault(save, url, tmp_path, inventory)
    assert (found.code, found.file) == ("store.changed", "datos/emisiones.csv")
    assert len(list_runs(url)) == stored_before
    assert save(url, tmp_path).version == 1 + stored_before


def test_an_inventory_with_errors_is_not_stored(tmp_path):
    broken = replace(inventory_in(tmp_path), findings=(finding("error", "reported.negative"),))
    assert fault(save, store_url(tmp_path), tmp_path, broken).code == "reported.negative"
    assert not (tmp_path / ".cantonal").exists()


def test_concurrent_first_runs_each_get_a_version(url, tmp_path):
    inventory, together = inventory_in(tmp_path), Barrier(6)

    def run(_):
        together.wait()
        return save(url, tmp_path, inventory).version

    with ThreadPoolExecutor(6) as pool:
        assert sorted(pool.map(run, range(6))) == [1, 2, 3, 4, 5, 6]
    assert count(url, schema.ledger_lines) == 6


def test_the_migrations_build_the_schema(url):
    with database.writing(url) as connection:
        context = MigrationContext.configure(connection, opts={"version_table": schema.VERSION_TABLE})
        assert compare_metadata(context, schema.metadata) == []


def test_reading_creates_nothing(url, tmp_path):
    assert list_runs(url) == []
    assert list(tmp_path.iterdir()) == []
    with database.reading(url) as connection:
        assert connection is None


def test_a_newer_database_is_left_alone(url, tmp_path):
    save(url, tmp_path)
    with database.writing(url) as connection:
        connection.execute(text(f"UPDATE {schema.VERSION_TABLE} SET version_num = '9999'"))
    assert fault(list_runs, url).code == fault(save, url, tmp_path).code == "store.newer_database"


@pytest.mark.parametrize("table", [schema.documents, schema.file_chunks])
def test_damaged_contents_are_never_passed_on(url, tmp_path, table):
    save(url, tmp_path)
    with database.writing(url) as connection:
        connection.execute(table.update().values(deflated=bytes.fromhex("789c030000000001")))  # empty
    assert fault(restore_inputs, url, list_runs(url)[0], tmp_path / "antes").code == "store.damaged"
    assert not list((tmp_path / "antes").glob("*"))


def test_the_folder_may_have_any_name(tmp_path):
    folder = tmp_path / ("San José 100% %41 #1" + ("" if os.name == "nt" else " ¿qué?"))
    url = store_url(folder)
    save(url, folder)
    assert (folder / ".cantonal/cantonal.sqlite").is_file()
    assert len(list_runs(store_url(tmp_path, url))) == 1


def test_a_file_that_is_no_database_is_named_and_kept(tmp_path):
    path = tmp_path / "notas.txt"
    path.write_bytes(b"Estas son mis notas. " * 50)
    found = fault(save, store_url(tmp_path, f"sqlite:///{path}"), tmp_path)
    assert (found.code, path.read_bytes()) == ("store.damaged", b"Estas son mis notas. " * 50)
    assert "notas.txt" in found.message.en


def test_a_damaged_schema_is_a_finding(tmp_path):
    url = store_url(tmp_path)
    save(url, tmp_path)
    sqlite_path(url).write_bytes(
        sqlite_path(url).read_bytes().replace(b"CREATE TABLE runs", b"CREATE \xffABLE runs")
    )
    assert fault(list_runs, url).code == fault(save, url, tmp_path).code == "store.damaged"


def test_another_programs_tables_are_left_alone(tmp_path):
    path = tmp_path / "otra.sqlite"
    sqlite3.connect(path).execute("CREATE TABLE files (name)").connection.close()
    assert fault(save, f"sqlite:///{path}", tmp_path).code == "store.foreign"


@pytest.mark.parametrize(
    ("pragma", "code"), [("max_page_count = 1", "store.full"), ("query_only = 1", "store.read_only")]
)
def test_a_full_or_read_only_database_keeps_its_runs(tmp_path, monkeypatch, pragma, code):
    url, connect = store_url(tmp_path), sqlite3.connect
    save(url, tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(
            sqlite3, "connect", lambda *a, **k: connect(*a, **k).execute(f"PRAGMA {pragma}").connection
        )
        assert fault(save, url, tmp_path, inventory_in(tmp_path, content=os.urandom(100_000))).code == code
        assert len(list_runs(url)) == 1
    assert save(url, tmp_path).version == 2


def test_a_read_only_server_says_so(postgres_url, tmp_path):
    url = make_url(postgres_url).update_query_dict({"options": "-c default_transaction_read_only=on"})
    assert fault(save, store_url(tmp_path, url.render_as_string(False)), tmp_path).code == "store.read_only"


def test_a_process_killed_while_it_stores_leaves_the_earlier_runs(tmp_path):
    url = store_url(tmp_path)
    save(url, tmp_path)
    program = (
        "import os, sys; from cantonal.store.database import writing\n"
        "with writing(sys.argv[1]) as c:\n"
        "    c.exec_driver_sql('DELETE FROM ledger_lines')\n"
        "    c.exec_driver_sql('INSERT INTO documents VALUES (1, randomblob(5000000))'); os._exit(9)"
    )
    assert subprocess.run([sys.executable, "-c", program, url], check=False).returncode == 9
    assert sqlite_path(url).with_name("cantonal.sqlite-journal").exists()
    assert count(url, schema.ledger_lines) == 1
    assert save(url, tmp_path).version == 2


def test_a_large_file_is_streamed(tmp_path):
    url = store_url(tmp_path)
    save(url, tmp_path)
    inventory = inventory_in(tmp_path, content=b"1234567\n" * 5_000_000)
    tracemalloc.start()
    save(url, tmp_path, inventory)
    restore_inputs(url, list_runs(url)[-1], tmp_path / "copia")
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 25_000_000
    assert (tmp_path / "copia/datos/emisiones.csv").stat().st_size == 40_000_000


@pytest.mark.parametrize(
    ("db", "code"),
    [
        ("postgresql://ana:s3creta@{host}/gei", "store.unreachable"),
        ("postgres://ana:s3creta%40x@{host}/gei", "store.unreachable"),
        ("postgresql://ana@{host}/gei?password=s3creta", "store.unreachable"),
        ("postgresql://ana:x@s3creta@{host}/gei", "store.bad_url"),
        ("postgresql://{host}/gei?password=x@s3creta", "store.bad_url"),
        ("postgresql://ana:s3creta/gei", "store.bad_url"),
        ("mysql://ana:s3creta@{host}/gei", "store.bad_url"),
        ("ana:s3creta", "store.bad_url"),
        ("sqlite:///:memory:", "store.bad_url"),
    ],
)
def test_the_password_is_in_no_message(tmp_path, db, code):
    shown = []
    with socket.socket() as closed:  # ours, and not listening
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(DataError) as raised:
            url = store_url(tmp_path, db.format(host=f"127.0.0.1:{closed.getsockname()[1]}"))
            shown.append(repr(url))
            list_runs(url)
    assert raised.value.findings[0].code == code
    assert "s3creta" not in f"{shown} {raised.value} {raised.value!r} {raised.value.__cause__}"
