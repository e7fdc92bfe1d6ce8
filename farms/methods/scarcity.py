"""Water scarcity by AWARE: FAO (2024), section 3.5.1.1 and annex 4."""

from calendar import isleap, monthrange
from collections.abc import Iterator, Sequence

from ...core.activity import Row, Tables, rows
from ...core.grouping import grouped
from ...core.ledger import Disclosure, Tags
from ...core.names import fold
from ...core.quantities.terms import Term, constant, derive, setting
from ...core.schema import source
from ...core.text import Text, t
from ...sectors.calculator import Context, Output, guarded
from ..sites import farm_settings

_DEPTHS = ("etc_mm", "etc_mm_dia", "eto_mm_dia")
_MOST_MM_A_MONTH = 620  # 20 mm a day
_LEAST_MM_A_MONTH = 8  # below it, the figure is probably a day's


def calculate(tables: Tables, context: Context) -> Iterator[Output]:
    metered, fields = list(rows(tables.get("agua"))), list(rows(tables.get("evapotranspiracion")))
    for row in (*metered, *fields):
        yield from guarded(row, _parts(row, [*metered, *fields], context))
    rates = [row for row in fields if row["etc_mm"] is None]
    for same in grouped(
        rates, lambda row: (row["mes"], row["uso"], row.amount().number / row["cells"].rows.count)
    ):
        if sum(row["cells"].rows.count for row in same) > 1:
            yield same[0].finding("warning", "water.rate_repeated", "mes")
    irrigation = [row for row in metered if {"riego", "irrigation"} & set(fold(row["uso"] or "").split())]
    if fields and (twice := next((row for row in irrigation if row.amount().number), None)):
        yield twice.finding("warning", "water.irrigation_twice", "consumo_m3")


def _parts(row: Row, all_rows: Sequence[Row], context: Context) -> Iterator[Output]:
    if row["source"] == "agua":
        consumed = _metered(row)
    else:
        consumed = _evapotranspired(row, context)
        if row["mes"] and 0 < (row["etc_mm"] or 0) < _LEAST_MM_A_MONTH:
            yield row.finding("warning", "water.daily_for_monthly", "etc_mm", value=float(row["etc_mm"]))
    factor = _aware(row, all_rows, context)
    name: Text = row.label("uso") or source(row["source"]).label
    tags: Tags = {"source": row["source"], "month": str(row["mes"] or "")}

    def disclose(code: str, term: Term) -> Disclosure:
        return Disclosure(code, name, term.number, term.unit, bool(row["confidencial"]), tags, term)

    yield disclose("consumed_m3", consumed)
    yield disclose("scarcity_m3e", _scarcity(row, consumed, factor, context))
    if withdrawn := row.number("extraccion_m3"):
        yield disclose("withdrawn_m3", withdrawn)
        yield disclose("withdrawn_scarcity_m3e", _scarcity(row, withdrawn, factor, context))
        if row["source"] == "agua" and row.amount().number > withdrawn.number:
            yield row.finding("warning", "water.consumed_exceeds_withdrawn", "extraccion_m3")


def _scarcity(row: Row, volume_m3: Term, factor: Term | None, context: Context) -> Term:
    name = t("water.scarcity_m3e")
    if factor:
        return derive(name, "m3e", "volume * aware", volume=volume_m3, aware=factor)
    if not volume_m3.number:  # a month without water needs no factor
        return derive(name, "m3e", "volume", volume=volume_m3)
    raise row.error(
        "water.aware_needs_month" if farm_settings(context).aware else "water.no_aware", "factor_aware"
    )


def _metered(row: Row) -> Term:
    product, moisture = row.number("producto_kg"), row.number("humedad_pct")
    if product is None:
        return row.amount()
    if moisture is None:
        raise row.error("farm.needed", "producto_kg", column="humedad_pct", because="producto_kg")
    inputs = {"lost": row.amount(), "product": product, "moisture": moisture}
    return derive(t("water.consumed_m3"), "m3", "lost + product * moisture / 100 / 1000", **inputs)


def _evapotranspired(row: Row, context: Context) -> Term:
    """A millimetre on a hectare is 10 m3."""
    column, *others = (name for name in _DEPTHS if row[name] is not None)
    if others:
        raise row.error("farm.one_or_other", column, one=column, other=others[0])
    depth, month = row.number(column), row["mes"]
    assert depth
    if column == "eto_mm_dia":
        if not (kc := row.number("kc")):
            raise row.error("farm.needed", column, column="kc", because=column)
        depth = derive(t("water.daily_et"), "mm/day", "eto * kc", eto=depth, kc=kc)
    if column != "etc_mm":
        count = monthrange(context.year, month)[1] if month else 365 + isleap(context.year)
        days = constant(t("water.days"), count, "day")
        depth = derive(t("water.period_et"), "mm", "daily * days", daily=depth, days=days)
    elif month and depth.number > _MOST_MM_A_MONTH:
        raise row.error("water.too_deep", column, value=depth.number)
    return derive(t("water.consumed_m3"), "m3", "depth * area * 10", depth=depth, area=row.amount())


def _aware(row: Row, all_rows: Sequence[Row], context: Context) -> Term | None:
    """The row's own factor, else the site's for that month, else the one that its other rows agree on."""
    month, by_month = row["mes"], farm_settings(context).aware
    if given := row.number("factor_aware"):
        return given
    if by_month and month:
        name = source("agua").columns["factor_aware"].label
        return setting(name, by_month[month - 1], "m3e/m3", f"aware[{context.place.name}][{month}]")
    others = [term for other in all_rows if other["mes"] == month and (term := other.number("factor_aware"))]
    return others[0] if len({term.number for term in others}) == 1 else None
