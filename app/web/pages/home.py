"""The first page: the start of a new folder or, after that, where the year's job stands."""

from collections.abc import Mapping, Sequence
from datetime import date

from fastapi import APIRouter, Response

from ....analysis.change.causes import Cause
from ....analysis.change.comparable import base_inventory
from ....analysis.change.compare import compare
from ....analysis.change.targets import target_progress
from ....analysis.change.trend import TrendYear, trend
from ....analysis.results.needs import wanted
from ....core.findings import DataError, Finding, finding
from ....core.geography.places import cantons
from ....core.run import Run
from ....core.settings.profile import answers_in
from ....core.text import join, t
from ....flows.folders.estimates import start_prefilled
from ....flows.folders.start import start_folder
from ....flows.stored.history import is_farm
from ....reports.document.words import percent
from ..cures import caveats, checklist
from ..visit import Posted, Visit, Visiting
from .changes import year_typed
from .explore import Bar, headline, sector_bars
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
    run = visit.checked.run
    since = trend(run) if inventory.ok and run.earlier else None
    states = [one.state for one in wanted(inventory)]
    return visit.page(
        "home",
        head=headline(inventory) if inventory.ok else None,
        by_sector=sector_bars(inventory),
        checklist=checklist(visit),
        has_profile=bool(answers_in(inventory.settings.perfil, inventory.year)),
        received=states.count("received"),
        settled=not {"missing", "estimated"} & set(states),
        needed=len(states),
        caveats=caveats(inventory),
        trend=since,
        causes=_causes(run) if since else {},
        years=[_bar(year) for year in since.years if year.totals] if since else [],
        targets=target_progress(run) if inventory.ok else (),
        latest=latest,
        faults=faults,
    )


def _causes(run: Run) -> dict[Cause, float]:
    """A fall may be only a cleaner grid's."""
    base, _ = base_inventory(run)
    parts = compare(base, run.inventory).totals["ppcn_gross"].parts if base and run.inventory.lines else {}
    return {cause: co2e_t for cause, co2e_t in parts.items() if abs(co2e_t) >= 1}


def _bar(year: TrendYear) -> Bar:
    pct = year.change_pct
    note = t("web.since_base", change=join(["+" if pct > 0 else "", percent(pct / 100)], "")) if pct else ""
    return Bar(str(year.year), year.totals["ppcn_gross"] if year.totals else 0, note=note)


@router.post("/")
def start(visit: Visiting, posted: Posted) -> Response:
    try:
        year = year_typed(posted.get("year", ""))
        if is_farm(visit.folder):
            raise DataError(finding("error", "web.farm_folder"))
        with visit.workspace.lock:
            (start_prefilled if "estimate" in posted else start_folder)(
                posted.get("canton", ""), year, visit.folder, visit.lang
            )
    except DataError as error:
        return _start_page(visit, posted, error.findings, 400)
    return visit.redirect("/canton", t("web.started"))


def _start_page(
    visit: Visit, typed: Mapping[str, str], faults: Sequence[Finding] = (), status: int = 200
) -> Response:
    provinces: dict[str, dict[str, str]] = {}
    for code, canton in cantons().items():
        provinces.setdefault(canton.province, {})[code] = canton.name
    if is_farm(visit.folder):
        faults = [finding("error", "web.farm_folder")]
    return visit.page("start", status, provinces=provinces, typed=typed, faults=faults)
