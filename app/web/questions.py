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
from ...core.text import Text, t
from ...flows.folders import answers
from .editing.text_files import unchanged
from .excerpts import Excerpt, excerpts, header_rows_of, spot_of
from .visit import Visit, url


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
    excerpt: Excerpt | None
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
    if warning and warning.row:
        with suppress(DataError):
            header_rows = header_rows_of(inventory, file, sheet)
            (excerpt,) = excerpts(inside(visit.folder, file), sheet, header_rows, [spot_of(warning)])
    place = warning or Finding("warning", "", question.text, file, sheet, question.row, question.column)
    following = address_of(questions[(at + 1) % len(questions)]) if len(questions) > 1 else None
    return Asking(question, place.place(), _digest(question), excerpt, following, attempt)


def save_answer(visit: Visit, wanted: str, posted: Mapping[str, str]) -> None:
    """Raises `DataError`, and changes nothing, unless the settings and the question are as shown."""
    workspace = visit.workspace
    with workspace.lock:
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
        answers.answer(visit.folder, question.id, choice.id, value if choice.asks else None, workspace.cache)
