"""Marks that may make rows confidential. Until a person says otherwise, they do."""

from collections.abc import Iterator, Sequence

from ....core.names import fold
from ....core.text import Text, t
from ...layout.drafts import Patch
from ...parsing.phrases import roles_of
from ...parsing.values import words
from ..doubts import Doubt, Option, first_row, keep, quote, quotes, title_of
from ..reading import Reading, Words
from .labels import says
from .scopes import scope_of

SECRET = "confidencial"


def _doubt(seen: Sequence[str], text: Text, patch: Patch, row: int | None, column: int | None) -> Doubt:
    options = [Option("withhold", t("ask.withhold"), patch), keep(t("ask.publish"))]
    return Doubt(SECRET, seen, text, options, row, column, withholds=True)


def _is_open(reading: Reading, rows: Sequence[int]) -> bool:
    return not reading.region.whole or any(
        reading.piece_of[row].values.get(SECRET) is not True for row in rows
    )


def _marked(column: Words) -> list[str]:
    if "secret" in column.roles and "public" not in column.roles:
        return [
            x
            for x in column.distinct
            if fold(x) not in words("no")
            and "public" not in roles_of(x)
            and not fold(x).startswith(("public", "ningun"))
            and fold(x)
        ]
    refused = [x for x in column.distinct if "public" in column.roles and fold(x) in words("no")]
    return refused + [x for x in column.distinct if says(x, "secret")]


def marks_in_cells(reading: Reading) -> Iterator[Doubt]:
    """A header in other words, or a remark. A mark may be written once, or merged, for several rows."""
    for column in (
        x for x in reading.labels if SECRET not in x.fields or x.names[0] in reading.plan.layout.reservar
    ):
        marked = [word for word in _marked(column) if not reading.has_seen(SECRET, word)]
        rows = [row for (row, _), word in zip(reading.rows, column.cells, strict=True) if word in marked]
        if marked and _is_open(reading, rows):
            text = t("ask.secret_cells", where=title_of(column), words=quotes(marked))
            merged = any(
                span[2] == column.index and span[0] < span[1] for span in reading.region.sheet.merged
            )
            patch = {"reservar": {column.names[0]: marked}} | (
                {"rellenar": list(column.names)} if merged else {}
            )
            yield _doubt(marked, text, patch, first_row(reading, column, marked), column.index)


def marks_written_once(reading: Reading) -> Iterator[Doubt]:
    """A row with no mark stands under a confidential one, or has its company's name."""
    marks = [x for x in reading.labels if SECRET in x.fields]
    secret = [reading.piece_of[row].values.get(SECRET) is True for row, _ in reading.rows]
    if not marks or not any(secret):
        return
    names = [
        x
        for x in reading.labels
        if not x.fields
        and not x.figures
        and ("name" in x.roles or x.index < marks[0].index)
        and "time" not in x.roles
    ]
    unmarked = [not any(x.cells[at] for x in marks) and not secret[at] for at in range(len(secret))]
    once = [
        x
        for x in (*names, *reading.labels[:1])
        if x not in marks
        and any(
            unmarked[at] and secret[at - 1] and not x.cells[at] and x.cells[at - 1]
            for at in range(1, len(secret))
        )
    ]
    if once:
        row = next(reading.rows[at][0] for at in range(1, len(secret)) if unmarked[at] and secret[at - 1])
        patch = {
            "rellenar": [once[0].names[0]],
            "reservar": {
                once[0].names[0]: [x for x, held in zip(once[0].cells, secret, strict=True) if held and x]
            },
        }
        yield _doubt([marks[0].names[0]], t("ask.secret_once"), patch, row, marks[0].index)
        return
    for column in (x for x in names if "name" in x.roles):
        held = {word for word, flag in zip(column.cells, secret, strict=True) if flag and word}
        if again := sorted(
            {word for word, flag in zip(column.cells, unmarked, strict=True) if flag and word in held}
        ):
            yield _doubt(
                again,
                t("ask.secret_again", words=quotes(again)),
                {"reservar": {column.names[0]: again}},
                first_row(reading, column, again),
                column.index,
            )


def marks_in_lines(reading: Reading) -> Iterator[Doubt]:
    """A title, a footnote or a comment. A note about the whole document counts too."""
    said = [*(x for x in reading.lines if x.where != "column")]
    said += (
        [
            type(reading.lines[0])(text, "note", row)
            for row, text in (*reading.region.titles, *reading.region.notes)
            if not any(x.row == row and x.text in text for x in said)
        ]
        if reading.lines
        else []
    )
    for line in (x for x in said if says(x.text, "secret")):
        scope = scope_of(reading, line)
        if isinstance(scope, tuple):
            patch: Patch = {"reservar": {scope[0].names[0]: scope[1]}}
        else:
            patch = {"fijos": {SECRET: True}} | (
                {"columnas": {SECRET: ""}}
                if SECRET in reading.plan.fields and not reading.plan.layout.reservar
                else {}
            )
        explains_column = SECRET in reading.plan.fields and line.where == "note" and scope is None
        if not explains_column and reading.plan.fixed.get(SECRET) is not True:
            yield _doubt(
                [line.text], t("ask.secret_line", words=quote(line.text)), patch, line.row, line.column
            )
