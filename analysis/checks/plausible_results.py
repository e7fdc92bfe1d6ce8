"""The last net under a slipped unit: results that are out of all proportion to the population."""

from collections.abc import Iterator
from dataclasses import replace
from math import fsum

from ...core.data import config_toml
from ...core.findings import Finding, finding
from ...core.grouping import grouped
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.settings.climate_action import covers
from ..tracing.trace import cited_cells


def implausible_results(inventory: Inventory) -> Iterator[Finding]:
    if not (population := inventory.place.population):
        return
    bounds = config_toml("plausible_results")
    counted = (line for line in inventory.lines if line.kind != "biogenic")
    for lines in grouped(counted, lambda line: (line.ref, line.kind)):
        ref, per_person_t = lines[0].ref, abs(fsum(map(inventory.co2e_t, lines))) / population
        largest = max(lines, key=lambda line: abs(inventory.co2e_t(line)))
        most = bounds["most"][max((start for start in bounds["most"] if covers((start,), ref)), key=len)]
        from_travel = all(line.source not in ("combustibles", "emisiones") for line in lines)
        least = bounds["least_from_travel"].get(ref, 0) if from_travel else 0
        if not least <= per_person_t <= most:
            code, limit = ("totals.too_large", most) if per_person_t > most else ("totals.too_small", least)
            values = {"ref": ref, "value": per_person_t, "limit": float(limit), "activity": largest.activity}
            yield replace(finding("warning", code, **values), file=_file_of(largest), prominent=True)


def _file_of(line: Line) -> str | None:
    return next((cells.file for cells in cited_cells([line.mass])), None)
