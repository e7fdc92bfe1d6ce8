"""What the sections of a farm's report share."""

from collections.abc import Iterable

from ...core.text import Text, t
from ...reports.document.model import Cell, Column, Words, number


def word(key: str, /, **values: object) -> Text:
    return t(f"farm_report.{key}", **values)


def columns(names: str) -> list[Column]:
    """`"source:3 co2e>"`: each column's title, then its width, and > for one of numbers."""
    found = []
    for spec in names.split():
        name, _, width = spec.rstrip(">").partition(":")
        found.append(
            Column(word(f"column_{name}"), float(width or 1.3), "right" if spec.endswith(">") else "left")
        )
    return found


def stated(words: Words, key: str) -> Cell | Words:
    """The user's words, or a visible gap that names the setting."""
    return words or Cell(word("missing", key=key), gap=True)


def largest_first(pairs: Iterable[tuple[Text, float]]) -> list[tuple[Text, float]]:
    """The sum for each name."""
    sums: dict[Text, float] = {}
    for name, value in pairs:
        sums[name] = sums.get(name, 0.0) + value
    return sorted(sums.items(), key=lambda item: -item[1])


def significant(value: float | None) -> Words:
    """Three significant digits, or every whole one: these figures differ by ten orders of magnitude."""
    if value is None or value >= 1000:
        return number(value, 0)
    return number(float(f"{value:.3g}"), None)
