"""Says what each column of a table holds, from its cells and the header's words above it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from ...formats.documents.pdf.layout import Phrase, Word
from .numbers import is_blank
from .rows import Cell, Row
from .tables import Table
from .units import find_unit
from .words import known, says, uncertainty_words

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

    def gap_to(self, other: "Cell | Phrase | Word") -> float:
        """Negative by as much as they overlap."""
        return max(self.left, other.left) - min(self.right, other.right)


def columns_of(table: Table) -> list[Column]:
    columns = _clustered(cell for row in table.rows for cell in row.cells)
    phrases = [phrase for line in table.header for phrase in line.phrases]
    words = sorted((word for phrase in phrases for word in phrase.words), key=lambda word: word.left)
    labels = [row.line.phrases[0] for row in table.rows if row.label and row.line.left < columns[0].left]
    first = Column(min((x.left for x in labels), default=0), max((x.right for x in labels), default=0))
    for phrase in phrases:
        over = [column for column in columns if column.gap_to(phrase) < 0]
        for column in over or [_nearest([first, *columns], phrase)]:
            column.header = f"{column.header} {phrase.text}".strip()
    for column in columns:
        column.kind = _kind(column, [word.text for word in words if _nearest(columns, word) is column])
    purposes = {
        names[0]: [x.split()[0] for x in names] for names in known("part")["purpose"]["words"].values()
    }
    values = [column for column in columns if column.kind == "value"]
    for column, purpose in _matched(values, words, purposes).items():
        column.purpose = purpose
    _give_limits(columns, values, words)
    return columns


def _clustered(cells: Iterable[Cell]) -> list[Column]:
    columns: list[Column] = []
    for cell in sorted(cells, key=lambda cell: cell.left):
        if not columns or cell.left >= columns[-1].right:
            columns.append(Column(cell.left, cell.right))
        columns[-1].right = max(columns[-1].right, cell.right)
        columns[-1].texts.append(cell.text)
    return columns


def _nearest(columns: Sequence[Column], thing: Phrase | Word) -> Column:
    return min(columns, key=lambda column: column.gap_to(thing))


def _kind(column: Column, nearest_words: Sequence[str]) -> Kind:
    texts = [text for text in column.texts if not is_blank(text)]
    above = " ".join(nearest_words)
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
