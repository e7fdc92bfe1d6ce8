"""The stored versions, and why two inventories differ."""

from datetime import datetime

from fastapi import APIRouter, Response

from ....analysis.change.compare import compare
from ....flows.runtime.session import database
from ....flows.stored.history import history, usable, versions
from ..views import loaded_run, view_of
from ..visit import Visiting

router = APIRouter(prefix="/versions")
MOST_CHANGES = 10


@router.get("")
def show(visit: Visiting) -> Response:
    visit.require_start()
    stored = versions(visit.folder, database())
    entries = history(visit.folder, database()) if stored else []
    earlier = [x.year for x in loaded_run(stored[-1]).earlier if x.ok and x.lines] if stored else []
    for entry in entries:
        entry["at"] = f"{entry['year']}.{entry['version']}"
        entry["created"] = datetime.fromisoformat(entry["created"]).astimezone()
    bundles = {key: one for key, one in visit.workspace.bundles.items() if one.verification.run}
    return visit.page("versions", entries=entries[::-1], earlier=earlier, bundles=bundles)


@router.get("/compare")
def comparison(visit: Visiting, a: str = "", b: str = "") -> Response:
    before, after = view_of(visit, a), view_of(visit, b)
    compared = compare(usable(before.inventory), usable(after.inventory))
    return visit.page(
        "comparison",
        sides={"A": before, "B": after},
        comparison=compared,
        causes=compared.causes,
        largest=[change for change in compared.changes if change.line.kind != "biogenic"][:MOST_CHANGES],
    )
