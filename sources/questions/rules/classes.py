"""Columns of words that nothing explains: classes of rows, and remarks."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ....core.geography.places import district_names
from ....core.names import fold, match_key, nearest
from ....core.text import t
from ...parsing.periods import read_period, read_year_part
from ...parsing.phrases import canton_words, roles_of, scale_words, tokens_of, units_in
from ...parsing.spans import span_in
from ...parsing.values import one_slip, words
from ...recognition.meanings import all_names_in, canton_in
from ..doubts import Doubt, Option, keep, only, quote, quotes, title_of, without
from ..reading import Reading, Words
from .figures import COLUMNS
from .labels import HARMLESS, MOST_CLASSES, ROWS, count_classes, doubt_of_words, says
from .row_words import follows

_MOST_OFFERED = 6
_MOST_REMARKS = 500
_SHORTEST_REMARK = 3  # words
_LONGEST_CODE = 7  # characters
_FEWEST_NAMES = 5  # a column this long that never repeats a word names its rows
_STEM = 3  # letters
_PERIOD = ("mes", "anio")
_EXPLAINED_ROLES = {"valid", "void", "doubtful", "correction", "organisation"}
_CAPITALISED = re.compile(r"\b[A-ZÁÉÍÓÚ]\w*")


def same_figures_again(reading: Reading) -> Iterator[Doubt]:
    """The rows of each of a column's words repeat the same amounts: once for each gas."""
    for column in reading.unread:
        if not column.figures and 1 < len(column.distinct) <= MOST_CLASSES and _repeats(reading, column):
            text = t("ask.repeated_for_each", where=title_of(column), words=quotes(column.distinct))
            options = [only(column, column.distinct[0], 1), keep(t("ask.count_all"))]
            yield Doubt(ROWS, column.distinct, text, options, None, column.index, sure=True)


def _repeats(reading: Reading, column: Words) -> bool:
    amounts: dict[str, list[str]] = {}
    for (_, cells), word in zip(reading.rows, column.cells, strict=True):
        amounts.setdefault(word, []).append(cells[reading.plan.measures[0].index])
    first, *others = map(sorted, amounts.values())
    beyond_chance = len(set(first)) > 1 or (len(others) > 1 and not column.roles & HARMLESS)
    return bool(others) and beyond_chance and all(first == other for other in others)


def misspelt_headers(reading: Reading) -> Iterator[Doubt]:
    """A header is nearly the name of a column that the source could use: "ciclo" for "ciclos"."""
    absent = _absent_columns(reading)
    for column in reading.unread:
        header = column.header.text
        near = nearest(header, absent)
        if not near or not one_slip(header, near) or (reading.numbered and near != header):
            continue
        label = reading.plan.columns[absent[near]].label
        use = Option("use", t("ask.read_as", label=label), {"columnas": {absent[near]: column.names[0]}})
        text = t("ask.looks_like", column=quote(column.names[0]), label=label)
        yield Doubt(
            COLUMNS, column.names, text, [use, keep(t("ask.not_used"))], None, column.index, sure=True
        )


def _absent_columns(reading: Reading) -> dict[str, str]:
    """The source's columns that the table does not give, by each of their spellings."""
    plan, absent = reading.plan, {}
    for name, column in plan.schema.columns.items():
        if name not in plan.columns or name in _PERIOD or column.type == "amount":
            continue
        if not plan.gives(name) and name not in plan.layout.columnas:
            spellings = (name,) if reading.numbered else (name, column.label.es, column.label.en)
            absent |= dict.fromkeys(spellings, name)
    return absent


def unknown_classes(reading: Reading) -> Iterator[Doubt]:
    """A column that nothing explains sorts the rows into a few classes, which are all added."""
    for column in filter(_sorts_the_rows, reading.unread):
        is_status = "status" in column.roles
        if _is_harmless(column) and not is_status:
            continue
        if {"provincia", "province"} & set(tokens_of(column.header.text)):
            continue  # `places` asks
        unknown = [word for word in column.distinct if not _is_explained(word, reading, column)]
        if unknown and (is_status or _splits_an_activity(reading, column)):
            text = t("ask.classes", where=title_of(column), words=quotes(column.distinct))
            yield Doubt(ROWS, unknown, text, _class_options(column), None, column.index, sure=not is_status)


def _sorts_the_rows(column: Words) -> bool:
    names_rows = len(column.distinct) == len(column.cells) >= _FEWEST_NAMES
    return _is_of_words(column) and 1 < count_classes(column) <= MOST_CLASSES and not names_rows


def _is_of_words(column: Words) -> bool:
    """Neither figures nor the headings."""
    return column.index >= 0 and not column.figures


def _is_harmless(column: Words) -> bool:
    """A "Serie" of words is no serial number."""
    has_digits = any(letter.isdigit() for word in column.distinct for letter in word)
    coded = has_digits or all(len(word) <= _LONGEST_CODE for word in column.distinct)
    return bool(column.roles & (HARMLESS if coded else HARMLESS - {"identifier"}))


def _is_explained(word: str, reading: Reading, column: Words) -> bool:
    kind = reading.kind
    return bool(
        reading.has_seen(ROWS, word)
        or _is_period(word)
        or _is_place(word, reading)
        or roles_of(word) & _EXPLAINED_ROLES
        or _says_it_counts(word, column)
        or _has_scale(word)
        or any(units_in(f"({word})"))
        or any(all_names_in(word, kind, name) for name in kind.names)
        or (len(column.distinct) == 1 and "preferred" in roles_of(word))
    )


def _is_period(word: str) -> bool:
    return bool(read_period(word) or read_year_part(word) or span_in(word))


def _is_place(word: str, reading: Reading) -> bool:
    return bool(canton_in(word) or district_names(reading.owner.canton or "").match(word))


def _says_it_counts(word: str, column: Words) -> bool:
    """A no under "Anulada", or a yes under "Válida"."""
    not_void = fold(word) in words("no") and says(column.header.text, "void")
    return not_void or (fold(word) in words("yes") and "valid" in column.roles)


def _has_scale(text: str) -> bool:
    return any(scale_words(kind).hits(text) for kind in ("rate", "multiplier"))


def _splits_an_activity(reading: Reading, column: Words) -> bool:
    """A description only repeats what the other columns say."""
    seen: dict[object, str] = {}
    for (row, _), word in zip(reading.rows, column.cells, strict=True):
        values = reading.piece_of[row].values
        activity = frozenset((name, value) for name, value in values.items() if name not in _PERIOD)
        if seen.setdefault(activity, match_key(word)) != match_key(word):
            return True
    return not reading.region.whole


def _class_options(column: Words) -> list[Option]:
    offered = list(enumerate(column.distinct[:_MOST_OFFERED], 1))
    options = [keep(t("ask.count_all"))]
    if len(column.distinct) > 1:
        options += [only(column, word, at) for at, word in offered]
    if len(column.distinct) != 2:  # of two, leaving one out is keeping the other
        options += [replace(without(column, [word]), id=f"ignore{at}") for at, word in offered]
    return options


def remarks_on_rows(reading: Reading) -> Iterator[Doubt]:
    """A remark names another canton, or speaks of its row's figure."""
    for column in reading.unread:
        if "remark" not in column.roles or not _is_of_words(column) or reading.is_constant(column):
            continue
        remarks = [
            remark
            for remark in column.distinct[:_MOST_REMARKS]
            if len(tokens_of(remark)) >= _SHORTEST_REMARK and not reading.has_seen(ROWS, remark)
        ]
        elsewhere = [remark for remark in remarks if _names_another_canton(remark, reading)]
        marked = list(dict.fromkeys((*elsewhere, *filter(_speaks_of_the_figure, remarks))))
        yield from doubt_of_words(reading, column, marked, "ask.remark", sure=False, drop=bool(elsewhere))


def _speaks_of_the_figure(remark: str) -> bool:
    roles = roles_of(remark)
    if not roles & {"about_figures", "partial", "plan", "cumulative"}:
        return False
    return not roles & {"void", "correction", "secret", "money"} and not _has_scale(remark)


def _names_another_canton(remark: str, reading: Reading) -> bool:
    """The name has a capital, stands where a place would, and is no district of the owner's."""
    if not reading.owner.in_a_canton or reading.by_rows("canton") or remark.islower():
        return False
    own, tokens = reading.owner.canton, tokens_of(remark)
    in_lower_case = fold(_CAPITALISED.sub("", remark))
    return any(
        hit.meanings[0] != own
        and follows(tokens, hit.start, "before_a_canton")
        and not district_names(own or "").match(" ".join(tokens[hit.start : hit.end]))
        and tokens[hit.start][:_STEM] not in in_lower_case
        for hit in canton_words().hits(remark)
    )
