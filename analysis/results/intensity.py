"""Emissions for each person, square kilometre and unit of GDP."""

from dataclasses import dataclass
from typing import Literal

from ...core.geography.places import gdp_million_crc_by_year, nearest_year
from ...core.inventory import Inventory
from .totals import totals


@dataclass(frozen=True, slots=True)
class Gdp:
    million_crc: float  # at current prices, where it is the central bank's
    year: int  # differs from the inventory's when no series reaches that
    origin: Literal["settings", "bccr"]


@dataclass(frozen=True, slots=True)
class Intensity:
    """t CO2e for each unit; None where the unit's count is not known."""

    per_person: float | None
    per_km2: float | None
    per_million_crc: float | None
    gdp: Gdp | None


def gdp(inventory: Inventory) -> Gdp | None:
    """The user's figure for the year, else the central bank's, else the nearest year of either."""
    settings, place, year = inventory.settings, inventory.place, inventory.year
    own = settings.by_year(settings.pib_millones_crc)
    # The bank publishes whole cantons only.
    bank = gdp_million_crc_by_year(place.code) if place.kind in ("canton", "country") else {}
    if not (either := bank | own):
        return None
    used = nearest_year(either, year)
    return Gdp(either[used], used, "settings" if used in own else "bccr")


def intensity(inventory: Inventory, total: str = "ppcn_gross") -> Intensity:
    co2e_t, place, product = totals(inventory)[total], inventory.place, gdp(inventory)
    return Intensity(
        per_person=co2e_t / place.population if place.population else None,
        per_km2=co2e_t / place.area_km2 if place.area_km2 else None,
        per_million_crc=co2e_t / product.million_crc if product else None,
        gdp=product,
    )
