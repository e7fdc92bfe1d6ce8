"""Scaled data and boundaries. The activity figures are made up."""

import pytest
from helpers.reading import asked, besides_questions, entry, only, read, set_aside, sums, told
from pydantic import ValidationError

from cantonal.core.activity import rows
from cantonal.core.data import config_csv
from cantonal.core.quantities.terms import leaves

CROPS = {"cultivos.csv": "cultivo,area_ha\npapa,1000\n"}
CARTAGO = [row["name"] for row in config_csv("places/cantons") if row["province"] == "Cartago"]
DISTRICTS = 'canton = "Turrialba"\ndistritos = ["La Suiza", "Tuis"]\nanio = 2021\n'


def published(table, column, codes=None):
    return sum(
        float(row[column] or 0) for row in config_csv(f"places/{table}") if not codes or row["code"] in codes
    )


@pytest.mark.parametrize(
    ("key", "table", "column"),
    [("poblacion", "population", "2021"), ("viviendas", "cantons", "dwellings_2022"), ("PIB", "gdp", "2021")],
)
def test_the_share_is_in_the_rows_tree_with_its_priority_and_quality(tmp_path, key, table, column):
    settings = entry("cultivos.csv", 'cubre = "Costa Rica"', f'escalar = "{key}"')
    (row,) = rows(read(tmp_path, CROPS, settings).tables["cultivos"])
    part, whole = published(table, column, ["305"]), published(table, column)
    assert row.amount().number == pytest.approx(1000 * part / whole)
    assert [leaf.number for leaf in leaves(row.amount())] == pytest.approx([1000, part, whole])
    assert (row["priority"], row["calidad"], row["canton"], len(row["notes"])) == (2, "medium", "305", 1)


@pytest.mark.parametrize("key", ["poblacion", "viviendas", "pib"])
def test_the_parts_sum_to_the_whole(tmp_path, key):
    lines = ('cubre = "provincia de Cartago"', f'escalar = "{key}"')
    heads = (f'canton = "{name}"\nanio = 2021' for name in CARTAGO)
    parts = [
        sums(read(tmp_path, CROPS, entry("cultivos.csv", *lines, head=head)), "cultivos", "ha")
        for head in heads
    ]
    assert sum(parts) == pytest.approx(1000)


def test_each_year_of_a_history_takes_its_own_share(tmp_path):
    text = "anio,tratamiento,cantidad,unidad\n2005,relleno,30000,t\n2021,relleno,30000,t\n"
    settings = entry("residuos.csv", 'cubre = ["Turrialba", "Jiménez"]', 'escalar = "poblacion"')
    shares = {
        year: published("population", str(year), ["305"]) / published("population", str(year), ["304", "305"])
        for year in (2005, 2021)
    }
    scaled = sums(read(tmp_path, {"residuos.csv": text}, settings), "residuos", "t", "anio")
    assert scaled == pytest.approx({year: 30000 * share for year, share in shares.items()})


@pytest.mark.parametrize(
    ("line", "area_ha", "priority"),
    [
        ('escalar = { nombre = "fincas", parte = 30, total = 120 }', 250, 2),
        ('escalar = { nombre = "fincas", partes = { Turrialba = 30, "Jiménez" = 10 } }', 750, 2),
        ("muestra = { tamano = 40, universo = 100 }", 2500, 3),
        ("modelado = true", 1000, 4),
    ],
)
def test_own_keys_surveys_and_models(tmp_path, line, area_ha, priority):
    (row,) = rows(read(tmp_path, CROPS, entry("cultivos.csv", line)).tables["cultivos"])
    assert (row.amount().number, row["priority"]) == (area_ha, priority)


@pytest.mark.parametrize(
    "line",
    [
        'cubre = "Costa Rica"',
        'escalar = "poblacion"',
        'cubre = "Costa Rica"\nescalar = "vacas"',
        'escalar = { nombre = "a", parte = 3, total = 2 }',
        'escalar = { nombre = "a", partes = { Turrialba = 1, Alvarado = 1 }, total = 3 }',
    ],
)
def test_scaling_that_does_not_add_up_is_refused_in_the_settings(tmp_path, line):
    with pytest.raises(ValidationError):
        read(tmp_path, CROPS, entry("cultivos.csv", line))


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ('cubre = "Cartago"\nescalar = "poblacion"', "scaling.outside_area"),
        ('cubre = "Valle Central"\nescalar = "poblacion"', "scaling.unknown_area"),
        ("muestra = { tamano = 400, universo = 100 }", "scaling.sample_too_large"),
        ('escalar = { nombre = "a", partes = { Alvarado = 1 } }', "scaling.no_own_part"),
    ],
)
def test_scaling_that_cannot_be_done_gives_no_rows(tmp_path, line, code):
    activity = read(tmp_path, CROPS, entry("cultivos.csv", line))
    assert (told(activity), activity.tables) == ([code], {})


@pytest.mark.parametrize(("farm_part", "codes"), [(30, []), (40, ["scaling.counted_twice"])])
def test_entries_may_share_a_column_out_but_not_exceed_it(tmp_path, farm_part, codes):
    def share(use, part):
        return f'fijos.uso = "{use}"\nescalar = {{ nombre = "uso", parte = {part}, total = 100 }}'

    settings = entry(
        "combustibles.csv",
        share("agrícola", farm_part),
        head=entry("combustibles.csv", share("carretera", 70)),
    )
    assert (
        told(read(tmp_path, {"combustibles.csv": "combustible,Litros\nDiésel,5000000\n"}, settings)) == codes
    )


def test_districts_keep_their_own_rows(tmp_path):
    text = "distrito,cultivo,area_ha\nLa Suiza,papa,1\n30508,papa,2\nPeralta,papa,4\n"
    text += "tuis,papa,8\n30101,papa,16\n"
    activity = read(tmp_path, {"cultivos.csv": text}, DISTRICTS)
    assert sums(activity, "cultivos", "ha") == 9
    assert set_aside(activity) == {"other_district": [3, 4], "other_place": [6]}


def test_districts_doubt_a_whole_cantons_row_and_can_take_their_share(tmp_path):
    files = {"cultivos.csv": "canton,cultivo,area_ha\nTurrialba,papa,1000\n"}
    assert told(read(tmp_path, files, DISTRICTS)) == ["rows.whole_canton"]
    settings = entry("cultivos.csv", 'cubre = "Turrialba"', 'escalar = "viviendas"', head=DISTRICTS)
    own = [
        row["code"]
        for row in config_csv("places/districts")
        if row["code"][:3] == "305" and row["name"] in ("La Suiza", "Tuis")
    ]
    share = published("districts", "dwellings_2022", own) / published("cantons", "dwellings_2022", ["305"])
    assert sums(read(tmp_path, files, settings), "cultivos", "ha") == pytest.approx(1000 * share)


def test_a_territory_is_known_by_its_name_even_if_a_canton_shares_it(tmp_path):
    text = "canton,cultivo,area_ha\nSAN JOSE,papa,1\n,papa,2\nFlorida,papa,4\nSan Josée,papa,8\n"
    activity = read(tmp_path, {"cultivos.csv": text}, 'territorio = "San José"\nanio = 2021\n')
    assert sums(activity, "cultivos", "ha", "canton") == {"San José": 3}
    assert only(activity, "rows.near_place").row == 5


def test_waste_keeps_its_history_and_what_is_brought_in(tmp_path):
    text = """anio,canton,tratamiento,canton_sitio,cantidad,unidad
2021,,relleno,,9000,t
2019,305,relleno,fuera: Panamá,8000,t
2021,Jiménez,relleno,Turrialba,4,t
2021,Jiménez,relleno,Cartago,8,t
2022,Turrialba,relleno,,9000,t
"""
    activity = read(tmp_path, {"residuos.csv": text})
    expected = {("305", "305"): 9000, ("305", "Panamá"): 8000, ("304", "305"): 4}
    assert sums(activity, "residuos", "t", "canton", "canton_sitio") == expected
    assert set_aside(activity) == {"other_place": [5], "other_year": [6]}


def test_a_list_of_every_cantons_waste_brings_nothing_in(tmp_path):
    text = "canton,tratamiento,Toneladas\n" + "".join(f"{name},relleno,9000\n" for name in [*CARTAGO, "Xyz"])
    activity = read(tmp_path, {"residuos.csv": text})
    assert (sums(activity, "residuos", "t"), besides_questions(activity)) == (9000, ["rows.unknown_place"])
    assert "“Xyz”" in asked(activity).text.en


def test_a_mistyped_canton_is_never_just_another_place(tmp_path):
    text = "canton,cultivo,area_ha\n" + "".join(f"{name},papa,1\n" for name in [*CARTAGO, "Turialba"])
    assert "“Turrialba”" in only(read(tmp_path, {"cultivos.csv": text}), "rows.unknown_canton").message.en
