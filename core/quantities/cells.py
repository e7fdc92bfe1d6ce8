"""Where in a file a number was read, kept compactly enough for millions of meter readings."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, slots=True)
class RowSet:
    """Row numbers as the user sees them. `packed` is the step size in bytes, then the deflated steps."""

    first: int
    count: int
    packed: bytes = b""  # empty when the rows are consecutive

    def numbers(self) -> NDArray[np.int64]:
        if not self.packed:
            return np.arange(self.first, self.first + self.count, dtype=np.int64)
        width = self.packed[0]
        # The length limit keeps a stranger's bundle from inflating without end.
        raw = zlib.decompressobj().decompress(self.packed[1:], max(1, (self.count - 1) * width))
        steps = np.frombuffer(raw, dtype=f"<u{width}")
        return self.first + np.concatenate(([0], np.cumsum(steps, dtype=np.int64)))

    def __contains__(self, row: int) -> bool:
        if not self.packed:
            return self.first <= row < self.first + self.count
        return bool((self.numbers() == row).any())

    def describe(self, most: int | None = 8) -> str:
        """`2–13, 20, …`: the first `most` runs of rows, or all of them."""
        if not self.packed:
            return f"{self.first}–{self.first + self.count - 1}" if self.count > 1 else str(self.first)
        rows = self.numbers()
        breaks = np.flatnonzero(np.diff(rows) != 1)
        starts, ends = rows[np.r_[0, breaks + 1]][:most], rows[np.r_[breaks, -1]][:most]
        runs = [str(a) if a == b else f"{a}–{b}" for a, b in zip(starts, ends, strict=True)]
        return ", ".join(runs) + (", …" if len(breaks) >= len(runs) else "")


def row_set(rows: Sequence[int] | NDArray[np.integer]) -> RowSet:
    """Packs distinct row numbers, given in ascending order."""
    first, count = int(rows[0]), len(rows)
    if int(rows[-1]) - first == count - 1:
        return RowSet(first, count)
    steps = np.diff(rows)
    width = np.min_scalar_type(int(steps.max())).itemsize
    return RowSet(first, count, bytes([width]) + zlib.compress(steps.astype(f"<u{width}").tobytes(), 1))


@dataclass(frozen=True, slots=True)
class Cells:
    """Some rows of one column. `file` is relative to the inventory's folder, with forward slashes."""

    file: str
    sheet: str | None
    column: str  # the header, as the user typed it
    column_index: int | None  # from 0; None for a value that the settings fix for the whole file
    rows: RowSet
