"""A canton that names farms keeps its own amounts, and traces part of them to the farms' cells."""

import pytest
from helpers.farms import FARM, write_farm
from helpers.inventories import HEAD, codes, mass_t, write_folder
from pytest import approx

from cantonal.core.findings import DataError
from cantonal.core.quantities.terms import leaves
from cantonal.core.quantities.units import size
from cantonal.flows.pipeline import steps

NAMED = HEAD + 'fincas = ["fincas/a"]\n'
FUEL, POWER, HERD = (
    "combustible,uso,cantidad,unidad\n",
    "sector,cantidad,unidad\n",
    "especie,proposito,categoria,cabezas\n",
)
CANTON = {
    "ganado": HERD
    + "bovino,carne,hembra adulta,3000\nbovino,leche,hembra adulta,1000\ncerdos,,,500\naves,,,9000\n",
    "combustibles": FUEL + "diésel,agrícola,400000,L\ndiésel,carretera,9000,m3\n",
    "electricidad": POWER + "agrícola,2000,MWh\ncomercial,30000,MWh\n",
    "fertilizantes": "producto,cantidad,unidad\nurea,800,t\n",
    "residuos": "tratamiento,sitio,canton_sitio,cantidad,unidad\nrelleno sanitario,Norte,Limón,9000,t\n"
    "relleno sanitario,Sur,,3000,t\n",
}
SITES = """consolidacion = "participación"
[[sitio]]
nombre = "Aquí"
participacion = 0.5
[[sitio]]
nombre = "Allá"
canton = "Siquirres"
"""
FARM_FILES = {
    "ganado": "sitio_finca,especie,proposito,categoria,cabezas,dias,energia_bruta_mj,ym_pct\n"
    "Aquí,bovino,carne,hembra adulta,200,,150,8.3\nAquí,bovino,,,40,,,\nAquí,cerdos,,,730,100,,\n"
    "Aquí,gallinas,,,600,,,\nAllá,bovino,carne,hembra adulta,9000,,,\n",
    "combustibles": "sitio_finca,combustible,uso,cantidad,unidad,contratado\n"
    "Aquí,diésel,agrícola,1000,gal,\nAquí,diésel,agrícola,900000,L,sí\n",
    "electricidad": "sitio_finca," + POWER + "Aquí,agrícola,50000,kWh\n",
    "viajes": "sitio_finca,origen,destino,viajes,km_dentro,km_fuera,combustible,km_por_litro\n"
    "Aquí,Finca,Moín,100,20,180,diésel,2\n",
    "fertilizantes": "sitio_finca,producto,cantidad,unidad\nAquí,46-0-0,100,qq\n",
    "residuos": "sitio_finca,tratamiento,cantidad,unidad\nAquí,relleno sanitario,40,t\n",
    "rastrojo": "sitio_finca,practica,area_ha\nAquí,verde,10\n",
    "emisiones": "sitio_finca,ref,gas,cantidad,unidad\nAquí,VI.1,CO2e,500,t\n",
}


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    """The canton alone, and with its farm."""
    folder = tmp_path_factory.mktemp("canton")
    write_farm(folder / "fincas" / "a", FARM + SITES, **FARM_FILES)
    alone = steps.check(write_folder(folder, HEAD, **CANTON))
    linked = steps.check(write_folder(folder, NAMED))
    assert linked.ok, [found.describe("en") for found in linked.findings]
    return alone, linked


def amount(inventory, unit, ref, gas, **tags):
    found = [
        x.amount for x in inventory.lines if (x.ref, x.gas) == (ref, gas) and tags.items() <= x.tags.items()
    ]
    return sum(x.number * size(x.unit, unit) for x in found)


def test_naming_a_farm_leaves_head_litres_and_kwh_unchanged(both):
    for inventory in both:
        assert amount(inventory, "head", "V.1", "CH4", process="enteric", species="cattle") == approx(4000)
        assert amount(inventory, "head", "V.1", "CH4", process="manure") == approx(13_500)
        assert amount(inventory, "L", "I.5.1", "CO2") == approx(400_000)
        assert amount(inventory, "L", "II.1.1", "CO2") == approx(9_000_000)
        assert amount(inventory, "kWh", "I.5.2", "CO2e") == approx(2_000_000)
        assert amount(inventory, "t", "III.1.2", "CH4") == approx(9000)
        assert mass_t(inventory, "V.3", "CO2") == approx(800 * 0.2 * 44 / 12)


def test_nothing_of_the_farm_is_added_on_top(both):
    alone, linked = ({(line.ref, line.gas, line.source) for line in inventory.lines} for inventory in both)
    assert linked == alone
    assert "links.kept_out" in codes(both[1])


def test_a_site_counts_whole_with_its_own_tier_2_and_leads_to_its_cell(both):
    (line,) = (x for x in both[1].lines if x.method.id == "enteric_tier2")
    assert line.mass_t == approx(200 * 150 * 0.083 * 365 / 55.65 / 1000)
    cells = {(at.file, at.column, at.rows.first) for leaf in leaves(line.mass) for at in leaf.cells}
    assert cells == {
        ("fincas/a/datos/ganado.csv", column, 2) for column in ("cabezas", "energia_bruta_mj", "ym_pct")
    }


def test_the_farms_files_are_the_cantons_inputs_too(both):
    paths = {file.path for file in both[1].files}
    assert {"fincas/a/finca.toml", *(f"fincas/a/datos/{name}.csv" for name in FARM_FILES)} <= paths


def linked(folder, canton, farm, settings=NAMED, farm_settings=FARM):
    write_farm(folder / "fincas" / "a", farm_settings, **farm)
    return steps.check(write_folder(folder, settings, **canton))


@pytest.mark.parametrize(
    ("source", "rows"),
    [
        ("ganado", HERD + "bovino,carne,hembra adulta,3001\n"),
        ("ganado", HERD + "bovino,carne,macho adulto,1\n"),
        ("ganado", HERD + "bovino,carne,hembra adulta,2900\nbovino,,,1101\n"),
        ("combustibles", FUEL + "diésel,agrícola,110000,gal\n"),
        ("electricidad", POWER + "agrícola,2000001,kWh\n"),
    ],
)
def test_a_farm_that_exceeds_the_canton_is_an_error_at_its_cell(tmp_path, source, rows):
    result = linked(tmp_path, {source: CANTON[source]}, {source: rows})
    (fault,) = (found for found in result.findings if found.severity == "error")
    assert (fault.code, fault.file) == ("links.exceeds", f"fincas/a/datos/{source}.csv")


def test_two_farms_may_not_exceed_the_canton_together(tmp_path):
    power = {"electricidad": POWER + "agrícola,1500,MWh\n"}
    write_farm(tmp_path / "b", FARM.replace("prueba", "al lado"), **power)
    result = linked(
        tmp_path, {"electricidad": CANTON["electricidad"]}, power, HEAD + 'fincas = ["fincas/a", "b"]\n'
    )
    assert codes(result, "error") == ["links.exceeds"]


def test_a_herd_with_no_stated_diet_emits_as_much_in_the_canton_as_on_its_farm(tmp_path):
    counts = "".join(f"{month},bovino,carne,hembra adulta,100,150\n" for month in (1, 7))
    herd = {"ganado": f"mes,{HERD.strip()},energia_bruta_mj\n{counts}"}
    result = linked(tmp_path, {"ganado": CANTON["ganado"]}, herd)
    assert [x.mass_t for x in result.lines if x.method.id == "enteric_tier2"] == approx([8.16577], rel=1e-6)


@pytest.mark.parametrize(("farm_kg", "litres"), [(540, [1000, 1000]), (1081, None)])
def test_a_farms_kilograms_of_gas_are_part_of_the_cantons_litres(tmp_path, farm_kg, litres):
    farm = {"combustibles": f"{FUEL.strip()},densidad_kg_m3\nGLP,agrícola,{farm_kg},kg,540\n"}
    result = linked(tmp_path, {"combustibles": FUEL + "GLP,agrícola,2000,L\n"}, farm)
    assert codes(result, "error") == ([] if litres else ["links.exceeds"])
    assert [x.amount.number for x in result.lines if x.gas == "CO2"] == approx(litres or [2000])


def test_a_unit_that_cannot_be_compared_is_named(tmp_path):
    canton, farm = ({"combustibles": f"{FUEL}GLP,agrícola,90,{unit}\n"} for unit in ("t", "L"))
    assert "links.other_unit" in codes(linked(tmp_path, canton, farm), "warning")


def test_a_grade_that_became_a_date_is_said_in_the_canton_too_and_the_farms_water_is_not(tmp_path):
    farm = {
        "fertilizantes": "producto,cantidad,unidad\n30/10/2010,1,t\n",
        "agua": "mes,consumo_m3,factor_aware\n1,5,1\n",
    }
    result = linked(tmp_path, {"fertilizantes": CANTON["fertilizantes"]}, farm)
    assert [x.code for x in result.findings if "fincas" in (x.file or "")] == ["soils.grade_is_date"]


def test_power_is_taken_from_where_the_canton_includes_it(tmp_path):
    key = '[[notacion]]\nref = "I.5.2"\nclave = "IE"\nincluido_en = "I.2.2"\nmotivo = "Tarifa de comercios"\n'
    canton = {"electricidad": POWER + "comercial,30000,MWh\n"}
    result = linked(tmp_path, canton, {"electricidad": POWER + "agrícola,5000,kWh\n"}, NAMED + key)
    assert result.ok
    assert [(line.ref, line.amount.number) for line in result.lines] == [
        ("I.2.2", approx(29_995_000)),
        ("I.2.2", approx(5000)),
    ]


def test_herds_counted_by_month_are_compared_by_their_averages(tmp_path):
    def counts(first, second):
        return {"ganado": f"mes,especie,cabezas,confidencial\n1,cerdos,{first}\n7,cerdos,{second}\n"}

    result = linked(tmp_path, counts("900,", "1100,"), counts("500,sí", "700,sí"))
    enteric = [line for line in result.lines if line.tags.get("process") == "enteric"]
    assert [(line.amount.number, line.confidential) for line in enteric] == [
        (approx(400), True),
        (approx(600), True),
    ]


@pytest.mark.parametrize(
    ("settings", "farm_settings", "use", "code"),
    [
        (NAMED, FARM, "industrial", "links.no_match"),
        (NAMED, FARM.replace("2021", "2020"), "agrícola", "links.no_year"),
        (NAMED, FARM.replace("Turrialba", "Limón"), "agrícola", "links.elsewhere"),
        (NAMED + 'distritos = ["Pavones"]\n', FARM, "agrícola", "links.needs_district"),
    ],
)
def test_what_replaces_nothing_is_said(tmp_path, settings, farm_settings, use, code):
    canton = {"combustibles": FUEL + "diésel,agrícola,400000,L\n"}
    result = linked(tmp_path, canton, {"combustibles": f"{FUEL}diésel,{use},10,L\n"}, settings, farm_settings)
    assert result.ok and code in codes(result, "warning")
    assert [line.amount.number for line in result.lines if line.gas == "CO2"] == [400_000]


@pytest.mark.parametrize(
    ("paths", "code"),
    [
        ('"../a"', "links.outside"),
        ('"datos/a"', "links.in_data"),
        ('"b"', "links.no_folder"),
        ('"a", "a/"', "links.twice"),
    ],
)
def test_a_farms_folder_lies_inside_the_cantons(tmp_path, paths, code):
    write_farm(tmp_path / "a")
    with pytest.raises(DataError) as raised:
        steps.open_project(write_folder(tmp_path, f"{HEAD}fincas = [{paths}]\n"))
    assert [(x.code, x.file, x.row) for x in raised.value.findings] == [(code, "inventario.toml", 3)]
