"""The areas in a GeoJSON file, reduced to what a printed map can show."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ..names import match_key

Point = tuple[float, float]  # longitude and latitude, or metres east and north
Ring = tuple[Point, ...]
Polygon = tuple[Ring, ...]  # its outline, then its holes

SUFFIXES = (".geojson", ".json")
# The properties that name an area, best first.
NAMING = (
    "uso",
    "uso_suelo",
    "land_use",
    "clase",
    "class",
    "cobertura",
    "distrito",
    "district",
    "nombre",
    "name",
    "canton",
)
_STEPS = 900  # across the map; finer detail would not print


@dataclass(frozen=True)
class Area:
    name: str  # empty when the file gives none
    polygons: tuple[Polygon, ...]


def is_geojson(path: str) -> bool:
    return path.lower().endswith(SUFFIXES)


@lru_cache(maxsize=4)
def read_areas(text: str) -> tuple[Area, ...]:
    """One for each name. Raises `ValueError` unless it is GeoJSON with some polygon in it."""
    try:
        named = [(name, tuple(map(_ring, rings))) for name, rings in _polygons(json.loads(text), "") if rings]
    except (AttributeError, KeyError, IndexError, TypeError, OverflowError, RecursionError) as error:
        raise ValueError("not GeoJSON") from error
    # Isla del Coco, 500 km out, would leave the mainland a speck.
    named = [(name, rings) for name, rings in named if not _on_coco(rings[0][0])] or named
    points = [point for _, rings in named for point in rings[0]]
    step = max((max(axis) - min(axis) for axis in zip(*points, strict=True)), default=0) / _STEPS
    by_name: dict[str, list[Polygon]] = {}
    for name, rings in named if step else ():
        outline, *holes = (_thinned(ring, step) for ring in rings)
        if len(outline) >= 3:
            by_name.setdefault(name, []).append((outline, *(hole for hole in holes if len(hole) >= 3)))
    if not by_name:
        raise ValueError("no polygons")
    return tuple(Area(name, tuple(polygons)) for name, polygons in by_name.items())


def _polygons(item: dict[str, Any], name: str) -> Iterator[tuple[str, Sequence[Any]]]:
    match item["type"]:
        case "FeatureCollection" | "GeometryCollection":
            for part in item.get("features") or item.get("geometries") or ():
                yield from _polygons(part, name)
        case "Feature" if item.get("geometry"):
            given = {match_key(key): value for key, value in (item.get("properties") or {}).items()}
            names = (given.get(match_key(key)) for key in NAMING)
            yield from _polygons(item["geometry"], next((str(x).strip() for x in names if x), ""))
        case "Polygon":
            yield name, item["coordinates"]
        case "MultiPolygon":
            yield from ((name, rings) for rings in item["coordinates"])


def _ring(positions: Sequence[Any]) -> Ring:
    ring = tuple((float(position[0]), float(position[1])) for position in positions)
    if len(ring) < 3 or not all(abs(x) < 1e9 and abs(y) < 1e9 for x, y in ring):
        raise ValueError("not a ring")
    return ring


def _on_coco(point: Point) -> bool:
    return math.dist(point, (-87.06, 5.53)) < 0.3


def _thinned(ring: Ring, step: float) -> Ring:
    kept = [ring[0]]
    for point in ring:
        if math.dist(point, kept[-1]) >= step:
            kept.append(point)
    return tuple(kept)
