"""Signs that the figures are not those of one calendar year, each counted once."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from ....core.text import t
from ...formats.sheet import shown
from ...layout.drafts import Patch
from ...layout.shapes import PERIOD
from ...parsing.periods import read_period, read_year_part, short_year
from ...parsing.phrases import roles_of, tokens_of
from ...parsing.spans import Span, span_in
from ...parsing.values import DATE, MULTIPLIER
from ...recognition.labels import Label, period_columns
from ..doubts import Doubt, Option, for_all, for_measures, keep, quote, quotes, skip, typed_multiplier
from ..reading import Line, Reading
from .figures import COLUMNS


def _spans(reading: Reading) -> list[tuple[Line, Span]]:
    """The lines that say what period the figures are of. A note may tell of any month."""
    found = [
        (line, span) for line in reading.lines if (span := span_in(line.text)) and line.where != "header"
    ]
    about = (
        "datos",
        "cifras",
        "periodo",
        "corte",
        "incluye",
        "corresponde",
        "corresponden",
        "cubre",
        "comprende",
        "abarca",
        "informacion",
        "acumulado",
        "solo",
    )
    found += [
        (line, span)
        for line in reading.lines
        if line.where == "header"
        and len(reading.amounts) == 1
        and (span := span_in(line.text))
        and (span.months != 12 or len(span.years) > 1)
    ]
    return [
        (line, span)
        for line, span in found
        if line.where != "note" or not set(about).isdisjoint(tokens_of(line.text))
    ]


def _year(reading: Reading) -> int:
    return reading.plan.fixed.get("anio") or reading.plan.implied.get("anio") or reading.owner.year


def _in_year(year: int) -> Option:
    return Option(f"year{year}", t("ask.of_year", year=year), {"fijos": {"anio": year}})


def _doubt(line: Line, key: str, options: Sequence[Option], sure: bool = False, **values: object) -> Doubt:
    return Doubt(
        PERIOD, [line.text], t(key, words=quote(line.text), **values), options, line.row, line.column, sure
    )


def dates_not_read(reading: Reading) -> Iterator[Doubt]:
    """A column of dates would put some rows in another year, or part a herd into its months."""
    found = period_columns(
        [x for x in reading.unread if not reading.has_seen(COLUMNS, x.names[0])], reading.kind
    )
    dated = {name: label for name, label in found.items() if _moves_rows(reading, label)}
    if reading.plan.gives("anio") and "anio" in reading.plan.fields:
        dated = {}  # a column of years overrules any date
    months = found.get("mes") or found.get(DATE)
    if months and not reading.names_of("mes") and _months_matter(reading, months):
        dated |= {name: label for name, label in found.items() if label is months}
    if dated:
        names = [name for label in dated.values() for name in label.names]
        columns = {name: label.written for name, label in dated.items()}
        options = [
            Option("use", t("ask.use_dates"), {"columnas": columns}),
            keep(t("ask.of_year", year=_year(reading))),
        ]
        index = next(x.index for x in reading.unread if x.names[0] == names[0])
        yield Doubt(
            COLUMNS,
            names,
            t("ask.dates", columns=quotes(names)),
            options,
            None,
            index,
            sure=not reading.by_rows("anio"),
        )


def _moves_rows(reading: Reading, label: Label) -> bool:
    def years(cell: str) -> tuple[int, ...]:
        period = read_period(cell)
        return (period.year,) if period and period.year else span.years if (span := span_in(cell)) else ()

    if "ticket" in label.roles and reading.by_rows("mes"):
        return False  # the bill comes after the month
    if not reading.region.whole and not reading.by_rows("anio"):
        return any(years(word) not in ((), (_year(reading),)) for word in label.words)
    pairs = zip(reading.rows, label.cells, strict=True)
    return any(
        years(cell) not in ((), (reading.piece_of[row].values.get("anio", reading.owner.year),))
        for (row, _), cell in pairs
    )


def _months_matter(reading: Reading, label: Label) -> bool:
    parts = {part for word in label.words if (part := read_year_part(word))}
    months = {period.month for word in label.words if (period := read_period(word)) and not period.day} - {
        None
    }
    if reading.plan.schema.by_month:
        return len(months) > 1
    return 0 < len(months) < 12 or any(len(parts) < part.of for part in parts)


def quarters_missing(reading: Reading) -> Iterator[Doubt]:
    """A column "Trimestre" may hold just the numbers, and lack some."""
    for column in reading.unread if not reading.plan.schema.by_month and not reading.names_of("mes") else ():
        parts = {read_year_part(f"{word} {column.header.text}") for word in column.distinct}
        if None not in parts and (short := short_year(filter(None, parts))):
            count, whole = short
            text = t("ask.quarters_missing", column=quote(column.names[0]), count=count, whole=whole)
            options = [*_for_a_part(reading, 12 * count // whole), skip()]
            yield Doubt(COLUMNS, [f"{column.names[0]} {count}"], text, options, None, column.index)


def _for_a_part(reading: Reading, months: int) -> list[Option]:
    scaled = {"fijos": for_all(reading, MULTIPLIER, 12 / months)["fijos"] | {"calidad": "baja"}}
    return [
        Option("part", t("ask.rest_elsewhere"), {"se_suma": True, "fijos": {"calidad": "baja"}}),
        Option("scale", t("ask.scale_to_year", months=months), scaled),
    ]


def fiscal_year(reading: Reading) -> Iterator[Doubt]:
    """The months run past December, and nothing beside them says that the year changes."""
    months = _months_in_order(reading)
    turns = [at for at, (before, after) in enumerate(pairwise(months), 1) if after[1] < before[1]]
    in_order = len(months) > 5 and all(
        after[1] in (before[1] % 12 + 1,) for before, after in pairwise(months)
    )
    said = next(
        ((line, span) for line, span in _spans(reading) if span.years and span.first.month), None
    ) or next(((x, y) for x, y in _spans(reading) if len(y.years) == 2), None)
    years = [months[at][2] for at in (turns[0] - 1, turns[0])] if turns else []
    if not (in_order and turns and months[0][1] > 1 and years[0] == years[1]):
        return
    stated = said[1].first.year if said and (len(said[1].years) > 1 or len(months) > 12) else None
    base = months[0][2] or _year(reading)
    starts = [stated] if stated else [base - 1, base]
    options = [
        Option(f"from{x}", t("ask.fiscal_from", first=x), _dating(reading, months, turns, x)) for x in starts
    ]
    options.append(keep(t("ask.stands_for", year=base)))
    line = said[0] if said else reading.lines[-1]
    yield _doubt(line, "ask.fiscal" if said else "ask.months_turn", options, sure=bool(stated))


def _months_in_order(reading: Reading) -> list[tuple[list[int], int, int | None]]:
    """Each run of rows, or each column, of one month: its cells, the month, and the year that they give."""
    cells = [
        (row, x)
        for x in reading.counted
        if isinstance(x.values.get("mes"), int)
        for row in x.rows[:5000].tolist()
    ]
    across = any("mes" in measure.values for measure in reading.plan.measures)
    cells.sort(
        key=lambda cell: (cell[1].measure.index, cell[0]) if across else (cell[0], cell[1].measure.index)
    )
    dated = reading.by_rows("anio")
    runs = groupby(cells, lambda cell: (cell[1].values["mes"], cell[1].values.get("anio") if dated else None))
    found = [
        ([cell[1].measure.index if across else cell[0] for cell in run], month, year)
        for (month, year), run in runs
    ]
    first = next((at for at in range(1, len(found)) if found[at][1] != found[at - 1][1] % 12 + 1), len(found))
    repeats = (
        len(found) > 12 and len(found) % 12 == 0 and len(reading.names_of(reading.kind.names[0])) > 1
        if reading.kind.names
        else False
    )
    return found[:12] if repeats and not dated else found[:first] if first == 12 else found


def _dating(
    reading: Reading,
    months: Sequence[tuple[list[int], int, int | None]],
    turns: Sequence[int],
    first_year: int,
) -> Patch:
    """Gives each month its year: by its own label where that is enough, and else with the label beside it."""
    dates = {
        where: (first_year + sum(at >= turn for turn in turns), month)
        for at, (run, month, _) in enumerate(months)
        for where in run
    }
    column = next((x for x in reading.labels if set(x.fields) & {"mes", DATE}), None)
    if column is None:
        return for_measures(reading, {index: {"anio": year} for index, (year, _) in dates.items()})
    rows = [(at, dates[row]) for at, (row, _) in enumerate(reading.rows) if row in dates]
    amount = reading.amounts[0]
    figures = replace(
        column,
        names=(reading.region.name_of(amount.index),),
        cells=[shown(cells[amount.index]) for _, cells in reading.rows],
    )
    for parts in (
        [column],
        *([other, column] for other in (*reading.labels, figures) if other is not column),
    ):
        pairs = {
            (" ".join(filter(None, (x.cells[at] for x in parts))), f"{year}-{month:02}")
            for at, (year, month) in rows
        }
        if len(dict(pairs)) == len(pairs):
            columns = {"mes": [x.names[0] for x in parts], "anio": "", DATE: ""}
            columns |= {reading.plan.schema.amount.name: figures.names[0]} if figures in parts else {}
            return {"columnas": columns, "valores": {"mes": dict(sorted(pairs, key=lambda pair: pair[1]))}}
    return {"omitir": True}


def several_years(reading: Reading) -> Iterator[Doubt]:
    """One figure for a harvest, a fiscal year or a run of years."""
    nearest = next(((line, span) for line, span in _spans(reading) if span.years), None)
    long = next((x for x in reading.lines if "several_years" in roles_of(x.text) and x.where != "note"), None)
    if long and not reading.by_rows("anio") and not (nearest and len(nearest[1].years) > 1):
        times = typed_multiplier(reading, t("ask.times_typed"), t("ask.by_how_much"))
        yield _doubt(long, "ask.several_years", [skip(), keep(t("ask.of_year", year=_year(reading))), times])
    in_header = nearest and nearest[0].where == "header"
    if (
        not nearest
        or len(nearest[1].years) < 2
        or (reading.region.sheet.kind == "prose" and not nearest[1].first.month)
        or (reading.by_rows("anio") and not in_header)
        or len(reading.names_of("mes")) > 1
    ):
        return
    line, span = nearest
    year, count = reading.owner.year, span.years[-1] - span.years[0] + 1
    as_one = [
        Option(
            f"year{x}",
            t("ask.stands_for", year=x),
            for_measures(reading, {reading.amounts[0].index: {"anio": x}})
            if in_header
            else {"fijos": {"anio": x}},
        )
        for x in sorted(
            {*span.years, *([year] if span.years[0] < year < span.years[-1] else [])}, key=lambda x: x != year
        )
    ]
    parts = span.months / 12 if span.first.month else count
    mean = {"fijos": for_all(reading, MULTIPLIER, 1 / parts)["fijos"] | {"anio": year, "calidad": "baja"}}
    spread = (
        [Option("mean", t("ask.mean_of_years", count=float(parts)), mean)]
        if parts > 1 and not reading.plan.schema.by_month
        else []
    )
    one_season = span.months <= 12 or (count == 2 and not span.first.month)
    yield _doubt(
        line, "ask.several_years", [*as_one, *spread, skip()] if one_season else [skip(), *spread, *as_one]
    )


def another_year(reading: Reading) -> Iterator[Doubt]:
    """A title names a year, and the rows are taken for another. Or theirs is that of a download."""
    if reading.by_rows("anio") or "anio" in reading.plan.fixed:
        return
    year, spans = _year(reading), [(line, span) for line, span in _spans(reading) if span.years]
    said = [(line, span) for line, span in spans if line.where != "name"]
    if said and all(year not in span.years for _, span in said) and len(said[0][1].years) == 1:
        yield _doubt(said[0][0], "ask.other_year", [_in_year(said[0][1].years[0]), _in_year(year)], year=year)
    elif (
        not said
        and spans
        and re.search(r"\d{8}|\d\d[-_.]\d\d[-_.]\d\d", spans[0][0].text)
        and not re.search(r"12[-_.]?31|31[-_.]?12", spans[0][0].text)
    ):
        years = dict.fromkeys((reading.owner.year, year, year - 1))
        yield _doubt(spans[0][0], "ask.day_in_name", list(map(_in_year, years)), year=year)


def part_of_a_year(reading: Reading) -> Iterator[Doubt]:
    """ "Ventas al 30 de junio", and no row says its month."""
    by_parts = any(
        x.header.year_part
        or (span_in(x.header.text) and len(reading.amounts) > 1 and not reading.by_rows("anio"))
        for x in reading.amounts
    )
    if (
        reading.plan.schema.by_month
        or reading.names_of("mes")
        or by_parts
        or set(reading.plan.fields) & {"mes", DATE}
    ):
        return
    spans = [
        (line, span)
        for line, span in _spans(reading)
        if span.first.month and (not span.years or reading.owner.year in span.years)
    ]
    if not spans or spans[0][1].months >= 12 or (spans[0][0].where == "name" and spans[0][1].months == 1):
        return
    line, months = spans[0][0], spans[0][1].months
    options = [*_for_a_part(reading, months), keep(t("ask.whole_period")), skip()]
    yield _doubt(line, "ask.part_of_year", options, months=months)
