"""A canton's own rows take the place of another year's that stand in, and both take an estimate's."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from ...core.data import config_toml
from ...core.estimates import is_estimate
from ...core.findings import Finding, finding
from ...core.geography.places import Place
from ...core.grouping import grouped
from ...core.inventory import StandIn
from ...core.names import vocabulary
from ...core.quantities.units import dimension, size
from ...core.schema import source
from ...core.settings import Settings
from ...core.text import Text, bilingual, join, t
from ..layout.shapes import PART, WHOLE
from ..recognition.kinds import kind_of
from .selection import Item, Selection

OWN, STAND_IN, ESTIMATE = range(3)
Member = tuple[Selection, Item]


@dataclass(frozen=True, eq=False)
class Group:
    """One activity, of `config/statistics/replacement.toml`."""

    id: str
    label: Text
    source: str
    unit: str
    where: Mapping[str, Sequence[str]]
    per_unit: Mapping[str, float] = field(default_factory=dict)
    fewest_uses: int = 0
    by_use: bool = False
    other_sources: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Shortfall:
    """The canton's figure has replaced an estimate that is several times as large."""

    group: Group
    tables: tuple[Selection, ...]
    own: float  # in the group's unit
    estimated: float


@cache
def groups() -> list[Group]:
    entries = config_toml("statistics/replacement")["groups"].items()
    return [Group(**{**entry, "id": name, "label": bilingual(entry["label"])}) for name, entry in entries]


def give_way(selections: Sequence[Selection], settings: Settings, place: Place, year: int) -> list[Shortfall]:
    """Sets aside the items that better ones replace."""
    sources = {x.table.plan.schema.name for x in selections if any(_rank(x, item) for item in x.used)}
    sources |= {other for group in groups() if group.source in sources for other in group.other_sources}
    members: dict[tuple[Any, int], list[Member]] = {}
    for selection in (x for x in selections if x.table.plan.schema.name in sources):
        for item in selection.used:
            if item.in_scope and not item.piece.gap and isinstance(item.values["canton"], str):
                for activity in _activities(selection, item, settings, place):
                    members.setdefault((activity, item.year), []).append((selection, item))
    found = [
        (_settle(activity, rivals), of_year)
        for (activity, of_year), alike in members.items()
        for rivals in _rivals(activity, alike)
    ]
    return [shortfall for shortfall, of_year in found if shortfall and of_year == year]


def _rank(selection: Selection, item: Item) -> int:
    return ESTIMATE if is_estimate(selection.table.file) else STAND_IN if item.data_year else OWN


def _activities(selection: Selection, item: Item, settings: Settings, place: Place) -> Sequence[Any]:
    """Power of no stated sector may be any sector's, so a row may be of several."""
    name, values = selection.table.plan.schema.name, item.values
    if name == "electricidad":
        tariff = values.get("tarifa", "")
        usual = vocabulary("tariff").entries.get(tariff, {}).get("use")
        values = values | {"uso": values.get("sector") or settings.tarifas.get(tariff) or usual}
    if name == "productos" and "producto" in values:
        values = values | {"aplicacion": values.get("aplicacion") or "recharge"}
    if gas := values.get("gas" if name == "equipos" else "producto"):
        values = values | {"familia": str(gas).partition("-")[0]}
    holding = [group for group in groups() if _holds(group, name, values)]
    if holding and place.holds(values["canton"]):
        return holding
    return [_own_activity(selection, item, values)]


def _own_activity(
    selection: Selection, item: Item, values: Mapping[str, Any] | None = None
) -> tuple[Any, ...]:
    name, values = selection.table.plan.schema.name, values or item.values
    columns = [*kind_of(name).names[:1], *({"uso"} & values.keys()), "canton"]
    return name, *map(values.get, columns)


def _holds(group: Group, source_name: str, values: Mapping[str, Any]) -> bool:
    if source_name in group.other_sources:  # which may lack some of the columns
        return all(values[column] in names for column, names in group.where.items() if column in values)
    return group.source == source_name and all(values.get(x) in names for x, names in group.where.items())


def _rivals(activity: Any, alike: Sequence[Member]) -> Iterator[Sequence[Member]]:
    """The rows that compete. Where every row states its use, homes' gas does not replace industry's."""

    def subsector(member: Member) -> str:
        return vocabulary("energy_use")[member[1].values["uso"]]["subsector"]

    if not isinstance(activity, Group):
        yield alike
    elif activity.other_sources and all(_rank(*member) != ESTIMATE for member in alike):
        # Only an estimate is known to be of all of them. Otherwise each row keeps to its own source and name.
        yield from grouped(alike, lambda member: _own_activity(*member))
    elif activity.by_use and all(x.values.get("uso") not in (None, "unspecified") for _, x in alike):
        best = min(_rank(*member) for member in alike)
        given = {subsector(member) for member in alike if _rank(*member) == best}
        yield [member for member in alike if subsector(member) in given]
        if rest := [member for member in alike if subsector(member) not in given]:
            yield from _rivals(activity, rest)
    else:
        yield alike


def _settle(activity: Any, alike: Sequence[Member]) -> Shortfall | None:
    best = min(_rank(*member) for member in alike)
    better = [member for member in alike if _rank(*member) == best]
    worse = [member for member in alike if _rank(*member) > best]
    estimates = [member for member in worse if _rank(*member) == ESTIMATE]
    tables = tuple(dict.fromkeys(selection for selection, _ in better))
    is_group = isinstance(activity, Group) and bool(estimates)
    if is_group and all(_says(table, PART, activity) for table in tables):
        _set_aside([member for member in alike if member not in estimates], "part_of_estimate")
        return None
    _set_aside(worse, "replaced")
    if not is_group or any(_says(table, WHOLE, activity) for table in tables):
        return None
    own, estimated = _amount(better, activity), _amount(estimates, activity)
    uses = {item.values.get("uso") for _, item in better}
    is_of_all_uses = any(item.values.get("uso") == "unspecified" for _, item in estimates)
    lacks_uses = is_of_all_uses and len(uses) < activity.fewest_uses and "unspecified" not in uses
    is_short = own < estimated * (1 if lacks_uses else config_toml("statistics/replacement")["far_below"])
    return Shortfall(activity, tables, own, estimated) if is_short else None


def _says(selection: Selection, subject: str, group: Group) -> bool:
    return group.id in selection.table.entry.revisado.get(subject, ())


def _set_aside(members: Sequence[Member], reason: str) -> None:
    for selection, item in members:
        selection.set_aside([item], reason)


def _amount(members: Sequence[Member], group: Group) -> float:
    def scaled(selection: Selection, item: Item) -> float:
        share = selection.scales[item.year].number if item.year in selection.scales else 1.0
        unit = item.values.get("unidad")
        if not isinstance(unit, str):
            return share * item.amount * group.other_sources.get(selection.table.plan.schema.name, 1.0)
        sizes = {group.unit: 1.0, **group.per_unit}.items()
        per_unit = (size(unit, x) * each for x, each in sizes if dimension(x) == dimension(unit))
        return share * item.amount * next(per_unit, 0.0)

    return math.fsum(scaled(*member) for member in members)


def replaced_part(selection: Selection) -> Selection:
    """The items that gave way, as if they had not. An earlier release counted them."""
    items = [replace(item, reason=None) for item in selection.items if item.reason == "replaced"]
    return replace(selection, items=items)


def stand_ins(selections: Sequence[Selection]) -> Iterator[StandIn]:
    for selection in selections:
        table = selection.table
        if data_year := next((item.data_year for item in selection.used if item.data_year), None):
            yield StandIn(table.file, table.sheet, table.plan.schema.name, data_year)


def precedence_findings(selections: Sequence[Selection], year: int) -> Iterator[Finding]:
    standing = (
        t("standing.source_of", source=source(x.source).label, year=x.year) for x in stand_ins(selections)
    )
    if sources := join(dict.fromkeys(standing), "; "):
        yield replace(finding("warning", "standing.in_use", sources=sources, year=year), prominent=True)
    for selection in selections:
        table, reasons = selection.table, {item.reason for item in selection.items if item.year == year}
        found = []
        if "replaced" in reasons:
            found.append(
                finding("info", "standing.replaced_in_part" if None in reasons else "standing.replaced")
            )
        if "part_of_estimate" in reasons:
            parts = join(x.label for x in groups() if _says(selection, PART, x))
            found.append(finding("warning", "standing.part_of_estimate", activities=parts))
        yield from (replace(one, file=table.file, sheet=table.sheet) for one in found)
