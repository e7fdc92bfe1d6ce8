"""Signs that the figures are not those of one calendar year, each counted once."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core.text import t
from ...layout.shapes import PERIOD
from ...parsing.periods import read_period, read_year_part, short_year
from ...parsing.phrases import roles_of
from ...parsing.spans import Span, span_in
from ...parsing.values import DATE, MULTIPLIER
from ...recognition.labels import Label, period_columns
from ..doubts import Doubt, Option, for_all, for_measures, keep, quote, quotes, skip, typed_multiplier
from ..reading import Line, Reading
from .figures import COLUMNS
from .scopes import giving_dates, periods_said

_FEWEST_FISCAL_MONTHS = 6
_MOST_ROWS = 5000  # of a piece, whose months are put in order
_FULL_DATE = re.compile(r"\d{8}|\d\d[-_.]\d\d[-_.]\d\d")
_END_OF_YEAR = re.compile(r"12[-_.]?31|31[-_.]?12")


class _Run(NamedTuple):
    """Rows that follow one another, or columns, of one month."""

    places: NDArray[np.integer]  # the rows' numbers, or the columns' indexes
    month: int
    year: int | None


def _year(reading: Reading) -> int:
    return reading.plan.fixed.get("anio") or reading.plan.implied.get("anio") or reading.owner.year


def _years_said(reading: Reading) -> list[tuple[Line, Span]]:
    return [(line, span) for line, span in periods_said(reading) if span.years]


def _in_year(year: int) -> Option:
    return Option(f"year{year}", t("ask.of_year", year=year), {"fijos": {"anio": year}})


def _keep_year(reading: Reading) -> Option:
    return keep(t("ask.of_year", year=_year(reading)))


def _doubt(line: Line, key: str, options: Sequence[Option], sure: bool = False, **values: object) -> Doubt:
    text = t(key, words=quote(line.text), **values)
    return Doubt(PERIOD, [line.text], text, options, line.row, line.column, sure)


def dates_not_read(reading: Reading) -> Iterator[Doubt]:
    """A column of dates would put some rows in another year, or part a herd into its months."""
    dated = _dates_that_matter(reading)
    if not dated:
        return
    names = [name for label in dated.values() for name in label.names]
    patch = {"columnas": {name: label.written for name, label in dated.items()}}
    options = [Option("use", t("ask.use_dates"), patch), _keep_year(reading)]
    index = next(column.index for column in reading.unread if column.names[0] == names[0])
    text = t("ask.dates", columns=quotes(names))
    yield Doubt(COLUMNS, names, text, options, column=index, sure=not reading.by_rows("anio"))


def _dates_that_matter(reading: Reading) -> dict[str, Label]:
    unseen = [column for column in reading.unread if not reading.has_seen(COLUMNS, column.names[0])]
    found = period_columns(unseen, reading.kind)
    dated: dict[str, Label] = {}
    if "anio" not in reading.plan.fields:  # a column of years overrules any date
        dated = {name: label for name, label in found.items() if _moves_rows(reading, label)}
    months = found.get("mes") or found.get(DATE)
    if months and not reading.names_of("mes") and _months_matter(reading, months):
        dated |= {name: label for name, label in found.items() if label is months}
    return dated


def _moves_rows(reading: Reading, label: Label) -> bool:
    if "ticket" in label.roles and reading.by_rows("mes"):
        return False  # the bill comes after the month
    if not reading.region.whole and not reading.by_rows("anio"):
        return any(_names_another_year(word, _year(reading)) for word in label.words)
    return any(
        _names_another_year(cell, reading.piece_of[row].values.get("anio", reading.owner.year))
        for (row, _), cell in zip(reading.rows, label.cells, strict=True)
    )


def _names_another_year(cell: str, year: object) -> bool:
    period = read_period(cell)
    if period and period.year:
        return period.year != year
    span = span_in(cell)
    return span is not None and span.years not in ((), (year,))


def _months_matter(reading: Reading, label: Label) -> bool:
    """A stock is given for several months, or a flow for only part of the year."""
    periods = filter(None, map(read_period, label.words))
    months = {period.month for period in periods if not period.day} - {None}
    if reading.plan.schema.by_month:
        return len(months) > 1
    parts = set(filter(None, map(read_year_part, label.words)))
    return 0 < len(months) < 12 or any(len(parts) < part.of for part in parts)


def _is_a_flow_without_months(reading: Reading) -> bool:
    return not reading.plan.schema.by_month and not reading.names_of("mes")


def quarters_missing(reading: Reading) -> Iterator[Doubt]:
    """A column "Trimestre" may hold just the numbers, and lack some."""
    if not _is_a_flow_without_months(reading):
        return
    for column in reading.unread:
        parts = {read_year_part(f"{word} {column.header.text}") for word in column.distinct}
        if None not in parts and (short := short_year(filter(None, parts))):
            count, whole = short
            text = t("ask.quarters_missing", column=quote(column.names[0]), count=count, whole=whole)
            options = [*_for_a_part(reading, 12 * count // whole), skip()]
            yield Doubt(COLUMNS, [f"{column.names[0]} {count}"], text, options, column=column.index)


def _for_a_part(reading: Reading, months: int) -> list[Option]:
    scaled = {"fijos": for_all(reading, MULTIPLIER, 12 / months)["fijos"] | {"calidad": "baja"}}
    return [
        Option("part", t("ask.rest_elsewhere"), {"se_suma": True, "fijos": {"calidad": "baja"}}),
        Option("scale", t("ask.scale_to_year", months=months), scaled),
    ]


def fiscal_year(reading: Reading) -> Iterator[Doubt]:
    """The months run past December, and nothing beside them says that the year changes."""
    runs = _months_in_order(reading)
    if not _passes_december_unmarked(runs):
        return
    line, span = _fiscal_period_said(reading) or (None, None)
    stated = span.first.year if span and (len(span.years) > 1 or len(runs) > 12) else None
    year = runs[0].year or _year(reading)
    options = [
        Option(f"from{first}", t("ask.fiscal_from", first=first), giving_dates(reading, _dates(runs, first)))
        for first in ([stated] if stated else [year - 1, year])
    ]
    options.append(keep(t("ask.stands_for", year=year)))
    key = "ask.fiscal" if line else "ask.months_turn"
    yield _doubt(line or reading.lines[-1], key, options, sure=bool(stated))


def _follows(before: _Run, after: _Run) -> bool:
    return after.month == before.month % 12 + 1


def _passes_december_unmarked(runs: Sequence[_Run]) -> bool:
    pairs = list(pairwise(runs))
    if len(runs) < _FEWEST_FISCAL_MONTHS or runs[0].month <= 1 or not all(_follows(*pair) for pair in pairs):
        return False
    return next((before.year == after.year for before, after in pairs if after.month < before.month), False)


def _fiscal_period_said(reading: Reading) -> tuple[Line, Span] | None:
    said = _years_said(reading)
    with_months = [(line, span) for line, span in said if span.first.month]
    of_two_years = [(line, span) for line, span in said if len(span.years) == 2]
    return next(iter(with_months or of_two_years), None)


def _months_in_order(reading: Reading) -> list[_Run]:
    """Only the first twelve, if they make a year after which the table starts again."""
    runs = _runs(reading)
    in_order = next((at for at, pair in enumerate(pairwise(runs), 1) if not _follows(*pair)), len(runs))
    return runs[:12] if in_order == 12 or _repeats_for_each_name(reading, runs) else runs


def _runs(reading: Reading) -> list[_Run]:
    across = any("mes" in measure.values for measure in reading.plan.measures)
    dated = reading.by_rows("anio")
    pieces = [piece for piece in reading.counted if isinstance(piece.values.get("mes"), int)]
    if not pieces:
        return []
    dates = [(piece.values["mes"], piece.values.get("anio") if dated else None) for piece in pieces]
    numbers = {date: at for at, date in enumerate(dict.fromkeys(dates))}
    rows = [piece.rows[:_MOST_ROWS] for piece in pieces]
    sizes = [len(some) for some in rows]
    rows, columns = np.concatenate(rows), np.repeat([piece.measure.index for piece in pieces], sizes)
    along, within = (columns, rows) if across else (rows, columns)
    order = np.lexsort((within, along))
    of_cell = np.repeat([numbers[date] for date in dates], sizes)[order]
    starts = np.flatnonzero(np.diff(of_cell, prepend=-1))
    distinct, places = list(numbers), along[order]
    bounds = pairwise([*starts.tolist(), len(places)])
    return [_Run(places[start:end], *distinct[of_cell[start]]) for start, end in bounds]


def _repeats_for_each_name(reading: Reading, runs: Sequence[_Run]) -> bool:
    """Twelve months of diesel and then twelve of petrol are one year."""
    names = reading.kind.names
    if not names or reading.by_rows("anio"):
        return False
    return len(runs) > 12 and len(runs) % 12 == 0 and len(reading.names_of(names[0])) > 1


def _dates(runs: Sequence[_Run], first_year: int) -> dict[int, tuple[int, int]]:
    """The year and month of each row or column, given that the months follow one another."""
    return {
        place: (first_year + (runs[0].month - 1 + at) // 12, run.month)
        for at, run in enumerate(runs)
        for place in run.places.tolist()
    }


def several_years(reading: Reading) -> Iterator[Doubt]:
    """One figure for a harvest, a fiscal year or a run of years."""
    said = _years_said(reading)
    if not said or len(said[0][1].years) < 2:
        yield from _years_not_named(reading)
        return
    line, span = said[0]
    if not _is_one_figure_for(reading, line, span):
        return
    as_one, mean = _as_one_year(reading, line, span), _as_a_mean(reading, span)
    options = [*as_one, *mean, skip()] if _is_one_season(span) else [skip(), *mean, *as_one]
    yield _doubt(line, "ask.several_years", options)


def _years_not_named(reading: Reading) -> Iterator[Doubt]:
    """A line speaks of several years, and does not say which."""
    lines = [x for x in reading.lines if x.where != "note" and "several_years" in roles_of(x.text)]
    if lines and not reading.by_rows("anio"):
        times = typed_multiplier(reading, t("ask.times_typed"), t("ask.by_how_much"))
        yield _doubt(lines[0], "ask.several_years", [skip(), _keep_year(reading), times])


def _is_one_figure_for(reading: Reading, line: Line, span: Span) -> bool:
    if reading.region.sheet.kind == "prose" and not span.first.month:
        return False
    parted_by_year = reading.by_rows("anio") and line.where != "header"
    return not parted_by_year and len(reading.names_of("mes")) <= 1


def _count_of_years(span: Span) -> int:
    return span.years[-1] - span.years[0] + 1


def _is_one_season(span: Span) -> bool:
    return span.months <= 12 or (_count_of_years(span) == 2 and not span.first.month)


def _as_one_year(reading: Reading, line: Line, span: Span) -> list[Option]:
    """An option for each year that the figure could stand for, with the inventory's first."""
    own = reading.owner.year
    years = {*span.years, own} if span.years[0] < own < span.years[-1] else {*span.years}
    options = []
    for year in sorted(years, key=lambda year: year != own):
        if line.where == "header":
            patch = for_measures(reading, {reading.amounts[0].index: {"anio": year}})
        else:
            patch = for_all(reading, "anio", year)
        options.append(Option(f"year{year}", t("ask.stands_for", year=year), patch))
    return options


def _as_a_mean(reading: Reading, span: Span) -> list[Option]:
    years = span.months / 12 if span.first.month else _count_of_years(span)
    if years <= 1 or reading.plan.schema.by_month:
        return []
    fixed = for_all(reading, MULTIPLIER, 1 / years)["fijos"] | {"anio": reading.owner.year, "calidad": "baja"}
    return [Option("mean", t("ask.mean_of_years", count=float(years)), {"fijos": fixed})]


def another_year(reading: Reading) -> Iterator[Doubt]:
    """A title names a year, and the rows are taken for another. Or theirs is that of a download."""
    if reading.by_rows("anio") or "anio" in reading.plan.fixed:
        return
    year, said = _year(reading), _years_said(reading)
    if in_table := [(line, span) for line, span in said if line.where != "name"]:
        line, nearest = in_table[0]
        if len(nearest.years) == 1 and all(year not in span.years for _, span in in_table):
            yield _doubt(line, "ask.other_year", [_in_year(nearest.years[0]), _in_year(year)], year=year)
    elif said and _is_day_of_a_download(said[0][0].text):
        years = dict.fromkeys((reading.owner.year, year, year - 1))
        yield _doubt(said[0][0], "ask.day_in_name", list(map(_in_year, years)), year=year)


def _is_day_of_a_download(name: str) -> bool:
    return bool(_FULL_DATE.search(name)) and not _END_OF_YEAR.search(name)


def part_of_a_year(reading: Reading) -> Iterator[Doubt]:
    """A title says "Ventas al 30 de junio", and no row says its month."""
    if not _is_a_flow_without_months(reading) or _dates_its_figures(reading):
        return
    said = [(line, span) for line, span in periods_said(reading) if _names_months(span, reading.owner.year)]
    if not said:
        return
    line, span = said[0]
    may_be_when_sent = line.where == "name" and span.months == 1
    if span.months < 12 and not may_be_when_sent:
        options = [*_for_a_part(reading, span.months), keep(t("ask.whole_period")), skip()]
        yield _doubt(line, "ask.part_of_year", options, months=span.months)


def _names_months(span: Span, year: int) -> bool:
    return bool(span.first.month) and (not span.years or year in span.years)


def _dates_its_figures(reading: Reading) -> bool:
    """A column of dates, or the headers, say which part of the year each figure is of."""
    headers = [amount.header for amount in reading.amounts]
    if {"mes", DATE} & set(reading.plan.fields) or any(header.year_part for header in headers):
        return True
    return len(headers) > 1 and not reading.by_rows("anio") and any(span_in(x.text) for x in headers)
