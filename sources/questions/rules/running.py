"""Figures that hold others of the same year: running totals, a meter's readings, repeated counts."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from math import isnan
from statistics import median_high

from ....core.grouping import grouped
from ....core.text import t
from ...formats.sheet import shown
from ...layout.columns import Profile
from ...layout.plan import Measure
from ...layout.tidy import series_of
from ...parsing.periods import read_period, read_year_part
from ...parsing.phrases import roles_of, tokens_of
from ...parsing.spans import Span, span_in
from ...parsing.values import MULTIPLIER, PERIOD_COLUMNS
from ..doubts import Doubt, Option, for_all, keep, quote, quotes
from ..reading import Reading, Words
from .figures import COLUMNS
from .scopes import gives_period, size_words

RUNNING = "acumulado"
_FEWEST_TOTALS = 4
_FEWEST_READINGS = 10
_LEAST_RISE = 0.003  # of a dial, from one reading to the next
_UNEVEN = 4  # the largest step of a running total is at most this many times the usual one
_LEAST_GROWTH = 0.5  # of a running total, against what even steps would come to
_FEWEST_ROWS_A_METER = 3  # on average, in a column that tells meters apart
_MOST_CELLS = 0.6  # the share that makes a column one of periods

_Day = tuple[int, int, int]  # year, month and day


def _by_row(reading: Reading, amount: Profile) -> dict[int, float]:
    return dict(zip((row for row, _ in reading.region.rows), amount.values.tolist(), strict=True))


def _months_in(header: str) -> Span | None:
    span = span_in(header)
    return span if span and span.first.month else None


def _series(reading: Reading) -> list[list[float]]:
    """Each activity's figures in the order of their periods, down the rows or across the columns."""
    values = {amount.index: _by_row(reading, amount) for amount in reading.amounts}
    dated = [x for x in reading.plan.measures if x.index in values and _is_of_a_month(reading, x)]
    if len(dated) > 1:
        groups = grouped(dated, _activity)
        found = [[values[x.index][row] for x in group] for group in groups for row, _ in reading.rows]
    elif _has_dated_rows(reading):
        runs = series_of(reading.rows, reading.region, reading.plan)
        found = [[figures[row] for row, _ in run] for figures in values.values() for run in runs]
    else:
        return []
    known = ([figure for figure in series if not isnan(figure)] for series in found)
    return [series for series in known if len(series) > 1]


def _is_of_a_month(reading: Reading, measure: Measure) -> bool:
    return "mes" in measure.values or bool(_months_in(reading.plan.headers[measure.index].text))


def _activity(measure: Measure) -> frozenset[tuple[str, object]]:
    return frozenset((name, value) for name, value in measure.values.items() if name != "mes")


def _period_fields(reading: Reading) -> set[str]:
    return set(reading.plan.fields) & set(PERIOD_COLUMNS)


def _has_dated_rows(reading: Reading) -> bool:
    return bool(_period_fields(reading)) or any(
        "time" in column.roles or "semana" in tokens_of(column.header.text) for column in reading.unread
    )


def _steps(series: Sequence[float]) -> list[float]:
    return [after - before for before, after in pairwise(series)]


def _rises(series: Sequence[float]) -> bool:
    return list(series) == sorted(series) and series[0] < series[-1]


def _starts_high(series: Sequence[float]) -> bool:
    return series[0] > _UNEVEN * max(_steps(series))


def _holds_for_most(verdicts: Sequence[bool]) -> bool:
    return sum(verdicts) > len(verdicts) / 2


def is_running_total(series: Sequence[float]) -> bool:
    """Each figure holds all those before it, so they rise by steps about as large as the first."""
    if len(series) < _FEWEST_TOTALS:
        return False
    steps = _steps([0, *series])
    usual = median_high(steps)
    has_even_steps = min(steps) > 0 and max(steps) <= _UNEVEN * usual
    return has_even_steps and series[-1] > _LEAST_GROWTH * len(series) * min(series[0], usual)


def running_totals(reading: Reading) -> Iterator[Doubt]:
    """Each month holds those before it, so only the last should count."""
    plan = reading.plan
    if plan.schema.by_month or plan.schema.repeats or plan.layout.acumulado or not reading.region.whole:
        return
    said = [line.text for line in reading.lines if "cumulative" in roles_of(line.text)]
    if not _are_running_totals(_series(reading), bool(said)):
        return
    options = [Option("last", t("ask.only_last"), {"acumulado": True}), keep(t("ask.each_its_own"))]
    text = t("ask.running_said", words=quote(shown(said[0]))) if said else t("ask.running")
    yield Doubt(RUNNING, said or ["cifras"], text, options, column=reading.amounts[0].index, sure=bool(said))


def _are_running_totals(every: Sequence[Sequence[float]], is_said: bool) -> bool:
    if not _holds_for_most([_rises(series) for series in every]):
        return False
    if _holds_for_most([is_running_total(series) for series in every]):
        return True
    return is_said and not any(map(_starts_high, every))


def is_a_dial(series: Sequence[float]) -> bool:
    """It rises every time, by uneven steps that are no mere growth, from a figure far above them."""
    if len(series) < _FEWEST_READINGS:
        return False
    steps = _steps(series)
    uneven = steps not in (sorted(steps), sorted(steps, reverse=True))
    return min(steps) > _LEAST_RISE * series[0] and uneven and _starts_high(series)


def meter_readings(reading: Reading) -> Iterator[Doubt]:
    """Each figure is all that has passed since the meter or site was new, so the year's is a difference."""
    column, year = next(filter(gives_period, reading.labels), None), reading.owner.year
    if not column or not _could_be_readings(reading):
        return
    days, said = _days(column, year), _said_cumulative(reading)
    so_far = [word for word in sorted(days, key=lambda word: days[word]) if days[word][0] <= year]
    if len(so_far) < 2 or not _are_readings(_meters(reading, column, days), bool(said)):
        return
    earlier = [word for word in so_far if days[word][0] < year]
    first, last = earlier[-1] if earlier else so_far[0], so_far[-1]
    patch = {
        "columnas": {MULTIPLIER: column.names[0]},
        "valores": {MULTIPLIER: {first: -1, last: 1}, column.fields[0]: {first: year, last: year}},
        "filtro": {column.names[0]: [first, last]},
    }
    options = [
        Option("difference", t("ask.difference", first=quote(first), last=quote(last)), patch),
        keep(t("ask.each_its_own")),
    ]
    yield Doubt(RUNNING, said or ["lecturas"], t("ask.readings"), options, column=reading.amounts[0].index)


def _could_be_readings(reading: Reading) -> bool:
    """All of the table is at hand, with one column of periods and one of plain amounts."""
    if reading.plan.schema.by_month or reading.plan.gives(MULTIPLIER):
        return False
    return reading.region.whole and len(_period_fields(reading)) <= 1 and len(reading.amounts) <= 1


def _days(column: Words, year: int) -> dict[str, _Day]:
    """A period stands for its last day."""
    periods = {word: period for word in column.distinct if (period := read_period(word))}
    return {word: (x.year or year, x.month or 12, x.day or 31) for word, x in periods.items()}


def _said_cumulative(reading: Reading) -> list[str]:
    remarks = [word for column in reading.unread if "remark" in column.roles for word in column.distinct]
    texts = [line.text for line in reading.lines] + remarks
    return [text for text in texts if "cumulative" in roles_of(text)]


def _meters(reading: Reading, dates: Words, days: Mapping[str, _Day]) -> list[list[float]]:
    """The figures of each meter, from the earliest to the latest."""
    values = _by_row(reading, reading.amounts[0])
    figures = [values[row] for row, _ in reading.rows]
    names = [column for column in reading.labels if column is not dates and _may_name_meters(column)]
    day_at = {at: days[word] for at, word in enumerate(dates.cells) if word in days}
    in_order = sorted(day_at, key=lambda at: day_at[at])
    runs = grouped(in_order, lambda at: tuple(column.cells[at] for column in names))
    return [[figures[at] for at in run] for run in runs if len(run) > 1]


def _may_name_meters(column: Words) -> bool:
    repeats = len(column.distinct) <= len(column.cells) / _FEWEST_ROWS_A_METER
    return repeats and not column.figures and "remark" not in column.roles


def _are_readings(meters: Sequence[Sequence[float]], is_said: bool) -> bool:
    if not meters or not all(_rises(series) and _starts_high(series) for series in meters):
        return False
    return is_said or all(map(is_a_dial, meters))


def no_longer_running(reading: Reading) -> Iterator[Doubt]:
    """The entry says that the figures are running totals, and this file's fall."""
    if not reading.plan.layout.acumulado:
        return
    if any(series != sorted(series) for series in _series(reading.with_patch({"acumulado": None}))):
        options = [Option("add", t("ask.each_its_own"), {"acumulado": None}), keep(t("ask.only_last"))]
        yield Doubt(RUNNING, ["bajan"], t("ask.not_running"), options)


def counts_added(reading: Reading) -> Iterator[Doubt]:
    """Animals or people counted at several dates are the same ones each time."""
    if not reading.plan.schema.by_month or reading.names_of("mes") or reading.plan.gives(MULTIPLIER):
        return
    across = [amount.header.text for amount in reading.amounts if _months_in(amount.header.text)]
    down = next((column.distinct for column in reading.unread if _dates_the_counts(reading, column)), ())
    periods = {(span.first.month, span.last.month) for span in map(_months_in, across) if span}
    count = len(periods) if len(across) > 1 else len(down)
    if count <= 1:
        return
    mean = Option("mean", t("ask.mean_of_counts", count=count), for_all(reading, MULTIPLIER, 1 / count))
    added = keep(t("ask.add_counts"))
    options = [mean, added] if reading.kind.averaged else [added, mean]
    words = across if len(across) > 1 else down
    yield Doubt(COLUMNS, words, t("ask.counts", words=quotes(words)), options, sure=reading.kind.averaged)


def _dates_the_counts(reading: Reading, column: Words) -> bool:
    if len(column.distinct) <= 1 or "other_date" in column.roles:
        return False
    return _holds_year_parts(column) or _holds_months(reading, column)


def _holds_year_parts(column: Words) -> bool:
    first_word = next(iter(tokens_of(column.header.text)), "")
    return column.share(read_year_part) > _MOST_CELLS or first_word in size_words("year_parts")


def _holds_months(reading: Reading, column: Words) -> bool:
    """A few dates, at which everything could have been counted."""
    rows_a_piece = len(column.cells) / max(1, len(reading.counted))
    is_short = len(column.distinct) <= min(12, rows_a_piece)
    return "time" in column.roles and is_short and column.share(_names_a_month) > _MOST_CELLS


def _names_a_month(word: str) -> bool:
    period = read_period(word)
    return bool(period and period.month)
