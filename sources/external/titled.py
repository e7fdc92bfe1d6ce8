"""A small table of results, whose columns are found by how their titles start."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from ...core.findings import Finding, finding
from ...core.names import match_key
from ..formats.grid import Grid
from ..parsing.numbers import Form, Reading, read_numbers

_HEADER_WITHIN = 30  # rows


@dataclass
class Titled:
    """A cell that should be a number and is not adds an error to `faults`."""

    file: str
    grid: Grid
    header_row: int
    columns: Mapping[str, int]
    faults: list[Finding] = field(default_factory=list)
    _readings: dict[str, dict[int, Reading]] = field(default_factory=dict)

    @cached_property
    def _texts(self) -> dict[int, list[str]]:
        return self.grid.rows

    @cached_property
    def rows(self) -> list[int]:
        return [row for row in self.grid.cells if row > self.header_row]

    def text(self, row: int, name: str) -> str:
        return " ".join(self._texts[row][self.columns[name]].split()) if name in self.columns else ""

    def number(self, row: int, name: str) -> float | None:
        """None for a blank, a notation key, "not available" and "not applicable"."""
        if name not in self.columns:
            return None
        if name not in self._readings:
            cells = [self.grid.cells[at][self.columns[name]] for at in self.rows]
            others = [cell for at in self.rows for cell in self.grid.cells[at]]
            self._readings[name] = dict(
                zip(self.rows, read_numbers(cells, self.grid.separator, others), strict=True)
            )
        reading, written = self._readings[name][row], self.text(row, name)
        readable = reading.form in (Form.NUMBER, Form.BLANK, Form.NOT_AVAILABLE, Form.KEY)
        if not readable and not is_not_applicable(written):
            self.faults.append(self.at(finding("error", "imported.number", value=written), row, name))
        return reading.value

    def at(self, found: Finding, row: int, name: str) -> Finding:
        index = self.columns.get(name)
        title = None if index is None else self._texts[self.header_row][index]
        return replace(
            found, file=self.file, sheet=self.grid.sheet, row=row, column=title, column_index=index
        )


def is_not_applicable(written: str) -> bool:
    return match_key(written) in ("noaplica", "notapplicable")


def starts_with(written: str, starts: Sequence[str]) -> bool:
    """In any case, and with or without accents, spaces and punctuation."""
    return match_key(written).startswith(tuple(map(match_key, starts)))


def find_table(
    grids: Sequence[Grid], file: str, titles: Mapping[str, Sequence[str]], needed: Sequence[str]
) -> Titled | None:
    """The first table that has the `needed` columns."""
    for grid in grids:
        for row, cells in list(grid.rows.items())[:_HEADER_WITHIN]:
            columns: dict[str, int] = {}
            for index, cell in enumerate(cells):
                if name := next(
                    (x for x in titles if x not in columns and starts_with(cell, titles[x])), None
                ):
                    columns[name] = index
            if all(name in columns for name in needed):
                return Titled(file, grid, row, columns)
    return None
