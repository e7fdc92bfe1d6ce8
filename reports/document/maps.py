"""Draws the user's areas, a canton among its neighbours, or a locator from the cantons' centres."""

import math
from statistics import fmean
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.geography.geojson import Area, Point, Ring
from ...core.geography.places import cantons
from ...core.text import Lang, t
from .figures import ACCENT, INK, MUTED, TINT, fill, new_axes, wrapped
from .plots import AreaMap, CantonMap, Locator

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.path import Path

KM_A_DEGREE = 111.2  # of latitude
MOST_NAMES = 16  # more would hide the map
Box = tuple[float, float, float, float]  # west, south, east and north
_LAND, _OWN = "#eceeea", "#a9cfd2"
_CANTON_MAP_CM = 12.2, 9.5  # its width and height, beside the small map of the country


def locator(plot: Locator, lang: Lang) -> "Axes":
    axes = new_axes(8.0, 0.1, 0.1, 0.1, 0.1)
    every, chosen = list(cantons().values()), [cantons()[code] for code in plot.codes]
    lons, lats = [canton.lon for canton in every], [canton.lat for canton in every]
    # Discs somewhat larger than the cantons run together into the outline of the country.
    axes.scatter(lons, lats, [90 + canton.area_km2 * 0.75 for canton in every], TINT, linewidths=0)
    axes.scatter(lons, lats, 5, "#8fa6ab", linewidths=0)
    size = 70 if len(chosen) == 1 else 9
    axes.scatter(
        [c.lon for c in chosen], [c.lat for c in chosen], size, ACCENT, linewidths=size / 60, ec="white"
    )
    if chosen and plot.label:
        axes.annotate(
            wrapped(plot.label, 24),
            (chosen[0].lon, chosen[0].lat),
            (-82.35, min(chosen[0].lat + 0.35, 10.4)),
            fontsize=9,
            fontweight="bold",
            va="center",
            arrowprops={"arrowstyle": "-", "color": INK, "linewidth": 0.6, "relpos": (0, 0.5), "shrinkB": 5},
        )
    for key, at in (("document.pacific", (-85.5, 9.0)), ("document.caribbean", (-82.7, 10.85))):
        axes.text(*at, t(key)(lang), color=MUTED, style="italic", ha="center")
    axes.update_datalim([(-86.6, 8.1), (-81.2, 11.2)])
    _finish(axes, 9.7)
    return axes


def area_map(plot: AreaMap) -> "Axes":
    axes = new_axes(7.5, 0.1, 5.6 if plot.legend else 0.1, 0.1, 0.1)
    patches = []
    for position, area in enumerate(plot.areas):
        tone = ACCENT if area.name == plot.marked else TINT
        look = fill(position) if plot.legend else {"facecolor": tone, "edgecolor": ACCENT, "linewidth": 0.6}
        patches.append(_draw(axes, area, **look))
        axes.update_datalim(_path(area).vertices)
        if area.name and not plot.legend and len(plot.areas) <= MOST_NAMES:
            axes.text(*_centre(area), wrapped(area.name, 24), ha="center", va="center", fontsize=7)
    if plot.legend:
        names = [wrapped(area.name, 24) for area in plot.areas]
        axes.figure.legend(patches, names, loc="center right", handleheight=1.4, fontsize=7.5)
    limits = axes.dataLim
    degrees = max(abs(limits.x0), abs(limits.x1)) <= 180 and max(abs(limits.y0), abs(limits.y1)) < 90
    _finish(axes, fmean(limits.intervaly) if degrees else None)
    return axes


def canton_map(plot: CantonMap, lang: Lang) -> "Axes":
    width_cm, height_cm = _CANTON_MAP_CM
    axes = new_axes(height_cm + 0.2, 0.1, 16.9 - width_cm, 0.1, 0.1)
    own = plot.outlines.by_code[plot.code]
    west, south, east, north = view = _view(own, width_cm / height_cm)
    for area in plot.outlines.areas:
        left, bottom, right, top = _bounds(area)
        if area is not own and left < east and right > west and bottom < north and top > south:
            _draw(axes, area, facecolor=_LAND, edgecolor=MUTED, linewidth=0.4)
    _draw(axes, own, facecolor=_OWN, edgecolor=ACCENT, linewidth=1.3)
    _name_cantons(axes, [own, *(area for area in plot.outlines.areas if area is not own)], view)
    axes.set(xlim=(west, east), ylim=(south, north), xticks=[], yticks=[])
    _scale_bar(
        axes,
        (east - west) * _narrowing(north),
        north,
        (west + (east - west) / 40, south + (north - south) / 30),
    )
    arrow = {"arrowstyle": "-|>", "color": INK, "linewidth": 0.8}
    at = {"xycoords": "axes fraction", "ha": "center", "arrowprops": arrow}
    axes.annotate(t("boundaries.north")(lang), (0.965, 0.98), (0.965, 0.88), **at)

    country = axes.inset_axes((1.02, 0.3, 4.3 / width_cm, 0.7), anchor="N")
    for area in plot.outlines.areas:
        tone = ACCENT if area is own else _LAND
        _draw(country, area, facecolor=tone, edgecolor="#9aa5a9", linewidth=0.15)
    country.plot((west, east, east, west, west), (south, south, north, north, south), color="#b3401f", lw=0.8)
    country.set(xlim=(-86.2, -82.4), ylim=(7.9, 11.4), aspect=1 / _narrowing(9.7))
    country.set_axis_off()
    return axes


def _bounds(area: Area) -> Box:
    lons, lats = zip(*(point for polygon in area.polygons for point in polygon[0]), strict=True)
    return min(lons), min(lats), max(lons), max(lats)


def _view(area: Area, wide_by_tall: float) -> Box:
    """Around the area, with a margin, in the proportions of the frame."""
    west, south, east, north = _bounds(area)
    lon, lat = (west + east) / 2, (south + north) / 2
    half_tall = 0.62 * max(north - south, (east - west) * _narrowing(lat) / wide_by_tall)
    half_wide = half_tall * wide_by_tall / _narrowing(lat)
    return lon - half_wide, lat - half_tall, lon + half_wide, lat + half_tall


def _name_cantons(axes: "Axes", areas: list[Area], view: Box) -> None:
    """The first is the map's own. Another is named where its name touches no other, nor the frame."""
    west, south, east, north = view
    width_cm, height_cm = _CANTON_MAP_CM
    taken = [(1.0, 0.4, 1.2, 0.4), (width_cm - 0.4, height_cm - 0.7, 0.3, 0.6)]  # the scale, and the arrow
    for area in areas:
        if not (point := label_point(area, view)):
            continue
        is_own, name = area is areas[0], wrapped(cantons()[area.name].name, 13)
        x, y = (point[0] - west) / (east - west) * width_cm, (point[1] - south) / (north - south) * height_cm
        size = 9.5 if is_own else 7
        wide, tall = max(map(len, name.split("\n"))) * size * 0.011, (name.count("\n") + 1) * size * 0.021
        fits = wide < x < width_cm - wide and tall < y < height_cm - tall
        if is_own or (fits and all(abs(x - a) > wide + w or abs(y - b) > tall + h for a, b, w, h in taken)):
            taken.append((x, y, wide, tall))
            look: Any = {"weight": "bold"} if is_own else {"color": MUTED}
            axes.text(*point, name, ha="center", va="center", size=size, **look)


def label_point(area: Area, view: Box) -> Point | None:
    """The point of the area's visible part that is furthest from its edges. A centre may lie outside it."""
    outline = np.array(max((polygon[0] for polygon in area.polygons), key=lambda x: abs(_signed_area(x))))
    low, high = np.maximum(outline.min(axis=0), view[:2]), np.minimum(outline.max(axis=0), view[2:])
    if (low >= high).any():
        return None
    grid = np.stack(np.meshgrid(*np.linspace(low, high, 27)[1:-1].T), axis=-1).reshape(-1, 2)
    inside = grid[_path(Area("", ((tuple(map(tuple, outline)),),))).contains_points(grid)]
    if not len(inside):
        return None
    ends = np.roll(outline, 1, axis=0)
    edge = np.concatenate([outline + (ends - outline) * along for along in (0, 0.25, 0.5, 0.75)])
    squeeze = np.array([0.6, 1])  # a name is wider than it is tall
    to_edge = np.linalg.norm((inside[:, None] - edge) * squeeze, axis=2).min(axis=1)
    to_frame = (np.minimum(inside - view[:2], view[2:] - inside) * squeeze).min(axis=1)
    lon, lat = inside[np.minimum(to_edge, to_frame).argmax()].tolist()
    return lon, lat


def _path(area: Area) -> "Path":
    from matplotlib.path import Path  # after `figures` has set matplotlib up

    # Outlines turn one way and holes the other, or the holes would be filled.
    rings = [_turned(ring, at == 0) for polygon in area.polygons for at, ring in enumerate(polygon)]
    return Path.make_compound_path(*(Path([*ring, ring[0]], closed=True) for ring in rings))


def _draw(axes: "Axes", area: Area, **look: Any) -> Any:
    from matplotlib.patches import PathPatch

    return axes.add_artist(PathPatch(_path(area), joinstyle="round", **look))


def _narrowing(latitude: float) -> float:
    return math.cos(math.radians(latitude))


def _finish(axes: "Axes", latitude: float | None) -> None:
    """True proportions, and a scale bar where the coordinates are degrees: any other unit is unknown."""
    axes.set_axis_off()
    axes.autoscale_view()
    axes.set_aspect(1 if latitude is None else 1 / _narrowing(latitude))
    if latitude is not None and (width := axes.dataLim.width * _narrowing(latitude)) * KM_A_DEGREE >= 4:
        corner = axes.get_xlim()[0] + axes.dataLim.width / 50, axes.get_ylim()[0]
        _scale_bar(axes, width, latitude, corner)


def _scale_bar(axes: "Axes", width_degrees: float, latitude: float, start: Point) -> None:
    """Of at most a quarter of the map, whose width is in degrees of latitude."""
    lengths_km = [step * 10**power for step in (1, 2, 5) for power in range(4)]
    km = max((x for x in lengths_km if x <= width_degrees * KM_A_DEGREE / 4), default=1)
    left, bottom = start
    right = left + km / KM_A_DEGREE / _narrowing(latitude)
    axes.plot((left, right), (bottom, bottom), color=INK, linewidth=1.5, clip_on=False, scaley=False)
    axes.annotate(f"{km} km", start, (0, 3), textcoords="offset points", fontsize=7)


def _signed_area(ring: Ring) -> float:
    return sum(x * y1 - x1 * y for (x, y), (x1, y1) in zip(ring, (*ring[1:], ring[0]), strict=True)) / 2


def _turned(ring: Ring, anticlockwise: bool) -> Ring:
    return ring if (_signed_area(ring) > 0) == anticlockwise else ring[::-1]


def _centre(area: Area) -> Point:
    largest = max((polygon[0] for polygon in area.polygons), key=lambda ring: abs(_signed_area(ring)))
    xs, ys = zip(*largest, strict=True)
    return (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
