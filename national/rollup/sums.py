"""Adds cantons up, on one GWP set."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import fsum
from typing import Literal, cast

from ...core.geography.places import COUNTRY, cantons, districts, nearest_year, population_by_year
from ...core.quantities.factors import shipped_factors
from ...core.quantities.gases import Gwp, default_gwp_set, gwp
from ...core.settings import GwpSet
from .digest import Digest, Part

Total = Literal["territorial", "induced"]
TOTALS: tuple[Total, ...] = ("territorial", "induced")


@dataclass(frozen=True)
class Member:
    """A canton, or some districts of one, on the roll-up's GWP set. Its figures are the public ones."""

    digest: Digest
    gwps: Mapping[str, Gwp]

    @property
    def name(self) -> str:
        return self.digest.place.name

    @property
    def population(self) -> float | None:
        return self.digest.place.population

    @property
    def confidential_refs(self) -> list[str]:
        """Those with a figure that only `in_full` counts."""
        return [ref for ref in self.digest.withheld if ref not in self.digest.undisclosed]

    def in_full(self) -> "Member":
        """With its confidential lines, for the office's own totals and nothing else."""
        return replace(self, digest=replace(self.digest, masses_t=self.digest.full_masses_t))

    def co2e_t(self, part: Part) -> float:
        return self.digest.masses_t[part] * self.gwps[part.gas].value

    def parts_t(self, total: Total) -> dict[Part, float]:
        """The territorial total counts Kyoto gases only."""
        masses = self.digest.masses_t
        if total == "induced":
            return {part: self.co2e_t(part) for part in masses if part.induced}
        return {part: masses[part] * self.gwps[part.gas].kyoto for part in masses if part.territorial}

    def total_t(self, total: Total) -> float:
        return fsum(self.parts_t(total).values())

    @cached_property
    def refs_t(self) -> dict[str, float]:
        """Emissions plus removals, for each reference that has a public figure."""
        return add_up((part.ref, self.co2e_t(part)) for part in self.digest.masses_t)

    @property
    def per_capita_t(self) -> float | None:
        return self.total_t("induced") / self.population if self.population else None

    @property
    def low_quality_share(self) -> float | None:
        parts = self.parts_t("induced")
        whole = fsum(parts.values())
        return fsum(value for part, value in parts.items() if part.low_quality) / whole if whole else None


def common_gwp_set(digests: Sequence[Digest]) -> GwpSet:
    """The cantons' own set when they all share one, or else the national edition's."""
    used = {each.gwp_set for each in digests}
    return cast(GwpSet, used.pop()) if len(used) == 1 else default_gwp_set(shipped_factors())


def member(digest: Digest, gwp_set: GwpSet) -> Member:
    """A canton that is already on that set keeps its own values, so its totals are those that it reported."""
    if digest.gwp_set == gwp_set:
        return Member(digest, digest.gwps)
    return Member(digest, {gas: gwp(gas, gwp_set, shipped_factors()) for gas in digest.gwps})


def add_up(values: Iterable[tuple[str, float]]) -> dict[str, float]:
    groups: dict[str, list[float]] = {}
    for name, value in values:
        groups.setdefault(name, []).append(value)
    return {name: fsum(groups[name]) for name in sorted(groups)}


def sums_by(
    members: Iterable[Member], total: Total, group: Callable[[Member, Part], str]
) -> dict[str, float]:
    """A group with no figure is absent, not zero."""
    return add_up((group(x, part), value) for x in members for part, value in x.parts_t(total).items())


def total_t(members: Iterable[Member], total: Total) -> float:
    return fsum(each.total_t(total) for each in members)


def population(members: Iterable[Member]) -> float:
    return fsum(each.population or 0 for each in members)


def per_capita_t(members: Sequence[Member]) -> float | None:
    """A place whose population is unknown is in neither side of the division."""
    known = [each for each in members if each.population]
    return total_t(known, "induced") / population(known) if known else None


@dataclass(frozen=True)
class Headline:
    territorial_t: float
    induced_t: float
    per_capita_t: float | None


def headline(members: Sequence[Member]) -> Headline:
    return Headline(total_t(members, "territorial"), total_t(members, "induced"), per_capita_t(members))


BREAKDOWNS: dict[str, Callable[[Member, Part], str]] = {
    "province": lambda each, _: each.digest.place.province or "",
    "sector": lambda _, part: part.ref.partition(".")[0],
    "gas": lambda _, part: part.gas,
}


@dataclass(frozen=True)
class Coverage:
    """By INEC's series alone: the cantons' own population figures need not add up to the country's."""

    cantons: int  # with an inventory of all or part of them
    population: float
    national_population: float
    absent: tuple[str, ...]

    @property
    def share(self) -> float:
        return self.population / self.national_population


def coverage(members: Sequence[Member], year: int) -> Coverage:
    national = population_by_year(COUNTRY)
    used = nearest_year(national, year)
    covered = []
    for place in (each.digest.place for each in members):
        part = sum(districts(place.code)[code].population_2022 or 0 for code in place.districts)
        share = part / cantons()[place.code].population_2022 if place.districts else 1.0
        covered.append(share * population_by_year(place.code).get(used, 0.0))
    present = {each.digest.place.code for each in members}
    absent = tuple(code for code in cantons() if code not in present)
    return Coverage(len(present), fsum(covered), national[used], absent)
