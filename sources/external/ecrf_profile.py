"""The eCRF's first sheet, as settings."""

import re
from collections.abc import Mapping
from dataclasses import replace

from ...core.data import config_toml
from ...core.findings import DataError, finding
from ...core.geography.places import COUNTRY_NAME, canton_names, district_names, place_name
from ...core.names import fold, match_key, vocabulary
from ...core.quantities.factors import national_editions
from ..formats.grid import Grid
from ..parsing.numbers import read_numbers
from .imported import named_canton, year_in
from .titled import starts_with


def read_profile(
    grid: Grid | None, file: str, canton: str | None, year: int | None, row_years: set[int]
) -> dict[str, object]:
    """`canton` and `year` are the user's; `row_years` are those that the activity rows state."""
    facts, numbers = _facts(grid) if grid else ({}, {})
    stated = {own} if (own := year_in(facts.get("year", ""))) else row_years
    years = stated | row_years
    if not (years or year or facts.get("name") or canton):
        raise DataError(replace(finding("error", "imported.blank"), file=file))
    year = year or (min(stated) if len(stated) == 1 else None)
    if year is None or (years and year not in years):
        code = "imported.years" if years else "imported.no_year"
        raise DataError(replace(finding("error", code, years=", ".join(map(str, sorted(years)))), file=file))
    own_tool = facts.get("tool") == "Cantonal"
    editions = (name for name in national_editions() if own_tool and name in facts.get("methodology", ""))
    optional = {
        "poblacion": numbers.get("population"),
        "area_km2": numbers.get("area_km2"),
        "factores": next(editions, None),
        "pcg": _gwp_set(facts.get("gwp", "")),
    }
    return _place(facts, file, canton) | {"anio": year} | {key: x for key, x in optional.items() if x}


def _facts(grid: Grid) -> tuple[dict[str, str], dict[str, float]]:
    """Each field's value is in the cell to the right of its title."""
    titles = {
        name: title for group in config_toml("ecrf")["profile"].values() for name, title in group.items()
    }
    texts: dict[str, str] = {}
    numbers: dict[str, float] = {}
    for row, cells in grid.rows.items():
        for at, cell in enumerate(cells[:-1][:2]):
            name = next((name for name, title in titles.items() if starts_with(cell, [title])), None)
            if name and name not in texts and not starts_with(cells[at + 1], ["please select"]):
                texts[name] = cells[at + 1].strip()
                if (value := read_numbers([grid.cells[row][at + 1]])[0].value) and value > 0:
                    numbers[name] = round(value) if name == "population" else value
    return texts, numbers


def _gwp_set(written: str) -> str | None:
    words = fold(written).split()
    spelt = (name for name, ways in config_toml("imports")["ecrf"]["gwp"].items() if set(ways) & set(words))
    return next(filter(None, map(vocabulary("gwp_set").match, [written, *words])), next(spelt, None))


def _place(facts: Mapping[str, str], file: str, asked: str | None) -> dict[str, object]:
    name, country = facts.get("name", ""), facts.get("country", "")
    if asked:
        code = named_canton(asked, file)
        own = _districts(name)
        return own if own.get("canton") == place_name(code) else {"canton": place_name(code)}
    if not name:
        raise DataError(replace(finding("error", "imported.no_place"), file=file))
    here = match_key(country) in map(match_key, (COUNTRY_NAME, "CR", "CRI"))
    # A city abroad may share its name with a canton.
    if not here and (country or facts.get("tool") == "Cantonal" or not canton_names().match(name)):
        return {"territorio": name}
    return _districts(name) or {"canton": place_name(named_canton(name, file))}


def _districts(name: str) -> dict[str, object]:
    """Cantonal names a part of a canton "Carmen, Merced (San José)"."""
    if (found := re.fullmatch(r"(.+) \((.+)\)", name)) and (code := canton_names().match(found[2])):
        names = found[1].split(", ")
        if all(map(district_names(code).match, names)):
            return {"canton": place_name(code), "distritos": names}
    return {}
