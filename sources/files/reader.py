"""Goes through a file's sheets, and decides how each is read."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from ...core.findings import DataError, Finding, finding, has_errors
from ...core.names import fold, hint, match_key
from ...core.schema import source
from ...core.settings.files import FileEntry, Layout
from ..formats.grid import SUFFIXES, faults_of, open_sheets
from ..formats.sheet import Sheet
from ..layout.agencies import agency_of
from ..layout.drafts import Entry, draft_of
from ..layout.entries import covers_sheet, source_named
from ..layout.header_faults import LACKS_COLUMNS
from ..layout.header_search import find_plan, score_of
from ..layout.regions import HEADING
from ..parsing.values import words
from ..questions.confirming import KEPT_BY_NAME, READING
from ..questions.offers import Offer, weighed
from ..tables.body import Mark
from .named import is_readable, read_named_sheet
from .numbered import read_tables, stands_for, tables_in
from .results import File, ReadFile, unread_sheet

# No other reading of the sheet mends these.
_NOT_OF_THE_LAYOUT = (
    "table.only_header",
    "table.no_such_column",
    "table.bad_fixed_value",
    "table.no_such_header",
)
_NARROW = 4  # columns; a wider table may be two, side by side


def read_file(path: Path, file: File) -> ReadFile:
    """Faults are findings of the result."""
    read, names = ReadFile(), []
    is_data = path.suffix.lower() in SUFFIXES or bool(file.written)  # a letter may be there only as evidence
    try:
        with faults_of(file.name):
            for sheet, prose in _sheets(path):
                names.append(sheet.name)
                own = _read_sheet(sheet, replace(file, prose=prose)) if sheet.head else ReadFile()
                own.findings = [replace(x, sheet=sheet.name) for x in (*own.findings, *sheet.faults)]
                read.add(own)
    except DataError as error:
        warnings = (replace(found, severity="warning", prominent=True) for found in error.findings)
        return ReadFile(findings=list(error.findings if is_data else warnings))
    findings = (*_of_the_whole(read, is_data), *_absent_sheets(file.entries, names))
    return replace(read, offers=weighed(read.offers), findings=[replace(x, file=file.name) for x in findings])


def _sheets(path: Path) -> Iterator[tuple[Sheet, tuple[str, ...]]]:
    """A document's tables each come with all its sentences, which are its last sheet."""
    held: list[Sheet] = []
    for sheet in open_sheets(path):
        if sheet.kind == "grid":
            yield sheet, ()
        else:
            held.append(sheet)
    prose = tuple(cells[0] for sheet in held if sheet.kind == "prose" for _, cells in sheet.head)
    yield from ((sheet, prose) for sheet in held)


def _of_the_whole(read: ReadFile, is_data: bool) -> list[Finding]:
    if read.tables:
        return read.findings
    if not (read.studies or read.offers or read.unread or read.findings):
        return [finding("error", "read.empty") if is_data else finding("warning", "table.no_figures")]
    # Beside a table, a sheet that lacks the columns is a cover or notes; alone, it is the fault.
    return [replace(x, severity="error") if x.code == LACKS_COLUMNS else x for x in read.findings]


def _absent_sheets(entries: Sequence[FileEntry], names: Sequence[str | None]) -> Iterator[Finding]:
    sheets = list(filter(None, names))
    for wanted in (str(name) for entry in entries if not entry.encabezados for name in entry.hoja if sheets):
        if match_key(wanted) not in map(match_key, sheets):
            near = hint(wanted, sheets)
            yield finding("error", "table.no_such_sheet", name=wanted, sheets=", ".join(sheets), hint=near)


def _read_sheet(sheet: Sheet, file: File) -> ReadFile:
    written = _written_for(sheet, file)
    numbered = [entry for entry in file.entries if entry.tabla and covers_sheet(entry, sheet.name)]
    by_sheet = source_named(sheet.name, file.owner.farm) if sheet.name and sheet.kind == "grid" else None
    if not numbered and (reason := _why_passed_over(sheet, file, written, by_sheet)):
        return _passed_over(sheet, file, reason)
    name = _source_of(sheet, file, by_sheet)
    given = {"fuente": name, **(draft_of(written[0]) if written else {})}
    by_content = not written and (sheet.new_format or not is_readable(name, file.owner))
    regions = tables_in(sheet, file) if numbered or by_content else []
    if beyond := [
        x.tabla for x in numbered if not x.encabezados and x.hoja and (x.tabla or 0) > len(regions)
    ]:
        return ReadFile(
            findings=[finding("error", "table.no_such_table", number=beyond[0], count=len(regions))]
        )
    if by_content or any(stands_for(entry, region, file) for region in regions for entry in numbered):
        return read_tables(sheet, regions, file, numbered, given)
    read = read_named_sheet(sheet, file, written, name, called_so=bool(by_sheet))
    return _with_offers(read, sheet, file, numbered, given) if _may_hold_more(read) else read


def _written_for(sheet: Sheet, file: File) -> list[FileEntry]:
    """Naming the sheet overrules. A letter's sentences are a table only for an entry that names them."""
    covering = [entry for entry in file.written if covers_sheet(entry, sheet.name)]
    return [entry for entry in covering if entry.hoja] or ([] if sheet.kind == "prose" else covering)


def _why_passed_over(
    sheet: Sheet, file: File, written: Sequence[FileEntry], by_sheet: str | None
) -> str | None:
    if any(entry.omitir for entry in written):
        return "omitted"
    if fold(sheet.name or "") in words("guide_sheets") and not any(entry.hoja for entry in written):
        return "instructions"
    others_named = any(not entry.omitir for entry in file.written)
    return "other_sheet" if others_named and not written and not by_sheet else None


def _passed_over(sheet: Sheet, file: File, reason: str) -> ReadFile:
    """A sheet that no entry names is still offered, if it seems to hold activity."""
    read = ReadFile(unread=[unread_sheet(sheet, None, reason)])
    if reason == "other_sheet":
        read.offers = [x for x in read_tables(sheet, tables_in(sheet, file), file).offers if x.likely]
        severity = "warning" if source_named(PurePosixPath(file.name).stem, file.owner.farm) else "info"
        read.findings = [] if sheet.kind == "prose" else [finding(severity, "table.other_sheet")]
    return read


def _source_of(sheet: Sheet, file: File, by_sheet: str | None) -> str | None:
    """A workbook of fuels may well have a sheet called "Productos", so its columns decide."""
    if agency := agency_of(sheet):
        return agency.fuente
    by_file = source_named(PurePosixPath(file.name).stem, file.owner.farm)
    if by_sheet and by_file and by_sheet != by_file:
        return max(
            (by_sheet, by_file), key=lambda x: score_of(find_plan(sheet, source(x), Layout(), file.owner))
        )
    return by_sheet or by_file


def _may_hold_more(read: ReadFile) -> bool:
    """Its name does not serve to read it, or it has lines among its rows that may head other tables."""
    readings = [studied.reading for studied in read.studies]
    if len(readings) > 1 or any(reading.has_seen(READING, KEPT_BY_NAME) for reading in readings):
        return False
    faults = [x for x in read.findings if x.severity != "info" and x.code not in _NOT_OF_THE_LAYOUT]
    if not readings or has_errors(faults):
        return bool(faults)
    (reading,) = readings
    marks = {piece.mark for piece in reading.table.pieces}
    broken = any(piece.gap for piece in reading.counted) or bool(
        marks & {Mark.NOTE, Mark.HEADER, Mark.TOO_LONG}
    )
    return reading.region.whole and (broken or len(reading.region.headers) > _NARROW)


def _with_offers(
    named: ReadFile, sheet: Sheet, file: File, numbered: Sequence[FileEntry], given: Entry
) -> ReadFile:
    """The sheet goes on counting by its name, or failing, until a person takes the other reading."""
    counting = named.studies[0].reading if named.studies and not has_errors(named.findings) else None
    regions = tables_in(sheet, file)
    has_parts = len(regions) > 1 or any(x.outline.headings and not x.outline.parts for x in regions)
    if counting and not has_parts:
        return named
    read = read_tables(sheet, regions, file, numbered, given)
    if read.studies and not read.offers:  # a like file's answers hold for all its tables
        return read
    says_more = not counting or len(read.offers) > 1 or any(map(_reads_headings, read.offers))
    if not says_more or not any(offer.likely for offer in read.offers):
        return named
    studies = [replace(x, doubts=[doubt for doubt in x.doubts if doubt.withholds]) for x in named.studies]
    offers = [replace(offer, named=counting) for offer in read.offers]
    return replace(named, studies=studies, offers=offers, shapes=named.shapes | read.shapes)


def _reads_headings(offer: Offer) -> bool:
    columns = offer.reading.plan.layout.columnas if offer.reading else {}
    return any(HEADING in headers for headers in columns.values())
