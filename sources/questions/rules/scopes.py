"""Which rows or columns a line of text speaks of, and the patch that gives them a value."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from ....core.grouping import by_key
from ....core.names import fold
from ....core.text import Text
from ...layout.drafts import Patch
from ...parsing.periods import read_period
from ...parsing.spans import span_in
from ...parsing.values import PERIOD_COLUMNS
from ...recognition.meanings import all_names_in
from ..doubts import (
    Doubt,
    Option,
    for_all,
    for_measures,
    for_words,
    telling_column,
)
from ..reading import Line, Reading, Words

SCALE = "escala"
MARK = re.compile(
    r"\*+|\((\d|\*+|[a-e])\)|[\da-e]/|[¹²³†]|\S{1,3}(?= ?= )"
)  # of a footnote, or a legend's code


def scope_of(reading: Reading, line: Line) -> tuple[Words, list[str]] | list[int] | None:
    """The rows, or the columns of amounts, that a line speaks of. None when it speaks of them all."""
    kind, measures = reading.kind, reading.plan.measures
    if line.where == "header":
        return [x.index for x in reading.amounts if x.header.text == line.text] if len(measures) > 1 else None
    if line.row and line.where == "note" and line.row in reading.piece_of:  # a comment on a cell
        return telling_column(reading, [line.row])
    mark = MARK.match(line.text)
    said = {name: set(all_names_in(line.text, kind, name, weak=False)) for name in kind.names}
    for column in reading.labels if line.where == "note" else ():
        named = [word for word in column.distinct[:400] if _is_named(word, line.text, mark, column.figures)]
        named = (
            _in_months(column, line.text)
            or named
            or [
                x
                for x in column.distinct
                for name in column.fields
                if name in said and _same_name(all_names_in(x, kind, name), said[name])
            ]
        )
        if named and (len(set(named)) < len(column.distinct) or not all(column.cells)):
            return column, list(dict.fromkeys(named))
    chosen = [
        x.index
        for x in measures
        if any(_same_name([x.values.get(name)], said[name]) for name in said)
        or (mark and reading.plan.headers[x.index].text.endswith(mark[0]))
    ]
    return chosen if line.where == "note" and 0 < len(chosen) < len(measures) else None


def _in_months(column: Words, text: str) -> list[str]:
    """The labels of the months that "de agosto en adelante" speaks of."""
    span = span_in(text) if set(column.fields) & set(PERIOD_COLUMNS) else None
    if not span or not span.first.month or span.months >= 12:
        return []
    months = {(span.first.month + step - 1) % 12 + 1 for step in range(span.months)}
    return [word for word in column.distinct if (period := read_period(word)) and period.month in months]


def _is_named(word: str, text: str, mark: re.Match[str] | None, figure: bool) -> bool:
    cited = (
        len(fold(word)) > 2
        and f" {fold(word)} " in f" {fold(text)} "
        and not (figure and len(word) == 4 and word.startswith("20"))
    )
    if mark and not figure:
        return (
            word == mark[0]
            or (
                not mark[0].isalnum()
                and word.rstrip(")").endswith(mark[0].strip("()") if "*" in mark[0] else mark[0].rstrip(")"))
            )
            or cited
        )
    return cited


def _same_name(found: Sequence[Any], said: set[str]) -> bool:
    return any(one == name or str(one).startswith(f"{name}_") for one in found[:1] for name in said)


def giving(reading: Reading, name: str, value: Any, lines: Sequence[Line], otherwise: Any) -> Patch:
    scopes = [scope_of(reading, line) for line in lines]
    if None in scopes:
        return for_all(reading, name, value)
    if rows := next((scope for scope in scopes if isinstance(scope, tuple)), None):
        words = [
            word for scope in scopes if isinstance(scope, tuple) and scope[0] is rows[0] for word in scope[1]
        ]
        return for_words(reading, name, rows[0], dict.fromkeys(words, value), otherwise)
    return for_measures(
        reading, {at: {name: value} for scope in scopes if isinstance(scope, list) for at in scope}
    )


def doubt_of_lines(lines: Sequence[Line], text: Text, options: Sequence[Option], sure: bool) -> Doubt:
    return Doubt(SCALE, [line.text for line in lines], text, options, lines[0].row, lines[0].column, sure)


def lines_by(reading: Reading, meaning: Callable[[Line], Any]) -> dict[Any, list[Line]]:
    return {key: lines for key, lines in by_key(reading.lines, meaning).items() if key}
