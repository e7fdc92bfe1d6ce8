"""Reads what people write for a fertiliser: a name, a grade such as 18-46-0, or both."""

import re
from dataclasses import dataclass

from ....core.names import fold, vocabulary

_NUMBER = r"\d{1,2}(?:[.,]\d+)?"
_GRADE = re.compile(rf"(?<![\d.,/-])({_NUMBER})\s*-\s*({_NUMBER})\s*-\s*({_NUMBER})(?![\d/])\S*")
# A grade that a spreadsheet took for a date: ISO, with slashes, with a long year or a month's name, or
# the date's serial number. The order of its parts depends on the locale, so the grade cannot be recovered.
_DATE = re.compile(
    r"\d{4}-\d\d?-\d\d?([ T].*)?|\d{1,4}/\d\d?/\d{1,4}( .*)?|\d\d?-\d\d?-\d{4}"
    r"|\d\d?[-/ ][a-z]{3,4}\.?[-/ ]\d{2,4}|\d{5}(\.0)?",
    re.IGNORECASE,
)
_DASHES = str.maketrans("–—−", "---")


@dataclass(frozen=True)
class Product:
    name: str | None  # an id of the vocabulary `fertiliser`
    grade: tuple[float, ...] = ()  # the percentages of N, P2O5 and K2O
    is_date: bool = False
    has_urea: bool = False  # in a share that the name does not tell


def read_product(words: str) -> Product:
    words = words.strip().translate(_DASHES)
    names = vocabulary("fertiliser")
    if name := names.match(words):
        return Product(name)
    if _DATE.fullmatch(words):
        return Product(None, is_date=True)
    found = _GRADE.search(words)
    grade = tuple(float(part.replace(",", ".")) for part in found.groups()) if found else ()
    name = names.match(_GRADE.sub("", words))
    if grade == (46, 0, 0):  # only urea has this grade
        return Product("urea", grade)
    if "urea" in fold(words).split():  # "urea azufrada 40-0-0" is not all urea
        return Product("synthetic", grade, has_urea=True)
    return Product(name or ("synthetic" if grade else None), grade)
