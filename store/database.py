"""Transactions on SQLite and PostgreSQL, with the schema brought up to date and faults put into words."""

import errno
import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import cache
from pathlib import Path

from sqlalchemy import Connection, Engine, NullPool, column, create_engine, func, inspect, select, table
from sqlalchemy.exc import DBAPIError, NoResultFound

from ..core.findings import DataError, Finding, finding
from .schema import VERSION_TABLE, metadata
from .urls import is_folders_own, server_url, shown_url, sqlite_path, without_password

MIGRATIONS = Path(__file__).parent / "migrations"
LOCK_WAIT_S = 600  # another run may be storing a very large file
CONNECT_WAIT_S = 10
_WRITER_LOCK = int.from_bytes(b"cantonal")
_MIGRATING = threading.Lock()  # Alembic keeps its context in a global

# The starts of SQLite's error names and of PostgreSQL's SQLSTATEs, by the message that explains them.
_FAULTS = {
    "store.full": ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "53100"),
    "store.read_only": ("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM", "25006", "42501"),
    "store.busy": ("SQLITE_BUSY", "SQLITE_LOCKED", "55P03"),
    "store.damaged": ("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR", "XX00", "42P01", "42703"),
}


class Damaged(Exception):
    """What the database holds does not match its own hash."""


@contextmanager
def writing(url: str) -> Iterator[Connection]:
    """One transaction, alone among writers. It creates or migrates the schema first."""
    if path := sqlite_path(url):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            code = "store.full" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "store.read_only"
            raise DataError(finding("error", code, db=shown_url(url), cause=error.strerror)) from None
    with _connected(url) as connection:
        if path:
            # A program may give a file that it has just made, but a folder's own is never empty by design.
            if fault := size_fault(connection, path, may_be_empty=not is_folders_own(path)):
                raise DataError(fault)
            connection.exec_driver_sql("PRAGMA foreign_keys = ON")
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.execute(select(func.set_config("lock_timeout", f"{LOCK_WAIT_S}s", True)))
            connection.execute(select(func.pg_advisory_xact_lock(_WRITER_LOCK)))
        if (revision := _revision(connection, url)) != revisions()[-1]:
            if revision is None and (taken := metadata.tables.keys() & inspect(connection).get_table_names()):
                names = ", ".join(sorted(taken))
                raise DataError(finding("error", "store.foreign", db=shown_url(url), tables=names))
            _migrate(connection)
        yield connection
        connection.commit()


@contextmanager
def reading(url: str, whole: bool = True) -> Iterator[Connection | None]:
    """None when nothing was ever stored there. Runs never change, so reading needs no lock.

    Without `whole`, a file that has lost its end is opened too.
    """
    path = sqlite_path(url)
    if path and not path.exists():
        yield None
        return
    with _connected(url) as connection:
        if path and whole and (fault := size_fault(connection, path)):
            raise DataError(fault)
        revision = _revision(connection, url)
        if revision in (None, revisions()[-1]):
            try:
                yield connection if revision else None
            except (NoResultFound, ValueError, TypeError, AttributeError) as error:
                # SQLite keeps no checksums: a damaged page may give a date or a JSON value that is none.
                raise Damaged(type(error).__name__) from None
            return
    with writing(url) as connection:  # an earlier release's database
        yield connection


def is_emptied(url: str) -> bool:
    path = sqlite_path(url)
    return path is not None and path.is_file() and not path.stat().st_size


def read_only_faults(url: str) -> list[Finding]:
    """What can be seen without creating anything, so only of a SQLite file."""
    if not (path := sqlite_path(url)):
        return []
    nearest = [each for each in (path, *path.parents) if os.path.lexists(each)][:1]
    if all(os.access(each, os.W_OK) for each in nearest):
        return []
    return [finding("error", "store.read_only", db=str(path), cause=os.strerror(errno.EACCES))]


def size_fault(connection: Connection, path: Path, may_be_empty: bool = False) -> Finding | None:
    """SQLite takes an empty file for a new database, and fills a last page that was cut with zeros."""
    pages, page_bytes, journal = (
        connection.exec_driver_sql(f"PRAGMA {name}").scalar_one()
        for name in ("page_count", "page_size", "journal_mode")
    )
    if not pages:
        return None if may_be_empty else finding("error", "store.empty", db=str(path))
    lacking_bytes = pages * page_bytes - path.stat().st_size
    if lacking_bytes > 0 and journal != "wal":  # which keeps its newest pages in another file
        return finding("error", "store.shortened", db=str(path), count=float(lacking_bytes))
    return None


@cache
def revisions() -> list[str]:
    """Oldest first. They are read from the files' names, since importing Alembic is slow."""
    return sorted(path.name.partition("_")[0] for path in (MIGRATIONS / "versions").glob("[0-9]*.py"))


def _revision(connection: Connection, url: str) -> str | None:
    if not inspect(connection).has_table(VERSION_TABLE):
        return None
    revision = connection.scalar(select(column("version_num")).select_from(table(VERSION_TABLE)))
    if revision is not None and revision not in revisions():
        raise DataError(finding("error", "store.newer_database", db=shown_url(url)))
    return revision


def _migrate(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection, "version_table": VERSION_TABLE})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with _MIGRATING:
        command.upgrade(config, "head")


@contextmanager
def _connected(url: str) -> Iterator[Connection]:
    try:
        with _engine(url).connect() as connection:
            yield connection
    except DBAPIError as error:
        name = getattr(error.orig, "sqlite_errorname", None) or getattr(error.orig, "sqlstate", None) or ""
        other = "store.failed" if name or sqlite_path(url) else "store.unreachable"
        code = next((code for code, starts in _FAULTS.items() if name.startswith(starts)), other)
        cause = without_password(str(error.orig), url).strip().partition("\n")[0][:300]
        raise DataError(finding("error", code, db=shown_url(url), cause=cause)) from None
    except (Damaged, UnicodeDecodeError) as error:  # the second is SQLite quoting a damaged schema
        raise DataError(finding("error", "store.damaged", db=shown_url(url), cause=str(error)[:80])) from None


def _open_sqlite(path: Path) -> sqlite3.Connection:
    if not path.exists():
        _create_sqlite(path)
    # With no isolation level BEGIN is ours to send, so a migration is inside the transaction too.
    return sqlite3.connect(path, timeout=LOCK_WAIT_S, isolation_level=None)


def _create_sqlite(path: Path) -> None:
    """It comes into view with its first page, so that a first run that fails leaves no empty file."""
    fresh = path.with_name(f".{path.name}.{os.urandom(6).hex()}")
    try:
        with closing(sqlite3.connect(fresh, isolation_level=None)) as connection:
            connection.execute("VACUUM")
        try:
            os.link(fresh, path)  # unlike a rename, it never replaces what another run has just made
        except OSError:  # a memory stick has no links
            with suppress(FileExistsError):
                if not os.path.lexists(path):
                    fresh.rename(path)
    finally:
        with suppress(OSError):
            fresh.unlink()


def _engine(url: str) -> Engine:
    if path := sqlite_path(url):
        # With no pool, the file is closed with each transaction, and Windows can then move or delete it.
        return create_engine("sqlite://", creator=lambda: _open_sqlite(path), poolclass=NullPool)
    parsed = server_url(url)
    options = {"connect_timeout": str(CONNECT_WAIT_S), "client_encoding": "utf8", **parsed.query}
    try:
        # A writer must see what was committed while it waited for the lock, whatever the server's default.
        return create_engine(parsed.set(query=options), poolclass=NullPool, isolation_level="READ COMMITTED")
    except ImportError:
        raise DataError(finding("error", "store.no_driver")) from None
