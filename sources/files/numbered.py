"""Reads a sheet table by table. One that has no entry of its own takes a like file's, or waits."""

from collections.abc import Sequence
from dataclasses import replace

from ...core.findings import DataError, finding
from ...core.settings.files import FileEntry
from ..formats.sheet import Sheet
from ..layout.drafts import Entry
from ..layout.prose import prose_regions
from ..layout.regions import Region, regions_of, reheaded
from ..layout.shapes import adopted, fits, fitted, headers_key, headers_of
from ..questions.offers import Offer, offer_for
from ..questions.reading import read_numbered
from .results import File, ReadFile, has_figures, unread_region, unread_sheet


def tables_in(sheet: Sheet, file: File) -> list[Region]:
    regions = prose_regions(sheet) if sheet.kind == "prose" else regions_of(sheet)
    return [replace(x, context=(*x.context, *file.prose), letterhead=file.prose[:1]) for x in regions]


def stands_for(entry: FileEntry, region: Region, file: File) -> bool:
    if entry.tabla != region.number:
        return False
    return not entry.encabezados or fits(entry, reheaded(region, entry.encabezado), file.name)


def read_tables(
    sheet: Sheet,
    regions: Sequence[Region],
    file: File,
    entries: Sequence[FileEntry] = (),
    hint: Entry | None = None,
) -> ReadFile:
    """`hint` has the source that the file's name gives, and what an entry for the whole sheet says."""
    read = ReadFile()
    for region in regions:
        read.shapes.add(headers_key(headers_of(region)))
        own = [entry for entry in entries if entry.tabla == region.number]
        if valid := [entry for entry in own if stands_for(entry, region, file)]:
            for entry in valid:
                headed = reheaded(region, entry.encabezado)
                _add_table(read, headed, file, fitted(entry, headed), entry)
        elif not own and (other := adopted(file.answers, region, file.name)):
            _add_table(read, region, file, other, None)
        else:
            offer = offer_for(file.name, region, file.owner, (hint or {}).get("fuente"), hint)
            _add_offer(read, replace(offer, stored=next(iter(own), None)))
    if not regions and sheet.kind == "grid":
        may_be_data = has_figures(sheet) or not sheet.name
        found = finding("warning" if may_be_data else "info", "table.not_recognised")
        read.findings.append(replace(found, prominent=may_be_data))
        read.unread.append(unread_sheet(sheet, None, "not_recognised"))
    return read


def _add_offer(read: ReadFile, offer: Offer) -> None:
    read.offers.append(offer)
    read.unread.append(unread_region(offer.region, None, "waiting" if offer.likely else "not_recognised"))


def _add_table(read: ReadFile, region: Region, file: File, entry: Entry, stored: FileEntry | None) -> None:
    if entry.get("omitir"):
        read.unread.append(unread_region(region, None, "omitted"))
    elif entry.get("confirmar") or not entry.get("fuente"):
        offer = offer_for(file.name, region, file.owner, entry.get("fuente"), entry)
        _add_offer(read, replace(offer, stored=stored))
    else:
        try:
            read.add_reading(replace(read_numbered(file.name, region, entry, file.owner), stored=stored))
        except DataError as error:
            read.unread.append(unread_region(region, entry["fuente"], "faulty"))
            read.findings += error.findings
