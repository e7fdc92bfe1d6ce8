"""Figures that she types or pastes. They become ordinary files of the folder, to be traced and sealed."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import xlsxwriter

from ....core.findings import DataError, column_letters, finding
from ....core.schema import Column, Source
from ....core.settings import DATA_FOLDER
from ....reports.sheets.collection_workbook import form_columns
from ....sources.formats.grid import open_sheets
from ....sources.formats.sheet import shown
from ....sources.parsing.cells import is_quantity
from .fields import number_in
from .role_controls import is_main

TYPED_FOLDER = f"{DATA_FOLDER}/digitados"
EVIDENCE_FOLDER = "evidencias"
OF_ALL_ROWS = ("referencia", "calidad", "confidencial")
MOST_ROWS = 60
_LABEL_AND_FIGURE = re.compile(r"[-•* ]*(.{1,200}?)[:=,]? +([0-9]+(?:[ .,][0-9]+)*) *([^\W\d].{0,20}?)?\.?")
Row = dict[str, str]  # by column, as a form holds it


def is_typed(file: str) -> bool:
    return file.startswith(f"{TYPED_FOLDER}/") and file.endswith(".xlsx")


def row_columns(schema: Source) -> list[Column]:
    """The usual ones first."""
    columns = [x for x in form_columns(schema) if x.name not in ("anio", *OF_ALL_ROWS)]
    return sorted(columns, key=lambda column: not is_usual(column, schema))


def is_usual(column: Column, schema: Source) -> bool:
    return is_main(column, schema) or column.type in ("amount", "unit") or column.name == "canton_sitio"


def rows_posted(posted: Mapping[str, str], schema: Source) -> list[Row]:
    names = [column.name for column in row_columns(schema)]
    numbers = [at for at in range(MOST_ROWS) if f"row.{at}.{schema.amount.name}" in posted]
    return [{name: posted.get(f"row.{at}.{name}", "").strip() for name in names} for at in numbers]


def rows_in(path: Path) -> list[Row]:
    sheet = next(iter(open_sheets(path)))
    (_, header), *records = (record for block in sheet.blocks() for record in block.records())
    return [dict(zip(header, map(_as_typed, cells), strict=False)) for _, cells in records]


def _as_typed(cell: str) -> str:
    """A stored 1.234 would be refused as ambiguous when it is typed back."""
    text = shown(cell)
    return f"{text}0" if text != cell and len(text.partition(".")[2]) == 3 else text


def workbook_of(rows: Sequence[Row], schema: Source) -> bytes:
    """A workbook keeps numbers apart from text, and never takes text for a formula."""
    names = [
        name for name in dict.fromkeys(x for row in rows for x in row) if any(row.get(name) for row in rows)
    ]
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet(schema.name)
        sheet.set_column(0, len(names), 22)
        sheet.write_row(0, 0, names, book.add_format({"bold": True}))
        for number, row in enumerate(rows, 1):
            for at, name in ((at, name) for at, name in enumerate(names) if row.get(name)):
                if schema.columns[name].type in ("amount", "number", "year", "month"):
                    sheet.write_number(number, at, number_in(row[name]))
                else:
                    sheet.write_string(number, at, row[name])
    return content.getvalue()


def _cells_of(line: str) -> list[str]:
    """A line of an e-mail, such as "Café: 2150 ha"."""
    if ";" in line or "|" in line:
        return [cell.strip() for cell in re.split(r"[;|]", line)]
    found = _LABEL_AND_FIGURE.fullmatch(line.strip())
    return [cell for cell in found.groups() if cell] if found else [line.strip()]


def is_pasted(file: str) -> bool:
    return file.startswith(f"{TYPED_FOLDER}/") and file.endswith(".tsv")


def pasted_table(text: str, schema: Source) -> bytes:
    """Excel copies cells with tabs between them. Rows with no header get one that names only the amount."""
    cells = (
        csv.reader(io.StringIO(text), delimiter="\t") if "\t" in text else map(_cells_of, text.splitlines())
    )
    lines = [line for line in cells if any(map(str.strip, line))]
    figures = [[at for at, cell in enumerate(line) if is_quantity(cell.strip())] for line in lines]
    if not any(figures):
        raise DataError(finding("error", "typing.nothing_pasted"))
    if figures[0]:
        titles = (f"Columna {column_letters(at)}" for at in range(max(map(len, lines))))
        amount = figures[0] if len(figures[0]) == 1 else []
        lines.insert(0, [schema.amount.label.es if at in amount else x for at, x in enumerate(titles)])
    content = io.StringIO()
    csv.writer(content, delimiter="\t").writerows(lines)
    return content.getvalue().encode("utf-8-sig")
