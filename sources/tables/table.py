"""A table in its compact form: its rows summed by what they say, with their numbers kept."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.findings import Finding
from ...core.quantities.cells import row_set
from ...core.settings.files import FileEntry
from ...core.text import Text, join, t
from ..layout.plan import Measure, Plan
from ..parsing.values import PERIOD_COLUMNS, Unreadable
from .body import Mark


@dataclass(frozen=True, slots=True)
class Conflict:
    """Stands in for a value that a cell and its header, or two cells, give differently."""

    cell: object
    other: object


@dataclass(frozen=True, slots=True, eq=False)
class Piece:
    """The cells of one column of amounts in the rows that agree in every known column."""

    measure: Measure
    rows: NDArray[np.int32]
    values: Mapping[str, Any]  # those that are not blank; one may be `Unreadable` or a `Conflict`
    written: frozenset[str]  # the columns whose value is in the row itself
    mark: Mark
    repeat: bool  # each row repeats an earlier one
    gap: Unreadable | None  # why it has no amount
    cells: NDArray[np.float64]  # the amount of each row
    amount: float
    extreme: float  # the cell furthest from zero
    references: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Disagreement:
    """A total in the file that is not the sum of its parts."""

    values: Mapping[str, Any]  # its year and place, where it has them
    row: int
    column_index: int
    stated: float
    added: float


@dataclass(frozen=True, eq=False)
class Table:
    file: str
    sheet: str | None
    plan: Plan
    entry: FileEntry
    pieces: Sequence[Piece]
    rows_read: int
    labels: Mapping[str, frozenset[str]] = field(default_factory=dict)  # of unread columns, by header
    national: Text | None = None  # the label of its agency's layout, when that covers the whole country
    disagreements: Sequence[Disagreement] = ()
    words: Mapping[int, Collection[str]] = field(default_factory=dict)  # of unread columns, as written
    notes: Mapping[int, str] = field(default_factory=dict)  # by row
    secret_words: frozenset[str] = frozenset()  # the names that confidential rows carry

    def header_of(self, piece: Piece, name: str | None) -> tuple[str, int | None]:
        """The header and index of the cells that give a piece's value in a column, or its amount."""
        fields = self.plan.fields
        if name in ("anio", "mes") and name in piece.written and name not in fields:
            name = next(other for other in PERIOD_COLUMNS if other in fields)
        if name in fields:
            return self.plan.title(fields[name]), None if fields[name] in self.plan.made else fields[name]
        if name in (None, self.plan.schema.amount.name) or name in piece.measure.values:
            return self.plan.title(piece.measure.index), piece.measure.index
        return name or "", None

    def locate(self, found: Finding, pieces: Sequence[Piece], name: str | None = None) -> Finding:
        """`found`, placed at the first cell of those pieces, with a word on the other rows."""
        first = min(pieces, key=lambda piece: (piece.rows[0], piece.measure.index))
        rows = rows_of(pieces)
        if len(rows) > 1:
            others = t("table.in_rows", count=float(len(rows)), rows=row_set(rows[:5000]).describe())
            found = replace(found, message=join([found.message, others], " "))
        header, index = self.header_of(first, name)
        return replace(
            found, file=self.file, sheet=self.sheet, row=int(rows[0]), column=header, column_index=index
        )

    def stand_in_for(self, year: int) -> int | None:
        """The year whose rows count for that one. A fixed year that no row takes can mean nothing else."""
        if year in self.entry.sustituye or self.plan.fixed.get("anio") != year:
            return self.entry.sustituye.get(year)
        years = {x.values.get("anio") for x in self.pieces if x.mark < Mark.TOTAL}
        others = (other for other in years if isinstance(other, int) and year not in years)
        return min(others, key=lambda other: (abs(other - year), other), default=None)

    @property
    def name(self) -> Text:
        return join([self.file, t("core.sheet", sheet=self.sheet) if self.sheet else ""])


def row_count(pieces: Sequence[Piece]) -> int:
    """Pieces of one column share no row, so those need no sorting."""
    if len({piece.measure.index for piece in pieces}) > 1:
        return len(rows_of(pieces))
    return sum({id(piece): len(piece.rows) for piece in pieces}.values())


def rows_of(pieces: Iterable[Piece]) -> NDArray[np.int32]:
    """Their distinct row numbers, in order."""
    rows = np.sort(np.concatenate([piece.rows for piece in pieces]), kind="stable")  # merges sorted runs
    return rows[np.r_[True, rows[1:] != rows[:-1]]]
