"""Answers a question about a table: the answer is written to the folder's settings."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ...core.activity import Activity
from ...core.findings import DataError, finding
from ...core.questions import Edit, Question
from ...core.settings import SETTINGS_FILE
from ...core.settings.edit import with_entry
from ...core.settings.farm import FARM_FILE
from ...core.settings.files import FileEntry
from ...core.settings.load import parse_settings, read_settings_bytes
from ...reports.files import folder_lock, write_files
from ...sources.folder import Cache, ingest_folder, validate_year
from ...sources.layout.drafts import draft_of
from ..pipeline import steps


def _project(folder: Path) -> tuple[steps.Project, str]:
    if not (folder / SETTINGS_FILE).exists() and (folder / FARM_FILE).exists():
        return steps.open_farm(folder), FARM_FILE
    return steps.open_project(folder), SETTINGS_FILE


def _activity(project: steps.Project, cache: Cache | None) -> Activity:
    settings = project.settings
    place = steps.context_of(project, settings.anio).place
    return validate_year(ingest_folder(project.folder, settings, cache), settings, place, settings.anio)


def questions(folder: Path, cache: Cache | None = None) -> list[Question]:
    return list(_activity(_project(folder)[0], cache).questions)


def answer(
    folder: Path, question: str, choice: str, value: str | None = None, cache: Cache | None = None
) -> None:
    """Raises `DataError`, and changes nothing, for a question that is not open or a choice that it lacks."""
    with folder_lock(folder):
        project, file = _project(folder)
        text = with_edits(project, chosen_edits(_activity(project, cache), question, choice, value))
        parse_settings(text, type(project.settings), file)
        windows = b"\r" in read_settings_bytes(folder, file)
        write_files(folder, {file: (text.replace("\n", "\r\n") if windows else text).encode()})


def chosen_edits(activity: Activity, question: str, choice: str, value: str | None) -> list[Edit]:
    ways = activity.edits.get(question)
    if ways is None:
        raise DataError(finding("error", "ask.no_such_question", id=question[:40]))
    if choice not in ways:
        raise DataError(finding("error", "ask.no_such_choice", id=choice[:40], options=", ".join(ways)))
    return ways[choice](value)


def with_edits(project: steps.Project, edits: Iterable[Edit]) -> str:
    """The settings' text."""
    text = project.settings_text
    for edit in edits:
        entry = {key: _plain(value) for key, value in edit.entry.items() if value not in ({}, [], None)}
        if edit.stored is None:
            text = with_entry(text, "archivo", None, entry)
            continue
        at = _position(edit.stored, project)
        before = {key: _plain(value) for key, value in draft_of(project.settings.archivo[at]).items()}
        changes = {key: entry.get(key) for key in (*before, *entry) if entry.get(key) != before.get(key)}
        text = with_entry(text, "archivo", at, changes)
    return text


def _position(stored: FileEntry, project: steps.Project) -> int:
    """The reader drops an entry's row numbers when its file has changed."""
    rows = {"sin_filas", "con_filas"}
    entries = [entry.model_dump(exclude=rows) for entry in project.settings.archivo]
    return entries.index(stored.model_dump(exclude=rows))


def _plain(value: Any) -> Any:
    """A list of one is written as its value."""
    if isinstance(value, dict):
        return {str(key): _plain(inner) for key, inner in value.items()}
    return value[0] if isinstance(value, list) and len(value) == 1 else value
