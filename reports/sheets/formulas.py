"""Gives every term of the ledger a cell, and translates its formula into one over those cells."""

import ast
from collections.abc import Callable, Hashable, Mapping

import numpy as np

from ...core.quantities.formula import evaluate, parse
from ...core.quantities.terms import Term, operand, walk
from ...core.quantities.units import unit_label
from ...core.text import Lang, Text, join, t
from .layout import Address, Cell, Formula, Styled
from .words import in_words, new_sheet, quality_label

_VALUE = 2  # the column of a number, in the sheets of data, factors and steps
_FIRST_YEAR = 3  # the column of a series' first value
_MOST_ARGUMENTS = 200  # Excel allows 255 of them, in 8,192 characters
_OPERATORS: dict[type, tuple[str, int]] = {
    ast.Add: ("+", 1),
    ast.Sub: ("-", 1),
    ast.Mult: ("*", 2),
    ast.Div: ("/", 2),
}


class Calculation:
    """The sheets of data, factors, steps and series. `place(term)` adds whatever a term needs to them."""

    def __init__(self, lang: Lang, public: bool) -> None:
        self._public = public
        widths = (9, 56, 16, 12, 17, *(() if public else (30, 14, 18, 24)))
        self.data = new_sheet("workbook.sheet_data", "workbook.about_data", lang, widths)
        self.data.titles(
            *("header.ref", "header.quantity", "header.value", "header.unit", "header.uncertainty_pct"),
            *(() if public else ("header.file", "header.sheet", "header.column", "header.rows")),
            frozen=True,
        )
        widths = (15, 56, 14, 20, 56, 10, 11, 11, 44)
        self.factors = new_sheet("workbook.sheet_factors", "workbook.about_factors", lang, widths)
        self.factors.titles(
            *("header.role", "header.parameter", "header.value", "header.unit", "header.origin"),
            *("header.quality", "header.lower_pct", "header.upper_pct", "header.id"),
            frozen=True,
        )
        self.steps = new_sheet("workbook.sheet_steps", "workbook.about_steps", lang, (9, 60, 16, 20, 90))
        self.steps.titles(
            "header.ref", "header.step", "header.value", "header.unit", "header.formula", frozen=True
        )
        widths = (44, 12, 56, *[12] * 200)
        self.series = new_sheet("workbook.sheet_series", "workbook.about_series", lang, widths)
        self.series.frozen_columns = 1
        self.addresses: dict[Term, Address] = {}
        self._cells: dict[Hashable, Address] = {}  # one quantity is one cell, however many terms it has
        self._years: dict[Term, int] = {}  # of the members of a series
        self._block: Hashable = None  # the line and the years that the last header of a series names
        self._context: tuple[str, Text] = ("", Text("", ""))

    def for_line(self, ref: str, activity: Text) -> None:
        """Names the line that the next terms are placed for."""
        self._context = (ref, activity)

    def place(self, root: Term) -> Address:
        if root not in self.addresses:
            terms = list(walk(root))
            for yearly in (x for x in terms if x.index and x.formula.startswith("[")):
                self._years.update(zip(yearly.inputs.values(), yearly.index, strict=False))
            for term in terms:
                if term not in self.addresses:
                    self.addresses[term] = self._new(term)
        return self.addresses[root]

    def formula(self, term: Term, sheet: str) -> Formula:
        """`term`, for a cell of `sheet`: its own formula, or a link where it has a cell already."""
        if term in self.addresses or not term.inputs:
            return Formula(self.place(term).seen_from(sheet), term.number)
        for child in term.inputs.values():
            self.place(child)
        return Formula(self._translate(parse(term.formula), term, sheet, 0, {}), term.number)

    def _new(self, term: Term) -> Address:
        if isinstance(term.value, tuple):
            return self._series(term, parse(term.formula) if term.inputs else None, term.value, term.index)
        formula = self.formula(term, self.steps.name) if term.inputs else None
        identity = (
            (term.label, formula) if formula else (term.id or term.label, term.role, term.value, term.unit)
        )
        if identity not in self._cells:
            if formula:
                self._cells[identity] = self._step(
                    self._dated(term), formula, term.unit, in_words(term.formula, term)
                )
            elif term.role in ("activity", "attribute"):
                self._cells[identity] = Address(self.data.name, self.data.add(*self._datum(term)), _VALUE)
            else:
                self._cells[identity] = Address(self.factors.name, self.factors.add(*_factor(term)), _VALUE)
        return self._cells[identity]

    def _dated(self, term: Term) -> Text:
        return join([term.label, str(self._years.get(term, ""))])

    def _datum(self, term: Term) -> list[Cell]:
        ref, activity = self._context
        stated = term.uncertainty.upper_pct if term.uncertainty else None
        cells: list[Cell] = [ref, _within(activity, self._dated(term)), Styled(term.number, "input")]
        cells += [unit_label(term.unit), stated]
        if not self._public:
            places = [(at.file, at.sheet or "", at.column, at.rows.describe(30)) for at in term.cells]
            cells += ["\n".join(place[part] for place in places).strip() for part in range(4)]
        return cells

    def _step(self, label: Text, formula: Formula, unit: str, written: Text | None) -> Address:
        ref, activity = self._context
        row = self.steps.add(ref, _within(activity, label), formula, unit_label(unit), written)
        return Address(self.steps.name, row, _VALUE)

    def _series(
        self, term: Term, node: ast.expr | None, values: tuple[float, ...], index: tuple[int, ...]
    ) -> Address:
        """One row, with a cell for each year. `node` is the formula, or the part of it that is summed."""
        cells: list[Cell] = [Styled(value, "input") for value in values]
        if node is not None:
            sums: dict[ast.expr, str] = {}
            cells = [
                Formula(self._translate(node, term, self.series.name, at, sums), value)
                for at, value in enumerate(values)
            ]
        years = index if len(index) == len(values) else tuple(range(1, len(values) + 1))
        if self._block != (self._context, years):
            self._block = (self._context, years)
            self.series.add()
            self.series.header([join(self._context, " "), t("header.unit"), t("header.formula"), *years])
        whole = isinstance(term.value, tuple)
        label = term.label if whole else t("workbook.by_year", label=term.label)
        written = in_words(ast.unparse(node), term) if node and not isinstance(node, ast.List) else None
        row = self.series.add(label, unit_label(term.unit) if whole else None, written, *cells)
        return Address(self.series.name, row, _FIRST_YEAR, len(values))

    def _translate(self, node: ast.expr, term: Term, sheet: str, at: int, sums: dict[ast.expr, str]) -> str:
        """`at` is the position in a series. `sums` keeps a sum from being laid out again for each one."""

        def inner(child: ast.expr, binds: int = 0) -> str:
            text = self._translate(child, term, sheet, at, sums)
            return f"({text})" if _binding(child) < binds else text

        match node:
            case ast.Constant(value=number):
                return repr(number).upper()
            case ast.Name(id=name):
                cell = self.addresses[term.inputs[name]]
                return Address(cell.sheet, cell.row, cell.column + min(at, cell.span - 1)).seen_from(sheet)
            case ast.UnaryOp(operand=child):
                return f"-{inner(child, 3)}"
            case ast.BinOp():
                return _operation(node, term, inner)
            case ast.List(elts=items):
                return inner(items[min(at, len(items) - 1)], 3)
            case ast.Call(func=ast.Name(id="sum"), args=[summed]):
                sums[node] = sums.get(node) or self._sum(summed, term, sheet)
                return sums[node]
            case ast.Call(func=ast.Name(id=name), args=arguments):
                return f"{name.upper()}({','.join(map(inner, arguments))})"
        raise ValueError(f"not allowed in a formula: {ast.unparse(node)[:80]}")

    def _sum(self, summed: ast.expr, term: Term, sheet: str) -> str:
        items = summed.elts if isinstance(summed, ast.List) else [summed]
        parts = [(self._summand(item, term), float(np.sum(_value(item, term)))) for item in items]
        while len(_ranges([cell for cell, _ in parts], sheet)) > _MOST_ARGUMENTS:
            batches = [parts[at : at + _MOST_ARGUMENTS] for at in range(0, len(parts), _MOST_ARGUMENTS)]
            parts = [self._subtotal(batch, term) for batch in batches]
        return f"SUM({','.join(_ranges([cell for cell, _ in parts], sheet))})"

    def _summand(self, node: ast.expr, term: Term) -> Address:
        """What is summed gets cells of its own, so that each year of a decay can be seen."""
        if isinstance(node, ast.Name):
            return self.addresses[term.inputs[node.id]]
        value = _value(node, term)
        if value.ndim:
            index = next((child.index for child in term.inputs.values() if child.index), ())
            return self._series(term, node, tuple(value.tolist()), index)
        formula = Formula(self._translate(node, term, self.steps.name, 0, {}), float(value))
        return self._step(
            t("workbook.subtotal", label=term.label), formula, "", in_words(ast.unparse(node), term)
        )

    def _subtotal(self, parts: list[tuple[Address, float]], term: Term) -> tuple[Address, float]:
        value = sum(value for _, value in parts)
        formula = Formula(f"SUM({','.join(_ranges([cell for cell, _ in parts], self.steps.name))})", value)
        return self._step(t("workbook.subtotal", label=term.label), formula, "", None), value


def _factor(term: Term) -> list[Cell]:
    stated = term.uncertainty
    return [
        t(f"workbook.role_{term.role}"),
        term.label,
        Styled(term.number, "input"),
        unit_label(term.unit),
        term.origin,
        quality_label(term.quality) if term.quality else None,
        Styled(stated.lower_pct if stated else None, "pct"),
        Styled(stated.upper_pct if stated else None, "pct"),
        Styled(term.id if term.role == "factor" else None, "code"),
    ]


def _within(activity: Text, label: Text) -> Text:
    return label if activity.es in label.es else join([activity, label], ": ")


def _operation(node: ast.BinOp, term: Term, inner: Callable[[ast.expr, int], str]) -> str:
    if isinstance(node.op, ast.Pow):
        power = f"POWER({inner(node.left, 0)},{inner(node.right, 0)})"
        # To Excel, 0 to the power 0 is an error, and not 1.
        return power if np.all(_value(node.left, term)) else f"IF({inner(node.right, 0)}=0,1,{power})"
    sign, binds = _OPERATORS[type(node.op)]
    return f"{inner(node.left, binds)}{sign}{inner(node.right, binds + 1)}"


def _binding(node: ast.expr) -> int:
    """How tightly a node holds together in Excel; POWER is a function there."""
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        return _OPERATORS[type(node.op)][1]
    return 3


def _value(node: ast.expr, term: Term) -> np.ndarray:
    names = {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}
    inputs: Mapping[str, object] = {x: operand(term.inputs[x].value) for x in names if x in term.inputs}
    return np.asarray(evaluate(ast.unparse(node), inputs))


def _ranges(cells: list[Address], sheet: str) -> list[str]:
    """Cells that lie one under another become one range."""
    runs: list[tuple[Address, int]] = []
    for cell in cells:
        if runs and Address(runs[-1][0].sheet, runs[-1][1] + 1, runs[-1][0].column, runs[-1][0].span) == cell:
            runs[-1] = (runs[-1][0], cell.row)
        else:
            runs.append((cell, cell.row))
    return [first.seen_from(sheet, last_row) for first, last_row in runs]
