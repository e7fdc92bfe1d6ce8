"""The totals that can be traced and compared: a canton's seven, or an organisation's."""

from dataclasses import replace

from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.text import Text, t
from . import organisation_totals as farm_totals
from .totals import TOTALS, counts_in, weight


def is_farm(inventory: Inventory) -> bool:
    return inventory.place.kind == "farm"


def total_labels(inventory: Inventory) -> dict[str, Text]:
    if is_farm(inventory):
        return {name: t(f"farm.{name}") for name in farm_totals.TOTALS}
    return {name: t(f"totals.{name}") for name in TOTALS}


def is_counted(inventory: Inventory, total: str, line: Line) -> bool:
    if not is_farm(inventory):
        return counts_in(total, line)
    return bool(farm_totals.total_lines(replace(inventory, lines=(line,)))[total])


def weight_in(inventory: Inventory, total: str, line: Line) -> float:
    """The t CO2e that one tonne of the line adds to the total."""
    if not is_farm(inventory):
        return weight(inventory, total, line)
    return inventory.gwps[line.gas].value * is_counted(inventory, total, line)
