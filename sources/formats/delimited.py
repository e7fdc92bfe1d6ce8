"""CSV, TSV and TXT files. Arrow reads the regular stretches; Python's reader takes the ragged ones."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from ...core.findings import DataError, finding
from .encoding import STRAY_BYTES, encoding_of
from .limits import MOST, within
from .sheet import Block, Record, Sheet, block_of, blocks_of, sheet_of

_SEPARATORS = ("\t", ";", "|", ",")
_FIRST_CHARACTERS = 1 << 15  # titles make the start of a file ragged
_BLOCK_CHARACTERS = 1 << 22
_INDENTED_ROWS, _INDENTED_CHARACTERS = 5_000, 1 << 19  # a table with levels is short
_DECLARED = re.compile(r'"?sep=(.)"?[^\w\n]*\n', re.IGNORECASE)


def read_delimited(path: Path) -> Sheet:
    size_bytes = path.stat().st_size
    within("text_bytes", size_bytes)
    encoding = encoding_of(path)

    def opened() -> TextIO:
        return path.open(encoding=encoding, errors=STRAY_BYTES)

    with opened() as file:
        start = file.read(_FIRST_CHARACTERS)
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", start)) > len(start) / 100:
        raise DataError(finding("error", "read.damaged"))
    declared = _DECLARED.match(start)
    separator = declared[1] if declared and declared[1] != '"' else _separator(start)

    def blocks() -> Iterator[Block]:
        with opened() as file:
            if declared:
                file.readline()
            yield from _read_ahead(_blocks(file, separator, 2 if declared else 1), size_bytes)

    with opened() as file:
        indents = _indents(file.read(_INDENTED_CHARACTERS), separator)
    return replace(sheet_of(None, blocks, separator), indents=indents)


def _indents(text: str, separator: str) -> dict[int, int]:
    """The leading spaces of each row's first indented words. One after a separator is only a habit."""
    if not any(mark in text for mark in ("\n ", '" ', "\xa0", f"{separator}  ")):
        return {}
    indents: dict[int, int] = {}
    with suppress(csv.Error):  # reading the rows says what is wrong
        for row, cells in enumerate(
            islice(csv.reader(io.StringIO(text), delimiter=separator), _INDENTED_ROWS), 1
        ):
            for column, cell in enumerate(cells):
                spaces = len(cell) - len(cell.lstrip(" \xa0"))
                if spaces > (column > 0) and any(map(str.isalpha, cell)):
                    indents.setdefault(row, spaces)
    return indents


def _separator(start: str) -> str:
    """The one that cuts a line into the most words, and the most lines into as many cells."""

    def score(separator: str) -> int:
        others = set(_SEPARATORS) - {separator}
        lines: Counter[int] = Counter()
        words: dict[int, int] = {}
        for cells in islice(csv.reader(io.StringIO(start), delimiter=separator), 200):
            clean = sum(any(map(str.isalpha, cell)) and others.isdisjoint(cell) for cell in cells)
            lines[len(cells)] += 1
            words[len(cells)] = max(words.get(len(cells), 0), clean)
        return max((count * words[width] for width, count in lines.items() if width > 1), default=0)

    return max((mark for mark in _SEPARATORS if mark in start), key=score, default=",")


def _read_ahead(blocks: Iterator[Block], size_bytes: int) -> Iterator[Block]:
    """Parses a large file's next block on another core while this one is in use."""
    if size_bytes < 2 * _BLOCK_CHARACTERS:
        yield from blocks
        return
    yield from islice(blocks, 2)  # the search for the header reads no further
    with ThreadPoolExecutor(1) as pool:
        block = next(blocks, None)
        while block is not None:
            following = pool.submit(next, blocks, None)
            yield block
            block = following.result()


def _blocks(file: TextIO, separator: str, row: int) -> Iterator[Block]:
    size = _FIRST_CHARACTERS
    while text := _whole_lines(file, size):
        regular = _regular(text, separator) if size == _BLOCK_CHARACTERS else None
        if regular is not None:
            count = len(regular[0])
            block = block_of(np.arange(row, row + count), regular, np.full(count, len(regular)))
            row += count
            if len(block.rows):
                yield block
        else:
            last = [row - 1]
            yield from blocks_of(_records(text, file, separator, last))
            row = last[0] + 1
        size = _BLOCK_CHARACTERS


def _whole_lines(file: TextIO, size: int) -> str:
    """About `size` characters. They may end inside quotes: an inch mark makes a count of those useless."""
    text = file.read(size) + _line(file)
    return text if not text or text.endswith("\n") else f"{text}\n"


def _line(file: TextIO) -> str:
    line = file.readline(_BLOCK_CHARACTERS)
    if len(line) == _BLOCK_CHARACTERS:
        within("cell_characters", len(line))
    return line


def _regular(text: str, separator: str) -> list[pa.Array] | None:
    """The columns, if each line is one row with as many cells as the others."""
    width, quotes = text.count(separator, 0, text.index("\n")) + 1, '"' in text
    if width > MOST["columns"] or not separator.isascii() or (quotes and f'{separator} "' in text):
        return None
    raw = text.encode()
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(raw),
            pyarrow.csv.ReadOptions(autogenerate_column_names=True, block_size=len(raw), use_threads=False),
            pyarrow.csv.ParseOptions(
                delimiter=separator, newlines_in_values=quotes, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(column_types={f"f{at}": pa.string() for at in range(width)}),
        )
    except pa.ArrowInvalid:
        return None
    if quotes and (table.num_rows != text.count("\n") or "\n" in table.columns[-1][-1].as_py()):
        return None
    return [
        column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table.columns
    ]


def _records(text: str, file: TextIO, separator: str, last: list[int]) -> Iterator[Record]:
    """Numbers the records as a spreadsheet does, going on from `last[0]`, which it keeps up to date.

    A quoted cell that is still open at the end of `text` is finished from `file`.
    """
    lines, count = chain(io.StringIO(text), iter(lambda: _line(file), "")), text.count("\n")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    line, width = 0, 0
    try:
        for cells in reader:
            last[0] += 1
            if reader.line_num > line + 1 and _swallows_rows(cells, separator, max(width, len(cells))):
                raise DataError(replace(finding("error", "read.open_quote"), row=last[0]))
            line, width = reader.line_num, len(cells) or width
            yield last[0], cells
            if line >= count:
                return
    except csv.Error:
        if reader.line_num > line + 1:
            raise DataError(replace(finding("error", "read.open_quote"), row=last[0] + 1)) from None
        within("cell_characters", csv.field_size_limit())


def _swallows_rows(cells: list[str], separator: str, width: int) -> bool:
    """Whether a quote that was never closed has taken the next rows into one cell."""
    later_lines = (line for cell in cells for line in cell.split("\n")[1:])
    tight = re.compile(re.escape(separator) + ("(?! )" if separator == "," else ""))
    return any(len(tight.findall(line)) >= max(1, width - 1) for line in later_lines)
