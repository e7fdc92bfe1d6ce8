"""The activity data behind an organisation's lines, each amount once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import fsum

from ...analysis.results.organisation_totals import topic
from ...core.grouping import by_key, grouped
from ...core.ledger import Line
from ...core.quantities.cells import Cells
from ...core.quantities.terms import Term, leaves
from ...core.text import Text, t


@dataclass(frozen=True)
class Activity:
    """`amount` is the whole site's, whatever share of its `lines` is reported."""

    name: Text
    amount: float
    lines: tuple[Line, ...]

    @property
    def term(self) -> Term:
        """One of the terms that `amount` adds up, for its label and unit."""
        return self.lines[0].amount


def activities(lines: Iterable[Line]) -> list[Activity]:
    """The gases and pathways of one amount share an entry, which counts that amount once."""
    series = [Activity(_name(own[0]), _amount(own), tuple(own)) for own in grouped(lines, _series)]
    alike = grouped(series, lambda x: (_subject(x.lines[0]), round(x.amount, 9), _cells(x.lines)))
    return [
        Activity(own[0].name, own[0].amount, tuple(x for each in own for x in each.lines)) for own in alike
    ]


def _name(line: Line) -> Text:
    """Without the pathway of its nitrogen: "Urea (lixiviación)" is "Urea"."""
    if not (pathway := line.tags.get("pathway")):
        return line.activity
    ending = t(f"soils.by_{pathway}", activity="")
    return Text(line.activity.es.removesuffix(ending.es), line.activity.en.removesuffix(ending.en))


def _subject(line: Line) -> tuple[object, ...]:
    where = line.tags["farm_site"], line.tags["scope"]
    return topic(line), *where, _name(line), line.amount.unit, line.kind == "removal"


def _series(line: Line) -> tuple[object, ...]:
    """Lines that agree in this differ only in their rows, so their amounts add up."""
    return _subject(line), line.gas, line.kind, line.method.id, line.tags.get("pathway")


def _cells(lines: Sequence[Line]) -> frozenset[Cells]:
    return frozenset(at for leaf in leaves(*(line.amount for line in lines)) for at in leaf.cells)


def _amount(lines: Sequence[Line]) -> float:
    distinct = by_key(lines, lambda line: (line.ref, line.amount.number, _cells([line])))
    return fsum(amount for _, amount, _ in distinct)
