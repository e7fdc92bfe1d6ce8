from cantonal.core.quantities.factors import USER, Factor, Factors, shipped_rows
from cantonal.core.quantities.terms import walk
from helpers.inventories import codes

TERRITORY = 'territorio = "Valle Inventado"\nanio = 2021\n'
N2O = 44 / 28 / 1000  # t N2O in a kg of N2O-N
CO2 = 44 / 12


def sum_t(inventory, gas, ref=None, **tags):
    """The sum of the lines with those tags, memo items apart. It fails when there are none."""
    assert inventory.ok, [found.describe("en") for found in inventory.findings]
    masses = [
        line.mass_t
        for line in inventory.lines
        if line.gas == gas and line.kind != "biogenic" and ref in (None, line.ref)
        if tags.items() <= line.tags.items()
    ]
    assert masses, f"no {gas} with {tags}"
    return sum(masses)


def value_of(inventory, name):
    """The value of the one term with that English label."""
    (value,) = {
        term.value for term in walk(*(line.mass for line in inventory.lines)) if term.label.en == name
    }
    return value


def own_factors(*rows):
    own = [Factor(parameter, key, value, "", USER, "made up") for parameter, key, value in rows]
    return Factors("IMN-2022", [*shipped_rows("IMN-2022"), *own])


def said(inventory, severity):
    """The codes of the findings, but for those about references with no figure."""
    return [code for code in codes(inventory, severity) if not code.startswith("keys.")]
