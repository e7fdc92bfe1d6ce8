"""The first page: the start of a new folder or, after that, where the year's job stands."""

from collections.abc import Mapping, Sequence
from datetime import date

from fastapi import APIRouter, Response

from ....analysis.results.completeness import required
from ....core.findings import DataError, Finding, finding
from ....core.geography.places import cantons
from ....core.narrative import part_named, parts
from ....core.settings.base import FIRST_YEAR, LAST_YEAR
from ....core.text import t
from ....flows.folders.estimates import start_prefilled
from ....flows.folders.start import start_folder
from ....flows.stored.history import is_farm
from ..visit import Posted, Visit, Visiting
from .explore import headline, sector_bars
from .run import latest_run

router = APIRouter()


@router.get("/")
def show(visit: Visiting) -> Response:
    if not visit.workspace.started:
        return _start_page(visit, {"year": str(date.today().year - 1)})
    inventory = visit.inventory
    try:
        latest, faults = latest_run(visit), ()
    except DataError as error:  # a damaged store must not close the other pages
        latest, faults = None, error.findings
    uses = [use for file in inventory.files for use in file.sheets]
    written = [file for file in inventory.files if file.role == "narrative" and file.size_bytes]
    return visit.page(
        "home",
        head=headline(inventory) if inventory.ok else None,
        by_sector=sector_bars(inventory),
        tables=sum(use.rows_used > 0 for use in uses),
        rows_used=sum(use.rows_used for use in uses),
        mandatory=len(required("ppcn")),
        texts=len({part_named(file.path) for file in written} - {None}),
        parts=len(parts()),
        latest=latest,
        faults=faults,
    )


@router.post("/")
def start(visit: Visiting, posted: Posted) -> Response:
    year = posted.get("year", "").strip()
    try:
        if not (year.isdecimal() and len(year) == 4 and FIRST_YEAR <= int(year) <= LAST_YEAR):
            raise DataError(finding("error", "web.bad_year", value=year[:20]))
        if is_farm(visit.folder):
            raise DataError(finding("error", "web.farm_folder"))
        with visit.workspace.lock:
            (start_prefilled if "estimate" in posted else start_folder)(
                posted.get("canton", ""), int(year), visit.folder, visit.lang
            )
    except DataError as error:
        return _start_page(visit, posted, error.findings, 400)
    return visit.redirect("/data", t("web.started"))


def _start_page(
    visit: Visit, typed: Mapping[str, str], faults: Sequence[Finding] = (), status: int = 200
) -> Response:
    provinces: dict[str, dict[str, str]] = {}
    for code, canton in cantons().items():
        provinces.setdefault(canton.province, {})[code] = canton.name
    if is_farm(visit.folder):
        faults = [finding("error", "web.farm_folder")]
    return visit.page("start", status, provinces=provinces, typed=typed, faults=faults)
