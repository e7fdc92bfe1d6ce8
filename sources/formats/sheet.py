"""A table file's cells as text, whatever its format, in blocks small enough to stream."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import Any, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute
from numpy.typing import NDArray

from ...core.findings import Finding
from .limits import within

pc: Any = pyarrow.compute  # its functions are made at import, so a type checker cannot see them

# Starts a fraction that a workbook stores as a number, which no decimal convention may reinterpret.
STORED = "\ue000"
# Stand in for cells that a workbook's loader would give as blank.
ERROR_CELL, UNCALCULATED = "#ERROR", "#FORMULA"
HEAD_ROWS = 200
_SPACES = " \t\n\r\x0b\x0c\xa0\u2007\u202f\u200b\ufeff\x1a"
ROWS_A_BLOCK = 20_000

Record = tuple[int, list[str]]  # the row's number as the user sees it, and its cells
Span = tuple[int, int, int, int]  # first and last row from 1, first and last column from 0


@dataclass(frozen=True)
class Block:
    rows: NDArray[np.int64]
    columns: Sequence[pa.Array]  # trimmed text, "" for a blank
    lengths: NDArray[np.int64]  # how many cells each row was written with, blank ones too
    _coded: dict[int, pa.DictionaryArray] = field(default_factory=dict)

    def column(self, index: int) -> pa.Array:
        return self.columns[index] if index < len(self.columns) else pa.repeat("", len(self.rows))

    def coded(self, index: int) -> pa.DictionaryArray:
        if index not in self._coded:
            self._coded[index] = _encoded(self.column(index))
        return self._coded[index]

    def where(self, keep: NDArray[np.bool_]) -> "Block":
        if keep.all():
            return self
        mask = pa.array(keep)
        return Block(self.rows[keep], [column.filter(mask) for column in self.columns], self.lengths[keep])

    def records(self) -> Iterator[Record]:
        cells = zip(*(column.to_pylist() for column in self.columns), strict=True)
        return zip(self.rows.tolist(), map(list, cells), strict=True)


@dataclass(frozen=True)
class Sheet:
    """A worksheet, or a text file. Rows with no value at all are left out of `head` and `blocks`."""

    name: str | None
    head: Sequence[Record]
    blocks: Callable[[], Iterator[Block]]
    separator: str | None = None  # None in a workbook
    head_lengths: Mapping[int, int] = field(default_factory=dict)
    merged: Sequence[Span] = ()
    hidden: bool = False
    hidden_rows: Sequence[int] = ()
    # What a workbook shows by its formats.
    indents: Mapping[int, int] = field(default_factory=dict)  # by row: a larger number is further in
    struck_rows: Sequence[int] = ()
    sum_rows: Sequence[int] = ()  # with a formula that adds other rows of its own column
    format_words: Mapping[tuple[int, str], Sequence[int]] = field(default_factory=dict)  # column, "gal": rows
    comments: Sequence[tuple[int, str]] = ()  # each with its row
    # A table of a PDF, a Word file or a web page is a sheet of its own, with the paragraphs around it.
    above: Sequence[str] = ()
    below: Sequence[str] = ()
    kind: Literal["grid", "table", "prose"] = "grid"  # prose has a row for each of a document's sentences
    new_format: bool = False  # release 1.0 did not open it, so its figures wait for a confirmation
    faults: Sequence[Finding] = ()  # on the prose: parts of the document that could not be read

    def first_cells(self, index: int, below_row: int) -> list[str]:
        """A column's cells in `head`, but for the blank ones."""
        return [cells[index] for row, cells in self.head if row > below_row and any(cells[index : index + 1])]


def sheet_of(name: str | None, blocks: Callable[[], Iterator[Block]], separator: str | None = None) -> Sheet:
    """Reads the first block at once, and keeps it if it is the only one."""
    first = list(islice(blocks(), 2))
    top = [block.where(np.arange(len(block.rows)) < HEAD_ROWS) for block in first]
    head = [record for block in top for record in block.records()][:HEAD_ROWS]
    lengths = {int(row): int(n) for block in top for row, n in zip(block.rows, block.lengths, strict=True)}
    return Sheet(name, head, blocks if len(first) > 1 else lambda: iter(first), separator, lengths)


def shown(cell: str) -> str:
    return cell.removeprefix(STORED)


def quoted(cell: str) -> str:
    """A cell as a message quotes it: on one line, and short."""
    words = shown(cell)[:61]
    if not words.isprintable():
        words = "".join(letter if letter.isprintable() else " " for letter in words)
    return words if len(words) <= 60 else f"{words[:60]}…"


def mask_of(flags: pa.Array) -> NDArray[np.bool_]:
    return flags.to_numpy(zero_copy_only=False)


def bounds_of(column: pa.Array) -> NDArray[np.int32]:
    """Where each cell starts in `bytes_of`, and where the last one ends."""
    return np.frombuffer(column.buffers()[1], np.int32, len(column) + 1, column.offset * 4)


def lengths_of(column: pa.Array) -> NDArray[np.int32]:
    return np.diff(bounds_of(column)) if len(column) else np.zeros(0, np.int32)


def bytes_of(column: pa.Array) -> bytes:
    """All of a column's text, run together."""
    data = column.buffers()[2]
    return data.to_pybytes() if data else b""


def codes_of(column: pa.Array) -> NDArray[np.uint8]:
    """`bytes_of` as numbers, without a copy."""
    return np.frombuffer(column.buffers()[2] or b"", np.uint8)


def has_letters(column: pa.Array) -> bool:
    return bool(codes_of(column).max(initial=0) >= ord("A"))


def _encoded(column: pa.Array) -> pa.DictionaryArray:
    """Codes of one short length, such as years, units and tariffs, are far faster to compare as numbers."""
    sizes = lengths_of(column)
    if len(column) < ROWS_A_BLOCK or not 0 < (size := int(sizes[0])) <= 8 or (sizes != size).any():
        return pc.dictionary_encode(column)
    cells = codes_of(column)[bounds_of(column)[0] :][: size * len(column)]
    if np.array_equal(cells[size:], cells[:-size]):
        return pa.DictionaryArray.from_arrays(np.zeros(len(column), np.int32), column.take([0]), safe=False)
    if size not in (1, 2, 4, 8):
        return pc.dictionary_encode(column)
    coded = pc.dictionary_encode(pa.array(cells.view(f"<u{size}")))
    texts = coded.dictionary.view(pa.binary(size)).cast(pa.string())
    return pa.DictionaryArray.from_arrays(coded.indices, texts, safe=False)


def _may_have_spaces(column: pa.Array) -> bool:
    return bool(codes_of(column).view(np.int8).min(initial=127) <= ord(" "))  # beyond ASCII is negative


def block_of(rows: NDArray[np.int64], columns: Iterable[pa.Array], lengths: NDArray[np.int64]) -> Block:
    """Trims the cells, and drops the rows that have no value."""
    trimmed = [pc.utf8_trim(column, _SPACES) if _may_have_spaces(column) else column for column in columns]
    filled = np.zeros(len(rows), dtype=bool)
    for column in trimmed:
        sizes = lengths_of(column)
        filled |= sizes > 0
        if sizes.max() > 1000:
            within("cell_characters", pc.max(pc.utf8_length(column)).as_py())
    return Block(rows, trimmed, lengths).where(filled)


def blocks_of(records: Iterable[Record]) -> Iterator[Block]:
    """Blocks of rows that may differ in length."""
    filled = ((row, len(cells), _without_blank_end(cells)) for row, cells in records if any(cells))
    while batch := list(islice(filled, ROWS_A_BLOCK)):
        rows, lengths, cells = zip(*batch, strict=True)
        columns = (pa.array(column, pa.string()) for column in zip_longest(*cells, fillvalue=""))
        block = block_of(np.array(rows), columns, np.array(lengths))
        if len(block.rows):
            yield block


def _without_blank_end(cells: list[str]) -> list[str]:
    end = len(cells)
    while not cells[end - 1]:
        end -= 1
    within("columns", end)
    return cells[:end]
