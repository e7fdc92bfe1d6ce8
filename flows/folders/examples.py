"""Copies of the examples that ship."""

import itertools
import shutil
from pathlib import Path

from ...core.data import shipped
from ...core.findings import DataError, finding


def copy_example(name: str, folder: Path | None = None) -> Path:
    """Into a new or empty folder; by default `demo`, or `demo-2` and so on when that exists."""
    if folder is None:
        names = itertools.chain(["demo"], (f"demo-{number}" for number in itertools.count(2)))
        folder = next(path for path in map(Path, names) if not path.exists())
    if folder.exists() and any(folder.iterdir()):
        raise DataError(finding("error", "start.not_empty", folder=folder))
    example = shipped("examples") / name
    # File by file, so that the copy is writable even when the installation is not.
    for path in example.rglob("*"):
        if path.is_file():
            target = folder / path.relative_to(example)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)
    return folder
