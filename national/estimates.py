"""National statistics, and each canton's share of them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import fsum

from ..core.data import config_toml
from ..core.estimates import ESTIMATES_FOLDER, is_estimate, is_estimated
from ..core.findings import Finding, finding
from ..core.geography.places import (
    COUNTRY,
    cantons,
    gdp_million_crc_by_year,
    nearest_year,
    population_by_year,
)
from ..core.inventory import Inventory
from ..core.ledger import Line
from ..core.quantities.terms import leaves
from ..core.references import references
from ..core.schema import source
from ..core.text import Text, bilingual, join, t

_SERIES = {"population": population_by_year, "gdp": gdp_million_crc_by_year}


@dataclass(frozen=True)
class ScalingKey:
    name: str
    year: int
    parts: Mapping[str, float]  # of every canton

    @property
    def whole(self) -> float:
        return fsum(self.parts.values())

    def share(self, code: str) -> float:
        return self.parts[code] / self.whole


@dataclass(frozen=True)
class Estimate:
    """One national statistic as it stands for an inventory's year."""

    name: str
    source: str
    column: str
    fixed: Mapping[str, str]
    amounts: Mapping[str, float]  # for the whole country
    year: int  # of the statistic
    key: ScalingKey
    basis: Text


def scaling_key(name: str, year: int) -> ScalingKey:
    """From the nearest year that has all the cantons, so that their shares add up to one."""
    series = {code: _SERIES[name](code) for code in cantons()}
    whole_years = set.intersection(*map(set, series.values()))
    used = nearest_year(dict.fromkeys(whole_years, 0.0), year)
    return ScalingKey(name, used, {code: by_year[used] for code, by_year in series.items()})


def estimates(year: int) -> list[Estimate]:
    keys = {name: scaling_key(name, year) for name in _SERIES}
    found = []
    for name, entry in config_toml("statistics/screening").items():
        by_year = {int(stated): amounts for stated, amounts in entry["years"].items()}
        used, key = nearest_year(by_year, year), keys[entry["key"]]
        amounts = by_year[used]
        if whole := entry.get("shares_of"):
            people = population_by_year(COUNTRY)
            whole = people[nearest_year(people, year)] if whole == "population" else whole
            amounts = {item: whole * pct / fsum(amounts.values()) for item, pct in amounts.items()}
        basis = t(
            "screen.statistic",
            label=bilingual(entry["label"]),
            publisher=entry["publisher"],
            year=used,
            key=t(f"screen.key_{key.name}", year=key.year),
        )
        other = t("screen.other_year", year=year, used=used) if used != year else ""
        words = join([basis, other, bilingual(entry["caveat"]) if "caveat" in entry else ""], " ")
        found.append(
            Estimate(
                name, entry["source"], entry["column"], entry.get("fixed", {}), amounts, used, key, words
            )
        )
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
