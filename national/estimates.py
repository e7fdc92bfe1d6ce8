"""National statistics as they stand for a year, and what a folder that rests on them is told."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import fsum
from typing import Any, Literal

from ..core.data import config_toml
from ..core.estimates import ESTIMATES_FOLDER, is_estimate, is_estimated
from ..core.findings import Finding, finding
from ..core.geography.places import COUNTRY, nearest_year, population_by_year
from ..core.inventory import Inventory
from ..core.ledger import Line
from ..core.quantities.terms import leaves
from ..core.references import references
from ..core.schema import source
from ..core.text import Text, bilingual, join, t
from .screening.drivers import ScalingKey, scaling_key
from .screening.sectors import estimated_sectors

PARTED_BY = " / "  # the values of an item's columns
Timing = Literal["given", "interpolated", "extrapolated"]


@dataclass(frozen=True)
class Estimate:
    """One national statistic as it stands for an inventory's year."""

    name: str
    label: Text
    publisher: Text
    caveat: Text
    source: str
    columns: tuple[str, ...]
    fixed: Mapping[str, str]
    amounts: Mapping[str, float]  # for the whole country
    timing: Timing
    years: tuple[int, ...]  # of the statistic: one, or the two that it is interpolated between
    year: int  # the nearest of them
    key: ScalingKey
    error: float  # its sector's typical factor

    @property
    def unit(self) -> str:
        return self.fixed.get("unidad") or source(self.source).amount.unit or ""

    @property
    def when(self) -> Text:
        return t(f"screen.year_{self.timing}", first=self.years[0], last=self.years[-1])

    @property
    def basis(self) -> Text:
        facts = {"label": self.label, "publisher": self.publisher, "when": self.when, "key": self.key.label}
        return join([t("screen.statistic", **facts), self.caveat], " ")


def estimates(year: int) -> list[Estimate]:
    return [_estimate(name, entry, year) for name, entry in config_toml("statistics/screening").items()]


def _estimate(name: str, entry: Mapping[str, Any], year: int) -> Estimate:
    by_year = {int(stated): amounts for stated, amounts in entry["years"].items()}
    before, after = [x for x in by_year if x < year], [x for x in by_year if x > year]
    nearest = nearest_year(by_year, year)
    timing: Timing = "given" if year in by_year else "interpolated" if before and after else "extrapolated"
    years = (max(before), min(after)) if timing == "interpolated" else (nearest,)
    amounts = _interpolated(by_year, *years, year) if len(years) == 2 else by_year[nearest]
    return Estimate(
        name=name,
        label=bilingual(entry["label"]),
        publisher=bilingual(entry["publisher"]),
        caveat=bilingual(entry["caveat"]),
        source=entry["source"],
        columns=tuple(entry["columns"]),
        fixed=entry.get("fixed", {}),
        amounts=_as_activity(amounts, entry, year),
        timing=timing,
        years=years,
        year=nearest,
        key=scaling_key(entry["key"], year),
        error=estimated_sectors()[entry["sector"]].error,
    )


def _interpolated(
    by_year: Mapping[int, Mapping[str, float]], first: int, last: int, year: int
) -> dict[str, float]:
    """An item that one year lacks, such as a new tariff, did not exist then."""
    start, end, along = by_year[first], by_year[last], (year - first) / (last - first)
    return {item: start.get(item, 0) * (1 - along) + end.get(item, 0) * along for item in {**start, **end}}


def _as_activity(amounts: Mapping[str, float], entry: Mapping[str, Any], year: int) -> dict[str, float]:
    scale = entry.get("part", 1)
    if entry.get("shares_of") == "population":
        people = population_by_year(COUNTRY)
        scale = people[nearest_year(people, year)] / fsum(amounts.values())
    found = {}
    for item, amount in amounts.items():
        weights = entry.get("split", {}).get(item, {item: 1})
        for part, weight in weights.items():
            found[part] = round(scale * amount * weight / fsum(weights.values()), 4)
    return found


def estimate_findings(inventory: Inventory) -> Iterator[Finding]:
    """Says that a folder still rests on estimates, and which of them a reported figure may repeat."""
    if not any(is_estimate(file.path) for file in inventory.files):
        return
    estimated: dict[str, set[tuple[str, bool]]] = {}
    for line in inventory.lines:
        for file in filter(is_estimate, {cells.file for leaf in leaves(line.mass) for cells in leaf.cells}):
            estimated.setdefault(file, set()).add(_topic(line))
    if estimated:
        sources = {line.source for line in inventory.lines if is_estimated(line)}
        found = finding(
            "warning", "screen.still_estimated", sources=join(source(x).label for x in sorted(sources))
        )
        yield replace(found, file=ESTIMATES_FOLDER, prominent=True)
    # A figure that was calculated elsewhere may be one company's or the whole canton's.
    reported = {_topic(line) for line in inventory.lines if line.source == "emisiones"}
    for file, topics in estimated.items():
        if topics & reported:
            yield replace(finding("warning", "screen.beside_data"), file=file, prominent=True)


def _topic(line: Line) -> tuple[str, bool]:
    """Its subsector, and whether it is of the grid."""
    return references()[line.ref].subsector, references()[line.ref].scope == 2
