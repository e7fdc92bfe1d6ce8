"""Reads one file of a folder: each of its sheets becomes tables, or a finding that says why not."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

import numpy as np

from ...core.findings import DataError, Finding, finding, has_errors
from ...core.inventory import SetAside, SheetUse
from ...core.names import fold, hint, match_key
from ...core.quantities.cells import row_set
from ...core.schema import source
from ...core.settings.files import FileEntry, Layout
from ...core.text import join, t
from ..formats.grid import faults_of, open_sheets
from ..formats.sheet import Sheet
from ..layout.agencies import Agency, agency_of
from ..layout.entries import covers_sheet, resolved, source_named
from ..layout.header_search import find_plan, is_figure, score_of
from ..layout.plan import Plan
from ..layout.proposal import entry_text, propose_entry
from ..layout.surroundings import add_sheet_name, add_surroundings, title_years
from ..layout.unread_columns import doubt_unread_columns
from ..parsing.values import Owner, one_slip, words
from .body import read_body
from .columns import read_columns
from .fingerprints import repeated
from .pieces import labels_of, pieces_of
from .row_kinds import mark_rows
from .table import Table
from .totals import settle_totals

_LACKS_COLUMNS = "table.lacks_columns"


@dataclass
class ReadFile:
    tables: list[Table] = field(default_factory=list)
    unread: list[SheetUse] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def read_file(path: Path, file: str, entries: Sequence[FileEntry], owner: Owner) -> ReadFile:
    """`entries` are those whose `ruta` is this file's. Faults are findings of the result."""
    read = ReadFile()
    names: list[str | None] = []
    try:
        with faults_of(file):
            for sheet in open_sheets(path):
                names.append(sheet.name)
                found = list(_read_sheet(sheet, file, entries, owner, read)) if sheet.head else []
                read.findings += [replace(one, file=file, sheet=sheet.name) for one in found]
    except DataError as error:
        return ReadFile(findings=list(error.findings))
    if not read.tables:  # beside a table, such a sheet is a cover or notes; alone, it is the fault
        read.findings = [
            replace(f, severity="error") if f.code == _LACKS_COLUMNS else f for f in read.findings
        ]
    if not (read.tables or read.unread):
        read.findings.append(replace(finding("error", "read.empty"), file=file))
    read.findings += [replace(found, file=file) for found in _absent_sheets(entries, names)]
    return read


def _absent_sheets(entries: Sequence[FileEntry], names: Sequence[str | None]) -> Iterator[Finding]:
    sheets = list(filter(None, names))
    for wanted in (str(name) for entry in entries for name in entry.hoja if sheets):
        if match_key(wanted) not in map(match_key, sheets):
            yield finding(
                "error",
                "table.no_such_sheet",
                name=wanted,
                sheets=", ".join(sheets),
                hint=hint(wanted, sheets),
            )


def _read_sheet(
    sheet: Sheet, file: str, entries: Sequence[FileEntry], owner: Owner, read: ReadFile
) -> Iterator[Finding]:
    """Adds its tables to `read`, one for each entry that describes it."""
    covering = [entry for entry in entries if covers_sheet(entry, sheet.name)]
    own = [entry for entry in covering if entry.hoja] or covering  # naming the sheet overrules
    by_sheet = source_named(sheet.name, owner.farm) if sheet.name else None
    by_file = source_named(PurePosixPath(file).stem, owner.farm)
    if reason := _passed_over(sheet, own, entries, by_sheet):
        read.unread.append(_unread(sheet, None, reason))
        if reason == "other_sheet":
            yield finding("warning" if by_file else "info", "table.other_sheet")
        return
    agency, tables, name = agency_of(sheet), [], None
    for entry in own or [FileEntry(ruta=file)]:
        name = entry.fuente or (agency.fuente if agency else _likelier(sheet, owner, by_sheet, by_file))
        if name is None or (source(name).farm_only and not owner.farm):
            proposal = entry_text(propose_entry(sheet, file, owner))
            found = finding("error" if own else "warning", "table.not_recognised", entry=proposal)
            yield replace(found, prominent=True)
            continue
        try:
            described = resolved(entry, name, agency, owner)
            plan = find_plan(sheet, source(name), described, owner)
            if sheet.name and not (plan.fields or plan.measures or by_sheet or entry.hoja):
                has_figures = any(is_figure(cell) for _, cells in sheet.head for cell in cells)
                yield replace(
                    _lacks_columns(plan, sheet, file), severity="warning" if has_figures else "info"
                )
                continue
            tables.append(_table(sheet, file, plan, described, agency))
            yield from plan.findings
        except DataError as error:
            yield from error.findings
    read.tables += tables
    if not tables:
        read.unread.append(_unread(sheet, name, "faulty" if name else "not_recognised"))


def _passed_over(
    sheet: Sheet, own: Sequence[FileEntry], entries: Sequence[FileEntry], by_sheet: str | None
) -> str | None:
    if any(entry.omitir for entry in own):
        return "omitted"
    if fold(sheet.name or "") in words("guide_sheets") and not any(entry.hoja for entry in own):
        return "instructions"
    return "other_sheet" if not own and not by_sheet and any(not entry.omitir for entry in entries) else None


def _likelier(sheet: Sheet, owner: Owner, by_sheet: str | None, by_file: str | None) -> str | None:
    """A workbook of fuels may well have a sheet called "Productos"."""
    if by_sheet and by_file and by_sheet != by_file:
        return max(
            (by_sheet, by_file), key=lambda name: score_of(find_plan(sheet, source(name), Layout(), owner))
        )
    return by_sheet or by_file


def _lacks_columns(plan: Plan, sheet: Sheet, file: str) -> Finding:
    names = join(" / ".join(names) for names in plan.missing())
    proposal = entry_text(propose_entry(sheet, file, plan.owner, plan.schema.name))
    pairs = ((plan.title(at), name) for at in plan.strangers() for names in plan.missing() for name in names)
    slips = (
        t("table.looks_like", header=header, name=name) for header, name in pairs if one_slip(header, name)
    )
    near = next(slips, "")
    found = finding("error", _LACKS_COLUMNS, source=plan.schema.name, names=names, entry=proposal, hint=near)
    return replace(found, row=plan.header_row, column=plan.missing()[0][0])


def _table(sheet: Sheet, file: str, plan: Plan, entry: FileEntry, agency: Agency | None) -> Table:
    unfilled = plan.fields and sheet.head[-1][0] == plan.header_row
    if unfilled and not has_errors(plan.findings):
        if sheet.name is None:
            plan.findings.append(finding("warning", "table.only_header"))
        return Table(file, sheet.name, plan, entry, (), 0)
    if has_errors(plan.findings):
        raise DataError(*plan.findings)
    add_sheet_name(plan, sheet)
    if plan.missing():
        raise DataError(_lacks_columns(plan, sheet, file))
    add_surroundings(plan, sheet, file)
    body = read_body(sheet, plan)
    doubt_unread_columns(plan, sheet, body.labels)
    if has_errors(plan.findings):
        raise DataError(*plan.findings)
    if not body.rows:
        return Table(file, sheet.name, plan, entry, (), 0)
    if sheet.hidden:
        plan.findings.append(finding("warning", "table.hidden_sheet"))
    with ThreadPoolExecutor(1) as other_core:
        repeats = other_core.submit(repeated, body.hashes)
        columns = read_columns(body, plan, sheet)
        marks = mark_rows(body, columns, plan)
    pieces = pieces_of(body, columns, marks, repeats.result(), plan)
    rows = np.concatenate(body.rows)
    pieces, disagreements = settle_totals(pieces, rows, columns, plan)
    return Table(
        file,
        sheet.name,
        plan,
        entry,
        pieces,
        len(rows),
        labels_of(body, plan),
        agency.label if agency and agency.nacional else None,
        title_years(plan, sheet),
        disagreements,
        sheet.hidden_rows,
    )


def _unread(sheet: Sheet, source_name: str | None, reason: str) -> SheetUse:
    rows = row_set(np.concatenate([block.rows for block in sheet.blocks()]))
    return SheetUse(sheet.name, source_name, rows.count, 0, (SetAside(reason, t(f"aside.{reason}"), rows),))
