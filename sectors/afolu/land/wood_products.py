"""Carbon held in wood products, by first-order decay: IPCC 2006, volume 4, equation 12.1."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ....core.activity import Row, Tables, rows
from ....core.grouping import grouped
from ....core.names import vocabulary
from ....core.quantities.terms import Term, constant, derive, series, total
from ....core.text import t
from ...calculator import Context, Entry, Output, guarded
from ..groups import most_specific
from .carbon import carbon_dioxide


def stock_change(inflow: Term, earlier: Term | None, half_life: Term, year: int) -> Term:
    """t C gained in `year`: what remains of its inflow, less the decay of the series `earlier`."""
    k = derive(t("land.decay_rate"), "1/yr", "ln(2) / half_life", half_life=half_life)
    kept = derive(t("land.kept"), "fraction", "(1 - exp(-k)) / k", k=k)
    if earlier is None:
        return derive(t("land.stock_change"), "t C", "kept * inflow", kept=kept, inflow=inflow)
    ages = constant(t("land.ages"), tuple(year - 1 - x for x in earlier.index), "yr", earlier.index)
    inputs = {"kept": kept, "earlier": earlier, "k": k, "ages": ages}
    stock = derive(t("land.stock"), "t C", "sum(kept * earlier * exp(-k * ages))", **inputs)
    formula = "kept * inflow - (1 - exp(-k)) * stock"
    return derive(t("land.stock_change"), "t C", formula, kept=kept, inflow=inflow, k=k, stock=stock)


def calculate(tables: Tables, context: Context) -> Iterator[Output]:
    so_far = (row for row in rows(tables.get("madera")) if row["anio"] <= context.year)
    for history in grouped(so_far, lambda row: row["producto"]):
        yield from guarded(history[0], _lines(history, context))


def _carbon(row: Row, context: Context) -> Term:
    if row["producto"] == "paper" or row.dimension == "mass":
        amount, parameter = row.amount("t"), "wood_product.carbon_by_mass"
    else:
        amount, parameter = row.amount("m3"), "wood_product.carbon_by_volume"
    content = context.factors.get(parameter, row["producto"], of=row.label("producto"))
    return derive(t("land.inflow"), "t C", "amount * content", amount=amount, content=content)


def _lines(history: Sequence[Row], context: Context) -> Iterator[Output]:
    first, year = min(history, key=lambda row: row["anio"]), context.year
    product, name = first["producto"], first.label("producto")
    parts: dict[int, list[Term]] = defaultdict(list)
    for row in history:
        parts[row["anio"]].append(_carbon(row, context))
    inflows = {when: total(t("land.inflow"), terms) for when, terms in parts.items()}
    pool = context.factors.get("wood_product.half_life", vocabulary("wood_product")[product]["pool"], of=name)
    half_life = most_specific(context.factors.find("wood_product.half_life", product, of=name), general=pool)
    if gaps := [when for when in range(first["anio"], year + 1) if when not in inflows]:
        yield first.finding("warning", "land.wood_gaps", "anio", name=name, count=len(gaps), first=gaps[0])
    if year - first["anio"] < 2 * half_life.number:
        wanted = year - round(2 * half_life.number)
        yield first.finding(
            "warning", "land.wood_short", "anio", name=name, first=first["anio"], wanted=wanted
        )
    inflow = inflows.pop(year, None) or constant(t("land.inflow"), 0, "t C")
    earlier = series(t("land.inflow"), inflows) if inflows else None
    mass = carbon_dioxide(stock_change(inflow, earlier, half_life, year))
    activity = t("land.wood_products", name=name)
    entry = Entry(context, history, "V.3", "wood_products", activity, f"wood_products|{product}", inflow)
    if mass.number < 0:
        yield entry.line("CO2", mass, "removal", tags={"process": "wood_products"})
    else:
        yield entry.line("CO2", mass, tags={"process": "wood_products", "biogenic": "land"})
