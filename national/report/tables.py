"""The national report's tables, with their numbers still numbers, for the page and the workbook alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ...analysis.results.completeness import required
from ...core.data import config_toml
from ...core.grouping import by_key
from ...core.quantities.units import unit_label
from ...core.references import Reference, references, sectors, subsectors
from ...core.text import Text, join, t
from ...reports.document.model import Words, percent
from ..rollup import sums as rollup
from ..rollup.checks import choice_label, choices, unconverted_t
from ..rollup.result import National, breakdown, by_category
from ..rollup.sums import TOTALS, Member

Value = Words | float | None
Form = Literal["text", "whole", "tonnes", "rate", "share"]


@dataclass(frozen=True)
class Heading:
    title: Words
    width: float = 2  # in about seven characters
    form: Form = "text"


@dataclass(frozen=True)
class Listing:
    caption: Text
    headings: Sequence[Heading]
    rows: Sequence[Sequence[Value]]
    note: Words = ""
    total: Sequence[Value] = ()


def _tonnes(key: str) -> Heading:
    return Heading(t(key), 2.4, "tonnes")


def sector_name(sector: str) -> Text:
    return join([sector, sectors()[sector]], ". ")


def _group_name(name: str, group: str) -> Words:
    if name == "sector":
        return sector_name(group)
    return t("national.only_co2e") if group == "CO2e" else group


def by_group(national: National, name: str) -> Listing:
    groups = breakdown(national.members, name)
    rows = [[_group_name(name, x), *sums.values()] for x, sums in groups.items()]
    return Listing(
        t(f"national.by_{name}"),
        [Heading(t(f"national.{name}"), 6), _tonnes("national.territorial_t"), _tonnes("national.induced_t")],
        rows,
        total=[t("national.total"), *(rollup.total_t(national.members, total) for total in TOTALS)],
    )


def ranked(national: National) -> list[Member]:
    return sorted(national.members, key=lambda each: -each.total_t("induced"))


def ranking(national: National) -> Listing:
    members = ranked(national)
    rates = [each.per_capita_t for each in members if each.per_capita_t is not None]
    rows = [
        [
            rank,
            join([each.name, "(C)" if each.digest.withheld else ""], " "),
            each.digest.place.province,
            each.population,
            each.total_t("territorial"),
            each.total_t("induced"),
            each.per_capita_t,
            None if each.per_capita_t is None else 1 + sum(rate > each.per_capita_t for rate in rates),
            each.low_quality_share,
        ]
        for rank, each in enumerate(members, 1)
    ]
    headings = [
        Heading(t("national.rank"), 1.3, "whole"),
        Heading(t("national.canton"), 3.4),
        Heading(t("national.province"), 2),
        Heading(t("national.population"), 1.9, "whole"),
        _tonnes("national.territorial_t"),
        _tonnes("national.induced_t"),
        Heading(t("national.per_capita_t"), 2.1, "rate"),
        Heading(t("national.rank_per_capita"), 1.8, "whole"),
        Heading(t("national.low_quality"), 1.9, "share"),
    ]
    sums = [rollup.population(members), *(rollup.total_t(members, total) for total in TOTALS)]
    total = ["", t("national.total"), "", *sums, rollup.per_capita_t(members), "", ""]
    marked = t("national.ranking_withheld") if any(each.digest.withheld for each in members) else ""
    note = join([t("national.ranking_note"), marked], " ")
    return Listing(t("national.ranking"), headings, rows, note, total)


def outliers(national: National) -> Listing:
    headings = [
        Heading(t("national.canton"), 3),
        Heading(t("national.sector"), 5),
        *(Heading(t(f"national.{key}"), 2, "rate") for key in ("per_capita_t", "median", "times_median")),
    ]
    rows = [
        [
            each.name,
            sector_name(each.sector) if each.sector else t("national.induced"),
            each.per_capita_t,
            each.median_t,
            each.per_capita_t / each.median_t,
        ]
        for each in national.outliers
    ]
    note = t("national.outliers_note", ratio=config_toml("statistics/rollup")["outlier_ratio"])
    return Listing(t("national.outliers"), headings, rows, note)


def completeness(national: National) -> Listing:
    mandatory = by_key(required("ppcn"), lambda reference: reference.subsector)
    rows = [[each.name, *(_state(each, own) for own in mandatory.values())] for each in national.members]
    names = join((join([part, subsectors()[part]], " ") for part in mandatory), "; ")
    headings = [Heading(t("national.canton"), 3.4), *(Heading(part, 0.9) for part in mandatory)]
    return Listing(t("national.grid"), headings, rows, join([t("national.grid_note"), names], " "))


def _state(each: Member, mandatory: list[Reference]) -> str:
    """Of a subsector's mandatory references together."""
    states = {each.digest.keys.get(x.ref) or ("●" if x.ref in each.refs_t else "?") for x in mandatory}
    if "●" in states and states & {"?", "NE"}:
        return "◐"
    return next(state for state in ("?", "C", "NE", "●", "IE", "NO") if state in states)


def by_reference(national: National) -> Listing:
    headings = [Heading(t("national.canton"), 3.4), *(Heading(ref, 1.9, "tonnes") for ref in references())]
    rows = [
        [each.name, *(each.refs_t.get(ref, each.digest.keys.get(ref)) for ref in references())]
        for each in national.members
    ]
    return Listing(t("national.references_caption"), headings, rows)


def waste(national: National) -> Listing:
    headings = [
        *(Heading(t(f"national.{key}"), 2.8) for key in ("origin", "destination", "treatment")),
        *(Heading(t(f"national.{key}"), 1.8, "tonnes") for key in ("sent", "received")),
        Heading(t("national.unit"), 1.4),
        Heading(t("national.status"), 3.4),
    ]
    rows = [
        [
            x.origin,
            x.destination,
            x.what,
            x.sent,
            x.received,
            unit_label(x.unit),
            t(f"national.status_{x.status}"),
        ]
        for x in national.transfers
    ]
    return Listing(t("national.waste_caption"), headings, rows)


def methods(national: National) -> Listing:
    headings = [
        Heading(t("national.topic"), 3.6),
        Heading(t("national.choice"), 2.6),
        Heading(t("national.count"), 1.5, "whole"),
        Heading(t("national.cantons"), 8),
    ]
    rows = [
        [
            t(f"national.topic_{topic}"),
            choice_label(topic, choice),
            len(names),
            t("national.all_cantons") if len(names) == len(national.members) else "; ".join(names),
        ]
        for topic, made in choices(national.members).items()
        for choice, names in made.items()
    ]
    return Listing(t("national.methods_caption"), headings, rows)


def unconverted(national: National) -> Listing:
    rows = [
        [each.name, gwp_set, co2e_t]
        for each in national.members
        for gwp_set, co2e_t in unconverted_t(each, national.gwp_set).items()
    ]
    headings = [
        Heading(t("national.canton"), 3.6),
        Heading(t("national.topic_gwp"), 2.6),
        Heading("t CO2e", 2, "tonnes"),
    ]
    return Listing(t("national.unconverted_caption"), headings, rows)


def crosswalk(national: National) -> Listing:
    names, members = config_toml("ipcc_crosswalk")["categories"], national.members
    used = {(part.category, part.ref) for each in members for part in each.digest.masses_t}
    rows = [
        [code, Text(**names[code]), ", ".join(ref for ref in references() if (code, ref) in used), co2e_t]
        for code, co2e_t in by_category(members).items()
    ]
    headings = [
        Heading(t("national.category"), 1.6),
        Heading(t("national.description"), 7),
        Heading(t("national.gpc"), 3),
        _tonnes("national.territorial_t"),
    ]
    total = [t("national.total"), "", "", rollup.total_t(members, "territorial")]
    return Listing(t("national.ipcc_caption"), headings, rows, t("national.ipcc_note"), total)


def statistics(national: National) -> Listing:
    names = config_toml("ipcc_crosswalk")["categories"]
    labels = {code: Text(**name) for code, name in names.items()} | sectors() | subsectors()
    labels |= {ref: reference.label for ref, reference in references().items()}
    rows = [
        [
            join([given.category, labels.get(given.category, "")], " "),
            each.cantons_t,
            given.co2e_t,
            each.cantons_t / given.co2e_t if each.cantons_t is not None and given.co2e_t else None,
            given.source,
        ]
        for each in national.beside
        for given in [each.statistic]
    ]
    headings = [
        Heading(t("national.category"), 7),
        _tonnes("national.cantons_t"),
        _tonnes("national.country_t"),
        Heading(t("national.share"), 1.9, "share"),
        Heading(t("national.source"), 3),
    ]
    note = t("national.statistics_note", share=percent(national.coverage.share))
    return Listing(t("national.statistics"), headings, rows, note if rows else t("national.no_statistics"))


def submissions(national: National) -> Listing:
    headings = [
        Heading(t("national.code"), 1.3),
        Heading(t("national.canton"), 3),
        Heading(t("national.submission"), 5),
        Heading(t("national.kind"), 4.6),
        Heading(t("national.warnings"), 2, "whole"),
    ]
    rows = []
    for each in (member.digest for member in national.members):
        kind = t("national.kind_bundle", version=each.version) if each.version else t("national.kind_folder")
        kinds = join([kind, t("national.kind_imported") if each.imported else ""], ". ")
        rows.append([each.place.code, each.place.name, each.name, kinds, len(each.warnings)])
    return Listing(t("national.submissions_caption"), headings, rows)


def findings(national: National) -> Listing:
    headings = [
        Heading(t("report.kind"), 1.8),
        Heading(t("national.submission"), 3.4),
        Heading(t("report.finding"), 12),
    ]
    rows = [[t(f"report.severity_{x.severity}"), x.file or "", x.message] for x in national.findings]
    return Listing(t("national.findings"), headings, rows)
