"""Lists the files of a folder that are, or may be meant as, its data."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ..core.findings import DataError, Finding, finding
from ..core.names import hint
from ..core.paths import inside
from ..core.settings import DATA_FOLDER, Settings
from ..core.settings.files import FileEntry
from .formats.grid import SUFFIXES, faults_of
from .formats.limits import within
from .layout.entries import describes, path_key, source_named
from .parsing.values import Owner, words


def list_files(folder: Path, settings: Settings, owner: Owner) -> tuple[list[str], list[Finding]]:
    """Paths relative to the folder, in an order that no file system decides."""
    findings: list[Finding] = []
    files: set[str] = set()
    try:
        with faults_of(DATA_FOLDER):
            top = sorted(folder.iterdir())
            for data in (path for path in top if path.name.casefold() == DATA_FOLDER and path.is_dir()):
                for path in _walk(inside(folder, data.name)):
                    files.add(path.relative_to(folder).as_posix())
                    within("files", len(files))
    except DataError as error:
        return [], list(error.findings)
    for entry in settings.archivo:
        found = _add_described(entry, folder, files)
        findings += [] if entry.encabezados else found  # an answer outlives its file, to serve the next
    for path in top:
        if path.suffix.lower() in SUFFIXES and path.name not in files and source_named(path.stem, owner.farm):
            findings.append(
                replace(finding("warning", "table.outside_data", folder=DATA_FOLDER), file=path.name)
            )
    return sorted(file for file in files if path_key(file) != path_key(settings.factores)), findings


def _add_described(entry: FileEntry, folder: Path, files: set[str]) -> Sequence[Finding]:
    """An entry may name a file outside the data folder."""
    if any(describes(entry, file) for file in files):
        return []
    try:
        if (path := inside(folder, entry.ruta)).is_file():
            files.add(path.relative_to(folder).as_posix())
    except DataError as error:
        return error.findings
    except OSError:  # a name that this system cannot have is a file that is not there
        pass
    if any(describes(entry, file) for file in files):
        return []
    near = hint(entry.ruta, sorted(files))
    return [
        replace(
            finding("warning" if entry.omitir else "error", "table.no_such_file", hint=near), file=entry.ruta
        )
    ]


def _walk(directory: Path, depth: int = 0) -> Iterator[Path]:
    for path in directory.iterdir():
        if path.name.startswith((".", "~$")) or path.name.casefold() in words("system_files"):
            continue
        if path.is_dir() and not path.is_symlink() and depth < 20:
            yield from _walk(path, depth + 1)
        else:
            yield path
