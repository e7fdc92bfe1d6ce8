"""Figures that hold others of the same year: running totals, a meter's readings, repeated counts."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ....core.grouping import grouped
from ....core.text import t
from ...formats.sheet import shown
from ...layout.tidy import series_of
from ...parsing.periods import read_period, read_year_part
from ...parsing.phrases import roles_of, tokens_of
from ...parsing.spans import span_in
from ...parsing.values import MULTIPLIER, PERIOD_COLUMNS
from ..doubts import Doubt, Option, for_all, keep, quote, quotes
from ..reading import Reading
from .figures import COLUMNS

RUNNING = "acumulado"
_FEWEST_STEPS = 3
_FEWEST_READINGS = 10
_LEAST_RISE = 0.003  # of a dial, from one reading to the next
_UNEVEN = 4  # the largest step of a running total is at most this many times the smallest


def _series(reading: Reading) -> list[list[float]]:
    """Each activity's figures in the order of their periods, down the rows or across the columns."""
    values = {
        x.index: dict(zip((row for row, _ in reading.region.rows), x.values.tolist(), strict=True))
        for x in reading.amounts
    }
    dated = [
        x
        for x in reading.plan.measures
        if x.index in values
        and (
            "mes" in x.values or ((span := span_in(reading.plan.headers[x.index].text)) and span.first.month)
        )
    ]
    if len(dated) > 1:
        groups = grouped(dated, lambda x: frozenset(item for item in x.values.items() if item[0] != "mes"))
        found = [[values[x.index][row] for x in same] for same in groups for row, _ in reading.rows]
    else:
        timed = set(reading.plan.fields) & set(PERIOD_COLUMNS) or any(
            "time" in x.roles or "semana" in tokens_of(x.header.text) for x in reading.unread
        )
        runs = series_of(reading.rows, reading.region, reading.plan) if timed else []
        found = [[own[row] for row, _ in run] for own in values.values() for run in runs]
    return [known for series in found if len(known := [x for x in series if x == x]) > 1]


def is_running_total(series: Sequence[float]) -> bool:
    """Each figure holds all those before it, so they rise by steps about as large as the first."""
    steps = [after - before for before, after in pairwise([0, *series])]
    return (
        len(series) >= _FEWEST_STEPS + 1
        and min(steps) > 0
        and max(steps) <= _UNEVEN * sorted(steps)[len(steps) // 2]
        and series[-1] > 0.5 * len(series) * min(series[0], sorted(steps)[len(steps) // 2])
        and series[0] <= _UNEVEN * sorted(steps)[len(steps) // 2]
    )


def running_totals(reading: Reading) -> Iterator[Doubt]:
    if reading.plan.schema.by_month or reading.plan.schema.repeats or not reading.region.whole:
        return
    said = [x for x in reading.lines if "cumulative" in roles_of(x.text)]
    series = _series(reading)
    rising = [x for x in series if list(x) == sorted(x) and x[0] < x[-1]]
    mostly = len(rising) > len(series) / 2
    from_zero = sum(map(is_running_total, series)) > len(series) / 2
    if (
        reading.plan.layout.acumulado
        or not mostly
        or not (from_zero or (said and not any(map(_starts_high, series))))
    ):
        return
    options = [Option("last", t("ask.only_last"), {"acumulado": True}), keep(t("ask.each_its_own"))]
    text = t("ask.running_said", words=quote(shown(said[0].text))) if said else t("ask.running")
    yield Doubt(
        RUNNING,
        [x.text for x in said] or ["cifras"],
        text,
        options,
        None,
        reading.amounts[0].index,
        sure=bool(said),
    )


def _starts_high(series: Sequence[float]) -> bool:
    return series[0] > _UNEVEN * max(after - before for before, after in pairwise(series))


def is_a_dial(series: Sequence[float]) -> bool:
    """It rises every time, by uneven steps that are no mere growth, from a figure far above them."""
    steps = [after - before for before, after in pairwise(series)]
    uneven = steps not in (sorted(steps), sorted(steps, reverse=True))
    return (
        len(series) >= _FEWEST_READINGS
        and min(steps) > _LEAST_RISE * series[0]
        and uneven
        and _starts_high(series)
    )


def meter_readings(reading: Reading) -> Iterator[Doubt]:
    """Each figure is all that has passed since the meter or the site was new, so the year's is a difference."""
    plan, year = reading.plan, reading.owner.year
    column = next((x for x in reading.labels if set(x.fields) & set(PERIOD_COLUMNS)), None)
    if (
        plan.schema.by_month
        or not reading.region.whole
        or not column
        or len(set(plan.fields) & set(PERIOD_COLUMNS)) > 1
        or plan.gives(MULTIPLIER)
        or len(reading.amounts) > 1
    ):
        return
    periods = {
        word: (found.year or year, found.month or 12, found.day or 31)
        for word in column.distinct
        if (found := read_period(word))
    }
    values = dict(
        zip((row for row, _ in reading.region.rows), reading.amounts[0].values.tolist(), strict=True)
    )
    others = [
        x
        for x in reading.labels
        if x is not column
        and not x.figures
        and "remark" not in x.roles
        and len(x.distinct) <= len(x.cells) / 3
    ]
    runs = grouped(
        (at for at, word in enumerate(column.cells) if word in periods),
        lambda at: tuple(x.cells[at] for x in others),
    )
    series = [
        [values[reading.rows[at][0]] for at in sorted(run, key=lambda at: periods[column.cells[at]])]
        for run in runs
        if len(run) > 1
    ]
    texts = [
        *(x.text for x in reading.lines),
        *(word for x in reading.unread if "remark" in x.roles for word in x.distinct),
    ]
    said = [text for text in texts if "cumulative" in roles_of(text)]
    rising = series and all(x == sorted(x) and x[0] < x[-1] and _starts_high(x) for x in series)
    ordered = sorted(periods, key=lambda word: periods[word])
    upto = [word for word in ordered if periods[word][0] <= year]
    if not rising or not (said or all(map(is_a_dial, series))) or len(upto) < 2:
        return
    first, last = next((word for word in reversed(upto) if periods[word][0] < year), upto[0]), upto[-1]
    patch = {
        "columnas": {MULTIPLIER: column.names[0]},
        "valores": {MULTIPLIER: {first: -1, last: 1}, column.fields[0]: {first: year, last: year}},
        "filtro": {column.names[0]: [first, last]},
    }
    options = [
        Option("difference", t("ask.difference", first=quote(first), last=quote(last)), patch),
        keep(t("ask.each_its_own")),
    ]
    yield Doubt(RUNNING, said or ["lecturas"], t("ask.readings"), options, None, reading.amounts[0].index)


def no_longer_running(reading: Reading) -> Iterator[Doubt]:
    """The entry says that the figures are running totals, and this file's fall."""
    if reading.plan.layout.acumulado and any(
        list(x) != sorted(x) for x in _series(reading.with_patch({"acumulado": None}))
    ):
        options = [Option("add", t("ask.each_its_own"), {"acumulado": None}), keep(t("ask.only_last"))]
        yield Doubt(RUNNING, ["bajan"], t("ask.not_running"), options)


def counts_added(reading: Reading) -> Iterator[Doubt]:
    """Animals or people counted at several dates are the same ones each time."""
    if not reading.plan.schema.by_month or reading.names_of("mes") or reading.plan.gives(MULTIPLIER):
        return
    across = [x.header.text for x in reading.amounts if (span := span_in(x.header.text)) and span.first.month]
    down = [
        x
        for x in reading.unread
        if len(x.distinct) > 1
        and "other_date" not in x.roles
        and (
            x.share(read_year_part) > 0.6
            or tokens_of(x.header.text)[:1] in (("trimestre",), ("semestre",), ("cuatrimestre",))
            or (
                "time" in x.roles
                and len(x.distinct) <= 12
                and len(x.distinct) <= len(x.cells) / max(1, len(reading.counted))
                and x.share(lambda word: (found := read_period(word)) and found.month) > 0.6
            )
        )
    ]
    periods = (
        list(dict.fromkeys((span.first.month, span.last.month) for x in across if (span := span_in(x))))
        if len(across) > 1
        else down[0].distinct
        if down
        else []
    )
    if len(periods) > 1:
        mean = Option(
            "mean",
            t("ask.mean_of_counts", count=len(periods)),
            for_all(reading, MULTIPLIER, 1 / len(periods)),
        )
        options = [mean, keep(t("ask.add_counts"))]
        words = across or down[0].distinct
        yield Doubt(
            COLUMNS,
            words,
            t("ask.counts", words=quotes(words)),
            options if reading.kind.averaged else options[::-1],
            None,
            None,
            sure=reading.kind.averaged,
        )
