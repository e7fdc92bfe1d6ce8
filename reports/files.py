"""Writes a set of reports: all of them, or none."""

import errno
import hashlib
import os
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock

from ..core.findings import DataError, Finding, finding

# Beside each report while a set is written: its successor, and its copy or a sign that there was none.
_NEW, _OLD, _NONE = ".cantonal-new", ".cantonal-old", ".cantonal-none"
_SWAPPING = ".cantonal-swapping"  # exists while the folder may hold old and new reports together


def reports_folder(folder: Path, year: int, public: bool = False) -> Path:
    return folder / "informes" / (f"{year}-publico" if public else str(year))


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Raises `DataError`, with the earlier reports as they were, when any of them cannot be written.

    No report is touched until every new one is whole on the disk, and each then changes in one rename.
    """
    _refuse_obstacles(folder, files)
    with _disk_faults(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with folder_lock(folder):
            _mend(folder)  # after a run that was killed
            try:
                for name, content in files.items():
                    _stage(folder / name, content)
                _swap(folder, [folder / name for name in files])
            finally:
                _mend(folder)


def mend_reports(folder: Path) -> list[Finding]:
    """Puts back each set of an inventory's reports that a killed run left half replaced, and says so."""
    findings = []
    for reports in sorted(path.parent for path in folder.glob(f"informes/*/{_SWAPPING}")):
        try:
            with folder_lock(reports):  # a run that is still alive finishes first
                if _mend(reports):
                    findings.append(_at(reports, finding("warning", "document.mended")))
        except (OSError, DataError):
            findings.append(_at(reports, finding("warning", "document.mixed")))
    return findings


@contextmanager
def _disk_faults(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        code = (
            "document.disk_full" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "document.cannot_write"
        )
        raise DataError(_at(folder, finding("error", code, reason=error.strerror or error))) from error


def ensure_writable(folder: Path, names: Iterable[str]) -> None:
    """Raises the `DataError` that writing would, so that a caller can ask before it stores anything."""
    names = list(names)
    nearest = _refuse_obstacles(folder, names)
    with _disk_faults(folder):
        probe = _beside(nearest / os.urandom(6).hex(), _NEW)  # Windows' permissions show only when tried
        probe.touch()
        probe.unlink(missing_ok=True)
        for path in (folder / name for name in names if (folder / name).exists()):
            # A PDF viewer leaves no lock file, but Windows refuses even this while it has the file open.
            _replace(path, path)


def _refuse_obstacles(folder: Path, names: Collection[str]) -> Path:
    """Those that can be seen without writing. Returns `folder`, or the nearest above it that exists."""
    nearest = next((each for each in (folder, *folder.resolve().parents) if _exists(each)), None)
    if nearest is None:
        raise DataError(_at(folder, finding("error", "document.no_drive")))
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
    in_the_way = (folder / name for name in names if _exists(folder / name) and (folder / name).is_dir())
    if found := found + [_at(path, finding("error", "document.is_folder")) for path in in_the_way]:
        raise DataError(*found)
    return nearest


def _exists(path: Path) -> bool:
    with suppress(OSError):  # a network drive that is not connected, or a card reader with no card
        return path.exists()
    return False


def _at(path: Path, found: Finding) -> Finding:
    return replace(found, file=str(path))


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(f".{path.name}{suffix}")


def _stage(path: Path, content: bytes) -> None:
    _write(_beside(path, _NEW), content)


def _write(path: Path, content: bytes) -> None:
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _replace(source: Path, target: Path) -> None:
    try:
        source.replace(target)
    except PermissionError as error:  # how Windows says that a program has it open
        raise DataError(_at(target, finding("error", "document.open"))) from error


def _swap(folder: Path, paths: list[Path]) -> None:
    if len(paths) > 1:
        for path in paths:
            _keep(path)
        _write(folder / _SWAPPING, b"")
    for path in paths:
        _replace(_beside(path, _NEW), path)
    (folder / _SWAPPING).unlink(missing_ok=True)


def _keep(path: Path) -> None:
    """As a copy: Windows could not delete a link to a report that is open."""
    if not path.exists():
        _write(_beside(path, _NONE), b"")
        return
    try:
        _write(_beside(path, _OLD), path.read_bytes())
    except (PermissionError, FileExistsError) as error:  # the second is such a link, of release 1.0
        raise DataError(_at(path, finding("error", "document.open"))) from error
    with suppress(OSError):  # the pages show a report's date
        facts = path.stat()
        os.utime(_beside(path, _OLD), ns=(facts.st_atime_ns, facts.st_mtime_ns))


def _mend(folder: Path) -> bool:
    """Undoes a swap that did not finish, if there is one, and sweeps. It can be interrupted and repeated."""
    unfinished = (folder / _SWAPPING).exists()
    for kept in sorted(folder.glob(".?*.cantonal-*")) if unfinished else ():
        path = folder / kept.name[1:].removesuffix(kept.suffix)
        if _beside(path, _NEW).exists():  # it was not replaced
            continue
        if kept.suffix == _OLD:
            _replace(kept, path)
        elif kept.suffix == _NONE:
            path.unlink(missing_ok=True)
    (folder / _SWAPPING).unlink(missing_ok=True)
    for path in folder.iterdir():
        if path.name.endswith((_NEW, _OLD, _NONE)):
            with suppress(OSError):
                path.unlink()
    return unfinished


def folder_lock(folder: Path) -> FileLock:
    """With one writer at a time, any temporary file in the folder is stale. Its holder may take it again."""
    name = hashlib.sha256(bytes(folder.resolve())).hexdigest()[:24]
    return FileLock(Path(tempfile.gettempdir()) / f"cantonal-{name}.lock", mode=0o666, is_singleton=True)
