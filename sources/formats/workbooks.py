"""XLSX, XLS and ODS workbooks."""

import datetime
import io
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, repeat
from pathlib import Path
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...core.findings import DataError, finding
from .content import OLE_START, ZIP_START
from .damage import damage_named
from .limits import within
from .sheet import STORED, Record, Sheet, blocks_of, sheet_of
from .workbook_scan import PERCENT, Scan, scan_workbook


def read_workbook(path: Path) -> Iterator[Sheet]:
    within("workbook_bytes", path.stat().st_size)
    content = path.read_bytes()
    if content.startswith(OLE_START) and "EncryptedPackage".encode("utf-16-le") in content:
        raise DataError(finding("error", "read.protected"))
    scans: dict[str, Scan] = {}
    with damage_named():
        if content.startswith(ZIP_START):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                scans = scan_workbook(archive)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            with damage_named():
                sheet = _sheet(workbook.get_sheet_by_name(about.name), scans.get(about.name, Scan()))
            yield replace(sheet, hidden=about.visible != SheetVisibleEnum.Visible)


def _sheet(loaded: CalamineSheet, scan: Scan) -> Sheet:
    blocks = list(blocks_of(_records(loaded, scan)))
    spans = [(a[0] + 1, b[0] + 1, a[1], b[1]) for a, b in loaded.merged_cell_ranges or ()]
    sheet = sheet_of(loaded.name, lambda: iter(blocks))
    return replace(sheet, merged=spans or scan.merged, hidden_rows=scan.hidden_rows)


def _records(loaded: CalamineSheet, scan: Scan) -> Iterator[Record]:
    if loaded.start is None:
        return
    margin = [""] * loaded.start[1]  # rows are counted from the first, but not columns
    # The loader's rows end at the last value, and a formula that has none may lie beyond.
    beyond = repeat([], max(scan.marks, default=0) - (loaded.end or loaded.start)[0] - 1)
    for row, values in enumerate(chain(loaded.iter_rows(), beyond), 1):
        cells = margin + [value if type(value) is str else _text(value) for value in values]
        for column, mark in scan.marks.get(row, {}).items():
            cells += [""] * (column + 1 - len(cells))
            if mark != PERCENT:
                cells[column] = mark
            elif cells[column] and isinstance(value := values[column - len(margin)], int | float):
                cells[column] = f"{STORED}{value * 100:.15g}%"
        yield row, cells


def _text(value: Any) -> str:
    if type(value) is float:
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else f"{STORED}{value!r}"
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)
