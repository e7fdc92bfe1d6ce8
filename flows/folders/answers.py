"""Answers a question about a table: the answer is written to the folder's settings."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...core.findings import DataError, finding
from ...core.questions import Question
from ...core.settings import SETTINGS_FILE
from ...core.settings.edit import with_entry
from ...core.settings.farm import FARM_FILE
from ...core.settings.load import parse_settings, read_settings_bytes
from ...reports.files import folder_lock, write_files
from ...sources.folder import Cache, ingest_folder, open_questions
from ...sources.layout.drafts import draft_of
from ...sources.questions.asking import Asked, Edit
from ..pipeline import steps


def _project(folder: Path) -> tuple[steps.Project, str]:
    if not (folder / SETTINGS_FILE).exists() and (folder / FARM_FILE).exists():
        return steps.open_farm(folder), FARM_FILE
    return steps.open_project(folder), SETTINGS_FILE


def _asked(project: steps.Project, cache: Cache | None) -> Sequence[Asked]:
    settings = project.settings
    place = steps.context_of(project, settings.anio).place
    return open_questions(ingest_folder(project.folder, settings, cache), settings, place)


def questions(folder: Path, cache: Cache | None = None) -> list[Question]:
    return [one.question for one in _asked(_project(folder)[0], cache)]


def answer(
    folder: Path, question: str, choice: str, value: str | None = None, cache: Cache | None = None
) -> None:
    """Raises `DataError`, and changes nothing, for a question that is not open or a choice that it lacks."""
    with folder_lock(folder):
        project, file = _project(folder)
        asked = next((one for one in _asked(project, cache) if one.question.id == question), None)
        if asked is None:
            raise DataError(finding("error", "ask.no_such_question", id=question[:40]))
        if choice not in asked.edits:
            raise DataError(
                finding("error", "ask.no_such_choice", id=choice[:40], options=", ".join(asked.edits))
            )
        text = project.settings_text
        for edit in asked.edits[choice](value):
            text = _edited(text, edit, project)
        parse_settings(text, type(project.settings), file)
        windows = b"\r" in read_settings_bytes(folder, file)
        write_files(folder, {file: (text.replace("\n", "\r\n") if windows else text).encode()})


def _edited(text: str, edit: Edit, project: steps.Project) -> str:
    entry = {key: _plain(value) for key, value in edit.entry.items() if value not in ({}, [], None)}
    if edit.stored is None:
        return with_entry(text, "archivo", None, entry)
    before = {key: _plain(value) for key, value in draft_of(edit.stored).items()}
    changes = {key: entry.get(key) for key in (*before, *entry) if entry.get(key) != before.get(key)}
    return with_entry(text, "archivo", project.settings.archivo.index(edit.stored), changes)


def _plain(value: Any) -> Any:
    """A list of one is written as its value."""
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    return value[0] if isinstance(value, list) and len(value) == 1 else value
