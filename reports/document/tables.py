"""The one kind of table. Its numbers stay numbers: a page writes them out, and a sheet keeps them.

Table(t("report.removals_caption"), [Column(t("report.activity"), 8), Column("t", 2, "tonnes")], rows)
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ...core.text import Text
from .words import Words, number, percent

_DECIMALS = {"whole": 0, "tonnes": 1, "rate": 2}


@dataclass(frozen=True)
class Cell:
    """`note` is a second line in small print, `link` the id of a `Section` or `Panel`; a gap is marked.

    A sum names its `parts`, which the HTML page opens when the sum is clicked.
    """

    text: Words
    note: Words = ""
    link: str = ""
    gap: bool = False
    shaded: bool = False
    parts: Sequence[tuple[Words, "Cell"]] = ()


Value = Cell | Words | float | None  # None is a missing number


@dataclass(frozen=True)
class Column:
    """`width` is relative to the other columns'. An A4 page holds about 11 columns of short numbers.

    `form` is a side, where a number gets six significant digits, or a kind of number, which stands right.
    """

    title: Words
    width: float = 1.0
    form: Literal["left", "center", "right", "whole", "tonnes", "rate", "share"] = "left"

    @property
    def align(self) -> str:
        return self.form if self.form in ("left", "center") else "right"

    def written(self, value: Value) -> Cell | Words:
        if isinstance(value, Cell | Text | str):
            return value
        return percent(value) if self.form == "share" else number(value, _DECIMALS.get(self.form))


@dataclass(frozen=True)
class Row:
    """A `heading` row has one cell, which spans the table. Any other has one cell a column."""

    cells: Sequence[Value]
    style: Literal["body", "heading", "subtotal", "total"] = "body"


@dataclass(frozen=True)
class Table:
    """A row is a `Row`, or just its cells. Without a caption, the table has no number."""

    caption: Words
    columns: Sequence[Column]
    rows: Sequence[Row | Sequence[Value]]
    note: Words = ""
    one_page: bool = False  # a short table is kept on one page anyway

    def styled_rows(self) -> list[Row]:
        return [row if isinstance(row, Row) else Row(row) for row in self.rows]
