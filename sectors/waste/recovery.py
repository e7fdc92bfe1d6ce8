"""Methane that is captured, and what it emits in sector I when it is burnt for energy."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...core.activity import Row
from ...core.grouping import grouped
from ...core.names import label, vocabulary
from ...core.quantities.terms import Term, derive
from ...core.text import t
from ..calculator import Entry, Output, tonnes
from ..row_values import column_total, exceeds
from .routes import Route


def net_methane(rows: Sequence[Row], generated: Term, excess: str = "waste.recovery_exceeds") -> Term:
    """`generated` less the rows' `recuperado_t`. `excess` is the message for recovering more than that."""
    recovered = column_total(rows, "recuperado_t")
    if recovered is None:
        return generated
    if exceeds(recovered, generated):
        row = next(row for row in rows if row["recuperado_t"])
        raise row.error(excess, "recuperado_t", recovered=recovered.number, generated=generated.number)
    return tonnes("CH4", "max(generated - recovered, 0)", generated=generated, recovered=recovered)


def check_energy_use(rows: Sequence[Row]) -> None:
    used, recovered = column_total(rows, "uso_energetico_t"), column_total(rows, "recuperado_t")
    if used and used.number and (recovered is None or exceeds(used, recovered)):
        row = next(row for row in rows if row["uso_energetico_t"])
        values = {"used": used.number, "recovered": recovered.number if recovered else 0.0}
        raise row.error("waste.energy_exceeds", "uso_energetico_t", **values)


def biogas_lines(entry: Entry, route: Route, default_sector: str) -> Iterator[Output]:
    """The lines of the `uso_energetico_t` of an entry's rows. They belong to the place of the plant."""
    if route.ends_here:
        for rows in grouped(entry.rows, lambda row: row["sector_energia"] or default_sector):
            if (used := column_total(rows, "uso_energetico_t")) and used.number:
                sector = rows[0]["sector_energia"] or default_sector
                yield from energy_lines(replace(entry, rows=rows), "biogas", sector, used)


def energy_lines(of: Entry, gas: str, sector: str, methane: Term) -> Iterator[Output]:
    """`gas` is `biogas` or `landfill_gas`, whose IPCC heat value is that of its methane."""
    factors, user = of.context.factors, vocabulary("waste_energy_sector")[sector]
    name = t("waste.biogas" if gas == "biogas" else "waste.landfill_gas")
    ncv = factors.get("stationary.ncv", gas, of=name)
    energy = derive(t("waste.energy"), "TJ", "methane / 1000 * ncv", methane=methane, ncv=ncv)
    entry = replace(
        of,
        ref=user["ref"],
        method="waste_gas_energy",
        activity=t("waste.gas_for_energy", gas=name, activity=of.activity),
        item=f"{gas}|{of.item}",
        amount=methane,
        notes=[t("waste.energy_sector", sector=label("waste_energy_sector", sector))],
    )
    co2 = factors.get("stationary.ef_co2", gas, of=name)
    mass = tonnes("CO2", "energy * factor / 1000", energy=energy, factor=co2)
    yield entry.line("CO2", mass, "biogenic", tags={"biogenic": "combustion"})
    for emitted in ("CH4", "N2O"):
        factor = factors.get(f"stationary.ef_{emitted.lower()}", f"{gas}|{user['factors']}", of=name)
        yield entry.line(emitted, tonnes(emitted, "energy * factor / 1000", energy=energy, factor=factor))
