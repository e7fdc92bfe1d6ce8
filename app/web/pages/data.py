"""Data: the folder's files, how each table was read, and the questions that are still open."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse

from ....core.findings import DataError, Finding, finding
from ....core.geography.places import COUNTRY
from ....core.grouping import by_key
from ....core.inventory import SheetUse
from ....core.questions import TableReading
from ....core.settings import SETTINGS_FILE
from ....core.text import Text, t
from ....flows.folders.start import WORKBOOK
from ....national.estimates import ESTIMATES_FOLDER
from ....reports.sheets.collection_workbook import collection_sources, collection_workbook
from ....sources.formats.grid import DOCUMENT_SUFFIXES, WORKBOOK_SUFFIXES
from ....sources.formats.limits import within
from ....sources.layout.entries import describes, path_key
from ..editing.kept_files import (
    DATA_SUFFIXES,
    bring_back,
    data_folder,
    existing_data_path,
    is_data_file,
    is_estimate,
    kept_file,
    kept_files,
    put_away,
    put_in_place,
    twins,
)
from ..editing.text_files import ChangedMeanwhile, read_text
from ..editing.uploads import Upload, receive
from ..questions import Attempt, QuestionChanged, address_of, asking, save_answer
from ..visit import Posted, Visit, Visiting
from .matching import can_match
from .settings import remove_entry

router = APIRouter(prefix="/data")
MOST_KEPT_SHOWN = 100
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


@dataclass(frozen=True)
class SheetShown:
    name: str | None
    readings: Sequence[TableReading]
    uses: Sequence[SheetUse]
    question: str | None  # the address of an open one
    matchable: bool
    unread: bool  # no header of it is known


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
    return visit.redirect("/data", t("web_tables.answer_saved"))


def _page(
    visit: Visit,
    faults: Sequence[Finding] = (),
    status: int = 200,
    question: str = "",
    attempt: Attempt | None = None,
) -> Response:
    inventory = visit.inventory
    top = data_folder(visit.workspace)
    files = {
        file.path: [use for use in file.sheets if all(x.reason != "instructions" for x in use.set_aside)]
        for file in inventory.files
        if file.role == "data"
    }
    # A file that could not even be opened is known only from its finding.
    for found in inventory.findings:
        if found.file and is_data_file(visit.workspace, found.file):
            files.setdefault(found.file, [])
    # An answer outlives its file, since it holds for later files of the same shape.
    entries = [(at, x) for at, x in enumerate(inventory.settings.archivo) if not x.encabezados]
    return visit.page(
        "data",
        status,
        top=f"{top}/",
        files=dict(sorted(files.items())),
        sheets={file: _sheets(visit, file, uses) for file, uses in files.items()},
        asking=asking(visit, question, attempt or Attempt()),
        orphans=[(at, x) for at, x in entries if not any(describes(x, file) for file in files)],
        scaled={file for file in files if _is_scaled(visit, file)},
        revision=read_text(visit.workspace, SETTINGS_FILE).revision,
        kept=kept_files(visit.workspace)[:MOST_KEPT_SHOWN],
        estimated=any(map(is_estimate, files)),
        sources=collection_sources(),
        accept=",".join(DATA_SUFFIXES),
        faults=faults,
    )


def _sheets(visit: Visit, file: str, uses: Sequence[SheetUse]) -> list[SheetShown]:
    """Those that have rows. The sentence of a table that waits says more than the count of its rows."""
    tables = [table for table in visit.inventory.tables if table.file == file]
    questions = [question for question in visit.inventory.questions if question.file == file]
    shown: list[SheetShown] = []
    for name, own in by_key((use for use in uses if use.rows_read), lambda use: use.sheet).items():
        readings = [table for table in tables if table.sheet == name]
        waits = not all(table.counted for table in readings)
        asked = (x for x in questions if x.sheet == name or (x.sheet is None and waits))
        told = [use for use in own if not (waits and _is_waiting(use))]
        linked = [one.question for one in shown]  # one question may be about all the sheets
        address = next((x for x in map(address_of, asked) if x not in linked), None)
        unread = all(use.header_row is None for use in own)
        shown.append(SheetShown(name, readings, told, address, can_match(visit, file, name), unread))
    return shown


def _is_waiting(use: SheetUse) -> bool:
    return any(aside.reason in ("waiting", "not_recognised") for aside in use.set_aside)


def _is_scaled(visit: Visit, file: str) -> bool:
    entries = visit.checked.inventory.settings.archivo if visit.checked.inventory else ()
    return any(describes(entry, file) and (entry.escalar or entry.muestra) for entry in entries)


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
    placed: dict[str, bool] = {}
    for each in uploads:
        try:
            file, replaced = _replace(visit, each, replaces) if replaces else _add(visit, each)
            placed[file] = replaced
        except DataError as error:
            refused += error.findings
    if refused:
        return _page(visit, refused, 400)
    added = [PurePosixPath(file).name for file, replaced in placed.items() if not replaced]
    notices = [t("web.file_added", name=", ".join(added))] if added else []
    for file, replaced in placed.items():
        name = PurePosixPath(file).name
        if replaced:
            notices.append(t("web.file_replaced", name=name))
        if replaced and _is_scaled(visit, file):
            notices.append(t("web.still_scaled", name=name))
        notices += _twin_notices(visit, file)
    return visit.redirect("/data", *notices)


def _add(visit: Visit, upload: Upload) -> tuple[str, bool]:
    """Where it went, and whether it took another's place."""
    top = data_folder(visit.workspace)
    within("files", sum(path.is_file() for path in (visit.folder / top).rglob("*")) + 1)
    estimates = (
        path.relative_to(visit.folder).as_posix() for path in (visit.folder / ESTIMATES_FOLDER).glob("*")
    )
    if edited := next((one for one in estimates if _is_copy(upload, one)), None):
        return _replace(visit, upload, edited)  # anywhere else, its national figures would count whole
    file = f"{top}/{upload.name}"
    return file, put_in_place(visit.workspace, upload.path, file)


def _replace(visit: Visit, upload: Upload, file: str) -> tuple[str, bool]:
    """It keeps the old name, by which the file is recognised, and takes the new one's format."""
    target = str(PurePosixPath(file).with_suffix(PurePosixPath(upload.name).suffix.lower()))
    with visit.workspace.lock:
        put_away(visit.workspace, file)
        # Under an estimate's name, the canton's own figures would be scaled as the country's.
        if is_estimate(file) and not _is_copy(upload, file):
            return _add(visit, upload)
        put_in_place(visit.workspace, upload.path, target)
    return target, True


def _is_copy(upload: Upload, file: str) -> bool:
    """A browser may add to the name of what it downloads."""
    return path_key(PurePosixPath(file).stem) in path_key(upload.name)


def _twin_notices(visit: Visit, file: str) -> list[Text]:
    name = PurePosixPath(file).name
    return [t("web.same_stem", name=name, other=other) for other in twins(visit.workspace, file)]


@router.post("/remove")
def remove(visit: Visiting, file: str) -> Response:
    put_away(visit.workspace, file)
    return visit.redirect("/data", t("web.file_removed", name=PurePosixPath(file).name))


@router.post("/restore")
def restore(visit: Visiting, stamp: str) -> Response:
    file = kept_file(visit.workspace, stamp).file
    if is_estimate(file) and not _is_scaled(visit, file) and visit.inventory.place.code != COUNTRY:
        raise DataError(finding("error", "web.estimate_unscaled", name=PurePosixPath(file).name))
    bring_back(visit.workspace, stamp)
    restored = t("web.file_restored", name=PurePosixPath(file).name)
    return visit.redirect("/data", restored, *_twin_notices(visit, file))


@router.post("/forget")
def forget(visit: Visiting, posted: Posted, entry: Annotated[int, Query(ge=0)]) -> Response:
    remove_entry(visit, "archivo", entry, posted.get("revision", ""))
    return visit.redirect("/data", t("web.entry_removed"))


@router.get("/download")
def download(visit: Visiting, file: str) -> Response:
    path = existing_data_path(visit.workspace, file)
    return FileResponse(path, filename=path.name, media_type="application/octet-stream")


@router.get("/workbook")
def workbook(visit: Visiting) -> Response:
    """An empty one, named by its year so that, filled in, it does not replace an earlier year's."""
    inventory = visit.inventory
    content = collection_workbook(inventory.place.code, inventory.place.name, inventory.year, visit.lang)
    headers = {
        "Content-Disposition": f'attachment; filename="{PurePosixPath(WORKBOOK).stem}_{inventory.year}.xlsx"'
    }
    return Response(content, media_type=_XLSX, headers=headers)
