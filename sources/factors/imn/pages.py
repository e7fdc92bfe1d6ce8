"""The publication's pages. It prints most titles sideways, beside their tables, so their place is kept."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from ...formats.documents.pdf.layout import Page
from ...formats.documents.pdf.pages import Frame, page_of, turn_of, turned_runs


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
    turns = Counter(turn_of(char) for char in source.chars if char["text"].isdigit())
    turn = max((0, 90, 180, 270), key=lambda one: turns[one])  # that of the figures
    frame = Frame(turn, float(source.width), float(source.height), top)
    titles = []
    for run in turned_runs(source.chars, turn):
        if (turn_of(run[0]) - turn) % 180 == 90:  # a slanted one is a stamp
            _, tops, _, bottoms = zip(*map(frame.box, run), strict=True)
            titles.append(SideTitle("".join(char["text"] for char in run), min(tops), max(bottoms)))
    level = source.filter(lambda thing: thing["object_type"] != "char" or turn_of(thing) == turn)
    return TitledPage(**vars(page_of(level if turns else source, top)), side_titles=titles)
