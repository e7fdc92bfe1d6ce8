"""Words in the rows that may say that a row is no activity, or is another measure of the same one."""

import re
from collections.abc import Iterator, Sequence

from ....core.names import fold, vocabulary
from ....core.text import t
from ...formats.sheet import ERROR_CELL
from ...parsing.phrases import (
    role_words,
    roles_of,
    scale_words,
    tokens_of,
    unit_words,
    units_in,
)
from ...parsing.values import MULTIPLIER, words
from ...recognition.meanings import all_names_in, unit_in
from ..doubts import Doubt, first_row, keep, quotes, title_of, without
from ..reading import Reading, Words

ROWS = "filas"
MOST_CLASSES = 12  # a column with more words names things, and does not sort them
_OTHER_MEASURES = {"money", "count", "share", "other_measure", "average"}
HARMLESS = {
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


def doubt_of_words(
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
        yield from doubt_of_words(reading, column, marked, "ask.void", sure=True)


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
            or (not names and len(column.distinct) > MOST_CLASSES)
            else []
        )
        yield from doubt_of_words(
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
            yield from doubt_of_words(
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
        if not x.figures and 1 < len(x.distinct) + (not all(x.cells)) <= 3 * MOST_CLASSES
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
            yield from doubt_of_words(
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
        (_all_known(word, reading) and not ("name" in column.roles and len(column.distinct) > MOST_CLASSES))
        or bool(column.fields)
        or (len(tokens_of(word)) < 6 and not column.roles & HARMLESS)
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
        or (not column.roles & HARMLESS and not column.fields)
    )
    if re.search(r"\d ?%", word):  # a grade
        return False
    return bool(kind.numbers.hits(word)) or other_unit or (known and bool(roles & _OTHER_MEASURES))
