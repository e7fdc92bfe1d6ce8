"""The national roll-up, and `nacional.json`. Keys may be added to it; none is ever removed or renamed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from math import fsum
from typing import Any

from ...analysis.results.summary import finding_json
from ...core.data import config_toml
from ...core.findings import Finding, finding, has_errors, ordered
from ...core.geography.outlines import Outlines
from ...core.references import references
from ...core.settings import GwpSet
from ...core.settings.climate_action import covers
from ...core.text import Lang, Text
from ..estimates import Estimate
from ..screening.accuracy import BesideEdgar, Pilot, beside_edgar, pilots, sector_errors
from ..screening.sectors import Range, added, largest_sector, sector_ranges, summed_ranges, typical_error
from ..screening.sharing import Screening, unreported
from . import sums as rollup
from .checks import Outlier, choices, comparability_findings, outliers, unconverted_t
from .selection import LeftOut, Selection
from .sums import BREAKDOWNS, TOTALS, Coverage, Headline, Member
from .waste import Transfer, transfer_findings, transfers

# A screening says once that it is all estimates, and a statistic that is shared out cannot overlap.
_NOT_OF_SCREENING = ("national.estimated", "national.split_")


@dataclass(frozen=True)
class Statistic:
    """A figure for the whole country. `category` is an IPCC category or a part of the GPC."""

    category: str
    co2e_t: float
    source: str


@dataclass(frozen=True)
class Beside:
    statistic: Statistic
    cantons_t: float | None


@dataclass(frozen=True)
class National:
    year: int
    gwp_set: GwpSet
    members: tuple[Member, ...]
    left_out: tuple[LeftOut, ...]
    coverage: Coverage
    transfers: tuple[Transfer, ...]
    outliers: tuple[Outlier, ...]
    beside: tuple[Beside, ...]
    findings: tuple[Finding, ...]
    screening: tuple[Text, ...] = ()  # of a first estimate from statistics: what each one rests on
    filled: tuple[Member, ...] = ()  # estimates of the places that have not reported; they are in no sum
    estimated_from: tuple[Estimate, ...] = ()
    pilots: tuple[Pilot, ...] = ()
    edgar: tuple[BesideEdgar, ...] = ()
    outlines: Outlines | None = None

    @property
    def estimates(self) -> tuple[Member, ...]:
        return self.members if self.screening else self.filled

    @property
    def ok(self) -> bool:
        return not has_errors(self.findings)

    @property
    def full(self) -> Headline:
        """The sums of the cantons' own totals. Less `public`, they give the confidential figures away."""
        return rollup.headline([each.in_full() for each in self.members])

    @property
    def public(self) -> Headline:
        """What the reports show, and what every breakdown adds up to."""
        return rollup.headline(self.members)

    @property
    def has_confidential(self) -> bool:
        return any(each.confidential_refs for each in self.members)


def roll_up(
    selection: Selection,
    year: int,
    gwp_set: GwpSet | None = None,
    statistics: Sequence[Statistic] = (),
) -> National:
    gwp_set = gwp_set or rollup.common_gwp_set(selection.counted)
    members = tuple(rollup.member(each, gwp_set) for each in selection.counted)
    moved = transfers(selection.counted)
    findings = [each.reason for each in selection.left_out] + list(transfer_findings(moved))
    findings += comparability_findings(members, gwp_set, year)
    if country := selection.country:
        by_ref = rollup.member(country, gwp_set).refs_t
        given = (Statistic(ref, by_ref[ref], country.name) for ref in references() if ref in by_ref)
        statistics = [*given, *statistics]
        findings.append(finding("info", "national.country", name=country.name))
    beside = tuple(Beside(each, _sum_of(members, each.category)) for each in statistics)
    return National(
        year,
        gwp_set,
        members,
        selection.left_out,
        rollup.coverage(members, year),
        tuple(moved),
        tuple(outliers(members)),
        beside,
        ordered([*findings, *_excesses(beside)]),
    )


def screened(screening: Screening) -> National:
    """The estimates of all the cantons. They differ only by their keys, so none is an outlier."""
    national = roll_up(Selection(tuple(unreported(screening.shared, ())), None, ()), screening.year)
    national = replace(
        national,
        outliers=(),
        findings=tuple(x for x in national.findings if not x.code.startswith(_NOT_OF_SCREENING)),
        screening=tuple(each.basis for each in screening.statistics),
    )
    return _with_accuracy(national, screening, ())


def filled(national: National, screening: Screening) -> National:
    """With an estimate of each place that has not reported."""
    lacking = unreported(screening.shared, [each.digest.place for each in national.members])
    if not lacking:
        return national
    estimates = tuple(rollup.member(each, national.gwp_set) for each in lacking)
    return _with_accuracy(replace(national, filled=estimates), screening, national.members)


def _with_accuracy(national: National, screening: Screening, reported: Sequence[Member]) -> National:
    return replace(
        national,
        estimated_from=screening.statistics,
        pilots=tuple(pilots(screening.in_pilot_year)),
        edgar=tuple(beside_edgar(reported, national.estimates, national.year)),
    )


def by_category(members: Sequence[Member]) -> dict[str, float]:
    """The territorial total by IPCC category."""
    return rollup.sums_by(members, "territorial", lambda _, part: part.category)


def is_category(code: str) -> bool:
    """Whether the cantons' figures can be added up under that IPCC category or part of the GPC."""
    known = config_toml("ipcc_crosswalk")["categories"]
    return any(_within(name, code) for name in known) or any(covers((code,), ref) for ref in references())


def _within(code: str, category: str) -> bool:
    """The range 2A-C is in 2, but not in 2A."""
    return code.startswith(category) and not code.removeprefix(category).startswith("-")


def _sum_of(members: Sequence[Member], category: str) -> float | None:
    if category[0].isdigit():
        values = [value for code, value in by_category(members).items() if _within(code, category)]
    else:
        refs = _refs_under(category)
        values = [value for each in members for ref, value in each.refs_t.items() if ref in refs]
    return fsum(values) if values else None


def _refs_under(part: str) -> set[str]:
    """The country treats all its waste inside, so the cantons' is added where it arises, and only there."""
    refs = {ref for ref in references() if covers((part,), ref)}
    treated_here = {ref for ref in refs if ref.startswith("III.") and ref.endswith(".1")}
    return (refs | {f"{ref[:-1]}2" for ref in treated_here}) - {f"{ref[:-1]}3" for ref in treated_here}


def _excesses(beside: Sequence[Beside]) -> Iterator[Finding]:
    limit = 1 + config_toml("statistics/rollup")["statistic_tolerance"]
    for each in beside:
        given = each.statistic
        if each.cantons_t is not None and 0 <= given.co2e_t * limit < each.cantons_t:
            yield finding(
                "warning", "national.exceeds", category=given.category, sum=each.cantons_t, given=given.co2e_t
            )


def national_json(national: National, lang: Lang = "es") -> dict[str, Any]:
    members, covered = national.members, national.coverage
    return {
        "year": national.year,
        "gwp": national.gwp_set,
        **asdict(national.full),
        "includes_confidential": national.has_confidential,
        "public": asdict(national.public),
        "population": rollup.population(members),
        "screening": bool(national.screening),
        "basis": [note(lang) for note in national.screening],
        "coverage": {"cantons": covered.cantons, "population_share": covered.share, "absent": covered.absent},
        **{f"by_{name}": breakdown(members, name) for name in BREAKDOWNS},
        "by_ipcc_category": by_category(members),
        "cantons": [_member_json(each, national.gwp_set) for each in members],
        "left_out": [
            {"submission": x.name, "code": x.reason.code, "reason": x.reason.message(lang)}
            for x in national.left_out
        ],
        "choices": choices(members),
        "waste_transfers": [asdict(each) for each in national.transfers],
        "outliers": [asdict(each) for each in national.outliers],
        "statistics": [asdict(x.statistic) | {"cantons_t": x.cantons_t} for x in national.beside],
        "findings": [finding_json(found, lang) for found in national.findings],
        "estimated": _estimates_json(national, lang) if national.estimates else None,
    }


def _estimates_json(national: National, lang: Lang) -> dict[str, Any]:
    def ranges(by_sector: Mapping[str, Range]) -> dict[str, Any]:
        return {**asdict(added(by_sector)), "by_sector": {name: asdict(x) for name, x in by_sector.items()}}

    summed = summed_ranges(each.refs_t for each in national.estimates)
    return {
        **ranges(summed),
        "with_reported": asdict(added(summed).plus(0.0 if national.screening else national.public.induced_t)),
        "cantons": [
            {"canton": place.code, "name": place.name, "districts": place.districts}
            | {
                "population": place.population,
                **ranges(sector_ranges([each.refs_t])),
                "largest": largest_sector(each.refs_t),
            }
            for each in national.estimates
            for place in [each.digest.place]
        ],
        "basis": [each.basis(lang) for each in national.estimated_from],
        "typical_error": typical_error(each.ratio for each in national.pilots),
        "sector_errors": sector_errors(national.pilots),
        "pilots": [asdict(each) | {"ratio": each.ratio} for each in national.pilots],
        "edgar": [asdict(each) | {"reason": each.reason(lang)} for each in national.edgar],
    }


def breakdown(members: Sequence[Member], name: str) -> dict[str, dict[str, float | None]]:
    """Both totals for each province, sector or gas; None where a total has no figure there."""
    sums = {total: rollup.sums_by(members, total, BREAKDOWNS[name]) for total in TOTALS}
    groups = sorted({group for by_group in sums.values() for group in by_group})
    return {group: {f"{total}_t": sums[total].get(group) for total in TOTALS} for group in groups}


def _member_json(each: Member, gwp_set: str) -> dict[str, Any]:
    digest, place = each.digest, each.digest.place
    return {
        "canton": place.code,
        "name": place.name,
        "province": place.province,
        "districts": place.districts,
        "submission": digest.name,
        "version": digest.version,
        "population": place.population,
        "territorial_t": each.total_t("territorial"),
        "induced_t": each.total_t("induced"),
        "per_capita_t": each.per_capita_t,
        "low_quality_share": each.low_quality_share,
        "complete": not digest.missing,
        "missing": digest.missing,
        "withheld": digest.withheld,
        "corrections": digest.corrections,
        "unconverted_t": unconverted_t(each, gwp_set),
        "refs": {ref: {"co2e_t": each.refs_t.get(ref), "key": digest.keys.get(ref)} for ref in references()},
    }
