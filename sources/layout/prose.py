"""Figures that a letter gives in its sentences. Each becomes a table of one row."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ..formats.sheet import Sheet, blocks_of
from ..parsing.cells import is_year
from ..parsing.phrases import names_in, roles_of, tokens_of, unit_words
from ..parsing.spans import is_dateline
from .columns import Header
from .regions import Region

_FIGURE = re.compile(
    r"(?<![\w.,/₡¢$-])(\d{1,3}(?:[ \xa0.,]\d{3})+(?:[.,]\d+)?|\d+(?:[.,]\d+)?)[ \xa0](?=[^\W\d])"
)
_CLAUSE_END = re.compile(r"[,;:] | y | e ")
_COUNTED = ("cabeza", "animal", "persona", "habitante", "saco", "cilindro")
_MOST_FIGURES = 30


def prose_regions(sheet: Sheet) -> list[Region]:
    sentences = [(row, cells[0]) for block in sheet.blocks() for row, cells in block.records()]
    found = []
    for at, (row, sentence) in enumerate(sentences):
        before = tuple(text for _, text in reversed(sentences[:at]))
        for position, (figure, words, clause) in enumerate(_figures(sentence), 1):
            # Each figure of a sentence has a column of its own, so that none seems to be counted twice.
            cells = [clause, *[""] * (position - 1), figure]
            headers = (Header("Frase"), *[Header("")] * (position - 1), Header(f"Cifra ({words})"))
            own = replace(sheet, blocks=lambda record=(row, cells): blocks_of([record]))
            rest = _FIGURE.sub(lambda found: found[0] if is_year(found[1]) else "", sentence)
            found.append(
                Region(
                    own,
                    row - 1,
                    headers,
                    ((row, cells),),
                    True,
                    ((row, rest),),
                    number=len(found) + 1,
                    context=before,
                )
            )
    return found[:_MOST_FIGURES]


def _figures(sentence: str) -> Iterator[tuple[str, str, str]]:
    """Each figure that has a unit, with the words of that unit and the clause that it stands in."""
    matches = [] if is_dateline(sentence) else list(_FIGURE.finditer(sentence))
    matches = [
        x for x in matches if _unit_words(sentence[x.end() :]) and not re.fullmatch(r"(19|20)\d\d", x[1])
    ]
    cuts = [0]
    for one, other in zip(matches, matches[1:], strict=False):
        ends = list(_CLAUSE_END.finditer(sentence, one.end(), other.start()))
        cuts.append(ends[-1].end() if ends else other.start())
    for match, start, end in zip(matches, cuts, [*cuts[1:], len(sentence)], strict=False):
        clause = f"{sentence[start : match.start()]}… {sentence[match.end() : end]}".strip(" ,;")
        clause = re.sub(
            r"(?i)\b(un |en |de ese )?total\b( de)? ?", "", clause
        )  # or its row would pass for one
        yield match[1], _unit_words(sentence[match.end() :]), clause


def _unit_words(after: str) -> str:
    """ "litros", "toneladas por día", "cabezas". Nothing for "colones" or "servicios"."""
    words = re.split(r"[,;:.()]", after[:60], maxsplit=1)[0].split()[:5]
    scaled = 2 if words[:2] in (["millones", "de"], ["miles", "de"]) else 1 if words[:1] == ["mil"] else 0
    rest = " ".join(words[scaled:])
    hits = [
        hit for hit in unit_words().hits(rest) if hit.start == 0 and "count" not in roles_of(rest.split()[0])
    ]
    counted = rest.startswith(_COUNTED) or (rest and names_in(rest.split()[0], "species", weak=False))
    if not hits and not counted:
        return ""
    length = scaled + (hits[0].end if hits and "/" not in words[scaled] else 1)
    rate = tokens_of(" ".join(words[length : length + 1]))
    length += (
        2
        if rate in (("por",), ("al",))
        else 1
        if rate[:1] and rate[0].startswith(("diari", "mensual", "semanal"))
        else 0
    )
    return " ".join(["miles", *words[1:length]] if scaled == 1 else words[:length])
