"""National statistics, and each canton's share of them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import fsum

from ..core.data import config_toml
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
from ..core.settings import DATA_FOLDER
from ..core.text import Text, bilingual, join, t

ESTIMATES_FOLDER = f"{DATA_FOLDER}/estimado"
_SERIES = {"population": population_by_year, "gdp": gdp_million_crc_by_year}

Topic = tuple[str, ...]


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
    """Says that a folder still rests on estimates, and which of them its own data may now repeat."""
    if not any(file.path.startswith(f"{ESTIMATES_FOLDER}/") for file in inventory.files):
        return
    estimated: dict[str, set[Topic]] = {}
    own: set[Topic] = set()
    for line in inventory.lines:
        for file in {cells.file for leaf in leaves(line.mass) for cells in leaf.cells}:
            if file.startswith(f"{ESTIMATES_FOLDER}/"):
                # A figure reported in `emisiones` may be the same activity, calculated elsewhere.
                estimated.setdefault(file, set()).update(_topics(line), [_topic(line, "emisiones")])
            else:
                own.update(_topics(line))
    if estimated:
        names = ", ".join(sorted(file.rpartition("/")[2] for file in estimated))
        found = finding("warning", "screen.still_estimated", files=names)
        yield replace(found, file=ESTIMATES_FOLDER, prominent=True)
    for file, topics in estimated.items():
        if topics & own:
            yield replace(finding("warning", "screen.beside_data"), file=file, prominent=True)


def _topic(line: Line, source: str) -> Topic:
    reference = references()[line.ref]
    return source, reference.subsector, "grid" if reference.scope == 2 else ""


def _topics(line: Line) -> set[Topic]:
    """What two lines share when they may count one activity: its subsector and source, or its fuel."""
    fuel = {("fuel", line.tags["fuel"])} if line.source == "combustibles" and "fuel" in line.tags else set()
    return {_topic(line, line.source), *fuel}
