"""Incineration and open burning (IPCC 2006 vol. 5, chapter 5)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...core.activity import Row
from ...core.names import label, vocabulary
from ...core.quantities.terms import Term, constant, derive, total
from ...core.text import t
from ..calculator import Context, Entry, Output, tonnes
from ..row_values import averaged, summed
from .composition import Shares, component_factor, in_force, place_shares
from .routes import Route, each_route, flow, route_entry

WITHOUT_CARBON = ("metal", "glass")
SHARES_TOLERANCE = 0.01


def calculate(weighed: Sequence[Row], households: Sequence[Row], context: Context) -> Iterator[Output]:
    def furnace(row: Row) -> tuple[str, str, str | None]:
        return row["tratamiento"], row["tipo_residuo"] or "mixed", row["sector_energia"]

    yield from each_route(weighed, context, furnace, _weighed)
    habits = ("t_por_persona", "fraccion_quemada")
    yield from each_route(households, context, lambda row: tuple(row[name] for name in habits), _households)
    if households and any(row["tratamiento"] == "open_burning" for row in weighed):
        yield households[0].finding("warning", "waste.burning_overlap")


def _weighed(rows: Sequence[Row], route: Route, context: Context) -> Iterator[Output]:
    row, waste = rows[0], summed(rows, "t")
    treatment, kind = row["tratamiento"], row["tipo_residuo"] or "mixed"
    facts, name = vocabulary("waste_treatment")[treatment], row.label("tratamiento", "tipo_residuo")
    entry = route_entry(context, rows, route, "III.3", "waste_burning", name, f"{treatment}|{kind}", waste)
    yield from flow("waste_flow_t", rows, route, treatment, waste)
    if sector := row["sector_energia"] or facts.get("energy_sector"):
        if not route.ends_here:
            yield row.finding("info", "waste.energy_elsewhere", "tratamiento")
            return
        ref = vocabulary("waste_energy_sector")[sector]["ref"]
        note = t("waste.energy_sector", sector=label("waste_energy_sector", sector))
        entry = replace(entry, ref=ref, notes=[note])
        if not row["sector_energia"]:
            yield row.finding("warning", "waste.assumed_energy_sector", "tratamiento", ref=ref)
    yield from burnt_lines(entry, facts["furnace"], kind)


def _households(rows: Sequence[Row], route: Route, context: Context) -> Iterator[Output]:
    row, people, factors = rows[0], averaged(rows), context.factors
    if context.place.population and people.number > context.place.population:
        yield row.finding("warning", "waste.more_than_population", population=context.place.population)
    waste = derive(  # equation 5.7
        t("waste.burnt"),
        "t",
        "people * generation * burnt",
        people=people,
        generation=row.number("t_por_persona") or factors.get("waste.generation"),
        burnt=row.number("fraccion_quemada") or factors.get("waste_burning.burnt_fraction"),
    )
    name = t("waste.household_burning")
    entry = route_entry(context, rows, route, "III.3", "household_burning", name, "households", waste)
    yield from burnt_lines(entry, "open", "mixed")


def burnt_lines(entry: Entry, furnace: str, kind: str) -> Iterator[Output]:
    """The gases of `entry.amount` tonnes of wet waste."""
    context, waste, factors = entry.context, entry.amount, entry.context.factors
    shares = {kind: constant(t("waste.one_component"), 1, "fraction")}
    if kind == "mixed":
        shares = in_force(place_shares(context.settings.composicion_residuos, factors), context.year)
        if not context.settings.composicion_residuos:
            entry = replace(entry, notes=[*entry.notes, t("waste.regional_composition")])
    if (known := sum(share.number for share in shares.values())) < 1 - SHARES_TOLERANCE:
        yield entry.rows[0].finding("warning", "waste.partial_composition", percent=100 * known)
    dry = {
        name: derive(
            t("waste.dry_share", component=label("waste_kind", name)),
            "t dry/t",
            "share * dry_matter",
            share=share,
            dry_matter=component_factor(factors, "waste.dry_matter", name),
        )
        for name, share in shares.items()
    }
    yield from _carbon_dioxide(entry, dry, furnace)
    ch4 = factors.get("waste_burning.ch4", furnace)
    yield entry.line("CH4", tonnes("CH4", "waste * factor / 1000000", waste=waste, factor=ch4))
    if furnace == "open":  # the only factor that is per dry mass
        factor = factors.get("waste_burning.n2o_dry", furnace)
        dry_matter = total(t("waste.dry_matter"), list(dry.values()))
        n2o = tonnes("N2O", "waste * dry * factor / 1000000", waste=waste, dry=dry_matter, factor=factor)
    else:
        operation = "batch" if furnace.startswith("batch") else "continuous"
        factor = factors.find("waste_burning.n2o", kind) or factors.get("waste_burning.n2o", operation)
        n2o = tonnes("N2O", "waste * factor / 1000000", waste=waste, factor=factor)
    yield entry.line("N2O", n2o)


def _carbon_dioxide(entry: Entry, dry: Shares, furnace: str) -> Iterator[Output]:
    """Equation 5.2, once for fossil carbon and once for the rest."""
    factors = entry.context.factors
    burning = {name: share for name, share in dry.items() if name not in WITHOUT_CARBON}
    if not burning:
        return
    oxidation = factors.get("waste_burning.oxidation", "open" if furnace == "open" else "incineration")

    def co2(key: str, formula: str) -> Term:
        parts = [
            derive(
                t("waste.of_component", quantity=t(key), component=label("waste_kind", name)),
                "t C/t",
                formula,
                dry=share,
                carbon=component_factor(factors, "waste.carbon_fraction", name),
                fossil=component_factor(factors, "waste.fossil_carbon_fraction", name),
            )
            for name, share in burning.items()
        ]
        inputs = {"waste": entry.amount, "carbon": total(t(key), parts), "oxidation": oxidation}
        return tonnes("CO2", "waste * carbon * oxidation * 44 / 12", **inputs)

    yield entry.line("CO2", co2("waste.fossil_carbon", "dry * carbon * fossil"))
    biogenic = co2("waste.biogenic_carbon", "dry * carbon * (1 - fossil)")
    yield entry.line("CO2", biogenic, "biogenic", tags={"biogenic": "combustion"})
