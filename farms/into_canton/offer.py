"""Which of a farm's records a canton can use: its own activity, whole, on the sites inside the boundary."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from ...core.activity import Row, Tables, activity_table, rows
from ...core.findings import DataError, Finding, finding
from ...core.quantities.terms import Term, assumption
from ...core.schema import source
from ...core.settings.farm import FarmSettings
from ...core.text import join, t
from ...sectors.afolu.soils.fertilisers import nitrogen_kg
from ...sectors.calculator import Context
from ...sectors.energy.grid import power_use
from .. import sites
from ..methods import haulage
from .replacement import SOURCES

USABLE = (*SOURCES, "viajes")
_NO_GASES = ("agua", "evapotranspiracion", "sustancias")


def offered_rows(tables: Tables, settings: FarmSettings, context: Context) -> tuple[list[Row], list[Finding]]:
    """Ownership weights play no part: a site emits where it lies, whoever reports it."""
    parts, findings = sites.parts(tables, settings)
    offered: list[Row] = []
    kept_out: dict[str, None] = {}
    here = [part for part in parts if context.place.holds(part.site.canton)]
    if parts and not here:
        findings.append(finding("warning", "links.elsewhere", farm=settings.nombre, place=context.place.name))
    for part in here:
        for name, table in part.tables.items():
            for row in rows(table):
                if row["anio"] != context.year or name in _NO_GASES:
                    continue
                # Waste is the canton's wherever it goes; what other firms burn or make may lie anywhere.
                if name not in USABLE or (part.contracted and name != "residuos"):
                    kept_out[name] = None
                    continue
                try:
                    offered += _as_cantons(row, part.site, replace(context, settings=settings))
                except DataError as error:
                    findings += error.findings
    if kept_out:
        names = join(source(name).label for name in kept_out)
        findings.append(finding("info", "links.kept_out", farm=settings.nombre, sources=names))
    return offered, findings


def _as_cantons(row: Row, site: sites.Site, context: Context) -> Iterator[Row]:
    district, boundary = row["distrito"] or site.district, context.place.districts
    if boundary and district is None:
        raise DataError(finding("warning", "links.needs_district", site=site.own.nombre))
    if boundary and district not in boundary:
        return
    values = {**row.values, "distrito": district}
    if row["source"] == "electricidad":  # by the farm's own reading of its tariffs
        yield Row(values | {"sector": power_use(row, context)})
    elif row["source"] == "ganado":
        climate = row["clima"] or site.own.clima or context.settings.tierra.clima
        yield Row(values | {"clima": climate} | _diet(row))
    elif row["source"] == "fertilizantes":
        nitrogen_kg(
            row, context
        )  # a product that cannot be read is a fault, not a kind that the canton lacks
        yield Row(values)
    elif row["source"] != "viajes":
        yield Row(values)
    elif (used := haulage.energy_used(row, haulage.INSIDE)) and used.unit == "L":
        fuel = values | {"source": "combustibles", "term": used, "uso": "road"}
        yield from rows(activity_table("combustibles", [fuel]))


def _diet(herd: Row) -> dict[str, Term]:
    """A Tier 2 herd with no stated diet keeps the Ym of pasture that it has in the farm's own footprint."""
    tier_2 = herd["energia_bruta_mj"] is not None or herd["digestibilidad_pct"] is not None
    if not tier_2 or herd["ym_pct"] is not None or herd["concentrado_pct"] is not None:
        return {}
    return {"concentrado_pct": _no_concentrate()}


@cache  # one term for all the months of a herd, which must agree in every column
def _no_concentrate() -> Term:
    return assumption(source("ganado").columns["concentrado_pct"].label, 0, "%", t("links.pasture_diet"))
