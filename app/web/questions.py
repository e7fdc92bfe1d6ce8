"""The open questions about tables, as the pages show and answer them."""

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from ...core.findings import DataError, Finding, finding
from ...core.inventory import Inventory
from ...core.paths import inside
from ...core.questions import Question
from ...core.settings import SETTINGS_FILE
from ...core.text import Text, join, t
from ...flows.folders.answers import chosen_edits, with_edits
from ...sources.questions.sentence import Scope
from .editing.data_files import keep_earlier_years
from .editing.settings_edit import write_settings
from .editing.text_files import unchanged
from .excerpts import Excerpt, Spot, excerpts, header_rows_of, spot_of
from .grids import Grid, grid_of, rows_around
from .tables import Table, tables_of
from .visit import Visit, url

_MOST_TABLES, _ROWS = 3, 6


class QuestionChanged(DataError):
    def __init__(self) -> None:
        super().__init__(finding("error", "web_tables.question_changed"))


@dataclass(frozen=True)
class Attempt:
    """An answer that was not saved, to show again beside its question."""

    typed: Mapping[str, str] = field(default_factory=dict)
    faults: Sequence[Finding] = ()


@dataclass(frozen=True)
class Asking:
    question: Question
    place: Text
    digest: str
    grids: Sequence[tuple[Table, Grid]]
    spot: Spot
    excerpt: Excerpt | None  # of a row that is too far down for its grid
    following: str | None  # the address of the next question
    attempt: Attempt


def address_of(question: Question) -> str:
    return url("/data", question=question.id) + "#question"


def question_of(inventory: Inventory, found: Finding) -> Question | None:
    return next((question for question in inventory.questions if _warns_of(found, question)), None)


def _warns_of(found: Finding, question: Question) -> bool:
    return (
        found.code.startswith("ask.")
        and (found.file, found.sheet, found.row) == (question.file, question.sheet, question.row)
        and found.message == t("ask.open", question=question.text)
    )


def _digest(question: Question) -> str:
    """A question keeps its id when its file's figures change, so the form also says which words were seen."""
    said = [question.text.es, *(f"{choice.id} {choice.text.es}" for choice in question.choices)]
    return hashlib.sha256("\n".join(said).encode(errors="replace")).hexdigest()


def asking(visit: Visit, wanted: str, attempt: Attempt) -> Asking | None:
    """The question with that id or, if it is no longer open, the first."""
    inventory = visit.inventory
    questions = inventory.questions
    if not questions:
        return None
    at = next((at for at, one in enumerate(questions) if one.id == wanted), 0)
    question, excerpt = questions[at], None
    file, sheet = question.file, question.sheet
    warning = next((found for found in inventory.findings if _warns_of(found, question)), None)
    marks = warning is not None and warning.code != "ask.confirm" and bool(warning.row)
    spot = spot_of(warning) if warning and marks else Spot((), None)
    grids = _grids(visit, question, question.row if marks else None)
    is_shown = any(question.row in (x.header_row, *(row.number for row in x.rows)) for _, x in grids)
    if marks and not is_shown:
        with suppress(DataError):
            header_rows = header_rows_of(inventory, file, sheet)
            (excerpt,) = excerpts(inside(visit.folder, file), sheet, header_rows, [spot])
    place = join([file.partition("/")[2] or file, t("core.sheet", sheet=sheet) if sheet else ""])
    following = address_of(questions[(at + 1) % len(questions)]) if len(questions) > 1 else None
    return Asking(question, place, _digest(question), grids, spot, excerpt, following, attempt)


def _grids(visit: Visit, question: Question, row: int | None) -> list[tuple[Table, Grid]]:
    inventory = visit.inventory
    scope = Scope(inventory.settings, inventory.place, inventory.year)
    stated = [one for one in inventory.tables if one.file == question.file]
    pairs = zip(tables_of(visit, question.file), stated, strict=False)
    own = [(table, one) for table, one in pairs if question.sheet in (None, table.sheet)]
    at_row = [table for table, _ in own if question.row and table.holds(question.row)]
    waiting = [table for table, one in own if one.source and not one.counted]
    grids = []
    for table in (at_row[-1:] or waiting or [table for table, _ in own])[:_MOST_TABLES]:
        reading = table.reading
        plan, selection = (reading.plan, scope.selected(reading.table)) if reading else (None, None)
        counting = (int(x.piece.rows[0]) for x in selection.used if x.in_scope) if selection else ()
        first = row or min(counting, default=None)
        grids.append((table, grid_of(table.region, plan, selection, rows_around(table.region, first, _ROWS))))
    return grids


def save_answer(visit: Visit, wanted: str, posted: Mapping[str, str]) -> None:
    """Raises `DataError`, and changes nothing, unless the settings and the question are as shown."""
    workspace = visit.workspace
    with visit.changing(t("web_tables.answer_saved")) as change:
        unchanged(workspace, SETTINGS_FILE, posted.get("revision", ""))
        question = next((one for one in visit.inventory.questions if one.id == wanted), None)
        if question is None or _digest(question) != posted.get("was.question"):
            raise QuestionChanged
        choice = next((one for one in question.choices if one.id == posted.get("choice")), None)
        if choice is None:
            raise DataError(finding("error", "web_tables.needs_choice"))
        value = posted.get(f"value.{choice.id}", "").strip()
        if choice.asks and not value:
            raise DataError(finding("error", "web_tables.needs_value"))
        waiting = {table.file for table in visit.inventory.tables if not table.counted}
        edits = chosen_edits(visit.read.activity, question.id, choice.id, value if choice.asks else None)
        write_settings(workspace, change, with_edits(visit.read.project, edits))
        if question.file in waiting:
            workspace.notices += keep_earlier_years(workspace, change, waiting)
        name = question.file.rpartition("/")[2]
        change.label = t(
            "web_tables.answered", name=name, choice=join([choice.text, value if choice.asks else ""], ": ")
        )
