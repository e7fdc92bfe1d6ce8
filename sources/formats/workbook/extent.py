"""Keeps an XLSX worksheet within the limits on size, without parsing each cell of an ordinary one."""

import re
import string
from collections.abc import Callable, Iterator
from functools import cache

import pyarrow as pa

from ....core.findings import column_letters
from ..limits import MOST, within
from ..sheet import pc

_PLACE = re.compile(rb'r="([A-Z]{1,3}\d{1,7})"[^>/]*>\s*<(?:\w+:)?(?:v|is|f)\b')
_DIMENSION = re.compile(rb'dimension ref="(?:[A-Z]+\d+:)?([A-Z]{1,3})(\d{1,7})"')
_LETTERS, _DIGITS = string.ascii_uppercase, string.digits
_ANY_CELL = rb'r="[A-Z]'


class Extent:
    """Trusts the size that a sheet declares for as long as no cell lies outside it, and else measures."""

    def __init__(self, chunks: Callable[[], Iterator[bytes]]) -> None:
        self._chunks = chunks
        self._outside: bytes | None = None
        self._measured = False

    def outside(self, text: bytes) -> bytes:
        """The pattern of a cell past the declared size, which the first `text` holds."""
        if self._outside is None:
            self._outside = _beyond_declared(text)
        return self._outside

    def check(self, text: bytes) -> None:
        if not self._measured and found_in(text, self.outside(text)):
            _measure(self._chunks())
            self._measured = True


def found_in(text: bytes, pattern: bytes) -> bool:
    """Arrow's engine tries every alternative in one pass, as Python's does not."""
    return pc.match_substring_regex(pa.scalar(text, pa.binary()), pattern.decode()).as_py()


@cache
def column_index(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _beyond_declared(text: bytes) -> bytes:
    declared = _DIMENSION.search(text)
    if not declared:
        return _ANY_CELL
    last, height = column_index(declared[1]), int(declared[2])
    if last >= MOST["columns"] or (last + 1) * height > MOST["sheet_cells"]:
        return _ANY_CELL
    columns, rows = _greater(column_letters(last), _LETTERS), _greater(str(height), _DIGITS)
    return f'r="(?:(?:{columns})[0-9]|[A-Z]+(?:{rows})")'.encode()


def _greater(value: str, signs: str) -> str:
    """The pattern of the numbers, written with `signs`, that are greater than `value`."""
    sign = f"[{signs[0]}-{signs[-1]}]"
    same_length = (
        f"{value[:at]}[{signs[signs.index(own) + 1]}-{signs[-1]}]{sign}{{{len(value) - at - 1}}}"
        for at, own in enumerate(value)
        if own != signs[-1]
    )
    return "|".join([f"{sign}{{{len(value) + 1},}}", *same_length])


def _measure(chunks: Iterator[bytes]) -> None:
    height = width = 0
    for text in chunks:
        places = b" ".join(_PLACE.findall(text))
        rows, letters = (set(places.translate(None, other.encode()).split()) for other in (_LETTERS, _DIGITS))
        height = max([height, *map(int, rows)])
        width = max([width, *(column_index(name) + 1 for name in letters)])
        within("columns", width)
        within("sheet_cells", height * width)
