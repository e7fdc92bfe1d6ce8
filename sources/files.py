"""Reads one file of a folder. Each of its tables counts, waits for an answer, or is passed over.

A sheet counts as it stands when an entry describes it, an agency's layout fits it, or its name is a source's.
Any other is cut into numbered tables, and each of those counts once it has an entry with `tabla`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

import numpy as np

from ..core.findings import DataError, Finding, finding, has_errors
from ..core.inventory import SetAside, SheetUse
from ..core.names import fold, hint, match_key
from ..core.quantities.cells import row_set
from ..core.schema import source
from ..core.settings.files import FileEntry, Layout
from ..core.text import t
from .formats.grid import SUFFIXES, faults_of, open_sheets
from .formats.sheet import Sheet
from .layout.agencies import agency_of
from .layout.drafts import Entry, draft_of
from .layout.entries import covers_sheet, path_key, source_named
from .layout.header_faults import LACKS_COLUMNS, lacks_columns
from .layout.header_search import find_plan, score_of
from .layout.prose import prose_regions
from .layout.regions import HEADING, Region, regions_of
from .layout.shapes import Answers, Headers, adopted, fits, fitted, headers_key, headers_of
from .parsing.cells import is_figure
from .parsing.values import Owner, words
from .questions.confirming import READING
from .questions.offers import Offer, offer_for, weighed
from .questions.reading import Reading, named_plan, read_named, read_numbered
from .questions.study import Study, study, withheld
from .tables.body import Mark
from .tables.table import Table


@dataclass
class ReadFile:
    studies: list[Study] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)  # of the studies that count, in their order
    offers: list[Offer] = field(default_factory=list)
    unread: list[SheetUse] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    shapes: set[Headers] = field(default_factory=set)  # other files' answers matter to it only for these

    def add(self, other: "ReadFile") -> None:
        self.studies += other.studies
        self.tables += other.tables
        self.offers += other.offers
        self.unread += other.unread
        self.findings += other.findings
        self.shapes |= other.shapes


@dataclass(frozen=True)
class _File:
    name: str
    entries: Sequence[FileEntry]  # those whose `ruta` is this file's
    answers: Answers  # every entry that an answer wrote
    owner: Owner
    prose: tuple[str, ...] = ()

    @property
    def written(self) -> list[FileEntry]:
        return [entry for entry in self.entries if not entry.encabezados]


def read_file(
    path: Path, name: str, entries: Sequence[FileEntry], answers: Answers, owner: Owner
) -> ReadFile:
    """Faults are findings of the result."""
    read, file, names = ReadFile(), _File(name, entries, answers, owner), []
    try:
        with faults_of(name):
            for sheet, prose in _sheets(path):
                names.append(sheet.name)
                own = _read_sheet(sheet, replace(file, prose=prose)) if sheet.head else ReadFile()
                own.findings = [
                    replace(x, file=name, sheet=sheet.name) for x in (*own.findings, *sheet.faults)
                ]
                read.add(own)
    except DataError as error:
        is_data = path.suffix.lower() in SUFFIXES or file.written  # a letter may be kept only as evidence
        return ReadFile(
            findings=[
                x if is_data else replace(x, severity="warning", prominent=True) for x in error.findings
            ]
        )
    read.offers = weighed(read.offers)
    read.findings = [
        *_of_whole_file(read, path, name),
        *(replace(x, file=name) for x in _absent_sheets(file.written, names)),
    ]
    return read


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


def _of_whole_file(read: ReadFile, path: Path, name: str) -> list[Finding]:
    if read.tables:
        return read.findings
    # Beside a table, such a sheet is a cover or notes; alone, it is the fault.
    found = [replace(x, severity="error") if x.code == LACKS_COLUMNS else x for x in read.findings]
    if not (read.studies or read.offers or read.unread or found):
        empty = (
            finding("error", "read.empty")
            if path.suffix.lower() in SUFFIXES
            else finding("warning", "table.no_figures")
        )
        return [replace(empty, file=name)]
    return found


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


def _read_sheet(sheet: Sheet, file: _File) -> ReadFile:
    covering = [entry for entry in file.written if covers_sheet(entry, sheet.name)]
    own = [entry for entry in covering if entry.hoja] or covering  # naming the sheet overrules
    numbered = [entry for entry in file.entries if entry.tabla and covers_sheet(entry, sheet.name)]
    own = [entry for entry in own if not entry.tabla and (entry.hoja or sheet.kind != "prose")]
    by_sheet = source_named(sheet.name, file.owner.farm) if sheet.name and sheet.kind == "grid" else None
    by_file = source_named(PurePosixPath(file.name).stem, file.owner.farm)
    if not numbered and (
        reason := _passed_over(sheet, own, [x for x in file.written if not x.tabla], by_sheet)
    ):
        told = (
            [finding("warning" if by_file else "info", "table.other_sheet")]
            if reason == "other_sheet" and sheet.kind != "prose"
            else []
        )
        offers = (
            [x for x in _read_numbered(sheet, file, (), None, {}).offers if x.likely]
            if reason == "other_sheet"
            else []
        )
        return ReadFile(unread=[_unread(sheet, None, reason)], findings=told, offers=offers)
    agency = agency_of(sheet)
    name = agency.fuente if agency else _likelier(sheet, file.owner, by_sheet, by_file)
    base = draft_of(own[0]) if own else {}
    if numbered and any(_stands_for(x, region, file) for region in _regions(sheet) for x in numbered):
        return _read_numbered(sheet, file, numbered, base.get("fuente") or name, base)
    if not own and (name is None or sheet.new_format or (source(name).farm_only and not file.owner.farm)):
        return _read_numbered(sheet, file, numbered, name, {})
    read = _read_named(sheet, file, own, name, by_sheet)
    return (
        _with_offers(read, sheet, file, numbered, base.get("fuente") or name, base)
        if _may_hold_more(read)
        else read
    )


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


def _read_named(
    sheet: Sheet, file: _File, own: Sequence[FileEntry], name: str | None, by_sheet: str | None
) -> ReadFile:
    """One table for each entry that describes the sheet. Entries that answers wrote for it overrule others."""
    read = ReadFile()
    answered = [x for x in file.entries if x.encabezados and not x.tabla and covers_sheet(x, sheet.name)]
    if answered and (found := _as_answered(sheet, file, answered)):
        return found
    drafts = [{**draft_of(entry), "fuente": entry.fuente or name} for entry in own] or [
        {"ruta": file.name, "fuente": name}
    ]
    alone = [
        path_key(x.ruta) == path_key(file.name) and (len(x.hoja) == 1 or sheet.name is None) for x in own
    ] or [False]
    for at, draft in enumerate(drafts):
        if draft["fuente"] is None or (source(draft["fuente"]).farm_only and not file.owner.farm):
            read.findings.append(replace(finding("error", "table.not_recognised"), prominent=True))
            continue
        try:
            plan = named_plan(sheet, draft, file.owner)
            if sheet.name and not (plan.fields or plan.measures or by_sheet or draft.get("hoja")):
                has_figures = any(is_figure(cell) for _, cells in sheet.head for cell in cells)
                read.findings.append(
                    replace(lacks_columns(plan), severity="warning" if has_figures else "info")
                )
                continue
            reading = read_named(file.name, sheet, draft, file.owner, plan)
            read.shapes.add(headers_key(headers_of(reading.region)))
            if not own and not answered and (other := adopted(file.answers, reading.region, file.name, name)):
                reading = read_named(file.name, sheet, other, file.owner)
            others = [] if all(alone) else [x for x in drafts if x is not draft]
            _add(
                read,
                replace(
                    reading, stored=own[at] if all(alone) else next(iter(answered), None), siblings=others
                ),
            )
        except DataError as error:
            read.findings += error.findings
    if not read.tables:
        read.unread.append(
            _unread(sheet, drafts[-1]["fuente"], "faulty" if drafts[-1]["fuente"] else "not_recognised")
        )
    return read


def _as_answered(sheet: Sheet, file: _File, entries: Sequence[FileEntry]) -> ReadFile | None:
    """None if the sheet is no longer the one that was answered for."""
    read = ReadFile()
    for entry in entries:
        try:
            reading = read_named(file.name, sheet, draft_of(entry), file.owner)
        except DataError:
            return None
        if not fits(entry, reading.region, file.name):
            return None
        if entry.omitir:
            read.add(
                ReadFile(
                    unread=[_unread(sheet, entry.fuente, "omitted")],
                    findings=[finding("info", "table.omitted")],
                )
            )
        else:
            _add(read, replace(reading, stored=entry))
    return read


def _add(read: ReadFile, reading: Reading) -> None:
    studied = study(reading)
    read.studies.append(studied)
    if studied.counts:
        read.tables.append(withheld(studied).table)
        read.findings += reading.plan.findings
    else:
        read.unread.append(_waiting(reading.region, reading.plan.schema.name, "waiting"))


def _may_hold_more(read: ReadFile) -> bool:
    """Its name does not serve to read it, or it has lines among its rows that may head other tables."""
    readings = [studied.reading for studied in read.studies]
    if any(reading.has_seen(READING, "por su nombre") for reading in readings) or len(readings) > 1:
        return False
    faults = [
        x
        for x in read.findings
        if x.severity != "info"
        and x.code
        not in ("table.only_header", "table.no_such_column", "table.bad_fixed_value", "table.no_such_header")
    ]
    if not readings or has_errors(faults):
        return bool(faults)
    marks = {piece.mark for piece in readings[0].table.pieces}
    odd = any(piece.gap for piece in readings[0].counted) or bool(
        marks & {Mark.NOTE, Mark.HEADER, Mark.TOO_LONG}
    )
    return readings[0].region.whole and (odd or len(readings[0].region.headers) > 4)


def _with_offers(
    named: ReadFile, sheet: Sheet, file: _File, numbered: Sequence[FileEntry], name: str | None, base: Entry
) -> ReadFile:
    """The sheet goes on counting by its name, or failing, until a person takes the other reading."""
    reading = named.studies[0].reading if named.studies and not has_errors(named.findings) else None
    if (
        reading
        and len(regions := regions_of(sheet)) < 2
        and not any(x.outline.headings and not x.outline.parts for x in regions)
    ):
        return named
    read = _read_numbered(sheet, file, numbered, name, base)
    if read.studies and not read.offers:
        return read
    by_heading = any(HEADING in str(x.reading.entry.get("columnas")) for x in read.offers if x.reading)
    if not any(offer.likely for offer in read.offers) or (
        reading and len(read.offers) < 2 and not by_heading
    ):
        return named
    studies = [replace(x, doubts=[doubt for doubt in x.doubts if doubt.withholds]) for x in named.studies]
    offers = [replace(offer, named=reading) for offer in read.offers]
    return replace(named, studies=studies, offers=offers, shapes=named.shapes | read.shapes)


def _regions(sheet: Sheet) -> list[Region]:
    return prose_regions(sheet) if sheet.kind == "prose" else regions_of(sheet)


def _stands_for(entry: FileEntry, region: Region, file: _File) -> bool:
    return entry.tabla == region.number and (not entry.encabezados or fits(entry, region, file.name))


def _read_numbered(
    sheet: Sheet, file: _File, entries: Sequence[FileEntry], name: str | None, base: Entry
) -> ReadFile:
    read = ReadFile()
    regions = _regions(sheet)
    for region in (replace(x, context=(*x.context, *file.prose), letterhead=file.prose[:1]) for x in regions):
        read.shapes.add(headers_key(headers_of(region)))
        own = [entry for entry in entries if entry.tabla == region.number]
        valid = [(x, fitted(x, region)) for x in own if _stands_for(x, region, file)]
        if not own and (other := adopted(file.answers, region, file.name)):
            valid = [(None, other)]
        for stored, entry in valid:
            _add_numbered(read, region, file, stored, entry)
        if not valid:
            offer = replace(
                offer_for(file.name, region, file.owner, name, base), stored=next(iter(own), None)
            )
            _add_offer(read, offer)
    if not regions and sheet.kind == "grid":
        has_figures = any(is_figure(cell) for _, cells in sheet.head for cell in cells)
        found = finding("warning" if has_figures or not sheet.name else "info", "table.not_recognised")
        read.add(
            ReadFile(
                unread=[_unread(sheet, None, "not_recognised")],
                findings=[replace(found, prominent=found.severity == "warning")],
            )
        )
    return read


def _add_offer(read: ReadFile, offer: Offer) -> None:
    read.offers.append(offer)
    read.unread.append(_waiting(offer.region, None, "waiting" if offer.likely else "not_recognised"))


def _add_numbered(
    read: ReadFile, region: Region, file: _File, stored: FileEntry | None, entry: Entry
) -> None:
    if entry.get("omitir"):
        read.unread.append(_waiting(region, None, "omitted"))
    elif entry.get("confirmar") or not entry.get("fuente"):
        _add_offer(
            read, replace(offer_for(file.name, region, file.owner, entry.get("fuente"), entry), stored=stored)
        )
    else:
        try:
            _add(read, replace(read_numbered(file.name, region, entry, file.owner), stored=stored))
        except DataError as error:
            read.add(
                ReadFile(unread=[_waiting(region, entry["fuente"], "faulty")], findings=list(error.findings))
            )


def _waiting(region: Region, source_name: str | None, reason: str) -> SheetUse:
    if not region.whole:
        return _unread(region.sheet, source_name, reason)
    rows = row_set([row for row, _ in region.rows])
    return SheetUse(
        region.sheet.name, source_name, rows.count, 0, (SetAside(reason, t(f"aside.{reason}"), rows),)
    )


def _unread(sheet: Sheet, source_name: str | None, reason: str) -> SheetUse:
    rows = row_set(np.concatenate([block.rows for block in sheet.blocks()]))
    return SheetUse(sheet.name, source_name, rows.count, 0, (SetAside(reason, t(f"aside.{reason}"), rows),))
