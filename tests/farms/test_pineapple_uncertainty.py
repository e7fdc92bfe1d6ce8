"""The worked example of uncertainty in section 5.4 of FAO (2024)."""

from dataclasses import replace
from math import sqrt

import pytest
from helpers.farms import footprint, lines

from cantonal.analysis.uncertainty.ranges import uncertainty_of
from cantonal.core.quantities.terms import constant, derive
from cantonal.farms.results.ranges import ranges_of

FUEL = {"uso": "agrícola"}


def amounts(quantity, unit, **columns):
    return [{"cantidad": quantity, "unidad": unit, **columns}]


def metered():
    """The sources of the example in section 5.4."""
    tolerance = {"incertidumbre_pct": 2 * 0.5 / sqrt(3)}  # a rectangular ±0.5 %, as a 95 % limit
    return footprint(
        combustibles=amounts(1000, "L", combustible="diésel", uso="carretera", **tolerance)
        + amounts(1000, "L", combustible="gasolina", **FUEL, **tolerance),
        electricidad=amounts(1000, "kWh", sector="agrícola", **tolerance),
    )


def test_uncertainty_of_a_meter_and_a_factor():
    result = metered()
    found = uncertainty_of(result, {f"{line.ref} {line.gas}": [line] for line in lines(result)}, draws=100)
    assert {name: estimate.standard_pct for name, estimate in found.items()} == pytest.approx(
        {
            "II.1.1 CO2": 1.6849134498,
            "II.1.1 CH4": 50.0008333264,
            "II.1.1 N2O": 65.5806353532,
            "I.5.1 CO2": 2.775055555,
            "I.5.1 CH4": 67.1706203137,
            "I.5.1 N2O": 70.1005943864,
            "I.5.2 CO2e": 6.50640709865,
        }
    )


# The example prints each gas's t CO2e, and no litres; no one volume gives all three with the guide's factors.
PRINTED_T = {
    "II.1.1": {"CO2": 73.35, "CH4": 0.026, "N2O": 0.039},
    "I.5.1": {"CO2": 83.98, "CH4": 0.085, "N2O": 0.935},
    "I.5.2": {"CO2e": 150},
}


@pytest.fixture(scope="module")
def as_printed():
    """Each line keeps its meter and its factor, and is scaled to the printed tonnes."""
    result = metered()

    def scaled(line):
        times = constant(line.mass.label, PRINTED_T[line.ref][line.gas] / result.co2e_t(line), "ratio")
        return replace(line, mass=derive(line.mass.label, "t", "mass * times", mass=line.mass, times=times))

    return replace(result, lines=tuple(map(scaled, result.lines)))


@pytest.mark.parametrize(
    ("ref", "printed_pct"), [("II.1.1", 1.68), ("I.5.1", 2.85)], ids=["diesel", "petrol"]
)
def test_uncertainty_of_a_source(as_printed, ref, printed_pct):
    found = uncertainty_of(as_printed, {ref: [x for x in as_printed.lines if x.ref == ref]}, draws=100)
    assert round(found[ref].standard_pct, 2) == printed_pct


def test_uncertainty_of_the_direct_emissions(as_printed):
    assert round(ranges_of(as_printed)["1"].standard_pct, 2) == 1.72


def test_uncertainty_of_the_inventory_and_its_expansion(as_printed):
    """The guide prints 3.29 and 6.58 from rounded steps; unrounded, they are 3.28494 and 6.56988.

    It takes a meter's error as independent for each gas. Here it is one error, which adds a trace.
    """
    gross = ranges_of(as_printed)["gross"]
    assert gross.co2e_t == pytest.approx(308.42, abs=0.0051)
    assert (gross.standard_pct, gross.expanded_pct) == pytest.approx((3.28494, 6.56988), rel=3e-5)
