"""Composting and anaerobic digestion (IPCC 2006 vol. 5, equations 4.1 and 4.2)."""

from collections.abc import Iterator, Sequence

from ...core.activity import Row
from ...core.quantities.factors import USER
from ..calculator import Context, Output, tonnes
from ..row_values import column_total, summed
from .recovery import biogas_lines, net_methane
from .routes import Route, each_route, flow, route_entry

MOST_METHANE = 0.2  # t CH4 a tonne, if all the carbon of food waste (0.15) became methane


def calculate(rows: Sequence[Row], context: Context) -> Iterator[Output]:
    yield from each_route(rows, context, lambda row: row["tratamiento"], _treated)


def _treated(rows: Sequence[Row], route: Route, context: Context) -> Iterator[Output]:
    treatment, name, waste = rows[0]["tratamiento"], rows[0].label("tratamiento"), summed(rows, "t")
    entry = route_entry(context, rows, route, "III.2", "waste_biological", name, treatment, waste)
    ch4 = context.factors.get("solid_waste.ch4", treatment, of=name)
    generated = tonnes("CH4", "waste * factor", waste=waste, factor=ch4)
    yield entry.line("CH4", net_methane(rows, generated, "waste.digester_recovery_exceeds"))
    recovering = next((row for row in rows if row["recuperado_t"]), None)
    if recovering and ch4.edition != USER:
        yield recovering.finding("warning", "waste.digester_factor_is_net", "recuperado_t")
    # IPCC takes the N2O of digestion as negligible, so it has no factor unless the user gives one.
    lookup = context.factors.find if treatment == "digestion" else context.factors.get
    if n2o := lookup("solid_waste.n2o", treatment, of=name):
        yield entry.line("N2O", tonnes("N2O", "waste * factor / 1000", waste=waste, factor=n2o))
    used = column_total(rows, "uso_energetico_t")
    if used and used.number > MOST_METHANE * waste.number:
        row = next(row for row in rows if row["uso_energetico_t"])
        values = {"used": used.number, "waste": waste.number}
        yield row.finding("warning", "waste.digester_yield", "uso_energetico_t", **values)
    yield from biogas_lines(entry, route, "institutional")
    yield from flow("waste_flow_t", rows, route, treatment, waste)
