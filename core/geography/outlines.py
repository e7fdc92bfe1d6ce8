"""The outline of each canton, from one GeoJSON file of the whole country."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ..data import config_toml
from ..findings import DataError, Finding, finding
from ..names import match_key
from ..text import Text, join, t
from .geojson import Area, Point, Polygon, features, on_coco, thinned
from .places import canton_names, cantons, place_name

_STEP_DEGREES = 0.0008  # about 90 m, which shows even Tibás well
_MOST_NAMED = 12
_MOST_CREDIT = 400  # letters
_TITLE = re.compile(r"(?i)^\s*cant[oó]n\s+(central\s+)?(de\s+)?|\s+(canton|cantón)\s*$")


@dataclass(frozen=True)
class Outlines:
    areas: tuple[Area, ...]  # each named by its canton's code, in longitude and latitude
    credit: str = ""  # as its licence asks; empty when the file does not say whose it is
    unmatched: tuple[str, ...] = ()  # the names of the file's areas that are no canton

    @property
    def by_code(self) -> dict[str, Area]:
        return {area.name: area for area in self.areas}

    @property
    def missing(self) -> list[str]:
        drawn = self.by_code
        return [code for code in cantons() if code not in drawn]

    @property
    def credit_line(self) -> Text:
        return t("boundaries.credit", credit=self.credit) if self.credit else t("boundaries.no_credit")


def rules() -> dict[str, Any]:
    return config_toml("places/outlines")


@lru_cache(maxsize=2)
def read_outlines(text: str) -> Outlines:
    """Raises `DataError` unless it is GeoJSON of most of Costa Rica's cantons."""
    try:
        document = json.loads(text)
        found = features(document)
    except (ValueError, RecursionError):
        raise DataError(finding("error", "boundaries.not_geojson")) from None
    by_code: dict[str, list[Polygon]] = {}
    unmatched: dict[str, None] = {}
    for position, (properties, polygons) in enumerate(found, 1):
        code = _canton_of(properties)
        if code is None:
            unmatched[next(iter(_values(properties, "names")), f"#{position}")[:60]] = None
        elif drawable := [own for polygon in polygons if (own := _on_the_map(polygon))]:
            by_code.setdefault(code, []).extend(drawable)
        elif not all(on_coco(polygon[0][0]) for polygon in polygons):
            unmatched[place_name(code)] = None
    # Provinces and districts share names with cantons, so a few matches prove nothing.
    if len(by_code) < len(cantons()) / 2 or len(unmatched) > len(by_code):
        raise DataError(finding("error", "boundaries.not_cantons", found=len(by_code), areas=len(found)))
    areas = tuple(Area(code, tuple(by_code[code])) for code in sorted(by_code))
    return Outlines(areas, _credit(document, found[0][0]), tuple(unmatched))


def _values(properties: Mapping[str, Any], kind: str) -> list[str]:
    given = (properties.get(match_key(key)) for key in rules()[kind])
    return [str(value).strip() for value in given if value not in (None, "")]


def _canton_of(properties: Mapping[str, Any]) -> str | None:
    codes = (re.sub(r"^CR-?|\.0$", "", value.upper()) for value in _values(properties, "codes"))
    names = (canton_names().match(_TITLE.sub("", value)) for value in _values(properties, "names"))
    return next((code for code in (*codes, *names) if code in cantons()), None)


def _in_degrees(point: Point) -> Point:
    """The national grid, CRTM05, puts 84° W at 500 km east. This is good to about a kilometre."""
    east_m, north_m = point
    if abs(east_m) <= 180:
        return point
    latitude = north_m / 110_575
    return -84 + (east_m - 500_000) / (111_320 * math.cos(math.radians(latitude))), latitude


def _on_the_map(polygon: Polygon) -> Polygon | None:
    """Nothing for a speck, or for what lies outside the mainland, as Isla del Coco does."""
    west, south, east, north = rules()["mainland"]
    outline, *holes = (thinned(tuple(map(_in_degrees, ring)), _STEP_DEGREES) for ring in polygon)
    if len(outline) < 3 or not all(west < lon < east and south < lat < north for lon, lat in outline):
        return None
    rings = (outline, *(hole for hole in holes if len(hole) >= 3))
    return tuple(tuple((round(lon, 4), round(lat, 4)) for lon, lat in ring) for ring in rings)


def _credit(document: Mapping[str, Any], first: Mapping[str, Any]) -> str:
    if isinstance(stated := document.get("attribution"), str):
        return stated.strip()[:_MOST_CREDIT]
    is_theirs = "shapegroup" in first or "geoboundaries" in str(document.get("name")).lower()
    return rules()["geoboundaries"]["credit"] if is_theirs else ""


def outlines_json(outlines: Outlines) -> bytes:
    """GeoJSON that reads back the same, and carries its credit wherever it is copied."""
    listed = [
        {
            "type": "Feature",
            "properties": {"code": area.name, "name": place_name(area.name)},
            "geometry": {
                "type": "MultiPolygon",
                "coordinates": [[[*ring, ring[0]] for ring in polygon] for polygon in area.polygons],
            },
        }
        for area in outlines.areas
    ]
    document = {"type": "FeatureCollection", "attribution": outlines.credit, "features": listed}
    return json.dumps(document, ensure_ascii=False, separators=(",", ":")).encode(errors="replace")


def outline_findings(outlines: Outlines) -> list[Finding]:
    found = []
    if outlines.missing:
        found.append(finding("warning", "boundaries.missing", names=_some(map(place_name, outlines.missing))))
    for code in outlines.missing:
        if (parent := cantons()[code].split_from) in outlines.by_code:
            names = {"child": place_name(code), "parent": place_name(parent or "")}
            found.append(finding("info", "boundaries.in_parent", **names))
    if outlines.unmatched:
        found.append(finding("warning", "boundaries.unmatched", names=_some(outlines.unmatched, _MOST_NAMED)))
    return found


def _some(names: Iterable[str], most: int | None = None) -> Text:
    every = list(names)
    return join([*every[:most], "…" if most and len(every) > most else ""])
