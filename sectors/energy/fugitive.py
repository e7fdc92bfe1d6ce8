"""Fugitive emissions of coal (I.7.1) and of oil and gas (I.8.1), at the IPCC's Tier 1."""

from collections.abc import Iterator

from ...core.activity import Row
from ...core.names import label, vocabulary
from ...core.quantities.factors import USER
from ...core.quantities.units import size
from ...core.text import join, t
from ..calculator import Context, Entry, Output, tonnes


def fugitive_row(row: Row, context: Context) -> Iterator[Output]:
    is_mine = "limits_m" in vocabulary("fugitive_activity")[row["actividad"]]
    yield from (_coal if is_mine else _oil_and_gas)(row, context)


def _coal(row: Row, context: Context) -> Iterator[Output]:
    """Methane freed in mining and afterwards (IPCC 2006, volume 2, section 4.1)."""
    mine, name, depth_m = row["actividad"], row.label("actividad"), row["profundidad_m"]
    facts = vocabulary("fugitive_activity")[mine]
    shallow, average, deep = facts["classes"]
    if depth_m is None:
        depth, note = average, t("energy.depth_unknown")
    else:
        depth = (
            shallow if depth_m < facts["limits_m"][0] else deep if depth_m > facts["limits_m"][1] else average
        )
        note = t("energy.depth", depth=float(depth_m))
    coal = row.amount("t")
    mass = tonnes(
        "CH4",
        "coal * (mining + after) * density / 1000",
        coal=coal,
        mining=context.factors.get("fugitive.coal_mining_ch4", f"{mine}|{depth}", of=name),
        after=context.factors.get("fugitive.coal_post_mining_ch4", f"{mine}|{depth}", of=name),
        density=context.factors.get("fugitive.ch4_density", "coal_mine_gas"),
    )
    yield Entry(context, [row], "I.7.1", "fugitive_coal", name, mine, coal, [note]).line("CH4", mass)


def _oil_and_gas(row: Row, context: Context) -> Iterator[Output]:
    """One line for each gas and way of release that the segment has a factor for (section 4.2)."""
    segment, name = row["actividad"], row.label("actividad")
    amount = row.amount(vocabulary("fugitive_activity")[segment]["unit"])
    doubtful = False
    for release in (None, *vocabulary("fugitive_release").entries):
        key = f"{segment}|{release}" if release else segment
        activity = join([name, label("fugitive_release", release) if release else ""])
        entry = Entry(context, [row], "I.8.1", "fugitive_oil_gas", activity, key, amount)
        for gas in ("CO2", "CH4", "N2O"):
            parameter = f"fugitive.oil_gas_{gas.lower()}"
            if factor := context.factors.find(parameter, key, of=activity):
                doubtful |= factor.unit.endswith("/well") and factor.edition != USER
                to_tonnes = size(factor.unit.split()[0], "t")
                yield entry.line(
                    gas, tonnes(gas, f"amount * factor * {to_tonnes:g}", amount=amount, factor=factor)
                )
    if doubtful:
        yield row.finding("warning", "energy.well_factor_doubtful", "actividad")
