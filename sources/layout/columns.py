"""What each column of a table holds, as far as its cells alone show."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pyarrow as pa

from ..formats.sheet import Record
from ..parsing.cells import is_gap, is_quantity, split_unit
from ..parsing.layout_words import listed
from ..parsing.numbers import Form, Values, decimal_mark, marks_in, scan_numbers, settle
from ..parsing.periods import YearPart, read_year_part
from ..parsing.phrases import roles_of, tokens_of
from ..parsing.values import is_only_average, words
from .headers import bracketed, without_footnote

CURRENCY_SIGNS = "₡¢$"
_LONGEST_LABEL = 80  # characters
_LONGEST_TOTAL, _LONGEST_ENDING_IN_TOTAL, _LONGEST_SUMMARY = 9, 4, 5  # words
_WIDEST_HEADING, _WIDEST_HEADING_WITH_FIGURES = 5, 3  # cells
_AMBIGUOUS_FORMS = {".": Form.POINT_OR_THOUSANDS, ",": Form.COMMA_OR_THOUSANDS}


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
    tokens = tokens_of(cell[:_LONGEST_LABEL])
    ends = {"".join(tokens), " ".join(tokens[:2]), *tokens[:1]}
    if len(tokens) <= _LONGEST_ENDING_IN_TOTAL:
        ends.update(tokens[-1:])
    if len(tokens) > _LONGEST_TOTAL or words("totals").isdisjoint(ends):
        return False
    is_company = bool(listed("company_endings") & {"".join(tokens[-2:]), *tokens[-1:]})
    return not is_company and "carried" not in roles_of(cell[:_LONGEST_LABEL])


def is_summary(cells: Sequence[str]) -> bool:
    """A row that is worked out from the others, but is not their sum: an average, a share."""
    first = next(filter(None, cells), "")
    tokens = tokens_of(first[:_LONGEST_LABEL])
    return is_only_average(first) or (
        0 < len(tokens) <= _LONGEST_SUMMARY and tokens[0] in words("worked_out")
    )


def is_heading(cells: Sequence[str]) -> bool:
    """A lone label, or a line such as "Cantón:", "Nicoya"."""
    filled = [cell for cell in cells if cell]
    if len(filled) == 1:
        opens_a_wider_row = bool(cells[0]) and len(cells) > 1
        return opens_a_wider_row or not is_quantity(filled[0])
    widest = _WIDEST_HEADING_WITH_FIGURES if any(map(is_quantity, filled[2:])) else _WIDEST_HEADING
    return 1 < len(filled) <= widest and filled[0].endswith(":") and not sums_up(filled)


def kind_of_row(cells: Sequence[str]) -> str | None:
    """`total`, `summary` or `heading`, if its own words say that it is no data."""
    if sums_up(cells):
        return "total"
    if is_summary(cells):
        return "summary"
    return "heading" if is_heading(cells) else None


def profiles(headers: Sequence[Header], rows: Sequence[Record], separator: str | None) -> list[Profile]:
    titles = [header.lower for header in headers]
    blank = [""] * len(headers)
    data = [blank if kind_of_row(cells) or cells == titles else cells for _, cells in rows]
    columns = [[cells[at] for cells in data] for at in range(len(headers))]
    scanned = {
        at: scan_numbers(pa.array([_bare(cells[at]) for _, cells in rows], pa.string()), 1.0)
        for at, column in enumerate(columns)
        if _is_mostly_figures(column)
    }
    elsewhere = marks_in(
        forms for at, (_, forms) in scanned.items() if "identifier" not in roles_of(headers[at].text)
    )
    found = []
    for at, cells in enumerate(columns):
        values, ambiguous = np.full(len(rows), np.nan), None
        if at in scanned:
            values, forms = scanned[at]
            decimal = decimal_mark(forms, elsewhere, separator if separator == "," else None)
            ambiguous = None if decimal else _ambiguous_mark(forms)
            settle(values, forms, decimal or ("," if ambiguous == "." else "."))
            values[[not cell for cell in cells]] = np.nan
        found.append(Profile(at, headers[at], cells, values, at in scanned, ambiguous))
    return found


def _is_mostly_figures(cells: Sequence[str]) -> bool:
    return sum(map(is_quantity, cells)) > sum(not is_gap(cell) for cell in cells if cell) / 2


def _ambiguous_mark(forms: np.ndarray) -> str | None:
    return next((mark for mark, form in _AMBIGUOUS_FORMS.items() if (forms == form).any()), None)


def _bare(cell: str) -> str:
    """Without its unit or its currency."""
    if not cell[-1:].isalpha() and cell[:1] not in CURRENCY_SIGNS:
        return cell
    split = split_unit(cell)
    return (split[0] if split else cell).lstrip(f"{CURRENCY_SIGNS} ")
