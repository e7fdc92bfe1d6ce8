"""The arithmetic that ledger lines are written in.

A formula has numbers, names, `+ - * / **`, `exp`, `ln`, `min(a, b)`, `max(a, b)`, a series `[a, b, …]`
and `sum(series)`. It is parsed, never executed, so a formula from a stranger's bundle is harmless.
A series runs along the last axis; Monte Carlo draws have the shape (n, 1).
"""

import ast
import operator
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

Values = Mapping[str, Any]
Compiled = Callable[[Values], Any]


def _sum(series: Any) -> Any:
    return np.sum(series, axis=-1, keepdims=np.ndim(series) > 1) if np.ndim(series) else series


def _series(items: list[Any]) -> Any:
    if all(isinstance(item, float) for item in items):
        return np.array(items)
    return np.concatenate([np.atleast_1d(item) for item in np.broadcast_arrays(*items)], axis=-1)


_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: np.divide,
    ast.Pow: np.power,
}
# name: (function, number of arguments)
_FUNCTIONS: dict[str, tuple[Callable[..., Any], int]] = {
    "exp": (np.exp, 1),
    "ln": (np.log, 1),
    "sum": (_sum, 1),
    "min": (np.minimum, 2),
    "max": (np.maximum, 2),
}


@lru_cache(maxsize=4096)
def parse(formula: str) -> ast.expr:
    return ast.parse(formula, mode="eval").body


@lru_cache(maxsize=4096)
def _compiled(formula: str) -> Compiled:
    return _compile(parse(formula))


def evaluate(formula: str, values: Values) -> Any:
    """`values` holds floats and numpy arrays. A division by zero gives inf or nan, for callers to report."""
    with np.errstate(all="ignore"):
        return _compiled(formula)(values)


def _compile(node: ast.expr) -> Compiled:
    match node:
        case ast.Constant(value=int() | float() as number):
            constant = float(number)
            return lambda values: constant
        case ast.Name(id=name):
            return lambda values: values[name]
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            inner = _compile(operand)
            return lambda values: -inner(values)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            apply, a, b = _OPERATORS[type(op)], _compile(left), _compile(right)
            return lambda values: apply(a(values), b(values))
        case ast.List(elts=elements):
            items = [_compile(element) for element in elements]
            return lambda values: _series([item(values) for item in items])
        case ast.Call(func=ast.Name(id=name), args=args, keywords=[]) if name in _FUNCTIONS:
            function, arity = _FUNCTIONS[name]
            if len(args) == arity:
                arguments = [_compile(arg) for arg in args]
                return lambda values: function(*(argument(values) for argument in arguments))
    raise ValueError(f"not allowed in a formula: {ast.unparse(node)[:80]}")
