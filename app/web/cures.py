"""Where each finding, and each item of the checklist, is put right."""

from dataclasses import dataclass

from ...analysis.results.readiness import UNREAD
from ...core.estimates import is_estimate
from ...core.findings import Finding
from ...core.inventory import Inventory
from ...core.run import Pending
from ...core.settings import SETTINGS_FILE
from ...core.text import Text, t
from .editing.kept_files import is_data_file
from .editing.typed_rows import is_typed
from .questions import address_of, question_of
from .tables import table_at
from .visit import Visit, url


@dataclass(frozen=True)
class Cure:
    words: Text
    address: str
    posts: dict[str, object] | None = None  # a button's own values; without them, it is a link


# By the start of the code of a finding that is about no table: the button's words, and its address.
_BY_CODE = {
    "energy.grid_factor_of_another_year": ("grid_factor", "/settings/factors"),
    "energy.grid_factor_provisional": ("grid_factor", "/settings/factors"),
    "factors.": ("factors", "/settings/factors"),
    "factor_table.": ("factors", "/settings/factors"),
    "profile.": ("profile", "/canton"),
    "screen.still_estimated": ("estimates", "/needs"),
    "keys.": ("missing", "/completeness#gaps"),
    "table.no_such_file": ("data", "/data#orphans"),
    "standing.in_use": ("estimates", "/needs"),
    "standing.no_evidence": ("data", "/data"),
    "attachments.no_map": ("map", "/settings/maps"),
    "attachments.not_geojson": ("map", "/settings/maps"),
    "attachments.not_picture": ("map", "/settings/maps"),
    "attachments.too_many_pixels": ("map", "/settings/maps"),
    "attachments.": ("texts", "/settings/narrative"),
}
_SETTINGS_BY_AREA = {
    "waste": "landfills",
    "energy": "methods",
    "travel": "methods",
    "soils": "methods",
    "land": "land",
    "livestock": "manure",
    "targets": "targets",
}
_OF_THE_CHECKLIST = {
    "errors": "/findings?severity=error",
    "questions": "/data#question",
    "unread": "/data",
    "missing": "/completeness#gaps",
    "partial": "/needs",
    "estimates": "/needs",
    "grid_factor": "/settings/factors",
    "removals": "/explore?part=V.2",
    "texts": "/settings/narrative?drafts=true",
    "map": "/settings/maps",
}
_ON_THE_LIST = ("ask.", "screen.still_estimated", "energy.grid_factor_of_another_year", "keys.", *UNREAD)


def _link(name: str, address: str) -> Cure:
    return Cure(t(f"cures.{name}"), address)


def cure_of(visit: Visit, found: Finding) -> Cure:
    inventory, file = visit.checked.inventory, found.file or ""
    known = next((cure for start, cure in _BY_CODE.items() if found.code.startswith(start)), None)
    if inventory is None:
        return _link("settings_file", "/settings/file")
    if question := question_of(inventory, found):
        return _link("questions", address_of(question))
    if found.code.startswith("keys.") and found.ref:
        return _link("key", f"/completeness/{found.ref}")
    if known:
        return _link(*known)
    if is_data_file(visit.workspace, file):
        return _in_a_file(visit, found, file)
    if found.ref and file != SETTINGS_FILE and inventory.ok:
        return _link("explore", url("/explore", part=found.ref))
    tab = _SETTINGS_BY_AREA.get(found.code.partition(".")[0], "general")
    return _link("settings", f"/settings/{tab}")


def _in_a_file(visit: Visit, found: Finding, file: str) -> Cure:
    if is_typed(file):
        return _link("typed", url("/data/type", file=file))
    if found.code == "rows.same_file" or (is_estimate(file) and found.code == "screen.beside_data"):
        return Cure(t("cures.remove"), url("/data/remove", file=file), {})
    if found.code in UNREAD or found.code.startswith(("read.", "document.")):
        return _link("type", url("/data/type", evidence=file))
    return _link("table", url("/data/match", file=file, sheet=found.sheet, table=table_at(visit, found)))


def checklist(visit: Visit) -> list[tuple[Pending, Cure]]:
    return [(item, _of_an_item(visit, visit.inventory, item)) for item in visit.checked.run.pending]


def caveats(inventory: Inventory) -> list[Finding]:
    """The warnings of the report's first page that the checklist does not have."""
    return [x for x in inventory.findings if x.prominent and not x.code.startswith(_ON_THE_LIST)]


def _of_an_item(visit: Visit, inventory: Inventory, item: Pending) -> Cure:
    if item.code == "earlier_year":
        return Cure(t("cures.year", year=item.year), "/year", {"year": item.year, "do": "mend"})
    if item.code == "psa":
        return cure_of(visit, next(x for x in inventory.findings if x.code == "land.psa_not_stated"))
    return _link(item.code, _OF_THE_CHECKLIST[item.code])
