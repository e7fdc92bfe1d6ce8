"""Draws the user's areas, or a locator from the centres of the cantons."""

import math
from statistics import fmean
from typing import TYPE_CHECKING

from ...core.geography.geojson import Area, Point, Ring
from ...core.geography.places import cantons
from ...core.text import Lang, t
from .figures import ACCENT, INK, MUTED, TINT, fill, new_axes, wrapped
from .plots import AreaMap, Locator

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KM_A_DEGREE = 111.2  # of latitude
MOST_NAMES = 16  # more would hide the map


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
    from matplotlib.patches import PathPatch  # after `figures` has set matplotlib up
    from matplotlib.path import Path

    axes = new_axes(7.5, 0.1, 5.6 if plot.legend else 0.1, 0.1, 0.1)
    patches = []
    for position, area in enumerate(plot.areas):
        # Outlines turn one way and holes the other, or the holes would be filled.
        rings = [_turned(ring, at == 0) for polygon in area.polygons for at, ring in enumerate(polygon)]
        path = Path.make_compound_path(*(Path([*ring, ring[0]], closed=True) for ring in rings))
        tone = ACCENT if area.name == plot.marked else TINT
        look = fill(position) if plot.legend else {"facecolor": tone, "edgecolor": ACCENT, "linewidth": 0.6}
        patches.append(axes.add_artist(PathPatch(path, **look)))
        axes.update_datalim(path.vertices)
        if area.name and not plot.legend and len(plot.areas) <= MOST_NAMES:
            axes.text(*_centre(area), wrapped(area.name, 24), ha="center", va="center", fontsize=7)
    if plot.legend:
        names = [wrapped(area.name, 24) for area in plot.areas]
        axes.figure.legend(patches, names, loc="center right", handleheight=1.4, fontsize=7.5)
    limits = axes.dataLim
    degrees = max(abs(limits.x0), abs(limits.x1)) <= 180 and max(abs(limits.y0), abs(limits.y1)) < 90
    _finish(axes, fmean(limits.intervaly) if degrees else None)
    return axes


def _finish(axes: "Axes", latitude: float | None) -> None:
    """True proportions, and a scale bar where the coordinates are degrees: any other unit is unknown."""
    axes.set_axis_off()
    axes.autoscale_view()
    narrowing = 1.0 if latitude is None else math.cos(math.radians(latitude))
    axes.set_aspect(1 / narrowing)
    width_km = axes.dataLim.width * KM_A_DEGREE * narrowing
    if latitude is None or width_km < 4:
        return
    km = max(step * 10**power for step in (1, 2, 5) for power in range(4) if step * 10**power <= width_km / 4)
    left, bottom = axes.get_xlim()[0] + axes.dataLim.width / 50, axes.get_ylim()[0]
    right = left + km / KM_A_DEGREE / narrowing
    axes.plot((left, right), (bottom, bottom), color=INK, linewidth=1.5, clip_on=False, scaley=False)
    axes.annotate(f"{km} km", (left, bottom), (0, 3), textcoords="offset points", fontsize=7)


def _signed_area(ring: Ring) -> float:
    return sum(x * y1 - x1 * y for (x, y), (x1, y1) in zip(ring, (*ring[1:], ring[0]), strict=True)) / 2


def _turned(ring: Ring, anticlockwise: bool) -> Ring:
    return ring if (_signed_area(ring) > 0) == anticlockwise else ring[::-1]


def _centre(area: Area) -> Point:
    largest = max((polygon[0] for polygon in area.polygons), key=lambda ring: abs(_signed_area(ring)))
    xs, ys = zip(*largest, strict=True)
    return (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
