"""Findings: each beside the cell that it is about, with the way to mend it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Annotated

from fastapi import APIRouter, Query, Response

from ....core.findings import SEVERITIES, DataError, Finding, Severity
from ....core.paths import inside
from ....core.settings import SETTINGS_FILE, Settings
from ....core.settings.report import attachment_path
from ....core.text import Text, t
from ..editing.kept_files import DATA_SUFFIXES, is_data_file, is_estimate
from ..editing.text_files import read_text
from ..excerpts import NEIGHBOURS, Excerpt, excerpts, header_rows_of, spot_of
from ..questions import address_of, question_of
from ..visit import Visit, Visiting, url
from .matching import can_match

router = APIRouter(prefix="/findings")
A_PAGE = 40
# What an `[[archivo]]` entry mends, by the start of the finding's code.
_MATCHABLE = ("table.", "scaling.", "rows.unknown_name", "rows.unknown_unit", "rows.unknown_canton")
_MATCHABLE += ("rows.ambiguous_number", "rows.other_decimal")
# Their own words are for those who edit the settings file.
_REWORDED = {
    "table.not_recognised": "web.not_recognised",
    "scaling.national": "web.national_table",
    "keys.incomplete": "web.incomplete",
}


@dataclass(frozen=True)
class Shown:
    finding: Finding
    message: Text
    excerpt: Excerpt | None = None
    lines: Sequence[tuple[int, str]] = ()  # of the settings
    fix: tuple[Text, str] | None = None  # a link's words and address
    replaceable: bool = False


@router.get("")
def show(
    visit: Visiting, severity: Severity | None = None, page: Annotated[int, Query(ge=1)] = 1
) -> Response:
    chosen = [found for found in visit.checked.findings if severity in (None, found.severity)]
    findings = chosen[(page - 1) * A_PAGE : page * A_PAGE]
    cells = _excerpts(visit, findings)
    return visit.page(
        "findings",
        shown=[replace(_shown(visit, found), excerpt=cells.get(found)) for found in findings],
        severities=SEVERITIES,
        severity=severity,
        page=page,
        more=len(chosen) > page * A_PAGE,
        accept=",".join(DATA_SUFFIXES),
    )


def _shown(visit: Visit, found: Finding) -> Shown:
    inventory, file = visit.checked.inventory, found.file or ""
    message = t(_REWORDED[found.code]) if found.code in _REWORDED else found.message
    if found.code == "rows.overlap" and is_estimate(file):
        message = t("web.estimate_overlaps")
    if found.code.startswith("keys.") and inventory:
        address = f"/completeness/{found.ref}" if found.ref else "/completeness"
        return Shown(found, message, fix=(t("web.open_completeness"), address))
    if (file == SETTINGS_FILE and (found.row or found.severity == "error")) or not inventory:
        fix = (t("web.open_settings_file"), "/settings/file")
        return Shown(found, message, lines=_settings_lines(visit, found), fix=fix)
    if question := question_of(inventory, found):
        fix = (t("web_tables.answer"), address_of(question))
        return Shown(found, message, fix=fix, replaceable=is_data_file(visit.workspace, file))
    if found.code == "table.no_such_file":
        return Shown(found, message, fix=(t("web.data"), "/data#orphans"))
    if file == SETTINGS_FILE:
        return Shown(found, message, fix=(t("web.open_settings"), "/settings"))
    if found.code.startswith("attachments.") and file in _maps(inventory.settings):
        return Shown(found, message, fix=(t("web.tab_maps"), "/settings/maps"))
    sheets = [use.sheet for one in inventory.files if one.path == file for use in one.sheets]
    in_data = is_data_file(visit.workspace, file)
    matchable = in_data and found.sheet in sheets and found.code.startswith(_MATCHABLE)
    if matchable and can_match(visit, file, found.sheet):
        fix = (t("web_tables.match"), url("/data/match", file=file, sheet=found.sheet))
        return Shown(found, message, fix=fix, replaceable=True)
    return Shown(found, message, replaceable=in_data)


def _maps(settings: Settings) -> list[str]:
    return [attachment_path(given) for given in (settings.mapa, settings.mapa_uso_suelo) if given]


def _settings_lines(visit: Visit, found: Finding) -> list[tuple[int, str]]:
    if found.file != SETTINGS_FILE or not found.row:
        return []
    lines = enumerate(read_text(visit.workspace, SETTINGS_FILE).text.split("\n"), 1)
    return [(row, line[:200]) for row, line in lines if abs(row - found.row) <= NEIGHBOURS]


def _excerpts(visit: Visit, findings: Sequence[Finding]) -> dict[Finding, Excerpt | None]:
    by_sheet: dict[tuple[str, str | None], list[Finding]] = {}
    for found in findings:
        if (
            found.file
            and found.file.lower().endswith(DATA_SUFFIXES)
            and (found.row or found.code == "table.not_recognised")
        ):
            by_sheet.setdefault((found.file, found.sheet), []).append(found)
    cells: dict[Finding, Excerpt | None] = {}
    inventory = visit.checked.inventory
    for (file, sheet), own in by_sheet.items():
        header_rows = header_rows_of(inventory, file, sheet) if inventory else []
        spots = [spot_of(found) for found in own]
        with suppress(DataError):
            cells |= zip(own, excerpts(inside(visit.folder, file), sheet, header_rows, spots), strict=True)
    return cells
