"""Pieces of land, and what they gain or lose."""

from collections.abc import Sequence
from dataclasses import dataclass

from ....core.activity import Row
from ....core.names import vocabulary
from ....core.quantities.terms import Term, constant, derive
from ....core.text import Text, t


def base_use(use: str) -> str:
    """The use in the matrix: primary and secondary forest are both forest."""
    return vocabulary("land_use")[use].get("kind_of", use)


def category(use: str) -> str:
    return vocabulary("land_use")[use]["category"]


@dataclass(frozen=True, eq=False)
class Parcel:
    """Land that stayed in a use, or passed to another, in the year of its rows.

    A parcel worked out from totals has one row for its start and another for its end. `start` and `end` are
    base uses; the rows say which kind of forest is meant.
    """

    before: Row
    after: Row
    start: str
    end: str
    area: Term
    notes: Sequence[Text] = ()

    @property
    def rows(self) -> list[Row]:
        return list(dict.fromkeys([self.after, self.before]))

    @property
    def year(self) -> int:
        return self.after["anio"]

    @property
    def converted(self) -> bool:
        """A plantation that is left to become natural forest keeps its trees (equation 2.7)."""
        return self.start != self.end and (self.start, self.end) != ("plantation", "forest")

    @property
    def pair(self) -> tuple[str, str]:
        return category(self.start), category(self.end)

    @property
    def psa(self) -> bool:
        return bool(self.after["psa"])

    @property
    def period(self) -> Term | None:
        """The years over which the change was measured, when they are stated."""
        return self.after.number("anios") or self.before.number("anios")

    def changed_within(self, window: Term, year: int) -> Term | None:
        """The hectares that changed in the `window` years that end with `year`.

        A change measured over several years is spread evenly over them.
        """
        age = year - self.year
        if age >= window.number:
            return None
        if self.period is None:
            return self.area
        inputs = {"period": self.period, "window": window, "age": constant(t("land.age"), age, "yr")}
        formula = "area * min(period, window - age) / period"
        return derive(t("land.area_changed"), "ha", formula, area=self.area, **inputs)


@dataclass(frozen=True)
class Change:
    """The t C that a pair of uses gains in the year, or loses when negative."""

    pair: tuple[str, str]
    carbon: Term
    process: str  # biomass, dead_matter or soil_carbon
    rows: Sequence[Row]
    extent: Term  # hectares, or else the volume or the trees behind it
    notes: Sequence[Text] = ()
