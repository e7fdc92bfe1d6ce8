"""Headers, wide tables, totals and `[[archivo]]`. All the figures are made up."""

import pytest
from helpers.inventories import HEAD
from helpers.reading import asked, entry, only, read, set_aside, sums, told, xlsx

from cantonal.core.activity import rows
from cantonal.core.findings import column_letters

COUNTRY = 'canton = "Costa Rica"\nanio = 2021\n'
ABROAD = 'territorio = "Villa Norte"\nanio = 2021\npoblacion = 900\n'


@pytest.mark.parametrize(
    ("text", "area_ha"),
    [
        ("Crop,Area (km2)\npapa,2\n", 200),
        ("CULTIVO;Manzanas\npapa;10\n", 6.98896),
        ("cultivo,área,unidad\npapa,10,mz\n", 6.98896),
        ("cultivo;Área\n;(mz)\npapa;10\n", 6.98896),
        ("cultivo;Área;Valor (₡)\n-;km2;-\npapa;10;5\n", 1000),
        ("Siembras en manzanas\ncultivo;Área\npapa;10\n", 6.98896),
        ("Siembras 2019\ncultivo;area_ha\npapa;10\n", 10),
        ("cultivo,area_ha\npapa,10\n\ncultivo,area_ha\ncebolla,5\nFuente: MAG\n", 15),
    ],
)
def test_the_unit_and_header_are_found_where_people_put_them(tmp_path, text, area_ha):
    assert sums(read(tmp_path, {"cultivos.csv": text}), "cultivos", "ha") == pytest.approx(area_ha)


@pytest.mark.parametrize(
    ("name", "text", "code"),
    [
        ("cultivos", "cultivo,Área (acres)\npapa,2\n", "table.unknown_header_unit"),
        ("residuos", "tratamiento,Cantidad (t/día)\nrelleno,2\n", "table.unknown_header_unit"),
        ("ganado", "especie,Cabezas (miles)\ncerdo,2\n", "table.unknown_header_unit"),
        ("cultivos", "cultivo,Área (kg)\npapa,2\n", "rows.wrong_dimension"),
        ("electricidad", "tarifa,Consumo (MWh),unidad\nT-RE,2,kWh\n", "rows.conflict"),
        ("electricidad", "tarifa,cantidad,cantidad,unidad\nT-RE,2,3,kWh\n", "table.amount_twice"),
        ("electricidad", "tarifa,unidad,Enero,Febero,Marzo\nT-RE,kWh,1,2,3\n", "table.wide_stranger"),
        (
            "aguas_industriales",
            "sistema,volumen_m3,DQO (g/L)\nreactor anaeróbico,2,3\n",
            "table.number_has_other_unit",
        ),
        ("cultivos", "cultivo,area_ha\npapa,12,5\n", "rows.too_long"),
        ("cultivos", "cultivo,area_ha,referencia\npapa,12,5,\n", "rows.too_long"),
        ("cultivos", "cultivo,area_ha\nAño 2020\npapa,1\nAño 2021\npapa,2\n", "table.section"),
        ("cultivos_2020-2021", "cultivo,area_ha\npapa,1\n", "table.years_in_name"),
        ("ganado", "especie,cabezas\ncerdo,1.405\n", "rows.ambiguous_number"),
        ("electricidad", "tarifa,Consumo (₡),unidad\nT-RE,2,kWh\n", "table.unknown_header_unit"),
        ("cultivos", "anio,cultivo,area_ha\n2021,papa,1\n2021;cebolla;25\n", "table.undivided"),
        ("cultivos", "cultivo,tamaño\npapa,1\n", "table.lacks_columns"),
    ],
)
def test_what_could_be_misread_is_an_error(tmp_path, name, text, code):
    assert told(read(tmp_path, {f"{name}.csv": text}), "error") == [code]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("cultivo;area_ha\npapa;1,234\n", "table.comma_assumed"),
        ("cultivo;area_ha\npapa;1,5\ncebolla;2.5\n", "table.mixed_decimals"),
        ("cultivo,area_ha,incertidumbre_pct\npapa,1,0.1\n", "table.fractions_in_percent"),
        ("cultivo,area_ha\npapa,1\ncebolla 25\n", "table.note_among_data"),
        ("cultivo,area_ha\nZona alta\npapa,1\n", "table.note_among_data"),
    ],
)
def test_what_had_to_be_assumed_is_a_warning(tmp_path, text, code):
    activity = read(tmp_path, {"cultivos.csv": text})
    assert (told(activity), told(activity, "error")) == ([code], [])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("En miles\ncultivo,area_ha\npapa,1\n", "“En miles”. Do the figures have to be multiplied?"),
        ("Cantón:,Jiménez\ncultivo,area_ha\npapa,1\n", "counted whole as of Turrialba"),
        ("cultivo,Terreno en producción (ha)\npapa,1\n", "for its unit alone"),
        ("Censo 2014\ncultivo,area_ha\npapa,1\n", "taken as of 2021"),
        ("Lugar,cultivo,area_ha\nTurrialba,papa,1\nJiménez,papa,2\n", "Are they of other cantons?"),
        ("Fecha de siembra,cultivo,area_ha\n2019-03-01,papa,1\n", "taken as of 2021"),
        ("cultivo,area_ha,ciclo\npapa,1,2\n", "like that of “Cycles”"),
        ("Provincia,cultivo,area_ha\nCartago,papa,1\nLimón,papa,2\n", "other provinces (“Limón”)"),
        ("anio,cultivo,area_ha\n2020,papa,1\n,cebolla,2\n", "blank cells under a label"),
    ],
)
def test_what_could_change_the_figure_is_a_question(tmp_path, text, words):
    activity = read(tmp_path, {"cultivos.csv": text})
    assert words in asked(activity).text.en and told(activity) == ["ask.table"]


def test_a_two_row_header_gives_each_column_its_fuel_and_year(tmp_path):
    lines = [
        ["Ventas de la estación"],
        ["Uso", "Diésel (L)", "", "Gasolina (gal)", ""],
        ["", 2020, 2021, 2020, 2021],
        ["carretera", 10, 20, 30, 40],
    ]
    activity = read(tmp_path, {"combustibles.xlsx": xlsx({"Hoja1": lines})})
    assert sums(activity, "combustibles", "L", "combustible") == pytest.approx(
        {"diesel": 20, "gasoline": 40 * 3.785411784}
    )
    cells = [row["cells"] for row in rows(activity.tables["combustibles"])]
    assert [f"{column_letters(at.column_index)}{at.rows.first}" for at in cells] == ["C4", "E4"]
    assert activity.years == (2020, 2021)


def test_a_column_for_each_place_or_land_use(tmp_path):
    files = {
        "cultivos.csv": "cultivo,Jiménez,Turrialba,Total\npapa,1,2,3\n",
        "tierras.csv": "uso_inicial,bosque,pastizal\nbosque,90,10\n",
    }
    activity = read(tmp_path, files)
    assert sums(activity, "cultivos", "ha") == 2
    assert sorted(sums(activity, "tierras", "ha", "uso_final").values()) == [10, 90]


def test_totals_are_left_out_and_check_the_sum(tmp_path):
    text = """Zona,cultivo,area_ha
Norte,papa,10
Norte,cebolla,20
Subtotal,,30
Sur,papa,5
Sur,cebolla,7
Total Sur,,12
,TOTAL,{total}
"""
    right = read(tmp_path / "a", {"cultivos.csv": text.format(total=42)})
    assert (sums(right, "cultivos", "ha"), told(right), set_aside(right)) == (42, [], {"total": [4, 7, 8]})
    wrong = read(tmp_path / "b", {"cultivos.csv": text.format(total=50)})
    assert (sums(wrong, "cultivos", "ha"), only(wrong, "rows.total_differs").row) == (42, 8)


def test_a_total_with_no_label_is_known_by_its_sum(tmp_path):
    settings = entry("a.csv", 'fuente = "cultivos"', 'fijos = { cultivo = "papa" }')
    activity = read(tmp_path, {"a.csv": "Finca,area_ha\nUno,10\nDos,20\n,30\n"}, settings)
    assert (sums(activity, "cultivos", "ha"), set_aside(activity)) == (30, {"total": [4]})
    assert only(activity, "table.unnamed_total").row == 4


def test_a_total_in_another_unit_is_still_left_out(tmp_path):
    text = "producto,cantidad,unidad\nurea,500,kg\ncaliza,1500,kg\nTotal,2,t\n"
    assert sums(read(tmp_path, {"fertilizantes.csv": text}), "fertilizantes", "t") == 2


def test_a_company_called_total_is_data(tmp_path):
    text = "Finca,cultivo,area_ha\nLa Loma,papa,10\nEl Alto,papa,4\nTotal Agro S.A.,papa,7\n"
    activity = read(tmp_path, {"cultivos.csv": text})
    assert (sums(activity, "cultivos", "ha"), told(activity)) == (21, [])


def test_the_country_beside_its_cantons_is_their_total(tmp_path):
    text = "canton,cultivo,area_ha\nTurrialba,papa,10\nJiménez,papa,4\n"
    text += "Costa Rica,papa,14\nCosta Rica,cebolla,1\n"
    assert sums(read(tmp_path, {"cultivos.csv": text}, COUNTRY), "cultivos", "ha") == 15


SALES = """"Mes","Año","Empresa","Tarifa","Abonados","Ventas","Sistema"
"Setiembre ","2021","NORTE","Residencial","5","100.5","Distribucion"
"Setiembre ","2021","SUR","Residencial","5","200","Distribucion"
"Setiembre ","2021","SUR","Industrial","","","Distribucion"
"Setiembre ","2021","TOTAL NACIONAL","Residencial","10","250","Distribucion"
"Setiembre ","2021","SUR","Ventas al servicio de Distribución","","900","Generacion"
"Setiembre ","2021","TOTAL NACIONAL","Ventas al servicio de Distribución","","900","Generacion"
"Setiembre ","2021","TOTAL NACIONAL","Ventas al servicio de Distribución","","901","Generacion"
"""


def test_the_regulators_sales_are_read_unedited_with_their_flaws(tmp_path):
    activity = read(tmp_path, {"descarga.csv": SALES}, COUNTRY)
    assert sums(activity, "electricidad", "kWh") == 300.5
    assert set_aside(activity) == {"blank": [4], "not_counted": [6], "total": [5, 7, 8]}
    flaws = ("rows.blank_left_out", "rows.total_differs", "rows.same_key")
    assert [only(activity, code).row for code in flaws] == [4, 5, 8]


def test_a_national_layout_is_refused_in_a_canton_until_its_proposed_entry_is_pasted(tmp_path):
    refusal = only(read(tmp_path, {"descarga.csv": SALES}), "scaling.national").message("en")
    activity = read(tmp_path, {}, HEAD + refusal[refusal.index("[[archivo]]") :])
    assert 0.01 < sums(activity, "electricidad", "kWh") / 300.5 < 0.02


def test_a_census_with_a_column_for_each_class(tmp_path):
    header = [
        "REGIÓN",
        "MUNICIPIO",
        "CODIGO",
        "TERNERAS < 1 AÑO",
        "MACHOS 1 - 2 AÑOS",
        "HEMBRAS > 3 AÑOS",
        "TOTAL BOVINOS",
        "FINCAS",
    ]
    book = {
        "Municipios": [
            [],
            ["CENSO"],
            header,
            ["A", "VILLA NORTE", "01", 5, 6, 7, 19, 2],
            ["A", "OTRA", "02", 1, 1, 1, 3, 1],
        ],
        "Regiones": [header[:1] + header[3:], ["A", 6, 7, 8, 21, 3]],
    }
    lines = (
        'fuente = "ganado"',
        'hoja = "municipios"',
        'fijos = { especie = "bovino", proposito = "carne" }',
    )
    activity = read(tmp_path, {"censo.xlsx": xlsx(book)}, entry("censo.xlsx", *lines, head=ABROAD))
    assert (sums(activity, "ganado", None), told(activity)) == (18, ["rows.total_differs"])
    assert "cell G4" in only(activity, "rows.total_differs").describe("en")


def test_a_time_series_with_metadata_and_a_column_for_each_place(tmp_path):
    text = "Name,Norte A,Norte B,Sur,Total\nUnit,m3,m3,m3,m3\nPeriods,1,1,1,1\nId,a,b,c,d\n"
    text += "2020-12-31,1,1,1,3\n2021-01-31,2.125,3,4,9.125\n"
    lines = (
        'fuente = "combustibles"',
        'columnas = { fecha = "Name", cantidad = ["Norte A", "C"] }',
        'fijos = { combustible = "diésel", uso = "carretera", unidad = "m3" }',
    )
    activity = read(tmp_path, {"serie.csv": text}, entry("serie.csv", *lines, head=ABROAD))
    assert sums(activity, "combustibles", "m3") == 5.125
    assert set_aside(activity) == {"note": [2, 3, 4], "other_year": [5]}


def test_filters_renamed_values_and_described_wide_columns(tmp_path):
    text = "UBIGEO;Estado;Destino;Q_A;Q_B\n10101;ok;RS;1.500;2\n10101;anulada;RS;9;9\n10102;ok;RS;9;9\n"
    lines = (
        'fuente = "residuos"',
        'columnas = { tratamiento = "Destino" }',
        'ancho = { Q_A = { anio = 2020, unidad = "kg" }, Q_B = { anio = 2021, unidad = "t" } }',
        'valores = { tratamiento = { RS = "relleno" } }',
        'filtro = { ubigeo = "010101" }',
        'excluir = { Estado = ["Anulada"] }',
        'decimal = ","',
    )
    activity = read(tmp_path, {"x.csv": text.encode("latin-1")}, entry("x.csv", *lines))
    assert sums(activity, "residuos", "t", "anio") == {2020: 1.5, 2021: 2}
    assert set_aside(activity) == {"filtered": [3, 4]}


@pytest.mark.parametrize(
    ("name", "line", "code"),
    [
        ("cultivo.csv", "", "table.no_such_file"),
        ("cultivos.csv", 'columnas = { area_ha = "Tamaño" }', "table.no_such_header"),
        ("cultivos.csv", 'filtro = { Zona = "a" }', "table.no_such_header"),
        ("cultivos.csv", 'columnas = { cabezas = "area_ha" }', "table.no_such_column"),
        ("cultivos.csv", 'fijos = { calidad = "buenísima" }', "table.bad_fixed_value"),
        ("cultivos.csv", 'decimal = ","', "rows.other_decimal"),
    ],
)
def test_a_faulty_entry_is_an_error(tmp_path, name, line, code):
    assert told(read(tmp_path, {"cultivos.csv": "cultivo,area_ha\npapa,1.5\n"}, entry(name, line))) == [code]


def test_each_listed_column_of_a_year_keeps_its_year(tmp_path):
    listed = entry("electricidad.csv", 'columnas = { cantidad = ["2019", "2020", "2021"] }')
    activity = read(tmp_path, {"electricidad.csv": "tarifa,unidad,2019,2020,2021\nT-RE,GWh,40,50,70"}, listed)
    assert sums(activity, "electricidad", "GWh") == 70


def test_a_sheets_name_gives_way_to_the_files_when_the_columns_say_so(tmp_path):
    lines = [["Producto", "Uso", "Consumo (₡)", "Litros", "Km"], ["Diésel", "carretera", 70000, 100, 950]]
    assert sums(read(tmp_path, {"combustibles.xlsx": xlsx({"Productos": lines})}), "combustibles", "L") == 100
