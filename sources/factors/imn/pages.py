"""The publication's pages. It prints most titles sideways, beside their tables, so their place is kept."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from ...formats.documents.pdf.layout import Page
from ...formats.documents.pdf.pages import page_of, turn_of, turned_runs


@dataclass(frozen=True)
class SideTitle:
    text: str
    top: float
    bottom: float


@dataclass
class TitledPage(Page):
    side_titles: list[SideTitle]


def titled_page(source: Any, top: float) -> TitledPage:
    """`source` is pdfplumber's page, and `top` the height of those before it."""
    turns = Counter(map(turn_of, source.chars))
    is_turned_whole = turns[0] < 0.1 * turns.total()
    if is_turned_whole:
        return TitledPage(**vars(page_of(source, top)), side_titles=[])
    titles = [
        SideTitle(
            "".join(char["text"] for char in run),
            top + min(char["top"] for char in run),
            top + max(char["bottom"] for char in run),
        )
        for run in turned_runs(source.chars, 0)
        if turn_of(run[0]) in (90, 270)  # a slanted one is a stamp
    ]
    level = source.filter(lambda thing: thing["object_type"] != "char" or turn_of(thing) == 0)
    return TitledPage(**vars(page_of(level, top)), side_titles=titles)
