"""Welding gases and hired refrigerated containers: FAO (2024), sections 2.6.4 and 2.6.5."""

from collections.abc import Iterator

from ...core.activity import Row
from ...core.quantities.gases import family
from ...core.text import t
from ...sectors.calculator import Context, Entry, Output, tonnes


def welding_lines(row: Row, context: Context) -> Iterator[Output]:
    """Equation 2.6.4a. Shielding CO2 is released as it is."""
    gas, used, name = row["gas"], row.amount("kg"), row.label("gas")
    if gas == "carbon_dioxide":
        ref, mass = "IV.2", tonnes("CO2", "used / 1000", used=used)
    else:
        factor = context.factors.get("welding.co2", gas, of=name)
        ref, mass = "I.5.1", tonnes("CO2", "used * factor / 1000", used=used, factor=factor)
    entry = Entry(context, [row], ref, "welding", t("farm.welding_with", gas=name), f"welding|{gas}", used)
    yield entry.line("CO2", mass)


def container_lines(row: Row, context: Context) -> Iterator[Output]:
    """A container's yearly leak, for the days on which it was in use."""
    gas, count, days = row["gas"], row.amount(), row.number("dias")
    assert days  # a required column
    if family(gas) in ("CO2e", "CH4", "N2O", "SF6", "NF3"):
        raise row.error("farm.not_a_refrigerant", "gas", gas=gas)
    if row["fuga_pct"] and row["fuga_pct"] < 1:
        yield row.finding("warning", "farm.fraction", "fuga_pct", value=float(row["fuga_pct"]))
    mass = tonnes(
        gas,
        "count * charge * leak / 100 * days / 365 / 1000",
        count=count,
        charge=row.number("carga_kg") or context.factors.get("container.charge"),
        leak=row.number("fuga_pct") or context.factors.get("container.leak"),
        days=days,
    )
    activity = t("farm.containers_with", gas=gas)
    yield Entry(context, [row], "IV.2", "container_leak", activity, f"container|{gas}", count).line(gas, mass)
