"""The uncertainty of an organisation's totals and categories."""

from ...analysis.results.organisation_totals import CATEGORIES, lines_of, total_lines
from ...analysis.uncertainty.ranges import Estimate, uncertainty_of
from ...core.inventory import Inventory

Ranges = dict[str, Estimate]


def ranges_of(inventory: Inventory) -> Ranges:
    """By the number of an ISO category, and for `gross`, `removals` and `net`: those that have lines."""
    sums = total_lines(inventory)
    groups = {name: lines_of(inventory, tags={"category": name}) for name in CATEGORIES}
    groups |= {
        name: sums[name] for name in (("gross", "removals", "net") if sums["removals"] else ("gross",))
    }
    groups = {name: lines for name, lines in groups.items() if lines}
    return uncertainty_of(inventory, groups) if groups else {}


def margin_t(estimate: Estimate) -> float | None:
    """Half the width of its 95 % range. None where the true one is wider by an unknown amount."""
    drawn = estimate.simulated
    return drawn.half_width_t if drawn and not estimate.unstated_share else None
