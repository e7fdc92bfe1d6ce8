"""Figures that are for each day, hectare, dwelling or person, or are shares, and so no totals."""

import re
from collections.abc import Iterator

from ....core.geography.places import cantons
from ....core.names import fold, match_key, vocabulary
from ....core.text import t
from ...parsing.phrases import roles_of, scale_words, tokens_of, units_in
from ...parsing.values import FREQUENCY, MULTIPLIER, PERIOD_COLUMNS, unit_named
from ...recognition.meanings import unit_in
from ..doubts import (
    Doubt,
    Option,
    for_all,
    keep,
    quote,
    skip,
    typed_multiplier,
)
from ..reading import Line, Reading, Words
from .scopes import SCALE, doubt_of_lines, giving, lines_by

_DATES_OF_A_LOG = 25  # with more, each row is its own day's or week's
_PERIOD_WORDS = {
    "day": "dia",
    "week": "semana",
    "fortnight": "quincena",
    "month": "mes",
    "two_months": "bimestre",
    "quarter": "trimestre",
}


def rate_in(text: str, reading: Reading) -> str | None:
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
    for rate, lines in lines_by(
        reading, lambda line: _speaks_of_figures(line, reading) and rate_in(line.text, reading)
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
                giving(reading, FREQUENCY, period.es, lines, "año"),
            )
        )
        if rate == "week" and not reading.names_of("mes"):
            options.append(
                Option("weeks", t("ask.times", size=52.0), giving(reading, MULTIPLIER, 52, lines, 1))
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
        yield doubt_of_lines(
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
    for thing, lines in lines_by(reading, lambda line: _thing(line, reading)).items():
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
            yield doubt_of_lines(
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
        yield doubt_of_lines(
            lines,
            t("ask.shares", words=quote(lines[0].text)),
            [skip(), keep(t("ask.are_amounts")), times],
            sure=False,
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
