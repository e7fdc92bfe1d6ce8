"""The stored form of an inventory."""

import json
import math
from dataclasses import replace

import pytest
from helpers.inventories import calculate
from helpers.ledgers import datum, factor, formula, line
from hypothesis import given, settings
from hypothesis import strategies as st

from cantonal.core.findings import DataError
from cantonal.core.quantities.cells import Cells, row_set
from cantonal.core.quantities.terms import series
from cantonal.core.text import Text
from cantonal.store.serial import inventory_from_json, inventory_to_json

SCATTERED = [2, 3, 9, 70_000]
BASE = calculate(emisiones=[{"ref": "IV.1", "gas": "CO2", "cantidad": 1, "unidad": "t"}])
SHARED = replace(
    datum("a", 4, pct=5), cells=(Cells("datos/a.xlsx", "2021", "Litros", 3, row_set(SCATTERED)),)
)
HISTORY = formula("sum(x)", x=series(Text("Serie", "Series"), {2020: SHARED, 2021: datum("b", 6)}))
INVENTORY = replace(
    BASE, lines=(line("I.1.1", SHARED, factor("f", 2, 1, 3)), line("III.1.1", SHARED, mass=HISTORY))
)
STORED = inventory_to_json(INVENTORY)


def code_of(table):
    with pytest.raises(DataError) as raised:
        inventory_from_json(json.dumps(table).encode())
    return raised.value.findings[0].code


def test_shared_terms_stay_shared_and_rows_stay_exact():
    first, second = inventory_from_json(STORED).lines
    history = second.mass.inputs["x"]
    assert first.amount is second.amount is history.inputs["y2020"]
    assert (history.value, history.index, history.label) == ((4, 6), (2020, 2021), Text("Serie", "Series"))
    assert first.amount.cells[0].rows.numbers().tolist() == SCATTERED
    assert inventory_to_json(inventory_from_json(STORED)) == STORED


def test_a_year_with_a_mass_that_is_no_number_can_be_stored():
    stored = inventory_to_json(replace(BASE, lines=(line("I.1.1", math.inf), line("I.1.1", math.nan))))
    assert [str(each.mass_t) for each in inventory_from_json(stored).lines] == ["inf", "nan"]


def test_added_keys_are_ignored_and_absent_ones_take_their_default():
    table = json.loads(STORED)
    table["later"] = table["lines"][0]["later"] = table["settings"]["later"] = 1
    del table["disclosures"], table["lines"][0]["notes"]
    assert inventory_to_json(inventory_from_json(json.dumps(table).encode())) == STORED


def test_a_newer_format_says_so():
    assert code_of(json.loads(STORED) | {"format": 2}) == "store.newer_format"


@pytest.mark.parametrize(
    ("part", "change"),
    [
        ("terms", {"role": "derived", "formula": "x", "inputs": {"x": 0}}),  # a cycle
        ("terms", {"role": "derived", "formula": "__import__('os').getcwd()"}),
        ("terms", {"role": "derived", "formula": "-" * 50_000 + "1"}),
        ("terms", {"value": "4"}),
        ("row_sets", {"count": 10**12}),
        ("row_sets", {"count": 5}),
        ("lines", {"ref": "IX.9"}),
        ("lines", {"gas": "CH4"}),
        ("lines", {"mass": -1}),
    ],
)
def test_what_makes_no_sense_is_refused(part, change):
    table = json.loads(STORED)
    table[part][0] |= change
    assert code_of(table) == "store.malformed"


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


@settings(max_examples=300)
@given(
    st.integers(0, 10_000),
    st.sampled_from([None, True, -1, 3, 10**400, 0.5, "", "nan", [], [[]], {}, {"a": 1}]),
)
def test_any_wrong_value_is_a_finding_or_still_an_inventory(position, junk):
    table = json.loads(STORED)
    everywhere = list(places(table))
    parent, key = everywhere[position % len(everywhere)]
    parent[key] = junk
    try:
        inventory = inventory_from_json(json.dumps(table).encode())
    except DataError as error:
        assert error.findings[0].code in ("store.malformed", "store.newer_format")
    else:
        assert all(isinstance(inventory.co2e_t(each), float | int) for each in inventory.lines)
