"""Which rows, columns or period a line of text speaks of, and the patches that give them a value."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ....core.data import config_toml
from ....core.grouping import by_key
from ....core.names import fold
from ....core.text import Text
from ...formats.sheet import shown
from ...layout.drafts import Patch
from ...parsing.periods import read_period
from ...parsing.phrases import tokens_of
from ...parsing.spans import Span, span_in
from ...parsing.values import DATE, PERIOD_COLUMNS
from ...recognition.meanings import all_names_in
from ..doubts import Doubt, Option, for_all, for_measures, for_words, telling_column
from ..reading import Line, Reading, Words

SCALE = "escala"
MARK = re.compile(r"\*+|\((\d|\*+|[a-e])\)|[\da-e]/|[¹²³†]|\S{1,3}(?= ?= )")  # a footnote's, or a legend's
_MOST_LABELS = 400  # of one column, that are looked for in a note
_SHORTEST_CITED = 3  # characters

Rows = tuple[Words, list[str]]  # a column, and the words that those rows have in it
Names = Mapping[str, set[str]]  # by the source's column


def size_words(name: str) -> Any:
    return config_toml("reading/size_words")[name]


def has_word(text: str, name: str) -> bool:
    """Whether the text has a word of that list of `config/reading/size_words.toml`."""
    return any(token in size_words(name) for token in tokens_of(text))


def gives_period(column: Words) -> bool:
    return any(name in PERIOD_COLUMNS for name in column.fields)


def scope_of(reading: Reading, line: Line) -> Rows | list[int] | None:
    """The rows, or the columns of amounts, that a line speaks of. None when it speaks of them all."""
    if line.where == "header" and len(reading.plan.measures) > 1:
        return [amount.index for amount in reading.amounts if amount.header.text == line.text]
    if line.where != "note":
        return None
    if line.row and line.row in reading.piece_of:  # a comment on a cell
        return telling_column(reading, [line.row])
    kind = reading.kind
    said = {name: set(all_names_in(line.text, kind, name, weak=False)) for name in kind.names}
    return _rows_named(reading, line.text, said) or _measures_named(reading, line.text, said)


def _rows_named(reading: Reading, note: str, said: Names) -> Rows | None:
    for column in reading.labels:
        named = _in_months(column, note) or _pointed_at(column, note) or _synonyms(reading, column, said)
        leaves_some_out = len(set(named)) < len(column.distinct) or not all(column.cells)
        if named and leaves_some_out:
            return column, list(dict.fromkeys(named))
    return None


def _measures_named(reading: Reading, note: str, said: Names) -> list[int] | None:
    plan, mark = reading.plan, MARK.match(note)
    chosen = [
        measure.index
        for measure in plan.measures
        if any(_is_among(measure.values.get(name), names) for name, names in said.items())
        or (mark and plan.headers[measure.index].text.endswith(mark[0]))
    ]
    return chosen if 0 < len(chosen) < len(plan.measures) else None


def _in_months(column: Words, note: str) -> list[str]:
    """The labels of the months that "de agosto en adelante" speaks of."""
    span = span_in(note) if gives_period(column) else None
    if not span or not span.first.month or span.months >= 12:
        return []
    months = {(span.first.month + step - 1) % 12 + 1 for step in range(span.months)}
    return [word for word in column.distinct if (period := read_period(word)) and period.month in months]


def _pointed_at(column: Words, note: str) -> list[str]:
    """The labels that the note cites, or that bear its mark."""
    labels = column.distinct[:_MOST_LABELS]
    if column.figures:
        return [label for label in labels if _is_cited(label, note) and not _looks_like_a_year(label)]
    mark = MARK.match(note)
    return [label for label in labels if _is_cited(label, note) or (mark and _bears(label, mark[0]))]


def _is_cited(label: str, note: str) -> bool:
    return len(fold(label)) >= _SHORTEST_CITED and f" {fold(label)} " in f" {fold(note)} "


def _looks_like_a_year(label: str) -> bool:
    return len(label) == 4 and label.startswith("20")


def _bears(label: str, mark: str) -> bool:
    """A legend's code is the whole label, and a footnote's mark ends it."""
    if mark.isalnum():
        return label == mark
    ending = mark.strip("()") if "*" in mark else mark.rstrip(")")
    return label.rstrip(")").endswith(ending)


def _synonyms(reading: Reading, column: Words, said: Names) -> list[str]:
    """The labels that mean what the note names in other words."""
    return [
        label
        for label in column.distinct
        for name in column.fields
        if name in said
        and any(_is_among(meaning, said[name]) for meaning in all_names_in(label, reading.kind, name)[:1])
    ]


def _is_among(meaning: object, names: set[str]) -> bool:
    """It is one of the names, or a finer kind of one."""
    return any(meaning == name or str(meaning).startswith(f"{name}_") for name in names)


def periods_said(reading: Reading) -> list[tuple[Line, Span]]:
    """The lines that say what period the figures are of, with the headers last."""
    lines = sorted(reading.lines, key=lambda line: line.where == "header")
    spans = ((line, span_in(line.text)) for line in lines)
    return [(line, span) for line, span in spans if span and _dates_the_figures(reading, line, span)]


def _dates_the_figures(reading: Reading, line: Line, span: Span) -> bool:
    if line.where == "header":
        is_one_year = span.months == 12 and len(span.years) <= 1
        return len(reading.amounts) == 1 and not is_one_year
    return line.where != "note" or has_word(line.text, "coverage")  # a note may tell of any month


def giving(reading: Reading, name: str, value: Any, lines: Sequence[Line], otherwise: Any) -> Patch:
    """Gives the value to what the lines speak of. Other rows get `otherwise`."""
    scopes = [scope_of(reading, line) for line in lines]
    if None in scopes:
        return for_all(reading, name, value)
    if rows := [scope for scope in scopes if isinstance(scope, tuple)]:
        first = rows[0][0]
        values = {word: value for column, words in rows if column is first for word in words}
        return for_words(reading, name, first, values, otherwise)
    indexes = [index for scope in scopes if isinstance(scope, list) for index in scope]
    return for_measures(reading, {index: {name: value} for index in indexes})


def giving_dates(reading: Reading, dates: Mapping[int, tuple[int, int]]) -> Patch:
    """Gives a year and month to each row by its labels, or a year to each column if the months run across."""
    months = next((column for column in reading.labels if {"mes", DATE} & set(column.fields)), None)
    if months is None:
        return for_measures(reading, {index: {"anio": year} for index, (year, _) in dates.items()})
    dated = [(at, dates[row]) for at, (row, _) in enumerate(reading.rows) if row in dates]
    index = reading.amounts[0].index
    cells = [shown(cells[index]) for _, cells in reading.rows]
    figures = replace(months, names=(reading.region.name_of(index),), cells=cells)
    with_another = [[other, months] for other in (*reading.labels, figures) if other is not months]
    for parts in ([months], *with_another):
        pairs = {(_joined(parts, at), f"{year}-{month:02}") for at, (year, month) in dated}
        if len(dict(pairs)) < len(pairs):
            continue  # one label would have two dates
        columns = {"mes": [part.names[0] for part in parts], "anio": "", DATE: ""}
        if figures in parts:
            columns[reading.plan.schema.amount.name] = figures.names[0]
        return {"columnas": columns, "valores": {"mes": dict(sorted(pairs, key=lambda pair: pair[1]))}}
    return {"omitir": True}


def _joined(columns: Sequence[Words], at: int) -> str:
    return " ".join(column.cells[at] for column in columns if column.cells[at])


def doubt_of_lines(lines: Sequence[Line], text: Text, options: Sequence[Option], sure: bool) -> Doubt:
    return Doubt(SCALE, [line.text for line in lines], text, options, lines[0].row, lines[0].column, sure)


def lines_by(reading: Reading, meaning: Callable[[Line, Reading], Any]) -> dict[Any, list[Line]]:
    """The lines by what they mean, without those that mean nothing."""
    groups = by_key(reading.lines, lambda line: meaning(line, reading))
    return {key: lines for key, lines in groups.items() if key}
