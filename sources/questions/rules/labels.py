"""Words in the rows that may say that a row is no activity, or is another measure of the same one."""

import re
from collections.abc import Iterator, Sequence

from ....core.names import fold, vocabulary
from ....core.text import t
from ...formats.sheet import ERROR_CELL
from ...parsing.phrases import role_words, roles_of, scale_words, tokens_of, unit_words, units_in
from ...parsing.values import MULTIPLIER, words
from ...recognition.kinds import Kind
from ...recognition.meanings import all_names_in, unit_in
from ..doubts import Doubt, first_row, keep, quotes, title_of, without
from ..reading import Reading, Words
from .row_words import follows, row_words

ROWS = "filas"
MOST_CLASSES = 12  # a column with more words names things, and does not sort them
# The roles of a column that cannot change the figure.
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
_MOST_MEASURES = 3 * MOST_CLASSES
_LONGEST_LABEL = 5  # words
_YEAR_DIGITS = 4
_MOST_SURELY_VOID = 0.5  # of the rows
_NEARLY_ALL = 0.8  # of the rows
_LESSER = {"lesser", "cumulative"}
_NO_ACTIVITY = {*_LESSER, "money", "share"}
_OTHER_MEASURES = {"money", "count", "share", "other_measure", "average"}
_GRADE = re.compile(r"\d ?%")  # "Urea 46 %"


def says(word: str, role: str) -> bool:
    """Whether it has a word of that role that is not denied: not "no anulada"."""
    return any(
        role in hit.meanings and not follows(tokens_of(word), hit.start, "denials")
        for hit in role_words().hits(word)
    )


def count_classes(column: Words) -> int:
    """A blank is a class too."""
    return len(column.distinct) + (not all(column.cells))


def doubt_of_words(
    reading: Reading, column: Words, marked: Sequence[str], key: str, sure: bool, drop: bool = True
) -> Iterator[Doubt]:
    """Asks whether the rows with those words count. With `drop`, leaving them out is the likelier."""
    unseen = [word for word in marked if not reading.has_seen(ROWS, word)]
    if not unseen:
        return
    options = [without(column, unseen), keep(t("ask.count_all"))]
    text = t(key, where=title_of(column), words=quotes(unseen))
    row = first_row(reading, column, unseen)
    yield Doubt(ROWS, unseen, text, options if drop else options[::-1], row, column.index, sure)


def voided_by_a_column(reading: Reading) -> Iterator[Doubt]:
    """Its header is "Anulada" and its cells say yes, or it is "Válida" and they say no."""
    for column in reading.unread:
        if says(column.header.text, "void") and _may_hold_flags(column):
            marked = [word for word in column.distinct if fold(word) and fold(word) not in words("no")]
        elif "valid" in column.roles:
            marked = [word for word in column.distinct if fold(word) in words("no")]
        else:
            continue
        yield from doubt_of_words(reading, column, marked, "ask.void", sure=True)


def _may_hold_flags(column: Words) -> bool:
    return not column.figures or set(column.distinct) <= {"0", "1"}


def voided_by_a_word(reading: Reading) -> Iterator[Doubt]:
    """A cell says "Anulada", or something less clear, such as "Cancelada"."""
    for column in reading.labels:
        if "referencia" in column.fields:
            continue
        own = _own_words(reading, column)
        if _holds_names(column):
            own = [word for word in own if _all_known(word, reading) or "(" in word]
        void = [*filter(_is_void, own), *_carried_totals(column, own)]
        few = _count_rows(column, void) <= _MOST_SURELY_VOID * len(column.cells)
        yield from doubt_of_words(reading, column, void, "ask.void", sure=few)
        yield from _doubtful_words(reading, column, own, void)


def _holds_names(column: Words) -> bool:
    return bool(column.roles & {"name", "site", "origin"}) and "remark" not in column.roles


def _is_void(word: str) -> bool:
    return says(word, "void") and word != ERROR_CELL and not roles_of(word) & {"correction", "doubtful"}


def _carried_totals(column: Words, own: Sequence[str]) -> list[str]:
    """Totals that go from page to page. "Van" alone, among names or classes, is a vehicle."""
    carried = [word for word in own if "carried" in roles_of(word) and _is_short(word)]
    only_vans = all(fold(word) in row_words("carried_or_vehicle") for word in carried)
    names_or_classes = _holds_names(column) or len(column.distinct) <= MOST_CLASSES
    return [] if only_vans and names_or_classes and "identifier" not in column.roles else carried


def _doubtful_words(
    reading: Reading, column: Words, own: Sequence[str], void: Sequence[str]
) -> Iterator[Doubt]:
    """A bill that is "Cancelada" may be a paid one."""
    doubtful = [x for x in own if says(x, "doubtful") and "correction" not in roles_of(x) and x not in void]
    some_are_valid = any("valid" in roles_of(word) for word in own)
    paid = not some_are_valid and all(fold(word).startswith(row_words("paid_starts")) for word in doubtful)
    no_other_words = len(doubtful) + len(void) == len(column.distinct)
    if paid and (no_other_words or "money" in column.roles):
        return
    beside_unpaid = paid and any(fold(word).startswith(row_words("unpaid_starts")) for word in own)
    yield from doubt_of_words(reading, column, doubtful, "ask.doubtful", sure=False, drop=not beside_unpaid)


def other_measures(reading: Reading) -> Iterator[Doubt]:
    """Rows of customers or colones among those of energy; a budget or a stock beside the real figure."""
    for column in reading.labels:
        if not column.figures and 1 < count_classes(column) <= _MOST_MEASURES:
            yield from _other_measures_in(reading, column)


def _other_measures_in(reading: Reading, column: Words) -> Iterator[Doubt]:
    own = _own_words(reading, column)
    amounts = [word for word in column.distinct if _is_the_amount(word, reading.kind)]
    wanted = amounts + [word for word in column.distinct if _names_an_activity(word, reading.kind, column)]
    lesser = _lesser_words(reading, column, own, amounts)
    others = [x for x in own if wanted and x not in wanted and _is_another_measure(x, reading, column)]
    ignored = [word for word in own if _is_ignored_in_wastewater(word, reading, column)]
    marked = [word for word in column.distinct if word in (*lesser, *others, *ignored)]
    if not marked or len(marked) >= count_classes(column):
        return
    if not wanted and _count_rows(column, marked) > _NEARLY_ALL * len(column.cells):
        return
    sure = bool(wanted or ignored) or all("cumulative" in roles_of(word) for word in marked)
    yield from doubt_of_words(reading, column, marked, "ask.other_measure", sure)


def _lesser_words(reading: Reading, column: Words, own: Sequence[str], amounts: Sequence[str]) -> list[str]:
    kind = reading.kind
    measured = [word for word in amounts if unit_in(word, kind)]
    if measured and _each_row_is_a_measure(column, kind):
        named = [x for x in amounts if kind.says("amounts", x) and all_names_in(x, kind, kind.names[0])]
        return [word for word in column.distinct if word not in (*measured, *named)]
    lesser = [word for word in own if _is_lesser(word, reading, column)]
    is_stock_book = len(lesser) > 1 and len(amounts) == 1 and not column.fields  # one line is the activity
    return [word for word in column.distinct if word not in amounts] if is_stock_book else lesser


def _each_row_is_a_measure(column: Words, kind: Kind) -> bool:
    """The same words give the name and the unit: "Diésel (litros)"."""
    fields = set(column.fields)
    return "unidad" in fields and MULTIPLIER not in fields and not fields.isdisjoint(kind.names)


def _is_the_amount(word: str, kind: Kind) -> bool:
    said = "preferred" in roles_of(word) or kind.says("amounts", word) or _has_fitting_unit(word, kind)
    is_something_else = kind.other_roles(word) & {*_NO_ACTIVITY, "other_measure"} or kind.numbers.hits(word)
    return said and not is_something_else


def _has_fitting_unit(word: str, kind: Kind) -> bool:
    return any(kind.fits(said.unit) and not said.per for said in units_in(word))


def _names_an_activity(word: str, kind: Kind, column: Words) -> bool:
    named = any(all_names_in(word, kind, name) for name in column.fields if name in kind.names)
    return named and not kind.other_roles(word) & _NO_ACTIVITY


def _is_lesser(word: str, reading: Reading, column: Words) -> bool:
    """A budget, a stock or a running total."""
    many_names = "name" in column.roles and len(column.distinct) > MOST_CLASSES
    is_label = (
        (_all_known(word, reading) and not many_names)
        or bool(column.fields)
        or (_is_short(word) and not column.roles & HARMLESS)
    )
    if not is_label or not any(says(word, role) for role in _LESSER):
        return False
    return bool(reading.kind.other_roles(word) & _LESSER)


def _is_another_measure(word: str, reading: Reading, column: Words) -> bool:
    kind, roles = reading.kind, reading.kind.other_roles(word)
    if _GRADE.search(word):
        return False
    in_another_unit = "(" in word and any(units_in(word)) and not _has_fitting_unit(word, kind)
    if in_another_unit or kind.numbers.hits(word):
        return True
    unexplained = not column.roles & HARMLESS and not column.fields
    is_label = _all_known(word, reading) or bool(roles & {"money", "share"}) or unexplained
    return is_label and bool(roles & _OTHER_MEASURES)


def _is_ignored_in_wastewater(word: str, reading: Reading, column: Words) -> bool:
    kind = reading.kind
    if not reading.numbered or kind.schema.name != "aguas_domesticas":
        return False
    if column.fields or "name" in column.roles or not kind.says("ignore", word):
        return False
    return not any(all_names_in(word, kind, name, weak=False) for name in kind.names[:1])


def _own_words(reading: Reading, column: Words) -> list[str]:
    """Those of its words that are not simply one of the source's names."""
    vocabularies = [vocabulary(name) for name in map(reading.kind.vocabulary_of, column.fields) if name]
    return [word for word in column.distinct if not any(names.match(word) for names in vocabularies)]


def _all_known(word: str, reading: Reading) -> bool:
    """Each of its words is known, or a year: "Saldo inicial" is a measure, but "Finca La Meta" is a name."""
    lexicons = (role_words(), unit_words(), scale_words("multiplier"), reading.kind.words["amounts"])
    known = {at for lexicon in lexicons for hit in lexicon.hits(word) for at in range(hit.start, hit.end)}
    return all(at in known or _is_year(token) for at, token in enumerate(tokens_of(word)))


def _is_year(token: str) -> bool:
    return token.isdigit() and len(token) == _YEAR_DIGITS


def _is_short(word: str) -> bool:
    return len(tokens_of(word)) <= _LONGEST_LABEL


def _count_rows(column: Words, marked: Sequence[str]) -> int:
    return sum(cell in marked for cell in column.cells)
