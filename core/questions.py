"""How each table was read, and what a person still has to say about it."""

from dataclasses import dataclass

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
