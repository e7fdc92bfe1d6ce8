"""The period that a line of free text speaks of: "de octubre 2020 a setiembre 2021", "al 30 de junio"."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from ...core.data import config_toml
from ...core.names import fold
from ..formats.sheet import shown
from .layout_words import listed, month_count
from .periods import Period, month_named, read_period, read_year_part, years_in

_DAY = re.compile(r"(?<![\d/.-])(\d\d?[/.-]\d\d?[/.-](?:\d{4}|\d\d)|\d{4}-\d\d-\d\d)(?![\d/])")
_HARVEST = re.compile(  # 2020/21
    r"(?<![\d/-])(19|20|^|(?i:(?<=cosecha )|(?<=zafra )))(\d\d) ?[/-] ?(\d\d)(?![\d/-])"
)
_NUMBER_OF_A_PAPER = re.compile(
    r"\b([A-Z]{1,8}|\d{3,5})(-[A-Z]+)*-\d{3,5}-\d{4}\b"  # DGA-123-2020
    r"|\b[A-Z]{1,8}(-[A-Z]+)*-\d\d?-\d{4}\b"  # DGA-12-2020
    r"|(?i:\b(ley|decreto|n[°º.]) ?\d+([ -](de )?\d{4})?)"  # Ley 8839 de 2010
)
_DATELINE = re.compile(
    r"(?i)(?P<opening>[^\d:]{0,50}, *|fecha:? *)?(?P<day>\d\d? de )?[a-z]+( del?|,)? \d{4}\.?"
    r"|(fecha:? *)?[\d/.: -]{8,20}"
)
_DAY_OF_PRINTING = re.compile(r"(?i)\b(emitid|impres|generad|emisi)\w*( el)?:? [\d/.-]{8,10}")
_WORD_OR_NUMBER = re.compile(r"[a-z]+|\d+")

_LONGEST_TEXT = 1000  # characters
_LONGEST_TOWN = 3  # words, at the opening of a dateline
_LONGEST_ABBREVIATION = 3  # letters: "mar" and "set" are words too
_LONGEST_INITIALS = 2  # letters: the T of "II T"
_WORDS_BEFORE_A_MONTH = 4


@dataclass(frozen=True, slots=True)
class Span:
    first: Period
    last: Period
    years: tuple[int, ...]

    @property
    def months(self) -> int:
        first, last = self.first.month or 1, self.last.month or 12
        if self.first.year and self.last.year and self.first.year < self.last.year:
            return (self.last.year - self.first.year) * 12 + last - first + 1
        return (last - first) % 12 + 1


class _Mention(NamedTuple):
    """A month that the text names, with the word that leads to it: the "hasta" of "hasta el mes de junio"."""

    period: Period
    lead: str = ""


def is_dateline(text: str) -> bool:
    """The day on which a letter was written: "Liberia, 14 de julio de 2020"."""
    found = _DATELINE.fullmatch(_NUMBER_OF_A_PAPER.sub("", text).strip())
    if not found:
        return False
    if found["day"] or _DAY.search(text):
        return True
    opens_with_town = 0 < len((found["opening"] or "").split()) <= _LONGEST_TOWN
    return opens_with_town and any(map(month_named, fold(text).split()))


@lru_cache(maxsize=16384)
def span_in(text: str) -> Span | None:
    words = _words(text)
    years = tuple(sorted({year for word in words for year in years_in(word)}))
    mentions = list(_mentions(words))
    if not mentions:
        return Span(Period(years[0]), Period(years[-1]), years) if years else None
    first, last = mentions[0].period, mentions[-1].period
    if len(mentions) == 1:
        if mentions[0].lead in listed("until"):
            first = Period(last.year, 1)
        elif mentions[0].lead in listed("since") or listed("onwards").intersection(words):
            last = Period(max(years, default=None), 12)
    if last.year and _crosses_new_year(first, last):
        first = first._replace(year=last.year - 1)
    return Span(first, last, tuple(sorted({*years, first.year} if first.year else years)))


def _crosses_new_year(first: Period, last: Period) -> bool:
    """As in "de octubre a setiembre de 2021"."""
    return first.year == last.year and (first.month or 0) > (last.month or 0)


def _words(text: str) -> list[str]:
    """With each date as its month and year, and each harvest as its two years."""
    text = _NUMBER_OF_A_PAPER.sub(" ", shown(text)[:_LONGEST_TEXT])
    text = _DAY_OF_PRINTING.sub(" ", text)
    text = _DAY.sub(_month_and_year, text)
    text = _HARVEST.sub(_both_years, text)
    return _WORD_OR_NUMBER.findall(fold(text))


def _month_and_year(day: re.Match[str]) -> str:
    period = read_period(day[1]) or read_period(day[1], month_first=True)
    if not period or not period.month:
        return " "
    name = config_toml("reading/cells")["months"][period.month - 1][0]
    return f" {name} {period.year} "


def _both_years(harvest: re.Match[str]) -> str:
    century, first, second = harvest[1] or "20", harvest[2], harvest[3]
    could_be_a_month = int(second) <= 12
    if could_be_a_month or int(second) != int(first) + 1:
        return harvest[0]
    return f"{century}{first} {century}{second}"


def _mentions(words: Sequence[str]) -> Iterator[_Mention]:
    """Each month that is named, in the year that follows it or else in the last year of the text."""
    years = [(at, year) for at, word in enumerate(words) for year in years_in(word)[:1]]
    last_year = years[-1][1] if years else None
    several_months = sum(bool(month_named(word)) for word in words) > 1
    for at, word in enumerate(words):
        year = next((year for where, year in years if where > at), last_year)
        leads = _leads(words, at)
        month = month_named(word)
        if month and (several_months or _is_surely_a_month(words, at)):
            yield _Mention(Period(year, month), leads[-1] if leads else "")
        elif months := _part_of_year(words, at):
            since_january = leads[-2:-1] == ["al"]  # "al tercer trimestre"
            yield _Mention(Period(year, 1 if since_january else months[0]))
            yield _Mention(Period(year, months[1]))


def _leads(words: Sequence[str], at: int) -> list[str]:
    before = words[max(0, at - _WORDS_BEFORE_A_MONTH) : at]
    return [word for word in before if not word.isdigit() and word not in listed("before_a_month")]


def _is_surely_a_month(words: Sequence[str], at: int) -> bool:
    """An abbreviation must stand alone or before a number."""
    before_a_number = any(word.isdigit() for word in words[at + 1 : at + 2])
    return len(words[at]) > _LONGEST_ABBREVIATION or len(words) == 1 or before_a_number


def _part_of_year(words: Sequence[str], at: int) -> tuple[int, int] | None:
    """The first and last month of "II trimestre", or of "los primeros nueve meses"."""
    before, word, after = words[max(0, at - 2) : at], words[at], words[at + 1 : at + 2]
    ordinal = [other for other in before if other not in listed("ordinal_endings")][-1:]
    if word in listed("months") and ordinal:
        count = month_count(ordinal[0])
        return (1, count) if 1 < count < 12 else None
    initials_in_a_sentence = len(word) <= _LONGEST_INITIALS and len(before) == 2 and bool(after)
    if initials_in_a_sentence or word not in config_toml("reading/cells")["year_parts"]:
        return None
    for number in (*ordinal, *after):
        if part := read_year_part(f"{number} {word}"):
            return (part.number - 1) * 12 // part.of + 1, part.number * 12 // part.of
    return None
