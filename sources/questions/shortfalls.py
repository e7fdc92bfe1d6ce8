"""Asks whether figures that are far below the estimate which they replace are the whole canton's."""

from collections.abc import Iterator, Mapping, Sequence

from ...core.grouping import grouped
from ...core.quantities.units import unit_label
from ...core.questions import Choice, Question
from ...core.text import Text, join, t
from ..layout.shapes import PART, WHOLE
from ..year.precedence import Shortfall
from .asking import Asked, asked, edits_of, question_id
from .reading import Reading
from .sentence import COUNTS


def shortfall_questions(shortfalls: Sequence[Shortfall], readings: Mapping[int, Reading]) -> Iterator[Asked]:
    """One for the activities that the same tables give. `readings` is by the `id` of each table."""
    for alike in grouped(shortfalls, lambda shortfall: shortfall.tables):
        own = [readings[id(selection.table)] for selection in alike[0].tables]
        ids, first = [shortfall.group.id for shortfall in alike], own[0]
        options = {"part": (t("standing.are_part"), PART), "whole": (t("standing.are_whole"), WHOLE)}
        edits = {
            name: [edit for reading in own for edit in edits_of(reading, {"revisado": {subject: ids}})]
            for name, (_, subject) in options.items()
        }
        question = Question(
            question_id("estimate", first.file, first.table.sheet, *ids),
            first.file,
            first.table.sheet,
            None,
            None,
            t("standing.far_below", figures=join(map(_figures, alike), "; ")),
            tuple(Choice(name, text) for name, (text, _) in options.items()),
        )
        ways = {name: lambda _, chosen=chosen: chosen for name, chosen in edits.items()}
        yield asked(question, ways, "ask.table", prominent=True)


def _figures(shortfall: Shortfall) -> Text:
    group = shortfall.group
    unit = t(f"reading.unit_{group.unit}") if group.unit in COUNTS else unit_label(group.unit)
    rough = float(f"{shortfall.estimated:.2g}")
    return t("standing.against", activity=group.label, own=shortfall.own, estimated=rough, unit=unit)
