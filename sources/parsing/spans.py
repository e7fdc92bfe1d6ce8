"""The period that a line of free text speaks of: "de octubre 2020 a setiembre 2021", "al 30 de junio"."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from ...core.data import config_toml
from ...core.names import fold
from ..formats.sheet import shown
from .periods import Period, month_named, read_period, read_year_part, years_in

_DAY = re.compile(r"(?<![\d/.-])(\d\d?[/.-]\d\d?[/.-](?:\d{4}|\d\d)|\d{4}-\d\d-\d\d)(?![\d/])")
_TWO_YEARS = re.compile(
    r"(?<![\d/-])(19|20|^|(?i:(?<=cosecha )|(?<=zafra )))(\d\d) ?[/-] ?(\d\d)(?![\d/-])"
)  # a harvest: 2020/21
_NUMBER_OF_A_PAPER = re.compile(
    r"\b([A-Z]{1,8}|\d{3,5})(-[A-Z]+)*-\d{3,5}-\d{4}\b|\b[A-Z]{1,8}(-[A-Z]+)*-\d\d?-\d{4}\b|(?i:\b(ley|decreto|n[°º.]) ?\d+([ -](de )?\d{4})?)"
)
_DATELINE = re.compile(
    r"(?i)([^\d:]{0,50}, *|fecha:? *)?(\d\d? de )?[a-z]+( del?|,)? \d{4}\.?|(fecha:? *)?[\d/.: -]{8,20}"
)
_DAY_OF_PRINTING = re.compile(r"(?i)\b(emitid|impres|generad|emisi)\w*( el)?:? [\d/.-]{8,10}")
_UNTIL, _SINCE = {"a", "al", "hasta", "corte", "to", "until"}, {"desde", "partir", "since", "from"}
_COUNTS = {
    "dos": 2,
    "tres": 3,
    "cuatro": 4,
    "cinco": 5,
    "seis": 6,
    "siete": 7,
    "ocho": 8,
    "nueve": 9,
    "diez": 10,
    "once": 11,
}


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


def is_dateline(text: str) -> bool:
    """The day on which a letter was written: "Liberia, 14 de julio de 2020"."""
    found = _DATELINE.fullmatch(_NUMBER_OF_A_PAPER.sub("", text).strip())
    return bool(
        found
        and (found[2] or _DAY.search(text) or (found[1] and len(found[1].split()) < 4 and _names_month(text)))
    )


def _names_month(text: str) -> bool:
    return any(map(month_named, fold(text).split()))


@lru_cache(maxsize=16384)
def span_in(text: str) -> Span | None:
    words = _words(text)
    years = tuple(sorted({year for word in words for year in years_in(word)}))
    marks = list(_marks(words))
    if not marks:
        return Span(Period(years[0]), Period(years[-1]), years) if years else None
    (before, first), (_, last) = marks[0], marks[-1]
    if len(marks) == 1 and not _UNTIL.isdisjoint(before):
        first = Period(last.year, 1)
    elif len(marks) == 1 and (not _SINCE.isdisjoint(before) or "adelante" in words):
        last = Period(years[-1] if years else None, 12)
    if first.year == last.year and (first.month or 0) > (last.month or 0) and last.year:
        first = first._replace(year=last.year - 1)
    return Span(first, last, tuple(sorted({*years, *filter(None, [first.year])})))


def _words(text: str) -> list[str]:
    """With each date as its month and year, and each harvest as its two years."""
    names = config_toml("reading/cells")["months"]

    def month_and_year(found: re.Match[str]) -> str:
        period = read_period(found[1]) or read_period(found[1], month_first=True)
        return f" {names[period.month - 1][0]} {period.year} " if period and period.month else " "

    def both(found: re.Match[str]) -> str:
        century, follows = found[1] or "20", int(found[3]) == int(found[2]) + 1 and int(found[3]) > 12
        return f"{century}{found[2]} {century}{found[3]}" if follows else found[0]

    text = _DAY_OF_PRINTING.sub(" ", _NUMBER_OF_A_PAPER.sub(" ", shown(text)[:1000]))
    return re.findall(r"[a-z]+|\d+", fold(_TWO_YEARS.sub(both, _DAY.sub(month_and_year, text))))


def _marks(words: Sequence[str]) -> Iterator[tuple[Sequence[str], Period]]:
    """Each month that is named, with the words before it and the year that follows it."""
    years = [(at, found[0]) for at, word in enumerate(words) if (found := years_in(word))]
    short = sum(bool(month_named(word)) for word in words) > 1
    for at, word in enumerate(words):
        year = next((year for where, year in years if where > at), years[-1][1] if years else None)
        before = [
            x for x in words[max(0, at - 4) : at] if not x.isdigit() and x not in ("de", "del", "el", "mes")
        ]
        dated = short or len(word) > 3 or len(words) == 1 or any(x.isdigit() for x in words[at + 1 : at + 2])
        if (month := month_named(word)) and dated:
            yield before[-1:], Period(year, month)
        elif months := _part(words[max(0, at - 2) : at], word, words[at + 1 : at + 2]):
            yield from (
                ((), Period(year, 1 if before[-2:-1] == ["al"] and at_start else month))
                for month, at_start in zip(months, (True, False), strict=True)
            )


def _part(before: Sequence[str], word: str, after: Sequence[str]) -> tuple[int, int] | None:
    """The first and last month of "II trimestre", or of "los primeros nueve meses"."""
    ordinal = [x for x in before if x not in ("er", "ro", "do", "to")][-1:]
    if word == "meses" and ordinal:
        count = int(ordinal[0]) if ordinal[0].isdigit() else _COUNTS.get(ordinal[0], 0)
        return (1, count) if 1 < count < 12 else None
    if len(word) > 2 or len(before) + len(after) < 3:
        for other in (*ordinal, *after):
            if word in config_toml("reading/cells")["year_parts"] and (
                part := read_year_part(f"{other} {word}")
            ):
                return (part.number - 1) * 12 // part.of + 1, part.number * 12 // part.of
    return None
