"""What the product has to tell its user about their data: the place, the cause and the fix."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from .data import config_toml
from .grouping import by_key, grouped
from .text import Lang, Text, join, t

Severity = Literal["error", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "info")

MOST_OF_A_KIND = 5  # more warnings or notes of one code become one
_MOST_FILES = 5  # that such a message names
_MOST_ROWS = 8  # of each
# The user acts on each of these by itself: a question, a reference's key, or how one file is read.
_EACH_ITS_OWN = ("ask.", "keys.", "scaling.", "suites.", "table.omitted", "table.not_recognised")


@dataclass(frozen=True, slots=True)
class Finding:
    """An error stops the run. `row` is the number that the user sees; `column_index` counts from 0."""

    severity: Severity
    code: str  # the message's key, the same in every language
    message: Text
    file: str | None = None
    sheet: str | None = None
    row: int | None = None
    column: str | None = None
    column_index: int | None = None
    ref: str | None = None
    prominent: bool = False  # shown on the report's first page
    count: int = field(default=1, compare=False)  # of the findings that its message sums up

    def place(self) -> Text:
        parts: list[Text | str] = [self.file or ""]
        if self.sheet:
            parts.append(t("core.sheet", sheet=self.sheet))
        if self.sheet and self.row and self.column_index is not None:
            parts.append(t("core.cell", cell=f"{column_letters(self.column_index)}{self.row}"))
        else:
            parts.append(t("core.row", row=self.row) if self.row else "")
            parts.append(t("core.column", column=self.column) if self.column else "")
        if self.column and self.column_index is None:  # the table lacks it, so this is its code name
            known = join(parts[:-1])
            return t("core.absent_column", place=known, column=parts[-1]) if known else join(parts)
        return join(parts)

    def describe(self, lang: Lang) -> str:
        return join([self.place(), self.message], ": ")(lang).strip()


def finding(severity: Severity, code: str, /, **values: object) -> Finding:
    """A finding with no place; `dataclasses.replace` or `Row.finding` gives it one."""
    return Finding(severity, code, t(code, **values))


class DataError(Exception):
    """Faults in the user's data, which end a command with exit status 1 and no traceback."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(*findings)
        self.findings = findings

    def __str__(self) -> str:
        return "\n".join(found.describe("es") for found in self.findings)


def has_errors(findings: Iterable[Finding]) -> bool:
    return any(found.severity == "error" for found in findings)


def ordered(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Errors first, then by place, each once."""
    return tuple(
        sorted(
            dict.fromkeys(findings),
            key=lambda f: (SEVERITIES.index(f.severity), f.file or "", f.sheet or "", f.row or 0),
        )
    )


def condensed(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """`ordered`, with one message for many warnings or notes of one code. Errors keep their cells.

    Apply it once, to all of an inventory's findings: it cannot add up counts that are already in words.
    """
    published = config_toml("publication")["findings"]  # as they stand, so they must name no file
    kept: list[Finding] = []
    for alike in grouped(ordered(findings), lambda f: (f.severity, f.code, f.prominent)):
        first = alike[0]
        separate = (
            first.severity == "error" or first.code.startswith(_EACH_ITS_OWN) or first.code in published
        )
        kept += alike if separate or len(alike) <= MOST_OF_A_KIND else [with_others(first, alike[1:])]
    return ordered(kept)


def with_others(first: Finding, others: Sequence[Finding]) -> Finding:
    """`first`, which also gives the count of the others and the first of their places."""
    if not others:
        return first
    sheets = by_key((other for other in others if other.file), lambda f: (f.file, f.sheet))
    places = _some([_rows_of(alike) for alike in sheets.values()], _MOST_FILES, "; ")
    count = float(len(others))
    more = (
        t("core.more_alike_at", count=count, places=places) if places else t("core.more_alike", count=count)
    )
    return replace(
        first, message=join([first.message, more], " "), count=sum(x.count for x in (first, *others))
    )


def _rows_of(of_a_sheet: Sequence[Finding]) -> Text:
    rows = [str(row) for row in sorted({found.row for found in of_a_sheet if found.row})]
    listed = t("core.rows", rows=_some(rows, _MOST_ROWS, ", ")) if len(rows) > 1 else ""
    first = of_a_sheet[0]
    return join([replace(first, row=None if listed else first.row, column=None).place(), listed])


def _some(parts: Sequence[Text | str], most: int, separator: str) -> Text:
    return join([*parts[:most], "…" if len(parts) > most else ""], separator)


def column_letters(index: int) -> str:
    """0 is A, 26 is AA."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
