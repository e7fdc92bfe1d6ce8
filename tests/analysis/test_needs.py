"""What a canton has to ask for, and the state of each need."""

from dataclasses import replace

import pytest
from helpers.inventories import HEAD, calculate, write_folder

from cantonal.analysis.results.needs import needs, wanted
from cantonal.core.data import config_toml
from cantonal.core.inventory import StandIn
from cantonal.core.names import vocabulary
from cantonal.core.references import references
from cantonal.core.schema import source, source_names
from cantonal.flows.pipeline import steps

FUEL = "combustible,uso,cantidad,unidad\n"
DIESEL = {"combustible": "diésel", "uso": "carretera", "cantidad": 1_000_000, "unidad": "L"}


def by_id(inventory):
    return {one.need.id: one for one in wanted(inventory)}


def received(inventory):
    return {name for name, one in by_id(inventory).items() if one.state == "received"}


def keyed(**codes):
    entry = '[[notacion]]\nref = "{}"\nclave = "{}"\nmotivo = "Motivo."\n'
    return HEAD + "".join(entry.format(ref.replace("_", "."), code) for ref, code in codes.items())


def test_the_needs_cover_every_mandatory_reference():
    covered = {ref for need in needs().values() for ref in need.refs}
    assert {ref for ref, one in references().items() if one.mandatory} <= covered


@pytest.mark.parametrize("need", needs().values(), ids=list(needs()))
def test_a_need_names_only_what_exists(need):
    schema = source(need.source)
    assert need.label.es and need.holder.en and need.asks.es
    assert {*need.refs, *need.also, *need.shared} <= references().keys()
    assert all(ref.startswith(schema.refs) for ref in need.refs)
    assert set(need.lines.sources) <= set(source_names())
    assert set(need.lines.fuels) <= vocabulary("fuel").entries.keys()
    required = {name for name, column in schema.columns.items() if column.required}
    assert required | need.fixed.keys() <= set(need.columns) <= schema.columns.keys()
    for name, value in need.fixed.items():
        assert value in vocabulary(schema.columns[name].vocabulary or "unit").entries
    assert config_toml("needs")[need.id].get("national", {"publisher": "none"})["publisher"]


def test_with_no_data_everything_is_missing_and_road_fuel_comes_first():
    found = wanted(calculate(HEAD + "poblacion = 100000\n"))
    assert {one.state for one in found} == {"missing"} and len(found) == len(needs())
    assert not any(one.is_measured for one in found)
    # 5.948 Mt among about 5.1 million people.
    assert (found[0].need.id, found[0].likely_t) == ("road_fuel", pytest.approx(116_000, rel=0.03))
    tonnes = [one.likely_t for one in found if one.likely_t is not None]
    assert tonnes == sorted(tonnes, reverse=True) and found[-1].likely_t is None


def test_own_lines_give_the_tonnes():
    figure = {"ref": "II.1.1", "gas": "CO2", "cantidad": 1250, "unidad": "t"}
    one = by_id(calculate(emisiones=[figure]))["road_fuel"]
    assert (one.state, one.likely_t, one.is_measured) == ("received", 1250, True)


@pytest.mark.parametrize(
    ("fuel", "use", "expected"),
    [
        ("diésel", "carretera", {"road_fuel"}),
        ("GLP", "residencial", {"lpg"}),
        ("GLP", "carretera", {"lpg"}),
        ("búnker", "industrial", {"factory_fuel"}),
        ("GLP", "industrial", {"factory_fuel"}),
        ("diésel", "ferroviario", {"rail"}),
        ("diésel", "comercial", set()),
    ],
)
def test_fuels_are_told_apart(fuel, use, expected):
    assert received(calculate(combustibles=[DIESEL | {"combustible": fuel, "uso": use}])) == expected


def test_a_gas_distributors_sales_to_industry_are_not_the_factories_answer():
    rows = [DIESEL | {"combustible": "GLP", "uso": use} for use in ("residencial", "industrial")]
    assert received(calculate(combustibles=rows)) == {"lpg"}


def test_needs_that_share_a_reference_do_not_answer_for_each_other():
    inventory = calculate(
        ganado=[{"especie": "cerdos", "cabezas": 900}],
        aguas_domesticas=[{"sistema": "tanque séptico", "personas": 70_000}],
        productos=[{"producto": "lubricante", "cantidad": 5000, "unidad": "L"}],
    )
    assert received(inventory) == {"livestock", "domestic_wastewater"}


def test_keys_set_a_need_aside_only_when_all_its_references_have_one():
    found = by_id(calculate(keyed(II_2_1="NO", III_2_1="NO", I_3_1="NE", I_4_1="NO", III_1_1="NE")))
    assert "rail" not in found
    states = [found[name].state for name in ("compost", "factory_fuel", "landfill")]
    assert states == ["missing", "not_estimated", "missing"]


def test_an_estimate_is_not_received(tmp_path):
    write_folder(tmp_path, combustibles=FUEL + "GLP,residencial,400,t\n")
    (tmp_path / "datos/estimado").mkdir()
    (tmp_path / "datos/estimado/combustibles.csv").write_text(FUEL + "diesel,carretera,9000000,L\n")
    found = by_id(steps.check(tmp_path))
    assert (found["road_fuel"].state, found["road_fuel"].is_measured) == ("estimated", False)
    assert found["lpg"].state == "received"


def test_another_years_table_stands_in():
    borrowed = (StandIn("datos/combustibles.csv", None, "combustibles", 2020),)
    assert (
        by_id(replace(calculate(combustibles=[DIESEL]), stand_ins=borrowed))["road_fuel"].state == "stand_in"
    )


@pytest.mark.parametrize(("last", "state"), [(2020, "missing"), (2021, "received")])
def test_the_decay_of_earlier_waste_is_not_this_years_tonnage(last, state):
    settings = HEAD + '[metodos]\nrelleno = "fod"\n[[relleno]]\nnombre = "Sur"\ntipo = "gestionado"\n'
    settings += "composicion = { alimentos = 0.6, otros = 0.4 }\n"
    row = {"tratamiento": "relleno", "sitio": "Sur", "cantidad": 9000, "unidad": "t"}
    inventory = calculate(settings, residuos=[row | {"anio": year} for year in range(2015, last + 1)])
    assert inventory.lines and by_id(inventory)["landfill"].state == state


def test_an_error_elsewhere_does_not_hide_what_came(tmp_path):
    write_folder(
        tmp_path, combustibles=FUEL + "diesel,carretera,9000000,L\n", ganado="especie,cabezas\ndragón,4\n"
    )
    inventory = steps.check(tmp_path)
    assert not inventory.ok and received(inventory) == {"road_fuel"}
