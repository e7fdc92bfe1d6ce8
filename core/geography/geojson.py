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
        found = features(json.loads(text))
    except RecursionError as error:
        raise ValueError("not GeoJSON") from error
    named = [(_name(properties), rings) for properties, polygons in found for rings in polygons]
    # Isla del Coco, 500 km out, would leave the mainland a speck.
    named = [(name, rings) for name, rings in named if not on_coco(rings[0][0])] or named
    points = [point for _, rings in named for point in rings[0]]
    step = max((max(axis) - min(axis) for axis in zip(*points, strict=True)), default=0) / _STEPS
    by_name: dict[str, list[Polygon]] = {}
    for name, rings in named if step else ():
        outline, *holes = (thinned(ring, step) for ring in rings)
        if len(outline) >= 3:
            by_name.setdefault(name, []).append((outline, *(hole for hole in holes if len(hole) >= 3)))
    if not by_name:
        raise ValueError("no polygons")
    return tuple(Area(name, tuple(polygons)) for name, polygons in by_name.items())


def features(document: Any) -> list[tuple[dict[str, Any], list[Polygon]]]:
    """Those with polygons, with their properties by `match_key`. Raises `ValueError` unless it is GeoJSON."""
    try:
        return [(properties, polygons) for properties, polygons in _features(document) if polygons]
    except (AttributeError, KeyError, IndexError, TypeError, OverflowError, RecursionError) as error:
        raise ValueError("not GeoJSON") from error


def _features(item: dict[str, Any]) -> Iterator[tuple[dict[str, Any], list[Polygon]]]:
    if item["type"] == "FeatureCollection":
        for part in item.get("features") or ():
            yield from _features(part)
    elif geometry := item.get("geometry") if item["type"] == "Feature" else item:
        properties = {match_key(key): value for key, value in (item.get("properties") or {}).items()}
        yield properties, [tuple(map(_ring, rings)) for rings in _polygons(geometry) if rings]


def _polygons(geometry: dict[str, Any]) -> Iterator[Sequence[Any]]:
    match geometry["type"]:
        case "GeometryCollection":
            for part in geometry.get("geometries") or ():
                yield from _polygons(part)
        case "Polygon":
            yield geometry["coordinates"]
        case "MultiPolygon":
            yield from geometry["coordinates"]


def _name(properties: dict[str, Any]) -> str:
    names = (properties.get(match_key(key)) for key in NAMING)
    return next((str(name).strip() for name in names if name), "")


def _ring(positions: Sequence[Any]) -> Ring:
    ring = tuple((float(position[0]), float(position[1])) for position in positions)
    if len(ring) < 3 or not all(abs(x) < 1e9 and abs(y) < 1e9 for x, y in ring):
        raise ValueError("not a ring")
    return ring


def on_coco(point: Point) -> bool:
    return math.dist(point, (-87.06, 5.53)) < 0.3


def thinned(ring: Ring, step: float) -> Ring:
    kept = [ring[0]]
    for point in ring:
        if math.dist(point, kept[-1]) >= step:
            kept.append(point)
    return tuple(kept)
