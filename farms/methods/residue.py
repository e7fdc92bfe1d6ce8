"""Pineapple crop residue, by practice: FAO (2024), section 2.6.10."""

from collections.abc import Iterator
from dataclasses import replace

from ...core.activity import Row
from ...core.findings import Finding
from ...core.quantities.terms import Term, assumption, derive
from ...core.text import join, t
from ...sectors.afolu.nitrogen import KG_N, direct_factor, soil_lines
from ...sectors.calculator import Context, Entry, Output, tonnes

PER_HECTARE = "residue_per_hectare"  # the method whose methane `metodos.metano_rastrojo` switches off
_EXAMPLE = {"biomasa_t_ha": "mass", "humedad_pct": "moisture", "nitrogeno_pct": "nitrogen"}


def lines(row: Row, context: Context) -> Iterator[Output]:
    practice, area, factors = row["practica"], row.amount(), context.factors
    for one, other in (("masa_t", "biomasa_t_ha"), ("nitrogeno_fresco_pct", "nitrogeno_pct")):
        if row[one] is not None and row[other] is not None:
            raise row.error("farm.one_or_other", one, one=one, other=other)
    name = row.label("practica")
    activity = t("farm.residue_of", practice=name)
    entry = Entry(context, [row], "V.3", PER_HECTARE, activity, f"residue|{practice}", area)
    assumed: list[str] = []
    fresh = row.number("masa_t") or derive(
        t("farm.fresh_residue"),
        "t",
        "area * each",
        area=area,
        each=_measured(row, "biomasa_t_ha", context, assumed),
    )
    if practice == "pit":
        yield _pit(replace(entry, ref="III.1.1", method="residue_pit", amount=fresh))
    else:
        for gas in ("CH4", "CO2"):
            factor = factors.get(f"pineapple.{gas.lower()}", practice, of=name)
            mass = tonnes(gas, "area * factor / 1000", area=area, factor=factor)
            yield (
                entry.line(gas, mass)
                if gas == "CH4"
                else entry.line(gas, mass, "biogenic", tags={"biogenic": "degradation"})
            )
        if practice == "fire":
            yield _fire(replace(entry, method="residue_fire"), _dry(row, fresh, context, assumed))
        else:
            # The guide lets residue nitrogen volatilise like manure's; the IPCC does not.
            nitrogen = _nitrogen(row, fresh, context, assumed)
            yield from soil_lines(entry, nitrogen, "organic", direct_factor(context))
    yield from _doubts(row, assumed)


def _measured(row: Row, column: str, context: Context, assumed: list[str]) -> Term:
    """The row's own figure, or else that of the guide's example, which is no default: `assumed` notes it."""
    if given := row.number(column):
        return given
    assumed.append(column)
    example = context.factors.get(f"pineapple.example_{_EXAMPLE[column]}")
    return assumption(
        example.label, example.number, example.unit, t("farm.from_example", origin=example.origin)
    )


def _dry(row: Row, fresh_t: Term, context: Context, assumed: list[str]) -> Term:
    moisture = _measured(row, "humedad_pct", context, assumed)
    return derive(
        t("farm.dry_residue"), "t dm", "fresh * (1 - moisture / 100)", fresh=fresh_t, moisture=moisture
    )


def _nitrogen(row: Row, fresh_t: Term, context: Context, assumed: list[str]) -> Term:
    """Equation 2.6.10b, with the brackets that the print lacks."""
    mass, content = fresh_t, row.number("nitrogeno_fresco_pct")
    if content is None:
        mass, content = (
            _dry(row, fresh_t, context, assumed),
            _measured(row, "nitrogeno_pct", context, assumed),
        )
    return derive(t("farm.residue_nitrogen"), KG_N, "mass * 1000 * content / 100", mass=mass, content=content)


def _fire(entry: Entry, dry_t: Term) -> Output:
    """Equation 2.6.10c."""
    burnt, factor = (entry.context.factors.get(f"pineapple.{name}") for name in ("combustion", "fire_n2o"))
    return entry.line(
        "N2O", tonnes("N2O", "dry * burnt * factor / 1000", dry=dry_t, burnt=burnt, factor=factor)
    )


def _pit(entry: Entry) -> Output:
    """Equation 2.6.10d, with the share of methane that the print drops, and all the decay in this year."""
    names = {"doc": "doc", "docf": "docf", "mcf": "mcf", "f": "methane_share", "ox": "oxidation"}
    inputs = {symbol: entry.context.factors.get(f"pineapple.pit_{name}") for symbol, name in names.items()}
    mass = tonnes("CH4", "buried * doc * docf * mcf * f * 16 / 12 * (1 - ox)", buried=entry.amount, **inputs)
    return entry.line("CH4", mass, notes=[t("farm.pit_note")])


def _doubts(row: Row, assumed: list[str]) -> Iterator[Finding]:
    if assumed:
        yield row.finding("warning", "farm.residue_assumed", assumed[0], columns=join(assumed))
    if row["humedad_pct"] is not None and row["humedad_pct"] < 1:
        yield row.finding("warning", "farm.fraction", "humedad_pct", value=float(row["humedad_pct"]))
