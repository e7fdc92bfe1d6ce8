"""Types a figure or pastes rows, with where they came from and a letter or scan as their evidence."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from fastapi import APIRouter, HTTPException, Response
from fastapi.concurrency import run_in_threadpool

from ....analysis.results.needs import needs
from ....core.findings import DataError, Finding, finding
from ....core.names import vocabulary
from ....core.schema import Source
from ....core.settings.edit import with_entry
from ....core.settings.files import FileEntry
from ....core.text import join, t
from ....reports.sheets.collection_workbook import collection_sources
from ....sources.formats.limits import within
from ....sources.layout.drafts import written
from ....sources.recognition.kinds import kind_of
from ..editing.changes import Change
from ..editing.kept_files import existing_data_path, free_name
from ..editing.role_controls import options_of
from ..editing.settings_edit import write_settings
from ..editing.text_files import read_text
from ..editing.typed_rows import (
    EVIDENCE_FOLDER,
    MOST_ROWS,
    OF_ALL_ROWS,
    TYPED_FOLDER,
    Row,
    is_pasted,
    is_typed,
    is_usual,
    pasted_table,
    row_columns,
    rows_in,
    rows_posted,
    workbook_of,
)
from ..editing.uploads import Upload, receive
from ..visit import Visit, Visiting, posted_form, url
from .changes import year_typed

router = APIRouter(prefix="/data/type")
_EVIDENCE_SUFFIXES = (
    ".pdf",
    ".png",
    ".jpg",
    ".jpeg",
    ".tif",
    ".tiff",
    ".docx",
    ".xlsx",
    ".txt",
    ".eml",
    ".msg",
)


@dataclass(frozen=True)
class Asked:
    """What the address says."""

    schema: Source
    file: str  # a typed one, to change
    evidence: str  # a file of the folder that could not be read
    start: Row  # the values of a new row

    def address(self, need: str) -> str:
        return url("/data/type", source=self.schema.name, need=need, file=self.file, evidence=self.evidence)


def _asked(visit: Visit, source: str, need: str, file: str, evidence: str) -> Asked | None:
    for given in filter(None, (file, evidence)):
        existing_data_path(visit.workspace, given)
    if file and not is_typed(file) and not is_pasted(file):
        raise HTTPException(404)
    own = needs().get(need)
    name = PurePosixPath(file).stem.rpartition("_")[0] if file else own.source if own else source
    if is_pasted(file):
        name = next((x.fuente for x in visit.inventory.settings.archivo if x.ruta == file), None)
    schema = next((one for one in collection_sources() if one.name == name), None)
    if schema is None:
        return None
    units = kind_of(schema.name).units if "unidad" in schema.columns else ()
    start = {x: str(written(schema.columns[x], value)) for x, value in own.fixed.items()} if own else {}
    return Asked(
        schema, file, evidence, {"unidad": vocabulary("unit").label(units[0]).es} | start if units else start
    )


@router.get("")
def show(visit: Visiting, source: str = "", need: str = "", file: str = "", evidence: str = "") -> Response:
    asked = _asked(visit, source, need, file, evidence)
    if asked is None:
        return visit.page(
            "typing_source", needs=needs().values(), sources=collection_sources(), evidence=evidence
        )
    if is_pasted(file):
        entry = next(x for x in visit.inventory.settings.archivo if x.ruta == file)
        common = {name: str(entry.fijos.get(name, "")) for name in OF_ALL_ROWS}
        return _page(visit, asked, need, [], common | {"pasted": read_text(visit.workspace, file).text})
    rows = rows_in(visit.folder / file) if file else []
    if len(rows) >= MOST_ROWS or any(row.keys() - asked.schema.columns.keys() for row in rows):
        return visit.redirect(url("/data/match", file=file))  # it has since grown in Excel
    common = {name: rows[0].get(name, "") for name in ("anio", *OF_ALL_ROWS)} if rows else {}
    cited = {"referencia": PurePosixPath(evidence).name} if evidence else {}
    return _page(visit, asked, need, rows, {"anio": str(visit.inventory.year), **cited, **common})


@router.post("")
async def save(
    visit: Visiting, source: str = "", need: str = "", file: str = "", evidence: str = ""
) -> Response:
    visit.require_start()
    posted: dict[str, str] = {}
    uploads, refused = [], []
    with tempfile.TemporaryDirectory(dir=visit.workspace.scratch) as staging:
        if visit.request.headers.get("content-type", "").startswith("multipart/"):
            uploads, refused = await receive(visit.request, Path(staging), _evidence_limit, posted)
            visit.request.state.posted = posted
        else:
            posted = await posted_form(visit.request)
        asked = await run_in_threadpool(_asked, visit, source, need, file, evidence)
        if asked is None:
            raise HTTPException(404)
        return await run_in_threadpool(_take, visit, asked, need, posted, uploads, refused)


def _evidence_limit(name: str, size_bytes: int) -> None:
    if PurePosixPath(name).suffix.lower() not in _EVIDENCE_SUFFIXES:
        raise DataError(finding("error", "typing.not_evidence"))
    within("document_bytes", size_bytes)


def _take(
    visit: Visit,
    asked: Asked,
    need: str,
    posted: Mapping[str, str],
    uploads: Sequence[Upload],
    refused: Sequence[Finding],
) -> Response:
    rows = rows_posted(posted, asked.schema)
    try:
        if refused:
            raise DataError(*refused)
        if posted.get("do") == "more":
            return _page(visit, asked, need, rows, posted)
        filled = [row for row in rows if any(x and x != asked.start.get(name) for name, x in row.items())]
        with visit.changing(t("typing.saved", source=asked.schema.label)) as change:
            file = _save(visit, change, asked, filled, posted, uploads)
            _refuse_faults(visit, file, [rows.index(row) + 1 for row in filled])
    except DataError as error:
        again = [finding("error", "typing.attach_again")] if uploads else []
        return _page(visit, asked, need, rows, posted, [*error.findings, *again], 400)
    said = [table.sentence for table in visit.inventory.tables if table.file == file and table.counted]
    return visit.redirect("/data", *said)


def _save(
    visit: Visit,
    change: Change,
    asked: Asked,
    rows: Sequence[Row],
    posted: Mapping[str, str],
    uploads: Sequence[Upload],
) -> str:
    project, schema, pasted = visit.read.project, asked.schema, posted.get("pasted", "").strip("\n")
    common = {name: posted.get(name, "").strip() for name in ("anio", *OF_ALL_ROWS)}
    year = common["anio"] = str(year_typed(common["anio"] or str(visit.inventory.year)))
    if bool(rows) == bool(pasted.strip()) or (asked.file and bool(rows) != is_typed(asked.file)):
        raise DataError(finding("error", "typing.rows_or_paste" if rows else "typing.nothing"))
    if not common["referencia"]:
        raise DataError(finding("error", "typing.needs_origin"))
    entry: dict[str, object] = {}
    if rows:
        file = asked.file or free_name(visit.folder, f"{TYPED_FOLDER}/{schema.name}_{year}.xlsx")
        change.write(file, workbook_of([row | common for row in rows], schema))
    else:
        file = asked.file or free_name(visit.folder, f"{TYPED_FOLDER}/pegado_{year}.tsv")
        change.write(file, pasted_table(pasted, schema))
        fixed = {name: common[name] for name in OF_ALL_ROWS if common[name]}
        # What was said of the former rows may not fit these, so they are read anew.
        entry |= dict.fromkeys(FileEntry.model_fields.keys() - {"ruta", "evidencia"})
        entry |= {"tabla": 1, "fuente": schema.name, "confirmar": True, "fijos": fixed}
    entries = project.settings.archivo
    at = next((at for at, x in enumerate(entries) if x.ruta == file and (x.evidencia or not rows)), None)
    if evidence := _keep_evidence(visit, change, asked, uploads):
        entry["evidencia"] = [*(() if at is None else entries[at].evidencia), *evidence]
    if entry:
        write_settings(
            visit.workspace, change, with_entry(project.settings_text, "archivo", at, {"ruta": file} | entry)
        )
    return file


def _keep_evidence(visit: Visit, change: Change, asked: Asked, uploads: Sequence[Upload]) -> list[str]:
    """A scan that was dropped among the data becomes the evidence of what she types from it."""
    given = [(upload.path, upload.name) for upload in uploads]
    given += [(visit.folder / asked.evidence, PurePosixPath(asked.evidence).name)] if asked.evidence else []
    kept = []
    for path, name in given:
        kept.append(free_name(visit.folder, f"{EVIDENCE_FOLDER}/{name}"))
        change.copy_in(path, kept[-1])
    if asked.evidence:
        change.remove(asked.evidence)
    return kept


def _refuse_faults(visit: Visit, file: str, form_rows: Sequence[int]) -> None:
    """Each with its row of the form. Whether another table has the same data is asked later."""
    faults = []
    for found in visit.workspace.check().findings if form_rows else ():
        if found.file == file and found.severity == "error" and found.code != "rows.overlap":
            at = (found.row or 0) - 2
            row = t("typing.row", number=form_rows[at]) if 0 <= at < len(form_rows) else ""
            faults.append(Finding("error", found.code, join([row, found.message], ": ")))
    if faults:
        raise DataError(*faults)


def _page(
    visit: Visit,
    asked: Asked,
    need: str,
    rows: Sequence[Row],
    typed: Mapping[str, str],
    faults: Sequence[Finding] = (),
    status: int = 200,
) -> Response:
    schema, columns = asked.schema, row_columns(asked.schema)
    blank = (
        0 if (faults and rows) or is_pasted(asked.file) else 2 if typed.get("do") == "more" or not rows else 1
    )
    entries = visit.inventory.settings.archivo
    wanted = needs()[need].columns if need in needs() else ()
    usual = [column for column in columns if is_usual(column, schema) or column.name in wanted]
    return visit.page(
        "typing",
        status,
        asked=asked,
        address=asked.address(need),
        need=needs().get(need),
        usual=usual,
        rare=[column for column in columns if column not in usual],
        options={name: options_of(column, schema) for name, column in schema.columns.items()},
        rows=[*rows, *[asked.start] * blank][:MOST_ROWS],
        typed=typed,
        attached=[x for entry in entries if asked.file and entry.ruta == asked.file for x in entry.evidencia],
        accept=",".join(_EVIDENCE_SUFFIXES),
        faults=faults,
    )
