"""Every change that the pages make to the folder: made whole or not at all, kept, and undone.

A change is a folder under `.cantonal/anteriores/` with the files that it replaced, and a record beside it.
"""

import hashlib
import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from ....core.findings import DataError, finding
from ....core.paths import inside
from ....core.text import Text, bilingual, t
from ....reports.files import write_files
from ..workspace import Workspace

KEPT = "anteriores"
STAMP = "%Y%m%d-%H%M%S-%f"
_MOST_LISTED = 200


@dataclass
class Change:
    folder: Path
    kept: Path  # where the files that it replaces go
    label: Text
    touched: list[str] = field(default_factory=list)
    undoes: str | None = None
    entries: dict[str, list[dict[str, Any]]] = field(default_factory=dict)  # of the files that it removes

    def write(self, file: str, content: bytes) -> None:
        path = inside(self.folder, file)
        if not path.is_file() or path.read_bytes() != content:
            self._keep(file, moving=False)
            write_files(path.parent, {path.name: content})

    def move_in(self, content: Path, file: str) -> None:
        self.remove(file)
        inside(self.folder, file).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(content, inside(self.folder, file))

    def copy_in(self, content: Path, file: str) -> None:
        self.remove(file)
        inside(self.folder, file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(content, inside(self.folder, file))

    def remove(self, file: str) -> None:
        self._keep(file, moving=True)
        inside(self.folder, file).unlink(missing_ok=True)

    def _keep(self, file: str, moving: bool) -> None:
        path = inside(self.folder, file)
        if file not in self.touched and path.is_file():
            (self.kept / file).parent.mkdir(parents=True, exist_ok=True)
            try:
                path.rename(self.kept / file) if moving else shutil.copy2(path, self.kept / file)
            except PermissionError:  # how Windows says that Excel has it open
                raise DataError(finding("error", "web.file_open", path=file)) from None
        self.touched += [] if file in self.touched else [file]

    def roll_back(self) -> None:
        for file in reversed(self.touched):
            if (self.kept / file).is_file():
                (self.kept / file).replace(self.folder / file)
            else:
                (self.folder / file).unlink(missing_ok=True)
        shutil.rmtree(self.kept, ignore_errors=True)


@dataclass(frozen=True)
class Record:
    stamp: str
    label: Text
    left: Mapping[str, str | None]  # the SHA-256 of each file as the change left it; None for one that went
    undoes: str | None
    entries: Mapping[str, list[dict[str, Any]]]

    @property
    def when(self) -> datetime:
        return time_of(self.stamp)


def time_of(stamp: str) -> datetime:
    return datetime.strptime(stamp, STAMP).replace(tzinfo=UTC).astimezone()


@contextmanager
def changing(workspace: Workspace, label: Text) -> Iterator[Change]:
    """Holds the lock. An exception leaves the folder as it was. The next page tells of it, with its undo."""
    with workspace.lock:
        change = Change(workspace.folder, workspace.own_folder(KEPT) / _next_stamp(workspace), label)
        try:
            yield change
            if change.touched:
                _record(change)
        except BaseException:
            change.roll_back()
            raise
        workspace.notices.insert(0, change.label)
        workspace.undoable = change.kept.name if change.touched else None


def _next_stamp(workspace: Workspace) -> str:
    """Later than any other, even on a coarse clock or one that was set back."""
    when = datetime.now(UTC)
    for path in workspace.own_folder(KEPT).glob("*"):
        with suppress(ValueError):
            when = max(when, time_of(path.stem).astimezone(UTC) + timedelta(microseconds=1))
    return when.strftime(STAMP)


def _digest(folder: Path, file: str) -> str | None:
    if not (path := inside(folder, file)).is_file():
        return None
    with path.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def _record(change: Change) -> None:
    record = {
        "label": {"es": change.label.es, "en": change.label.en},
        "left": {file: _digest(change.folder, file) for file in change.touched},
        "undoes": change.undoes,
        "entries": change.entries,
    }
    change.kept.parent.mkdir(parents=True, exist_ok=True)
    change.kept.with_suffix(".json").write_text(json.dumps(record), encoding="utf-8")


def records(workspace: Workspace) -> list[Record]:
    """The oldest first."""
    found = []
    for path in sorted(workspace.own_folder(KEPT).glob("*.json"))[-_MOST_LISTED:]:
        with suppress(ValueError, LookupError, TypeError):
            record = json.loads(path.read_bytes())
            time_of(path.stem)
            found.append(
                Record(
                    path.stem, bilingual(record["label"]), record["left"], record["undoes"], record["entries"]
                )
            )
    return found


def in_effect(history: list[Record]) -> list[Record]:
    """Without those that were undone, and without their undoing."""
    standing: list[Record] = []
    for record in history:
        if standing and record.undoes == standing[-1].stamp:
            standing.pop()
        else:
            standing.append(record)
    return standing


def undo(workspace: Workspace, stamp: str) -> None:
    """The last change in effect or, to redo one, the undoing that has just been made."""
    with workspace.lock:
        history = records(workspace)
        record = next((x for x in (*in_effect(history)[-1:], *history[-1:]) if x.stamp == stamp), None)
        if record is None:
            raise DataError(finding("error", "changes.not_last"))
        if edited := [file for file, left in record.left.items() if _digest(workspace.folder, file) != left]:
            raise DataError(finding("error", "changes.edited_since", file=edited[0]))
        undone = next((x for x in history if x.stamp == record.undoes), None)
        is_redo = undone is not None and record not in in_effect(history)
        label = undone.label if undone and is_redo else t("changes.undone", what=record.label)
        with changing(workspace, label) as change:
            change.undoes = stamp
            for file in reversed(list(record.left)):
                earlier = inside(workspace.own_folder(KEPT) / stamp, file)
                change.copy_in(earlier, file) if earlier.is_file() else change.remove(file)
