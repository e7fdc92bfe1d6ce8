"""Data: the folder's files, how each table was read, and the questions that are still open."""

import tempfile
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse

from ....core.findings import DataError, Finding, finding
from ....core.inventory import SheetUse
from ....core.settings import SETTINGS_FILE
from ....core.text import Text, listed, t
from ....flows.folders.answers import with_edits
from ....flows.folders.start import WORKBOOK
from ....reports.sheets.collection_workbook import collection_workbook
from ....sources.formats.grid import DOCUMENT_SUFFIXES, WORKBOOK_SUFFIXES
from ....sources.formats.limits import within
from ....sources.layout.entries import describes
from ....sources.questions.asking import edits_of
from ..downloads import download as as_download
from ..editing import data_files
from ..editing.kept_files import DATA_SUFFIXES, data_folder, existing_data_path, kept_file, kept_files
from ..editing.settings_edit import write_settings
from ..editing.text_files import ChangedMeanwhile, unchanged
from ..editing.uploads import Upload, receive
from ..listing import files_shown
from ..questions import Attempt, QuestionChanged, asking, save_answer
from ..tables import tables_of
from ..visit import Posted, Visit, Visiting
from .changes import year_typed
from .settings import remove_entry

router = APIRouter(prefix="/data")
MOST_KEPT_SHOWN = 100


@router.get("")
def show(visit: Visiting, question: str = "") -> Response:
    return _page(visit, question=question)


@router.post("/answer")
def answer(visit: Visiting, posted: Posted, question: str) -> Response:
    try:
        save_answer(visit, question, posted)
    except (ChangedMeanwhile, QuestionChanged) as error:
        return _page(visit, error.findings, 409, question)
    except DataError as error:
        return _page(visit, (), 400, question, Attempt(posted, error.findings))
    return visit.redirect("/data")


def _page(
    visit: Visit,
    faults: Sequence[Finding] = (),
    status: int = 200,
    question: str = "",
    attempt: Attempt | None = None,
) -> Response:
    files = files_shown(visit)
    paths = [file.path for file in visit.inventory.files] + [file.path for file in files]
    # An answer whose file was deleted by hand still serves later files of the same shape.
    entries = [(at, x) for at, x in enumerate(visit.inventory.settings.archivo) if not x.encabezados]
    return visit.page(
        "data",
        status,
        top=f"{data_folder(visit.workspace)}/",
        files=files,
        asking=asking(visit, question, attempt or Attempt()),
        orphans=[(at, x) for at, x in entries if not any(describes(x, path) for path in paths)],
        kept=kept_files(visit.workspace)[:MOST_KEPT_SHOWN],
        accept=",".join(DATA_SUFFIXES),
        faults=faults,
    )


@router.post("/upload")
async def upload(visit: Visiting, replaces: str = "") -> Response:
    visit.require_start()
    incoming = visit.workspace.own_folder("entrantes")
    incoming.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=incoming) as staging:
        try:
            uploads, refused = await receive(visit.request, Path(staging), _table_limit)
        except DataError as error:
            uploads, refused = [], list(error.findings)
        return await run_in_threadpool(_take, visit, uploads, refused, replaces)


def _table_limit(name: str, size_bytes: int) -> None:
    suffix = PurePosixPath(name).suffix.lower()
    if suffix not in DATA_SUFFIXES:
        raise DataError(finding("error", "web.not_a_table"))
    if suffix in DOCUMENT_SUFFIXES:
        within("document_bytes" if suffix in (".pdf", ".docx") else "markup_bytes", size_bytes)
    else:
        within("workbook_bytes" if suffix in WORKBOOK_SUFFIXES else "text_bytes", size_bytes)


def _take(visit: Visit, uploads: Sequence[Upload], refused: list[Finding], replaces: str) -> Response:
    workspace, notices = visit.workspace, []
    try:
        if uploads:
            added = "web.files_added" if len(uploads) > 1 else "web.file_added"
            with visit.changing(t(added, name=listed(x.name for x in uploads))) as change:
                rows_before, placed = _rows_read(visit), []
                for each in uploads:
                    file, replaced = (
                        data_files.replace(workspace, change, each, replaces)
                        if replaces
                        else data_files.add(workspace, change, each)
                    )
                    notices += _of_a_replacement(visit, file, rows_before) if replaced else []
                    notices += data_files.cautions(workspace, file, replaced)
                    placed.append(file)
                notices += data_files.keep_earlier_years(workspace, change, placed)
    except DataError as error:
        refused += error.findings
    return _page(visit, refused, 400) if refused else visit.redirect("/data", *notices)


def _rows_read(visit: Visit) -> dict[str, int]:
    inventory = visit.workspace.check().inventory
    files = inventory.files if inventory else ()
    return {x.path: sum(use.rows_read for use in x.sheets if use.source) for x in files}


def _of_a_replacement(visit: Visit, file: str, rows_before: dict[str, int]) -> list[Text]:
    name, before, now = PurePosixPath(file).name, rows_before.get(file, 0), _rows_read(visit).get(file, 0)
    fewer = [t("web.fewer_rows", name=name, before=float(before), now=float(now))] if now < before else []
    return [
        t("web.file_replaced", name=name),
        *fewer,
        *data_files.other_years_touched(visit.workspace, file),
    ]


@router.post("/remove")
def remove(visit: Visiting, file: str) -> Response:
    with visit.changing(t("web.file_removed", name=PurePosixPath(file).name)) as change:
        cautions = data_files.other_years_touched(visit.workspace, file)
        data_files.remove(visit.workspace, change, file)
    return visit.redirect("/data", *cautions)


@router.post("/restore")
def restore(visit: Visiting, stamp: str, file: str = "") -> Response:
    kept = kept_file(visit.workspace, stamp, file)
    with visit.changing(t("web.file_restored", name=PurePosixPath(kept.file).name)) as change:
        data_files.bring_back(visit.workspace, change, kept)
    return visit.redirect("/data", *data_files.cautions(visit.workspace, kept.file, replaced=False))


@router.post("/stand-in")
def stand_in(visit: Visiting, posted: Posted, file: str) -> Response:
    """Makes a file's rows of another year count for this one or, with no year, ends that."""
    year, name = visit.inventory.year, PurePosixPath(file).name
    data_year = year_typed(posted["year"]) if posted.get("year") else None
    used = t("web.stands_in", name=name, data_year=data_year, year=year)
    with visit.changing(used if data_year else t("web.stands_in_no_more", name=name, year=year)) as change:
        unchanged(visit.workspace, SETTINGS_FILE, posted.get("revision", ""))
        stated = [one for one in visit.inventory.tables if one.file == file]
        readings = [x.reading for x, one in zip(tables_of(visit, file), stated, strict=False) if one.counted]
        if not readings:
            raise HTTPException(404)
        edits = []
        for reading in filter(None, readings):
            fixed = (
                {"fijos": {"anio": None}}
                if reading.table.stand_in_for(year) and not reading.table.entry.sustituye
                else {}
            )
            edits += edits_of(reading, {"sustituye": {str(year): data_year}} | fixed)
        write_settings(visit.workspace, change, with_edits(visit.read.project, edits))
    is_used = any(one.file == file for one in visit.inventory.stand_ins)
    return visit.redirect("/data", *([t("web.not_needed", year=year)] if data_year and not is_used else []))


@router.post("/forget")
def forget(visit: Visiting, posted: Posted, entry: Annotated[int, Query(ge=0)]) -> Response:
    remove_entry(visit, "archivo", entry, posted.get("revision", ""))
    return visit.redirect("/data")


@router.get("/download")
def download(visit: Visiting, file: str) -> Response:
    path = existing_data_path(visit.workspace, file)
    return FileResponse(path, filename=path.name, media_type="application/octet-stream")


@router.get("/workbook")
def workbook(visit: Visiting) -> Response:
    """Hers as she last filled it in. A new one is named by its year, so as to replace no other."""
    inventory, stem = visit.inventory, PurePosixPath(WORKBOOK).stem
    name = f"{stem}_{inventory.year}.xlsx"
    for file in sorted(inventory.files, key=lambda file: file.path, reverse=True):
        own = PurePosixPath(file.path).name.casefold()
        if own == name or (own == f"{stem}.xlsx" and _has_rows_of_the_year(file.sheets)):
            return download(visit, file.path)
    already = [
        x.sentence for file in files_shown(visit) if file.group == "own" for x, _ in file.tables if x.counted
    ]
    place = inventory.place
    return as_download(collection_workbook(place.code, place.name, inventory.year, visit.lang, already), name)


def _has_rows_of_the_year(sheets: Sequence[SheetUse]) -> bool:
    return any(use.rows_used or any(x.reason == "faulty" for x in use.set_aside) for use in sheets)
