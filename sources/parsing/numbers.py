"""Reads numbers in either decimal convention, and never guesses between them."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...core.data import config_toml
from ..formats.sheet import STORED, bytes_of, codes_of, lengths_of, mask_of, pc


class Form(IntEnum):
    """What a cell holds. `settle` leaves only the forms from NUMBER on.

    Compare a whole column with a member's `value`: with the member, NumPy first widens it eightfold.
    """

    POINT = 0  # can only have a decimal point: 12.5, 1,234.5
    COMMA = 1
    POINT_OR_THOUSANDS = 2  # 1.234
    COMMA_OR_THOUSANDS = 3  # 1,234
    NUMBER = 4
    BLANK = 5
    NOT_AVAILABLE = 6
    KEY = 7  # a notation key
    TEXT = 8
    AMBIGUOUS = 9
    OTHER_DECIMAL = 10  # against the convention that the settings give


Values = NDArray[np.float64]
Forms = NDArray[np.int8]

# Nearly every cell of a large file has one of these shapes, which need none of the rewrites below.
_COMMON = r"^-?(\d{1,15}([.,]\d{1,20})?|[1-9]\d{0,2}((\.\d{3}){1,4},|(,\d{3}){1,4}\.)\d{1,20})$"
_EXPONENT = r"([eE][+-]?\d{1,3})?"
_ONE_MARK = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
# The first is Excel's way of keeping a number as text; the last two are accountants' negatives.
_REWRITES = (
    (r"""^(?:'|=")(.*?)"?$""", r"\1"),
    (r"\d['’´]\d{3}[.,]\d{3}\b", "?"),  # 12'000.000 is twelve million here, and twelve thousand elsewhere
    (r"[\x{a0}\x{2007}\x{2009}\x{202f}'’´]", " "),
    (r"^[−–-] ?", "-"),
    (r"^\( ?(\d.*?) ?\)$", r"-\1"),
    (r"^(\d.*?) ?-$", r"-\1"),
)
LARGEST = 1e18


def _written_with(decimal: str, thousands: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(([{thousands}]\d{{3}})+|( \d{{3}})+)([{decimal}]\d*)?"
    return rf"^[+-]?({grouped}|(\d+([{decimal}]\d*)?|[{decimal}]\d+){_EXPONENT})$"


def scan_numbers(cells: pa.Array, percent: float | None = None) -> tuple[Values, Forms]:
    """Each cell's value and form. A lone mark is read as a decimal until `settle` decides.

    `percent` is what 1 % is worth in this column; without it, a percentage is not a number.
    """
    lengths = lengths_of(cells)
    if len(cells) and lengths.min() > 0 and lengths.max() <= 18 and _digits_and_one_mark(cells):
        with suppress(pa.ArrowInvalid):  # digits and one kind of mark: the conversion is check enough
            return _scan_common(cells)
    is_common = mask_of(pc.match_substring_regex(cells, _COMMON))
    values, forms = np.full(len(cells), np.nan), np.empty(len(cells), dtype=np.int8)
    if is_common.any():
        common = cells if is_common.all() else cells.filter(pa.array(is_common))
        values[is_common], forms[is_common] = _scan_common(common)
    blank = lengths == 0
    forms[blank] = Form.BLANK
    rest = ~(is_common | blank)
    if rest.any():
        values[rest], forms[rest] = _scan_written(cells.filter(pa.array(rest)), percent)
    return values, forms


def _digits_and_one_mark(cells: pa.Array) -> bool:
    codes = codes_of(cells)
    if codes.min() < ord(",") or codes.max() > ord("9"):  # between them are also "-", "." and "/"
        return False
    text = bytes_of(cells)
    return b"/" not in text and not (b"," in text and b"." in text)


def _scan_common(cells: pa.Array) -> tuple[Values, Forms]:
    """The last mark is the decimal."""
    text, absent = bytes_of(cells), np.full(len(cells), -1, dtype=np.int32)
    point, comma = (pc.find_substring(cells, m).to_numpy() if m.encode() in text else absent for m in ".,")
    by_comma, mark = comma > point, np.maximum(point, comma)
    forms = np.full(len(cells), Form.NUMBER, dtype=np.int8)
    forms[point >= 0], forms[by_comma] = Form.POINT, Form.COMMA
    if (three_after := (mark > 0) & (lengths_of(cells) - mark == 4)).any():
        lone = mask_of(pc.match_substring_regex(cells.filter(pa.array(three_after)), _ONE_MARK))
        at = np.flatnonzero(three_after)[lone]
        forms[at] = np.where(by_comma[at], Form.COMMA_OR_THOUSANDS, Form.POINT_OR_THOUSANDS)
    if point is absent or comma is absent:
        return _values(cells, "." if point is absent else ",").copy(), forms
    values = np.empty(len(cells))
    for chosen, thousands in ((by_comma, "."), (~by_comma, ",")):
        values[chosen] = _values(cells.filter(pa.array(chosen)), thousands)
    return values, forms


def _values(cells: pa.Array, thousands: str) -> Values:
    for mark in (thousands, " "):
        if mark.encode() in bytes_of(cells):
            cells = pc.replace_substring(cells, mark, "")
    if b"," in (text := bytes_of(cells)):  # byte for byte, so the cells' bounds stay
        buffers = [*cells.buffers()[:2], pa.py_buffer(text.replace(b",", b"."))]
        cells = pa.Array.from_buffers(cells.type, len(cells), buffers, offset=cells.offset)
    return pc.cast(cells, pa.float64()).to_numpy()


def _scan_written(cells: pa.Array, percent: float | None) -> tuple[Values, Forms]:
    stored = mask_of(pc.starts_with(cells, STORED))
    text = pc.utf8_ltrim(cells, STORED)
    scale = np.ones(len(cells))
    if percent is not None:
        scale[mask_of(pc.ends_with(text, "%"))] = percent
        text = pc.replace_substring_regex(text, r"(\d)[ \x{a0}]?%$", r"\1")
    if pc.any(pc.match_substring_regex(text, r"[^\d.,]")).as_py():
        for pattern, replacement in _REWRITES:
            text = pc.replace_substring_regex(text, pattern, replacement)
    point = mask_of(pc.match_substring_regex(text, _written_with(".", ",")))
    comma = mask_of(pc.match_substring_regex(text, _written_with(",", "."))) & ~stored
    one_mark = mask_of(pc.match_substring_regex(text, _ONE_MARK)) & ~stored
    has_comma = mask_of(pc.match_substring(text, ","))
    forms = np.select(
        [one_mark & has_comma, one_mark, point & (comma | stored), point, comma],
        [Form.COMMA_OR_THOUSANDS, Form.POINT_OR_THOUSANDS, Form.NUMBER, Form.POINT, Form.COMMA],
        Form.TEXT,
    ).astype(np.int8)
    values = np.full(len(cells), np.nan)
    by_comma = (forms == Form.COMMA) | (forms == Form.COMMA_OR_THOUSANDS)
    for chosen, thousands in ((by_comma, "."), (point & ~by_comma, ",")):
        values[chosen] = _values(text.filter(pa.array(chosen)), thousands)
    forms[~(np.abs(values) < LARGEST)] = Form.TEXT
    if (words := forms == Form.TEXT).any():
        forms[words] = _word_forms(cells.filter(pa.array(words)))
    return np.where(words, np.nan, values * scale), forms


def _word_forms(cells: pa.Array) -> Forms:
    words = config_toml("reading/cells")
    bare = pc.replace_substring_regex(pc.utf8_lower(cells), r"[ ./]", "")
    key = f"({'|'.join(words['notation_keys'])})"
    keys = pc.match_substring_regex(bare, f"^{key}([,;]?{key})*$")  # a cell may hold several: "IE, NO"
    kinds = [mask_of(pc.is_in(bare, pa.array(words["not_available"]))), mask_of(keys)]
    return np.select(kinds, [Form.NOT_AVAILABLE, Form.KEY], Form.TEXT).astype(np.int8)


def marks_in(forms: Iterable[Forms]) -> set[str]:
    """The decimal marks that some cell proves."""
    proofs = ((".", Form.POINT), (",", Form.COMMA))
    return {mark for column in forms for mark, form in proofs if (column == form.value).any()}


def settle(values: Values, forms: Forms, decimal: str | None, stated: bool = False) -> None:
    """Applies a decimal mark, in place. When the user `stated` it, a cell that contradicts it is a fault."""
    undecided = (forms == Form.POINT_OR_THOUSANDS.value) | (forms == Form.COMMA_OR_THOUSANDS.value)
    if decimal is None:
        forms[undecided] = Form.AMBIGUOUS
    else:
        thousands = forms == (Form.POINT_OR_THOUSANDS if decimal == "," else Form.COMMA_OR_THOUSANDS).value
        values[thousands] = np.round(values[thousands] * 1000, 6)
        if stated:
            forms[forms == (Form.POINT if decimal == "," else Form.COMMA)] = Form.OTHER_DECIMAL
    np.maximum(forms, np.int8(Form.NUMBER), out=forms)
    values[forms != Form.NUMBER.value] = np.nan


def decimal_mark(forms: Forms, elsewhere: set[str], separator: str | None) -> str | None:
    """A column's decimal mark: by its own cells, else by the rest of its table, else by its separator."""
    marks = marks_in([forms]) or elsewhere
    if marks:
        return min(marks) if len(marks) == 1 else None
    point, comma = (
        (forms == Form.POINT_OR_THOUSANDS.value).any(),
        (forms == Form.COMMA_OR_THOUSANDS.value).any(),
    )
    if separator == "," and not comma:
        return "."
    return "," if separator == ";" and not point else None


@dataclass(frozen=True, slots=True)
class Reading:
    value: float | None
    form: Form


def read_numbers(
    cells: Sequence[str], separator: str | None = None, others: Sequence[str] = ()
) -> list[Reading]:
    """A column of `Grid.cells`. The table's `others` cells decide where the column cannot."""
    values, forms = scan_numbers(pa.array(cells, pa.string()))
    elsewhere = marks_in([scan_numbers(pa.array(others, pa.string()))[1]])
    settle(values, forms, decimal_mark(forms, elsewhere, separator))
    pairs = zip(values.tolist(), map(Form, forms.tolist()), strict=True)
    return [Reading(value if form == Form.NUMBER else None, form) for value, form in pairs]
