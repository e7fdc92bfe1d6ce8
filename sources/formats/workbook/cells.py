"""Turns a worksheet's values into text, a column at a time."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, repeat
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..limits import within
from ..sheet import ROWS_A_BLOCK, STORED, Block, Sheet, block_of, lengths_of, mask_of, pc, sheet_of
from .scan import PERCENT, Scan

_EXACT_INTEGERS = 1e15
_PLAIN_FRACTIONS = (1e-4, 1e9)  # between these, Arrow writes a number as Python does
_INDENTED_WORDS = r"^[ \xa0].*\pL"

Values = list[Any]


def sheet_from(name: str, rows: Iterable[Values], scan: Scan, margin: int = 0) -> Sheet:
    """`rows` start at the first, and lack the `margin` blank columns at their left."""
    spaces = dict(scan.indents)
    blocks = list(_blocks(iter(rows), scan, margin, spaces))
    indents: dict[int, int] = {}
    for (row, _), indent in sorted(spaces.items()):
        indents.setdefault(row, indent)
    return replace(
        sheet_of(name, lambda: iter(blocks)),
        merged=scan.merged,
        hidden_rows=scan.hidden_rows,
        indents=indents,
        struck_rows=sorted(scan.struck_rows),
        sum_rows=sorted(scan.sum_rows),
        format_words={key: sorted(found) for key, found in scan.format_words.items()},
        comments=scan.comments,
    )


def _blocks(
    rows: Iterator[Values], scan: Scan, margin: int, spaces: dict[tuple[int, int], int]
) -> Iterator[Block]:
    if scan.marks:
        rows, margin = _marked(rows, scan, margin), 0
    first = 1
    while batch := list(islice(rows, ROWS_A_BLOCK)):
        numbers = np.arange(first, first + len(batch))
        first += len(batch)
        lengths = np.fromiter(map(len, batch), np.int64, len(batch))
        width = int(lengths.max())
        if lengths.min() < width:
            batch = [row + [""] * (width - len(row)) for row in batch]
        values = list(chain.from_iterable(batch))
        columns = [pa.repeat("", len(batch))] * margin + [_texts(values[at::width]) for at in range(width)]
        while columns and not lengths_of(columns[-1]).any():
            columns.pop()
        within("columns", len(columns))
        for at, column in enumerate(columns):
            _count_spaces(column, numbers, at, spaces)
        block = block_of(numbers, columns, lengths + margin)
        if len(block.rows):
            yield block


def _marked(rows: Iterator[Values], scan: Scan, margin: int) -> Iterator[Values]:
    # The loader's rows end at the last value, and a formula that has none may lie beyond.
    last = max(scan.marks)
    for row, values in enumerate(chain(rows, repeat(None)), 1):
        if values is None and row > last:
            return
        cells: Values = [""] * margin + (values or [])
        for column, mark in scan.marks.get(row, {}).items():
            cells += [""] * (column + 1 - len(cells))
            if mark != PERCENT:
                cells[column] = mark
            elif isinstance(cells[column], int | float):
                cells[column] = f"{STORED}{cells[column] * 100:.15g}%"
        yield cells


def _count_spaces(
    column: pa.Array, rows: NDArray[np.int64], at: int, spaces: dict[tuple[int, int], int]
) -> None:
    if pc.any(pc.or_(pc.starts_with(column, " "), pc.starts_with(column, "\xa0"))).as_py():
        indented = pc.match_substring_regex(column, _INDENTED_WORDS)
        for row, text in zip(
            rows[mask_of(indented)].tolist(), column.filter(indented).to_pylist(), strict=True
        ):
            spaces[row, at] = spaces.get((row, at), 0) + len(text) - len(text.lstrip(" \xa0"))


def _texts(values: Sequence[Any]) -> pa.Array:
    kinds = set(map(type, values))
    if kinds == {str}:
        return pa.array(values, pa.string())
    if kinds == {float}:
        return _number_texts(np.fromiter(values, np.float64, len(values)))
    if kinds == {datetime.date}:
        return pa.array(values, pa.date32()).cast(pa.string())
    if kinds != {str, float}:
        return pa.array([value if type(value) is str else _text(value) for value in values], pa.string())
    cells, is_text = np.array(values, object), np.array([type(value) is str for value in values])
    numbers = _number_texts(np.where(is_text, 0.0, cells).astype(np.float64))
    return pc.if_else(pa.array(is_text), pa.array(np.where(is_text, cells, ""), pa.string()), numbers)


def _number_texts(numbers: NDArray[np.float64]) -> pa.Array:
    sizes = np.abs(numbers)
    whole = (numbers == np.floor(numbers)) & (sizes < _EXACT_INTEGERS)
    if not (whole | ((sizes >= _PLAIN_FRACTIONS[0]) & (sizes < _PLAIN_FRACTIONS[1]))).all():
        return pa.array(map(_text, numbers.tolist()), pa.string())
    integers = pa.array(np.where(whole, numbers, 0).astype(np.int64)).cast(pa.string())
    if whole.all():
        return integers
    fractions = pc.binary_join_element_wise(STORED, pa.array(numbers).cast(pa.string()), "")
    return pc.if_else(pa.array(whole), integers, fractions)


def _text(value: Any) -> str:
    if type(value) is float:
        is_whole = value.is_integer() and abs(value) < _EXACT_INTEGERS
        return str(int(value)) if is_whole else f"{STORED}{value!r}"
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)
