"""Completeness: the grid of subsectors and scopes, and what would fill each gap."""

from collections.abc import Mapping, Sequence
from typing import get_args

from fastapi import APIRouter, HTTPException, Response

from ....analysis.results.completeness import completeness, entries_in_force, notation_keys, required
from ....analysis.results.totals import co2e_by_ref
from ....core.findings import DataError, Finding, finding
from ....core.inventory import Inventory
from ....core.references import Reference, references
from ....core.settings import SETTINGS_FILE, KeyCode, Notation
from ....core.settings.climate_action import covers
from ....core.settings.edit import with_entry, without_entry
from ....core.text import Text, t
from ....reports.sheets.collection_workbook import collection_sources
from ..editing.settings_edit import checked_settings, write_settings
from ..editing.text_files import status_of, unchanged
from ..visit import Posted, Visit, Visiting

router = APIRouter(prefix="/completeness")
LEVELS = ("ppcn", "basic", "basic_plus")


@router.get("")
def grid(visit: Visiting) -> Response:
    return _grid(visit, {})


def _grid(
    visit: Visit, typed: Mapping[str, str], faults: Sequence[Finding] = (), status: int = 200
) -> Response:
    inventory = visit.inventory
    rows: dict[str, dict[str, list[Reference]]] = {}
    for reference in references().values():
        rows.setdefault(reference.sector, {}).setdefault(reference.subsector, []).append(reference)
    return visit.page(
        "completeness",
        status,
        rows=rows,
        figures=co2e_by_ref(inventory),
        levels={level: (len(required(level)), completeness(inventory, level)) for level in LEVELS},
        codes=get_args(KeyCode),
        typed=typed,
        faults=faults,
    )


@router.post("")
def set_keys(visit: Visiting, posted: Posted) -> Response:
    """One key and reason for several references."""
    refs = [ref for ref in references() if posted.get(f"ref.{ref}")]
    try:
        if not refs:
            raise DataError(finding("error", "web.choose_refs"))
        _save_keys(visit, refs, posted, t("web.keys_saved", count=len(refs), key=posted.get("clave", "")))
    except DataError as error:
        return _grid(visit, posted, _unplaced(error), status_of(error))
    return visit.redirect("/run" if completeness(visit.inventory).complete else "/completeness#gaps")


@router.get("/{ref}")
def show(visit: Visiting, ref: str) -> Response:
    index, key = _entry_index(visit.inventory, ref), visit.inventory.keys.get(ref)
    implied = {"clave": key.code, "motivo": key.reason, "incluido_en": key.included_in} if key else {}
    written = visit.inventory.settings.notacion
    return _page(visit, ref, implied if index is None else written[index].model_dump(exclude_none=True))


@router.post("/{ref}")
def set_key(visit: Visiting, ref: str, posted: Posted) -> Response:
    _entry_index(visit.inventory, ref)
    following = _other_gaps(visit.inventory, ref) if posted.get("do") == "next" else []
    try:
        _save_keys(visit, [ref], posted, t("web.key_saved", ref=ref, key=posted.get("clave", "")))
    except DataError as error:
        return _page(visit, ref, posted, _unplaced(error), status_of(error))
    return visit.redirect(f"/completeness/{following[0]}" if following else "/completeness")


def _unplaced(error: DataError) -> list[Finding]:
    return [Finding(found.severity, found.code, found.message) for found in error.findings]


def _save_keys(visit: Visit, refs: Sequence[str], posted: Mapping[str, str], label: Text) -> None:
    """A key starts in this year, so that no earlier one changes, and gives way to data when they come."""
    with visit.changing(label) as change:
        text = unchanged(visit.workspace, SETTINGS_FILE, posted.get("revision", "")).text
        inventory, code = visit.inventory, posted.get("clave")
        if code not in get_args(KeyCode):
            raise DataError(finding("error", "web.choose_key"))
        year, only = inventory.year, bool(posted.get("anio"))
        target = (posted.get("incluido_en") or None) if code == "IE" else None
        key = {"clave": code, "motivo": posted.get("motivo", "").strip(), "incluido_en": target}
        for ref in refs:
            _refuse_faulty_key(inventory, Notation.model_validate({"ref": ref, **key}))
            entries = enumerate(checked_settings(visit.workspace, text).notacion)
            own = [at for at, x in entries if x.ref == ref and year in (x.anio, None if only else x.desde)]
            for at in reversed(own[1:]):
                text = without_entry(text, "notacion", at)
            years = {"anio": year if only else None, "desde": None if only else year}
            text = with_entry(text, "notacion", next(iter(own), None), {"ref": ref, **key, **years})
        write_settings(visit.workspace, change, text)


def _refuse_faulty_key(inventory: Inventory, entry: Notation) -> None:
    alone = inventory.settings.model_copy(update={"notacion": (entry,)})
    _, findings = notation_keys(alone, inventory.year, inventory.lines)
    if faults := [found for found in findings if found.severity == "error"]:
        raise DataError(*faults)


@router.post("/{ref}/remove")
def remove_key(visit: Visiting, ref: str, posted: Posted) -> Response:
    """From this year alone, where the folder has others that the key holds for."""
    with visit.changing(t("web.key_removed", ref=ref)) as change:
        text = unchanged(visit.workspace, SETTINGS_FILE, posted.get("revision", "")).text
        year, at = visit.inventory.year, _entry_index(visit.inventory, ref)
        if at is not None:
            entry = visit.inventory.settings.notacion[at]
            others = [x for x in visit.checked.years if entry.holds_in(x)]
            if max(others) > year:
                text = with_entry(text, "notacion", None, entry.model_dump() | {"desde": year + 1})
            ended = with_entry(text, "notacion", at, {"hasta": year - 1})
            text = ended if min(others) < year else without_entry(text, "notacion", at)
            write_settings(visit.workspace, change, text)
    return visit.redirect("/completeness")


def _entry_index(inventory: Inventory, ref: str) -> int | None:
    if ref not in references():
        raise HTTPException(404)
    in_force = entries_in_force(inventory.settings, inventory.year)
    return next((at for at in in_force if inventory.settings.notacion[at].ref == ref), None)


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
        faults=faults,
    )
