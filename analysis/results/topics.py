"""Gross emissions by what causes them, in everyday words."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from math import fsum
from typing import Any

from ...core.data import config_toml
from ...core.grouping import by_key
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.names import vocabulary
from ...core.quantities.units import dimension, size
from ...core.settings.climate_action import covers
from ...core.text import Text, bilingual
from .totals import co2e_by, counted


@dataclass(frozen=True, eq=False)
class Topic:
    """A table of `config/topics.toml`."""

    id: str
    name: Text  # with its article, for a sentence
    title: Text
    holds: Text
    advice: Text
    refs: tuple[str, ...]
    sources: tuple[str, ...] = ()
    processes: tuple[str, ...] = ()
    other_than_gases: tuple[str, ...] = ()
    land: str = ""
    measure: str = ""

    @property
    def sector(self) -> str:
        return self.refs[0].split(".")[0]

    def fits(self, line: Line) -> bool:
        return (
            (not self.sources or line.source in self.sources)
            and (not self.processes or line.tags.get("process") in self.processes)
            and line.gas not in self.other_than_gases
            and (not self.land or _leaves_forest(line.tags.get("from"), line.tags.get("to")))
        )


@cache
def topics() -> dict[str, Topic]:
    def value(given: Any) -> Any:
        if isinstance(given, dict):
            return bilingual(given)
        return tuple(given) if isinstance(given, list) else given

    table = config_toml("topics")
    return {name: Topic(name, **{key: value(x) for key, x in entry.items()}) for name, entry in table.items()}


@cache
def _topics_of(ref: str) -> list[Topic]:
    return [topic for topic in topics().values() if covers(topic.refs, ref)]


def topic_of(line: Line) -> Topic:
    """Of a line of gross emissions."""
    return next(topic for topic in _topics_of(line.ref) if topic.fits(line))


def gross_by_topic(inventory: Inventory) -> dict[Topic, float]:
    """Largest first, without those that emit nothing."""
    sums = co2e_by(inventory, counted(inventory), topic_of)
    return {topic: sums[topic] for topic in sorted(sums, key=lambda x: -sums[x]) if sums[topic]}


def activity_of(inventory: Inventory, topic: Topic) -> tuple[float, str] | None:
    """How much there was of it, and in what unit. None unless one figure stands for all its emissions."""
    if topic.land:
        areas = [x for x in inventory.disclosures if x.code == "land_area_ha"]
        lost_ha = [x.value for x in areas if _leaves_forest(x.tags.get("from"), x.tags.get("to"))]
        return (fsum(lost_ha), "ha") if areas else None
    lines = [x for x in counted(inventory) if topic_of(x) is topic and _is_own_use(x, topic)]
    if not topic.measure or not lines or not all(_converts(line, topic.measure) for line in lines):
        return None
    # Each gas and process repeats the activity, or a part of it.
    repeats = by_key(lines, lambda line: (line.gas, line.tags.get("process"))).values()
    return max(_amount(own, topic.measure) for own in repeats), topic.measure


def _leaves_forest(start: str | None, end: str | None) -> bool:
    return start == "forest" and end not in ("forest", None)


def _is_own_use(line: Line, topic: Topic) -> bool:
    """Grid losses are not consumed, and a road's kilowatt-hours are no litres."""
    is_power = line.tags.get("fuel") == "electricity"
    return not is_power or (topic.measure == "kWh" and line.ref.endswith(".2"))


def _converts(line: Line, unit: str) -> bool:
    given, known = line.amount.unit, vocabulary("unit").entries
    alike = given == unit or (given in known and unit in known and dimension(given) == dimension(unit))
    return alike and line.source != "emisiones"


def _amount(lines: Sequence[Line], unit: str) -> float:
    amounts = dict.fromkeys(line.amount for line in lines)
    return fsum(amount.number * size(amount.unit, unit) for amount in amounts)
