"""Marks that may make rows confidential. Until a person says otherwise, they do."""

from collections.abc import Iterator, Sequence
from itertools import compress

from ....core.names import fold
from ....core.text import Text, t
from ...layout.drafts import Patch
from ...parsing.phrases import roles_of
from ...parsing.values import words
from ..doubts import Doubt, Option, first_row, keep, quote, quotes, title_of
from ..reading import Line, Reading, Words
from .labels import says
from .row_words import row_words
from .scopes import scope_of

SECRET = "confidencial"


def _doubt(seen: Sequence[str], text: Text, patch: Patch, row: int | None, column: int | None) -> Doubt:
    options = [Option("withhold", t("ask.withhold"), patch), keep(t("ask.publish"))]
    return Doubt(SECRET, seen, text, options, row, column, withholds=True)


def _withholding(column: Words, marked: Sequence[str]) -> Patch:
    return {"reservar": {column.names[0]: marked}}


def _is_secret(reading: Reading, row: int) -> bool:
    return reading.piece_of[row].values.get(SECRET) is True


def marks_in_cells(reading: Reading) -> Iterator[Doubt]:
    """A header in other words, or a remark. A mark may be written once, or merged, for several rows."""
    for column in reading.labels:
        if SECRET in column.fields and column.names[0] not in reading.plan.layout.reservar:
            continue
        marked = [word for word in _marks_in(column) if not reading.has_seen(SECRET, word)]
        if not marked or _already_withheld(reading, column, marked):
            continue
        patch = _withholding(column, marked)
        if _has_merged_rows(reading, column):
            patch = {**patch, "rellenar": list(column.names)}
        text = t("ask.secret_cells", where=title_of(column), words=quotes(marked))
        yield _doubt(marked, text, patch, first_row(reading, column, marked), column.index)


def _marks_in(column: Words) -> list[str]:
    if "secret" in column.roles and "public" not in column.roles:
        return [word for word in column.distinct if not _leaves_public(word)]
    refused = [word for word in column.distinct if "public" in column.roles and fold(word) in words("no")]
    return refused + [word for word in column.distinct if says(word, "secret")]


def _leaves_public(word: str) -> bool:
    """Under a header such as "Confidencialidad", any other word is a mark."""
    folded = fold(word)
    if not folded or folded in words("no"):
        return True
    return "public" in roles_of(word) or folded.startswith(row_words("public_starts"))


def _already_withheld(reading: Reading, column: Words, marked: Sequence[str]) -> bool:
    """Of a long table, that cannot be known."""
    cells = zip(reading.rows, column.cells, strict=True)
    return reading.region.whole and all(
        _is_secret(reading, row) for (row, _), word in cells if word in marked
    )


def _has_merged_rows(reading: Reading, column: Words) -> bool:
    return any(left == column.index and top < bottom for top, bottom, left, *_ in reading.region.sheet.merged)


def marks_written_once(reading: Reading) -> Iterator[Doubt]:
    """A row with no mark stands under a confidential one, or has its company's name."""
    marks = [column for column in reading.labels if SECRET in column.fields]
    secret = [_is_secret(reading, row) for row, _ in reading.rows]
    if not marks or not any(secret):
        return
    unmarked = [not held and not any(mark.cells[at] for mark in marks) for at, held in enumerate(secret)]
    under_a_secret = [at for at in range(1, len(secret)) if unmarked[at] and secret[at - 1]]
    names = [column for column in reading.labels if _may_name_the_holder(column, marks[0])]
    for column in (*names, *reading.labels[:1]):
        if column not in marks and any(_is_blank_under_a_word(column, at) for at in under_a_secret):
            patch = {"rellenar": [column.names[0]], **_withholding(column, _words_where(column, secret))}
            row, _ = reading.rows[under_a_secret[0]]
            yield _doubt([marks[0].names[0]], t("ask.secret_once"), patch, row, marks[0].index)
            return
    for column in names:
        again = sorted(set(_words_where(column, secret)) & set(_words_where(column, unmarked)))
        if again and "name" in column.roles:
            text, row = t("ask.secret_again", words=quotes(again)), first_row(reading, column, again)
            yield _doubt(again, text, _withholding(column, again), row, column.index)


def _may_name_the_holder(column: Words, mark: Words) -> bool:
    if column.fields or column.figures or "time" in column.roles:
        return False
    return "name" in column.roles or column.index < mark.index


def _is_blank_under_a_word(column: Words, at: int) -> bool:
    return not column.cells[at] and bool(column.cells[at - 1])


def _words_where(column: Words, chosen: Sequence[bool]) -> list[str]:
    return [word for word in compress(column.cells, chosen) if word]


def marks_in_lines(reading: Reading) -> Iterator[Doubt]:
    """A title, a footnote or a comment. A note about the whole document counts too."""
    plan = reading.plan
    if plan.fixed.get(SECRET) is True:
        return
    for line in _lines_with_paperwork(reading):
        if not says(line.text, "secret"):
            continue
        scope = scope_of(reading, line)
        explains_the_column = SECRET in plan.fields and line.where == "note" and scope is None
        if not explains_the_column:
            patch = _withholding(*scope) if isinstance(scope, tuple) else _withholding_all(reading)
            text = t("ask.secret_line", words=quote(line.text))
            yield _doubt([line.text], text, patch, line.row, line.column)


def _lines_with_paperwork(reading: Reading) -> list[Line]:
    """`Reading.lines` leaves out the titles and notes that are about the document."""
    lines = [line for line in reading.lines if line.where != "column"]
    paperwork = [
        Line(text, "note", row)
        for row, text in (*reading.region.titles, *reading.region.notes)
        if not any(line.row == row and line.text in text for line in lines)
    ]
    return lines + paperwork


def _withholding_all(reading: Reading) -> Patch:
    patch = {"fijos": {SECRET: True}}
    has_own_column = SECRET in reading.plan.fields and not reading.plan.layout.reservar
    return {**patch, "columnas": {SECRET: ""}} if has_own_column else patch
