"""The values that a column of the source could be given, the likeliest first."""

from collections.abc import Callable, Mapping
from typing import Any

from ....core.geography.places import place_name
from ....core.names import vocabulary
from ....core.references import references
from ....core.schema import Column
from ....core.text import Text, join, t
from ...layout.drafts import Patch, written
from ...parsing.values import MULTIPLIER, is_period
from ...recognition.context import surroundings
from ...recognition.meanings import all_names_in, word_for
from ..doubts import Option
from ..reading import Reading

_MOST_CHOICES = 20  # of a longer list, the rest are typed
_WORDS_SAMPLED = 3  # of each column that is not read


def value_options(values: Mapping[Any, Text | str], giving: Callable[[Any], Patch]) -> list[Option]:
    return [
        Option(f"is{at}", join([text]), giving(value)) for at, (value, text) in enumerate(values.items(), 1)
    ]


def typed_value(column: Column, giving: Callable[[Any], Patch]) -> Option:
    return Option("other", t("ask.other_value"), giving, column.label, column.type == "number")


def values_for(reading: Reading, column: Column) -> dict[Any, Text | str]:
    """Each value as an entry writes it, with its label."""
    kind, owner = reading.kind, reading.owner
    if column.type == "canton":
        own = owner.territory or place_name(owner.canton or "")
        return {owner.territory or written(column, owner.canton): own, "fuera": t("ask.outside")}
    if is_period(column):
        return {"anual": t("ask.whole_year")} if column.name == "mes" else {owner.year: str(owner.year)}
    if column.type == "unit":
        return {unit: vocabulary("unit").label(unit) for unit in kind.units}
    if column.type == "reference":
        return {ref: join([ref, entry.detail], ": ") for ref, entry in references().items()}
    if column.type == "flag":
        return {"sí": t("ask.yes"), "no": t("ask.no")}
    if column.name == MULTIPLIER:
        return {1: t("ask.keep")}
    names = kind.vocabulary_of(column.name)
    return _names_for(reading, column, names) if names else {}


def _names_for(reading: Reading, column: Column, vocabulary_name: str) -> dict[str, Text | str]:
    kind, names = reading.kind, vocabulary(vocabulary_name)
    listed = [name for name, entry in names.entries.items() if name != "total" and not entry.get("skip")]
    used = [name for name in reading.names_of(column.name) if isinstance(name, str)]
    is_basis = vocabulary_name == "count_basis"
    if is_basis and reading.names_of("mes"):
        used.append("monthly")
    said = [] if is_basis else suggested(reading, column)
    likely = list(dict.fromkeys([*said, *sorted(used), *kind.usual.get(column.name, ()), *listed]))
    offered = [name for name in likely[:_MOST_CHOICES] if name in listed]
    return {word_for(kind, column.name, name): names.label(name) for name in offered}


def suggested(reading: Reading, column: Column) -> list[str]:
    """The names that anything around the table speaks of, the surest first."""
    if column.name not in reading.kind.names:
        return []
    lines = [
        *(amount.header.text for amount in reading.amounts),
        *surroundings(reading.region, reading.file),
        *(header.text for header in reading.region.headers),
        *(word for unread in reading.unread for word in unread.distinct[:_WORDS_SAMPLED]),
    ]
    near = len(reading.amounts) + 1
    found = [
        name
        for part in (lines[:near], lines[near:])
        for weak in (False, True)
        for line in part
        for name in all_names_in(line, reading.kind, column.name, weak)
    ]
    return list(dict.fromkeys(found))
