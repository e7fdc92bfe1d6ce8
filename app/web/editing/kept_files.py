"""The data files: where they may go, and those that were replaced or removed, which can come back."""

import filecmp
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path, PurePosixPath

from ....core.findings import DataError, finding
from ....core.paths import inside
from ....core.settings import DATA_FOLDER
from ....sources.formats.grid import DOCUMENT_SUFFIXES, SUFFIXES
from ....sources.layout.entries import path_key
from ..workspace import Workspace
from .changes import KEPT, Change, time_of

DATA_SUFFIXES = (*SUFFIXES, *DOCUMENT_SUFFIXES)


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


def twins(workspace: Workspace, file: str) -> list[str]:
    """The tables beside it with its name in another format, as when a CSV was corrected in Excel."""
    path = data_path(workspace, file)
    tables = (x for x in sorted(path.parent.iterdir()) if x != path and x.suffix.lower() in DATA_SUFFIXES)
    return [other.name for other in tables if path_key(other.stem) == path_key(path.stem)]


def namesake(workspace: Workspace, file: str) -> str | None:
    """Names that differ only in case are one file, as on Windows."""
    path = data_path(workspace, file)
    same = (other for other in path.parent.glob("*") if path_key(other.name) == path_key(path.name))
    return next((other.relative_to(workspace.folder).as_posix() for other in same), None)


def make_room(workspace: Workspace, change: Change, file: str) -> bool:
    """Whether another file had to go."""
    other = namesake(workspace, file)
    if other:
        change.remove(other)
    return other is not None


def free_name(folder: Path, file: str) -> str:
    given = PurePosixPath(file)
    names = (given.with_stem(f"{given.stem}-{at}") if at > 1 else given for at in count(1))
    return str(next(one for one in names if not (folder / one).exists()))


def kept_files(workspace: Workspace) -> list[Kept]:
    """The latest first. One that is in its place again, or was kept again later, is not listed twice."""
    kept: list[Kept] = []
    for own in sorted(workspace.own_folder(KEPT).glob("*"), reverse=True):
        with suppress(ValueError):
            when = time_of(own.name)
            for path in (x for x in sorted(own.rglob("*")) if x.is_file() and not x.is_symlink()):
                file = path.relative_to(own).as_posix()
                others = [workspace.folder / file, *(x.path for x in kept if x.file == file)]
                is_data = PurePosixPath(file).parts[0].casefold() == DATA_FOLDER
                if is_data and not any(x.is_file() and filecmp.cmp(x, path, shallow=False) for x in others):
                    kept.append(Kept(own.name, file, path, when))
    return kept


def kept_file(workspace: Workspace, stamp: str, file: str = "") -> Kept:
    kept = next((x for x in kept_files(workspace) if x.stamp == stamp and file in ("", x.file)), None)
    if kept is None:
        raise DataError(finding("error", "web.file_gone", path=file or stamp))
    return kept
