"""The two maps that the report shows."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, get_args

from fastapi import APIRouter, Response
from fastapi.concurrency import run_in_threadpool

from ....core.findings import DataError, Finding, finding
from ....core.geography.geojson import is_geojson
from ....core.geography.places import Place
from ....core.settings import SETTINGS_FILE
from ....core.settings.edit import with_table
from ....core.settings.load import decode_settings
from ....core.settings.report import attachment_path
from ....core.text import t
from ....flows.folders.boundaries import MAP_FILE, kept_or_downloaded, kept_path, map_for
from ....reports.document.model import Block, Picture
from ....reports.official.boundary import drawn_map
from ....sources.attachments import MOST_MAP_MB, read_attachments
from ..editing.fields import word
from ..editing.kept_files import free_name
from ..editing.settings_edit import save_settings, write_settings
from ..editing.text_files import read_text, unchanged
from ..editing.uploads import Upload, receive
from ..visit import Posted, Visit, Visiting

router = APIRouter(prefix="/settings/maps")
MapKey = Literal["mapa", "mapa_uso_suelo"]
MAPS_FOLDER = "mapas"


@router.get("")
def show(visit: Visiting) -> Response:
    return _page(visit)


def _page(visit: Visit, faults: Sequence[Finding] = (), status: int = 200) -> Response:
    settings = visit.inventory.settings
    attachments, findings = read_attachments(visit.folder, settings)
    maps = []
    for key in get_args(MapKey):
        given = getattr(settings, key)
        file = attachment_path(given) if given else ""
        drawn = _drawn(key, attachments[file], file, visit.inventory.place) if file in attachments else None
        maps.append((key, word("general", key), file, drawn, [x for x in findings if x.file == file]))
    revision = read_text(visit.workspace, SETTINGS_FILE).revision
    shown = {"maps": maps, "revision": revision, "faults": faults, "is_kept": kept_path().exists()}
    return visit.page("maps", status, tab="maps", **shown)


def _drawn(key: MapKey, content: bytes, file: str, place: Place) -> Block:
    if is_geojson(file):
        return drawn_map(decode_settings(content), place, file, legend=key == "mapa_uso_suelo")
    return Picture(file, content)


@router.post("/boundaries")
def add_boundaries(visit: Visiting, _: Posted) -> Response:
    visit.require_start()
    try:
        content = map_for(visit.inventory.settings, kept_or_downloaded())
    except DataError as error:
        return _page(visit, error.findings, 400)
    with visit.changing(t("web.map_added")) as change:
        change.write(MAP_FILE, content)
        text = with_table(read_text(visit.workspace, SETTINGS_FILE).text, "", {"mapa": MAP_FILE})
        write_settings(visit.workspace, change, text)
    return visit.redirect("/settings/maps")


@router.post("/{key}")
async def upload(visit: Visiting, key: MapKey) -> Response:
    visit.require_start()
    with tempfile.TemporaryDirectory(dir=visit.workspace.scratch) as staging:
        try:
            uploads, refused = await receive(visit.request, Path(staging), _map_limit)
            if refused:
                raise DataError(*refused)
            await run_in_threadpool(_take, visit, key, uploads[0])
        except DataError as error:
            return await run_in_threadpool(_page, visit, error.findings, 400)
    return visit.redirect("/settings/maps")


def _map_limit(_: str, size_bytes: int) -> None:
    if size_bytes > MOST_MAP_MB * 1e6:
        raise DataError(finding("error", "attachments.too_large", most=MOST_MAP_MB))


def _take(visit: Visit, key: MapKey, upload: Upload) -> None:
    """Only a map that the report can draw enters the folder."""
    staged = upload.path.replace(upload.path.with_name(upload.name))
    alone = visit.inventory.settings.model_copy(update=dict.fromkeys(get_args(MapKey)) | {key: upload.name})
    if faults := read_attachments(staged.parent, alone)[1]:
        raise DataError(*faults)
    with visit.changing(t("web.map_added")) as change:
        # An earlier map is never written over: it may be the other key's.
        file = free_name(visit.folder, f"{MAPS_FOLDER}/{upload.name}")
        change.move_in(staged, file)
        text = with_table(read_text(visit.workspace, SETTINGS_FILE).text, "", {key: file})
        write_settings(visit.workspace, change, text)


@router.post("/{key}/remove")
def remove(visit: Visiting, key: MapKey, posted: Posted) -> Response:
    current = unchanged(visit.workspace, SETTINGS_FILE, posted.get("revision", ""))
    text = with_table(current.text, "", {key: None})
    save_settings(visit.workspace, current.revision, text, t("web.map_removed"))
    return visit.redirect("/settings/maps")
