"""Saves and loads runs. A run is written in one transaction and never changed."""

import hashlib
import shutil
import tempfile
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Table, insert, select

from ..core.findings import DataError, Finding, finding
from ..core.inventory import InputFile, Inventory
from ..core.paths import inside
from ..core.quantities.factors import Factors
from ..core.run import Run
from . import schema
from .contents import disk_chunks, get_document, get_file, put_document, put_file
from .database import is_emptied, reading, writing
from .records import RunInfo, Subject, finding_rows, input_files, line_rows, name_of, storable, subject_of
from .schema import run_files, run_inventories, runs
from .serial import factors_from_json, factors_to_json, inventory_from_json, inventory_to_json, settings_json
from .software import software
from .urls import shown_url
from .urls import store_url as store_url  # callers need it with every function here


def save_run(
    url: str,
    folder: Path,
    inventory: Inventory,
    earlier: Sequence[Inventory],
    factors: Factors,
    attachments: Mapping[str, bytes],
    warn: Callable[[Finding], object] = lambda _: None,
) -> Run:
    """Stores a new version for the inventory's place and year, with its files as they are in `folder`.

    `warn` is told of the damage that was found in the store on the way, and mended.
    """
    if not inventory.ok:
        raise DataError(*(found for found in inventory.findings if found.severity == "error"))
    subject = subject_of(inventory.settings, inventory.place)
    written = {other.year: inventory_to_json(other) for other in (*earlier, inventory)}
    if is_emptied(url):
        warn(finding("warning", "store.was_empty", db=shown_url(url)))
    with writing(url) as connection:
        before = connection.execute(
            select(runs.c.year, runs.c.version, runs.c.inventory_sha256)
            .where(runs.c.kind == subject.kind, runs.c.place == subject.place, runs.c.year <= inventory.year)
            .order_by(runs.c.year, runs.c.version)
        ).all()
        version = 1 + max((row.version for row in before if row.year == inventory.year), default=0)
        created = datetime.now(UTC).replace(microsecond=0)
        row = {
            "kind": subject.kind,
            "place": subject.place,
            "name": storable(name_of(inventory)),
            "year": inventory.year,
            "version": version,
            "created_utc": created.replace(tzinfo=None),
            "edition": storable(inventory.edition),
            "gwp_set": inventory.gwp_set,
            "settings": settings_json(inventory.settings),
            "software": software(),
            "inventory_sha256": put_document(connection, written[inventory.year]),
            "factors_sha256": put_document(connection, factors_to_json(factors)),
        }
        run_id = connection.execute(insert(runs).values(row).returning(runs.c.id)).scalar_one()
        others = {
            "earlier": {other.year: put_document(connection, written[other.year]) for other in earlier},
            "previous": {row.year: row.inventory_sha256 for row in before},
        }
        for role, by_year in others.items():
            for year, sha256 in by_year.items():
                link = {"run_id": run_id, "role": role, "year": year, "sha256": sha256}
                connection.execute(insert(run_inventories), link)
        files = _put_files(connection, folder, input_files((inventory, *earlier)), attachments, warn)
        _insert_rows(connection, run_files, run_id, files)
        _insert_rows(connection, schema.ledger_lines, run_id, line_rows(inventory))
        _insert_rows(connection, schema.findings, run_id, finding_rows(inventory))
        previous = _inventories(connection, run_id, "previous")
    return Run(inventory, version, created, tuple(earlier), dict(attachments), previous)


def _put_files(
    connection: Connection,
    folder: Path,
    files: Iterable[InputFile],
    attachments: Mapping[str, bytes],
    warn: Callable[[Finding], object],
) -> list[dict[str, Any]]:
    by_path = {file.path: file for file in files}
    for path, content in attachments.items():
        by_path.setdefault(
            path, InputFile(path, hashlib.sha256(content).hexdigest(), len(content), "narrative")
        )
    for path, file in by_path.items():
        chunks = [attachments[path]] if path in attachments else disk_chunks(folder, path)
        if put_file(connection, file, chunks):
            warn(replace(finding("warning", "store.healed"), file=path))
    return [
        {"path": path, "role": file.role, "attached": path in attachments, "sha256": file.sha256}
        for path, file in by_path.items()
    ]


def _insert_rows(connection: Connection, table: Table, run_id: int, rows: Sequence[dict[str, Any]]) -> None:
    cleaned = [
        {key: storable(value) if isinstance(value, str) else value for key, value in row.items()}
        | {"run_id": run_id, "position": position}
        for position, row in enumerate(rows)
    ]
    if cleaned:
        connection.execute(insert(table), cleaned)


def ensure_store(url: str) -> None:
    """Raises the `DataError` that storing would. It creates the tables, if there are none."""
    with writing(url):
        pass


def list_runs(url: str, subject: Subject | None = None, year: int | None = None) -> list[RunInfo]:
    """Oldest first. A database that does not exist has none, and is not created."""
    query = select(*(c for c in runs.c if c.name not in ("settings", "software"))).order_by(runs.c.id)
    if subject:
        query = query.where(runs.c.kind == subject.kind, runs.c.place == subject.place)
    if year:
        query = query.where(runs.c.year == year)
    with reading(url) as connection:
        return [
            RunInfo(
                row.id,
                Subject(row.kind, row.place),
                row.name,
                row.year,
                row.version,
                row.created_utc.replace(tzinfo=UTC),
                row.edition,
                row.gwp_set,
            )
            for row in (connection.execute(query) if connection else ())
        ]


@contextmanager
def _stored(url: str) -> Iterator[Connection]:
    with reading(url) as connection:
        if connection is None:
            raise DataError(finding("error", "store.no_runs", db=shown_url(url)))
        yield connection


def _cell(connection: Connection, info: RunInfo, column: str) -> Any:
    return connection.execute(select(runs.c[column]).where(runs.c.id == info.id)).scalar_one()


def _inventories(connection: Connection, run_id: int, role: str) -> tuple[Inventory, ...]:
    links = run_inventories.c
    query = select(links.sha256).where(links.run_id == run_id, links.role == role).order_by(links.year)
    return tuple(inventory_from_json(get_document(connection, x)) for x in connection.scalars(query).all())


def load_inventory(url: str, info: RunInfo) -> Inventory:
    """Quicker than `load_run`, for callers that need neither the other years nor the attachments."""
    with _stored(url) as connection:
        return inventory_from_json(get_document(connection, _cell(connection, info, "inventory_sha256")))


def load_run(url: str, info: RunInfo) -> Run:
    """The run as `save_run` returned it. `info` is one of `list_runs`."""
    inventory = load_inventory(url, info)
    with _stored(url) as connection:
        attached = select(run_files).where(run_files.c.run_id == info.id, run_files.c.attached)
        rows = connection.execute(attached.order_by(run_files.c.position)).all()
        return Run(
            inventory,
            info.version,
            info.created,
            _inventories(connection, info.id, "earlier"),
            {row.path: b"".join(get_file(connection, row.sha256)) for row in rows},
            _inventories(connection, info.id, "previous"),
        )


def load_factors(url: str, info: RunInfo) -> Factors:
    with _stored(url) as connection:
        return factors_from_json(get_document(connection, _cell(connection, info, "factors_sha256")))


def load_software(url: str, info: RunInfo) -> dict[str, str]:
    """The versions of Cantonal, Python and the libraries that made the run."""
    with _stored(url) as connection:
        return _cell(connection, info, "software")


def file_chunks(url: str, file: InputFile) -> Generator[bytes, None, None]:
    """A stored input file, piece by piece. The database stays open until the last, or until it is closed."""
    with _stored(url) as connection:
        yield from get_file(connection, file.sha256)


def restore_inputs(url: str, info: RunInfo, target: Path) -> list[str]:
    """Writes a run's files, as it read them, into a new or empty folder, and returns their paths."""
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise DataError(finding("error", "store.target_not_empty", path=str(target)))
    run = load_run(url, info)
    files = input_files((run.inventory, *run.earlier))
    target.mkdir(parents=True, exist_ok=True)
    # Only a whole restore comes into view: half of one would run, and give a wrong total.
    with tempfile.TemporaryDirectory(prefix=".", dir=target) as staging:
        for file in files:
            path = inside(Path(staging), file.path)
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("wb") as out, closing(file_chunks(url, file)) as chunks:
                out.writelines(chunks)
        for entry in sorted(Path(staging).iterdir()):
            shutil.move(entry, target / entry.name)
    return [file.path for file in files]
