"""How each table was read, and what a person still has to say about it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from .settings.files import FileEntry
from .text import Text


@dataclass(frozen=True, slots=True)
class TableReading:
    file: str
    sheet: str | None
    range: str  # "A1:H3601"
    source: str | None
    counted: bool
    sentence: Text


@dataclass(frozen=True, slots=True)
class Choice:
    id: str
    text: Text
    asks: Text | None = None  # the value that has to be typed with it


@dataclass(frozen=True, slots=True)
class Question:
    """Its id is the same each time for the same folder. The likeliest choice comes first."""

    id: str
    file: str
    sheet: str | None
    row: int | None
    column: str | None
    text: Text
    choices: tuple[Choice, ...]


@dataclass(frozen=True)
class Edit:
    """`entry` takes the place of `stored` in the settings, or is added to them."""

    stored: FileEntry | None
    entry: dict[str, Any]


Edits = Mapping[str, Callable[[str | None], list[Edit]]]  # by choice; each takes what was typed
