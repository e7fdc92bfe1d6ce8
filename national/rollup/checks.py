"""What makes cantons hard to add or to compare: boundaries, editions, methods, GWP sets and outliers."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import fsum
from statistics import median

from ...core.corrections import corrections
from ...core.data import config_toml
from ...core.findings import Finding, finding
from ...core.geography.places import cantons, place_name
from ...core.names import label
from ...core.text import Text, join, plain, t
from .sums import BREAKDOWNS, Member, sums_by

_MOST_NAMED = 8
_METHOD_NAMES = {"road": "road_method", "landfill": "landfill_method"}
# The cantons' own warnings that the reader of their sum must see too.
_PASSED_ON = {
    "screen.still_estimated": "national.estimated",
    "screen.beside_data": "national.estimated_twice",
    "energy.grid_factor_of_another_year": "national.grid_year",
    "energy.grid_factor_provisional": "national.grid_provisional",
}
_OUT_OF_PROPORTION = {"totals.too_large", "totals.too_small", "rows.per_capita"}


@dataclass(frozen=True)
class Outlier:
    name: str
    sector: str | None  # None for the whole induced total
    per_capita_t: float
    median_t: float


def outliers(members: Sequence[Member]) -> list[Outlier]:
    """Places whose induced emissions a person are many times the median, or a small part of it."""
    rules = config_toml("statistics/rollup")
    rates: dict[str | None, dict[str, float]] = {}
    for each in members:
        by_sector = sums_by([each], "induced", BREAKDOWNS["sector"])
        for sector, co2e_t in {None: each.total_t("induced"), **by_sector}.items():
            if each.population and co2e_t > 0:
                rates.setdefault(sector, {})[each.name] = co2e_t / each.population
    found = [
        Outlier(name, sector, rate, middle)
        for sector, by_place in rates.items()
        if len(by_place) >= rules["outlier_fewest"]
        for middle in [median(by_place.values())]
        for name, rate in by_place.items()
        if max(rate / middle, middle / rate) >= rules["outlier_ratio"]
    ]
    return sorted(
        found, key=lambda x: (-max(x.per_capita_t / x.median_t, x.median_t / x.per_capita_t), x.name)
    )


def choices(members: Sequence[Member]) -> dict[str, dict[str, list[str]]]:
    """For the edition, the GWP set and each method: which places made each choice."""
    made: dict[str, dict[str, list[str]]] = {}
    for each in members:
        digest = each.digest
        for topic, choice in {"edition": digest.edition, "gwp": digest.gwp_set, **digest.methods}.items():
            made.setdefault(topic, {}).setdefault(choice, []).append(each.name)
    return made


def choice_label(topic: str, choice: str) -> Text:
    return label(_METHOD_NAMES[topic], choice) if topic in _METHOD_NAMES else plain(choice)


def unconverted_t(each: Member, gwp_set: str) -> dict[str, float]:
    """The figures known only as CO2e under another set, by that set."""
    other = [part for part in each.digest.masses_t if part.made_with not in ("", gwp_set)]
    sets = sorted({part.made_with for part in other})
    return {name: fsum(each.co2e_t(part) for part in other if part.made_with == name) for name in sets}


def comparability_findings(members: Sequence[Member], gwp_set: str, year: int) -> Iterator[Finding]:
    for topic, made in choices(members).items():
        if len(made) > 1:
            counts = join(join([choice_label(topic, x), f"({len(made[x])})"], " ") for x in sorted(made))
            yield finding("warning", f"national.mixed_{topic}", choices=counts, gwp=gwp_set)
    for gas in sorted({gas for each in members for gas in _gases(each)}):
        if len(values := {each.gwps[gas].value for each in members if gas in _gases(each)}) > 1:
            yield finding("warning", "national.gwp_values", gas=gas, low=min(values), high=max(values))
    groups = {
        "national.withheld": [_with_refs(x, x.confidential_refs) for x in members if x.confidential_refs],
        "national.undisclosed": [
            _with_refs(x, x.digest.undisclosed) for x in members if x.digest.undisclosed
        ],
        "national.unconverted": [x.name for x in members if unconverted_t(x.in_full(), gwp_set)],
        "national.illustrative": [x.name for x in members if x.digest.illustrative],
        "national.incomplete": [x.name for x in members if x.digest.missing],
        **{code: [x.name for x in members if own in x.digest.warnings] for own, code in _PASSED_ON.items()},
        "national.out_of_proportion": [x.name for x in members if x.digest.out_of_proportion],
        "national.no_population": [x.name for x in members if not x.population],
    }
    for code, names in groups.items():
        if names:
            yield replace(finding("warning", code, places=_some(names), gwp=gwp_set), prominent=True)
    for name, each in corrections().items():
        if places := [x.name for x in members if name in x.digest.corrections]:
            facts = {"places": _some(places), "release": each.from_release, "reason": each.reason}
            yield finding("warning", "national.corrected", **facts)
    yield from _split_findings(members, year)


def office_findings(members: Sequence[Member]) -> Iterator[Finding]:
    """What only the terminal may say, since it may tell the size of a confidential figure."""
    flagged = [x for x in members if _OUT_OF_PROPORTION.intersection(x.digest.warnings)]
    if names := [x.name for x in flagged if not x.digest.out_of_proportion]:
        yield finding("warning", "national.out_of_proportion", places=_some(names))


def _gases(each: Member) -> set[str]:
    """The public ones: the name of a gas may point at its one source."""
    return {part.gas for part in each.digest.masses_t}


def _with_refs(each: Member, refs: Sequence[str]) -> str:
    return f"{each.name} ({', '.join(refs)})"


def _split_findings(members: Sequence[Member], year: int) -> Iterator[Finding]:
    whole = {each.digest.place.code for each in members if not each.digest.place.districts}
    for code, created in config_toml("statistics/rollup")["created"].items():
        parent = cantons()[code].split_from or ""
        names = {"parent": place_name(parent), "child": place_name(code), "created": created, "year": year}
        if parent in whole and code in whole:
            before = year <= created
            yield finding(
                "warning" if before else "info",
                "national.split_both" if before else "national.split_since",
                **names,
            )
        elif parent in whole:
            yield finding("warning" if year <= created else "info", "national.split_parent", **names)


def _some(names: Iterable[str]) -> Text:
    every = list(names)
    more = t("report.and_more", count=len(every) - _MOST_NAMED) if len(every) > _MOST_NAMED else ""
    return join([*every[:_MOST_NAMED], more], "; ")
