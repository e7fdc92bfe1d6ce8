"""Own data take the place of estimates and of another year's rows. The data are made up."""

import pytest
from helpers.answering import again, choose, start
from helpers.inventories import HEAD
from helpers.reading import entry, only, read, sums, told

from cantonal.core.activity import rows

# Two hundredths of each national figure are the canton's.
SCALED = entry("estimado/*", 'escalar = { nombre = "población", parte = 2, total = 100 }')
ESTIMATES = {
    "estimado/combustibles.csv": "combustible,uso,cantidad,unidad\nDiésel,carretera,600000000,L\n"
    "Gasolina súper,carretera,350000000,L\nGasolina Plus 91,carretera,300000000,L\n"
    "GLP,no especificado,90000000,L\n",
    "estimado/electricidad.csv": "tarifa,cantidad,unidad\nResidencial,2000,GWh\nResidencial horaria,50,GWh\n"
    "Comercios y servicios,1500,GWh\nAlumbrado público,200,GWh\n",
    "estimado/residuos.csv": "tratamiento,cantidad,unidad\nrelleno,600000,t\nvertedero,300000,t\n",
}
FUEL = "combustible,uso,cantidad,unidad\n"


def with_estimates(folder, **files):
    return start(folder, ESTIMATES | {f"{name}.csv": text for name, text in files.items()}, SCALED)


def test_her_petrol_replaces_both_estimated_petrols_and_leaves_the_diesel(tmp_path):
    activity = with_estimates(tmp_path, combustibles=FUEL + "Gasolina,carretera,11500000,L\n")
    litres = {"gasoline": 11.5e6, "diesel": 12e6, "lpg": 1.8e6}
    assert sums(activity, "combustibles", "L", "combustible") == pytest.approx(litres) and not told(activity)


def test_her_gas_by_use_replaces_the_gas_of_no_use_but_a_factorys_diesel_adds(tmp_path):
    own = FUEL + "GLP,residencial,1300000,L\nDiésel,industrial,70000,L\n"
    by_use = sums(with_estimates(tmp_path, combustibles=own), "combustibles", "L", "uso")
    assert by_use == pytest.approx({"road": 25e6, "residential": 1.3e6, "industrial": 70e3})


@pytest.mark.parametrize(("sector", "gwh"), [("residencial", 38 + 34), ("no especificado", 38)])
def test_her_power_replaces_the_tariffs_of_its_sector(tmp_path, sector, gwh):
    activity = with_estimates(tmp_path, electricidad=f"sector,cantidad,unidad\n{sector},38,GWh\n")
    assert sums(activity, "electricidad", "GWh") == pytest.approx(gwh)


@pytest.mark.parametrize(
    ("own", "tonnes"),
    [
        (",compostaje,420", {"landfill": 12000, "dump": 6000, "composting": 420}),
        (",relleno,15300", {"landfill": 15300}),
        ("Jiménez,relleno,2100", {"landfill": 14100, "dump": 6000}),
    ],
)
def test_only_her_own_buried_waste_replaces_the_estimate_of_it(tmp_path, own, tonnes):
    text = f"canton,tratamiento,cantidad,unidad,canton_sitio\n{own},t,Turrialba\n"
    assert sums(with_estimates(tmp_path, residuos=text), "residuos", "t", "tratamiento") == pytest.approx(
        tonnes
    )


@pytest.mark.parametrize(("answer", "diesel"), [("only a part", 12e6), ("whole canton", 1.7e6)])
def test_one_stations_sales_are_asked_about(tmp_path, answer, diesel):
    activity = with_estimates(tmp_path, combustibles=FUEL + "Diésel,carretera,1700000,L\n")
    (question,) = activity.questions
    assert (
        "1,700,000 L, against about 12,000,000" in question.text.en and only(activity, "ask.table").prominent
    )
    answered = choose(tmp_path, answer)
    assert not answered.questions
    assert sums(answered, "combustibles", "L", "combustible")["diesel"] == pytest.approx(diesel)


def test_the_other_stations_make_the_part_count_after_all(tmp_path):
    text = "combustible,uso,cantidad,unidad,referencia\nDiésel,carretera,{},L,{}\n"
    with_estimates(tmp_path, combustibles_norte=text.format(1700000, "Norte"))
    choose(tmp_path, "only a part")
    again(tmp_path, {"combustibles_sur.csv": text.format(9150000, "Sur")})
    assert sums(choose(tmp_path), "combustibles", "L", "combustible")["diesel"] == 10_850_000


HERD = "anio,especie,cabezas\n2014,cerdos,910\n2014,cabras,75\n"


@pytest.mark.parametrize("key", ["sustituye = { 2021 = 2014 }", "fijos = { anio = 2021 }"])
def test_another_years_rows_stand_in_and_say_so_until_the_years_own_come(tmp_path, key):
    settings = entry("ganado_censo.csv", key)
    activity = read(tmp_path, {"ganado_censo.csv": HERD}, settings)
    assert sums(activity, "ganado", None, "especie") == {"swine": 910, "goats": 75}
    assert told(activity) == ["standing.in_use"]
    assert only(activity, "standing.in_use").prominent and activity.stand_ins[0].year == 2014
    assert all("data of 2014, used for 2021" in row["notes"][0].en for row in rows(activity.tables["ganado"]))
    assert sums(read(tmp_path, {}, settings, 2014), "ganado", None) == 985
    later = read(tmp_path, {"ganado_2021.csv": "especie,cabezas\ncerdos,1240\n"}, settings)
    assert sums(later, "ganado", None, "especie") == {"swine": 1240, "goats": 75}


def test_waste_that_stands_in_is_still_its_own_years_history(tmp_path):
    settings = entry(
        "residuos.csv", "sustituye = { 2021 = 2020 }", head=HEAD + '[metodos]\nrelleno = "fod"\n'
    )
    activity = read(
        tmp_path, {"residuos.csv": "anio,tratamiento,cantidad,unidad\n2020,relleno,15300,t\n"}, settings
    )
    assert sums(activity, "residuos", "t", "anio") == {2020: 15300, 2021: 15300}


def test_gas_for_homes_alone_is_asked_about_and_no_jump_quotes_an_estimate(tmp_path):
    own = "anio,combustible,uso,cantidad,unidad\n2021,GLP,residencial,1300000,L\n"
    own += "2020,Diésel,carretera,11000000,L\n"
    activity = with_estimates(tmp_path, combustibles=own)
    assert told(activity) == ["ask.table"] and "LPG: 1,300,000 L" in activity.questions[0].text.en


BY_SECTOR = {
    "estimado/combustibles.csv": FUEL + "GLP,residencial,100000000,L\nGLP,industrial,50000000,L\n"
    "Diésel,carretera,600000000,L\nDiésel,industrial,40000000,L\n",
    "estimado/productos.csv": "producto,cantidad,unidad\nHFC-134a,200000,kg\nHFC-125,100000,kg\n",
    "estimado/ganado.csv": "especie,cabezas\naves de corral,20000000\ncerdos,400000\n",
    "estimado/cultivos.csv": "cultivo,area_ha\ncafé con sombra,40000\ncafé sin sombra,40000\nbanano,45000\n",
}


@pytest.mark.parametrize(
    ("source", "own", "unit", "by", "expected"),
    [
        (
            "combustibles",
            FUEL + "GLP,residencial,1500000,L",
            "L",
            "uso",
            {"residential": 1.5e6, "industrial": 1.8e6, "road": 12e6},
        ),
        (
            "combustibles",
            FUEL + "Diésel,no especificado,15000000,L",
            "L",
            "combustible",
            {"diesel": 15e6, "lpg": 3e6},
        ),
        ("productos", "producto,cantidad,unidad\nR-410A,4000,kg", "kg", "producto", {"R-410A": 4000}),
        (
            "productos",
            "producto,cantidad,unidad\nSF6,9,kg",
            "kg",
            "producto",
            {"SF6": 9, "HFC-134a": 4000, "HFC-125": 2000},
        ),
        ("ganado", "especie,cabezas\ngallinas,300000", "head", "especie", {"hens": 300e3, "swine": 8000}),
        (
            "cultivos",
            "cultivo,area_ha\ncafé con sombra,1400",
            "ha",
            "cultivo",
            {"coffee_shaded": 1400, "banana": 900},
        ),
    ],
)
def test_her_data_replace_only_their_own_part_of_each_sector(tmp_path, source, own, unit, by, expected):
    activity = start(tmp_path, BY_SECTOR | {f"{source}.csv": own + "\n"}, SCALED)
    assert sums(activity, source, unit, by) == pytest.approx(expected) and not activity.questions


@pytest.mark.parametrize(("units", "asked"), [(30000, False), (12, True)])
def test_equipment_replaces_the_estimated_refrigerants_and_a_few_units_are_asked_about(
    tmp_path, units, asked
):
    own = f"equipo,gas,unidades,carga_kg\naire acondicionado,R-410A,{units},1.5\n"
    activity = start(tmp_path, BY_SECTOR | {"equipos.csv": own}, SCALED)
    assert not list(rows(activity.tables.get("productos")))
    assert ["refrigerants" in question.text("en") for question in activity.questions] == [True] * asked
