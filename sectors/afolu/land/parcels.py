"""Pieces of land, the defaults that their zone gives them, and what they gain or lose."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ....core.activity import Row
from ....core.findings import Finding
from ....core.names import label, vocabulary
from ....core.quantities.terms import Term, assumption, constant, derive
from ....core.text import Text, join, t
from ...calculator import Context
from .carbon import biomass_carbon


def category(use: str) -> str:
    return vocabulary("land_use")[use]["category"]


@dataclass(frozen=True, eq=False)
class Parcel:
    """Land that stayed in a use, or passed to another, in the year of its rows.

    A parcel worked out from totals has one row for its start and another for its end.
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
        return self.start != self.end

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


@dataclass
class Site:
    """Looks up one row's defaults, and keeps what must be said about them, such as an assumed zone."""

    row: Row
    context: Context
    findings: list[Finding] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)

    def zone(self) -> str:
        if stated := self.row["zona"] or self.context.settings.tierra.zona:
            return stated
        if not any(found.code == "land.zone_assumed" for found in self.findings):
            self.findings.append(self.row.finding("warning", "land.zone_assumed", "zona"))
            self.notes.append(t("land.zone_note"))
        return "wet"

    def factor(self, parameter: str, key: str, of: Text) -> Term:
        """The factor under `key` for every zone, or else under `key|zone`."""
        factors = self.context.factors
        if everywhere := factors.find(parameter, key, of=of):
            return everywhere
        zone = self.zone()
        return factors.get(parameter, f"{key}|{zone}", of=join([of, label("land_zone", zone)]))

    def root_shoot(self, use: str) -> Term:
        if given := self.row.number("raiz_tallo"):
            return given
        if category(use) == "forest":
            return self.factor("land.root_shoot", "forest", label("land_use", "forest"))
        return assumption(t("land.roots_left_out"), 0, "ratio", t("land.roots_reason"))

    def with_roots(self, above_ground: Term, use: str) -> Term:
        fraction = self.context.factors.get("land.carbon_fraction")
        return biomass_carbon(above_ground, self.root_shoot(use), fraction)

    def standing_carbon(self, use: str) -> Term:
        """t C in a hectare's living biomass, from the row or else by default."""
        if given := self.row.number("biomasa_t_ms_ha"):
            return self.with_roots(given, use)
        if category(use) == "forest":
            return self.with_roots(self.factor("land.biomass", use, label("land_use", use)), use)
        return self.usual_carbon(use)

    def usual_carbon(self, use: str) -> Term:
        """t C in a hectare's living biomass, for a use other than forest."""
        name = label("land_use", use)
        if use == "grassland":
            biomass = self.factor("land.grass_biomass", use, name)
            fraction = self.context.factors.get("land.carbon_fraction")
            inputs = {"biomass": biomass, "fraction": fraction}
            return derive(t("land.biomass_carbon"), "t C/ha", "biomass * fraction", **inputs)
        if category(use) == "cropland":
            return self.factor("land.crop_carbon", "perennial" if use == "perennial" else "annual", name)
        return assumption(t("land.no_biomass"), 0, "t C/ha", t("land.no_biomass_reason"))
