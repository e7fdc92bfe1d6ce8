import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cantonal.core.quantities.cells import row_set
from cantonal.core.quantities.formula import evaluate
from cantonal.core.quantities.terms import constant, derive, leaves, series, total
from cantonal.core.quantities.units import convert
from cantonal.core.text import format_number, plain

X = plain("x")


def test_a_series_is_worked_on_whole():
    deposits = series(X, {2020: constant(X, 10, "t"), 2018: constant(X, 30, "t")})
    years = constant(X, deposits.index)
    left = derive(X, "t", "sum(w * exp(-k * (2021 - x)))", w=deposits, x=years, k=constant(X, 0.5))
    assert left.number == pytest.approx(30 * math.exp(-1.5) + 10 * math.exp(-0.5))
    assert len(leaves(left)) == 4


def test_draws_keep_their_own_axis_through_a_series():
    draws = np.array([[1.0], [2.0], [3.0]])
    assert evaluate("sum([a, b] * 10)", {"a": draws, "b": 5.0}).tolist() == [[60], [70], [80]]


def test_a_division_by_zero_is_no_crash():
    assert derive(X, "t", "a / b", a=constant(X, 1), b=constant(X, 0)).number == math.inf


def test_a_sum_of_thousands_of_terms_needs_no_recursion():
    assert total(X, [constant(X, n, "t") for n in range(1, 5001)]).number == 12_502_500


@pytest.mark.parametrize(
    "formula", ["open(a)", "a.real", "a[0]", "lambda: 1", "'text'", "exp(a, a)", "a % 2"]
)
def test_a_formula_is_arithmetic_and_nothing_else(formula):
    with pytest.raises(ValueError, match="not allowed"):
        evaluate(formula, {"a": 1.0})


@pytest.mark.parametrize(
    ("unit", "target", "size"),
    [
        ("gal", "L", 3.785411784),
        ("bbl", "L", 158.987294928),
        ("qq", "kg", 46),
        ("lb", "t", 0.00045359237),
        ("GWh", "TJ", 3.6),
        ("mz", "ha", 0.698896),
        ("km2", "ha", 100),
        ("ston", "kg", 907.18474),
        ("kBtu", "MJ", 1.05505585262),
        ("MMBtu", "GJ", 1.05505585262),
        ("therm", "MJ", 105.505585262),
    ],
)
def test_unit_sizes(unit, target, size):
    assert convert(constant(X, 2, unit), target).number == pytest.approx(2 * size, rel=1e-12)


@given(st.sets(st.integers(1, 30_000_000), min_size=1))
def test_row_numbers_survive_packing(rows):
    assert row_set(sorted(rows)).numbers().tolist() == sorted(rows)


def test_rows_are_described_in_runs():
    rows = row_set([2, 3, 4, 9, 11, 12])
    assert (rows.describe(), rows.describe(2)) == ("2–4, 9, 11–12", "2–4, 9, …")


def test_numbers_are_written_the_local_way():
    assert format_number(1234567.891, "es", 1) == "1\u00a0234\u00a0567,9"
    assert format_number(0.002745, "en") == "0.002745"
    assert format_number(-0.01, "en", 0) == "0"
