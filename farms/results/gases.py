"""Emissions by the groups of gases that ISO 14064-1 reports apart."""

from collections.abc import Iterable
from math import fsum

from ...core.grouping import by_key
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.names import vocabulary
from ...core.quantities.factors import Factors
from ...core.quantities.gases import family, gwp

UNSPLIT = "CO2e"  # known only as a sum of gases, as the grid's electricity is
GROUPS = ("CO2", "CH4", "N2O", "HFC", "PFC", "SF6", "NF3", "HCFC", "CFC", UNSPLIT)


def co2e_by_group(inventory: Inventory, lines: Iterable[Line]) -> dict[str, float]:
    """In the order of `GROUPS`. A blend counts under its components' groups: R-404A is all HFC."""
    parts = [
        (group, share * inventory.co2e_t(line))
        for line in lines
        for group, share in _shares(inventory, line.gas)
    ]
    found = by_key(parts, lambda part: part[0])
    return {group: fsum(part_t for _, part_t in found[group]) for group in GROUPS if group in found}


def _shares(inventory: Inventory, gas: str) -> list[tuple[str, float]]:
    """Each component's part of the warming, on the IPCC's potentials: a blend's own may be a rounded one."""
    blend, assessed = vocabulary("gas")[gas].get("blend", {gas: 1.0}), Factors(inventory.edition, [])
    warming = {part: mass * gwp(part, inventory.gwp_set, assessed).value for part, mass in blend.items()}
    return [(family(part), own / sum(warming.values())) for part, own in warming.items()]
