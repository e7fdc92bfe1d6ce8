"""Domestic wastewater: IMN's factors a person, or GPC equations 8.9 to 8.11."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...core.activity import Row
from ...core.findings import finding
from ...core.grouping import grouped
from ...core.names import vocabulary
from ...core.quantities.terms import Term, derive
from ...core.text import t
from ..calculator import Context, Output, tonnes
from ..row_values import averaged
from .recovery import biogas_lines, check_energy_use, net_methane
from .routes import Route, by_route, each_route, flow, route_entry
from .wastewater import less_sludge, national_factor, system_facts

COVERAGE_TOLERANCE = 0.05  # counts of users and of population rarely come from one year or one office


def calculate(rows: Sequence[Row], context: Context) -> Iterator[Output]:
    yield from each_route(rows, context, _system, _treated)
    yield from _coverage(rows, context)


def _system(row: Row) -> tuple[str, float | None]:
    return row["sistema"], row["dbo_g_persona_dia"]


def _treated(rows: Sequence[Row], route: Route, context: Context) -> Iterator[Output]:
    row, people = rows[0], averaged(rows)
    facts = system_facts(row, vocabulary("domestic_wastewater_system"))
    key, name = facts.get("national", row["sistema"]), row.label("sistema")
    # A factor a person has no place for a BOD of one's own, or for sludge.
    own_load = row["dbo_g_persona_dia"] or any(each["lodos_kg_dbo"] for each in rows)
    factor = None if own_load else national_factor(context, "domestic_wastewater.ch4", key, name)
    if factor:
        generated = tonnes("CH4", "people * factor / 1000", people=people, factor=factor)
    else:
        generated = _methane_of_load(rows, people, key, bool(facts.get("collected")), context)
    method = "domestic_wastewater_national" if factor else "domestic_wastewater_bod"
    activity, item = t("waste.domestic", system=name), f"domestic|{row['sistema']}"
    entry = route_entry(context, rows, route, "III.4", method, activity, item, people)
    check_energy_use(rows)
    yield entry.line("CH4", net_methane(rows, generated))
    yield replace(entry, method="domestic_wastewater_n2o").line("N2O", _nitrous_oxide(rows, people, context))
    yield from biogas_lines(entry, route, "institutional")
    yield from flow("wastewater_flow", rows, route, row["sistema"], people)


def _methane_of_load(rows: Sequence[Row], people: Term, key: str, collected: bool, context: Context) -> Term:
    """Equations 8.9 and 8.10. The print omits the step from grams of BOD to kilograms."""
    factors = context.factors
    load = derive(
        t("waste.organic_load"),
        "kg BOD",
        "people * bod / 1000 * correction * 365",
        people=people,
        bod=rows[0].number("dbo_g_persona_dia") or factors.get("wastewater.bod"),
        correction=factors.get("wastewater.bod_correction", "collected" if collected else "uncollected"),
    )
    return tonnes(
        "CH4",
        "load * bo * mcf / 1000",
        load=less_sludge(rows, load, "lodos_kg_dbo"),
        bo=factors.get("wastewater.bo", "bod"),
        mcf=factors.get("domestic_wastewater.mcf", key, of=rows[0].label("sistema")),
    )


def _nitrous_oxide(rows: Sequence[Row], people: Term, context: Context) -> Term:
    """Equation 8.11, for every system: nitrogen reaches the water with a plant or without one."""
    factors = context.factors
    nitrogen = derive(
        t("waste.nitrogen"),
        "kg N",
        "people * protein * 365 / 1000 * f_npr * f_non_con * f_ind_com",
        people=people,
        **{
            name: factors.get(f"wastewater.{name}") for name in ("protein", "f_npr", "f_non_con", "f_ind_com")
        },
    )
    effluent, factor = less_sludge(rows, nitrogen, "lodos_kg_n"), factors.get("wastewater.n2o")
    return tonnes("N2O", "nitrogen * factor * 44 / 28 / 1000", nitrogen=effluent, factor=factor)


def _coverage(rows: Sequence[Row], context: Context) -> Iterator[Output]:
    population = context.place.population
    if not rows or not population:
        return
    routes, _ = by_route(rows, context.place)
    own = [group for route, on in routes.items() if route.arises_here for group in grouped(on, _system)]
    people = float(sum(averaged(group).number for group in own))
    if abs(people / population - 1) > COVERAGE_TOLERANCE:
        code = "waste.population_uncovered" if people < population else "waste.population_exceeded"
        percent = float(round(100 * people / population))
        found = finding("warning", code, people=people, population=population, percent=percent)
        yield replace(found, file=rows[0]["cells"].file, sheet=rows[0]["cells"].sheet, ref="III.4.1")
