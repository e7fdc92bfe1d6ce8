"""Changes: what the pages have done to the folder, how to undo it, and the move to another year."""

import re

from fastapi import APIRouter, Response

from ....core.estimates import is_estimate
from ....core.findings import DataError, finding
from ....core.settings.base import FIRST_YEAR, LAST_YEAR
from ....core.text import t
from ....flows.folders.estimates import later_estimates
from ....flows.folders.years import in_year, years_in_file
from ..editing.changes import in_effect, records, undo
from ..editing.settings_edit import write_settings
from ..visit import Posted, Visiting

router = APIRouter()
MOST_SHOWN = 50
_PAGE = re.compile(r"(/[a-z]+){1,2}")  # of these pages, and with nothing that an undo could take away


@router.get("/changes")
def show(visit: Visiting) -> Response:
    visit.require_start()
    history = records(visit.workspace)
    standing = in_effect(history)
    redo = history[-1] if history and history[-1] not in standing else None
    return visit.page("changes", standing=standing[::-1][:MOST_SHOWN], redo=redo)


@router.post("/changes/undo")
def take_back(visit: Visiting, stamp: str, back: str = "/changes") -> Response:
    visit.require_start()
    undo(visit.workspace, stamp)
    return visit.redirect(
        back if _PAGE.fullmatch(back) and back not in ("/data/match", "/explore/line") else "/"
    )


def year_typed(typed: str) -> int:
    year = typed.strip()
    if not (year.isdecimal() and len(year) == 4 and FIRST_YEAR <= int(year) <= LAST_YEAR):
        raise DataError(finding("error", "web.bad_year", value=year[:20]))
    return int(year)


@router.post("/year")
def move(visit: Visiting, posted: Posted) -> Response:
    year = year_typed(posted.get("year", ""))
    is_new = year not in visit.checked.years
    if year == visit.inventory.year:
        return visit.redirect("/")
    with visit.changing(t("changes.year_started" if is_new else "changes.year_opened", year=year)) as change:
        read = visit.read
        estimates = {x.path: own for x, own in read.ingested.files.items() if is_estimate(x.path)}
        if not any(year in years_in_file(own, read.project.settings) for own in estimates.values()):
            for file, content in later_estimates(visit.folder, list(estimates), year, visit.lang).items():
                change.write(file, content)
        write_settings(visit.workspace, change, in_year(read.project, read.ingested, year))
    return visit.redirect("/data" if is_new else "/findings" if posted.get("do") == "mend" else "/")
