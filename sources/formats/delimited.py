"""CSV, TSV and TXT files. Arrow reads the regular stretches; Python's reader takes the ragged ones."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from ...core.findings import DataError, finding
from .encoding import STRAY_BYTES, encoding_of
from .limits import MOST, within
from .lines import NextLines, open_lines
from .sheet import Block, Record, Sheet, block_of, blocks_of, sheet_of

_SEPARATORS = ("\t", ";", "|", ",")
_FIRST_CHARACTERS = 1 << 15  # titles make the start of a file ragged
_BLOCK_CHARACTERS = 1 << 22
_INDENTED_ROWS, _INDENTED_CHARACTERS = 5_000, 1 << 19  # a table with levels is short
_DECLARED = re.compile(r'"?sep=(.)"?[^\w\n]*\n', re.IGNORECASE)


def read_delimited(path: Path) -> Sheet:
    within("text_bytes", path.stat().st_size)
    encoding = encoding_of(path)
    with path.open(encoding=encoding, errors=STRAY_BYTES) as file:
        top = file.read(_INDENTED_CHARACTERS)
    start = top[:_FIRST_CHARACTERS]
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", start)) > len(start) / 100:
        raise DataError(finding("error", "read.damaged"))
    declared = _DECLARED.match(start)
    separator = declared[1] if declared and declared[1] != '"' else _separator(start)

    def blocks() -> Iterator[Block]:
        with open_lines(path, encoding) as next_lines:
            if declared:
                next_lines(0)
            yield from _blocks(next_lines, separator, 2 if declared else 1)

    return replace(sheet_of(None, blocks, separator), indents=_indents(top, separator))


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


def _blocks(next_lines: NextLines, separator: str, row: int) -> Iterator[Block]:
    size = _FIRST_CHARACTERS
    while raw := next_lines(size):
        raw = raw if raw.endswith(b"\n") else raw + b"\n"
        regular = _regular(raw, separator) if size > _FIRST_CHARACTERS else None
        if regular is not None:
            count = len(regular[0])
            block = block_of(np.arange(row, row + count), regular, np.full(count, len(regular)))
            row += count
            if len(block.rows):
                yield block
        else:
            last = [row - 1]
            yield from blocks_of(_records(raw, next_lines, separator, last))
            row = last[0] + 1
        size = min(size * 12, _BLOCK_CHARACTERS)  # the search for the header reads two blocks


def _regular(raw: bytes, separator: str) -> list[pa.Array] | None:
    """The columns, if each line is one row with as many cells as the others."""
    width, quotes = raw.count(separator.encode(), 0, raw.index(b"\n")) + 1, b'"' in raw
    if width > MOST["columns"] or not separator.isascii() or (quotes and f'{separator} "'.encode() in raw):
        return None
    as_text = {f"f{at}": pa.string() for at in range(width)}
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(raw),
            pyarrow.csv.ReadOptions(autogenerate_column_names=True, block_size=len(raw), use_threads=False),
            pyarrow.csv.ParseOptions(
                delimiter=separator, newlines_in_values=quotes, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(column_types=as_text, check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if quotes and (table.num_rows != raw.count(b"\n") or "\n" in table.columns[-1][-1].as_py()):
        return None
    return [
        column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table.columns
    ]


def _records(raw: bytes, next_lines: NextLines, separator: str, last: list[int]) -> Iterator[Record]:
    """Numbers the records as a spreadsheet does, going on from `last[0]`, which it keeps up to date.

    A quoted cell that is still open at the end of `raw` is finished from the next lines.
    """
    text = _text(raw)
    lines, count = chain(io.StringIO(text), iter(lambda: _text(next_lines(0)), "")), text.count("\n")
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


def _text(raw: bytes) -> str:
    return raw.decode().replace("\r\n", "\n").replace("\r", "\n")


def _swallows_rows(cells: list[str], separator: str, width: int) -> bool:
    """Whether a quote that was never closed has taken the next rows into one cell."""
    later_lines = (line for cell in cells for line in cell.split("\n")[1:])
    tight = re.compile(re.escape(separator) + ("(?! )" if separator == "," else ""))
    return any(len(tight.findall(line)) >= max(1, width - 1) for line in later_lines)
