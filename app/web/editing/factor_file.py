"""Changes some rows of the folder's factor table, and keeps every other cell where it was."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import xlsxwriter

from ....core.data import config_toml
from ....core.paths import inside
from ....core.quantities.factors import USER, Factor
from ....core.quantities.units import unit_label
from ....core.text import Lang
from ....reports.sheets.factor_sheet import describe
from ....sources.factors.rows import NUMBER_COLUMNS, TableRow, read_factor
from ....sources.factors.table import header_of, table_rows
from ....sources.formats.grid import Grid, open_sheets, read_grids
from ....sources.formats.sheet import STORED, shown
from .kept_files import free_name

NEW_TABLE = "factores.csv"
TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # its mark may be of decimals or of thousands
Cells = dict[str, str | float | None]  # by column; one that is not named keeps what it holds
Edits = Mapping[str, Cells | None]  # by the factor's id; None takes its row out


@dataclass(frozen=True)
class TableFile:
    file: str
    content: bytes
    copy_of: str | None = None  # her workbook, which stays as it is


def cells_of(factor: Factor, lang: Lang) -> Cells:
    limits = factor.uncertainty
    return {
        "parameter": factor.parameter,
        "key": factor.key,
        "description": describe(factor)(lang),
        "value": factor.value,
        "unit": unit_label(factor.unit)(lang),
        "lower_pct": limits and limits.lower_pct,
        "upper_pct": limits and limits.upper_pct,
        "standard_pct": limits and limits.standard_pct,
        "edition": None if factor.edition == USER else factor.edition,
        "citation": factor.table,
    }


def digits(value: float, mark: str) -> str:
    """With no exponent, and with one reading whatever the rest of the table holds."""
    text = f"{Decimal(f'{value:.15g}'):f}"
    return (f"{text}0" if TWO_READINGS.fullmatch(text) else text).replace(".", mark)


def factors_in(path: Path, base: str) -> list[tuple[Factor, TableRow]]:
    """Of a sound table."""
    return [(read_factor(row, base)[0], row) for row in table_rows(read_grids(path), path.name)[0]]


def edited(folder: Path, file: str | None, base: str, edits: Edits, lang: Lang) -> TableFile:
    """Writes nothing. Without a `file`, it starts a table."""
    if file is None:
        titles = [column[lang] for column in config_toml("factor_table").values()]
        grid = Grid(None, ";" if lang == "es" else ",", {1: titles})
        _apply([grid], [], edits, lang)
        return TableFile(free_name(folder, NEW_TABLE), _csv(grid))
    path = inside(folder, file)
    grids, rows = read_grids(path, file), factors_in(path, base)
    if grids[0].separator:
        _apply(grids, rows, edits, lang)
        return TableFile(file, _csv(grids[0]))
    # Formulas and formats cannot be written back, so only a workbook that was made here is written over.
    comments = {sheet.name: sheet.comments for sheet in open_sheets(path)}
    made_here = _workbook(grids, comments) == path.read_bytes()
    _apply(grids, rows, edits, lang)
    if made_here:
        return TableFile(file, _workbook(grids, comments))
    return TableFile(free_name(folder, f"{path.stem}.xlsx"), _workbook(grids, comments), file)


def _apply(grids: Sequence[Grid], rows: Sequence[tuple[Factor, TableRow]], edits: Edits, lang: Lang) -> None:
    """In place. A row that goes leaves its line empty, so that no other row changes its number."""
    by_sheet = {grid.sheet: grid for grid in grids}
    places = {factor.id: (by_sheet[row.sheet], row.number) for factor, row in rows}
    for _, row in rows:  # a row that comes or goes could change which mark these are read with
        unsure = [name for name in NUMBER_COLUMNS if TWO_READINGS.fullmatch(row.text(name))]
        grid = by_sheet[row.sheet]
        for name in unsure:
            if not grid.cells[row.number][row.columns[name][1]].startswith(STORED):
                _put(grid, row.number, {name: row.values[name]}, lang)
    first = next(grid for grid in grids if grid.cells and header_of(grid, ""))
    for name, cells in edits.items():
        grid, number = places.get(name) or (first, max(first.cells) + 1)
        if cells is None:
            grid.cells.pop(number, None)
        else:
            _put(grid, number, cells, lang)


def _put(grid: Grid, number: int, cells: Cells, lang: Lang) -> None:
    header = header_of(grid, "")
    assert header
    top, columns = header
    row = grid.cells.setdefault(number, [""] * len(grid.cells[top]))
    for name, value in cells.items():
        if name in columns:
            row[columns[name][1]] = _cell(value, grid.separator)
        elif value not in (None, "") and name != "description":
            for each in grid.cells.values():
                each.append("")
            grid.cells[top][-1] = config_toml("factor_table")[name][lang]
            row[-1] = _cell(value, grid.separator)


def _cell(value: str | float | None, separator: str | None) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        text = " ".join("".join(x if x.isprintable() else " " for x in value).split())
        # Excel would run this cell of a text file as a formula.
        return f"'{text}" if separator and text.startswith(("=", "+", "-", "@")) else text
    return digits(value, "," if separator == ";" else ".") if separator else STORED + digits(value, ".")


def _csv(grid: Grid) -> bytes:
    text = io.StringIO()
    lines = (grid.cells.get(number, []) for number in range(1, max(grid.cells) + 1))
    csv.writer(text, delimiter=grid.separator or ",").writerows(lines)
    return text.getvalue().encode("utf-8-sig")


def _workbook(grids: Sequence[Grid], comments: Mapping[str | None, Sequence[tuple[int, str]]]) -> bytes:
    """The same cells always give the same bytes."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        for grid in grids:
            fits = grid.sheet and re.fullmatch(r"[^][:*?/\\']{1,31}", grid.sheet)
            sheet = book.add_worksheet(grid.sheet if fits else None)
            sheet.set_column(0, 20, 20)
            for number, cells in sorted(grid.cells.items()):
                for at, cell in ((at, cell) for at, cell in enumerate(cells) if cell):
                    if cell.startswith(STORED) or re.fullmatch(r"0|-?[1-9][0-9]{0,14}", cell):
                        sheet.write_number(number - 1, at, float(shown(cell)))
                    else:
                        sheet.write_string(number - 1, at, cell)
            of_sheet = comments.get(grid.sheet, ())
            for number in sorted({number for number, _ in of_sheet}):
                sheet.write_comment(number - 1, 0, "\n".join(x for row, x in of_sheet if row == number))
    return content.getvalue()
