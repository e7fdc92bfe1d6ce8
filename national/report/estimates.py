"""How the reports show estimates: as ranges of two significant digits, unranked, beside their own error."""

from collections.abc import Sequence

from ...core.grouping import by_key
from ...core.references import references, sectors, subsectors
from ...core.text import Text, join, t
from ...reports.document.model import Chart
from ...reports.document.plots import Bars, Series
from ...reports.document.tables import Cell, Column, Row, Table, Value
from ...reports.document.words import number, rounded
from ..rollup import sums as rollup
from ..rollup.result import National
from ..rollup.sums import Member
from ..screening.accuracy import pilot_year, sector_errors
from ..screening.sectors import (
    Range,
    added,
    estimated_sectors,
    largest_sector,
    sector_ranges,
    summed_ranges,
    total_range,
    two_digits,
    typical_error,
)

_RANGE_COLUMNS = [Column(t(key), 2, "right") for key in ("screen.low", "screen.central", "screen.high")]


def whole(members: Sequence[Member]) -> Range:
    return added(summed_ranges(each.refs_t for each in members))


def range_words(figure: Range) -> Text:
    return t("screen.range", low=rounded(figure.low_t), high=rounded(figure.high_t))


def _cells(figure: Range | None) -> list[Value]:
    return [*map(two_digits, (figure.low_t, figure.estimate_t, figure.high_t))] if figure else [None] * 3


def headline(national: National) -> list[tuple[Text, Range]]:
    estimated = whole(national.estimates)
    if national.screening:
        people = rollup.population(national.estimates)
        return [(t("screen.total"), estimated), (t("screen.per_person"), estimated.per(people))]
    together = estimated.plus(national.public.induced_t)
    return [(t("screen.unreported"), estimated), (t("screen.together"), together)]


def cautions(national: National) -> list[Text]:
    ratios = [each.ratio for each in national.pilots]
    error = t(
        "screen.error",
        count=len(ratios),
        typical=rounded(typical_error(ratios)),
        worst=rounded(max(max(ratios), 1 / min(ratios))),
        inside=sum(each.in_range for each in national.pilots),
    )
    statistics = national.estimated_from
    beyond = sum(each.timing == "extrapolated" for each in statistics)
    return [
        t("screen.caution") if national.screening else t("screen.filled", count=len(national.filled)),
        error,
        t("screen.most_wrong"),
        *(
            [t("screen.extrapolated", count=beyond, all=len(statistics), year=national.year)]
            if beyond
            else []
        ),
    ]


def by_sector(national: National) -> Table:
    ranges = summed_ranges(each.refs_t for each in national.estimates)
    rows: list[Row | list[Value]] = [
        [sector.label, ", ".join(sector.refs), *_cells(ranges.get(name)), sector.error]
        for name, sector in estimated_sectors().items()
    ]
    absent = (t("screen.large_plants"), "IV.1, I.4"), (t("screen.land"), "V.2")
    rows += [[name, refs, *[Cell("NE", shaded=True)] * 3, None] for name, refs in absent]
    rows.append(Row([t("national.total"), "", *_cells(whole(national.estimates)), ""], "total"))
    columns = [
        Column(t("national.sector"), 4.4),
        Column(t("national.gpc"), 3),
        *_RANGE_COLUMNS,
        Column(t("screen.of_a_canton"), 2, "right"),
    ]
    return Table(t("screen.by_sector"), columns, rows, t("screen.range_note"))


def sector_chart(national: National) -> Chart:
    ranges = summed_ranges(each.refs_t for each in national.estimates)
    plot = Bars(
        tuple(estimated_sectors()[name].label for name in ranges),
        (Series("", tuple(each.estimate_t for each in ranges.values())),),
        "t CO2e",
        tuple(map(range_words, ranges.values())),
        tuple((each.low_t, each.high_t) for each in ranges.values()),
    )
    return Chart(t("screen.chart"), plot)


def by_canton(national: National) -> Table:
    """In the order of their codes. Nearly every range overlaps its neighbours', so there is no rank."""
    rows: list[Row | list[Value]] = []
    for province, members in by_key(national.estimates, lambda each: each.digest.place.province).items():
        rows.append(Row([province], "heading"))
        for each in members:
            own = total_range([each.refs_t])
            rate = range_words(own.per(each.population)) if each.population else None
            largest = estimated_sectors()[largest_sector(each.refs_t)].label
            rows.append([each.name, each.population, *_cells(own), rate, largest])
    columns = [
        Column(t("national.canton"), 3.6),
        Column(t("national.population"), 1.8, "whole"),
        *_RANGE_COLUMNS,
        Column(t("national.per_capita_t"), 2.2, "center"),
        Column(t("screen.largest"), 3.2),
    ]
    return Table(t("screen.by_canton"), columns, rows, t("screen.no_ranks"))


def by_canton_and_sector(national: National) -> Table:
    rows = [
        [each.name, sector.label, *_cells(figure)]
        for each in national.estimates
        for name, figure in sector_ranges([each.refs_t]).items()
        for sector in [estimated_sectors()[name]]
    ]
    columns = [Column(t("national.canton"), 3.6), Column(t("national.sector"), 3.6), *_RANGE_COLUMNS]
    return Table(t("screen.by_canton_and_sector"), columns, rows)


def pilots(national: National) -> Table:
    compared = national.pilots
    errors = sector_errors(compared)

    def ratio(value: float | None) -> Value:
        return None if value is None else two_digits(value)

    rows: list[Row | list[Value]] = [
        [t("screen.pilot_t"), *(round(each.reported_t) for each in compared), ""],
        [t("screen.central"), *(two_digits(each.estimate.estimate_t) for each in compared), ""],
        Row([t("screen.ratios")], "heading"),
        *(
            [sector.label, *(ratio(each.sector_ratios.get(name)) for each in compared), ratio(errors[name])]
            for name, sector in estimated_sectors().items()
        ),
    ]
    ratios = [each.ratio for each in compared]
    rows.append(Row([t("national.total"), *map(ratio, ratios), ratio(typical_error(ratios))], "total"))
    names = [*(each.name for each in compared), t("screen.typical")]
    columns = [Column("", 4), *(Column(name, 2, "right") for name in names)]
    return Table(t("screen.pilots", year=pilot_year()), columns, rows, t("screen.pilots_note"))


def edgar(national: National) -> Table:
    labels = {ref: each.label for ref, each in references().items()} | sectors() | subsectors()
    with_reported = not national.screening
    rows = [
        [
            join([each.part, labels[each.part]], " "),
            *([each.reported_t] if with_reported else []),
            each.estimated_t and two_digits(each.estimated_t),
            two_digits(each.edgar_t),
            each.ratio and number(each.ratio, 2),
            each.reason,
        ]
        for each in national.edgar
    ]
    columns = [
        Column(t("national.sector"), 3),
        *([Column(t("screen.reported_t"), 2, "whole")] if with_reported else []),
        Column(t("screen.central"), 2, "right"),
        Column("EDGAR (t\u00a0CO2e)", 2, "right"),
        Column(t("screen.times_edgar"), 1.5, "right"),
        Column(t("screen.why"), 7),
    ]
    caption = t("screen.edgar", year=national.edgar[0].year)
    return Table(caption, columns, rows, t("screen.edgar_note", gwp=national.gwp_set))


def statistics(national: National) -> Table:
    rows = [
        [Cell(x.label, x.publisher), Cell(x.when, shaded=x.timing == "extrapolated"), x.key.label, x.caveat]
        for x in national.estimated_from
    ]
    columns = [
        Column(t("screen.what"), 5),
        Column(t("screen.year"), 2.4),
        Column(t("screen.shared_by"), 3),
        Column(t("screen.weakness"), 4.6),
    ]
    return Table(t("screen.statistics"), columns, rows)


def drivers(national: National) -> Table:
    keys = {each.key.name: each.key for each in national.estimated_from}.values()
    columns = [Column(t("screen.shared_by"), 4), Column(t("screen.reason"), 10)]
    return Table(t("screen.drivers"), columns, [[key.label, key.reason] for key in keys])
