"""Reads all that a store holds, and names what is damaged and the runs that need it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

from sqlalchemy import Connection, Row, Table, select
from sqlalchemy.exc import DBAPIError

from ..core.findings import DataError, Finding, finding
from ..core.grouping import by_key
from ..core.inventory import Inventory
from ..core.text import Text, join, t
from . import schema
from .contents import document_is_whole, file_is_whole, get_document
from .database import Damaged, reading, size_fault
from .records import finding_rows, line_rows, name_of, storable, subject_of
from .schema import run_files, run_inventories, runs
from .serial import inventory_from_json
from .urls import shown_url, sqlite_path

Value = TypeVar("Value")

_MOST_NAMED = 12  # runs in one message
_RUN_COLUMNS = ("id", "kind", "place", "name", "year", "version", "edition", "gwp_set")


@dataclass
class Examined:
    runs: int = 0
    files: int = 0
    faults: list[Finding] = field(default_factory=list)


def examine(url: str) -> Examined:
    """A store that is missing, or cannot be opened at all, is a fault of the result too."""
    found = Examined()
    try:
        with reading(url, whole=False) as connection:
            if connection:
                for fault in _faults(connection, url, found):  # one by one, as the next may end the reading
                    found.faults.append(fault)
        if not found.runs and not found.faults:
            with reading(url):  # which tells an emptied file from one that is not there
                found.faults.append(finding("error", "store.no_runs", db=shown_url(url)))
    except DataError as error:
        found.faults += error.findings
    return found


def _faults(connection: Connection, url: str, found: Examined) -> Iterator[Finding]:
    if path := sqlite_path(url):
        yield from filter(None, [size_fault(connection, path)])
        yield from _structure_faults(connection, url)
    columns = (runs.c[name] for name in (*_RUN_COLUMNS, "inventory_sha256", "factors_sha256"))
    stored = {row.id: row for row in connection.execute(select(*columns).order_by(runs.c.id))}
    found.runs = len(stored)
    yield from _missing_versions(list(stored.values()))
    uses = [x for x in connection.execute(select(run_files)) if x.run_id in stored]
    links = [x for x in connection.execute(select(run_inventories)) if x.run_id in stored]
    for sha256, alike in by_key(uses, lambda use: use.sha256).items():
        found.files += 1
        if not _attempt(connection, partial(file_is_whole, connection, sha256)):
            for name, named in by_key(alike, lambda use: use.path).items():
                needing = _named([stored[use.run_id] for use in named])
                yield replace(finding("error", "store.file_damaged", runs=needing), file=name)
    yield from _document_faults(connection, stored, links)
    files_of = by_key(uses, lambda use: use.run_id)
    for run in stored.values():
        yield from _row_faults(connection, run, {(x.path, x.sha256) for x in files_of.get(run.id, ())})


def _attempt(connection: Connection, read: Callable[[], Value]) -> Value | None:
    """None where a page or a value is damaged. The rest of the store may be sound."""
    try:
        return read()
    except DBAPIError as error:
        if error.connection_invalidated:
            raise
        connection.rollback()
    except (Damaged, DataError, ValueError, TypeError):
        pass
    return None


def _structure_faults(connection: Connection, url: str) -> Iterator[Finding]:
    for pragma in ("integrity_check(3)", "foreign_key_check"):
        try:
            told = [row for row in connection.exec_driver_sql(f"PRAGMA {pragma}") if row[0] != "ok"]
            cause = "; ".join(" ".join(str(x) for x in row) for row in told[:3])
        except DBAPIError as error:
            cause = str(error.orig)
        if cause:
            cause = " ".join(cause.split())[:200]
            yield finding("error", "store.structure_damaged", db=shown_url(url), cause=cause)
            return


def _name(run: Row[Any], version: int | None = None) -> Text:
    return t("store.run", name=run.name, year=run.year, version=version or run.version)


def _named(needing: Sequence[Row[Any]]) -> Text:
    names = list(dict.fromkeys(map(_name, sorted(needing, key=lambda run: run.id))))
    return join([*names[:_MOST_NAMED], "…" * (len(names) > _MOST_NAMED)], "; ")


def _missing_versions(stored: Sequence[Row[Any]]) -> Iterator[Finding]:
    for alike in by_key(stored, lambda run: (run.kind, run.place, run.year)).values():
        for version in sorted(set(range(1, len(alike) + 1)) - {run.version for run in alike}):
            yield finding("error", "store.version_missing", run=_name(alike[0], version))


def _document_faults(
    connection: Connection, stored: Mapping[int, Row[Any]], links: Sequence[Row[Any]]
) -> Iterator[Finding]:
    results = [(run.inventory_sha256, run.year, run) for run in stored.values()]
    results += ((link.sha256, link.year, stored[link.run_id]) for link in links)
    for sha256, uses in by_key(results, lambda use: use[0]).items():
        if not _attempt(connection, partial(document_is_whole, connection, sha256)):
            needing = _named([run for _, _, run in uses])
            yield finding("error", "store.results_damaged", year=uses[0][1], runs=needing)
    for sha256, alike in by_key(stored.values(), lambda run: run.factors_sha256).items():
        if not _attempt(connection, partial(document_is_whole, connection, sha256)):
            yield finding("error", "store.factors_damaged", runs=_named(alike))


def _row_faults(connection: Connection, run: Row[Any], files: set[tuple[str, str]]) -> Iterator[Finding]:
    """Rows have no hash of their own, so they are held against the document, which has."""
    if not (raw := _attempt(connection, partial(get_document, connection, run.inventory_sha256))):
        return
    inventory = inventory_from_json(raw)
    lines, findings = line_rows(inventory), finding_rows(inventory)
    agreements = {
        runs: partial(_run_agrees, connection, run, inventory),
        run_files: lambda: {(storable(x.path), x.sha256) for x in inventory.files} <= files,
        schema.ledger_lines: partial(_rows_agree, connection, schema.ledger_lines, run.id, lines),
        schema.findings: partial(_rows_agree, connection, schema.findings, run.id, findings),
    }
    for table, agrees in agreements.items():
        if not _attempt(connection, agrees):
            yield finding("error", "store.rows_damaged", run=_name(run), table=table.name)


def _run_agrees(connection: Connection, run: Row[Any], inventory: Inventory) -> bool:
    connection.execute(select(runs).where(runs.c.id == run.id)).one()  # its date and its JSON must parse
    subject = subject_of(inventory.settings, inventory.place)
    facts = (storable(name_of(inventory)), inventory.year, storable(inventory.edition), inventory.gwp_set)
    return tuple(getattr(run, name) for name in _RUN_COLUMNS[1:] if name != "version") == (
        subject.kind,
        subject.place,
        *facts,
    )


def _rows_agree(
    connection: Connection, table: Table, run_id: int, wanted: Sequence[Mapping[str, Any]]
) -> bool:
    query = select(table).where(table.c.run_id == run_id).order_by(table.c.position)
    held = connection.execute(query).mappings().all()
    return len(held) == len(wanted) and all(
        _alike(row[key], value) for row, own in zip(held, wanted, strict=True) for key, value in own.items()
    )


def _alike(held: Any, wanted: Any) -> bool:
    """A figure is calculated again from its tree, and another processor may round it differently."""
    if isinstance(wanted, float):
        with suppress(TypeError):
            return abs(held - wanted) <= 1e-9 * abs(wanted)
    return held == (storable(wanted) if isinstance(wanted, str) else wanted)
