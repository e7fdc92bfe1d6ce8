"""Industrial wastewater: methane by IPCC 2006 vol. 5, equations 6.4 to 6.6; N2O by the 2019 Refinement."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...core.activity import Row
from ...core.names import vocabulary
from ...core.quantities.terms import Term, derive, total
from ...core.text import t
from ..calculator import Context, Output, tonnes
from .recovery import biogas_lines, check_energy_use, net_methane
from .routes import Route, each_route, flow, route_entry
from .wastewater import less_sludge, national_factor, nitrous_oxide, system_facts

LEAST_COD_MG_L = 30  # cleaner than a treated effluent: probably kg/m3, or measured at the outlet


def calculate(rows: Sequence[Row], context: Context) -> Iterator[Output]:
    """`rows` are those of `aguas_industriales` and of `aguas_por_produccion`."""
    yield from each_route(rows, context, lambda r: (r["source"], r["sistema"], r["industria"]), _treated)
    metered = {row["industria"] for row in rows if row["source"] == "aguas_industriales"}
    for row in rows:
        if row["source"] == "aguas_por_produccion" and row["industria"] in metered:
            yield row.finding("warning", "waste.metered_too", "industria", industry=row.label("industria"))
        if row["dqo_mg_l"] is not None and row["dqo_mg_l"] < LEAST_COD_MG_L:
            yield row.finding("warning", "waste.low_cod", "dqo_mg_l", cod=float(row["dqo_mg_l"]))


def _treated(rows: Sequence[Row], route: Route, context: Context) -> Iterator[Output]:
    row, factors = rows[0], context.factors
    facts = system_facts(row, vocabulary("industrial_wastewater_system"))
    system, name = row["sistema"], row.label("sistema")
    volumes = [_volume(each, context) for each in rows]
    loads = [_load(each, volume, context) for each, volume in zip(rows, volumes, strict=True)]
    load = total(t("waste.organic_load"), loads)
    national = national_factor(context, "industrial_wastewater.ch4", system, name)
    factor = national or derive(  # equation 6.5
        t("waste.methane_per_cod"),
        "kg CH4/kg COD",
        "bo * mcf",
        bo=factors.get("wastewater.bo", "cod"),
        mcf=factors.get("industrial_wastewater.mcf", system, of=name),
    )
    treated = less_sludge(rows, load, "lodos_kg_dqo")
    generated = tonnes("CH4", "load * factor / 1000", load=treated, factor=factor)
    method = "industrial_wastewater_national" if national else "industrial_wastewater_mcf"
    activity = t("waste.industrial", system=row.label("sistema", "industria"))
    item = f"industrial|{system}|{row['industria'] or ''}"
    entry = route_entry(context, rows, route, "III.4", method, activity, item, load)
    check_energy_use(rows)
    nitrogen = {each: _nitrogen(each, volume, context) for each, volume in zip(rows, volumes, strict=True)}
    unknown = [each for each in rows if nitrogen[each] is None]
    notes = [t("waste.n2o_left_out")] if unknown else []
    yield entry.line("CH4", net_methane(rows, generated), notes=notes)
    if unknown:
        yield unknown[0].finding("info", "waste.no_nitrogen")
    if known := [each for each in nitrogen.values() if each]:
        amount = total(t("waste.nitrogen"), known)
        entry_n2o = replace(entry, method="industrial_wastewater_n2o", amount=amount, notes=notes)
        yield entry_n2o.line("N2O", nitrous_oxide(amount, facts, context))
    yield from biogas_lines(entry, route, "industrial")
    yield from flow("wastewater_flow", rows, route, system, total(t("waste.volume"), volumes))


def _volume(row: Row, context: Context) -> Term:
    if row["source"] == "aguas_industriales":
        return row.amount()
    water = row.number("m3_por_t") or _typical(row, context, "industrial_wastewater.volume", "m3_por_t")
    return derive(t("waste.volume"), "m3", "output * water", output=row.amount("t"), water=water)


def _load(row: Row, volume: Term, context: Context) -> Term:
    """Equation 6.6. A measured COD is in mg/L, and IPCC's in kg/m3."""
    measured = row.number("dqo_mg_l")
    cod = measured or _typical(row, context, "industrial_wastewater.cod", "dqo_mg_l")
    formula = "volume * cod / 1000" if measured else "volume * cod"
    return derive(t("waste.organic_load"), "kg COD", formula, volume=volume, cod=cod)


def _nitrogen(row: Row, volume: Term, context: Context) -> Term | None:
    """Equation 6.13 of 2019. None without an analysis or a typical value."""
    measured, industry = row.number("nitrogeno_mg_l"), row["industria"] or ""
    content = measured or context.factors.find(
        "industrial_wastewater.nitrogen", industry, of=row.label("industria")
    )
    formula = "volume * nitrogen / 1000" if measured else "volume * nitrogen"
    return content and derive(t("waste.nitrogen"), "kg N", formula, volume=volume, nitrogen=content)


def _typical(row: Row, context: Context, parameter: str, column: str) -> Term:
    if term := context.factors.find(parameter, row["industria"] or "", of=row.label("industria")):
        return term
    raise row.error("waste.no_typical_value", column, name=row.title(column))
