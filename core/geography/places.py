"""Cantons, districts and the boundary that an inventory covers."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Literal

from ..data import config_csv
from ..names import Vocabulary, build_vocabulary

COUNTRY = "CR"
COUNTRY_NAME = "Costa Rica"


@dataclass(frozen=True, slots=True)
class Canton:
    code: str
    name: str
    province: str
    area_km2: float
    population_2022: int
    dwellings_2022: int
    lat: float
    lon: float
    split_from: str | None


@dataclass(frozen=True, slots=True)
class District:
    code: str  # its first three digits are the canton's
    name: str
    area_km2: float
    population_2022: int | None  # None where INEC still counts it inside the district that it left
    dwellings_2022: int | None


@dataclass(frozen=True, slots=True)
class Place:
    """The boundary of one year's inventory. A named territory's `code` is its name."""

    kind: Literal["canton", "districts", "country", "territory", "farm"]
    code: str
    name: str
    province: str | None
    districts: tuple[str, ...]  # codes; empty unless `kind` is "districts"
    area_km2: float | None
    population: float | None
    population_origin: Literal["settings", "inec", "inec_share"] | None
    population_year: int | None  # differs from the inventory's when INEC's series does not reach it

    def holds(self, canton: str) -> bool:
        """Whether a canton code, as activity tables write it, is this place or lies in it."""
        return canton == self.code or (self.kind == "country" and canton in cantons())


@cache
def cantons() -> dict[str, Canton]:
    return {
        row["code"]: Canton(
            row["code"],
            row["name"],
            row["province"],
            float(row["area_km2"]),
            int(row["population_2022"]),
            int(row["dwellings_2022"]),
            float(row["lat"]),
            float(row["lon"]),
            row["split_from"] or None,
        )
        for row in config_csv("places/cantons")
    }


@cache
def canton_names() -> Vocabulary:
    """Matches a canton's code, name or old name, or "Costa Rica", to its code."""
    entries = {
        row["code"]: {
            "es": row["name"],
            "en": row["name"],
            "aliases": [name for name in row["other_names"].split("|") if name],
        }
        for row in config_csv("places/cantons")
    }
    return build_vocabulary(entries | {COUNTRY: {"es": COUNTRY_NAME, "en": COUNTRY_NAME}})


def place_name(code: str) -> str:
    """The name of a canton or of the country; any other place is already known by its name."""
    return canton_names()[code]["es"] if code in canton_names().entries else code


@cache
def districts(canton: str) -> dict[str, District]:
    return {
        row["code"]: District(
            row["code"],
            row["name"],
            float(row["area_km2"]),
            int(row["population_2022"]) if row["population_2022"] else None,
            int(row["dwellings_2022"]) if row["dwellings_2022"] else None,
        )
        for row in config_csv("places/districts")
        if row["code"][:3] == canton
    }


@cache
def district_names(canton: str) -> Vocabulary:
    return build_vocabulary({code: {"es": d.name, "en": d.name} for code, d in districts(canton).items()})


@cache
def _by_year(table: str, code: str) -> dict[int, float]:
    values: dict[int, float] = {}
    for row in config_csv(f"places/{table}"):
        if code in (row["code"], COUNTRY):
            for year, value in row.items():
                if year != "code" and value:
                    values[int(year)] = values.get(int(year), 0.0) + float(value)
    return values


def population_by_year(code: str) -> dict[int, float]:
    """INEC's series for a canton or the country; empty for any other place."""
    return _by_year("population", code)


def gdp_million_crc_by_year(code: str) -> dict[int, float]:
    """The central bank's series for a canton or the country; empty for any other place."""
    return _by_year("gdp", code)


def nearest_year(years: Iterable[int], year: int) -> int:
    return min(years, key=lambda candidate: (abs(candidate - year), -candidate))
