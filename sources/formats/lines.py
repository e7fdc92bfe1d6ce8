"""A text file as whole lines in UTF-8, whatever its own encoding."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, AnyStr, BinaryIO, TextIO

from .encoding import STRAY_BYTES
from .limits import within

_LONGEST_LINE = 1 << 22
NextLines = Callable[[int], bytes]  # so many bytes and the rest of their line; nothing at the end


@contextmanager
def open_lines(path: Path, encoding: str) -> Iterator[NextLines]:
    """The lines may end inside quotes: an inch mark makes a count of those useless."""
    with path.open("rb") as file:
        if not encoding.startswith(("utf-16", "utf-32")) and b"\n" in file.read(1 << 16):
            file.seek(0)
            yield partial(_from_bytes, file, encoding)
            return
    with path.open(encoding=encoding, errors=STRAY_BYTES) as text:  # also finds a Macintosh's line ends
        yield partial(_from_text, text)


def _from_bytes(file: BinaryIO, encoding: str, size: int) -> bytes:
    """One read and no copy, for the plain ASCII that large exports mostly are."""
    start = file.tell()
    file.seek(start + size)
    rest = len(_line(file))
    file.seek(start)
    raw = file.read(size + rest)
    return raw if raw.isascii() else raw.decode(encoding, STRAY_BYTES).encode()


def _from_text(file: TextIO, size: int) -> bytes:
    return (file.read(size) + _line(file)).encode()


def _line(file: IO[AnyStr]) -> AnyStr:
    line = file.readline(_LONGEST_LINE)
    if len(line) == _LONGEST_LINE:
        within("cell_characters", len(line))
    return line
