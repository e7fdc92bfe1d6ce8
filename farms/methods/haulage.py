"""Haulage, such as the fruit's way to port. An organisation counts the whole of each trip."""

from collections.abc import Iterator
from dataclasses import replace

from ...core.activity import Row
from ...core.quantities.terms import Term, derive
from ...core.text import t
from ...sectors.calculator import Context, Entry, Output
from ...sectors.energy.fuel_rows import blend_lines
from ...sectors.energy.fuels import Fuel
from ...sectors.energy.grid import power_lines

INSIDE = "km_dentro"


def energy_used(row: Row, leg: str) -> Term | None:
    """The litres, or kWh, of the trips' kilometres inside the canton or beyond it."""
    column, unit = ("km_por_kwh", "kWh") if row["combustible"] == "electricity" else ("km_por_litro", "L")
    distance, economy = row.number(leg), row.number(column)
    if economy is None:
        raise row.error("farm.needed", "combustible", column=column, because="combustible")
    if distance is None or not distance.number:
        return None
    inputs = {"trips": row.amount(), "distance": distance, "economy": economy}
    return derive(t("farm.haul_energy"), unit, "trips * distance / economy", **inputs)


def lines(row: Row, context: Context) -> Iterator[Output]:
    for leg, ref in ((INSIDE, "II.1.1"), ("km_fuera", "II.1.3")):
        if used := energy_used(row, leg):
            words = "farm.haul_inside" if leg == INSIDE else "farm.haul_outside"
            activity = t(words, origin=row["origen"], destination=row["destino"])
            entry = Entry(context, [row], ref, "haulage", activity, f"haulage|{leg}", used)
            if used.unit == "kWh":
                yield from power_lines(replace(entry, ref="II.1.2"))
            else:
                yield from blend_lines(entry, Fuel(row["combustible"], used), "road")
