"""Completeness: the grid of subsectors and scopes, and what would fill each gap."""

from collections.abc import Mapping, Sequence
from typing import get_args

from fastapi import APIRouter, HTTPException, Response

from ....analysis.results.completeness import completeness, notation_keys, required
from ....analysis.results.totals import co2e_by_ref
from ....core.findings import DataError, Finding, finding
from ....core.inventory import Inventory
from ....core.references import Reference, references
from ....core.settings import SETTINGS_FILE, KeyCode
from ....core.settings.climate_action import covers
from ....core.settings.edit import with_entry
from ....core.text import t
from ....reports.sheets.collection_workbook import collection_sources
from ..editing.settings_edit import checked_settings, save_settings
from ..editing.text_files import read_text, status_of, unchanged
from ..visit import Posted, Visit, Visiting
from .settings import remove_entry

router = APIRouter(prefix="/completeness")
LEVELS = ("ppcn", "basic", "basic_plus")


@router.get("")
def grid(visit: Visiting) -> Response:
    inventory = visit.inventory
    rows: dict[str, dict[str, list[Reference]]] = {}
    for reference in references().values():
        rows.setdefault(reference.sector, {}).setdefault(reference.subsector, []).append(reference)
    levels = {level: (len(required(level)), completeness(inventory, level)) for level in LEVELS}
    return visit.page("completeness", rows=rows, figures=co2e_by_ref(inventory), levels=levels)


@router.get("/{ref}")
def show(visit: Visiting, ref: str) -> Response:
    index = _entry_index(visit.inventory, ref)
    entry = {} if index is None else visit.inventory.settings.notacion[index].model_dump(exclude_none=True)
    return _page(visit, ref, entry)


@router.post("/{ref}")
def set_key(visit: Visiting, ref: str, posted: Posted) -> Response:
    inventory, code = visit.inventory, posted.get("clave")
    index = _entry_index(inventory, ref)
    changes = {
        "ref": ref,
        "clave": code,
        "motivo": posted.get("motivo", "").strip(),
        "incluido_en": (posted.get("incluido_en") or None) if code == "IE" else None,
        "anio": inventory.year if posted.get("anio") else None,
    }
    general = [at for at, x in enumerate(inventory.settings.notacion) if x.ref == ref and x.anio is None]
    if changes["anio"] and index in general:
        index = None  # the other years keep the key that they have
    try:
        current = unchanged(visit.workspace, SETTINGS_FILE, posted.get("revision", ""))
        if code not in get_args(KeyCode):
            raise DataError(finding("error", "web.choose_key"))
        text = with_entry(current.text, "notacion", index, changes)
        if not changes["anio"] and general and index not in general:
            raise DataError(finding("error", "web.general_key_exists"))
        _refuse_faulty_key(visit, ref, text)
        save_settings(visit.workspace, current.revision, text)
    except DataError as error:
        faults = [Finding(found.severity, found.code, found.message) for found in error.findings]
        return _page(visit, ref, posted, faults, status_of(error))
    following = _other_gaps(inventory, ref) if posted.get("do") == "next" else []
    address = f"/completeness/{following[0]}" if following else "/completeness"
    return visit.redirect(address, t("web.key_saved", ref=ref, key=code))


@router.post("/{ref}/remove")
def remove_key(visit: Visiting, ref: str, posted: Posted) -> Response:
    index = _entry_index(visit.inventory, ref)
    if index is not None:
        remove_entry(visit, "notacion", index, posted.get("revision", ""))
    return visit.redirect("/completeness", t("web.key_removed", ref=ref))


def _refuse_faulty_key(visit: Visit, ref: str, text: str) -> None:
    inventory = visit.inventory
    _, findings = notation_keys(checked_settings(visit.workspace, text), inventory.year, inventory.lines)
    if faults := [found for found in findings if found.ref == ref and found.severity == "error"]:
        raise DataError(*faults)


def _entry_index(inventory: Inventory, ref: str) -> int | None:
    """Of the `[[notacion]]` in force: one for this year wins over a general one."""
    if ref not in references():
        raise HTTPException(404)
    entries = inventory.settings.notacion
    own = [
        at for at, entry in enumerate(entries) if entry.ref == ref and entry.anio in (None, inventory.year)
    ]
    return max(own, key=lambda at: entries[at].anio or 0, default=None)


def _other_gaps(inventory: Inventory, ref: str) -> list[str]:
    """From the one after `ref`, and round again."""
    order = list(references())
    gaps = [gap for gap in completeness(inventory).missing if gap != ref]
    return sorted(gaps, key=lambda gap: order.index(gap) < order.index(ref))


def _page(
    visit: Visit, ref: str, entry: Mapping[str, object], faults: Sequence[Finding] = (), status: int = 200
) -> Response:
    inventory = visit.inventory
    sources = [one for one in collection_sources() if one.refs and covers(one.refs, ref)]
    return visit.page(
        "reference",
        status,
        reference=references()[ref],
        figures=co2e_by_ref(inventory),
        sources=sorted(sources, key=lambda one: one.name == "emisiones"),
        codes=get_args(KeyCode),
        entry=entry,
        has_key=_entry_index(inventory, ref) is not None,
        other_gaps=_other_gaps(inventory, ref),
        revision=read_text(visit.workspace, SETTINGS_FILE).revision,
        faults=faults,
    )
