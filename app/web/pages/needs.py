"""What to ask for: each data holder's letter and template, and what has come in."""

import json
from contextlib import suppress
from datetime import date

from fastapi import APIRouter, HTTPException, Response

from ....analysis.results.needs import Need, needs, wanted
from ....core.settings.profile import answers_in
from ....core.text import t
from ....store.urls import STORE_FOLDER
from ..downloads import download
from ..editing.kept_files import DATA_SUFFIXES
from ..visit import Visit, Visiting

router = APIRouter(prefix="/needs")
# Beside the store: sending a letter changes no figure, so it must not outdate a sealed version.
_SENT = f"{STORE_FOLDER}/solicitudes.json"


@router.get("")
def show(visit: Visiting) -> Response:
    inventory = visit.inventory
    sent = _sent(visit).get(str(inventory.year), {})
    has_profile = bool(answers_in(inventory.settings.perfil, inventory.year))
    return visit.page(
        "needs", wanted=wanted(inventory), sent=sent, accept=",".join(DATA_SUFFIXES), has_profile=has_profile
    )


def _sent(visit: Visit) -> dict[str, dict[str, str]]:
    """By year and need, the day when she asked."""
    with suppress(OSError, ValueError, AttributeError, TypeError):
        return {year: dict(days) for year, days in json.loads((visit.folder / _SENT).read_bytes()).items()}
    return {}


def _need(name: str) -> Need:
    if name not in needs():
        raise HTTPException(404)
    return needs()[name]


@router.post("/{name}/sent")
def mark_sent(visit: Visiting, name: str) -> Response:
    with visit.changing(t("needs_page.marked", need=_need(name).label)) as change:
        sent = _sent(visit)
        sent.setdefault(str(visit.inventory.year), {})[name] = date.today().isoformat()
        change.write(_SENT, json.dumps(sent, indent=2).encode())
    return visit.redirect("/needs")


@router.get("/{name}/letter")
def letter(visit: Visiting, name: str) -> Response:
    from ....reports.letters.request import request_letter

    content = request_letter(_need(name), visit.inventory, visit.lang)
    return download(
        content, t("needs_page.letter_file", need=_need(name).label, year=visit.inventory.year)(visit.lang)
    )


@router.get("/{name}/template")
def template(visit: Visiting, name: str) -> Response:
    from ....reports.letters.template import request_template

    content = request_template(_need(name), visit.inventory, visit.lang)
    return download(
        content, t("needs_page.template_file", need=_need(name).label, year=visit.inventory.year)(visit.lang)
    )
