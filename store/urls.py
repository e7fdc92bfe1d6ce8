"""Which database a folder uses, and how to name it without its password."""

import os
from pathlib import Path
from urllib.parse import quote, unquote_to_bytes

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from ..core.findings import DataError, finding

STORE_FOLDER = ".cantonal"
STORE_FILE = "cantonal.sqlite"
_SQLITE = "sqlite:///"


class StoreUrl(str):
    """A URL whose `repr` hides the password, so that no traceback or dataclass shows it."""

    __slots__ = ()

    def __repr__(self) -> str:
        return repr(shown_url(self))


def store_url(folder: Path, db: str | None = None) -> str:
    """The URL in `db`, or else that of the folder's own SQLite file. Nothing is created."""
    path = sqlite_path(db.strip()) if db else folder / STORE_FOLDER / STORE_FILE
    if path is not None:
        return StoreUrl(_SQLITE + quote(os.fsencode(path.absolute().as_posix()), safe="/:"))
    return StoreUrl(server_url((db or "").strip()).render_as_string(hide_password=False))


def is_folders_own(path: Path) -> bool:
    return path.parts[-2:] == (STORE_FOLDER, STORE_FILE)


def sqlite_path(url: str) -> Path | None:
    """None for anything but a SQLite file."""
    for start in (_SQLITE, "sqlite+pysqlite:///"):
        if url.startswith(start) and url.removeprefix(start) not in ("", ":memory:"):
            return Path(os.fsdecode(unquote_to_bytes(os.fsencode(url.removeprefix(start)))))
    return None


def server_url(url: str) -> URL:
    """A PostgreSQL URL. A wrong one is never quoted back: nobody can tell which part of it is secret."""
    try:
        parsed = make_url(url)
    except (ArgumentError, ValueError):
        raise DataError(finding("error", "store.bad_url")) from None
    # An @ that was not escaped would put part of the password where the host is shown.
    ambiguous = url.count("@") > 1 or "password=" in url.rpartition("@")[0]
    if ambiguous or parsed.get_backend_name() not in ("postgresql", "postgres"):
        raise DataError(finding("error", "store.bad_url"))
    return parsed.set(drivername="postgresql+psycopg")


def shown_url(url: str) -> str:
    """The database as messages name it: a path, or a URL with neither password nor options."""
    if path := sqlite_path(url):
        return str(path)
    parsed = server_url(url)
    return str(URL.create("postgresql", parsed.username, None, parsed.host, parsed.port, parsed.database))


def without_password(text: str, url: str) -> str:
    """A driver's message, made safe to show."""
    if sqlite_path(url):
        return text
    parsed = server_url(url)
    options = (x for key, values in parsed.normalized_query.items() if "password" in key for x in values)
    for secret in filter(None, (parsed.password, *options)):
        text = text.replace(secret, "***").replace(quote(secret, safe=""), "***")
    return text
