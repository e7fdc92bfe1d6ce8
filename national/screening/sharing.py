"""Shares the country's emissions out among the cantons.

Every calculator that an estimate uses is proportional to its activity. So the country is calculated once for
each key, and a canton's share of that is what its own prefilled folder gives.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import fsum

from ...core.geography.boundary import place_of
from ...core.geography.places import Place, cantons, districts
from ...core.references import references
from ...core.settings import Settings
from ..estimates import Estimate
from ..rollup.digest import Digest, Part
from .drivers import ScalingKey

Shared = Sequence[tuple[ScalingKey, Digest]]  # for each key, the country's emissions that it shares out


@dataclass(frozen=True)
class Screening:
    year: int
    statistics: tuple[Estimate, ...]
    shared: Shared
    in_pilot_year: Shared  # to set beside the pilots


def canton_estimate(shared: Shared, code: str) -> Digest:
    return _estimate(shared, place_of(Settings(canton=code, anio=shared[0][1].year), shared[0][1].year), 1.0)


def unreported(shared: Shared, reported: Sequence[Place]) -> list[Digest]:
    """An estimate of each canton that has no inventory, and of the districts that an inventory leaves out."""
    year, found = shared[0][1].year, []
    for code, canton in cantons().items():
        own = [place for place in reported if place.code == code]
        if not own:
            found.append(canton_estimate(shared, code))
        elif all(place.districts for place in own):
            rest = [x for x in districts(code).values() if not any(x.code in y.districts for y in own)]
            if people := sum(each.population_2022 or 0 for each in rest):
                place = place_of(
                    Settings(canton=code, anio=year, distritos=tuple(x.code for x in rest)), year
                )
                found.append(_estimate(shared, place, people / canton.population_2022))
    return found


def _estimate(shared: Shared, place: Place, part_of_canton: float) -> Digest:
    shares: dict[Part, list[float]] = {}
    for key, country in shared:
        if share := key.share(place.code) * part_of_canton:
            for part, mass_t in country.masses_t.items():
                shares.setdefault(part, []).append(mass_t * share)
    masses_t = {part: fsum(each) for part, each in shares.items()}
    estimated, countries = {part.ref for part in masses_t}, [country for _, country in shared]
    return replace(
        countries[0],
        name=place.name,
        place=place,
        gwps={gas: value for each in countries for gas, value in each.gwps.items()},
        methods={topic: method for each in countries for topic, method in each.methods.items()},
        masses_t=masses_t,
        full_masses_t=masses_t,
        keys={ref: "NE" for ref in references() if ref not in estimated},
        missing=(),
        flows=(),
        warnings=tuple(dict.fromkeys(code for each in countries for code in each.warnings)),
    )
