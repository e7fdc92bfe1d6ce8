"""Wastewater of a plant and of its staff: FAO (2024), section 2.6.12."""

from collections.abc import Hashable, Iterator
from dataclasses import replace

from ...core.activity import Row, Tables, rows
from ...core.findings import Finding
from ...core.grouping import grouped
from ...core.names import label, vocabulary
from ...core.quantities.terms import Term, derive
from ...core.text import Text, t
from ...sectors.afolu.nitrogen import direct_factor, nitrous_oxide, soil_lines
from ...sectors.calculator import Context, Entry, Output, tonnes

_UNTREATED = "river"
# What is analysed: the start of its columns, and its unit of load.
_ANALYSES = {"cod": ("dqo", "kg COD"), "nitrogen": ("nitrogeno", "kg N")}


def staff_lines(row: Row, context: Context) -> Iterator[Output]:
    """Equation 2.6.12.2a: a person's yearly methane, for the time spent on site."""
    system, name, days = _system(row, "domestic_wastewater_system"), row.label("sistema"), row.number("dias")
    assert days  # a required column
    if row["mes"] and days.number > 31:
        raise row.error("farm.days_of_a_month", "dias")
    present = derive(t("farm.person_years"), "person", "people * days / 365", people=row.amount(), days=days)
    if hours := row.number("horas_dia"):
        present = derive(present.label, "person", "present * hours / 24", present=present, hours=hours)
    factor = _methane_a_person(system, name, context)
    activity = t("farm.staff_with", system=name)
    entry = Entry(context, [row], "III.4.1", "staff_wastewater", activity, f"staff|{system}", present)
    yield entry.line("CH4", tonnes("CH4", "present * factor / 1000", present=present, factor=factor))


def _methane_a_person(system: str, name: Text, context: Context) -> Term:
    """The national factor, else the guide's, else that of a person's BOD (IPCC 2006, eq. 6.2 and 6.3)."""
    factors, key = context.factors, vocabulary("domestic_wastewater_system")[system].get("national", system)
    return (
        factors.find("domestic_wastewater.ch4", key, of=name)
        or factors.find("staff_wastewater.ch4", system, of=name)
        or derive(
            label("parameter", "staff_wastewater.ch4"),
            "kg CH4/person/yr",
            "bod * 365 / 1000 * bo * mcf",
            bod=factors.get("wastewater.bod"),
            bo=factors.get("wastewater.bo", "bod"),
            mcf=factors.get("domestic_wastewater.mcf", key, of=name),
        )
    )


def process_lines(row: Row, context: Context) -> Iterator[Output]:
    """Equations 2.6.12.1a to d: the treatment, then the discharge."""
    system, name = _system(row, "industrial_wastewater_system"), row.label("sistema")
    volume = row.amount()
    if row["destino"] == "air":
        raise row.error("farm.effluent_to_air", "destino")
    if outflow(row).number > volume.number:
        yield row.finding("warning", "farm.more_out_than_in", "salida_m3")
    activity = t("farm.treatment_in", system=name)
    entry = Entry(context, [row], "III.4.1", "process_wastewater", activity, f"process|{system}", volume)
    cod_in, cod_out = loads(row, "cod", context)
    nitrogen_in, nitrogen_out = loads(row, "nitrogen", context)
    if cod_in is None or cod_out is None:
        raise row.error("farm.needs_both_analyses", "nivel")
    if system != _UNTREATED:
        removed = derive(t("farm.cod_removed"), "kg COD", "inlet - outlet", inlet=cod_in, outlet=cod_out)
        if removed.number < 0:
            raise row.error("farm.cod_grows", "dqo_salida_mg_l", inlet=cod_in.number, outlet=cod_out.number)
        yield entry.line("CH4", _methane(removed, system, context))
    # Table A1.9 gives anaerobic systems no N2O.
    aerobic = system.startswith("aerobic")
    if aerobic and nitrogen_in:
        yield entry.line("N2O", nitrous_oxide(nitrogen_in, context.factors.get("effluent.n2o", "aerobic")))
    if nitrogen_out is None or (aerobic and nitrogen_in is None):
        column = "nitrogeno_entrada_mg_l" if nitrogen_out else "nitrogeno_salida_mg_l"
        yield row.finding("warning", "farm.no_nitrogen", column, column=column)
    yield from _discharge(entry, receiving(row), cod_out, nitrogen_out)


def _discharge(entry: Entry, into: str, cod: Term, nitrogen: Term | None) -> Iterator[Output]:
    context, activity = entry.context, t("farm.discharge_to", where=label("compartment", into))
    entry = replace(entry, activity=activity, item=f"discharge|{into}")
    if into != "soil":
        yield entry.line("CH4", _methane(cod, _UNTREATED, context))
        if nitrogen:
            yield entry.line("N2O", nitrous_oxide(nitrogen, context.factors.get("effluent.n2o", "discharge")))
    elif nitrogen:
        yield from soil_lines(replace(entry, ref="V.3"), nitrogen, "organic", direct_factor(context))


def repeated_analyses(tables: Tables) -> Iterator[Finding]:
    """Each laboratory report, with the year's volume beside it, would count the year again."""

    def flow(row: Row) -> Hashable:
        return row["mes"], row["sistema"], row["destino"], row.amount().number

    for first, *others in grouped(rows(tables.get("aguas_proceso")), flow):
        if others and first.amount().number:
            yield others[0].finding("warning", "farm.analyses_repeated", "volumen_m3")


def receiving(row: Row) -> str:
    return row["destino"] or "fresh_water"


def outflow(row: Row) -> Term:
    return row.number("salida_m3") or row.amount()


def load(name: Text, unit: str, mg_l: Term, volume_m3: Term) -> Term:
    """A mg in a litre is a gram in a cubic metre."""
    return derive(name, unit, "concentration * volume / 1000", concentration=mg_l, volume=volume_m3)


def loads(row: Row, what: str, context: Context) -> tuple[Term | None, Term | None]:
    """The kg that enter and that leave. The level of treatment gives a missing analysis from the other."""
    column, unit = _ANALYSES[what]
    inlet, outlet = row.number(f"{column}_entrada_mg_l"), row.number(f"{column}_salida_mg_l")
    if row["sistema"] == _UNTREATED:
        inlet, outlet = inlet or outlet, outlet or inlet
    elif row["nivel"]:
        removal = context.factors.get(f"effluent.{what}_removal", row["nivel"], of=row.label("nivel"))
        if outlet and not inlet:
            formula = "outlet / (1 - removal)"
            inlet = derive(t("farm.at_inlet"), outlet.unit, formula, outlet=outlet, removal=removal)
        elif inlet and not outlet:
            formula = "inlet * (1 - removal)"
            outlet = derive(t("farm.at_outlet"), inlet.unit, formula, inlet=inlet, removal=removal)
    return (
        load(t("farm.load_in"), unit, inlet, row.amount()) if inlet else None,
        load(t("farm.load_out"), unit, outlet, outflow(row)) if outlet else None,
    )


def _methane(cod_kg: Term, system: str, context: Context) -> Term:
    name, factors = label("industrial_wastewater_system", system), context.factors
    factor = factors.find("industrial_wastewater.ch4", system, of=name) or factors.get(
        "effluent.ch4", system, of=name
    )
    return tonnes("CH4", "cod * factor / 1000", cod=cod_kg, factor=factor)


def _system(row: Row, names: str) -> str:
    if vocabulary(names)[row["sistema"]].get("vague"):
        raise row.error("farm.which_system", "sistema")
    return row["sistema"]
