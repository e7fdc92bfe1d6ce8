"""Sheets as plain rows of values, which `workbook_writer` turns into XLSX."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date

from ...core.findings import column_letters
from ...core.text import Text, t


@dataclass(frozen=True, slots=True)
class Formula:
    text: str
    value: float  # shown by readers that do not calculate


Value = Text | str | float | date | Formula | None


@dataclass(frozen=True, slots=True)
class Styled:
    value: Value
    style: str  # names of the writer's styles, with spaces between


Cell = Value | Styled


@dataclass(frozen=True, slots=True)
class Address:
    """A cell, or with `span` that many cells of its row. `row` and `column` count from 0."""

    sheet: str
    row: int
    column: int
    span: int = 1

    def seen_from(self, sheet: str, last_row: int | None = None) -> str:
        first = f"{column_letters(self.column)}{self.row + 1}"
        last = f"{column_letters(self.column + self.span - 1)}{(last_row or self.row) + 1}"
        prefix = "" if sheet == self.sheet else f"'{self.sheet}'!"
        return prefix + (first if first == last else f"{first}:{last}")


@dataclass
class Sheet:
    name: str
    widths: Sequence[float]
    rows: list[list[Cell]] = field(default_factory=list)
    prose: set[int] = field(default_factory=set)  # rows whose one cell runs across the columns
    merges: list[tuple[int, int, int, int]] = field(default_factory=list)
    header_row: int | None = None  # of a sheet that is one table: it is frozen, and repeated in print
    frozen_columns: int = 0

    def add(self, *cells: Cell, style: str = "") -> int:
        """Appends a row and gives its index."""
        self.rows.append([_restyled(cell, style) for cell in cells] if style else list(cells))
        return len(self.rows) - 1

    def say(self, words: Text | str, style: str = "note") -> None:
        if style == "heading":
            self.add()
        self.prose.add(self.add(Styled(words, style)))

    def header(self, titles: Iterable[Cell], *, frozen: bool = False) -> None:
        row = self.add(*titles, style="header")
        if frozen:
            self.header_row = row

    def titles(self, *keys: str, frozen: bool = False) -> None:
        """A header of messages."""
        self.header(map(t, keys), frozen=frozen)

    def column(self, column: int, seen_from: str) -> str:
        """The range of one column under the frozen header."""
        first = (self.header_row or 0) + 1
        return Address(self.name, first, column).seen_from(seen_from, max(first, len(self.rows) - 1))


def _restyled(cell: Cell, style: str) -> Styled:
    return Styled(cell.value, f"{cell.style} {style}") if isinstance(cell, Styled) else Styled(cell, style)
