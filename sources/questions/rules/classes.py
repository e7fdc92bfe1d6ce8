"""Columns of words that nothing explains: classes of rows, and remarks."""

import re
from collections.abc import Iterator

from ....core.geography.places import district_names
from ....core.names import fold, match_key, nearest
from ....core.text import t
from ...parsing.periods import read_period, read_year_part
from ...parsing.phrases import (
    canton_words,
    roles_of,
    scale_words,
    tokens_of,
    units_in,
)
from ...parsing.spans import span_in
from ...parsing.values import one_slip, words
from ...recognition.meanings import all_names_in, canton_in
from ..doubts import Doubt, Option, keep, only, quote, quotes, title_of, without
from ..reading import Reading, Words
from .figures import COLUMNS
from .labels import HARMLESS, MOST_CLASSES, ROWS, doubt_of_words, says

_MOST_OFFERED = 6
_MOST_REMARKS = 500
_FEWEST_NAMES = 4  # a longer column that never repeats a word names its rows


def same_figures_again(reading: Reading) -> Iterator[Doubt]:
    """The rows of each of a column's words repeat the same amounts: once for each gas."""
    at = reading.plan.measures[0].index
    for column in (x for x in reading.unread if 1 < len(x.distinct) <= MOST_CLASSES and not x.figures):
        amounts: dict[str, list[str]] = {}
        for (_, cells), word in zip(reading.rows, column.cells, strict=True):
            amounts.setdefault(word, []).append(cells[at])
        first, *others = map(sorted, amounts.values())
        telling = len(set(first)) > 1 or (len(others) > 1 and not column.roles & HARMLESS)
        if others and telling and all(first == other for other in others):
            text = t("ask.repeated_for_each", where=title_of(column), words=quotes(column.distinct))
            options = [only(column, column.distinct[0], 1), keep(t("ask.count_all"))]
            yield Doubt(ROWS, column.distinct, text, options, None, column.index, sure=True)


def misspelt_headers(reading: Reading) -> Iterator[Doubt]:
    """A header is nearly the name of a column that the source could use: "ciclo" for "ciclos"."""
    plan = reading.plan
    absent = {
        spelling: name
        for name, column in plan.schema.columns.items()
        if name in plan.columns
        and not plan.gives(name)
        and name not in (*plan.layout.columnas, "mes", "anio")
        if column.type != "amount"
        for spelling in ((name,) if reading.numbered else (name, column.label.es, column.label.en))
    }
    for column in reading.unread:
        near = nearest(column.header.text, absent)
        if (
            near
            and one_slip(column.header.text, near)
            and not (reading.numbered and near != column.header.text)
        ):
            label = plan.columns[absent[near]].label
            use = Option("use", t("ask.read_as", label=label), {"columnas": {absent[near]: column.names[0]}})
            text = t("ask.looks_like", column=quote(column.names[0]), label=label)
            options = [use, keep(t("ask.not_used"))]
            yield Doubt(COLUMNS, column.names, text, options, None, column.index, sure=True)


def unknown_classes(reading: Reading) -> Iterator[Doubt]:
    """A column that nothing explains sorts the rows into a few classes, which are all added."""
    for column in (x for x in reading.unread if x.index >= 0 and not x.figures):
        status = "status" in column.roles
        classes = len(column.distinct) + (not all(column.cells))
        names_rows = len(column.distinct) == len(column.cells) > _FEWEST_NAMES
        if not 1 < classes <= MOST_CLASSES or names_rows or (_is_harmless(column) and not status):
            continue
        unknown = [word for word in column.distinct if not _is_explained(word, reading, column)]
        if "provincia" in tokens_of(column.header.text):
            continue  # `places` asks
        if unknown and (status or _splits_an_activity(reading, column)):
            offered = column.distinct[:_MOST_OFFERED]
            options = [
                only(column, word, at) for at, word in enumerate(offered, 1) if len(column.distinct) > 1
            ]
            options += [
                type(x)(f"ignore{at}", x.text, x.patch)
                for at, word in enumerate(offered, 1)
                if len(column.distinct) != 2 and (x := without(column, [word]))
            ]
            text = t("ask.classes", where=title_of(column), words=quotes(column.distinct))
            yield Doubt(
                ROWS, unknown, text, [keep(t("ask.count_all")), *options], None, column.index, sure=not status
            )


def _is_harmless(column: Words) -> bool:
    """A "Serie" of words is no serial number."""
    coded = any(letter.isdigit() for word in column.distinct for letter in word) or all(
        len(word) < 8 for word in column.distinct
    )
    return bool(column.roles & HARMLESS - (set() if coded else {"identifier"}))


def remarks_on_rows(reading: Reading) -> Iterator[Doubt]:
    """A remark names another canton, or speaks of its row's figure."""
    own = reading.owner.canton
    for column in (
        x for x in reading.unread if not x.figures and not reading.is_constant(x) and x.index >= 0
    ):
        phrases = (
            [
                x
                for x in column.distinct[:_MOST_REMARKS]
                if len(tokens_of(x)) > 2 and not reading.has_seen(ROWS, x)
            ]
            if "remark" in column.roles
            else []
        )
        elsewhere = [
            x
            for x in phrases
            if reading.owner.in_a_canton and not reading.by_rows("canton") and _names_a_canton(x, own)
        ]
        of_figures = [
            x
            for x in phrases
            if roles_of(x) & {"about_figures", "partial", "plan", "cumulative"}
            and not roles_of(x) & {"void", "correction", "secret", "money"}
            and not any(scale_words(k).hits(x) for k in ("rate", "multiplier"))
        ]
        yield from doubt_of_words(
            reading,
            column,
            [*dict.fromkeys((*elsewhere, *of_figures))],
            "ask.remark",
            sure=False,
            drop=bool(elsewhere),
        )


def _names_a_canton(text: str, own: str | None) -> bool:
    tokens, in_districts = tokens_of(text), district_names(own or "")
    hits = (
        hit
        for hit in canton_words().hits(text)
        if hit.meanings[0] != own
        and tokens[hit.start - 1 : hit.start] in (("de",), ("en",), ("a",), ("canton",))
    )
    return any(
        not in_districts.match(" ".join(tokens[hit.start : hit.end]))
        and not text.islower()
        and tokens[hit.start][:3] not in fold(re.sub(r"\b[A-ZÁÉÍÓÚ]\w*", "", text))
        for hit in hits
    )


def _is_explained(word: str, reading: Reading, column: Words) -> bool:
    kind = reading.kind
    if reading.has_seen(ROWS, word) or read_period(word) or read_year_part(word) or canton_in(word):
        return True
    if district_names(reading.owner.canton or "").match(word) or roles_of(word) & {
        "valid",
        "void",
        "doubtful",
        "correction",
        "organisation",
    }:
        return True
    is_flag = (fold(word) in words("no") and says(column.header.text, "void")) or (
        fold(word) in words("yes") and "valid" in column.roles
    )
    is_scale = any(scale_words(x).hits(word) for x in ("rate", "multiplier")) or any(units_in(f"({word})"))
    return (
        is_flag
        or is_scale
        or bool(span_in(word))
        or any(all_names_in(word, kind, name) for name in kind.names)
        or (len(column.distinct) == 1 and "preferred" in roles_of(word))
    )


def _splits_an_activity(reading: Reading, column: Words) -> bool:
    """A description only repeats what the other columns say."""
    seen: dict[object, str] = {}
    for (row, _), word in zip(reading.rows, column.cells, strict=True):
        piece = reading.piece_of[row]
        key = frozenset(item for item in piece.values.items() if item[0] not in ("mes", "anio"))
        if seen.setdefault(key, match_key(word)) != match_key(word):
            return True
    return not reading.region.whole
