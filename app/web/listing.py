"""The folder's data files as the data page lists them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ...core.estimates import is_estimate
from ...core.findings import Finding
from ...core.grouping import by_key
from ...core.inventory import SheetUse
from ...core.questions import TableReading
from ...flows.folders.start import WORKBOOK
from ...flows.folders.years import years_in_file, years_served
from .editing.data_files import is_scaled
from .editing.kept_files import is_data_file
from .editing.typed_rows import is_pasted, is_typed
from .questions import address_of
from .tables import read_file, tables_of
from .visit import Visit, url

_QUIET = ("instructions", "waiting", "not_recognised")  # the table's own sentence says more


@dataclass(frozen=True)
class FileShown:
    path: str
    group: Literal["own", "other_year", "estimate"]
    is_ours: bool  # and not a linked farm's
    tables: Sequence[tuple[TableReading, str]]  # each with the address that changes its reading
    uses: Sequence[SheetUse]
    findings: Sequence[Finding]
    question: str | None  # the address of an open one
    typed: str | None  # the address that changes its rows
    evidence: Sequence[str]
    is_scaled: bool
    could_stand_in: int | None  # the nearest year that it has, if it lacks this one
    stands_in: bool
    is_past: bool  # it serves only other years' inventories, so it is changed from there


def files_shown(visit: Visit) -> list[FileShown]:
    inventory = visit.inventory
    uses = {file.path: file.sheets for file in inventory.files if file.role == "data"}
    findings = by_key(inventory.findings, lambda found: found.file or "")
    # The inventory tells of many like findings at the first one's file.
    findings = by_key(visit.read.activity.findings, lambda found: found.file or "") | findings
    # A file that could not even be opened is known only from its finding.
    uses |= {file: () for file in findings if file not in uses and is_data_file(visit.workspace, file)}
    stated = by_key(inventory.tables, lambda table: table.file)
    shown = (
        _file(visit, path, uses[path], findings.get(path, []), stated.get(path, [])) for path in sorted(uses)
    )
    return [file for file in shown if file.path != WORKBOOK or file.tables or file.findings]


def _file(
    visit: Visit,
    path: str,
    uses: Sequence[SheetUse],
    findings: Sequence[Finding],
    stated: Sequence[TableReading],
) -> FileShown:
    inventory, read = visit.inventory, read_file(visit, path)
    years = years_in_file(read[1], inventory.settings) if read else set()
    served = years_served(read[1], inventory.settings).intersection(visit.checked.years) if read else set()
    stands_in = any(one.file == path for one in inventory.stand_ins)
    question = next((address_of(one) for one in inventory.questions if one.file == path), None)
    is_open = question or any(found.severity == "error" for found in findings)
    lacks_year = bool(years) and inventory.year not in years and not stands_in
    nearest = min(years, key=lambda year: (abs(year - inventory.year), year)) if lacks_year else None
    tables = zip(stated, tables_of(visit, path), strict=False)
    return FileShown(
        path,
        "estimate" if is_estimate(path) else "other_year" if lacks_year and not is_open else "own",
        is_data_file(visit.workspace, path),
        [
            (one, table.address)
            for one, table in tables
            if table.reading is None or table.reading.table.pieces
        ],
        [x for x in uses if x.rows_read and not any(aside.reason in _QUIET for aside in x.set_aside)],
        findings,
        question,
        url("/data/type", file=path) if is_typed(path) or is_pasted(path) else None,
        [x for entry in inventory.settings.archivo if entry.ruta == path for x in entry.evidencia],
        is_scaled(visit.workspace, path),
        nearest if any(one.counted for one in stated) else None,
        stands_in,
        bool(served) and inventory.year not in served and not is_open,
    )
