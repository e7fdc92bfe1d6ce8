"""Years, months and dates in their usual spellings."""

import datetime
import re
from collections import Counter
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

from ...core.data import config_toml
from ...core.names import fold
from ...core.settings.base import FIRST_YEAR, LAST_YEAR
from ..formats.sheet import shown

_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_SERIALS = range(32_874, 73_051)  # 1990 to 2099, so that a mistyped 20211 is none
_TIME = re.compile(
    r"[ T]{1,2}\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.? ?m\.?)? ?(Z|UTC|[+-]\d\d:?\d\d)?$", re.I
)
_DAYS = re.compile(r"(?<!\d)\d\d?[/.-]\d\d?[/.-]\d{2,4}(?![\d/])|\d{4}-\d\d-\d\d")
_LONGEST_BILL_DAYS = 45
_FILLERS = {"de", "del", "of", "ano", "year", "mes", "month", "st", "nd", "rd", "th", "o", "m"}


class Period(NamedTuple):
    year: int | None = None
    month: int | None = None
    day: int | None = None


class YearPart(NamedTuple):
    """A quarter or a half-year."""

    year: int | None
    number: int
    of: int


@cache
def _months() -> dict[str, int]:
    return {name: at for at, names in enumerate(config_toml("reading/cells")["months"], 1) for name in names}


def month_named(word: str) -> int | None:
    return _months().get(word)


def _tokens(text: str) -> list[str]:
    return re.findall(r"[0-9]+|[^\W0-9]+", fold(_TIME.sub("", shown(text)[:80])))


def month_comes_first(cells: Iterable[str]) -> bool | None:
    """Whether a column's dates are month/day/year. None when its dates could be either."""
    parts = (re.match(r"([0-9]{1,2})[/.-]([0-9]{1,2})[/.-][0-9]{2}", cell) for cell in cells)
    pairs = {(int(found[1]), int(found[2])) for found in parts if found}
    firsts, seconds = {first for first, _ in pairs}, {second for _, second in pairs}
    if all(first == second for first, second in pairs) or max(firsts) > 12:
        return False
    if max(seconds) > 12 or (seconds == {1} and len(firsts) > 6):
        return True
    return False if firsts == {1} and len(seconds) > 6 else None


@lru_cache(maxsize=65536)
def read_period(text: str, month_first: bool = False) -> Period | None:
    """A year, a month, both, or a day. A bare number up to 12 is a month."""
    text = shown(text).strip().lstrip("'")
    if number := re.fullmatch(r"([0-9]{1,8})([.,]0{1,2})?|([0-9]{5})[.,][0-9]+|([12])[.,\s]([0-9]{3})", text):
        return _from_digits(number[1] or number[3] or number[4] + number[5])
    if text.startswith("-") or len(text) > 80:
        return None
    if len(days := _DAYS.findall(text)) == 2:
        return _span(*(read_period(day, month_first) for day in days))
    weekdays = config_toml("reading/cells")["weekdays"]
    tokens = [token for token in _tokens(text) if token not in _FILLERS and token not in weekdays]
    digits = [token for token in tokens if token.isascii() and token.isdigit()]
    words = [token for token in tokens if token not in digits]
    if not words:
        return _from_numbers(digits, month_first)
    month = month_named(words[0]) if len(words) == 1 else None
    if month is None or len(digits) > 2:
        return None
    if not digits:
        return Period(None, month)
    if len(digits) == 2:
        day, year = reversed(digits) if len(digits[0]) == 4 else digits
        return _checked(_year(year), month, int(day))
    if tokens[0] == digits[0] and int(digits[0]) == month:  # "01-Enero", typed so that it sorts
        return Period(None, month)
    if tokens[0] == digits[0] and len(digits[0]) < 4:  # "21-ene" is a day to one reader, a year to another
        return None
    return _checked(_year(digits[0]), month)


def _span(first: Period | None, last: Period | None) -> Period | None:
    """A bill belongs to the month of its middle day. A longer span must lie within one year."""
    if not (first and last):
        return None
    start, end = (datetime.date(*(part or 1 for part in period)) for period in (first, last))
    if 0 <= (end - start).days <= _LONGEST_BILL_DAYS:
        middle = start + (end - start) / 2
        return Period(middle.year, middle.month)
    return Period(start.year) if start.year == end.year else None


@lru_cache(maxsize=65536)
def read_year_part(text: str) -> YearPart | None:
    """`II Trimestre 2021`, `2021-Q2`, `1er semestre`."""
    known, years = config_toml("reading/cells"), years_in(text)
    passed_over = {*_FILLERS, "er", "ro", "do", "to", *map(str, years[:1])}
    tokens = [token for token in _tokens(text) if token not in passed_over]
    for word, ordinal in (tokens, tokens[::-1]) if len(tokens) == 2 else ():
        whole = known["year_parts"].get(word, 0)
        for number, spellings in enumerate(known["ordinals"][:whole], 1):
            if ordinal in spellings:
                return YearPart(years[0] if years else None, number, whole)
    return None


def short_year(parts: Iterable[YearPart]) -> tuple[int, int] | None:
    """For the first year that lacks some of its parts: how many it has, and of how many."""
    counts = Counter((part.year, part.of) for part in set(parts))
    return next(((count, whole) for (_, whole), count in counts.items() if count < whole), None)


def _from_digits(digits: str) -> Period | None:
    number = int(digits)
    if len(digits) <= 2:
        return Period(None, number) if 1 <= number <= 12 else None
    if len(digits) == 5 and number in _SERIALS:
        date = _EXCEL_EPOCH + datetime.timedelta(number)
        return Period(date.year, date.month, date.day)
    if len(digits) in (4, 6, 8):
        return _checked(int(digits[:4]), *(int(digits[at : at + 2]) for at in range(4, len(digits), 2)))
    return None


def _from_numbers(digits: list[str], month_first: bool) -> Period | None:
    match digits:
        case [only]:
            return _from_digits(only)
        case [_, _] if sorted(map(len, digits)) in ([1, 4], [2, 4]):
            month, year = sorted(digits, key=len)
            return _checked(int(year), int(month))
        case [year, month, day] if len(year) == 4:
            return _checked(int(year), int(month), int(day))
        case [day, month, year]:
            day, month = (month, day) if month_first else (day, month)
            return _checked(_year(year), int(month), int(day))
    return None


def _year(digits: str) -> int:
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 60 else 1900)
    return int(digits)


def _checked(year: int, month: int | None = None, day: int | None = None) -> Period | None:
    try:
        datetime.date(year, 1 if month is None else month, 1 if day is None else day)
    except (ValueError, OverflowError):
        return None
    return Period(year, month, day) if FIRST_YEAR <= year <= LAST_YEAR else None


def years_in(name: str) -> list[int]:
    """The years in a file's, a sheet's or a title's words."""
    found = re.findall(
        r"(?<![0-9])(19[5-9][0-9]|20[0-9][0-9])(?:0[1-9]|1[0-2])?(?:[0-3][0-9])?(?![0-9])", name
    )
    return sorted(set(map(int, found)))


def month_in(name: str) -> int | None:
    """The one month in a file's or a sheet's name: `ventas enero`, `ventas_2021-01`."""
    named = {month for word in re.findall("[a-z]+", fold(name)) if (month := month_named(word))}
    numbered = re.search(r"(?<![0-9])20[0-9]{2}[ _.-]?(0[1-9]|1[0-2])$", name)
    if numbered and not named:
        return int(numbered[1])
    return named.pop() if len(named) == 1 else None
