"""What every calculator is given, and how it writes its results.

A calculator is a generator `calculate(tables, context)` of `Output`. It reads nothing and changes nothing.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from ..core.activity import Row, Tables, rows
from ..core.findings import DataError, Finding
from ..core.geography.places import Place
from ..core.ledger import CrossCheck, Disclosure, Kind, Line, Tags, method
from ..core.quantities.factors import Factors
from ..core.quantities.terms import Term, derive, worst_quality
from ..core.settings import Settings
from ..core.text import Text, t

Output = Line | Finding | Disclosure | CrossCheck


@dataclass(frozen=True)
class Context:
    settings: Settings
    place: Place
    year: int
    factors: Factors


Calculator = Callable[[Tables, Context], Iterable[Output]]


def each_row(
    table: pd.DataFrame | None, context: Context, calculate: Callable[[Row, Context], Iterable[Output]]
) -> Iterator[Output]:
    for row in rows(table):
        yield from guarded(row, calculate(row, context))


def guarded(row: Row, outputs: Iterable[Output]) -> list[Output]:
    """All that a generator yields or, if it raises `DataError`, only those findings, placed at `row`."""
    try:
        return list(outputs)
    except DataError as error:
        return [found if found.file else row.locate(found) for found in error.findings]


def tonnes(gas: str, formula: str, /, **inputs: Term) -> Term:
    """The mass of a line. The formula must give tonnes."""
    return derive(t("core.mass_of", gas=gas), "t", formula, **inputs)


@dataclass(frozen=True)
class Entry:
    """What the lines of one activity share. `entry.line("CO2", mass)` writes one of them."""

    context: Context
    rows: Sequence[Row]  # they give the quality, the confidentiality and the references
    ref: str
    method: str
    activity: Text
    item: str  # see `Tag`
    amount: Term
    notes: Sequence[Text] = ()
    tags: Tags | None = None

    def line(
        self,
        gas: str,
        mass: Term,
        kind: Kind = "emission",
        notes: Sequence[Text] = (),
        tags: Tags | None = None,
    ) -> Line:
        how = method(self.method)
        return Line(
            ref=self.ref,
            gas=gas,
            kind=kind,
            source=self.rows[0]["source"],
            activity=self.activity,
            method=how,
            mass=mass,
            amount=self.amount,
            place=self.context.place.code,
            year=self.context.year,
            priority=max(how.priority, *(row["priority"] for row in self.rows)),
            quality=worst_quality([row["calidad"] for row in self.rows]),
            confidential=any(row["confidencial"] for row in self.rows),
            references=tuple(dict.fromkeys(text for row in self.rows for text in row["references"])),
            notes=tuple(
                dict.fromkeys([*(n for row in self.rows for n in row["notes"]), *self.notes, *notes])
            ),
            tags={"item": self.item, **(self.tags or {}), **(tags or {})},
        )
