"""Trees outside forests: what they gain while they stand, and what is lost with them."""

from collections.abc import Iterator

from ....core.activity import Row
from ....core.findings import Finding
from ....core.ledger import Tags
from ....core.names import label
from ....core.quantities.terms import Term, assumption, derive
from ....core.text import t
from ...calculator import Context, Entry, Output
from ..checks import beyond_boundary
from . import carbon
from .parcels import Change, category

_LOSS_COLUMNS = ("carbono_t_ha_copa", "carbono_t_arbol", "periodo_anios")


def growth(row: Row, context: Context) -> Iterator[Change | Finding]:
    """IPCC 2006, volume 4, equations 8.2 (crown cover) and 8.3 (single trees)."""
    use = _use(row)
    extent, rate = _extent_and_rate(row, context)
    yield from _too_large(row, extent, context)
    if unused := next((column for column in _LOSS_COLUMNS if row[column] is not None), None):
        yield row.finding("warning", "land.trees_not_lost", unused, column=row.title(unused))
    age = row.number("edad_anios")
    if age and age.number > context.factors.get("land.tree_growing_years").number:
        rate = assumption(t("land.old_trees"), 0, rate.unit, t("land.old_trees_reason"))
    notes = [] if age else [t("land.young_trees_note")]
    gained = carbon.gain(t("land.urban_growth"), extent, rate)
    yield Change((use, use), gained, "biomass", [row], extent, notes)


def loss(row: Row, context: Context) -> Iterator[Output]:
    """All their carbon is emitted in the year of the loss, as in equation 2.14."""
    use = _use(row)
    extent, rate = _extent_and_rate(row, context)
    yield from _too_large(row, extent, context)
    column, other = _LOSS_COLUMNS[:2] if row.dimension == "area" else _LOSS_COLUMNS[1::-1]
    if row[other] is not None:
        raise row.error("land.tree_carbon_unit", other, column=row.title(column), other=row.title(other))
    stock = row.number(column)
    if stock is None:
        stock = _grown_stock(row, rate, context)
        yield row.finding("warning", "land.tree_carbon_assumed", column, column=row.title(column))
    if years := row.number("periodo_anios"):
        unit = f"{extent.unit}/yr"
        yearly = derive(t("land.trees_lost_yearly"), unit, "extent / years", extent=extent, years=years)
    else:
        yearly = extent
    mass = carbon.carbon_dioxide(carbon.loss(t("land.trees_lost"), yearly, stock))
    activity = t("land.trees_lost_on", use=label("land_use", use))
    tags: Tags = {"process": "biomass", "from": use, "to": use, "biogenic": "land"}
    entry = Entry(context, [row], "V.2", "tree_cover_loss", activity, f"tree_loss|{use}", extent, tags=tags)
    yield entry.line("CO2", mass)


def _use(row: Row) -> str:
    use = category(row["uso_tierra"] or "settlement")
    if use == "forest":
        raise row.error("land.trees_in_forest", "uso_tierra")
    return use


def _extent_and_rate(row: Row, context: Context) -> tuple[Term, Term]:
    """Hectares of crown or trees, and the t C that each gains in a year."""
    if row.dimension == "area":
        return row.amount("ha"), context.factors.get("land.crown_growth")
    kind = row["clase"] or "mixed_hardwood"
    return row.amount(), context.factors.get("land.tree_growth", kind, of=label("tree_class", kind))


def _too_large(row: Row, extent: Term, context: Context) -> list[Finding]:
    return beyond_boundary(extent.number, row, context) if row.dimension == "area" else []


def _grown_stock(row: Row, rate: Term, context: Context) -> Term:
    """The IPCC has no default stock, so they hold what `growth` would have credited them with."""
    name, unit = t("land.tree_stock"), rate.unit.removesuffix("/yr")
    years = context.factors.get("land.tree_growing_years")
    if age := row.number("edad_anios"):
        return derive(name, unit, "rate * min(age, years)", rate=rate, age=age, years=years)
    return derive(name, unit, "rate * years", rate=rate, years=years)
