"""An organisation's water indicators, from the parts that its inventory discloses."""

from math import fsum

from ...core.inventory import Inventory
from ...core.ledger import Disclosure
from ...core.water import NOT_ASSESSED


def parts(inventory: Inventory, code: str) -> list[Disclosure]:
    return [found for found in inventory.disclosures if found.code == code]


def figure(inventory: Inventory, code: str) -> float | None:
    """None when nothing was assessed, which is not zero."""
    found = parts(inventory, code)
    return fsum(part.value for part in found) if found else None


def not_assessed(inventory: Inventory, indicator: str | None = None) -> list[Disclosure]:
    return [x for x in parts(inventory, NOT_ASSESSED) if indicator in (None, x.tags["indicator"])]


def withdrawal_is_partial(inventory: Inventory) -> bool:
    return 0 < len(parts(inventory, "withdrawn_m3")) < len(parts(inventory, "consumed_m3"))
