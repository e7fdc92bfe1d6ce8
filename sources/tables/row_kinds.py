"""Tells data from footnotes, headings and metadata, once the cells have their values."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.findings import Finding, finding
from ...core.geography.places import canton_names
from ...core.names import fold
from ...core.settings.files import row_ranges
from ..formats.sheet import quoted
from ..layout.plan import Plan
from ..layout.regions import HEADING
from ..parsing.numbers import Form
from ..parsing.periods import years_in
from ..parsing.phrases import roles_of
from ..parsing.values import Unreadable
from .body import Body, Mark
from .columns import AVERAGE, TOTAL, Columns

_MOST_UNNAMED = 50
_SEPARATOR = re.compile(r"[;|\t](?! )|,(?![ \d])|(?<!\d),(?=\d)")
_FOOTNOTE = re.compile(r"(fuente|notas?|source|notes?|elabora\w+)\b|(\S+ ){7}")


def mark_rows(body: Body, columns: Columns, plan: Plan, titles: Collection[str]) -> NDArray[np.int8]:
    """Adds what only the values show: totals in a column of names, footnotes and metadata."""
    marks, filled, rows = np.concatenate(body.marks), np.concatenate(body.filled), np.concatenate(body.rows)
    given, says_something = marks.copy(), np.zeros(len(marks), dtype=bool)
    has_words, cites = np.zeros(len(marks), dtype=bool), np.zeros(len(marks), dtype=bool)
    for name, coded in columns.fields.items():
        has_words |= coded.where(lambda value: value is not None)
        if TOTAL in coded.values:
            marks[coded.where(lambda value: value == TOTAL) & (marks < Mark.TOTAL.value)] = Mark.TOTAL
        if AVERAGE in coded.values:
            marks[coded.where(lambda value: value == AVERAGE) & (marks < Mark.NOTE.value)] = Mark.NOTE
        if any(map(_cites_a_source, coded.values)):
            cites |= coded.where(_cites_a_source)
        if plan.columns[name].type not in ("text", "district") or plan.columns[name].required:
            says_something |= coded.where(_is_a_value)
    states = [columns.amounts[measure.index].states for measure in plan.measures]
    blank = np.logical_and.reduce([state.where(_has_form(Form.BLANK)) for state in states])
    no_number = np.logical_and.reduce([state.where(_has_form(Form.BLANK, Form.TEXT)) for state in states])
    note = (
        ~says_something
        & ((blank & ((filled <= 2) | ~has_words)) | (no_number & (filled == 1)))
        & (marks != Mark.FILTERED.value)
    )
    if not says_something.any():  # only amounts and labels, so a lone label is a row that lacks its amount
        note &= np.isin(rows, [row for row, words in body.notes.items() if _is_footnote(words)])
    marks[note | (cites & ~says_something & (marks != Mark.FILTERED.value))] = Mark.NOTE
    # Statistical exports put rows of metadata between the header and the first dated or named row.
    first = int(np.argmax(says_something))
    wordy = np.flatnonzero((no_number & ~blank)[:first])
    if len(wordy) and first < 30:
        marks[: wordy[-1] + 1] = Mark.NOTE
    marks[np.isin(rows, [row for row, words in body.notes.items() if is_paperwork(words)]) & no_number] = (
        Mark.NOTE
    )
    beside = (
        columns.fields[name].where(_is_a_value) for name in ("anio", "unidad") if name in columns.fields
    )
    figures = (~np.isnan(amounts.values) for amounts in columns.amounts.values())
    unnamed = (marks == Mark.DATA.value) & (
        filled == sum(flags.astype(np.uint8) for flags in (*beside, *figures))
    )
    if np.count_nonzero(unnamed) <= _MOST_UNNAMED and not unnamed.all():
        marks[unnamed] = Mark.UNNAMED
    data_rows, noted = rows[marks == Mark.DATA.value], rows[note & (given != Mark.NOTE.value)]
    notes = {row: words for row, words in body.notes.items() if words not in titles}  # repeated on each page
    plan.findings.extend(_headings(notes, noted, data_rows[-1] if len(data_rows) else 0, plan))
    return marks


def among(rows: NDArray[np.int32], spans: Iterable[int | str]) -> NDArray[np.bool_]:
    chosen = np.zeros(len(rows), dtype=bool)
    for span in row_ranges(spans):
        chosen[slice(*np.searchsorted(rows, [span.start, span.stop]))] = True
    return chosen


def could_count(marks: NDArray[np.int8], columns: Columns) -> NDArray[np.bool_]:
    """Not a row that says "Total" or "Promedio" where its name should be, nor a shifted one."""
    able = marks != Mark.TOO_LONG.value
    for coded in (x for x in columns.fields.values() if TOTAL in x.values or AVERAGE in x.values):
        able &= ~coded.where(lambda value: value in (TOTAL, AVERAGE))
    return able


def is_paperwork(words: str) -> bool:
    """A signature or a note, with its label: "Elaborado por: …"."""
    labelled = ":" in words and bool({"paperwork", "remark"} & roles_of(words.partition(":")[0]))
    return labelled or bool(re.fullmatch(r"(_{4,} ?)+|(?i:c\.? ?c\.?:? \D*)", words))


def _is_a_value(value: Any) -> bool:
    if isinstance(value, str):
        return not _is_footnote(value)
    return value is not None and not isinstance(value, Unreadable)


def _cites_a_source(value: Any) -> bool:
    """As in `Fuente: ICE, 2022`, whose comma leaves a figure in the next column."""
    return isinstance(value, Unreadable) and bool(re.match(r"(?i)(fuente|nota|source|note)s? ?:", value.text))


def _is_footnote(words: str) -> bool:
    return bool(re.match(r"\*|\d/", words) or (" " in words and _FOOTNOTE.match(fold(words))))


def _has_figure(words: str) -> bool:
    return any(not years_in(digits) for digits in re.findall(r"\d+", words))


def _has_form(*forms: Form) -> Callable[[Any], bool]:
    return lambda state: isinstance(state, Unreadable) and state.form in forms


def _headings(
    notes: Mapping[int, str], rows: NDArray[np.int32], last_row: int, plan: Plan
) -> Iterator[Finding]:
    """A line of words among the data may head a section, and say what its rows do not."""
    noted = [row for row in rows[:1000].tolist() if row in notes]
    if undivided := [
        row for row in noted if len(_SEPARATOR.findall(notes[row])) > 1 and _has_figure(notes[row])
    ]:
        yield replace(
            finding("error", "table.undivided", words=quoted(notes[undivided[0]])), row=undivided[0]
        )
        return
    among = [
        row
        for row in noted
        if row < last_row or (_has_figure(notes[row]) and not _is_footnote(notes[row]))
        if not ("paperwork" in roles_of(notes[row]) or is_paperwork(notes[row]))
    ]
    for row in among:
        words = notes[row]
        dated = years_in(words) and not ({"anio", "fecha"} & plan.fields.keys()) and len(words) < 40
        placed = (
            canton_names().match(re.sub(r"^canton (de )?", "", fold(words))) and "canton" not in plan.fields
        )
        if row < last_row and (dated or placed) and HEADING not in (x.lower for x in plan.headers):
            column = plan.schema.columns["anio" if dated else "canton"]
            found = finding("error", "table.section", words=quoted(words), name=column.label)
            yield replace(found, row=row)
            return
    if among:
        found = finding("warning", "table.note_among_data", words=quoted(notes[among[0]]), count=len(among))
        yield replace(found, row=among[0])
