"""Gets the cantons' boundaries when the user asks, keeps them for later, and puts them in a folder."""

import json
import os
import time
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from ...core.findings import DataError, finding
from ...core.geography.outlines import Outlines, outlines_json, read_outlines, rules
from ...core.geography.places import COUNTRY, canton_names, place_name
from ...core.paths import inside
from ...core.settings import SETTINGS_FILE, Settings
from ...core.settings.edit import with_table
from ...core.settings.load import decode_settings, parse_settings, read_settings_bytes
from ...reports.files import folder_lock, write_files

KEPT_VARIABLE, SERVICE_VARIABLE = "CANTONAL_BOUNDARIES", "CANTONAL_BOUNDARIES_URL"
MAP_FILE = "mapas/limites_cantonales.geojson"
MOST_MB = 150  # the survey office's own layer is large
SILENCE_S, DEADLINE_S = 20.0, 120.0


def kept_path() -> Path:
    if given := os.environ.get(KEPT_VARIABLE):
        return Path(given)
    data = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share"
    return Path(data) / "cantonal" / MAP_FILE


def kept_outlines() -> Outlines | None:
    """Raises `DataError` when the kept file is damaged."""
    return outlines_in(kept_path()) if kept_path().exists() else None


def keep(outlines: Outlines) -> None:
    write_files(kept_path().parent, {kept_path().name: outlines_json(outlines)})


def kept_or_downloaded() -> Outlines:
    """For a user who has asked for them. A damaged copy is downloaded again."""
    try:
        if outlines := kept_outlines():
            return outlines
    except DataError:
        pass
    keep(outlines := download())
    return outlines


def outlines_in(path: Path) -> Outlines:
    try:
        if path.stat().st_size > MOST_MB * 1e6:
            raise DataError(finding("error", "boundaries.too_large", most=MOST_MB))
        return read_outlines(decode_settings(path.read_bytes()))
    except OSError:
        faults = (finding("error", "boundaries.unreadable"),)
    except DataError as error:
        faults = error.findings
    raise DataError(*(replace(found, file=str(path)) for found in faults))


def download() -> Outlines:
    """Asks geoBoundaries where its file is, and then for the file. Nothing of the user's is sent."""
    api, deadline = (
        os.environ.get(SERVICE_VARIABLE) or rules()["geoboundaries"]["api"],
        time.monotonic() + DEADLINE_S,
    )
    about = _described(_fetch(api, deadline))
    link = str(about.get("simplifiedGeometryGeoJSON") or about.get("gjDownloadURL"))
    wrong = DataError(finding("error", "boundaries.wrong_reply"))
    if not link.startswith(("https://", f"{urlsplit(api).scheme}://")):
        raise wrong
    content = _fetch(link, deadline)
    try:
        return replace(read_outlines(decode_settings(content)), credit=_credit(about))
    except DataError:
        raise wrong from None


def _described(reply: bytes) -> dict[str, Any]:
    try:
        about = json.loads(reply)
    except (ValueError, RecursionError):
        return {}
    about = about[0] if isinstance(about, list) and len(about) == 1 else about
    return about if isinstance(about, dict) else {}


def _credit(about: dict[str, Any]) -> str:
    """geoBoundaries asks for its name and link, and for the source and licence that its reply gives."""
    known = rules()["geoboundaries"]
    facts = [
        str(about[x])[:90]
        for x in ("boundarySource", "boundaryYearRepresented", "boundaryLicense")
        if about.get(x)
    ]
    if not about.get("boundarySource"):
        return known["credit"]
    theirs = [known["openstreetmap"]] if "openstreetmap" in facts[0].lower().replace(" ", "") else []
    return "; ".join([known["name"], ", ".join(facts), *theirs])


def _fetch(url: str, deadline: float) -> bytes:
    import httpx

    content = bytearray()
    try:
        # Its files are on GitHub, which redirects to where they are stored.
        with httpx.stream("GET", url, follow_redirects=True, timeout=SILENCE_S) as reply:
            if not reply.is_success:
                raise DataError(finding("error", "boundaries.refused", status=reply.status_code))
            for chunk in reply.iter_bytes():
                content += chunk
                if len(content) > MOST_MB * 1e6:
                    raise DataError(finding("error", "boundaries.wrong_reply"))
                if time.monotonic() > deadline:  # a trickle is never silent for long
                    raise DataError(finding("error", "boundaries.slow"))
    except httpx.TimeoutException:
        raise DataError(finding("error", "boundaries.slow")) from None
    except (httpx.HTTPError, httpx.InvalidURL, OSError, ValueError):
        raise DataError(finding("error", "boundaries.unreachable")) from None
    return bytes(content)


def map_for(settings: Settings, outlines: Outlines) -> bytes:
    """The file for an inventory's `mapa`. Raises `DataError` when it would not show the inventory's place."""
    code = canton_names().match(settings.canton or "")
    if code != COUNTRY and code not in outlines.by_code:
        place = place_name(code) if code else settings.territorio
        raise DataError(finding("error", "boundaries.not_in_file", place=place))
    return outlines_json(outlines)


def add_map(folder: Path, outlines: Outlines) -> None:
    """A copy goes into the folder, so that its bundle holds all that its report was drawn from."""
    raw = read_settings_bytes(folder, SETTINGS_FILE)
    text = decode_settings(raw)
    content = map_for(parse_settings(text, Settings, SETTINGS_FILE), outlines)
    path = inside(folder, MAP_FILE)
    write_files(path.parent, {path.name: content})
    with folder_lock(folder):
        text = with_table(decode_settings(read_settings_bytes(folder, SETTINGS_FILE)), "", {"mapa": MAP_FILE})
        write_files(folder, {SETTINGS_FILE: (text.replace("\n", "\r\n") if b"\r" in raw else text).encode()})
