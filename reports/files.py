"""Writes a set of reports: all of them, or none."""

import errno
import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock

from ..core.findings import DataError, Finding, finding

_NEW, _OLD = ".cantonal-new", ".cantonal-old"


def reports_folder(folder: Path, year: int, public: bool = False) -> Path:
    return folder / "informes" / (f"{year}-publico" if public else str(year))


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Raises `DataError`, with the earlier reports as they were, when any of them cannot be written.

    No report is touched until every new one is whole on the disk, and each then changes in one rename.
    """
    ensure_writable(folder, files)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with folder_lock(folder):
            _sweep(folder)  # of a run that was killed
            try:
                for name, content in files.items():
                    _stage(folder / name, content)
                _swap([folder / name for name in files])
            finally:
                _sweep(folder)
    except OSError as error:
        code = (
            "document.disk_full" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "document.cannot_write"
        )
        raise DataError(_at(folder, finding("error", code, reason=error.strerror))) from error


def ensure_writable(folder: Path, names: Iterable[str]) -> None:
    """Raises `DataError` if `folder` cannot be one, or Word, Excel or LibreOffice has a report in it open."""
    nearest = next(each for each in (folder, *folder.resolve().parents) if each.exists())
    if not nearest.is_dir():
        raise DataError(
            _at(folder, finding("error", "document.cannot_write", reason=os.strerror(errno.ENOTDIR)))
        )
    found = [
        _at(folder / name, finding("error", "document.open_with_lock", lock=lock))
        for name in names
        # Word drops up to two letters of the name to make room for its "~$".
        for lock in (f"~${name}", f"~${name[1:]}", f"~${name[2:]}", f".~lock.{name}#")
        if os.path.lexists(folder / lock)
    ]
    if found:
        raise DataError(*found)


def _at(path: Path, found: Finding) -> Finding:
    return replace(found, file=str(path))


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(f".{path.name}{suffix}")


def _stage(path: Path, content: bytes) -> None:
    with _beside(path, _NEW).open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    if path.is_dir():
        raise DataError(_at(path, finding("error", "document.is_folder")))
    if path.exists():
        try:
            os.link(path, _beside(path, _OLD))
        except OSError:  # a memory stick or a network drive has no links
            shutil.copy2(path, _beside(path, _OLD))


def _swap(paths: list[Path]) -> None:
    done: list[Path] = []
    try:
        for path in paths:
            try:
                _beside(path, _NEW).replace(path)
            except PermissionError as error:  # how Windows says that a program has it open
                raise DataError(_at(path, finding("error", "document.open"))) from error
            done.append(path)
    except BaseException:
        for path in done:
            if _beside(path, _OLD).exists():
                _beside(path, _OLD).replace(path)
            else:
                path.unlink()
        raise


def _sweep(folder: Path) -> None:
    for path in folder.iterdir():
        if path.name.endswith((_NEW, _OLD)):
            with suppress(OSError):  # a link to a report that is open can only go once it is closed
                path.unlink()


def folder_lock(folder: Path) -> FileLock:
    """With one writer at a time, any temporary file in the folder is stale. Its holder may take it again."""
    name = hashlib.sha256(bytes(folder.resolve())).hexdigest()[:24]
    return FileLock(Path(tempfile.gettempdir()) / f"cantonal-{name}.lock", mode=0o666, is_singleton=True)
