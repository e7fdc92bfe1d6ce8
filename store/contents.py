"""Input files and documents, kept once each under their SHA-256. A file is never in memory whole."""

import hashlib
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from sqlalchemy import Connection, delete, insert, select, update

from ..core.findings import DataError, finding
from ..core.inventory import InputFile
from .database import Damaged
from .schema import documents, file_chunks, files

CHUNK_BYTES = 4 * 2**20


def put_document(connection: Connection, raw: bytes) -> str:
    """A copy that is already there is checked, and replaced if it is damaged."""
    sha256 = hashlib.sha256(raw).hexdigest()
    same = documents.c.sha256 == sha256
    if not connection.scalar(select(documents.c.sha256).where(same)):
        connection.execute(insert(documents), {"sha256": sha256, "deflated": zlib.compress(raw)})
    elif not document_is_whole(connection, sha256):
        connection.execute(update(documents).where(same).values(deflated=zlib.compress(raw)))
    return sha256


def document_is_whole(connection: Connection, sha256: str) -> bool:
    with suppress(Damaged):
        return bool(get_document(connection, sha256))
    return False


def get_document(connection: Connection, sha256: str) -> bytes:
    raw = _inflated(connection.scalar(select(documents.c.deflated).where(documents.c.sha256 == sha256)))
    if hashlib.sha256(raw).hexdigest() != sha256:
        raise Damaged(f"SHA-256 {sha256}")
    return raw


def disk_chunks(folder: Path, path: str) -> Iterator[bytes]:
    try:
        with (folder / path).open("rb") as file:
            while chunk := file.read(CHUNK_BYTES):
                yield chunk
    except FileNotFoundError:
        raise DataError(replace(finding("error", "store.changed"), file=path)) from None
    except OSError as error:
        found = finding("error", "core.unreadable", cause=error.strerror)
        raise DataError(replace(found, file=path)) from None


def put_file(connection: Connection, file: InputFile, chunks: Iterable[bytes]) -> bool:
    """Raises `DataError` unless the chunks are the bytes that the run read.

    A copy that is already there is checked. Returns whether it was damaged, and has been replaced.
    """
    same = files.c.sha256 == file.sha256
    new = not connection.scalar(select(files.c.sha256).where(same))
    damaged = not new and not file_is_whole(connection, file.sha256)
    if new:
        connection.execute(insert(files), {"sha256": file.sha256, "size_bytes": file.size_bytes})
    elif damaged:
        connection.execute(update(files).where(same).values(size_bytes=file.size_bytes))
    if new or damaged:
        connection.execute(delete(file_chunks).where(file_chunks.c.sha256 == file.sha256))
    digest = hashlib.sha256()
    for position, chunk in enumerate(chunks):
        digest.update(chunk)
        if new or damaged:
            row = {"sha256": file.sha256, "position": position, "deflated": zlib.compress(chunk, 1)}
            connection.execute(insert(file_chunks), row)
    if digest.hexdigest() != file.sha256:
        raise DataError(replace(finding("error", "store.changed"), file=file.path))
    if damaged and not file_is_whole(connection, file.sha256):  # the damage lies deeper than its rows
        raise Damaged(f"SHA-256 {file.sha256}")
    return damaged


def file_is_whole(connection: Connection, sha256: str) -> bool:
    size_bytes = connection.scalar(select(files.c.size_bytes).where(files.c.sha256 == sha256))
    with suppress(Damaged):
        return sum(map(len, get_file(connection, sha256))) == size_bytes
    return False


def get_file(connection: Connection, sha256: str) -> Iterator[bytes]:
    """The file's chunks. Damage is raised after the last one, so write them somewhere temporary."""
    digest, wanted = hashlib.sha256(), file_chunks.c.sha256 == sha256
    positions = select(file_chunks.c.position).where(wanted).order_by(file_chunks.c.position)
    for position in connection.scalars(positions).all():
        query = select(file_chunks.c.deflated).where(wanted, file_chunks.c.position == position)
        chunk = _inflated(connection.scalar(query))
        digest.update(chunk)
        yield chunk
    if digest.hexdigest() != sha256:
        raise Damaged(f"SHA-256 {sha256}")


def _inflated(deflated: bytes | None) -> bytes:
    try:
        return zlib.decompress(deflated or b"")
    except (zlib.error, TypeError) as error:
        raise Damaged(str(error)) from None
