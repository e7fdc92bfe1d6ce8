"""Checks that several sources of the sector share."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator

from ...core.activity import Row, Tables, rows
from ...core.findings import DataError, Finding
from ...core.quantities.terms import Term
from ...core.schema import source
from ..calculator import Context
from .land.parcels import category

AREA_TOLERANCE = 0.001  # maps and official areas differ by their rounding
_PERCENTAGES = {
    "ganado": ("pastoreo_pct", "prenez_pct", "concentrado_pct", "ym_pct"),
    "cultivos": ("residuo_retirado_pct",),
    "fertilizantes": ("urea_pct",),
    "talas": ("corteza_pct",),
    "perturbaciones": ("perdida_pct",),
    "quemas": ("combustion_pct",),
}
# Beyond the IPCC's tropical defaults (tables 4.4, 4.7 and 4.10), though a measurement may be so.
_MOST_USUAL = {"crecimiento_t_ms_ha": 25, "raiz_tallo": 1, "biomasa_t_ms_ha": 500}


def forest_figures(tables: Tables, context: Context) -> Iterator[Finding]:
    """31 typed for 3.1 is in range, and gives ten times the removal."""
    for row in rows(tables.get("tierras")):
        uses = {category(row[column]) for column in ("uso_inicial", "uso_final") if row[column]}
        for column, most in _MOST_USUAL.items():
            if "forest" in uses and (given := row.number(column)) and given.number > most:
                yield row.finding("warning", "land.unusual", column, value=given.number, most=most)


def percentages(tables: Tables, context: Context) -> Iterator[Finding]:
    """0.3 typed for 30 % is in range, and a hundred times too small."""
    for name, columns in _PERCENTAGES.items():
        for row in rows(tables.get(name)):
            for column in columns:
                if (share := row.number(column)) and 0 < share.number < 1:
                    yield looks_like_fraction(row, column, share)


def looks_like_fraction(row: Row, column: str, share: Term) -> Finding:
    return row.finding("warning", "soils.fraction", column, value=share.number, meant=100 * share.number)


def needed(row: Row, column: str, because: str) -> Term:
    """A number that the column `because` makes necessary."""
    if term := row.number(column):
        return term
    raise lacks(row, column, because)


def lacks(row: Row, column: str, because: str) -> DataError:
    return row.error("soils.needed", because, column=row.title(column), because=row.title(because))


def identity(row: Row, *columns: str) -> tuple[Hashable, ...]:
    """What makes two rows counts of one thing: those columns, in one year and place."""
    return tuple(row.values.get(name) for name in (*columns, "anio", "canton", "distrito", "sitio_finca"))


def repeated_stocks(stocks: Iterable[Row], *columns: str) -> list[Finding]:
    """An error for each stock that is given in several months, since their sum would mean nothing."""
    months: dict[Hashable, dict[int, Row]] = defaultdict(dict)
    for row in stocks:
        if row["mes"]:
            months[identity(row, *columns)].setdefault(row["mes"], row)
    faults = []
    for seen in months.values():
        if len(seen) > 1:
            row = seen[max(seen)]
            name = row.label(*columns) or source(row["source"]).label
            faults.append(row.finding("error", "land.stock_by_month", "mes", name=name, months=len(seen)))
    return faults


def boundary_ha(context: Context) -> float | None:
    return None if context.place.area_km2 is None else context.place.area_km2 * 100


def beyond_boundary(area_ha: float, largest: Row, context: Context) -> list[Finding]:
    """An error when the rows of one source cover more than the place has."""
    limit_ha = boundary_ha(context)
    if limit_ha is None or area_ha <= limit_ha * (1 + AREA_TOLERANCE):
        return []
    return [largest.finding("error", "land.exceeds", area=area_ha, limit=limit_ha, place=context.place.name)]
