"""Works out an inventory's boundary from its settings."""

from dataclasses import replace

from ..findings import DataError, Finding, finding
from ..quantities.terms import Term, setting
from ..settings import Settings
from ..text import t
from .places import (
    COUNTRY,
    COUNTRY_NAME,
    Place,
    canton_names,
    cantons,
    district_names,
    districts,
    nearest_year,
    population_by_year,
)


def place_of(settings: Settings, year: int) -> Place:
    place = _territory(settings.territorio) if settings.territorio else _known_place(settings, year)
    if settings.area_km2:
        place = replace(place, area_km2=settings.area_km2)
    stated = settings.by_year(settings.poblacion)
    if year in stated or (stated and place.population is None):
        used = nearest_year(stated, year)
        place = replace(place, population=stated[used], population_origin="settings", population_year=used)
    return place


def population_term(place: Place) -> Term:
    """The place's population as a calculation uses it."""
    label = t("core.population", place=place.name, year=place.population_year)
    if place.population is None:
        raise DataError(finding("error", "settings.needs_population"))
    if place.population_origin == "settings":
        return setting(label, place.population, "person", f"poblacion[{place.population_year}]")
    origin = t("core.population_inec" if place.population_origin == "inec" else "core.population_inec_share")
    identity = f"population:{place.code}:{place.population_year}"
    return Term(label, place.population, "person", "factor", id=identity, origin=origin, edition="INEC")


def boundary_findings(place: Place, year: int) -> list[Finding]:
    if place.population_year in (None, year):
        return []
    return [finding("warning", "settings.population_of_other_year", year=year, used=place.population_year)]


def _territory(name: str) -> Place:
    return Place("territory", name, name, None, (), None, None, None, None)


def _known_place(settings: Settings, year: int) -> Place:
    code = canton_names().match(settings.canton or "")
    assert code is not None  # the settings were validated
    series = population_by_year(code)
    used = nearest_year(series, year)
    if code == COUNTRY:
        area_km2 = sum(canton.area_km2 for canton in cantons().values())
        return Place("country", code, COUNTRY_NAME, None, (), area_km2, series[used], "inec", used)
    canton = cantons()[code]
    whole = Place(
        "canton", code, canton.name, canton.province, (), canton.area_km2, series[used], "inec", used
    )
    codes = sorted({district_names(code).match(name) or "" for name in settings.distritos})
    if not codes or len(codes) == len(districts(code)):
        return whole
    chosen = [districts(code)[district] for district in codes]
    part = replace(
        whole,
        kind="districts",
        name=f"{', '.join(d.name for d in chosen)} ({canton.name})",
        districts=tuple(codes),
        area_km2=sum(d.area_km2 for d in chosen),
    )
    if any(d.population_2022 is None for d in chosen):
        return replace(part, population=None, population_origin=None, population_year=None)
    # INEC's yearly series is cantonal, so districts take their share of it in the 2022 estimate.
    share = sum(d.population_2022 or 0 for d in chosen) / canton.population_2022
    return replace(part, population=float(round(series[used] * share)), population_origin="inec_share")
