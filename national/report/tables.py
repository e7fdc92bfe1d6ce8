"""The national report's tables, with their numbers still numbers, for the page and the workbook alike."""

from ...analysis.results.completeness import required
from ...core.data import config_toml
from ...core.grouping import by_key
from ...core.quantities.units import unit_label
from ...core.references import Reference, references, sectors, subsectors
from ...core.text import Text, join, t
from ...reports.document.tables import Cell, Column, Row, Table, Value
from ...reports.document.words import Words, percent
from ..rollup import sums as rollup
from ..rollup.checks import choice_label, choices, unconverted_t
from ..rollup.result import National, breakdown, by_category
from ..rollup.sums import TOTALS, Member

_GAPS = ("?", "NE", "◐")
_TOTAL_COLUMNS = (
    Column(t("national.territorial_t"), 2.4, "tonnes"),
    Column(t("national.induced_t"), 2.4, "tonnes"),
)


def sector_name(sector: str) -> Text:
    return join([sector, sectors()[sector]], ". ")


def _group_name(name: str, group: str) -> Words:
    if name == "sector":
        return sector_name(group)
    return t("national.only_co2e") if group == "CO2e" else group


def by_group(national: National, name: str) -> Table:
    groups = breakdown(national.members, name)
    rows = [[_group_name(name, x), *sums.values()] for x, sums in groups.items()]
    total = [t("national.total"), *(rollup.total_t(national.members, total) for total in TOTALS)]
    columns = [Column(t(f"national.{name}"), 6), *_TOTAL_COLUMNS]
    return Table(t(f"national.by_{name}"), columns, [*rows, Row(total, "total")])


def ranked(national: National) -> list[Member]:
    return sorted(national.members, key=lambda each: -each.total_t("induced"))


def ranking(national: National) -> Table:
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
    columns = [
        Column(t("national.rank"), 1.3, "whole"),
        Column(t("national.canton"), 3.4),
        Column(t("national.province"), 2),
        Column(t("national.population"), 1.9, "whole"),
        *_TOTAL_COLUMNS,
        Column(t("national.per_capita_t"), 2.1, "rate"),
        Column(t("national.rank_per_capita"), 1.8, "whole"),
        Column(t("national.low_quality"), 1.9, "share"),
    ]
    sums = [rollup.population(members), *(rollup.total_t(members, total) for total in TOTALS)]
    total = ["", t("national.total"), "", *sums, rollup.per_capita_t(members), "", ""]
    marked = t("national.ranking_withheld") if any(each.digest.withheld for each in members) else ""
    note = join([t("national.ranking_note"), marked], " ")
    return Table(t("national.ranking"), columns, [*rows, Row(total, "total")], note)


def outliers(national: National) -> Table:
    columns = [
        Column(t("national.canton"), 3),
        Column(t("national.sector"), 5),
        Column(t("national.per_capita_t"), 2, "rate"),
        Column(t("national.median"), 2, "rate"),
        Column(t("national.times_median"), 2, "rate"),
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
    return Table(t("national.outliers"), columns, rows, note)


def completeness(national: National) -> Table:
    mandatory = by_key(required("ppcn"), lambda reference: reference.subsector)
    rows = [[each.name, *(_state(each, own) for own in mandatory.values())] for each in national.members]
    names = join((join([part, subsectors()[part]], " ") for part in mandatory), "; ")
    columns = [Column(t("national.canton"), 3.4), *(Column(part, 0.9) for part in mandatory)]
    return Table(t("national.grid"), columns, rows, join([t("national.grid_note"), names], " "))


def _state(each: Member, mandatory: list[Reference]) -> Value:
    """Of a subsector's mandatory references together."""
    states = {each.digest.keys.get(x.ref) or ("●" if x.ref in each.refs_t else "?") for x in mandatory}
    if "●" in states and states & {"?", "NE"}:
        return _marked("◐")
    return _marked(next(state for state in ("?", "C", "NE", "●", "IE", "NO") if state in states))


def _marked(state: str | None) -> Value:
    return Cell(state, shaded=True) if state in _GAPS else state


def by_reference(national: National) -> Table:
    columns = [Column(t("national.canton"), 3.4), *(Column(ref, 1.9, "tonnes") for ref in references())]
    rows = [
        [each.name, *(each.refs_t.get(ref, _marked(each.digest.keys.get(ref))) for ref in references())]
        for each in national.members
    ]
    return Table(t("national.references_caption"), columns, rows)


def waste(national: National) -> Table:
    columns = [
        Column(t("national.origin"), 2.8),
        Column(t("national.destination"), 2.8),
        Column(t("national.treatment"), 2.8),
        Column(t("national.sent"), 1.8, "tonnes"),
        Column(t("national.received"), 1.8, "tonnes"),
        Column(t("national.unit"), 1.4),
        Column(t("national.status"), 3.4),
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
    return Table(t("national.waste_caption"), columns, rows)


def methods(national: National) -> Table:
    columns = [
        Column(t("national.topic"), 3.6),
        Column(t("national.choice"), 2.6),
        Column(t("national.count"), 1.5, "whole"),
        Column(t("national.cantons"), 8),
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
    return Table(t("national.methods_caption"), columns, rows)


def unconverted(national: National) -> Table:
    rows = [
        [each.name, gwp_set, co2e_t]
        for each in national.members
        for gwp_set, co2e_t in unconverted_t(each, national.gwp_set).items()
    ]
    columns = [
        Column(t("national.canton"), 3.6),
        Column(t("national.topic_gwp"), 2.6),
        Column("t CO2e", 2, "tonnes"),
    ]
    return Table(t("national.unconverted_caption"), columns, rows)


def crosswalk(national: National) -> Table:
    names, members = config_toml("ipcc_crosswalk")["categories"], national.members
    used = {(part.category, part.ref) for each in members for part in each.digest.masses_t}
    rows = [
        [code, Text(**names[code]), ", ".join(ref for ref in references() if (code, ref) in used), co2e_t]
        for code, co2e_t in by_category(members).items()
    ]
    columns = [
        Column(t("national.category"), 1.6),
        Column(t("national.description"), 7),
        Column(t("national.gpc"), 3),
        Column(t("national.territorial_t"), 2.4, "tonnes"),
    ]
    total = [t("national.total"), "", "", rollup.total_t(members, "territorial")]
    return Table(t("national.ipcc_caption"), columns, [*rows, Row(total, "total")], t("national.ipcc_note"))


def statistics(national: National) -> Table:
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
    columns = [
        Column(t("national.category"), 7),
        Column(t("national.cantons_t"), 2.4, "tonnes"),
        Column(t("national.country_t"), 2.4, "tonnes"),
        Column(t("national.share"), 1.9, "share"),
        Column(t("national.source"), 3),
    ]
    note = t("national.statistics_note", share=percent(national.coverage.share))
    return Table(t("national.statistics"), columns, rows, note if rows else t("national.no_statistics"))


def submissions(national: National) -> Table:
    columns = [
        Column(t("national.code"), 1.3),
        Column(t("national.canton"), 3),
        Column(t("national.submission"), 5),
        Column(t("national.kind"), 4.6),
        Column(t("national.warnings"), 2, "whole"),
    ]
    rows = []
    for each in (member.digest for member in national.members):
        kind = t("national.kind_bundle", version=each.version) if each.version else t("national.kind_folder")
        kinds = join([kind, t("national.kind_imported") if each.imported else ""], ". ")
        rows.append([each.place.code, each.place.name, each.name, kinds, len(each.warnings)])
    return Table(t("national.submissions_caption"), columns, rows)


def findings(national: National) -> Table:
    columns = [
        Column(t("report.kind"), 1.8),
        Column(t("national.submission"), 3.4),
        Column(t("report.finding"), 12),
    ]
    rows = [[t(f"report.severity_{x.severity}"), x.file or "", x.message] for x in national.findings]
    return Table(t("national.findings"), columns, rows)
