"""Figures that are for each day, hectare, dwelling or person, or are shares, and so no totals."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ....core.geography.places import cantons
from ....core.names import fold, match_key, vocabulary
from ....core.text import t
from ...parsing.phrases import roles_of, scale_words, tokens_of, units_in
from ...parsing.values import FREQUENCY, MULTIPLIER, unit_named
from ...recognition.meanings import unit_in
from ..doubts import Doubt, Option, for_all, keep, quote, skip, typed_multiplier
from ..reading import Line, Reading, Words
from .scopes import SCALE, doubt_of_lines, gives_period, giving, has_word, lines_by, size_words

_DATES_OF_A_LOG = 25  # with more, each row is its own day's or week's
_LEADING_WORDS = 3  # of a header, that say what its column holds
_LONGEST_TITLE = 15  # words; a longer line is prose
_WEEKS_A_YEAR = 52
_MOST_OFFERED = 3  # columns to multiply by
_SHORTEST_STEM, _LONGEST_STEM = 3, 6  # letters of a thing's name, that are looked for in a header
_HOW_OFTEN = re.compile(r"\b(veces|vez)\b")
_PERIODIC_REPORT = re.compile(
    r"(reporte|informe|control|resumen|registro|bitacora) (\w+ )?(diari|mensual|semanal|trimestral)"
)
_SIGN_OF_A_RATE = re.compile(r"[/(]|dosis|cada")
_HOUSEHOLD_SIZE = re.compile(r"(?i)(\d[.,]\d+) (?:hab|pers|ocup)|(?:hab|pers|ocup)[^\d]{5,40}(\d[.,]\d+)")
_ONE_PERCENTAGE = re.compile(r"\d ?%")
_COMPOSITION = re.compile(r"(?i)\b(distribuci[oó]n relativa|composici[oó]n)")


def rate_in(text: str, reading: Reading) -> str | None:
    """The period that the figures are for, unless each row has one such period of its own."""
    rate = next((rate for rate in scale_words("rate").meanings(text) if rate != "year"), None)
    if rate is None or reading.plan.schema.by_month or _HOW_OFTEN.search(fold(text)):
        return None
    return None if is_about_money(text, reading) or _lists_each_period(reading, rate) else rate


def is_about_money(text: str, reading: Reading) -> bool:
    return "money" in roles_of(text) and not unit_in(text, reading.kind)


def _lists_each_period(reading: Reading, rate: str) -> bool:
    if rate == "month" and reading.names_of("mes"):
        return True
    if rate == "quarter" and any(amount.header.year_part for amount in reading.amounts):
        return True
    return any(_is_a_log(column, size_words("periods")[rate]) for column in reading.labels)


def _is_a_log(column: Words, period: str) -> bool:
    """It says which day or week each row is of. Figures under "Días" only count them."""
    tokens = tokens_of(column.header.text)
    counts_periods = column.figures and f"{period}s" in tokens
    names_periods = period in tokens[:_LEADING_WORDS] and not counts_periods
    is_long = len(column.distinct) > (1 if period in tokens else _DATES_OF_A_LOG)
    return (names_periods or gives_period(column)) and is_long


def rates(reading: Reading) -> Iterator[Doubt]:
    """A line says "toneladas por día", and the figures are taken for the whole year's."""
    if reading.plan.gives(FREQUENCY):
        return
    for rate, lines in lines_by(reading, _rate_of_figures).items():
        period = vocabulary("frequency").label(rate)
        options = _times_columns([column for column in reading.unread if _counts_periods(column, rate)])
        patch = giving(reading, FREQUENCY, period.es, lines, "año")
        options.append(Option("rate", t("ask.for_each_period", period=period), patch))
        if rate == "week" and not reading.names_of("mes"):
            patch = giving(reading, MULTIPLIER, _WEEKS_A_YEAR, lines, 1)
            options.append(Option("weeks", t("ask.times", size=float(_WEEKS_A_YEAR)), patch))
        names_a_report = all(_PERIODIC_REPORT.search(fold(line.text)) for line in lines)
        options.insert(0 if names_a_report else len(options), keep(t("ask.whole_period")))
        options.append(
            typed_multiplier(reading, t("ask.times_typed"), t("ask.how_many_periods", period=period))
        )
        text = t("ask.rate", words=quote(lines[0].text), period=period)
        yield doubt_of_lines(lines, text, options, sure=any(map(_is_header_or_average, lines)))


def names_the_amount(line: Line, reading: Reading) -> bool:
    return reading.kind.says("amounts", line.text) or has_word(line.text, "any_amount")


def _rate_of_figures(line: Line, reading: Reading) -> str | None:
    return rate_in(line.text, reading) if _speaks_of_figures(line, reading) else None


def _speaks_of_figures(line: Line, reading: Reading) -> bool:
    if roles_of(line.text) & {"about_figures", "average", "preferred"}:
        return True
    if unit_in(line.text, reading.kind) or names_the_amount(line, reading):
        return True
    return line.where != "note" and len(tokens_of(line.text)) <= _LONGEST_TITLE


def _is_header_or_average(line: Line) -> bool:
    return line.where == "header" or "average" in roles_of(line.text)


def _counts_periods(column: Words, rate: str) -> bool:
    """Such as "Días de operación" or "Jornadas"."""
    period = size_words("periods")[rate]
    words = {word.replace("jornada", "dia") for word in tokens_of(column.header.text)}
    return column.figures and not words.isdisjoint((f"{period}s", f"{period}es"))


def _times_columns(columns: Sequence[Words]) -> list[Option]:
    return [
        Option(f"times{number}", t("ask.times_column", column=quote(name)), {"columnas": {MULTIPLIER: name}})
        for number, name in enumerate((column.names[0] for column in columns), 1)
    ]


def for_each_thing(reading: Reading) -> Iterator[Doubt]:
    """Kilograms a hectare, tonnes a trip, or the weight of one sack."""
    if MULTIPLIER in reading.plan.fields:
        return
    for thing, lines in lines_by(reading, _thing).items():
        nearest = lines[0]
        if _is_a_breakdown(nearest):
            continue
        by_columns = _times_columns(_possible_counts(reading, thing)[:_MOST_OFFERED])
        times = typed_multiplier(reading, t("ask.times_typed"), t("ask.how_many_things", thing=quote(thing)))
        options = [*(by_columns or [skip()]), keep(t("ask.are_totals")), times]
        text = t("ask.for_each_thing", words=quote(nearest.text), thing=quote(thing))
        yield doubt_of_lines(lines, text, options, sure=bool(by_columns) and nearest.where == "header")


def _is_a_breakdown(line: Line) -> bool:
    """The title "Toneladas por viaje" may only say how the rows are listed."""
    return not _is_header_or_average(line) and not _SIGN_OF_A_RATE.search(fold(line.text) + line.text)


def _possible_counts(reading: Reading, thing: str) -> list[Words]:
    """The columns that count the thing, and then those that count anything."""
    figures = [x for x in reading.unread if x.figures and not x.roles & {"money", "time", "share"}]
    alike = [column for column in figures if _counts(column, thing)]
    return alike + [column for column in figures if column not in alike and _counts_anything(column)]


def _counts(column: Words, thing: str) -> bool:
    header, unit = column.header.text, unit_named(thing)
    if unit and any(said.unit == unit and not said.per for said in units_in(header)):
        return True
    stem = thing[:_LONGEST_STEM]
    return len(stem) >= _SHORTEST_STEM and any(match_key(word).startswith(stem) for word in tokens_of(header))


def _counts_anything(column: Words) -> bool:
    return bool(column.roles & {"count", "pack"}) or "cantidad" in tokens_of(column.header.text)


def _thing(line: Line, reading: Reading) -> str | None:
    """What each figure is for: the "ha" of "kg/ha"."""
    if line.where == "header" and _is_size_of_one(line.text):
        return "unidad"
    if "money" in roles_of(line.text):
        return None
    pairs = pairwise(tokens_of(line.text))
    things = [word for before, word in pairs if before in size_words("per") and _is_a_thing(word)]
    if not things or things[0] in size_words("days"):
        return None
    return things[0] if _gives_amount_for_each(line, things, reading) else None


def _is_size_of_one(header: str) -> bool:
    roles = roles_of(header)
    return "size" in roles or ("pack" in roles and "peso" in tokens_of(header)[:1])


def _is_a_thing(word: str) -> bool:
    return bool(roles_of(word) & {"count", "pack"}) or word in size_words("things")


def _gives_amount_for_each(line: Line, things: Sequence[str], reading: Reading) -> bool:
    tokens = tokens_of(line.text)
    if _is_header_or_average(line) or "dosis" in tokens:
        return True
    if any(reading.kind.fits(said.unit) and said.per in things for said in units_in(line.text)):
        return True
    figures = [column for column in reading.unread if column.figures]
    return "cada" in tokens and any(_counts(column, thing) for column in figures for thing in things)


def households(reading: Reading) -> Iterator[Doubt]:
    """The source counts people, and the table counts dwellings or connections."""
    line = _line_of_households(reading)
    if not line or reading.plan.gives(MULTIPLIER):
        return
    options = _times_columns([column for column in reading.unread if _holds_household_sizes(reading, column)])
    if stated := _stated_household_size(reading):
        options.append(_times_household(reading, "stated", float(stated.replace(",", "."))))
    sure = bool(options)
    if canton := cantons().get(reading.owner.canton or ""):
        in_census = round(canton.population_2022 / canton.dwellings_2022, 2)
        options.append(_times_household(reading, "inec", in_census))
    times = typed_multiplier(reading, t("ask.times_typed"), t("ask.household_size"))
    options += [keep(t("ask.are_people")), times]
    text = t("ask.households", words=quote(line.text))
    yield Doubt(SCALE, [line.text], text, options, line.row, line.column, sure, blocks=True)


def _line_of_households(reading: Reading) -> Line | None:
    """The nearest line that names households, unless it or a nearer one names people."""
    for line in reading.lines:
        if line.where not in ("header", "title", "column"):
            continue
        if reading.kind.says("amounts", line.text):
            return None
        if reading.kind.says("households", line.text):
            return line
    return None


def _holds_household_sizes(reading: Reading, column: Words) -> bool:
    header = column.header.text
    return column.figures and reading.kind.says("households", header) and "por" in tokens_of(header)


def _stated_household_size(reading: Reading) -> str | None:
    matches = (_HOUSEHOLD_SIZE.search(line.text) for line in reading.lines)
    return next((found[1] or found[2] for found in matches if found), None)


def _times_household(reading: Reading, origin: str, size: float) -> Option:
    return Option(origin, t(f"ask.household_{origin}", size=size), for_all(reading, MULTIPLIER, size))


def shares(reading: Reading) -> Iterator[Doubt]:
    """The words speak of percentages, and no figure is above a hundred."""
    lines = [line for line in reading.lines if _speaks_of_shares(line.text)]
    if lines and reading.counted and all(piece.gap or abs(piece.extreme) <= 100 for piece in reading.counted):
        times = typed_multiplier(reading, t("ask.shares_of"), t("ask.whole_of_shares"), per=100)
        options = [skip(), keep(t("ask.are_amounts")), times]
        yield doubt_of_lines(lines, t("ask.shares", words=quote(lines[0].text)), options, sure=False)


def _speaks_of_shares(text: str) -> bool:
    return ("share" in roles_of(text) and not _ONE_PERCENTAGE.search(text)) or bool(_COMPOSITION.search(text))


def people_as_trips(reading: Reading) -> Iterator[Doubt]:
    """A census counts the people who commute, and the source counts the trips of vehicles."""
    if reading.plan.schema.name != "viajes" or not reading.numbered or reading.plan.gives(MULTIPLIER):
        return
    headers = [line.text for line in reading.lines if line.where == "header"]
    if header := next((header for header in headers if "viaje" not in fold(header)), None):
        times = typed_multiplier(reading, t("ask.times_typed"), t("ask.trips_each"))
        options = [times, keep(t("ask.are_totals")), skip()]
        yield Doubt(SCALE, [header], t("ask.people_as_trips", words=quote(header)), options, blocks=True)
