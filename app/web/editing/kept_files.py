"""Puts data files in place, and keeps each one that is replaced or removed, outside `datos/`."""

import shutil
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path, PurePosixPath

from ....core.findings import DataError, finding
from ....core.paths import inside
from ....core.settings import DATA_FOLDER
from ....national.estimates import ESTIMATES_FOLDER
from ....sources.formats.grid import DOCUMENT_SUFFIXES, SUFFIXES
from ....sources.layout.entries import path_key
from ..workspace import Workspace

DATA_SUFFIXES = (*SUFFIXES, *DOCUMENT_SUFFIXES)
_KEPT = "anteriores"
_STAMP = "%Y%m%d-%H%M%S-%f"


@dataclass(frozen=True)
class Kept:
    stamp: str
    file: str  # where it was
    path: Path
    when: datetime


def data_folder(workspace: Workspace) -> str:
    """As the user spelled it."""
    names = (path.name for path in sorted(workspace.folder.iterdir(), reverse=True) if path.is_dir())
    return next((name for name in names if name.casefold() == DATA_FOLDER), DATA_FOLDER)


def data_path(workspace: Workspace, file: str) -> Path:
    """Raises `DataError` unless it names a place under `datos/`."""
    path, parts = inside(workspace.folder, file), PurePosixPath(file.replace("\\", "/")).parts
    if len(parts) < 2 or parts[0].casefold() != DATA_FOLDER or ".." in parts:
        raise DataError(finding("error", "web.not_a_data_file", path=file))
    return path


def existing_data_path(workspace: Workspace, file: str) -> Path:
    path = data_path(workspace, file)
    if not path.is_file():
        raise DataError(finding("error", "web.file_gone", path=file))
    return path


def is_data_file(workspace: Workspace, file: str) -> bool:
    """A finding may also be about a folder, a pattern, or a file that is gone."""
    try:
        return data_path(workspace, file).is_file()
    except (DataError, OSError):
        return False


def is_estimate(file: str) -> bool:
    return path_key(file).startswith(f"{ESTIMATES_FOLDER}/")


def twins(workspace: Workspace, file: str) -> list[str]:
    """The tables beside it with its name in another format, as when a CSV was corrected in Excel."""
    path = data_path(workspace, file)
    tables = (x for x in sorted(path.parent.iterdir()) if x != path and x.suffix.lower() in DATA_SUFFIXES)
    return [other.name for other in tables if path_key(other.stem) == path_key(path.stem)]


def put_in_place(workspace: Workspace, content: Path, file: str) -> bool:
    """Whether it took another's place. Names that differ only in case are one file, as on Windows."""
    with workspace.lock:
        path = data_path(workspace, file)
        path.parent.mkdir(parents=True, exist_ok=True)
        same = [other for other in path.parent.iterdir() if path_key(other.name) == path_key(path.name)]
        for other in same:
            put_away(workspace, other.relative_to(workspace.folder).as_posix())
        shutil.move(content, path)
        return bool(same)


def put_away(workspace: Workspace, file: str) -> None:
    with workspace.lock:
        path, when = existing_data_path(workspace, file), datetime.now(UTC)
        while (own := workspace.own_folder(_KEPT) / when.strftime(_STAMP)).exists():  # a coarse clock
            when += timedelta(microseconds=1)
        target = own / path.relative_to(workspace.folder)
        target.parent.mkdir(parents=True)
        try:
            path.rename(target)
        except PermissionError:  # how Windows says that Excel has it open
            shutil.rmtree(own)
            raise DataError(finding("error", "web.file_open", path=file)) from None


def kept_files(workspace: Workspace) -> list[Kept]:
    """The latest first."""
    kept = []
    for own in sorted(workspace.own_folder(_KEPT).glob("*"), reverse=True):
        with suppress(ValueError):
            when = datetime.strptime(own.name, _STAMP).replace(tzinfo=UTC).astimezone()
            files = (path for path in own.rglob("*") if path.is_file() and not path.is_symlink())
            kept += [Kept(own.name, path.relative_to(own).as_posix(), path, when) for path in files]
    return kept


def kept_file(workspace: Workspace, stamp: str) -> Kept:
    kept = next((one for one in kept_files(workspace) if one.stamp == stamp), None)
    if kept is None:
        raise DataError(finding("error", "web.file_gone", path=stamp))
    return kept


def bring_back(workspace: Workspace, stamp: str) -> None:
    """The file that is now in its place is kept in turn."""
    with workspace.lock:
        kept = kept_file(workspace, stamp)
        put_in_place(workspace, kept.path, kept.file)
        with suppress(OSError):
            for folder in kept.path.parents[: len(PurePosixPath(kept.file).parts)]:
                folder.rmdir()
