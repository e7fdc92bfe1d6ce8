"""A term's value and equation, written so that a reader can repeat them on a calculator."""

import ast
import math
import re
from decimal import Decimal

import numpy as np

from ...core.data import config_toml
from ...core.quantities.formula import evaluate, parse
from ...core.quantities.terms import Term, operand
from ...core.quantities.units import unit_label
from ...core.text import Lang, catalog, format_number, t

MOST_ADDENDS = 6  # a longer sum is not spelled out: its parts are listed below it
_NO_UNIT = ("fraction", "ratio")


def number(value: float, lang: Lang, exact: bool = False) -> str:
    """What was read keeps its digits, so that it can be checked against its source."""
    if not exact or not math.isfinite(value):
        return format_number(float(value), lang)
    exponent = int(Decimal(f"{value:.12g}").as_tuple().exponent)
    return format_number(float(value), lang, max(0, -exponent))


def quantity(value: float, unit: str, lang: Lang) -> str:
    return f"{number(value, lang)} {_unit(unit, lang, value != 1)}".strip()


def value_of(term: Term, lang: Lang) -> str:
    if not isinstance(term.value, tuple):
        unit = "" if _is_year(term.value, term) else _unit(term.unit, lang, term.value != 1)
        return f"{_bare(term.value, term, lang)} {unit}".strip()
    if term.index:
        return t("trace.series", first=term.index[0], last=term.index[-1])(lang)
    return f"[{'; '.join(_bare(value, term, lang) for value in term.value)}] {term.unit}".strip()


def symbol_text(name: str, lang: Lang) -> str:
    words = config_toml("symbol_words") if lang == "es" else {}
    return words.get(name) or "_".join(words.get(part, part) for part in name.split("_"))


def formula_text(formula: str, lang: Lang, numbers_of: Term | None = None) -> str:
    """In symbols or, with `numbers_of`, with that term's inputs in their place. A series keeps its name."""
    inputs = numbers_of.inputs if numbers_of else {}
    signs = {"**": "^", "*": "×"} | ({",": ";"} if lang == "es" else {})

    def written(match: re.Match[str]) -> str:
        token = match[0]
        if token in inputs and not isinstance(inputs[token].value, tuple):
            return _operand(inputs[token], lang)
        if token[0].isdigit():
            return token.replace(".", ",") if lang == "es" else token
        return signs.get(token) or symbol_text(token, lang)

    return re.sub(r"\d[\d_.]*(e-?\d+)?|\w+|\*\*|[*,]", written, formula)


def addition_text(term: Term, lang: Lang) -> str:
    if len(term.inputs) > MOST_ADDENDS:
        return t("trace.sum_of", count=len(term.inputs))(lang)
    return "= " + " + ".join(_operand(part, lang) for part in term.inputs.values())


def by_year(term: Term, lang: Lang) -> list[list[str]]:
    """A history as a table: a column for each series that goes in, and one for what each year gives."""
    years = next((x.index for x in term.inputs.values() if x.index), ())
    columns = [
        [_header(symbol_text(name, lang), x.unit, lang), *(_bare(value, x, lang) for value in x.value)]
        for name, x in term.inputs.items()
        if isinstance(x.value, tuple) and len(x.value) == len(years) and x.value != years
    ]
    if not columns:
        return []
    if len(shares := _shares(term)) == len(years):
        columns.append([_header(t("trace.gives")(lang), term.unit, lang), *(number(x, lang) for x in shares)])
    return [list(row) for row in zip([t("trace.year")(lang), *map(str, years)], *columns, strict=True)]


def _shares(term: Term) -> tuple[float, ...]:
    """The term's own series, or the one that it sums."""
    match parse(term.formula):
        case ast.Call(func=ast.Name(id="sum"), args=[inner]) if not isinstance(inner, ast.Name):
            values = {name: operand(x.value) for name, x in term.inputs.items()}
            return tuple(np.atleast_1d(evaluate(ast.unparse(inner), values)).tolist())
    return term.value if isinstance(term.value, tuple) else ()


def _header(name: str, unit: str, lang: Lang) -> str:
    return f"{name} ({_unit(unit, lang, True)})".removesuffix(" ()")


def _unit(unit: str, lang: Lang, plural: bool) -> str:
    if plural and (words := catalog("trace").get(f"many_{unit}")):
        return words(lang)
    return "" if unit in _NO_UNIT else unit_label(unit)(lang)


def _operand(term: Term, lang: Lang) -> str:
    written = value_of(term, lang)
    return f"({written})" if "/" in written or written.startswith("-") else written


def _is_year(value: float, term: Term) -> bool:
    calendar = term.role in ("constant", "setting") and term.unit in ("", "yr", "year")
    return calendar and 1900 <= value <= 2100 and value == int(value)


def _bare(value: float, term: Term, lang: Lang) -> str:
    return str(int(value)) if _is_year(value, term) else number(value, lang, exact=term.role != "derived")
