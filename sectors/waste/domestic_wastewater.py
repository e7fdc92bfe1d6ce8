"""Domestic wastewater: IMN's factors a person, GPC equations 8.9 to 8.11, or the 2019 Refinement."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...core.activity import Row
from ...core.findings import finding
from ...core.grouping import grouped
from ...core.names import label, vocabulary
from ...core.quantities.terms import Term, derive
from ...core.text import Text, t
from ..calculator import Context, Entry, Output, tonnes
from ..row_values import averaged
from .recovery import biogas_lines, check_energy_use, net_methane
from .routes import Route, by_route, each_route, flow, route_entry
from .wastewater import less_sludge, national_factor, nitrous_oxide, system_facts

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
    method = "domestic_wastewater_national" if factor else "domestic_wastewater_bod"
    activity, item = t("waste.domestic", system=name), f"domestic|{row['sistema']}"
    entry = route_entry(context, rows, route, "III.4", method, activity, item, people)
    refined = context.settings.ipcc == "2019"
    check_energy_use(rows)
    if factor:
        generated = tonnes("CH4", "people * factor / 1000", people=people, factor=factor)
        yield entry.line("CH4", net_methane(rows, generated))
    else:
        load = _load(row, people, bool(facts.get("collected")), context)
        generated = _methane(less_sludge(rows, load, "lodos_kg_dbo"), key, name, context)
        yield entry.line("CH4", net_methane(rows, generated))
        if refined and _is_plant(facts):
            yield _effluent_methane(entry, load, facts["removal"])
    if refined:
        n2o = _refined_nitrous_oxide(rows, people, facts, context)
        yield replace(entry, method="domestic_wastewater_n2o_2019").line("N2O", n2o)
    else:
        n2o = _nitrous_oxide(rows, people, context)
        yield replace(entry, method="domestic_wastewater_n2o").line("N2O", n2o)
    yield from biogas_lines(entry, route, "institutional")
    yield from flow("wastewater_flow", rows, route, row["sistema"], people)


def _is_plant(facts: Mapping[str, Any]) -> bool:
    return "collected" in facts and "removal" in facts


def _load(row: Row, people: Term, collected: bool, context: Context) -> Term:
    """Equation 8.10. The print omits the step from grams of BOD to kilograms."""
    factors = context.factors
    return derive(
        t("waste.organic_load"),
        "kg BOD",
        "people * bod / 1000 * correction * 365",
        people=people,
        bod=row.number("dbo_g_persona_dia") or factors.get("wastewater.bod"),
        correction=factors.get("wastewater.bod_correction", "collected" if collected else "uncollected"),
    )


def _methane(load: Term, key: str, name: Text, context: Context) -> Term:
    """Equation 8.9."""
    bo = context.factors.get("wastewater.bo", "bod")
    mcf = context.factors.get("domestic_wastewater.mcf", key, of=name)
    return tonnes("CH4", "load * bo * mcf / 1000", load=load, bo=bo, mcf=mcf)


def _effluent_methane(entry: Entry, load: Term, level: str) -> Output:
    """IPCC 2019 vol. 5, equation 6.3d: what a plant does not remove decays in the river."""
    removed = entry.context.factors.get("effluent.cod_removal", level)
    left = derive(t("waste.load_left"), "kg BOD", "load * (1 - removed)", load=load, removed=removed)
    methane = _methane(left, "river", label("domestic_wastewater_system", "river"), entry.context)
    activity, item = t("waste.effluent_of", activity=entry.activity), f"{entry.item}|effluent"
    entry = replace(entry, method="domestic_wastewater_effluent", activity=activity, item=item)
    return entry.line("CH4", methane)


def _refined_nitrous_oxide(
    rows: Sequence[Row], people: Term, facts: Mapping[str, Any], context: Context
) -> Term:
    """IPCC 2019 vol. 5, equations 6.10 and 6.10a. Only a plant takes in the protein of shops and industry."""
    names = ["protein", "protein_eaten", "f_npr", "n_household", "f_non_con"]
    names += ["f_ind_com"] if _is_plant(facts) else []
    factors = {name: context.factors.get(f"wastewater.{name}") for name in names}
    formula = " * ".join(["people * 365 / 1000", *names])
    nitrogen = derive(t("waste.nitrogen"), "kg N", formula, people=people, **factors)
    measured = less_sludge(rows, nitrogen, "lodos_kg_n")
    return nitrous_oxide(nitrogen, facts, context, None if measured is nitrogen else measured)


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
