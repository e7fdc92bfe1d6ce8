"""The national map. Without boundaries it draws each canton as a disc."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from markupsafe import Markup

from ...core.data import config_toml
from ...core.geography.geojson import Area, Point
from ...core.geography.outlines import Outlines, outline_findings, rules
from ...core.geography.places import cantons
from ...core.grouping import by_key
from ...core.text import Lang, Text, join, t
from ...reports.document.maps import KM_A_DEGREE, label_point
from ...reports.document.words import Words, number, rounded
from ...reports.formats.html import template
from ..rollup import sums as rollup
from ..rollup.result import National
from ..screening.sectors import estimated_sectors, largest_sector, total_range

_TONES = ("#eef5f0", "#bfdcdb", "#79b2b7", "#2f7883", "#0d4049")  # from light to dark, also in grey
_SECTOR_TONES = ("#f1e58f", "#c98f8f", "#e6b877", "#c3a9cf", "#9db4dc", "#c9cfd3", "#6fa27a")
_DARK = _TONES[3:]
_WEST, _NORTH = -86.15, 11.35  # of the drawing, whose unit is a kilometre
_NARROWING = math.cos(math.radians(9.7))
_INSET = {"x": 6, "y": 232, "width": 226}  # in the Pacific
_LETTER_WIDTH, _LINE_HEIGHT = 2.75, 5.6  # of a name in the inset


@dataclass(frozen=True)
class _Shade:
    tone: str
    figure: Words
    hatched: bool = False


def _km(point: Point) -> Point:
    return (point[0] - _WEST) * _NARROWING * KM_A_DEGREE, (_NORTH - point[1]) * KM_A_DEGREE


@cache
def _discs() -> dict[str, tuple[float, float, float]]:
    """Each canton's x, y and radius. Those of the Central Valley push each other apart."""
    every = list(cantons().values())
    at = np.array([_km((c.lon, c.lat)) for c in every])
    radii = np.array([max(3.6, 0.8 * math.sqrt(c.area_km2 / math.pi)) for c in every])
    for _ in range(200):
        apart = at[:, None] - at[None]
        distance = np.hypot(apart[..., 0], apart[..., 1]) + np.eye(len(every))
        overlap = np.clip(radii[:, None] + radii + 0.5 - distance, 0, None)
        at += (apart * (0.3 * overlap / distance)[..., None]).sum(axis=1)
    return {c.code: (x, y, r) for c, (x, y), r in zip(every, at.tolist(), radii.tolist(), strict=True)}


def _disc_path(x: float, y: float, radius: float) -> str:
    half = f"a{radius:.1f},{radius:.1f} 0 1 0 "
    return f"M{x - radius:.1f},{y:.1f}{half}{2 * round(radius, 1):.1f},0{half}{-2 * round(radius, 1):.1f},0z"


def _outline_path(area: Area) -> str:
    rings = (map(_km, ring) for polygon in area.polygons for ring in polygon)
    return "".join("M" + " ".join(f"{x:.2f},{y:.2f}" for x, y in ring) + "z" for ring in rings)


def per_person_map(national: National, lang: Lang) -> Markup:
    """Fixed classes let two maps be compared. Each is twice the last, which is about an estimate's error."""
    limits = config_toml("statistics/rollup")["map_classes_t"]
    reported, shades = () if national.screening else national.members, {}
    for members, is_estimate in ((national.estimates, True), (reported, False)):
        for code, own in by_key(members, lambda each: each.digest.place.code).items():
            if (rate := rollup.per_capita_t(own)) is not None:
                figure = _estimated_rate(own) if is_estimate else number(rate, 2)
                shades[code] = _Shade(
                    _TONES[bisect_right(limits, rate)], figure, is_estimate and bool(reported)
                )
    names = [
        t("national.class_under", high=float(limits[0])),
        *(t("national.class_between", low=float(low), high=float(high)) for low, high in pairwise(limits)),
        t("national.class_over", low=float(limits[-1])),
    ]
    legend = [_Shade(tone, name) for tone, name in zip(_TONES, names, strict=True)]
    if national.filled:
        legend.append(_Shade("#fff", t("screen.estimated"), hatched=True))
    note = join([t("national.map_classes"), t("screen.map_central") if national.estimates else ""], " ")
    words = t("national.map"), t("national.per_capita_t"), note
    return _map("rate", *words, shades, legend, national.outlines, lang)


def _estimated_rate(members: Sequence[rollup.Member]) -> Text:
    rate = total_range(each.refs_t for each in members).per(rollup.population(members))
    return t("screen.estimated_range", low=rounded(rate.low_t), high=rounded(rate.high_t))


def largest_source_map(national: National, lang: Lang) -> Markup:
    kinds = zip(estimated_sectors().items(), _SECTOR_TONES, strict=True)
    by_sector = {name: _Shade(tone, sector.label) for (name, sector), tone in kinds}
    shades = {x.digest.place.code: by_sector[largest_sector(x.refs_t)] for x in national.estimates}
    legend = [shade for shade in by_sector.values() if shade in shades.values()]
    words = t("screen.map_largest"), t("screen.largest"), t("screen.map_largest_note")
    return _map("source", *words, shades, legend, national.outlines, lang)


def _map(
    name: str,
    caption: Text,
    unit: Text,
    note: Text,
    shades: Mapping[str, _Shade],
    legend: Sequence[_Shade],
    outlines: Outlines | None,
    lang: Lang,
) -> Markup:
    if outlines:
        paths = {area.name: _outline_path(area) for area in outlines.areas}
        # A canton with no outline still shows its figure.
        paths |= {x: _disc_path(*_km((cantons()[x].lon, cantons()[x].lat)), 3) for x in outlines.missing}
        lacking = [found.message for found in outline_findings(outlines)]
        notes = [*lacking, t("national.map_dots") if outlines.missing else "", outlines.credit_line]
    else:
        paths, notes = {code: _disc_path(*disc) for code, disc in _discs().items()}, [t("national.map_discs")]
    absent = _Shade("#fff", t("national.no_inventory"))
    shapes = [(cantons()[code].name, path, shades.get(code, absent)) for code, path in paths.items()]
    page = template("national_map.html").render(
        name=name,
        caption=caption,
        unit=unit,
        note=join([note, t("national.map_note"), *notes], " "),
        shapes=shapes,
        legend=[*legend, *([absent] if len(shades) < len(paths) else [])],
        inset=_inset(outlines.areas, shades) if outlines else None,
        say=lambda words: words if isinstance(words, str) else words(lang),
        t=lambda key: t(key)(lang),
    )
    return Markup(page)


def _inset(areas: Iterable[Area], shades: Mapping[str, _Shade]) -> dict[str, Any]:
    """The Central Valley, enlarged. The smallest cantons are named first, while names have room."""
    west, south, east, north = rules()["central_valley"]
    (left, top), (right, bottom) = _km((west, north)), _km((east, south))
    scale = _INSET["width"] / (right - left)
    height, names = (bottom - top) * scale, []
    taken: list[tuple[float, float, float, float]] = []
    for area in sorted(areas, key=lambda area: cantons()[area.name].area_km2):
        if not (point := label_point(area, (west, south, east, north))):
            continue
        x, y = ((at - start) * scale for at, start in zip(_km(point), (left, top), strict=True))
        lines = _lines(cantons()[area.name].name)
        wide, tall = max(map(len, lines)) * _LETTER_WIDTH / 2, len(lines) * _LINE_HEIGHT / 2
        fits = wide < x < _INSET["width"] - wide and tall < y < height - tall
        if fits and all(abs(x - a) > wide + w or abs(y - b) > tall + h for a, b, w, h in taken):
            taken.append((x, y, wide, tall))
            is_dark = area.name in shades and shades[area.name].tone in _DARK
            names += [
                (x, y - tall + (at + 0.8) * _LINE_HEIGHT, line, is_dark) for at, line in enumerate(lines)
            ]
    frame = [round(x, 2) for x in (left, top, right - left, bottom - top)]
    return {**_INSET, "height": round(height, 1), "frame": frame, "scale": scale, "names": names}


def _lines(name: str) -> list[str]:
    first, _, last = name.rpartition(" ")
    return [first, last] if first and len(name) > 8 else [name]
