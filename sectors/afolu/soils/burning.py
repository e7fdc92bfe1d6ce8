"""Fire in fields and forests: IPCC 2006, volume 4, equation 2.27."""

from collections.abc import Iterator
from math import fsum

from ....core.activity import Row, Tables, rows
from ....core.names import vocabulary
from ....core.quantities.terms import Term, derive
from ....core.text import t
from ...calculator import Context, Entry, Output, guarded, tonnes
from ..checks import AREA_TOLERANCE, beyond_boundary, lacks, needed
from ..land.parcels import base_use, category

_FOREST = "tropical_forest"


def fire_gas(gas: str, burnt_t: Term, factor_g_kg: Term) -> Term:
    return tonnes(gas, "burnt * factor / 1000", burnt=burnt_t, factor=factor_g_kg)


def calculate(tables: Tables, context: Context) -> Iterator[Output]:
    burns = list(rows(tables.get("quemas")))
    fires = [row for row in rows(tables.get("perturbaciones")) if row["causa"] == "fire"]
    if fires and not burns:
        yield fires[0].finding("warning", "soils.fire_without_smoke", "causa")
    cleared = [row for row in rows(tables.get("tierras")) if _clears_forest(row, context.year)]
    lost_ha = fsum(row.amount().number for row in (*fires, *cleared))
    forests = [row for row in burns if _smoke(row) == _FOREST and row.dimension == "area"]
    burnt_ha = fsum(row.amount("ha").number for row in forests)
    in_land = lost_ha > 0 and burnt_ha <= lost_ha * (1 + AREA_TOLERANCE)
    for row in burns:
        yield from guarded(row, _lines(row, in_land, context))


def _clears_forest(row: Row, year: int) -> bool:
    start, end = row["uso_inicial"], row["uso_final"]
    if row["anio"] != year or not (start and end):
        return False
    return category(start) == "forest" and base_use(end) not in (base_use(start), "forest")


def _smoke(row: Row) -> str:
    return vocabulary("burnt_vegetation")[row["vegetacion"]]["smoke"]


def _lines(row: Row, in_land: bool, context: Context) -> Iterator[Output]:
    """`in_land` says that V.2 already has the carbon of the forest that burnt."""
    vegetation, name, smoke = row["vegetacion"], row.label("vegetacion"), _smoke(row)
    if row.dimension == "area":
        yield from beyond_boundary(row.amount("ha").number, row, context)
    burnt = burnt_dry_matter(row, context)
    entry = Entry(
        context,
        [row],
        "V.3",
        "biomass_burning",
        t("soils.burning_of", name=name),
        f"burning|{vegetation}",
        row.amount(),
        tags={"process": "burning"},
    )
    gases = {
        gas: fire_gas(gas, burnt, context.factors.get(f"fire.{gas.lower()}", smoke, of=name))
        for gas in ("CH4", "N2O", "CO2")
    }
    yield entry.line("CH4", gases["CH4"])
    yield entry.line("N2O", gases["N2O"])
    # Grass and crops grow back within the year, so their CO2 is a memo item. A forest's is a loss of V.2.
    if smoke == _FOREST:
        if in_land:
            return
        yield row.finding("warning", "soils.forest_fire_alone", "vegetacion")
    cause = "force_majeure" if row["fuerza_mayor"] else "combustion"
    yield entry.line("CO2", gases["CO2"], "biogenic", tags={"biogenic": cause})


def burnt_dry_matter(row: Row, context: Context) -> Term:
    """Tonnes of dry matter. The IPCC's default for a hectare is already net of what fails to burn."""
    name, vegetation, of = t("soils.burnt"), row["vegetacion"], row.label("vegetacion")
    share, fuel = row.number("combustion_pct"), row.number("biomasa_t_ms_ha")
    if row.dimension == "mass":
        if fuel:
            raise row.error("soils.mass_and_fuel", "biomasa_t_ms_ha")
        mass = row.amount("t")
        return derive(name, "t dm", "mass * share / 100", mass=mass, share=share) if share else mass
    area = row.amount("ha")
    if share:
        fuel = needed(row, "biomasa_t_ms_ha", "combustion_pct")
        return derive(name, "t dm", "area * fuel * share / 100", area=area, fuel=fuel, share=share)
    if fuel:
        share = context.factors.find("fire.combustion", vegetation, of=of)
        if share is None:
            raise lacks(row, "combustion_pct", "biomasa_t_ms_ha")
        return derive(name, "t dm", "area * fuel * share", area=area, fuel=fuel, share=share)
    consumed = context.factors.find("fire.consumed", vegetation, of=of)
    if consumed is None:
        raise row.error("soils.no_fuel", "vegetacion", name=of)
    return derive(name, "t dm", "area * consumed", area=area, consumed=consumed)
