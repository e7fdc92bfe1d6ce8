"""Reads a printed figure, which may have a decimal comma or point, a ± and a unit."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

_NUMBER = r"\d+(?: \d{3})*(?:[.,]\d+)*"
_POWER = r"(?: ?[eE](?P<e>[-−+]?\d{1,2})| ?[x×·] ?10(?P<ten>[-−⁻][⁰¹²³⁴⁵⁶⁷⁸⁹\d]{1,2}))?"
_FIGURE = re.compile(
    rf"(?P<number>{_NUMBER}){_POWER}[*⁰¹²³⁴⁵⁶⁷⁸⁹]*(?: ?\(?± ?(?P<margin>{_NUMBER}) ?(?P<pct>%)?\)?)?"
    r"(?: ?(?P<unit>\(?[^\W\d⁰¹²³⁴⁵⁶⁷⁸⁹].*))?\**"
)
_LIMIT = re.compile(rf"[-−–+±]? ?(?P<number>{_NUMBER}) ?(?P<pct>%)?\**")
_BLANK = re.compile(r"[-–—]{1,4}|n[./]? ?[da]\.?", re.IGNORECASE)
_DOUBTFUL = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # 2,231 is about two, or about two thousand
_PLAIN_DIGITS = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")
_MOST = 0.9  # of the figures that show their decimal mark


@dataclass(frozen=True)
class Figure:
    value: float
    is_doubtful: bool  # its one mark could be that of decimals or of thousands
    margin_pct: float | None
    unit: str


def is_blank(text: str) -> bool:
    """A dash, or "ND" for not available."""
    return bool(_BLANK.fullmatch(text))


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark that nearly all the figures use, of those that can be read only one way."""
    numbers = (number for text in texts for number in re.findall(r"\d[\d.,]*\d", text))
    marks = Counter(
        found[1]
        for number in numbers
        if (found := re.fullmatch(r"\d+([.,])\d+", number)) and not _DOUBTFUL.fullmatch(number)
    )
    return next((mark for mark, count in marks.items() if count >= _MOST * marks.total()), None)


def read_figure(text: str, mark: str | None) -> Figure | None:
    found = _FIGURE.fullmatch(text)
    number = _number(found["number"], mark) if found else None
    if not found or number is None:
        return None
    scale = 10.0 ** int((found["e"] or found["ten"] or "0").translate(_PLAIN_DIGITS))
    margin = _number(found["margin"], mark) if found["margin"] else None
    if found["margin"] and (margin is None or not number):
        return None
    if margin is not None and not found["pct"]:
        margin = round(100 * margin / (number * scale), 2)
    return Figure(number * scale, bool(_DOUBTFUL.fullmatch(found["number"])), margin, found["unit"] or "")


def read_limit_pct(text: str, mark: str | None, header_has_pct: bool) -> float | None:
    found = _LIMIT.fullmatch(text)
    return _number(found["number"], mark) if found and (found["pct"] or header_has_pct) else None


def _number(text: str, mark: str | None) -> float | None:
    if _DOUBTFUL.fullmatch(text):
        return None if mark is None else float(re.sub("[.,]", "." if mark in text else "", text))
    if re.fullmatch(r"(\d+|[1-9]\d{0,2}( \d{3})+)([.,]\d+)?", text):
        return float(text.replace(" ", "").replace(",", "."))
    if grouped := re.fullmatch(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", text):
        return float(text.replace(grouped[1], "").replace(",", "."))
    return None
