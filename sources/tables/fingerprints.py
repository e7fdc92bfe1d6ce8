"""Finds repeated rows among millions without keeping their text."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from ..formats.sheet import bounds_of, bytes_of

_ODD = np.uint64(0x9E3779B97F4A7C15)
_KEEP_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], dtype=np.uint64)


def fingerprints(columns: Iterable[pa.Array], count: int) -> NDArray[np.uint64]:
    """A 64-bit hash of each row. Blank cells add nothing, so the width of a block does not matter."""
    hashes = np.zeros(count, dtype=np.uint64)
    for position, column in enumerate(columns, 1):
        if isinstance(column, pa.DictionaryArray):
            distinct = _cell_hashes(column.dictionary, position)
            hashes += distinct[0] if len(distinct) == 1 else distinct.take(column.indices.to_numpy())
        else:
            hashes += _cell_hashes(column, position)
    return hashes


def _cell_hashes(cells: pa.Array, position: int) -> NDArray[np.uint64]:
    bounds = bounds_of(cells)
    padded = bytes_of(cells) + bytes(8)
    eight_bytes_from = np.ndarray(len(padded) - 7, "<u8", padded, strides=(1,))
    start, sizes = bounds[:-1], np.diff(bounds)
    hashes = eight_bytes_from[start]
    hashes &= _KEEP_BYTES.take(sizes, mode="clip")
    hashes ^= (sizes.astype(np.uint64) + np.uint64(position << 32)) * _ODD
    _mix(hashes)
    hashes[sizes == 0] = 0
    longer, done = np.flatnonzero(sizes > 8), 8
    while len(longer):
        left = sizes[longer] - done
        word = eight_bytes_from[start[longer] + done] & _KEEP_BYTES[np.minimum(left, 8)]
        hashes[longer] = _mix(hashes[longer] ^ word)
        longer, done = longer[left > 8], done + 8
    return hashes


def _mix(values: NDArray[np.uint64]) -> NDArray[np.uint64]:
    for shift in (32, 29):
        values *= _ODD
        values ^= values >> np.uint64(shift)
    return values


def repeated(blocks: list[NDArray[np.uint64]]) -> NDArray[np.bool_]:
    """Which rows repeat an earlier one. Empties `blocks`, to keep a large file's memory low."""
    ordered = np.concatenate(blocks)
    ordered.sort()
    twice, later = ordered[1:][ordered[1:] == ordered[:-1]], np.zeros(len(ordered), dtype=bool)
    if len(twice):
        hashes = np.concatenate(blocks, out=ordered)
        suspects = np.flatnonzero(pd.Series(hashes, copy=False).isin(twice))
        later[suspects] = pd.Series(hashes[suspects]).duplicated().to_numpy()
    blocks.clear()
    return later
