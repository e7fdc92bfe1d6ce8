"""The estimates beside others' figures: the five pilot inventories, and EDGAR's for the country."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import fsum

from ...analysis.results.country import edgar_t
from ...core.data import config_toml
from ...core.geography.places import nearest_year
from ...core.references import references
from ...core.settings.climate_action import covers
from ...core.text import Text, bilingual
from ..rollup.sums import Member, member
from .sectors import Range, estimated_sectors, sector_ranges, total_range, typical_error
from .sharing import Shared, canton_estimate

_PILOTS_GWP = "SAR"
_WITH_SOLID_WASTE = ("III.1", "III.2", "III.3")  # EDGAR's solid waste holds composting and burning too


@dataclass(frozen=True)
class Pilot:
    name: str
    reported_t: float
    estimate: Range
    sector_ratios: Mapping[str, float]  # the estimate over the pilot's figure, where it has one

    @property
    def ratio(self) -> float:
        return self.estimate.estimate_t / self.reported_t

    @property
    def in_range(self) -> bool:
        return self.estimate.low_t <= self.reported_t <= self.estimate.high_t


@dataclass(frozen=True)
class BesideEdgar:
    part: str  # of the GPC
    year: int  # of EDGAR's figure
    reported_t: float | None
    estimated_t: float | None
    edgar_t: float
    reason: Text

    @property
    def ratio(self) -> float | None:
        figures = [x for x in (self.reported_t, self.estimated_t) if x is not None]
        return fsum(figures) / self.edgar_t if figures else None


def pilot_year() -> int:
    return config_toml("statistics/accuracy")["year"]


def pilots(shared: Shared) -> list[Pilot]:
    """`shared` is of the pilots' year."""
    found = []
    for name, given in config_toml("statistics/accuracy")["pilots"].items():
        refs_t = [member(canton_estimate(shared, code), _PILOTS_GWP).refs_t for code in given["cantons"]]
        estimated = sector_ranges(refs_t)
        ratios = {sector: estimated[sector].estimate_t / own for sector, own in given["sectors"].items()}
        found.append(Pilot(name, given["total"], total_range(refs_t), ratios))
    return found


def sector_errors(compared: Sequence[Pilot]) -> dict[str, float]:
    return {
        name: typical_error(x.sector_ratios[name] for x in compared if name in x.sector_ratios)
        for name in estimated_sectors()
    }


def beside_edgar(reported: Sequence[Member], estimated: Sequence[Member], year: int) -> list[BesideEdgar]:
    used = nearest_year(edgar_t(), year)
    reasons = config_toml("statistics/accuracy")["edgar"]
    return [
        BesideEdgar(
            part, used, _sum_t(reported, part), _sum_t(estimated, part), own, bilingual(reasons[part])
        )
        for part, own in edgar_t()[used].items()
    ]


def _sum_t(members: Sequence[Member], part: str) -> float | None:
    """As a national inventory counts: waste where it arises, and grid power only at the power station."""
    starts, is_waste = _WITH_SOLID_WASTE if part == "III.1" else (part,), part.startswith("III")
    figures = [
        co2e_t
        for each in members
        for own, co2e_t in each.parts_t("induced" if is_waste else "territorial").items()
        if covers(starts, own.ref) and references()[own.ref].scope != 2
    ]
    return fsum(figures) if figures else None
