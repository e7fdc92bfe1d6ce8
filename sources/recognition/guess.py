"""Drafts the entries that a table could be read by, the likeliest first."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..layout.drafts import Entry
from ..layout.regions import Region
from ..parsing.values import Owner
from .amount_sets import choices_of
from .amounts import candidates
from .context import surroundings
from .drafting import entry_of
from .kinds import Kind, kind_of, known_kinds
from .labels import labels_of
from .meanings import name_in
from .naming import add_names
from .scoring import LEAST_SCORE, score_of
from .sketch import Sketch

_MOST_CHOICES = 3  # of columns of amounts, for the likeliest source
_MOST_OTHER_SOURCES = 2
_CLOSE_SCORE = 0.6  # of the best one, for another source to be offered
_CLOSE_RANK = 1  # below the best one, for columns without a unit to be offered
_WORDS_TRIED = 12  # of each column, to see which sources are worth a draft
_LONGEST_NAME = 80  # characters


@dataclass(frozen=True, eq=False)
class Guess:
    entry: Entry
    score: float


def guesses(region: Region, file: str, owner: Owner, named: str | None = None) -> list[Guess]:
    """`named` is the source that the file's name or a person gives, which wins if the table can be of it."""
    kinds = [kind_of(named)] if named else []
    kinds += [kind for kind in _kinds_spoken_of(region, file) if kind not in kinds]
    by_source = [found for kind in kinds if (found := list(_of_source(region, file, kind, owner)))]
    if not by_source:
        return []
    best, *others = sorted(by_source, key=lambda found: (found[0].entry["fuente"] != named, -found[0].score))
    if best[0].entry["fuente"] == named:
        return [Guess(guess.entry, max(guess.score, LEAST_SCORE)) for guess in best]
    return [*best, *(found[0] for found in others[:_MOST_OTHER_SOURCES] if _rivals(found[0], best[0]))]


def _rivals(other: Guess, best: Guess) -> bool:
    return best.score < LEAST_SCORE or other.score >= max(LEAST_SCORE, best.score * _CLOSE_SCORE)


def _kinds_spoken_of(region: Region, file: str) -> list[Kind]:
    texts = [
        *surroundings(region, file),
        *(header.text for header in region.headers),
        *[*dict.fromkeys(region.outline.headings.values())][:_WORDS_TRIED],
        *(word for column in region.columns if not column.figures for word in column.words[:_WORDS_TRIED]),
    ]
    return [kind for kind in known_kinds() if any(_speaks_of(text, kind) for text in texts)]


def _speaks_of(text: str, kind: Kind) -> bool:
    if kind.says("cues", text):
        return True
    return bool(kind.names and name_in(text[:_LONGEST_NAME], kind, kind.names[0], weak=False))


def _of_source(region: Region, file: str, kind: Kind, owner: Owner) -> Iterator[Guess]:
    choices = choices_of(candidates(region, kind, owner), owner)
    for amounts in choices[:_MOST_CHOICES]:
        if not amounts[0].unit and amounts[0].rank < choices[0][0].rank - _CLOSE_RANK:
            continue
        labels = labels_of(region, [amount.column for amount in amounts])
        sketches = (Sketch(region, file, kind, owner, amounts, labels) for _ in kind.name_lists)
        best = max(map(add_names, sketches, kind.name_lists), key=lambda sketch: sketch.evidence)
        entry = entry_of(best)  # completes the sketch, which the score needs
        yield Guess(entry, score_of(best))
