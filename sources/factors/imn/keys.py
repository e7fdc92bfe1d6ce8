"""Turns a row's label into a factor's key. Every word of the label must be accounted for."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from ....core.data import config_toml
from ....core.names import fold, match_key
from ....core.settings.base import FIRST_YEAR, LAST_YEAR
from .words import known

_FOOTNOTE = re.compile(r"[*†⁰¹²³⁴⁵⁶⁷⁸⁹]")
_MOST_WORDS = 20
# Rows of a list of names that no factor is published for.
_NOT_THINGS = ("total", "skip", "electricity")


def key_in(table: Mapping[str, Any], label: str) -> str | None:
    """The key that the label has in that entry of `table`, if it has exactly one."""
    label = re.sub(known("labels")["dose"], " ", _FOOTNOTE.sub("", label))
    readings = set(_readings(table["parts"], _words(label))) or _readings_with_gloss(table["parts"], label)
    if len(readings) != 1:
        return None
    key = "|".join([*filter(None, [table.get("prefix")]), *readings.pop()])
    return known("same_key").get(key, key)


def _readings_with_gloss(parts: Sequence[str], label: str) -> set[tuple[str, ...]]:
    """Brackets may only say a name again: "Metano (CH4)"."""
    gloss = re.search(r"\(([^)]*)\)", label)
    if not gloss:
        return set()
    again = {_named(part, _words(gloss[1])) for part in parts}
    return {ids for ids in _readings(parts, _words(label.replace(gloss[0], " "))) if again.intersection(ids)}


def _readings(parts: Sequence[str], words: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """The first part may lie inside the second: "Transporte terrestre/gasolina/sin catalizador"."""
    if len(parts) == 1:
        if name := _named(parts[0], words):
            yield (name,)
    elif len(words) <= _MOST_WORDS:
        for start in range(len(words)):
            for end in range(start + 1, len(words) + 1):
                if name := _named(parts[0], words[start:end]):
                    yield from (
                        (name, *rest) for rest in _readings(parts[1:], [*words[:start], *words[end:]])
                    )


def _named(part: str, words: Sequence[str]) -> str | None:
    text = " ".join(words)
    if part == "year":
        return text if text in map(str, range(FIRST_YEAR, LAST_YEAR + 1)) else None
    return _spellings(part).get(match_key(text))


@cache
def _spellings(part: str) -> dict[str, str | None]:
    """A spelling that two things share names neither."""
    entry = known("part")[part]
    pairs = [(name, spelling) for name, spellings in entry.get("words", {}).items() for spelling in spellings]
    for name, thing in (config_toml(f"names/{entry['names']}") if "names" in entry else {}).items():
        if name not in _NOT_THINGS and "same_as" not in thing:
            aliases = [thing["en"], *thing.get("aliases", ())] if entry.get("aliases") else []
            pairs += [(name, spelling) for spelling in (thing["es"], *aliases)]
    found: dict[str, str | None] = {}
    for name, spelling in pairs:
        key = match_key(" ".join(_words(spelling)))
        found[key] = name if found.get(key, name) == name else None
    return found


def _words(label: str) -> list[str]:
    """In the singular, without the small words. The "A" of "R 404 A" is not one."""
    folded = re.sub(r"(?<=\d) (?=[a-z]$)", "", fold(label))
    words = [word for word in folded.split() if word not in known("labels")["small_words"]]
    return [re.sub(r"(?<=[a-z]{3})e?s?$", "", word) for word in words]
