"""Opens XLSX, XLS and ODS workbooks."""

import io
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ....core.findings import DataError, finding
from ....core.text import t
from ..content import OLE_START
from ..damage import damage_named, damaged
from ..limits import within
from ..sheet import Sheet
from .cells import sheet_from
from .ods import scan_ods
from .scan import Scan
from .xls import salvaged_sheets, scan_xls
from .xlsx import scan_xlsx


def read_workbook(path: Path) -> Iterator[Sheet]:
    within("workbook_bytes", path.stat().st_size)
    content = path.read_bytes()
    is_old = content.startswith(OLE_START)
    if is_old and _has_stream(content, "EncryptedPackage"):
        raise DataError(finding("error", "read.protected"))
    try:
        with damage_named():
            scans = {} if is_old else _scan_archive(content)
            workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except DataError as error:
        if not is_old or error.findings[0].code != "read.damaged":
            raise
        if _has_stream(content, "WordDocument"):
            raise damaged(t("read.damaged_word")) from None
        yield from salvaged_sheets(content)
        return
    scans = scan_xls(content) if is_old else scans
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            with damage_named():
                sheet = _sheet(workbook.get_sheet_by_name(about.name), scans.get(about.name, Scan()))
            yield replace(sheet, hidden=about.visible != SheetVisibleEnum.Visible)


def _has_stream(content: bytes, name: str) -> bool:
    return name.encode("utf-16-le") in content


def _scan_archive(content: bytes) -> dict[str, Scan]:
    """By sheet. It comes before the loader, which reserves memory for every cell up to the last."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        within("unpacked_bytes", sum(member.file_size for member in archive.infolist()))
        return scan_ods(archive) if "content.xml" in archive.namelist() else scan_xlsx(archive)


def _sheet(loaded: CalamineSheet, scan: Scan) -> Sheet:
    spans = [(a[0] + 1, b[0] + 1, a[1], b[1]) for a, b in loaded.merged_cell_ranges or ()]
    scan.merged = spans or scan.merged
    if loaded.start is None:
        return sheet_from(loaded.name, [], replace(scan, marks={}))
    return sheet_from(loaded.name, loaded.iter_rows(), scan, loaded.start[1])
