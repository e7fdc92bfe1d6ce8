"""The totals that can be traced and compared: a canton's seven, or an organisation's."""

from dataclasses import replace
from typing import Literal

from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.text import Text, t
from . import organisation_totals as farm_totals
from .totals import TOTALS, counts_in, totals, weight


def is_farm(inventory: Inventory) -> bool:
    return inventory.place.kind == "farm"


def total_labels(inventory: Inventory) -> dict[str, Text]:
    if is_farm(inventory):
        return {name: t(f"farm.{name}") for name in farm_totals.TOTALS}
    return {name: t(f"totals.{name}") for name in TOTALS}


def all_totals(inventory: Inventory) -> dict[str, float | None]:
    """By the names of `total_labels`."""
    return farm_totals.totals(inventory) if is_farm(inventory) else dict(totals(inventory))


def total_name(inventory: Inventory, total: Literal["gross", "net"]) -> str:
    return total if is_farm(inventory) else f"ppcn_{total}"


def total_t(inventory: Inventory, total: Literal["gross", "net"]) -> float:
    return all_totals(inventory)[total_name(inventory, total)] or 0.0


def is_counted(inventory: Inventory, total: str, line: Line) -> bool:
    if not is_farm(inventory):
        return counts_in(total, line)
    return bool(farm_totals.total_lines(replace(inventory, lines=(line,)))[total])


def weight_in(inventory: Inventory, total: str, line: Line) -> float:
    """The t CO2e that one tonne of the line adds to the total."""
    if not is_farm(inventory):
        return weight(inventory, total, line)
    return inventory.gwps[line.gas].value * is_counted(inventory, total, line)
