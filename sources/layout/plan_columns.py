"""The two special kinds of column in a plan: those made of others, and those of amounts."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

HEADING_PART = -1  # in place of a column's index, for the heading that the row stands under


@dataclass(frozen=True)
class Made:
    """A column that the entry makes of others."""

    kind: Literal["joined", "unit", "secret"]
    parts: tuple[int, ...]
    words: tuple[frozenset[str], ...] = ()  # for each part, those that make a row confidential


@dataclass(frozen=True)
class Measure:
    """A column of amounts, and what its header says of them."""

    index: int
    values: Mapping[str, Any]

    def meaning_without(self, left_out: str) -> frozenset[Any]:
        return frozenset((name, value) for name, value in self.values.items() if name != left_out)
