"""Words that change the size of the figures: thousands, or another unit."""

import re
from collections.abc import Iterator, Mapping, Sequence, Set
from typing import Any

import numpy as np

from ....core.names import fold, vocabulary
from ....core.text import t
from ...formats.sheet import STORED
from ...layout.drafts import Patch, patched
from ...parsing.phrases import roles_of, tokens_of, units_in
from ...parsing.values import FREQUENCY, MULTIPLIER, unit_named
from ...recognition.meanings import scale_in, unit_in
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
)
from ..reading import Line, Reading, Words
from .rates import rate_in
from .scopes import SCALE, doubt_of_lines, giving, lines_by

_MOST_WORDS = 60  # of a column that could hold units or frequencies
_LONGEST_SYMBOL = 4  # characters, of a unit alone in its cell
_MOST_ROWS = 5000  # of a piece, that are searched for fractions
_IN_THOUSANDS = re.compile(r"\b(en )?(mil|x ?1)")
_THOUSANDS_SEPARATOR = re.compile(r"(?i)(separa\w+|punto|coma)\b.{0,30}\bmiles")
_QUANTITY = re.compile(r"(?<![\d.,])(?!(19|20)\d\d\b)\d[\d.,]* ?[^\W\d]+")  # "5000 galones", but no year
_CONVERSION = re.compile(r"convert|origina|equival")


def thousands(reading: Reading) -> Iterator[Doubt]:
    """A line says "en miles", and the figures are not yet multiplied."""
    plan = reading.plan
    applied = [plan.fixed.get(MULTIPLIER), *(measure.values.get(MULTIPLIER) for measure in plan.measures)]
    for size, lines in lines_by(reading, lambda line, _: _multiplier_in(line.text)).items():
        if size in applied:
            continue
        patch = giving(reading, MULTIPLIER, size, lines, 1)
        options = [Option("times", t("ask.times", size=float(size)), patch), keep()]
        yield doubt_of_lines(lines, t("ask.thousands", words=quote(lines[0].text)), options, sure=True)


def _multiplier_in(text: str) -> int | None:
    """A farm may be called "Los Miles", and "el punto separa los miles" is about the notation."""
    is_a_name = "organisation" in roles_of(text) and not _IN_THOUSANDS.search(text)
    return None if is_a_name or _THOUSANDS_SEPARATOR.search(text) else scale_in(text)


def _units_read(reading: Reading) -> Set[object]:
    return reading.names_of("unidad") or {reading.plan.schema.amount.unit}


def scales_in_cells(reading: Reading) -> Iterator[Doubt]:
    """A column says of each row that it is in thousands, for a day, or in another unit."""
    for column in reading.labels:
        if not _may_hold_scales(reading, column):
            continue
        sizes, rates, units = _sizes(column), _rates(reading, column), _other_units(reading, column)
        scaled = {*sizes, *rates, *units}
        words = [word for word in column.distinct if word in scaled and not reading.has_seen(SCALE, word)]
        if not words:
            continue
        patch = _by_cells(reading, column, sizes, rates, units)
        text = t("ask.scale_in_cells", where=title_of(column), words=quotes(words))
        options = [Option("apply", t("ask.apply_scale"), patch), keep()]
        row = first_row(reading, column, words)
        yield Doubt(SCALE, words, text, options, row, column.index, sure="remark" not in column.roles)


def _may_hold_scales(reading: Reading, column: Words) -> bool:
    """A constant column is asked about as one of the lines."""
    if column.figures or len(column.distinct) > _MOST_WORDS or reading.is_constant(column):
        return False
    return not column.roles & {"name", "origin", "site"} or "unidad" in tokens_of(column.header.text)


def _sizes(column: Words) -> dict[str, int]:
    if MULTIPLIER in column.fields:
        return {}
    sizes = {word: scale_in(word) for word in column.distinct}
    return {word: size for word, size in sizes.items() if size and unit_named(word) is None}


def _rates(reading: Reading, column: Words) -> dict[str, str]:
    if FREQUENCY in column.fields:
        return {}
    return {word: rate for word in column.distinct if (rate := rate_in(word, reading))}


def _other_units(reading: Reading, column: Words) -> dict[str, str]:
    read = _units_read(reading)
    if "unidad" in column.fields or None in read:
        return {}
    named = {word: _unit_in_cell(reading, word) for word in column.distinct}
    others = {word: unit for word, unit in named.items() if unit and {unit} != read}
    return others if others and _is_read_otherwise(reading, column, others) else {}


def _unit_in_cell(reading: Reading, word: str) -> str | None:
    """Brackets make a symbol such as "t" count as a unit."""
    return unit_in(f"({word})" if len(word) <= _LONGEST_SYMBOL else word, reading.kind)


def _is_read_otherwise(reading: Reading, column: Words, units: Mapping[str, str]) -> bool:
    """Some row is, or may be, read in a unit that is not the one its cell names."""
    default = reading.plan.schema.amount.unit
    return not reading.region.whole or any(
        word in units and reading.piece_of[row].values.get("unidad", default) != units[word]
        for (row, _), word in zip(reading.rows, column.cells, strict=True)
    )


def _by_cells(
    reading: Reading,
    column: Words,
    sizes: Mapping[str, int],
    rates: Mapping[str, str],
    units: Mapping[str, str],
) -> Patch:
    periods = {word: vocabulary("frequency").label(rate).es for word, rate in rates.items()}
    usual_unit = min(map(str, _units_read(reading)))
    changes = ((MULTIPLIER, sizes, 1), (FREQUENCY, periods, "año"), ("unidad", units, usual_unit))
    patch: Patch = {}
    for name, values, otherwise in changes:
        if values:
            patch = patched(patch, for_words(reading, name, column, values, otherwise))
    if "unidad" not in column.fields:
        return patch
    kind = reading.kind
    bare = {word: unit_in(word, kind) or unit_in(f"({word})", kind) for word in (*sizes, *rates)}
    return patched(patch, {"valores": {"unidad": {word: unit for word, unit in bare.items() if unit}}})


def other_unit(reading: Reading) -> Iterator[Doubt]:
    """A title or a note names a unit that is not the one that was read."""
    read = _units_read(reading)
    if None in read:
        return
    names = sorted(map(str, read))
    in_headers = {said.unit for header in reading.region.headers for said in units_in(header.text)}
    for unit, lines in lines_by(reading, _unit_of_figures).items():
        if unit in read or unit in in_headers:
            continue
        patch = giving(reading, "unidad", unit, lines, names[0])
        options = [Option("unit", t("ask.in_unit", unit=unit), patch), keep()]
        text = t("ask.other_unit", words=quote(lines[0].text), unit=", ".join(names))
        yield doubt_of_lines(lines, text, options, sure=False)


def _unit_of_figures(line: Line, reading: Reading) -> str | None:
    """Neither "1 galón = 3,785 litros" nor "tanque de 5000 galones" gives a unit to the table."""
    if line.where == "header" or _names_the_sender(line):
        return None
    units = [said.unit for said in units_in(_QUANTITY.sub(" ", line.text)) if reading.kind.fits(said.unit)]
    others = [unit for unit in units if unit not in reading.names_of("unidad")]
    is_converted = len(others) < len(units) and _CONVERSION.search(fold(line.text))
    return others[0] if others and not is_converted else None


def _names_the_sender(line: Line) -> bool:
    return line.where != "note" and "organisation" in roles_of(line.text) and "en" not in tokens_of(line.text)


def unit_in_a_format(reading: Reading) -> Iterator[Doubt]:
    """A cell shows `50 000 gal` under the header "Litros"."""
    amounts = {amount.index for amount in reading.amounts}
    for (index, word), formatted in reading.region.sheet.format_words.items():
        rows = [row for row in formatted if row in reading.piece_of]
        read = _units_of_cell(reading, rows[0], index) if rows and index in amounts else set()
        if not read:
            continue
        unit, size = unit_in(f"({word})", reading.kind), scale_in(word)
        if size:
            patch = _for_cells(reading, rows, index, MULTIPLIER, size, 1)
        elif unit and read != {unit}:
            patch = _for_cells(reading, rows, index, "unidad", unit, min(map(str, read)))
        else:
            continue
        options = [Option("apply", t("ask.apply_scale"), patch)] if patch else []
        text, sure = t("ask.format", word=quote(word)), bool(options) and not size
        yield Doubt(SCALE, [word], text, [*options, keep(), skip()], rows[0], index, sure)


def _units_of_cell(reading: Reading, row: int, index: int) -> set[object]:
    pieces = (piece for piece in reading.counted if piece.measure.index == index and row in piece.rows)
    return {piece.values.get("unidad") for piece in pieces}


def _for_cells(
    reading: Reading, rows: Sequence[int], index: int, name: str, value: Any, otherwise: Any
) -> Patch | None:
    """Gives a value to those rows of a column of amounts. None if nothing tells them from the others."""
    if len(rows) == len(reading.rows):
        return for_measures(reading, {index: {name: value}})
    telling = telling_column(reading, rows) if len(rows) < len(reading.rows) else None
    if not telling:
        return None
    column, words = telling
    return for_words(reading, name, column, dict.fromkeys(words, value), otherwise)


def fractions_of_a_head(reading: Reading) -> Iterator[Doubt]:
    """Excel took the 4.570 that someone typed for a decimal."""
    if not _counts_heads(reading) or reading.plan.gives(MULTIPLIER) or _explains_fractions(reading):
        return
    fractions = _fractions_by_row(reading)
    if not fractions or not all(map(_could_be_thousands, fractions.values())):
        return
    index = reading.amounts[0].index
    cells = {row: own[index].lstrip(STORED) for row, own in reading.rows}
    sizes = {cell: 1000 if row in fractions else 1 for row, cell in cells.items()}
    patch = {"columnas": {MULTIPLIER: reading.region.name_of(index)}, "valores": {MULTIPLIER: sizes}}
    options = [
        Option("times", t("ask.point_is_thousands"), patch),
        Option("all", t("ask.times", size=1000.0), for_all(reading, MULTIPLIER, 1000)),
        keep(t("ask.are_averages")),
    ]
    words = [cells[row] for row in sorted(fractions) if row in cells]
    if not any(map(_has_three_decimals, words)):
        options.reverse()
    yield Doubt(SCALE, ["decimales"], t("ask.fractions", words=quotes(words)), options, min(fractions), index)


def _counts_heads(reading: Reading) -> bool:
    return reading.plan.schema.amount.unit in ("head", "person") and len(reading.amounts) == 1


def _explains_fractions(reading: Reading) -> bool:
    return any(scale_in(line.text) or "average" in roles_of(line.text) for line in reading.lines)


def _fractions_by_row(reading: Reading) -> dict[int, float]:
    return {
        int(row): figure
        for piece in reading.counted
        if not piece.gap
        for row, figure in zip(piece.rows[:_MOST_ROWS], piece.cells, strict=False)
        if figure % 1
    }


def _could_be_thousands(figure: float) -> bool:
    return figure < 1000 and bool(np.isclose(figure * 1000, round(figure * 1000)))


def _has_three_decimals(cell: str) -> bool:
    return len(cell.replace(",", ".").partition(".")[2]) == 3
