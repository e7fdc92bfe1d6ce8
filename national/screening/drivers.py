"""Each canton's share of a national statistic. `config/statistics/drivers.toml` gives the reasons."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from math import fsum
from statistics import median
from typing import Any

from ...core.data import config_csv, config_toml
from ...core.geography.places import (
    cantons,
    districts,
    gdp_million_crc_by_year,
    nearest_year,
    population_by_year,
)
from ...core.grouping import by_key
from ...core.text import Text, bilingual

ByCanton = dict[str, float]


@dataclass(frozen=True)
class ScalingKey:
    name: str
    year: int | None  # None where its publisher states none
    parts: Mapping[str, float]  # of every canton

    @property
    def whole(self) -> float:
        return fsum(self.parts.values())

    def share(self, code: str) -> float:
        return self.parts[code] / self.whole

    @property
    def label(self) -> Text:
        words = _config()["keys"][self.name]["label"]
        return bilingual({lang: text.format(year=self.year) for lang, text in words.items()})

    @property
    def reason(self) -> Text:
        return bilingual(_config()["keys"][self.name]["reason"])

    @property
    def ending(self) -> str:
        return f"por_{_config()['keys'][self.name]['ending']}.csv"


def _config() -> dict[str, Any]:
    return config_toml("statistics/drivers")


def _published(column: str) -> ByCanton:
    """Without the cantons whose figure is not known."""
    return {row["code"]: float(row[column]) for row in config_csv("places/drivers") if row[column]}


def _people() -> ByCanton:
    return {code: float(canton.population_2022) for code, canton in cantons().items()}


def _shared(amount: float, weights: Mapping[str, float]) -> ByCanton:
    whole = fsum(weights.values())
    return {code: amount * weight / whole for code, weight in weights.items()}


def _families(by_canton: Mapping[str, float]) -> dict[str, ByCanton]:
    """Each canton of the old division, with those that have since left it."""
    families = by_key(by_canton, lambda code: cantons()[code].split_from or code)
    return {parent: {code: by_canton[code] for code in codes} for parent, codes in families.items()}


def _on_todays_division(old: Mapping[str, float], weights: Mapping[str, float]) -> ByCanton:
    shares = (_shared(old[parent], family) for parent, family in _families(weights).items())
    return {code: part for family in shares for code, part in family.items()}


def open_land_ha() -> ByCanton:
    """What is neither forest nor town."""
    rules, forest_ha, found = _config()["rules"], _published("forest_ha"), {}
    for code, canton in cantons().items():
        urban_km2 = fsum(
            each.area_km2
            for each in districts(code).values()
            if (each.population_2022 or 0) >= rules["urban_people_km2"] * each.area_km2
        )
        bare_ha = 100 * canton.area_km2 - forest_ha[code]
        built_ha = min(bare_ha, 100 * urban_km2) * (1 - rules["urban_open_share"])
        found[code] = bare_ha - built_ha
    return found


def farmland_ha() -> ByCanton:
    known, open_ha = _published("farm_ha"), open_land_ha()
    lacking = {code: fsum(own.values()) for code, own in _families(open_ha).items() if code not in known}
    remainder = _shared(_config()["census"]["farm_ha"] - fsum(known.values()), lacking)
    return _on_todays_division(known | remainder, open_ha)


def rice_ha() -> ByCanton:
    farms, sown = farmland_ha(), _config()["census"]["rice_ha"]
    provinces = by_key(farms, lambda code: cantons()[code].province)
    shares = (_shared(sown[name], {code: farms[code] for code in codes}) for name, codes in provinces.items())
    return {code: part for province in shares for code, part in province.items()}


def collected_waste_t() -> ByCanton:
    """Little waste a person is real where few homes are served, so only high figures are screened."""
    people = _people()
    tonnes = _on_todays_division(_published("waste_t"), people)
    usual_t = median(tonnes[code] / people[code] for code in tonnes)
    most_t = usual_t * _config()["rules"]["waste_outlier_ratio"]
    return {
        code: own if own <= most_t * people[code] else usual_t * people[code] for code, own in tonnes.items()
    }


def rural_people() -> ByCanton:
    return _on_todays_division(_published("rural_people"), _people())


_SERIES = {"population": population_by_year, "gdp": gdp_million_crc_by_year}
_OF_ONE_DATE: dict[str, Callable[[], ByCanton]] = {
    "waste": collected_waste_t,
    "rural": rural_people,
    "farmland": farmland_ha,
    "rice": rice_ha,
}


@cache
def scaling_key(name: str, year: int) -> ScalingKey:
    """A series is taken from the nearest year that has all the cantons, so that the shares add up to one."""
    if name in _OF_ONE_DATE:
        parts = {code: round(part, 3) for code, part in _OF_ONE_DATE[name]().items()}
        return ScalingKey(name, _config()["keys"][name].get("year"), parts)
    if name == "traffic":
        gdp = scaling_key("gdp", year)
        halves_pct = _shared(50, gdp.parts), _shared(50, _published("lights"))
        return ScalingKey(name, gdp.year, {x: round(fsum(y[x] for y in halves_pct), 6) for x in cantons()})
    series = {code: _SERIES[name](code) for code in cantons()}
    whole_years = set.intersection(*map(set, series.values()))
    used = nearest_year(dict.fromkeys(whole_years, 0.0), year)
    return ScalingKey(name, used, {code: by_year[used] for code, by_year in series.items()})
