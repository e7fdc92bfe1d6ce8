"""The data that a canton has to ask for, and how far each has come."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from math import fsum, isfinite
from typing import Any, Literal

from ...core.data import config_toml
from ...core.estimates import is_estimate
from ...core.geography.places import COUNTRY, population_by_year
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.quantities.terms import leaves
from ...core.text import Text, bilingual

State = Literal["received", "stand_in", "estimated", "missing", "not_estimated"]
Table = tuple[str, str | None]  # a file and its sheet

_REPORTED = "emisiones"  # figures calculated elsewhere, of which only the reference is known


@dataclass(frozen=True)
class LineFilter:
    """What tells a need's lines from the others on the same reference. An empty list allows any."""

    sources: Sequence[str] = ()
    fuels: Sequence[str] = ()
    other_than_gases: Sequence[str] = ()

    def allows(self, line: Line) -> bool:
        return (
            (not self.sources or line.source in self.sources)
            and (not self.fuels or line.tags.get("fuel") in self.fuels)
            and line.gas not in self.other_than_gases
        )


@dataclass(frozen=True)
class Need:
    """One thing that one data holder has: a table of `config/needs.toml`."""

    id: str
    label: Text
    holder: Text  # whom to ask
    asks: Text  # what exactly to ask for
    source: str
    refs: tuple[str, ...]  # those that matter: their notation keys can set the need aside
    fixed: Mapping[str, str] = field(default_factory=dict)  # vocabulary ids that a form starts with
    columns: tuple[str, ...] = ()  # of the source, which the holder is asked to fill
    also: tuple[str, ...] = ()  # other references that its lines may fall on
    shared: tuple[str, ...] = ()  # its own only in a table that holds its other lines, else a later need's
    lines: LineFilter = LineFilter()
    national_t_per_person: float | None = None


@dataclass(frozen=True)
class Wanted:
    need: Need
    state: State
    likely_t: float | None  # t CO2e; negative where removals exceed emissions
    is_measured: bool  # `likely_t` comes from the canton's own lines, not from an estimate or an average


@cache
def needs() -> dict[str, Need]:
    return {name: _need(name, dict(entry)) for name, entry in config_toml("needs").items()}


def _need(name: str, entry: dict[str, Any]) -> Need:
    """A field that `Need` does not have raises `TypeError`."""
    if national := entry.pop("national", None):
        entry["national_t_per_person"] = national["co2e_t"] / population_by_year(COUNTRY)[national["year"]]
    entry |= {key: bilingual(entry[key]) for key in ("label", "holder", "asks")}
    entry |= {key: tuple(value) for key, value in entry.items() if isinstance(value, list)}
    entry["lines"] = LineFilter(**entry.get("lines", {}))
    return Need(id=name, **entry)


def wanted(inventory: Inventory) -> list[Wanted]:
    """The needs that apply to the canton, with the largest likely tonnes first, whatever their sign."""
    lines = lines_by_need(inventory)
    found = [
        _from_lines(need, lines[need.id], inventory) if lines[need.id] else _without_lines(need, inventory)
        for need in needs().values()
        if lines[need.id] or _open_refs(need, inventory)
    ]
    return sorted(found, key=lambda one: (one.likely_t is None, -abs(one.likely_t or 0)))


def lines_by_need(inventory: Inventory) -> dict[str, list[Line]]:
    """A line goes to the first need that it fits. Some, such as firewood in homes, fit none."""
    left = [line for line in inventory.lines if line.kind != "biogenic"]
    found: dict[str, list[Line]] = {}
    for need in needs().values():
        own = [line for line in left if _fits(need, line)]
        if need.shared:
            tables = _tables(own)
            own += [
                x for x in left if x.ref in need.shared and need.lines.allows(x) and _tables([x]) & tables
            ]
        taken = set(own)
        found[need.id], left = own, [line for line in left if line not in taken]
    return found


def _fits(need: Need, line: Line) -> bool:
    if line.source == _REPORTED:
        return line.ref in need.refs
    return (line.ref in need.refs or line.ref in need.also) and need.lines.allows(line)


def _tables(lines: Iterable[Line]) -> set[Table]:
    """Where the lines' activity was read."""
    terms = leaves(*(line.amount for line in lines))
    return {(cells.file, cells.sheet) for term in terms for cells in term.cells}


def _from_lines(need: Need, lines: Sequence[Line], inventory: Inventory) -> Wanted:
    own = {table for table in _tables(lines) if not is_estimate(table[0])}
    borrowed = {(one.file, one.sheet) for one in inventory.stand_ins}
    state: State = "received" if own - borrowed else "stand_in" if own else "estimated"
    if _has_only_earlier_years(need, inventory):
        state = "missing"
    tonnes = [inventory.co2e_t(line) for line in lines]
    if not all(map(isfinite, tonnes)):
        return Wanted(need, state, None, is_measured=False)
    return Wanted(need, state, fsum(tonnes), is_measured=bool(own))


def _has_only_earlier_years(need: Need, inventory: Inventory) -> bool:
    """Old waste goes on decaying, so a landfill has lines even when this year's tonnes have not come."""
    return any(
        x.code == "waste.history_gap" and x.prominent and x.ref in need.refs for x in inventory.findings
    )


def _without_lines(need: Need, inventory: Inventory) -> Wanted:
    keyed = all(ref in inventory.keys for ref in _open_refs(need, inventory))
    people, each_t = inventory.place.population, need.national_t_per_person
    likely_t = people * each_t if people and each_t else None
    return Wanted(need, "not_estimated" if keyed else "missing", likely_t, is_measured=False)


def _open_refs(need: Need, inventory: Inventory) -> list[str]:
    """All but those that do not occur, or are counted elsewhere."""
    keys = inventory.keys
    return [ref for ref in need.refs if ref not in keys or keys[ref].code not in ("NO", "IE")]
