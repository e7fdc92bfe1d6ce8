"""What a worksheet shows beyond its values, in the same terms for every format."""

import re
from dataclasses import dataclass, field

from ....core.findings import column_letters

PERCENT = "%"
SPACES_AN_INDENT = 2
_LITERALS = re.compile(r'\[[^\]]*\]|[_*].|((?:"[^"]*"|\\.| )+)')
_REFERENCE = re.compile(r"\$?([A-Z]{1,3})\$?(\d+)")
_ADDING = re.compile(r"SUM\(|SUBTOTAL\((?:10)?9[,;]|[-+:,;() =]")


@dataclass(frozen=True)
class Style:
    percent: bool = False
    indent: int = 0
    struck: bool = False
    words: str = ""


PLAIN = Style()


@dataclass
class Scan:
    marks: dict[int, dict[int, str]] = field(default_factory=dict)  # row, column: PERCENT, or a stand-in
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    indents: dict[tuple[int, int], int] = field(default_factory=dict)  # by row and column, in spaces
    struck_rows: set[int] = field(default_factory=set)
    sum_rows: set[int] = field(default_factory=set)
    format_words: dict[tuple[int, str], set[int]] = field(default_factory=dict)
    comments: list[tuple[int, str]] = field(default_factory=list)

    def mark(self, row: int, column: int, mark: str) -> None:
        self.marks.setdefault(row, {})[column] = mark

    def note(self, row: int, column: int, style: Style, is_text: bool) -> None:
        """Takes the style of a cell that has a value."""
        if style.struck:
            self.struck_rows.add(row)
        if style.indent and is_text:
            self.indents[row, column] = style.indent * SPACES_AN_INDENT
        if style.words and not is_text:
            self.format_words.setdefault((column, style.words), set()).add(row)
        if style.percent and not is_text:
            self.marks.setdefault(row, {}).setdefault(column, PERCENT)


def style_of(number_format: str, indent: int, struck: bool) -> Style:
    bare = re.sub(r'"[^"]*"|\\.', "", number_format)
    is_date = re.search("[dmyh]", re.sub(r"\[[^\]]*\]|[_*].", "", bare), re.IGNORECASE)
    return Style("%" in bare, indent, struck, "" if is_date else _words(number_format))


def _words(number_format: str) -> str:
    """The literal words that it writes beside a positive number, such as "gal"."""
    positive = re.match(r'(?:"[^"]*"|\\.|[^;])*', number_format)
    literals = _LITERALS.findall(positive[0] if positive else "")
    words = " ".join(re.sub(r'"|\\(.)', r"\1", " ".join(literals)).split())
    return words if any(map(str.isalpha, words)) else ""


def adds_rows(formula: str, row: int, column: int) -> bool:
    """Whether a formula in A1 notation only adds other rows of its own column."""
    formula = re.sub(r"^=?ROUND\((.*)[,;] ?\d\)$", r"\1", formula.upper())
    if "+" not in formula[1:] and "SUM(" not in formula and "SUBTOTAL(" not in formula:
        return False
    cells, own = _REFERENCE.findall(formula), column_letters(column)
    if not cells or any(letters != own or int(number) == row for letters, number in cells):
        return False
    return not _ADDING.sub("", _REFERENCE.sub("", formula)) and (len(cells) > 1 or "SU" in formula)
