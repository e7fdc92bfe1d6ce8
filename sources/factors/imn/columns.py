"""Says what each column of a table holds, from its cells and the header's words above it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from ....core.names import fold
from ...formats.documents.pdf.layout import SLACK, Line, Phrase, Word
from .numbers import is_blank
from .rows import Cell, Row
from .tables import Table
from .units import find_unit
from .words import known, purposes, says, uncertainty_words

Kind = Literal["value", "limit", "unit", "blank", "words"]


@dataclass(eq=False)
class Column:
    left: float
    right: float
    texts: list[str] = field(default_factory=list)
    header: str = ""
    kind: Kind = "value"
    purpose: str | None = None  # of cattle, as printed
    limit: str | None = None  # which of `[limits]`
    limits: list["Column"] = field(default_factory=list)  # a value's uncertainty

    def text_in(self, row: Row) -> str:
        """Two cells in one column are kept apart, so that they cannot be read as one figure."""
        return " | ".join(cell.text for cell in row.cells if self.gap_to(cell) < 0)

    def gap_to(self, other: "Cell | Column | Phrase | Word") -> float:
        """Negative by as much as they overlap."""
        return max(self.left, other.left) - min(self.right, other.right)


def columns_of(table: Table) -> list[Column]:
    columns = _clustered(cell for row in table.rows for cell in row.cells)
    above = _headers_in_order(table.header, columns) or _headers_by_place(table, columns)
    for column, phrases in above.items():
        column.header = " ".join(phrase.text for phrase in phrases)
        # Of a phrase that heads several columns, each word tells of the nearest.
        nearest = (
            word.text
            for phrase in phrases
            for word in phrase.words
            if _nearest([x for x in columns if phrase in above[x]], word) is column
        )
        column.kind = _kind(column, " ".join(nearest))
    words = [word for line in table.header for phrase in line.phrases for word in phrase.words]
    words.sort(key=lambda word: word.left)
    values = [column for column in columns if column.kind == "value"]
    for column, purpose in _matched(values, words, purposes()).items():
        column.purpose = purpose
    _give_limits(columns, values, words)
    return columns


def _headers_in_order(header: Sequence[Line], columns: Sequence[Column]) -> dict[Column, list[Phrase]]:
    """When the header has one pile of phrases for the labels and one for each column, however they align."""
    spanning = [fold(word) for word in known("header")["uncertainty"]]
    phrases = [x for line in header for x in line.phrases if fold(x.text) not in spanning]
    piles = _clustered(phrases)
    if len(piles) != len(columns) + 1:
        return {}
    pairs = list(zip(columns, piles[1:], strict=True))
    if any(other.gap_to(pile) < 0 <= column.gap_to(pile) for column, pile in pairs for other in columns):
        return {}
    return {column: [phrase for phrase in phrases if pile.gap_to(phrase) < 0] for column, pile in pairs}


def _headers_by_place(table: Table, columns: Sequence[Column]) -> dict[Column, list[Phrase]]:
    labels = [row.line.phrases[0] for row in table.rows if row.line.left < columns[0].left]
    first = Column(min((x.left for x in labels), default=0), max((x.right for x in labels), default=0))
    above: dict[Column, list[Phrase]] = {column: [] for column in columns}
    for phrase in (phrase for line in table.header for phrase in line.phrases):
        over = [column for column in columns if column.gap_to(phrase) < 0]
        wrapped = [x for x in columns if above[x] and abs(above[x][-1].left - phrase.left) < SLACK]
        for column in over or wrapped or [_nearest([first, *columns], phrase)]:
            if column is not first:
                above[column].append(phrase)
    return above


def _clustered(cells: Iterable[Cell | Phrase]) -> list[Column]:
    columns: list[Column] = []
    for cell in sorted(cells, key=lambda cell: cell.left):
        if not columns or cell.left >= columns[-1].right:
            columns.append(Column(cell.left, cell.right))
        columns[-1].right = max(columns[-1].right, cell.right)
        columns[-1].texts.append(cell.text)
    return columns


def _nearest(columns: Sequence[Column], thing: Phrase | Word) -> Column:
    return min(columns, key=lambda column: column.gap_to(thing))


def _kind(column: Column, above: str) -> Kind:
    texts = [text for text in column.texts if not is_blank(text)]
    if not any(text.lstrip("-−–+±<>~( ")[:1].isdigit() for text in texts):
        if texts:
            return "unit" if all(map(find_unit, texts)) else "words"
        return "limit" if says(above, uncertainty_words()) else "blank"
    if all(text.startswith("±") or (text.rstrip("*").endswith("%") and "±" not in text) for text in texts):
        return "limit"
    is_limit = says(above, uncertainty_words()) and not says(above, known("header")["factor"])
    return "limit" if is_limit and not any("±" in text[1:] or find_unit(text) for text in texts) else "value"


def _matched(
    columns: Sequence[Column], words: Sequence[Word], roles: Mapping[str, Sequence[str]]
) -> dict[Column, str]:
    """In order, when the header names as many roles as there are columns. Else by what stands above each."""
    named = [(word, role) for word in words for role, names in roles.items() if says(word.text, names)]
    if len(named) == len(columns):
        return {column: role for column, (_, role) in zip(columns, named, strict=True)}
    above = {column: {role for word, role in named if column.gap_to(word) < 0} for column in columns}
    return {column: found.pop() for column, found in above.items() if len(found) == 1}


def _give_limits(columns: Sequence[Column], values: Sequence[Column], words: Sequence[Word]) -> None:
    """Of several values, each has the limits that follow it, unless only the last is followed by any."""
    limits = [column for column in columns if column.kind == "limit"]
    for column, role in _matched(limits, words, known("limits")).items():
        column.limit = role
    if len(values) > 1 and all(limit.left > values[-1].left for limit in limits):
        return
    for limit in limits:
        before = [value for value in values if value.left < limit.left]
        if before or len(values) == 1:
            (before or values)[-1].limits.append(limit)
