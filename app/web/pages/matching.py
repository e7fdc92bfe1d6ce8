"""One table, with the role of each column and row. Its total follows her changes before she saves them."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace

from fastapi import APIRouter, HTTPException, Response

from ....core.findings import DataError, Finding, finding
from ....core.geography.places import COUNTRY_NAME
from ....core.names import vocabulary
from ....core.questions import Edit
from ....core.settings import SETTINGS_FILE
from ....core.settings.files import FileEntry
from ....core.settings.load import checked
from ....core.text import t
from ....flows.folders.answers import with_edits
from ....reports.sheets.collection_workbook import collection_sources
from ....sources.layout.drafts import Entry, draft_of, patched
from ....sources.parsing.values import owner_of
from ....sources.questions.asking import edits_of, identified
from ....sources.questions.sentence import Scope, sentence
from ....sources.questions.study import study
from ..editing.data_files import other_years_touched
from ..editing.role_controls import column_controls, fixed_controls, name_controls, role_options, rules_of
from ..editing.roles import Draft, changed, draft_under, first_draft
from ..editing.settings_edit import write_settings
from ..editing.text_files import ChangedMeanwhile, status_of, unchanged
from ..grids import grid_of
from ..tables import Table, read_file, tables_of_sheet
from ..visit import Posted, Visit, Visiting

router = APIRouter(prefix="/data/match")
A_PAGE = 25  # rows
_MOST_TOLD = 5
_DIGEST = 8  # characters


@router.get("")
def show(visit: Visiting, file: str, sheet: str | None = None, table: str = "") -> Response:
    tables, own = _tables(visit, file, sheet, table)
    return _page(visit, tables, first_draft(own, owner_of(visit.inventory.settings)), {})


@router.post("")
def save(visit: Visiting, file: str, posted: Posted, sheet: str | None = None, table: str = "") -> Response:
    tables, own = _tables(visit, file, sheet, table)
    owner = owner_of(visit.inventory.settings)
    draft = (
        draft_under(own, _entry(posted["entry"], file), owner)
        if "entry" in posted
        else first_draft(own, owner)
    )
    try:
        draft = changed(draft, posted, owner)
        if posted.get("do") not in ("save", "skip"):
            return _page(visit, tables, draft, posted)
        _save(visit, draft, posted)
    except DataError as error:
        return _page(visit, tables, draft, posted, error.findings, status_of(error))
    return visit.redirect("/data")


def _tables(visit: Visit, file: str, sheet: str | None, key: str) -> tuple[list[Table], Table]:
    tables = tables_of_sheet(visit, file, sheet)
    if not tables:
        raise DataError(finding("error", "web_tables.no_table"))
    own = next((table for table in tables if key in ("", table.key)), None)
    if own is None:
        raise HTTPException(404)
    return tables, own


def _entry(carried: str, file: str) -> Entry:
    """The draft that the form carries from one change to the next."""
    try:
        return draft_of(checked(dict(json.loads(carried)) | {"ruta": file}, FileEntry, SETTINGS_FILE))
    except (ValueError, TypeError, RecursionError):
        raise HTTPException(400) from None


def _content(visit: Visit, file: str) -> str:
    identity = read_file(visit, file)
    return identity[0].sha256[:_DIGEST] if identity else ""


def _save(visit: Visit, draft: Draft, posted: Mapping[str, str]) -> None:
    skips, file = posted["do"] == "skip", draft.table.file
    label = t("web_tables.match_skipped" if skips else "web_tables.match_saved", name=file.rpartition("/")[2])
    with visit.changing(label) as change:
        unchanged(visit.workspace, SETTINGS_FILE, posted.get("revision", ""))
        content = _content(visit, file)
        if posted.get("was.content", content) != content:
            raise ChangedMeanwhile(file)
        if not skips and draft.reading is None:
            raise DataError(*draft.faults or [finding("error", "web_tables.match_needs_source")])
        by_rows = draft.entry.get("sin_filas") or draft.entry.get("con_filas")
        entry = patched(draft.entry, {"omitir": skips or None, "contenido": content if by_rows else None})
        visit.workspace.notices += other_years_touched(visit.workspace, file)
        write_settings(visit.workspace, change, with_edits(visit.read.project, _edits(draft, entry)))


def _edits(draft: Draft, entry: Entry) -> list[Edit]:
    table, former = draft.table, draft.table.reading
    if (
        former
        and former.entry.get("tabla") == entry.get("tabla")
        and not (table.stored and table.stored.confirmar)
    ):
        place = {key: former.entry[key] for key in ("ruta", "hoja") if key in former.entry}
        return edits_of(replace(former, entry=entry | place, region=draft.region, stored=table.stored), {})
    return [Edit(table.stored, identified(entry, draft.region, table.file))]


def _is_about(found: Finding, table: Table) -> bool:
    here = (found.file, found.sheet) == (table.file, table.sheet) and (
        not found.row or table.holds(found.row)
    )
    return here and found.severity != "info" and not found.code.startswith("ask.")


def _page(
    visit: Visit,
    tables: Sequence[Table],
    draft: Draft,
    posted: Mapping[str, str],
    faults: Sequence[Finding] = (),
    status: int = 200,
) -> Response:
    inventory, plan, reading = visit.inventory, draft.plan, draft.reading
    scope = Scope(inventory.settings, inventory.place, inventory.year)
    selection = scope.selected(reading.table) if reading else None
    start = posted.get("page") or posted.get("was.start", "")
    first = min(int(start), max(0, len(draft.region.rows) - 1)) if start.isdecimal() and len(start) < 9 else 0
    scalings = vocabulary("scaling_key")
    return visit.page(
        "matching",
        status,
        tables=tables,
        draft=draft,
        carried=json.dumps(draft.entry, ensure_ascii=False),
        content=_content(visit, draft.table.file),
        grid=grid_of(draft.region, plan, selection, draft.region.rows[first : first + A_PAGE]),
        first=first,
        a_page=A_PAGE,
        said=sentence(reading, scope, selection) if reading else None,
        doubts=[doubt.text for doubt in study(reading).doubts] if reading else [],
        told=[x for x in inventory.findings if _is_about(x, draft.table)][:_MOST_TOLD],
        sources={one.name: one.label for one in collection_sources()},
        roles=role_options(plan) if plan else {},
        of_columns=column_controls(plan) if plan else {},
        fixed=list(fixed_controls(plan)) if plan else [],
        names=list(name_controls(draft, plan)) if plan else [],
        rules=list(rules_of(draft.entry)),
        scalings={entry["es"]: scalings.label(name) for name, entry in scalings.entries.items()},
        scaled_by=scalings.label(key).es
        if (key := scalings.match(str(draft.entry.get("escalar", ""))))
        else "",
        country=COUNTRY_NAME,
        national=any(
            x.file == draft.table.file and x.code.startswith("scaling.") for x in inventory.findings
        ),
        faults=faults or draft.faults,
    )
