"""Figures that a letter gives in its sentences. Each becomes a table of one row."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from ..formats.sheet import Record, Sheet, blocks_of
from ..parsing.cells import is_year
from ..parsing.layout_words import listed
from ..parsing.periods import month_named
from ..parsing.phrases import names_in, roles_of, tokens_of, unit_words
from ..parsing.spans import is_dateline
from .columns import Header
from .regions import Region

_FIGURE = re.compile(
    r"(?<![\w.,/₡¢$-])(\d{1,3}(?:[ \xa0.,]\d{3})+(?:[.,]\d+)?|\d+(?:[.,]\d+)?)[ \xa0](?=[^\W\d])"
)
_CLAUSE_END = re.compile(r"[,;:] | y | e ")
_PUNCTUATION = re.compile(r"[,;:.()]")
_YEAR = re.compile(r"(19|20)\d\d")
_TOTAL = re.compile(r"(?i)\b(un |en |de ese )?total\b( de)? ?")
_PART_OF = re.compile(r"(?i)\bde (est[oa]s|ell[oa]s|l[oa]s cuales)\b,? ?")
_UNIT_CHARACTERS, _UNIT_WORDS = 60, 5  # after a figure, that may hold its unit
_MOST_FIGURES = 30
_VERB = re.compile(r"\w{2,}(an|en|ron)")  # in the plural, where a noun would end in -s


def prose_regions(sheet: Sheet) -> list[Region]:
    sentences = [(row, cells[0]) for block in sheet.blocks() for row, cells in block.records()]
    found = []
    for at, (row, sentence) in enumerate(sentences):
        before = tuple(text for _, text in reversed(sentences[:at]))
        for position, (figure, words, clause) in enumerate(_figures(sentence), 1):
            # Each figure of a sentence has a column of its own, so that none seems to be counted twice.
            cells = [clause, *[""] * (position - 1), figure]
            headers = (Header("Frase"), *[Header("")] * (position - 1), Header(f"Cifra ({words})"))
            own = _with_only(sheet, (row, cells))
            rest = _FIGURE.sub(lambda match: match[0] if is_year(match[1]) else "… ", sentence)
            rest = _PART_OF.sub("", rest)
            region = Region(own, row - 1, headers, ((row, cells),), whole=True, titles=((row, rest),))
            found.append(replace(region, number=len(found) + 1, context=before))
    return found[:_MOST_FIGURES]


def _with_only(sheet: Sheet, record: Record) -> Sheet:
    return replace(sheet, blocks=lambda: blocks_of([record]))


def _figures(sentence: str) -> Iterator[tuple[str, str, str]]:
    """Each figure that has a unit, with the words of that unit and the clause that it stands in."""
    if is_dateline(sentence):
        return
    units: dict[re.Match[str], str] = {}
    for match in (match for match in _FIGURE.finditer(sentence) if not _YEAR.fullmatch(match[1])):
        borrowed = next(reversed(units.values()), "") if _leaves_out_its_unit(sentence, match) else ""
        if words := _unit_words(sentence[match.end() :]) or borrowed:
            units[match] = words
    matches = list(units)
    cuts = [0]
    for one, other in pairwise(matches):
        ends = list(_CLAUSE_END.finditer(sentence, one.end(), other.start()))
        cuts.append(ends[-1].end() if ends else other.start())
    for match, start, end in zip(matches, cuts, [*cuts[1:], len(sentence)], strict=False):
        clause = f"{sentence[start : match.start()]}… {sentence[match.end() : end]}".strip(" ,;")
        # With "total" its row would pass for one, and with "de estos" for a part of a row above it.
        yield match[1], units[match], _PART_OF.sub("", _TOTAL.sub("", clause))


def _leaves_out_its_unit(sentence: str, figure: re.Match[str]) -> bool:
    """The 1 650 of "46 900 personas usan tanque séptico y 1 650 usan letrina", and not "y 12 acueductos"."""
    words = tokens_of(sentence[figure.end() :])[:2]
    if not words or not sentence[: figure.start()].endswith((" y ", ", ", "; ")):
        return False
    is_date_or_money = any(map(month_named, words)) or "money" in roles_of(" ".join(words))
    return not is_date_or_money and (
        words[0] in listed("after_a_bare_figure") or bool(_VERB.fullmatch(words[0]))
    )


def _unit_words(after: str) -> str:
    """Such as "litros", "toneladas por día" or "cabezas". Nothing for "colones" or "servicios"."""
    words = _PUNCTUATION.split(after[:_UNIT_CHARACTERS], maxsplit=1)[0].split()[:_UNIT_WORDS]
    scale: list[str] = []
    if " ".join(words[:2]) in listed("scales_of"):
        scale, words = words[:2], words[2:]
    elif words[:1] == ["mil"]:
        scale, words = ["miles"], words[1:]
    length = _length_of_unit(words)
    if not length:
        return ""
    return " ".join([*scale, *words[: length + _length_of_period(words[length:])]])


def _length_of_unit(words: list[str]) -> int:
    """How many of the first words name a unit, or a thing that is counted."""
    if not words:
        return 0
    hits = unit_words().hits(" ".join(words))
    if hits and hits[0].start == 0 and "count" not in roles_of(words[0]):
        return 1 if "/" in words[0] else hits[0].end
    counted = words[0].startswith(tuple(listed("counted_things"))) or names_in(
        words[0], "species", weak=False
    )
    return 1 if counted else 0


def _length_of_period(words: list[str]) -> int:
    """2 for "por día", and 1 for "diarias"."""
    first = " ".join(tokens_of(words[0])) if words else ""
    if first in listed("before_a_period"):
        return 2
    return 1 if first.startswith(tuple(listed("periodic"))) else 0
