"""The country's emissions, to set a canton's beside."""

from dataclasses import dataclass
from functools import cache
from math import fsum

from ...core.data import config_csv
from ...core.geography.places import COUNTRY, nearest_year, population_by_year
from ...core.grouping import by_key
from ...core.inventory import Inventory
from ...core.references import references
from .totals import co2e_by, counted


@dataclass(frozen=True)
class BesideCountry:
    """t CO2e a person, by sector, without land use. A sector with no figure is not in `own`."""

    year: int  # of the country's figures
    own: dict[str, float]
    country: dict[str, float]

    @property
    def own_sum(self) -> float:
        return fsum(self.own.values())

    @property
    def country_sum(self) -> float:
        return fsum(self.country.values())


@cache
def edgar_t() -> dict[int, dict[str, float]]:
    """By year, and by the GPC's sector or subsector."""
    rows = config_csv("statistics/edgar")
    return {int(row["year"]): {part: float(row[part]) for part in row if part != "year"} for row in rows}


def beside_country(inventory: Inventory) -> BesideCountry | None:
    people, lines = inventory.place.population, [x for x in counted(inventory) if x.ref != "V.2"]
    if inventory.place.kind not in ("canton", "districts") or not people or not lines:
        return None
    year = nearest_year(edgar_t(), inventory.year)
    parts_t, all_people = edgar_t()[year], population_by_year(COUNTRY)[year]
    sectors = by_key(parts_t, lambda part: part.split(".")[0])
    own_t = co2e_by(inventory, lines, lambda line: references()[line.ref].sector)
    return BesideCountry(
        year,
        {sector: co2e_t / people for sector, co2e_t in own_t.items()},
        {sector: fsum(map(parts_t.__getitem__, parts)) / all_people for sector, parts in sectors.items()},
    )
