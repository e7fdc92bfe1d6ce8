"""The sectors in which an estimate's error was measured, and the range that it gives a figure."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from math import exp, fsum, hypot, log
from statistics import fmean

from ...core.data import config_toml
from ...core.text import Text, bilingual


@dataclass(frozen=True)
class Sector:
    label: Text
    refs: tuple[str, ...]
    error: float  # the typical factor between an estimate and a real inventory
    national_error: float  # the factor between the country's sum and an independent one


@dataclass(frozen=True)
class Range:
    low_t: float
    estimate_t: float
    high_t: float

    def per(self, people: float) -> "Range":
        return Range(self.low_t / people, self.estimate_t / people, self.high_t / people)

    def plus(self, known_t: float) -> "Range":
        return Range(self.low_t + known_t, self.estimate_t + known_t, self.high_t + known_t)


def two_digits(value: float) -> float:
    return float(f"{value:.2g}")


@cache
def estimated_sectors() -> dict[str, Sector]:
    entries = config_toml("statistics/accuracy")["sectors"].items()
    return {
        name: Sector(bilingual(x["label"]), tuple(x["refs"]), x["error"], x["national_error"])
        for name, x in entries
    }


def typical_error(ratios: Iterable[float]) -> float:
    """The exponential of the mean absolute log ratio: twice and half are both off by a factor of 2."""
    return exp(fmean(abs(log(ratio)) for ratio in ratios))


def sector_ranges(places_refs_t: Iterable[Mapping[str, float]]) -> dict[str, Range]:
    """Of some places together, from the t CO2e of each one's references. A sector with none is absent."""
    places, found = list(places_refs_t), {}
    for name, sector in estimated_sectors().items():
        if figures := [refs_t[ref] for refs_t in places for ref in sector.refs if ref in refs_t]:
            co2e_t = fsum(figures)
            found[name] = Range(co2e_t / sector.error, co2e_t, co2e_t * sector.error)
    return found


def summed_ranges(places_refs_t: Iterable[Mapping[str, float]]) -> dict[str, Range]:
    """Of many cantons. What one is given too much another lacks, so those errors are added in quadrature.

    The error of the national statistic is common to them all, and stays whole.
    """
    places = list(places_refs_t)
    each_place, found = [sector_ranges([refs_t]) for refs_t in places], {}
    for name, together in sector_ranges(places).items():
        co2e_t, common = together.estimate_t, estimated_sectors()[name].national_error
        parts = [Range(co2e_t / common, co2e_t, co2e_t * common), *(x[name] for x in each_place if name in x)]
        low_t = co2e_t - hypot(*(x.estimate_t - x.low_t for x in parts))
        high_t = co2e_t + hypot(*(x.high_t - x.estimate_t for x in parts))
        # A canton's own error was measured with both in it, so a few cantons' range is no wider than that.
        most = max(common, estimated_sectors()[name].error)
        found[name] = Range(max(low_t, co2e_t / most), co2e_t, min(high_t, co2e_t * most))
    return found


def added(by_sector: Mapping[str, Range]) -> Range:
    """Sectors' errors do not cancel: a canton with more business than it was given has more of everything."""
    parts = by_sector.values()
    return Range(*(fsum(getattr(x, end) for x in parts) for end in ("low_t", "estimate_t", "high_t")))


def total_range(places_refs_t: Iterable[Mapping[str, float]]) -> Range:
    return added(sector_ranges(places_refs_t))


def largest_sector(refs_t: Mapping[str, float]) -> str:
    ranges = sector_ranges([refs_t])
    return max(ranges, key=lambda name: ranges[name].estimate_t)
