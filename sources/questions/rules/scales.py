"""Words that change the size of the figures: thousands, another unit, a rate, a share."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ....core.geography.places import cantons
from ....core.grouping import by_key
from ....core.names import fold, match_key, vocabulary
from ....core.text import Text, t
from ...layout.drafts import Patch, patched
from ...parsing.periods import read_period
from ...parsing.phrases import roles_of, scale_words, tokens_of, units_in
from ...parsing.spans import span_in
from ...parsing.values import FREQUENCY, MULTIPLIER, PERIOD_COLUMNS, unit_named
from ...recognition.meanings import all_names_in, scale_in, unit_in
from ..doubts import (
    Doubt,
    Option,
    first_row,
    for_all,
    for_measures,
    for_words,
    keep,
    quote,
    quotes,
    skip,
    telling_column,
    title_of,
    typed_multiplier,
)
from ..reading import Line, Reading, Words

SCALE = "escala"
_MOST_WORDS = 60  # of a column that could hold units or frequencies
_DATES_OF_A_LOG = 25  # with more, each row is its own day's or week's
_PERIOD_WORDS = {
    "day": "dia",
    "week": "semana",
    "fortnight": "quincena",
    "month": "mes",
    "two_months": "bimestre",
    "quarter": "trimestre",
}
MARK = re.compile(
    r"\*+|\((\d|\*+|[a-e])\)|[\da-e]/|[¹²³†]|\S{1,3}(?= ?= )"
)  # of a footnote, or a legend's code


def scope_of(reading: Reading, line: Line) -> tuple[Words, list[str]] | list[int] | None:
    """The rows, or the columns of amounts, that a line speaks of. None when it speaks of them all."""
    kind, measures = reading.kind, reading.plan.measures
    if line.where == "header":
        return [x.index for x in reading.amounts if x.header.text == line.text] if len(measures) > 1 else None
    if line.row and line.where == "note" and line.row in reading.piece_of:  # a comment on a cell
        return telling_column(reading, [line.row])
    mark = MARK.match(line.text)
    said = {name: set(all_names_in(line.text, kind, name, weak=False)) for name in kind.names}
    for column in reading.labels if line.where == "note" else ():
        named = [word for word in column.distinct[:400] if _is_named(word, line.text, mark, column.figures)]
        named = (
            _in_months(column, line.text)
            or named
            or [
                x
                for x in column.distinct
                for name in column.fields
                if name in said and _same_name(all_names_in(x, kind, name), said[name])
            ]
        )
        if named and (len(set(named)) < len(column.distinct) or not all(column.cells)):
            return column, list(dict.fromkeys(named))
    chosen = [
        x.index
        for x in measures
        if any(_same_name([x.values.get(name)], said[name]) for name in said)
        or (mark and reading.plan.headers[x.index].text.endswith(mark[0]))
    ]
    return chosen if line.where == "note" and 0 < len(chosen) < len(measures) else None


def _in_months(column: Words, text: str) -> list[str]:
    """The labels of the months that "de agosto en adelante" speaks of."""
    span = span_in(text) if set(column.fields) & set(PERIOD_COLUMNS) else None
    if not span or not span.first.month or span.months >= 12:
        return []
    months = {(span.first.month + step - 1) % 12 + 1 for step in range(span.months)}
    return [word for word in column.distinct if (period := read_period(word)) and period.month in months]


def _is_named(word: str, text: str, mark: re.Match[str] | None, figure: bool) -> bool:
    cited = (
        len(fold(word)) > 2
        and f" {fold(word)} " in f" {fold(text)} "
        and not (figure and len(word) == 4 and word.startswith("20"))
    )
    if mark and not figure:
        return (
            word == mark[0]
            or (
                not mark[0].isalnum()
                and word.rstrip(")").endswith(mark[0].strip("()") if "*" in mark[0] else mark[0].rstrip(")"))
            )
            or cited
        )
    return cited


def _same_name(found: Sequence[Any], said: set[str]) -> bool:
    return any(one == name or str(one).startswith(f"{name}_") for one in found[:1] for name in said)


def _giving(reading: Reading, name: str, value: Any, lines: Sequence[Line], otherwise: Any) -> Patch:
    scopes = [scope_of(reading, line) for line in lines]
    if None in scopes:
        return for_all(reading, name, value)
    if rows := next((scope for scope in scopes if isinstance(scope, tuple)), None):
        words = [
            word for scope in scopes if isinstance(scope, tuple) and scope[0] is rows[0] for word in scope[1]
        ]
        return for_words(reading, name, rows[0], dict.fromkeys(words, value), otherwise)
    return for_measures(
        reading, {at: {name: value} for scope in scopes if isinstance(scope, list) for at in scope}
    )


def _doubt(lines: Sequence[Line], text: Text, options: Sequence[Option], sure: bool) -> Doubt:
    return Doubt(SCALE, [line.text for line in lines], text, options, lines[0].row, lines[0].column, sure)


def _said(reading: Reading, meaning: Callable[[Line], Any]) -> dict[Any, list[Line]]:
    return {key: lines for key, lines in by_key(reading.lines, meaning).items() if key}


def thousands(reading: Reading) -> Iterator[Doubt]:
    for size, lines in _said(reading, lambda line: _multiplier(line, reading)).items():
        if size not in (
            reading.plan.fixed.get(MULTIPLIER),
            *(x.values.get(MULTIPLIER) for x in reading.plan.measures),
        ):
            times = Option(
                "times", t("ask.times", size=float(size)), _giving(reading, MULTIPLIER, size, lines, 1)
            )
            yield _doubt(lines, t("ask.thousands", words=quote(lines[0].text)), [times, keep()], sure=True)


def _multiplier(line: Line, reading: Reading) -> int | None:
    """ "Los Miles" may be a farm, and "más de 2 millones de litros" is a remark."""
    if "organisation" in roles_of(line.text) and not re.search(r"\b(en )?(mil|x ?1)", line.text):
        return None
    if re.search(r"(?i)(separa\w+|punto|coma)\b.{0,30}\bmiles", line.text):
        return None
    return scale_in(line.text)


def scales_in_cells(reading: Reading) -> Iterator[Doubt]:
    """A column says of each row that it is in thousands, for a day, or in another unit."""
    units = reading.names_of("unidad") or {reading.plan.schema.amount.unit}
    for column in (x for x in reading.labels if not x.figures and len(x.distinct) <= _MOST_WORDS):
        if reading.is_constant(column):
            continue  # one of the lines
        is_name = bool(column.roles & {"name", "origin", "site"}) and "unidad" not in tokens_of(
            column.header.text
        )
        sizes = {
            x: size
            for x in column.distinct
            if not is_name
            and MULTIPLIER not in column.fields
            and (size := scale_in(x))
            and unit_named(x) is None
        }
        rates = {
            x: rate
            for x in column.distinct
            if not is_name and FREQUENCY not in column.fields and (rate := _rate(x, reading))
        }
        other = {
            x: unit
            for x in column.distinct
            if not is_name
            and "unidad" not in column.fields
            and (unit := unit_in(f"({x})" if len(x) < 5 else x, reading.kind))
            and {unit} != units
        }
        other = other if other and None not in units and _differs(reading, column, other) else {}
        if words := [
            x for x in column.distinct if x in (*sizes, *rates, *other) and not reading.has_seen(SCALE, x)
        ]:
            patch = _by_cells(reading, column, sizes, rates, other, str(next(iter(units))))
            text = t("ask.scale_in_cells", where=title_of(column), words=quotes(words))
            options = [Option("apply", t("ask.apply_scale"), patch), keep()]
            yield Doubt(
                SCALE,
                words,
                text,
                options,
                first_row(reading, column, words),
                column.index,
                sure="remark" not in column.roles,
            )


def _differs(reading: Reading, column: Words, units: Mapping[str, str]) -> bool:
    default = reading.plan.schema.amount.unit
    pairs = zip(reading.rows, column.cells, strict=True)
    return not reading.region.whole or any(
        word in units and reading.piece_of[row].values.get("unidad", default) != units[word]
        for (row, _), word in pairs
    )


def _by_cells(
    reading: Reading,
    column: Words,
    sizes: Mapping[str, int],
    rates: Mapping[str, str],
    units: Mapping[str, str],
    unit: str,
) -> Patch:
    periods = {word: vocabulary("frequency").label(rate).es for word, rate in rates.items()}
    patch: Patch = {}
    for name, values, otherwise in (
        (MULTIPLIER, sizes, 1),
        (FREQUENCY, periods, "año"),
        ("unidad", units, unit),
    ):
        patch = patched(patch, for_words(reading, name, column, values, otherwise) if values else {})
    if "unidad" in column.fields:
        bare = {
            x: found
            for x in (*sizes, *rates)
            if (found := unit_in(x, reading.kind) or unit_in(f"({x})", reading.kind))
        }
        patch = patched(patch, {"valores": {"unidad": bare}})
    return patch


def other_unit(reading: Reading) -> Iterator[Doubt]:
    """A title or a note names a unit that is not the one that was read."""
    used = reading.names_of("unidad") or {reading.plan.schema.amount.unit}
    headed = {said.unit for x in reading.region.headers for said in units_in(x.text)}
    for unit, lines in _said(
        reading, lambda line: line.where != "header" and _unit_of_figures(line, reading)
    ).items():
        if unit not in used and unit not in headed and None not in used:
            patch = _giving(reading, "unidad", unit, lines, str(min(map(str, used))))
            options = [Option("unit", t("ask.in_unit", unit=unit), patch), keep()]
            text = t("ask.other_unit", words=quote(lines[0].text), unit=", ".join(sorted(map(str, used))))
            yield _doubt(lines, text, options, sure=False)


def _unit_of_figures(line: Line, reading: Reading) -> str | None:
    """ "1 galón = 3,785 litros" and "tanque de 5000 galones" give no unit to the table."""
    kept = re.sub(r"(?<![\d.,])(?!(19|20)\d\d\b)\d[\d.,]* ?[^\W\d]+", " ", line.text)
    units = [x.unit for x in units_in(kept) if reading.kind.fits(x.unit)]
    others = [unit for unit in units if unit not in reading.names_of("unidad")]
    converted = re.search(r"convert|origina|equival", fold(line.text)) and len(others) < len(units)
    return (
        others[0]
        if others
        and not converted
        and (
            "organisation" not in roles_of(line.text) or line.where == "note" or "en" in tokens_of(line.text)
        )
        else None
    )


def unit_in_a_format(reading: Reading) -> Iterator[Doubt]:
    """A cell shows `50 000 gal` under the header "Litros"."""
    for (at, word), rows in reading.region.sheet.format_words.items():
        unit, size = unit_in(f"({word})", reading.kind), scale_in(word)
        counted = (
            [row for row in rows if row in reading.piece_of]
            if at in (x.index for x in reading.amounts)
            else []
        )
        used = {
            x.values.get("unidad")
            for x in reading.counted
            if x.measure.index == at and counted and counted[0] in x.rows
        }
        if not used or not (size or (unit and used != {unit})):
            continue
        name, value, otherwise = (MULTIPLIER, size, 1) if size else ("unidad", unit, min(map(str, used)))
        some = telling_column(reading, counted) if len(counted) < len(reading.rows) else None
        whole = len(counted) == len(reading.rows)
        patch = (
            for_words(reading, name, some[0], dict.fromkeys(some[1], value), otherwise)
            if some
            else for_measures(reading, {at: {name: value}})
        )
        options = [Option("apply", t("ask.apply_scale"), patch)] if some or whole else []
        yield Doubt(
            SCALE,
            [word],
            t("ask.format", word=quote(word)),
            [*options, keep(), skip()],
            counted[0],
            at,
            sure=bool(options) and not size,
        )


def _rate(text: str, reading: Reading) -> str | None:
    """The period that the figures are for, unless each row has one such period of its own."""
    rate = next((x for x in scale_words("rate").meanings(text) if x != "year"), None)
    if rate is None or reading.plan.schema.by_month or re.search(r"\b(veces|vez)\b", fold(text)):
        return None
    word, roles = _PERIOD_WORDS[rate], roles_of(text)
    if "money" in roles and not unit_in(text, reading.kind):
        return None
    if rate == "month" and reading.names_of("mes"):
        return None
    if rate == "quarter" and any(x.header.year_part for x in reading.amounts):
        return None
    logs = (
        len(x.distinct) > (1 if word in tokens_of(x.header.text) else _DATES_OF_A_LOG)
        for x in reading.labels
        if (
            word in tokens_of(x.header.text)[:3]
            and not (x.figures and f"{word}s" in tokens_of(x.header.text))
        )
        or set(x.fields) & set(PERIOD_COLUMNS)
    )
    return None if any(logs) else rate


def rates(reading: Reading) -> Iterator[Doubt]:
    if reading.plan.gives(FREQUENCY):
        return
    for rate, lines in _said(
        reading, lambda line: _speaks_of_figures(line, reading) and _rate(line.text, reading)
    ).items():
        period = vocabulary("frequency").label(rate)
        counts = [
            x
            for x in reading.unread
            if x.figures
            and {f"{_PERIOD_WORDS[rate]}{end}" for end in ("s", "es")}
            & {word.replace("jornada", "dia") for word in tokens_of(x.header.text)}
        ]
        options = [_times_column(column, at) for at, column in enumerate(counts, 1)]
        options.append(
            Option(
                "rate",
                t("ask.for_each_period", period=period),
                _giving(reading, FREQUENCY, period.es, lines, "año"),
            )
        )
        if rate == "week" and not reading.names_of("mes"):
            options.append(
                Option("weeks", t("ask.times", size=52.0), _giving(reading, MULTIPLIER, 52, lines, 1))
            )
        times = typed_multiplier(reading, t("ask.times_typed"), t("ask.how_many_periods", period=period))
        of_the_paper = all(
            re.search(
                r"(reporte|informe|control|resumen|registro|bitacora) (\w+ )?(diari|mensual|semanal|trimestral)",
                fold(x.text),
            )
            for x in lines
        )
        options = (
            [keep(t("ask.whole_period")), *options]
            if of_the_paper
            else [*options, keep(t("ask.whole_period"))]
        )
        near = any(x.where == "header" or "average" in roles_of(x.text) for x in lines)
        yield _doubt(
            lines, t("ask.rate", words=quote(lines[0].text), period=period), [*options, times], sure=near
        )


def names_the_amount(line: Line, reading: Reading) -> bool:
    return reading.kind.says("amounts", line.text) or not {"datos", "dato", "cantidad"}.isdisjoint(
        tokens_of(line.text)
    )


def _speaks_of_figures(line: Line, reading: Reading) -> bool:
    about = (
        roles_of(line.text) & {"about_figures", "average", "preferred"}
        or unit_in(line.text, reading.kind)
        or names_the_amount(line, reading)
    )
    return bool(about) or (line.where != "note" and len(tokens_of(line.text)) < 16)


def _times_column(column: Words, number: int) -> Option:
    return Option(
        f"times{number}",
        t("ask.times_column", column=quote(column.names[0])),
        {"columnas": {MULTIPLIER: column.names[0]}},
    )


def for_each_thing(reading: Reading) -> Iterator[Doubt]:
    """Kilograms a hectare, tonnes a trip, or the weight of one sack."""
    if MULTIPLIER in reading.plan.fields:
        return
    for thing, lines in _said(reading, lambda line: _thing(line, reading)).items():
        counts = [x for x in reading.unread if x.figures and not x.roles & {"money", "time", "share"}]
        alike = [x for x in counts if _counts(x, thing)]
        others = [
            x
            for x in counts
            if x not in alike and (x.roles & {"count", "pack"} or "cantidad" in tokens_of(x.header.text))
        ]
        options = [_times_column(column, at) for at, column in enumerate((*alike, *others)[:3], 1)]
        times = typed_multiplier(reading, t("ask.times_typed"), t("ask.how_many_things", thing=quote(thing)))
        breakdown = (
            lines[0].where != "header"
            and "average" not in roles_of(lines[0].text)
            and not re.search(r"[/(]|dosis|cada", fold(lines[0].text) + lines[0].text)
        )
        if not breakdown:
            text = t("ask.for_each_thing", words=quote(lines[0].text), thing=quote(thing))
            yield _doubt(
                lines,
                text,
                [*options, *([] if options else [skip()]), keep(t("ask.are_totals")), times],
                sure=bool(options) and lines[0].where == "header",
            )


def _thing(line: Line, reading: Reading) -> str | None:
    tokens, roles = tokens_of(line.text), roles_of(line.text)
    if (line.where == "header" and "size" in roles) or (
        line.where == "header" and {"pack"} & roles and "peso" in tokens[:1]
    ):
        return "unidad"
    if "money" in roles:
        return None
    after = [
        word for before, word in zip(tokens, tokens[1:], strict=False) if before in ("por", "per", "cada")
    ]
    things = [
        x
        for x in after
        if roles_of(x) & {"count", "pack"}
        or x in ("ha", "hectarea", "manzana", "mz", "cabeza", "animal", "capita", "km")
    ]
    has_unit = (
        any(reading.kind.fits(x.unit) and x.per in things for x in units_in(line.text))
        or "average" in roles
        or line.where == "header"
        or "dosis" in tokens
    )
    has_unit = has_unit or (
        "cada" in tokens and any(_counts(x, thing) for x in reading.unread if x.figures for thing in things)
    )
    return things[0] if things and has_unit and things[0] not in ("dia", "dias") else None


def _counts(column: Words, thing: str) -> bool:
    tokens = tokens_of(column.header.text)
    area = unit_named(thing) and any(
        x.unit == unit_named(thing) and not x.per for x in units_in(column.header.text)
    )
    return bool(area) or any(match_key(word).startswith(thing[:6]) for word in tokens if len(thing) > 2)


def households(reading: Reading) -> Iterator[Doubt]:
    """The source counts people, and the table counts dwellings or connections."""
    kind = reading.kind
    nearest = next(
        (
            x
            for x in reading.lines
            if x.where in ("header", "title", "column")
            and (kind.says("households", x.text) or kind.says("amounts", x.text))
        ),
        None,
    )
    if not nearest or kind.says("amounts", nearest.text) or reading.plan.gives(MULTIPLIER):
        return
    columns = [
        x
        for x in reading.unread
        if x.figures and kind.says("households", x.header.text) and "por" in tokens_of(x.header.text)
    ]
    options = [_times_column(column, at) for at, column in enumerate(columns, 1)]
    stated = (
        re.search(r"(\d[.,]\d+) (?:hab|pers|ocup)|(?:hab|pers|ocup)[^\d]{5,40}(\d[.,]\d+)", x.text, re.I)
        for x in reading.lines
    )
    sizes = [("stated", float((x[1] or x[2]).replace(",", "."))) for x in stated if x][:1]
    sure = bool(options or sizes)
    if canton := cantons().get(reading.owner.canton or ""):
        sizes.append(("inec", round(canton.population_2022 / canton.dwellings_2022, 2)))
    options += [
        Option(name, t(f"ask.household_{name}", size=size), for_all(reading, MULTIPLIER, size))
        for name, size in sizes
    ]
    times = typed_multiplier(reading, t("ask.times_typed"), t("ask.household_size"))
    text = t("ask.households", words=quote(nearest.text))
    yield Doubt(
        SCALE,
        [nearest.text],
        text,
        [*options, keep(t("ask.are_people")), times],
        nearest.row,
        nearest.column,
        sure,
        blocks=True,
    )


def shares(reading: Reading) -> Iterator[Doubt]:
    """The words speak of percentages, and no figure is above a hundred."""
    lines = [
        x
        for x in reading.lines
        if (roles_of(x.text) & {"share"} and not re.search(r"\d ?%", x.text))
        or re.search(r"(?i)\b(distribuci[oó]n relativa|composici[oó]n)", x.text)
    ]
    if lines and reading.counted and all(piece.gap or abs(piece.extreme) <= 100 for piece in reading.counted):
        times = typed_multiplier(reading, t("ask.shares_of"), t("ask.whole_of_shares"), per=100)
        yield _doubt(
            lines,
            t("ask.shares", words=quote(lines[0].text)),
            [skip(), keep(t("ask.are_amounts")), times],
            sure=False,
        )


def fractions_of_a_head(reading: Reading) -> Iterator[Doubt]:
    """Excel took the 4.570 that someone typed for a decimal."""
    if (
        reading.plan.schema.amount.unit not in ("head", "person")
        or len(reading.amounts) != 1
        or reading.plan.gives(MULTIPLIER)
    ):
        return
    parts = {
        int(row): cell
        for x in reading.counted
        if not x.gap
        for row, cell in zip(x.rows[:5000], x.cells, strict=False)
        if cell % 1
    }
    explained = any(scale_in(x.text) or "average" in roles_of(x.text) for x in reading.lines)
    if (
        parts
        and not explained
        and all(cell < 1000 and np.isclose(cell * 1000, round(cell * 1000)) for cell in parts.values())
    ):
        name, cells = (
            reading.region.name_of(reading.amounts[0].index),
            {row: own[reading.amounts[0].index].lstrip("\ue000") for row, own in reading.rows},
        )
        sizes = {cell: 1000 if row in parts else 1 for row, cell in cells.items()}
        patch = {"columnas": {MULTIPLIER: name}, "valores": {MULTIPLIER: sizes}}
        options = [
            Option("times", t("ask.point_is_thousands"), patch),
            Option("all", t("ask.times", size=1000.0), for_all(reading, MULTIPLIER, 1000)),
            keep(t("ask.are_averages")),
        ]
        words = [cells[row] for row in sorted(parts) if row in cells]
        likely = any(len(word.replace(",", ".").partition(".")[2]) == 3 for word in words)
        yield Doubt(
            SCALE,
            ["decimales"],
            t("ask.fractions", words=quotes(words)),
            options if likely else options[::-1],
            min(parts),
            reading.amounts[0].index,
        )


def people_as_trips(reading: Reading) -> Iterator[Doubt]:
    """A census counts the people who commute, and the source counts the trips of vehicles."""
    counted = [x for x in reading.lines if x.where == "header" and "viaje" not in fold(x.text)]
    if (
        reading.plan.schema.name == "viajes"
        and reading.numbered
        and counted
        and not reading.plan.gives(MULTIPLIER)
    ):
        options = [
            typed_multiplier(reading, t("ask.times_typed"), t("ask.trips_each")),
            keep(t("ask.are_totals")),
            skip(),
        ]
        yield Doubt(
            SCALE,
            [counted[0].text],
            t("ask.people_as_trips", words=quote(counted[0].text)),
            options,
            blocks=True,
        )
