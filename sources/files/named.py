"""Reads a sheet as one table of the source that its entry, its agency or its name gives."""

from collections.abc import Sequence
from dataclasses import replace

from ...core.findings import DataError, finding
from ...core.schema import source
from ...core.settings.files import FileEntry
from ..formats.sheet import Sheet
from ..layout.drafts import Entry, draft_of
from ..layout.entries import covers_sheet, path_key
from ..layout.header_faults import lacks_columns
from ..layout.shapes import adopted, fits, headers_key, headers_of
from ..parsing.values import Owner
from ..questions.reading import Reading, named_plan, read_named
from .results import File, ReadFile, has_figures, unread_sheet


def is_readable(source_name: str | None, owner: Owner) -> bool:
    return source_name is not None and (owner.farm or not source(source_name).farm_only)


def read_named_sheet(
    sheet: Sheet, file: File, written: Sequence[FileEntry], source_name: str | None, called_so: bool
) -> ReadFile:
    """One table for each written entry. The entries that answers wrote for the sheet overrule those."""
    answered = [x for x in file.entries if x.encabezados and not x.tabla and covers_sheet(x, sheet.name)]
    if answered and (read := _as_answered(sheet, file, answered)):
        return read
    read = ReadFile()
    drafts = [{**draft_of(entry), "fuente": entry.fuente or source_name} for entry in written]
    drafts = drafts or [{"ruta": file.name, "fuente": source_name}]
    in_place = bool(written) and all(_is_for_one_sheet(entry, file, sheet) for entry in written)
    for at, draft in enumerate(drafts):
        try:
            reading = _reading(sheet, file, draft, called_so)
            read.shapes.add(headers_key(headers_of(reading.region)))
            other = (
                None if written or answered else adopted(file.answers, reading.region, file.name, source_name)
            )
            reading = read_named(file.name, sheet, other, file.owner) if other else reading
        except DataError as error:
            read.findings += error.findings
            continue
        if in_place:
            read.add_reading(replace(reading, stored=written[at]))
        else:
            siblings = [one for one in drafts if one is not draft]
            read.add_reading(replace(reading, stored=next(iter(answered), None), siblings=siblings))
    if not read.tables:
        name = drafts[-1]["fuente"]
        read.unread.append(unread_sheet(sheet, name, "faulty" if name else "not_recognised"))
    return read


def _is_for_one_sheet(entry: FileEntry, file: File, sheet: Sheet) -> bool:
    return path_key(entry.ruta) == path_key(file.name) and (len(entry.hoja) == 1 or sheet.name is None)


def _reading(sheet: Sheet, file: File, draft: Entry, called_so: bool) -> Reading:
    """Raises `DataError`. For a workbook's cover or notes, its finding is no error."""
    if not is_readable(draft["fuente"], file.owner):
        raise DataError(replace(finding("error", "table.not_recognised"), prominent=True))
    plan = named_plan(sheet, draft, file.owner)
    if sheet.name and not (plan.fields or plan.measures or called_so or draft.get("hoja")):
        raise DataError(replace(lacks_columns(plan), severity="warning" if has_figures(sheet) else "info"))
    return read_named(file.name, sheet, draft, file.owner, plan)


def _as_answered(sheet: Sheet, file: File, entries: Sequence[FileEntry]) -> ReadFile | None:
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
            read.unread.append(unread_sheet(sheet, entry.fuente, "omitted"))
            read.findings.append(finding("info", "table.omitted"))
        else:
            read.add_reading(replace(reading, stored=entry))
    return read
