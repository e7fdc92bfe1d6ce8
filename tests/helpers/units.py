"""Checks with Pint that a derived term's unit follows from its formula and its inputs, scale included.

- A power of ten, 365 or 24 that multiplies or divides is a change of unit: kg / 1000 is t, and % / 100 is a
  fraction. Any other number but 0 needs its unit in `CONSTANTS`.
- What is added, subtracted, compared or listed has one unit. 0 fits any unit.
- `exp`, `ln` and a power that varies take pure numbers, which a percentage is not.
- A substance is a label: kg CH4 and kg N are both kg. So a missing 44 / 12 is not seen here.
- An inventory covers one year, so a year is 1: t/yr is t, but t/day is not.
"""

import ast
import re
from contextlib import contextmanager
from functools import cache
from math import isclose, log10
from unittest.mock import patch

import pint

from cantonal.core.data import shipped
from cantonal.core.quantities.factors import USER
from cantonal.core.quantities.formula import evaluate, parse
from cantonal.core.quantities.terms import Term

# The units of the other numbers in formulas, each under a piece of the formula that it holds for.
CONSTANTS = {
    # Molar ratios
    "44 / 12": {44: "", 12: ""},  # CO2 to C
    "44 / 16": {44: "", 16: ""},  # CO2 to CH4
    "44 / 28": {44: "", 28: ""},  # N2O to N
    "16 / 12": {16: "", 12: ""},  # CH4 to C
    "61.948 / 141.943": {61.948: "", 141.943: ""},  # P to P2O5
    "cao / 0.5603": {0.5603: ""},  # CaO to CaCO3
    # The density of water
    "product * moisture / 100 / 1000": {1000: "kg/m3"},
    # One month's share of a year
    "distance / 12": {12: ""},
    # Mathematics
    "growth * years / 2": {2: ""},  # the mean of a stock that rises evenly
    "ln(2)": {2: ""},
    "girth / 3.1416": {3.1416: ""},
    "0.7854 * (diameter": {0.7854: ""},
    "3.141592653589793 * radius": {3.141592653589793: ""},
    # IPCC 2006, volume 4, equations 10.6, 10.8, 10.11, 10.14, 10.15, 10.21, 10.23 and 10.24
    "22.02 * (weight": {22.02: "MJ/day/kg^1.097/day^-1.097"},
    "1.47 + 0.4 * fat": {1.47: "MJ/kg", 0.4: "MJ/kg/%"},
    "0.1 * ne_m * hours": {0.1: "day/h"},
    "1.123 - 0.004092 * de": {1.123: "", 0.004092: "1/%", 0.00001126: "1/%^2", 25.4: "%"},
    "1.164 - 0.00516 * de": {1.164: "", 0.00516: "1/%", 0.00001308: "1/%^2", 37.4: "%"},
    "365 / 55.65": {55.65: "MJ/kg"},
    "bo * 0.67": {0.67: "kg/m3"},
    "(1 - ash) / 18.45": {18.45: "MJ/kg"},
}
# Formulas that cannot be checked, with the only units that they may have: (result, formula, inputs).
EXCEPTIONS = {
    # IPCC 2006, volume 4, equation 5.3: a curve fitted to the number of tonnes a hectare.
    ("ratio", "(1 + added) ** power", (("added", "t/ha"), ("power", "ratio"))),
    # CORFOGA's regression of dung methane on the weight of one head, which is written in plain kg.
    (
        "kg CH4/head/yr",
        "max(intercept + slope * weight, 0)",
        (("intercept", "kg CH4/head/yr"), ("slope", "kg CH4/kg/yr"), ("weight", "kg")),
    ),
    # A landfill's back-cast where no population is known: an index of 1 stands for it, and cancels.
    ("t/person/yr", "waste / people", (("waste", "t"), ("people", "ratio"))),
    ("t", "rate * people", (("rate", "t/person/yr"), ("people", "ratio"))),
}

_MORE_UNITS = (
    "percent = 0.01",
    "yr = 1",
    "day = yr / 365",
    "h = day / 24",
    "mg = 0.001 * g",
    "cm = 0.01 * m",
    "mm = 0.001 * m",
    "cm3 = cm ** 3",
    "m3e = m3",  # weighted by scarcity, as kg CO2e is a kg
    "head = [animal]",
    "person = [person]",
    "CTUe = [ecotoxicity]",
    "CTUh = [toxicity]",
)
# Pure numbers, and things that are only counted: the months are those of an average.
_PURE = {"", "1", "fraction", "ratio", "unit", "tree", "well", "dwelling", "cycle", "plots", "month"}
_SYMBOL = re.compile(r"(?P<name>[\w%]*)(\^(?P<power>-?[\d.]+))?( [\w -]+)?")


class UnitError(BaseException):
    """Not an `Exception`, which the code under test might catch and report as a finding."""


def signature(term):
    """All that the check reads of a derived term."""
    return term.unit, term.formula, tuple((name, part.unit) for name, part in term.inputs.items())


def check(term):
    """Raises `UnitError` unless this one step holds. A leaf always does."""
    if term.role == "derived" and (fault := _fault(*signature(term))):
        units = ", ".join(f"{name} in '{part.unit}'" for name, part in term.inputs.items())
        raise UnitError(f"{term.label.en}: `{term.formula}` with {units}: {fault}")


@contextmanager
def checking_new_terms():
    """Fails the running test at the line that derives a term in a wrong unit."""
    build = Term.__init__

    def build_and_check(term, *args, **kwargs):
        build(term, *args, **kwargs)
        # Tests make up a user's factors without a unit. The reader of factor tables always gives one.
        if not any(part.edition == USER and not part.unit for part in term.inputs.values()):
            check(term)

    with patch.object(Term, "__init__", build_and_check):
        yield


@cache
def _fault(unit, formula, inputs):
    if (unit, formula, inputs) in EXCEPTIONS:
        return None
    try:
        known = {name: _size(written) for name, written in inputs}
        for piece, numbers in CONSTANTS.items():
            if piece in formula:
                known |= {number: _size(written) for number, written in numbers.items()}
        found = _unit_of(parse(formula), known)
        if "/head" in unit and not any("head" in written for _, written in inputs):
            found = found / _size("head")  # the weight or the energy of one animal
        _common([found, _size(unit)])
    except UnitError as error:
        return f"{error}, for a result in '{unit}'"
    return None


@cache
def _registry():
    sizes = (shipped("config") / "units.txt").read_text(encoding="utf-8").splitlines()
    return pint.UnitRegistry([*sizes, *_MORE_UNITS])


@cache
def _size(unit):
    """One `kg CH4/head/yr`, as a quantity."""
    size = _registry().Quantity(1.0)
    for position, part in enumerate(unit.split("/")):
        symbol = _SYMBOL.fullmatch(part)
        if symbol and symbol["name"] in _PURE:
            continue
        name = symbol and symbol["name"].replace("%", "percent")
        if not name or name not in _registry():
            raise UnitError(f"'{part}' is not a known unit")
        size = size * _registry().Quantity(1.0, name) ** (
            float(symbol["power"] or 1) * (-1 if position else 1)
        )
    return size


def _unit_of(node, known):
    """What a value of 1 stands for in that part of a formula."""
    match node:
        case ast.Name(id=name):
            return known[name]
        case ast.Constant(value=number) if number in known:
            return known[number]
        case ast.Constant(value=0 | 1):
            return _size("")
        case ast.UnaryOp(operand=operand):
            return _unit_of(operand, known)
        case ast.BinOp(left=left, op=ast.Mult(), right=right):
            return _factor(left, known) * _factor(right, known)
        case ast.BinOp(left=left, op=ast.Div(), right=right):
            return _factor(left, known) / _factor(right, known)
        case ast.BinOp(left=base, op=ast.Pow(), right=power) if _number(power) is not None:
            return _unit_of(base, known) ** _number(power)
        case ast.BinOp(op=ast.Pow()) | ast.Call(func=ast.Name(id="exp" | "ln")):
            return _common([*_operands(node, known), _size("")])
        case (
            ast.BinOp(op=ast.Add() | ast.Sub())
            | ast.List()
            | ast.Call(func=ast.Name(id="sum" | "min" | "max"))
        ):
            return _common(_operands(node, known))
    raise UnitError(f"{ast.unparse(node)} has no declared unit")


def _operands(node, known):
    parts = (
        [node.left, node.right] if isinstance(node, ast.BinOp) else getattr(node, "args", None) or node.elts
    )
    return [_unit_of(part, known) for part in parts if _number(part) != 0] or [_size("")]


def _factor(node, known):
    """A value that is multiplied by 1000 is in a unit 1000 times smaller."""
    number = _number(node)
    if number and number > 0 and number not in known and (number in (365, 24) or log10(number).is_integer()):
        return _size("") / number
    return _unit_of(node, known)


def _number(node):
    """The value of a part that has no input, such as `10 ** 6`."""
    try:
        return float(evaluate(ast.unparse(node), {}))
    except KeyError:
        return None


def _common(sizes):
    for other in sizes[1:]:
        ratio = (sizes[0] / other).to_root_units()
        # Fractional powers cancel only to within rounding.
        if any(abs(power) > 1e-9 for power in ratio.dimensionality.values()):
            raise UnitError(f"{sizes[0].units} is not {other.units}")
        if not isclose(ratio.magnitude, 1):
            raise UnitError(f"the scale is off by a factor of {ratio.magnitude:g}")
    return sizes[0]
