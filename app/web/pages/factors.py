"""Factors: the year's grid factor, any other of her own, and an edition read from IMN's PDF."""

import hashlib
import re
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from fastapi import APIRouter, HTTPException, Response
from fastapi.concurrency import run_in_threadpool

from ....core.data import config_toml
from ....core.findings import DataError, Finding, finding
from ....core.names import build_vocabulary
from ....core.quantities.factors import DEFAULT_EDITION, Factor, editions, national_edition
from ....core.quantities.units import unit_label
from ....core.settings import SETTINGS_FILE, Settings
from ....core.settings.edit import with_table
from ....core.settings.load import parse_settings
from ....core.text import Lang, Text, t
from ....flows.folders.factor_edition import EditionTable, table_from_pdf
from ....reports.sheets.factor_sheet import describe, find_factors
from ....sectors.energy.grid import too_low
from ....sources.factors.editions import edition_year
from ....sources.factors.table import load_factors
from ....sources.formats.limits import within
from ..editing import own_factors as own
from ..editing.changes import Change
from ..editing.factor_entry import Entry, doubt_of, entry_for, lacking, typed_factor
from ..editing.factor_file import cells_of
from ..editing.own_factors import GRID, InForce, Plan, amount_of
from ..editing.settings_edit import write_settings
from ..editing.text_files import read_text
from ..editing.uploads import Upload, receive
from ..visit import Posted, Redirect, Visit, Visiting, url

HERE = "/settings/factors"
router = APIRouter(prefix=HERE)
MOST_FOUND = 40


def _now(visit: Visit) -> InForce:
    if visit.checked.read is None and visit.request.method == "GET":
        raise Redirect(HERE)
    return InForce(visit.read.project.settings, visit.read.project.factors)


def _years(visit: Visit) -> list[int]:
    return sorted({*visit.checked.years, *visit.inventory.settings.base_period})


def _render(visit: Visit, name: str, status: int, /, **values: Any) -> Response:
    words = {"describe": describe, "amount_of": amount_of, "unit_label": unit_label}
    return visit.page(name, status, tab="factors", **words, **values)


@router.get("")
def show(visit: Visiting, q: str = "") -> Response:
    return _page(visit, q) if visit.checked.read else _broken_page(visit)


def _page(
    visit: Visit, q: str = "", entry: Entry | None = None, faults: Sequence[Finding] = (), status: int = 200
) -> Response:
    now, inventory = _now(visit), visit.inventory
    grid, used = now.grid(inventory, inventory.year), own.used_by(inventory)
    hits = find_factors(now.factors.edition, q.split(), now.settings.ipcc)
    found = [now.rows[x.id] for x in hits if q.strip() or (x.id in used and x.parameter != GRID)]
    found.sort(key=lambda factor: factor.id not in used)
    offer = own.grid_on_offer(grid, inventory.year)
    return _render(
        visit,
        "factors",
        status,
        now=now,
        grid=grid,
        provisional=[name for name, edition in editions().items() if edition.get("provisional")],
        offer=offer,
        too_low=too_low(inventory.year, int(grid.key)),
        entry=entry or entry_for(now, f"{GRID}:{inventory.year}", visit.lang),
        q=q,
        used=used,
        found=found[:MOST_FOUND] if q.strip() else found,
        more=len(found[MOST_FOUND:]) if q.strip() else 0,
        lacking=lacking(now, inventory),
        hers=[x for x in now.added if not own.is_from_pdf(x)],
        imported=[x for x in now.added if own.is_from_pdf(x)],
        remarks=[x for x in visit.read.project.findings if _is_remark(x)],
        faults=faults,
    )


def _is_remark(found: Finding) -> bool:
    return found.severity == "warning" and found.code.startswith(("factors.", "factor_table."))


def _fallback(settings: Settings) -> str:
    return national_edition(settings.factores) or settings.factores_base or DEFAULT_EDITION


def _broken_page(visit: Visit) -> Response:
    """A table that cannot be read leaves no inventory, and its findings lead here."""
    try:
        settings = parse_settings(read_text(visit.workspace, SETTINGS_FILE).text, Settings, SETTINGS_FILE)
    except DataError:
        raise Redirect("/findings") from None
    try:
        load_factors(visit.folder, settings)
    except DataError as error:
        return _render(visit, "factors_broken", 200, edition=_fallback(settings), faults=error.findings)
    raise Redirect("/findings")


@router.post("/detach")
def detach(visit: Visiting) -> Response:
    with visit.changing(t("factors_page.detached")) as change:
        text = read_text(visit.workspace, SETTINGS_FILE).text
        edition = _fallback(parse_settings(text, Settings, SETTINGS_FILE))
        changes = {"factores": edition, "factores_base": None}
        write_settings(visit.workspace, change, with_table(text, "", changes))
    return visit.redirect(HERE)


def _entry(visit: Visit, factor: str) -> Entry:
    if (entry := entry_for(_now(visit), factor, visit.lang)) is None:
        raise HTTPException(404)
    return entry


@router.get("/one")
def show_one(visit: Visiting, factor: str) -> Response:
    return _entry_page(visit, _entry(visit, factor))


def _entry_page(visit: Visit, entry: Entry, faults: Sequence[Finding] = (), status: int = 200) -> Response:
    is_grid = entry.factor.parameter == GRID
    return _render(visit, "factor", status, now=_now(visit), entry=entry, is_grid=is_grid, faults=faults)


@router.post("/one")
def save(visit: Visiting, posted: Posted, factor: str) -> Response:
    entry = replace(_entry(visit, factor), typed=posted)
    try:
        with visit.changing(t("factors_page.saved", name=describe(entry.factor))) as change:
            typed = typed_factor(_now(visit), entry, posted)
            told = _carry_out(visit, change, Plan({typed.id: cells_of(typed, visit.lang)}))
            # After the loader, so that she is never asked to confirm a value that it refuses.
            doubt = doubt_of(_now(visit), typed)
            if doubt and posted.get("sure") != posted["value"]:
                entry = replace(entry, doubt=doubt)
                raise DataError(finding("error", "factors_page.unconfirmed"))
    except DataError as error:
        entry, others = _with_faults(entry, error.findings)
        if posted.get("do") == "grid" and entry.factor.key == str(visit.inventory.year):
            return _page(visit, "", entry, others, 400)
        return _entry_page(visit, entry, others, 400)
    return visit.redirect(HERE, *told)


def _with_faults(entry: Entry, findings: Sequence[Finding]) -> tuple[Entry, list[Finding]]:
    """The rest of the table was sound, so a fault in a column is of the control that fills it."""
    columns, faults, others = build_vocabulary(config_toml("factor_table")), {}, []
    for found in findings:
        if (name := columns.match(found.column or "")) in ("value", "citation", "lower_pct", "upper_pct"):
            faults[name] = found.message
        elif not entry.doubt:
            others.append(found)
    return replace(entry, faults=faults), others


def _carry_out(visit: Visit, change: Change, plan: Plan) -> list[Text]:
    """What she must be told: above all, each year whose grid factor moves."""
    after, told = own.carry_out(visit.workspace, change, visit.read.project, plan, visit.lang)
    return [*own.grid_changes(_now(visit), after, visit.inventory, _years(visit)), *told]


@router.post("/shipped")
def take_shipped(visit: Visiting, year: int) -> Response:
    """That one row, and not its edition, which would bring other warming potentials."""
    if (factor := own.shipped_grid().get(year)) is None:
        raise HTTPException(404)
    with visit.changing(t("factors_page.saved", name=describe(factor))) as change:
        told = _carry_out(visit, change, Plan({factor.id: cells_of(factor, visit.lang)}))
    return visit.redirect(HERE, *told)


@router.post("/remove")
def remove(visit: Visiting, factor: str) -> Response:
    now = _now(visit)
    if (row := now.rows.get(factor)) is None or row not in now.added:
        raise HTTPException(404)
    with visit.changing(t("factors_page.removed", name=describe(row))) as change:
        told = _carry_out(visit, change, Plan({factor: None}))
    if row.parameter != GRID and (shipped := now.shipped.get(factor)):
        told.append(t("factors_page.back_to", value=amount_of(shipped)))
    return visit.redirect(HERE, *told)


@router.post("/pdf")
async def upload(visit: Visiting) -> Response:
    visit.require_start()
    with tempfile.TemporaryDirectory(dir=visit.workspace.scratch) as staging:
        try:
            uploads, refused = await receive(
                visit.request, Path(staging), lambda _, size_bytes: within("document_bytes", size_bytes)
            )
            if refused:
                raise DataError(*refused)
            key = await run_in_threadpool(_stage, visit, uploads[0])
        except DataError as error:
            return await run_in_threadpool(_page, visit, "", None, error.findings, 400)
    return visit.redirect(url(f"{HERE}/pdf", at=key))


def _stage(visit: Visit, upload: Upload) -> str:
    """The PDF waits outside the folder until she adopts it."""
    key = hashlib.sha256(upload.path.read_bytes()).hexdigest()
    path = upload.path.replace(visit.workspace.scratch / f"imn-{key}.pdf")
    try:
        _edition(path, visit.lang)
    except DataError as error:
        path.unlink()
        raise DataError(*(replace(found, file=upload.name) for found in error.findings)) from None
    return key


@lru_cache(maxsize=4)
def _edition(path: Path, lang: Lang) -> EditionTable:
    return table_from_pdf(path.read_bytes(), path.name, lang)


def _staged(visit: Visit, key: str) -> EditionTable:
    if (
        not re.fullmatch("[0-9a-f]{64}", key)
        or not (path := visit.workspace.scratch / f"imn-{key}.pdf").exists()
    ):
        raise DataError(finding("error", "factors_page.pdf_gone"))
    return _edition(path, visit.lang)


@router.get("/pdf")
def preview(visit: Visiting, at: str) -> Response:
    return _pdf_page(visit, at)


def _pdf_page(visit: Visit, at: str, faults: Sequence[Finding] = (), status: int = 200) -> Response:
    now, inventory, scratch, table = _now(visit), visit.inventory, visit.workspace.scratch, _staged(visit, at)
    plan = own.import_plan(visit.read.project, table, scratch, visit.lang)
    after = own.foreseen(visit.read.project, plan, scratch, visit.lang)
    moves = [
        *own.grid_changes(now, after, inventory, _years(visit)),
        *own.used_changes(now, after, inventory),
    ]
    newest = max([now.factors.edition, *(x.table[:8] for x in now.added if _has_year(x))], key=edition_year)
    return _render(
        visit,
        "factors_pdf",
        status,
        at=at,
        table=table,
        now=now,
        after=after,
        moves=moves,
        kept=plan.kept,
        newer=newest if "-" in table.edition and edition_year(table.edition) < edition_year(newest) else "",
        faults=faults,
    )


def _has_year(factor: Factor) -> bool:
    return own.is_from_pdf(factor) and factor.table.startswith("IMN-")


@router.post("/adopt")
def adopt(visit: Visiting, posted: Posted, at: str) -> Response:
    table = _staged(visit, at)
    try:
        if table.doubts and not posted.get("sure"):
            raise DataError(finding("error", "factors_page.doubts_unconfirmed"))
        with visit.changing(t("factors_page.adopted", edition=table.edition)) as change:
            now = _now(visit)
            told = _carry_out(
                visit, change, own.import_plan(visit.read.project, table, visit.workspace.scratch, visit.lang)
            )
    except DataError as error:
        return _pdf_page(visit, at, error.findings, 400)
    if table.gwp_set not in (None, now.gwp_set):
        told.append(t("factors_page.gwp_changed", gwp_set=table.gwp_set))
    return visit.redirect(HERE, *told)
