"""An organisation's water indicators, from the parts that its inventory discloses."""

from math import fsum

from ...core.grouping import by_key
from ...core.inventory import Inventory
from ...core.ledger import Disclosure
from ...core.text import Text, join
from ...core.water import NOT_ASSESSED


def parts(inventory: Inventory, code: str) -> list[Disclosure]:
    return [found for found in inventory.disclosures if found.code == code]


def figure(inventory: Inventory, code: str) -> float | None:
    """None when nothing was assessed, which is not zero."""
    found = parts(inventory, code)
    return fsum(part.value for part in found) if found else None


def not_assessed(inventory: Inventory, indicator: str | None = None) -> list[Disclosure]:
    return [x for x in parts(inventory, NOT_ASSESSED) if indicator in (None, x.tags["indicator"])]


def name_of(found: Disclosure) -> Text:
    return join([found.tags["farm_site"], found.label], ": ")


def contributions(inventory: Inventory, code: str) -> dict[Text, float]:
    """By site and source, the largest first."""
    sums = {name: fsum(x.value for x in own) for name, own in by_key(parts(inventory, code), name_of).items()}
    return dict(sorted(sums.items(), key=lambda item: -item[1]))


def crop_scarcity_m3e(inventory: Inventory) -> float:
    """The part that is evapotranspiration, and so includes rain."""
    return fsum(x.value for x in parts(inventory, "scarcity_m3e") if x.tags["source"] == "evapotranspiracion")


def withdrawal_is_partial(inventory: Inventory) -> bool:
    return 0 < len(parts(inventory, "withdrawn_m3")) < len(parts(inventory, "consumed_m3"))
