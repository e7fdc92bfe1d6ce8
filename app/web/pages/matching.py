"""Matches an unknown table's columns and names on a preview, and keeps that as an `[[archivo]]` entry."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fastapi import APIRouter, HTTPException, Response

from ....core.findings import DataError, Finding, finding
from ....core.geography.places import COUNTRY_NAME
from ....core.inventory import Inventory
from ....core.names import match_key, vocabulary
from ....core.settings import SETTINGS_FILE, Settings
from ....core.settings.edit import with_entry, written_table
from ....core.settings.files import FileEntry
from ....core.text import join, t
from ....reports.sheets.collection_workbook import collection_sources
from ....sources.formats.grid import DOCUMENT_SUFFIXES, faults_of, open_sheets
from ....sources.formats.sheet import Sheet, quoted
from ....sources.layout.entries import covers_sheet, describes, source_named
from ....sources.parsing.values import owner_of
from ..editing.kept_files import existing_data_path
from ..editing.matching_form import Draft, Entry, draft_of, entry_from, first_guess
from ..editing.settings_edit import save_settings
from ..editing.text_files import TextFile, read_text, status_of, unchanged
from ..visit import Posted, Visit, Visiting, url

router = APIRouter(prefix="/data/match")
PREVIEW_ROWS, PREVIEW_COLUMNS = 6, 40


@dataclass(frozen=True)
class _Where:
    file: str
    sheet: str | None
    pattern: str  # the `ruta` of a new entry


def can_match(visit: Visit, file: str, sheet: str | None) -> bool:
    """The form has no controls for what an answer writes, so it leaves those tables to the questions."""
    entries = visit.inventory.settings.archivo
    return not (
        file.lower().endswith(DOCUMENT_SUFFIXES)
        or {(file, None), (file, sheet)} & visit.checked.by_answers
        or any((x.encabezados or x.tabla) and describes(x, file) and covers_sheet(x, sheet) for x in entries)
    )


@router.get("")
def show(visit: Visiting, file: str, sheet: str | None = None) -> Response:
    settings, table = visit.inventory.settings, _sheet(visit, file, sheet)
    current, index = read_text(visit.workspace, SETTINGS_FILE), _entry_index(settings, file, sheet)
    entry = first_guess(table, file, owner_of(settings), _written(current, index))
    return _page(visit, file, current, draft_of(table, file, entry, owner_of(settings)), index is None)


@router.post("")
def save(visit: Visiting, file: str, posted: Posted, sheet: str | None = None) -> Response:
    settings, table = visit.inventory.settings, _sheet(visit, file, sheet)
    current, index = read_text(visit.workspace, SETTINGS_FILE), _entry_index(settings, file, sheet)
    written, owner = _written(current, index), owner_of(settings)
    entry = entry_from(posted, table, file, owner, written)
    draft = draft_of(table, file, entry, owner)
    if posted.get("do") not in ("save", "skip"):
        return _page(visit, file, current, draft, "every_year" in posted)
    where = _Where(file, sheet, _any_year(file) if "every_year" in posted else file)
    try:
        unchanged(visit.workspace, SETTINGS_FILE, posted.get("revision", ""))
        if posted["do"] == "skip":
            entry = written | {"omitir": True}
        else:
            _refuse_unfinished(draft)
            entry = entry | {"omitir": None}
        text = _with_own_entry(visit.inventory, current, index, where, entry)
        save_settings(visit.workspace, current.revision, text)
    except DataError as error:
        return _page(visit, file, current, draft, "every_year" in posted, error.findings, status_of(error))
    if posted["do"] == "save" and any(not name.chosen for name in draft.names):
        return visit.redirect(
            url("/data/match", file=file, sheet=sheet) + "#names", t("web_tables.match_names_left")
        )
    return visit.redirect("/data", t("web_tables.match_saved"))


def _with_own_entry(
    inventory: Inventory, current: TextFile, index: int | None, where: _Where, entry: Entry
) -> str:
    """The settings with that entry for the table. Every other table must still be read as it was."""
    text, written, entries = current.text, _written(current, index), inventory.settings.archivo
    own = {key: value or None for key, value in entry.items()}
    others = [
        (file.path, use)
        for file in inventory.files
        for use in file.sheets
        if (file.path, use.sheet) != (where.file, where.sheet)
    ]
    if index is None:
        # Once an entry names a sheet, the sheets that were read by their file's name need one too.
        by_name = [
            x.sheet
            for file, x in others
            if file == where.file and x.source and not source_named(x.sheet or "", False)
            if not any(one.tabla and describes(one, file) and covers_sheet(one, x.sheet) for one in entries)
        ]
        if (
            by_name
            and not entry.get("omitir")
            and not any(
                describes(x, where.file) and not (x.omitir or x.encabezados or x.tabla) for x in entries
            )
        ):
            text = with_entry(text, "archivo", None, {"ruta": where.pattern, "hoja": by_name})
        return with_entry(text, "archivo", None, {"ruta": where.pattern, "hoja": where.sheet} | own)
    old = entries[index]
    shared = any(describes(old, file) and covers_sheet(old, use.sheet) for file, use in others)
    if not shared or (old.fuente and old.fuente == entry.get("fuente") and not entry.get("omitir")):
        return with_entry(text, "archivo", index, {key: x for key, x in own.items() if x != written.get(key)})
    if where.sheet is None or len(old.hoja) == 1:
        raise DataError(finding("error", "web_tables.match_shared", path=old.ruta))
    if old.hoja:
        rest = [name for name in old.hoja if match_key(str(name)) != match_key(where.sheet)]
        text = with_entry(text, "archivo", index, {"hoja": rest})
    return with_entry(text, "archivo", None, own | {"hoja": where.sheet})  # naming the sheet overrules


def _refuse_unfinished(draft: Draft) -> None:
    if draft.faults:
        raise DataError(*draft.faults)
    if draft.plan is None:
        raise DataError(finding("error", "web_tables.match_needs_source"))
    if missing := draft.plan.missing():
        names = join(join((draft.plan.columns[name].label for name in one), " / ") for one in missing)
        raise DataError(finding("error", "web_tables.match_lacks", names=names))


def _sheet(visit: Visit, file: str, name: str | None) -> Sheet:
    with faults_of(file):
        sheets = open_sheets(existing_data_path(visit.workspace, file))
        sheet = next((one for one in sheets if one.name == name and one.head), None)
    if sheet is None:
        raise HTTPException(404)
    if not can_match(visit, file, name):
        raise DataError(finding("error", "web_tables.match_by_questions"))
    return sheet


def _entry_index(settings: Settings, file: str, sheet: str | None) -> int | None:
    """The entry that the readers follow for that table: one that names the sheet overrules."""
    own = [at for at, x in enumerate(settings.archivo) if describes(x, file) and covers_sheet(x, sheet)]
    return max(own, key=lambda at: bool(settings.archivo[at].hoja), default=None)


def _written(current: TextFile, index: int | None) -> dict[str, Any]:
    return {} if index is None else written_table(current.text, "archivo", FileEntry.model_fields, index)


def _any_year(file: str) -> str:
    """`ventas_2021.csv` becomes `ventas_????.csv`, so that next year's file is read the same way."""
    return re.sub(r"(?<!\d)(19|20)\d\d(?!\d)", "????", file)


def _page(
    visit: Visit,
    file: str,
    current: TextFile,
    draft: Draft,
    every_year: bool,
    faults: Sequence[Finding] = (),
    status: int = 200,
) -> Response:
    sheet, header_row = draft.sheet, draft.plan.header_row if draft.plan else 0
    rows = [record for record in sheet.head if record[0] >= header_row - 3][: PREVIEW_ROWS + 2]
    is_new = _entry_index(visit.inventory.settings, file, sheet.name) is None
    keys: Mapping[str, Any] = vocabulary("scaling_key").entries
    return visit.page(
        "matching",
        status,
        file=file,
        draft=draft,
        preview={row: [quoted(cell) for cell in cells[:PREVIEW_COLUMNS]] for row, cells in rows},
        header_row=header_row,
        sources=collection_sources(),
        scalings={entry["es"]: vocabulary("scaling_key").label(name) for name, entry in keys.items()},
        country=COUNTRY_NAME,
        national=any(x.file == file and x.code.startswith("scaling.") for x in visit.checked.findings),
        pattern=_any_year(file) if is_new and _any_year(file) != file else None,
        every_year=every_year,
        revision=current.revision,
        faults=faults or draft.faults,
    )
