"""Where an organisation and its sites lie."""

import math
from dataclasses import dataclass

from ...core.geography.places import cantons
from ...core.settings.farm import FarmSettings

_KM_A_DEGREE = 111.2
# A canton reaches this far from its centre, even a long one: a margin, and a multiple of its square's side.
_MARGIN_KM, _SIDES = 10, 1.5


@dataclass(frozen=True)
class Spot:
    name: str
    canton: str  # its code, or the name of a territory
    point: tuple[float, float] | None  # latitude and longitude, in degrees

    @property
    def centre(self) -> tuple[float, float] | None:
        canton = cantons().get(self.canton)
        return (canton.lat, canton.lon) if canton else None

    @property
    def is_astray(self) -> bool:
        """Its coordinates cannot be in its canton, as when the longitude lacks its minus sign."""
        if not (self.point and self.centre):
            return False
        reach_km = _MARGIN_KM + _SIDES * math.sqrt(cantons()[self.canton].area_km2)
        return math.dist(self.point, self.centre) * _KM_A_DEGREE > reach_km


def spots(settings: FarmSettings) -> list[Spot]:
    """The organisation itself is one if it lists no site, or gives coordinates of its own."""
    own = (
        [Spot(settings.nombre, settings.home, settings.point)] if settings.point or not settings.sitio else []
    )
    return [*own, *(Spot(x.nombre, x.canton or settings.home, x.point) for x in settings.sitio)]
