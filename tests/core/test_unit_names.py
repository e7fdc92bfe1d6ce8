"""Spellings of units, and conversions between the units of factors."""

import pytest

from cantonal.core.names import vocabulary
from cantonal.core.quantities.factor_units import conversion

SPELLINGS = {
    "t": ["tn", "Tons.", "Ton. métricas"],
    "ston": ["tonelada corta", "US tons", "short tons"],
    "kWh": ["kw-h", "kw/h", "KW hora"],
    "ha": ["hás", "Hect."],
    "m3": ["mts3", "mts³", "mts. cúbicos"],
    "MMBtu": ["MMBTU", "mm Btu"],
    "therm": ["Therms"],
    None: ["gls", "acres", "MBtu", "termias", "long tons", "mt"],
}


@pytest.mark.parametrize(("unit", "spellings"), SPELLINGS.items())
def test_spellings(unit, spellings):
    assert {vocabulary("unit").match(spelling) for spelling in spellings} == {unit}


@pytest.mark.parametrize(
    ("value", "given", "expected", "wanted"),
    [
        (25.55, "kg proteína/persona/año", 70, "g protein/person/day"),
        (14.6, "kg BOD / person / year", 40, "g BOD/person/day"),
        (200, "g CH4/cabeza/día", 73, "kg CH4/head/yr"),
        (25, "kg/persona/mes", 0.3, "t/person/yr"),
        (907.18474, "kg CH4/tonelada corta", 1000, "kg CH4/t"),
    ],
)
def test_a_factor_converts(value, given, expected, wanted):
    assert value / expected == pytest.approx(1 / (conversion(given, wanted) or 0))


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        ("kg CH4/ha/año", "kg CH4/ha/day"),  # rice emits on the days of its crop alone
        ("kg N2O/ha/día", "kg N2O/ha/yr"),
        ("kg N/persona/año", "g protein/person/day"),
        ("kg proteína/persona", "g protein/person/day"),
        ("mes/ciclo", "day/cycle"),
    ],
)
def test_a_factor_of_another_kind_does_not(given, wanted):
    assert conversion(given, wanted) is None
