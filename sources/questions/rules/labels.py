"""Words in the rows that may say that a row is no activity, or is another measure of the same one."""

import re
from collections.abc import Iterator, Sequence

from ....core.geography.places import district_names
from ....core.names import fold, match_key, vocabulary
from ....core.text import t
from ...formats.sheet import ERROR_CELL
from ...parsing.periods import read_period, read_year_part
from ...parsing.phrases import (
    canton_words,
    role_words,
    roles_of,
    scale_words,
    tokens_of,
    unit_words,
    units_in,
)
from ...parsing.spans import span_in
from ...parsing.values import MULTIPLIER, words
from ...recognition.meanings import all_names_in, canton_in, unit_in
from ..doubts import Doubt, first_row, keep, only, quotes, title_of, without
from ..reading import Reading, Words

ROWS = "filas"
_MOST_CLASSES = 12  # a column with more words names things, and does not sort them
_MOST_OFFERED = 6
_MOST_REMARKS = 500
_FEWEST_NAMES = 4  # a longer column that never repeats a word names its rows
_OTHER_MEASURES = {"money", "count", "share", "other_measure", "average"}
_HARMLESS = {
    "name",
    "identifier",
    "time",
    "other_date",
    "remark",
    "origin",
    "site",
    "money",
    "secret",
    "public",
    "size",
    "paperwork",
}


def _doubt(
    reading: Reading, column: Words, marked: Sequence[str], key: str, sure: bool, drop: bool = True
) -> Iterator[Doubt]:
    if marked := [word for word in marked if not reading.has_seen(ROWS, word)]:
        options = [without(column, marked), keep(t("ask.count_all"))]
        text = t(key, where=title_of(column), words=quotes(marked))
        row = first_row(reading, column, marked)
        yield Doubt(ROWS, marked, text, options if drop else options[::-1], row, column.index, sure)


def _own_words(reading: Reading, column: Words) -> list[str]:
    """Those of its words that are not simply one of the source's names."""
    names = [vocabulary(x) for name in column.fields if (x := reading.kind.vocabulary_of(name))]
    return [word for word in column.distinct if not any(one.match(word) for one in names)]


def _all_known(word: str, reading: Reading) -> bool:
    """ "Saldo inicial" is a measure, but "Finca La Meta" is a name."""
    hits = [
        hit
        for known in (role_words(), unit_words(), scale_words("multiplier"), reading.kind.words["amounts"])
        for hit in known.hits(word)
    ]
    return (
        sum(
            not any(hit.start <= at < hit.end for hit in hits)
            for at, x in enumerate(tokens_of(word))
            if not x.isdigit() or len(x) != 4
        )
        == 0
    )


def says(word: str, role: str) -> bool:
    """Whether it has a word of that role that is not denied: not "no anulada"."""
    tokens = tokens_of(word)
    return any(
        role in hit.meanings and tokens[hit.start - 1 : hit.start] not in (("no",), ("sin",))
        for hit in role_words().hits(word)
    )


def voided_by_a_column(reading: Reading) -> Iterator[Doubt]:
    """Its header is "Anulada" and its cells say yes, or it is "Válida" and they say no."""
    for column in reading.unread:
        if says(column.header.text, "void") and (not column.figures or set(column.distinct) <= {"0", "1"}):
            marked = [word for word in column.distinct if fold(word) not in words("no") and fold(word)]
        elif "valid" in column.roles:
            marked = [word for word in column.distinct if fold(word) in words("no")]
        else:
            continue
        yield from _doubt(reading, column, marked, "ask.void", sure=True)


def voided_by_a_word(reading: Reading) -> Iterator[Doubt]:
    for column in (column for column in reading.labels if "referencia" not in column.fields):
        names = bool(column.roles & {"name", "site", "origin"}) and "remark" not in column.roles
        own = [x for x in _own_words(reading, column) if not names or _all_known(x, reading) or "(" in x]
        void = [
            x
            for x in own
            if says(x, "void") and x != ERROR_CELL and not roles_of(x) & {"correction", "doubtful"}
        ]
        carried = [x for x in own if "carried" in roles_of(x) and len(tokens_of(x)) < 6]
        void += (
            carried
            if {fold(x) for x in carried} != {"van"}
            or "identifier" in column.roles
            or (not names and len(column.distinct) > _MOST_CLASSES)
            else []
        )
        yield from _doubt(
            reading,
            column,
            void,
            "ask.void",
            sure=sum(cell in void for cell in column.cells) <= len(column.cells) / 2,
        )
        doubtful = [
            x for x in own if says(x, "doubtful") and "correction" not in roles_of(x) and x not in void
        ]
        paid = all(fold(x).startswith("cancelad") for x in doubtful) and not any(
            "valid" in roles_of(x) for x in own
        )
        if not (paid and (len(doubtful) + len(void) == len(column.distinct) or "money" in column.roles)):
            yield from _doubt(
                reading,
                column,
                doubtful,
                "ask.doubtful",
                sure=False,
                drop=not paid or not any(fold(x).startswith("pend") for x in own),
            )


def other_measures(reading: Reading) -> Iterator[Doubt]:
    """Rows of customers or colones among those of energy; a budget, a stock or a running total beside the real figure."""
    kind = reading.kind
    for column in (
        x
        for x in reading.labels
        if not x.figures and 1 < len(x.distinct) + (not all(x.cells)) <= 3 * _MOST_CLASSES
    ):
        own = _own_words(reading, column)
        wanted = [x for x in column.distinct if _is_the_amount(x, reading)]
        lesser = [x for x in own if _is_lesser(x, reading, column)]
        if (
            len(lesser) > 1 and len(wanted) == 1 and not column.fields
        ):  # a stock book, of which one line is the activity
            lesser = [x for x in column.distinct if x not in wanted]
        measured = [x for x in wanted if unit_in(x, kind)]
        if (
            measured
            and "unidad" in column.fields
            and MULTIPLIER not in column.fields
            and set(column.fields) & set(kind.names)
        ):  # each row is a measure of its own
            lesser = [
                x
                for x in column.distinct
                if x not in measured
                and not (kind.says("amounts", x) and all_names_in(x, kind, kind.names[0]) and x in wanted)
            ]
        wanted += [
            x
            for x in column.distinct
            for name in column.fields
            if name in kind.names
            and all_names_in(x, kind, name)
            and not kind.other_roles(x) & {"lesser", "cumulative", "money", "share"}
        ]
        others = [x for x in own if wanted and x not in wanted and _is_another_measure(x, reading, column)]
        ignored = [
            x
            for x in own
            if reading.numbered
            and kind.says("ignore", x)
            and (
                not column.fields
                and "name" not in column.roles
                and not any(all_names_in(x, kind, name, weak=False) for name in kind.names[:1])
            )
            and kind.schema.name == "aguas_domesticas"
        ]
        marked = [x for x in column.distinct if x in (*lesser, *others, *ignored)]
        most = not wanted and sum(cell in marked for cell in column.cells) > 0.8 * len(column.cells)
        if marked and not most and (len(marked) < len(column.distinct) or not all(column.cells)):
            yield from _doubt(
                reading,
                column,
                marked,
                "ask.other_measure",
                sure=bool(wanted or ignored) or all("cumulative" in roles_of(x) for x in marked),
            )


def _is_the_amount(word: str, reading: Reading) -> bool:
    roles, kind = reading.kind.other_roles(word), reading.kind
    said = (
        "preferred" in roles_of(word)
        or kind.says("amounts", word)
        or any(kind.fits(x.unit) and not x.per for x in units_in(word))
    )
    return (
        said
        and not roles & {"lesser", "cumulative", "money", "share", "other_measure"}
        and not kind.numbers.hits(word)
    )


def _is_lesser(word: str, reading: Reading, column: Words) -> bool:
    short = (
        (_all_known(word, reading) and not ("name" in column.roles and len(column.distinct) > _MOST_CLASSES))
        or bool(column.fields)
        or (len(tokens_of(word)) < 6 and not column.roles & _HARMLESS)
    )
    return (
        short
        and any(says(word, role) for role in ("lesser", "cumulative"))
        and bool(reading.kind.other_roles(word) & {"lesser", "cumulative"})
    )


def _is_another_measure(word: str, reading: Reading, column: Words) -> bool:
    kind, roles = reading.kind, reading.kind.other_roles(word)
    other_unit = (
        "(" in word
        and any(units_in(word))
        and not any(kind.fits(x.unit) and not x.per for x in units_in(word))
    )
    known = (
        _all_known(word, reading)
        or bool(roles & {"money", "share"})
        or (not column.roles & _HARMLESS and not column.fields)
    )
    if re.search(r"\d ?%", word):  # a grade
        return False
    return bool(kind.numbers.hits(word)) or other_unit or (known and bool(roles & _OTHER_MEASURES))


def same_figures_again(reading: Reading) -> Iterator[Doubt]:
    """The rows of each of a column's words repeat the same amounts: once for each gas."""
    at = reading.plan.measures[0].index
    for column in (x for x in reading.unread if 1 < len(x.distinct) <= _MOST_CLASSES and not x.figures):
        amounts: dict[str, list[str]] = {}
        for (_, cells), word in zip(reading.rows, column.cells, strict=True):
            amounts.setdefault(word, []).append(cells[at])
        first, *others = map(sorted, amounts.values())
        telling = len(set(first)) > 1 or (len(others) > 1 and not column.roles & _HARMLESS)
        if others and telling and all(first == other for other in others):
            text = t("ask.repeated_for_each", where=title_of(column), words=quotes(column.distinct))
            options = [only(column, column.distinct[0], 1), keep(t("ask.count_all"))]
            yield Doubt(ROWS, column.distinct, text, options, None, column.index, sure=True)


def unknown_classes(reading: Reading) -> Iterator[Doubt]:
    """A column that nothing explains sorts the rows into a few classes, which are all added."""
    for column in (x for x in reading.unread if x.index >= 0 and not x.figures):
        status = "status" in column.roles
        classes = len(column.distinct) + (not all(column.cells))
        names_rows = len(column.distinct) == len(column.cells) > _FEWEST_NAMES
        if not 1 < classes <= _MOST_CLASSES or names_rows or (_is_harmless(column) and not status):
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
    return bool(column.roles & _HARMLESS - (set() if coded else {"identifier"}))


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
        yield from _doubt(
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
