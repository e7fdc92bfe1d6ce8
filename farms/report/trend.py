"""The change since the base period in a farm's report."""

from collections.abc import Iterator, Mapping

from ...analysis.results.organisation_totals import intensities, settings_of, totals
from ...core.inventory import Inventory
from ...core.names import label
from ...core.run import Run
from ...core.text import Text, listed, plain, t
from ...reports.document.model import Block, Facts, Gap, Paragraph
from ...reports.document.tables import Column, Row, Table
from ...reports.document.words import NO_VALUE, signed
from ..results.change import Change, changes_by_source, missing_base_years, whole_change, years_of
from .caveats import Caveats
from .parts import significant, source_column, stated


def blocks(run: Run, caveats: Caveats) -> Iterator[Block]:
    settings, years, changes = settings_of(run.inventory), years_of(run), changes_by_source(run)
    first, last = settings.base_period[0], settings.base_period[-1]
    base = plain(str(first)) if first == last else t("farm_report.mean_of", first=first, last=last)
    reason = stated(settings.motivo_anio_base)
    yield Facts([(t("farm_report.base_period"), base), (t("farm_report.column_reason"), reason)])
    if missing := missing_base_years(run):
        yield Gap(t("farm_report.base_missing", years=listed(map(str, missing))))
    if len(years) > 1:
        yield from _intensity(years)
        yield _by_year(years, whole_change(changes).base_t, caveats)
    if changes:
        yield _by_source(changes, base, run.inventory.year, caveats)


def _intensity(years: Mapping[int, Inventory]) -> Iterator[Block]:
    """A farm that grows may emit more in all, and less for each litre or box."""
    first, last = min(years), max(years)
    then, now = intensities(years[first]), intensities(years[last])
    moves = [
        t(
            "farm_report.from_to_each",
            before=significant(then[x]),
            after=t(f"farm_report.each_{x}", amount=significant(now[x])),
        )
        for x in now
        if x in then and significant(then[x]) != significant(now[x])
    ]
    if moves:
        yield Paragraph(t("farm_report.intensity_moved", first=first, last=last, moves=listed(moves)))


def _by_year(years: Mapping[int, Inventory], base_t: float | None, caveats: Caveats) -> Table:
    units = list(intensities(years[max(years)]))
    rows = []
    for year, one in years.items():
        sums, ratios = totals(one), intensities(one)
        figures = (sums["gross"], Change(base_t, sums["gross"]).share, sums["removals"] or None)
        rows.append([str(year), *figures, *(significant(ratios.get(unit)) for unit in units)])
    titles = [
        Column(t("farm_report.column_year"), 1),
        Column(t("farm_report.column_gross"), 1.3, "tonnes"),
        Column(t("farm_report.column_against_base"), 1.3, "share"),
        Column(t("farm_report.column_removals"), 1.3, "tonnes"),
        *(Column(t(f"farm_report.column_per_{x}"), 1.4, "right") for x in units),
    ]
    return Table(caveats.marked(t("farm_report.trend"), "uneven"), titles, rows, t("farm_report.trend_note"))


def _by_source(changes: dict[str, Change], base: Text, year: int, caveats: Caveats) -> Table:
    def cells(name: Text, change: Change) -> list[Text | str | float | None]:
        return [
            name,
            change.base_t,
            change.now_t,
            signed(change.change_t, 1) if change.change_t else NO_VALUE,
        ]

    rows = [Row(cells(label("farm_topic", name), change)) for name, change in changes.items()]
    rows.append(Row(cells(t("farm.gross"), whole_change(changes)), "total"))
    titles = [
        source_column(5),
        Column(base, 1.6, "tonnes"),
        Column(str(year), 1.6, "tonnes"),
        Column(t("farm_report.column_difference"), 1.6, "right"),
    ]
    return Table(caveats.marked(t("farm_report.change_by_source"), "uneven"), titles, rows)
