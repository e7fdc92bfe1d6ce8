"""Findings: each beside the cell that it is about, with the button that mends it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Query, Response

from ....core.findings import SEVERITIES, DataError, Finding, Severity
from ....core.paths import inside
from ....core.settings import SETTINGS_FILE
from ....core.text import Text, t
from ..cures import Cure, cure_of
from ..editing.kept_files import DATA_SUFFIXES, is_data_file
from ..editing.typed_rows import is_typed
from ..excerpts import Excerpt, excerpts, header_rows_of, spot_of
from ..visit import Visit, Visiting

router = APIRouter(prefix="/findings")
A_PAGE = 40


@dataclass(frozen=True)
class Shown:
    finding: Finding
    place: Text | str
    message: Text
    excerpt: Excerpt | None
    cure: Cure
    replaceable: bool


@router.get("")
def show(
    visit: Visiting, severity: Severity | None = None, page: Annotated[int, Query(ge=1)] = 1
) -> Response:
    chosen = [found for found in visit.checked.findings if severity in (None, found.severity)]
    findings = chosen[(page - 1) * A_PAGE : page * A_PAGE]
    cells = _excerpts(visit, findings)
    return visit.page(
        "findings",
        shown=[_shown(visit, found, cells.get(found)) for found in findings],
        severities=SEVERITIES,
        severity=severity,
        page=page,
        more=len(chosen) > page * A_PAGE,
        accept=",".join(DATA_SUFFIXES),
    )


def _shown(visit: Visit, found: Finding, excerpt: Excerpt | None) -> Shown:
    """What is wrong with the settings as text is told in the tab that edits them."""
    file = found.file or ""
    in_settings = file == SETTINGS_FILE
    message = t("web.settings_faulty") if in_settings and not visit.checked.inventory else found.message
    place = found.ref or t("web.settings") if in_settings else found.place() or found.ref or ""
    replaceable = is_data_file(visit.workspace, file) and not is_typed(file)
    return Shown(found, place, message, excerpt, cure_of(visit, found), replaceable)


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
