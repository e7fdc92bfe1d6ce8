"""Which places a title, a note or a file's name speaks of."""

import re

from ....core.geography.places import cantons, district_names
from ....core.names import fold, match_key, vocabulary
from ...parsing.phrases import Hit, canton_words, roles_of, tokens_of
from ..reading import Line, Reading
from .row_words import follows, row_words

_INTRODUCTION = 2  # words before a name
_FIRST_WORDS, _LAST_WORDS = 3, 2  # of a line, where the name of a body shows
_AND = re.compile(r"\b(y|e)\b")
_INCLUDES, _EXCLUDES = "incluye", "no incluye"
_OF_COVERAGE = re.compile(r"\b(total|todo el|toda la|nivel|datos|cifras)\b")


def own_province(reading: Reading) -> str:
    return cantons()[reading.owner.canton or ""].province


def cantons_named(line: Line, reading: Reading) -> list[str]:
    hits = canton_words().hits(line.text)
    return list(dict.fromkeys(hit.meanings[0] for hit in hits if _means_the_canton(hit, line, reading)))


def _means_the_canton(hit: Hit, line: Line, reading: Reading) -> bool:
    """Many cantons are called as people and things are, so a name counts only where a place would stand."""
    if hit.meanings[0] == reading.owner.canton:
        return True
    tokens = tokens_of(line.text)
    before = tokens[max(0, hit.start - _INTRODUCTION) : hit.start]
    if "provincia" in before:
        return False
    if _is_introduced(line, before):
        return True
    name = " ".join(tokens[hit.start : hit.end])
    return _may_end_in_a_place(line) and _ends_the_line(hit, tokens) and not _has_another_sense(name, reading)


def _is_introduced(line: Line, before: tuple[str, ...]) -> bool:
    in_a_list = any(word in row_words("lists_of_cantons") for word in tokens_of(line.text))
    of_a_municipality = line.where != "note" and any(word in row_words("municipality") for word in before)
    return in_a_list or "canton" in before or of_a_municipality


def _may_end_in_a_place(line: Line) -> bool:
    """Not a note, nor the name of a body or a person."""
    if line.where == "note":
        return False
    return line.where == "name" or not roles_of(line.text) & {"organisation", "name"}


def _ends_the_line(hit: Hit, tokens: tuple[str, ...]) -> bool:
    only_a_date_after = all(
        word.isdigit() or word in row_words("after_a_canton") for word in tokens[hit.end :]
    )
    return only_a_date_after and not follows(tokens, hit.start, "before_a_noun")


def _has_another_sense(name: str, reading: Reading) -> bool:
    """It is also the owner's province, one of its districts, or one of the source's names."""
    vocabularies = filter(None, map(reading.kind.vocabulary_of, reading.kind.names))
    return (
        match_key(name) == match_key(own_province(reading))
        or bool(district_names(reading.owner.canton or "").match(name))
        or any(vocabulary(names).match(name) for names in vocabularies)
    )


def joins_cantons(line: Line, names_own: bool) -> bool:
    """Whether it adds others to the owner's: "Grecia y Sarchí", "incluye Sarchí"."""
    text = fold(line.text)
    return (names_own and bool(_AND.search(text))) or (_INCLUDES in text and _EXCLUDES not in text)


def speaks_of_a_wider_area(line: Line, says_own: bool) -> bool:
    """Where the owner's canton is named too, only a note about the figures does."""
    roles = roles_of(line.text)
    if "wider_place" not in roles or _names_a_body(line):
        return False
    return not says_own or (line.where == "note" and "about_figures" in roles)


def _names_a_body(line: Line) -> bool:
    """The "Nacional" of "Compañía Nacional de Fuerza y Luz" says nothing of the figures."""
    tokens = tokens_of(line.text)
    ends = (tokens[:_FIRST_WORDS], tokens[-_LAST_WORDS:])
    has_a_body = any("organisation" in roles_of(" ".join(end)) for end in ends)
    return has_a_body and not _OF_COVERAGE.search(fold(line.text))
