"""What each column of a table holds, as far as its cells alone show."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pyarrow as pa

from ..formats.sheet import Record
from ..parsing.cells import is_gap, is_quantity, split_unit
from ..parsing.numbers import Form, Values, decimal_mark, marks_in, scan_numbers, settle
from ..parsing.periods import YearPart, read_year_part
from ..parsing.phrases import roles_of, tokens_of
from ..parsing.values import is_only_average, words
from .headers import bracketed, without_footnote


@dataclass(frozen=True)
class Header:
    """A column's title, and those above it where a header has several rows."""

    lower: str
    upper: str = ""

    @property
    def text(self) -> str:
        return " ".join(f"{self.upper} {self.lower}".split())

    @property
    def year_part(self) -> YearPart | None:
        return read_year_part(bracketed(without_footnote(self.text))[0])

    def spellings(self) -> list[str]:
        return [self.text, self.lower] if self.upper and self.lower else [self.text]


@dataclass(frozen=True, eq=False)
class Profile:
    index: int
    header: Header
    cells: Sequence[str]  # one for each row; blank in the rows that are no data
    values: Values  # NaN where there is no figure
    figures: bool  # whether most of its cells are
    ambiguous: str | None = None  # the mark of figures such as 1.234, if nothing says what it means

    @cached_property
    def words(self) -> list[str]:
        """Its distinct cells."""
        return [cell for cell in dict.fromkeys(self.cells) if cell]


def sums_up(cells: Sequence[str]) -> bool:
    """Whether a row calls itself a total. "Total Petróleo S.A." is a company."""
    labels = [cell for cell in cells if (cell and not cell[-1].isdigit()) or cell[:1].isalpha()]
    return any(_is_total(cell) for cell in labels)


@lru_cache(maxsize=65536)
def _is_total(cell: str) -> bool:
    tokens = tokens_of(cell[:80])
    ends = {"".join(tokens), " ".join(tokens[:2]), *tokens[:1], *tokens[-1:][: len(tokens) < 5]}
    company = {"sa", "ltda", "srl", "energies"} & {"".join(tokens[-2:]), *tokens[-1:]}
    carried = "carried" in roles_of(cell[:80])
    return not words("totals").isdisjoint(ends) and not company and not carried and len(tokens) < 10


def is_summary(cells: Sequence[str]) -> bool:
    """A row that is worked out from the others, but is not their sum: an average, a share."""
    first = next(filter(None, cells), "")
    tokens = tokens_of(first[:80])
    return is_only_average(first) or (0 < len(tokens) < 6 and tokens[0] in words("worked_out"))


def is_heading(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    labelled = (
        1 < len(filled) <= (3 if any(map(is_quantity, filled[2:])) else 5)
        and filled[0].endswith(":")
        and not sums_up(filled)
    )
    return labelled or (
        len(filled) == 1 and (not is_quantity(filled[0]) or bool(cells[0] and len(cells) > 1))
    )


def kind_of_row(cells: Sequence[str]) -> str | None:
    """`total`, `summary` or `heading`, if its own words say that it is no data."""
    return (
        "total"
        if sums_up(cells)
        else "summary"
        if is_summary(cells)
        else "heading"
        if is_heading(cells)
        else None
    )


def profiles(headers: Sequence[Header], rows: Sequence[Record], separator: str | None) -> list[Profile]:
    titles = [header.lower for header in headers]
    blank = [""] * len(headers)
    data = [blank if kind_of_row(x) or x == titles else x for _, x in rows]
    columns = [[cells[at] for cells in data] for at in range(len(headers))]
    figures = [sum(map(is_quantity, x)) > sum(bool(c) and not is_gap(c) for c in x) / 2 for x in columns]
    scanned = {
        at: scan_numbers(pa.array([_bare(cells[at]) for _, cells in rows], pa.string()), 1.0)
        for at in range(len(headers))
        if figures[at]
    }
    quantities = (
        forms for at, (_, forms) in scanned.items() if "identifier" not in roles_of(headers[at].text)
    )
    elsewhere, found = marks_in(quantities), []
    for at, cells in enumerate(columns):
        values, ambiguous = np.full(len(rows), np.nan), None
        if at in scanned:
            values, forms = scanned[at]
            decimal = decimal_mark(forms, elsewhere, separator if separator == "," else None)
            marks = ((".", Form.POINT_OR_THOUSANDS), (",", Form.COMMA_OR_THOUSANDS))
            ambiguous = next((mark for mark, form in marks if not decimal and (forms == form).any()), None)
            settle(values, forms, decimal or ("," if ambiguous == "." else "."))
            values[[not cell for cell in cells]] = np.nan
        found.append(Profile(at, headers[at], cells, values, figures[at], ambiguous))
    return found


def _bare(cell: str) -> str:
    return (
        (split_unit(cell) or (cell,))[0].lstrip("₡¢$ ") if cell[-1:].isalpha() or cell[:1] in "₡¢$" else cell
    )
