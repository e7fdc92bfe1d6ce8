"""A map of the cantons as discs, which needs no boundaries and keeps the small ones visible."""

import math
from bisect import bisect_right
from functools import cache

import numpy as np
from markupsafe import Markup

from ...core.geography.places import cantons
from ...core.text import Lang, format_number, t
from ...reports.formats.html import template
from ..rollup import sums as rollup
from ..rollup.result import National

_TONES = ("#dcebec", "#a9cfd2", "#68a5ac", "#2f7883", "#0d4049")  # from light to dark, also in grey
_KM_A_DEGREE = 111.2
_WEST, _NORTH = -86.15, 11.35  # of the drawing, whose unit is a kilometre


@cache
def _discs() -> dict[str, tuple[float, float, float]]:
    """Each canton's x, y and radius. Those of the Central Valley push each other apart."""
    every = list(cantons().values())
    narrowing = math.cos(math.radians(9.7))
    at = np.array([((c.lon - _WEST) * narrowing, _NORTH - c.lat) for c in every]) * _KM_A_DEGREE
    radii = np.array([max(3.6, 0.8 * math.sqrt(c.area_km2 / math.pi)) for c in every])
    for _ in range(200):
        apart = at[:, None] - at[None]
        distance = np.hypot(apart[..., 0], apart[..., 1]) + np.eye(len(every))
        overlap = np.clip(radii[:, None] + radii + 0.5 - distance, 0, None)
        at += (apart * (0.3 * overlap / distance)[..., None]).sum(axis=1)
    return {c.code: (x, y, r) for c, (x, y), r in zip(every, at.tolist(), radii.tolist(), strict=True)}


def map_html(national: National, lang: Lang) -> Markup:
    """Shaded by induced emissions a person, in classes with about as many cantons each."""
    rates = {
        code: rate
        for code in cantons()
        if (rate := rollup.per_capita_t([x for x in national.members if x.digest.place.code == code]))
        is not None
    }
    ranked = sorted(round(rate, 2) for rate in rates.values())
    starts = sorted({ranked[len(ranked) * step // len(_TONES)] for step in range(len(_TONES)) if ranked})
    tones = _TONES[(len(_TONES) - len(starts)) // 2 :]
    discs = []
    for code, (x, y, radius) in _discs().items():
        rate = rates.get(code)
        tone = None if rate is None else tones[bisect_right(starts, round(rate, 2)) - 1]
        figure = t("national.no_inventory")(lang) if rate is None else format_number(rate, lang, 2)
        discs.append(
            {"x": x, "y": y, "r": radius, "tone": tone, "name": cantons()[code].name, "figure": figure}
        )
    classes = [
        (tone, f"≥ {format_number(start, lang, 2)}") for tone, start in zip(tones, starts, strict=False)
    ]
    absent = [(None, t("national.no_inventory")(lang))] if len(rates) < len(discs) else []
    page = template("national_map.html")
    return Markup(page.render(discs=discs, classes=classes + absent, t=lambda key: t(key)(lang)))
