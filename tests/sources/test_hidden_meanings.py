"""What a table says outside its rows of data, where a misreading would be silent. Made-up figures."""

import io

import openpyxl
import pytest
from helpers.inventories import HEAD
from helpers.reading import asked, entry, only, read, set_aside, sums, told, xlsx

PLAIN = [["Sector", "GWh"], ["Residencial", 10], ["Comercial", 20]]
ASKED = ["ask.table"]
MONTHS = ["Ene", "Feb", "Mar", "Abr", "May", "Jun", "Jul", "Ago", "Set", "Oct", "Nov", "Dic"]


def power(tmp_path, content, settings=HEAD):
    name = "electricidad.csv" if isinstance(content, str) else "electricidad.xlsx"
    return read(tmp_path, {name: content}, settings)


def gwh(activity):
    return pytest.approx(sums(activity, "electricidad", "GWh"))


@pytest.mark.parametrize(
    ("text", "total", "codes"),
    [
        (
            f"Tarifa,Consumo (GWh)\n,2020{',' * 12}2021\n,{','.join(MONTHS * 2)}\nT-RE{',4' * 12}{',5' * 12}",
            60,
            [],
        ),
        (f"Tarifa,{',,'.join(MONTHS)},\n{',Abonados,GWh' * 12}\nT-RE{',900,5' * 12}", 60, []),
        ("tarifa,unidad,2020,2021 p/\nT-RE,GWh,40,60", 60, []),
        ("tarifa,unidad,T1,T2,I Semestre,T3,T4,II Semestre\nT-RE,GWh,11,12,23,13,14,27", 50, []),
        ("tarifa,Primer semestre (GWh),Segundo semestre (GWh)\nT-RE,21,22", 43, []),
        ("tarifa,unidad,I Trim,II Trim,III Trim\nT-RE,GWh,11,12,13", 36, ["table.parts_missing"]),
        ("trimestre,tarifa,GWh\n1,T-RE,11\n2,T-RE,12\n3,T-RE,13", 36, ASKED),
        (
            "periodo,tarifa,GWh\n" + "".join(f"{y}-Q{q},T-RE,1{q}\n" for y in (2020, 2021) for q in "1234"),
            50,
            [],
        ),
        (
            "mes,tarifa,GWh\n"
            + "".join(f"2021M{m:02},T-RE,5\n" for m in range(1, 13))
            + "IV Trimestre,T-RE,60",
            60,
            [],
        ),
        ("tarifa,GWh\nT-RE,10\nT-CO,20\nT O T A L,30\nPromedio,15\nFuente: ICE, 2022", 30, []),
        (
            "empresa,tarifa,GWh\nICE,T-RE,10\nJASEC,T-RE,20\nTodas las empresas,T-RE,30",
            30,
            ["table.unnamed_total"],
        ),
        ("empresa,tarifa,GWh\nICE,T-RE,10\nJASEC,T-RE,20\n,T-RE,30", 30, ["table.unnamed_total"]),
        ("distrito,tarifa,GWh\nTuis,T-RE,10\nPavones,T-RE,20\n,T-RE,30", 30, ["table.unnamed_total"]),
        ("empresa,tarifa,GWh\nICE,T-RE,10.5\nJASEC,T-RE,20\nEl cantón,T-RE,30.5", 61, ASKED),
        ("medidor,tarifa,GWh\nA,T-RE,10\nB,T-RE,20\nC,T-RE,30", 60, []),
        ("cliente,tarifa,GWh\nA,T-RE,10\nTodos Juntos,T-RE,7\nB,T-RE,25\nTotal,,42", 42, []),
        ("tarifa,Consumo (GWh),Consumo nocturno (GWh)\nT-RE,20,7", 20, ASKED),
        ("tarifa,Lectura actual (GWh),Consumo (GWh),Demanda (kW)\nT-RE,500,20,7", 20, []),
        ("tarifa,GWh,\nT-RE,20,7", 20, ASKED),
        ("Vigencia,tarifa,GWh\n2020,T-RE,20\n2021,T-RE,7", 27, ASKED),
        (",tarifa,GWh\n15/3/2020,T-RE,20\n15/3/2021,T-RE,7", 27, ASKED),
        ("tarifa,GWh,Medido en\nT-RE,20,MWh", 20, ASKED),
        ("Ventas de enero a junio\ntarifa,GWh\nT-RE,20", 20, ASKED),
        ("Ventas de enero a diciembre\ntarifa,GWh\nT-RE,20", 20, []),
        ("Ventas del cantón de Jiménez en 2021\ntarifa,GWh\nT-RE,20", 20, ASKED),
        ("tarifa,GWh\nT-RE,20\nNota: cifras en miles", 20, ASKED),
        ("anio,tarifa,GWh\n2\xa0021,T-RE,20", 20, []),
    ],
)
def test_periods_totals_and_further_amounts_are_read_or_named(tmp_path, text, total, codes):
    activity = power(tmp_path, text)
    assert (gwh(activity), told(activity)) == (total, codes)


def test_columns_under_one_merged_header_are_not_dropped(tmp_path):
    text = "Sector,Consumo (GWh),,\n,Punta,Valle,Noche\nResidencial,10,20,40\n"
    assert only(power(tmp_path, text), "table.unheaded").severity == "error"
    listed = entry("electricidad.csv", 'columnas = { cantidad = ["Punta", "Valle", "Noche"] }')
    assert gwh(power(tmp_path, text, listed)) == 70


def test_a_sheets_name_gives_its_place_or_its_tariff(tmp_path):
    other = [["Sector", "GWh"], ["Industrial", 7]]
    assert gwh(power(tmp_path, xlsx({"Turrialba": PLAIN, "Jiménez 2021": other}))) == 30
    by_district = xlsx({"Santa Cruz": PLAIN, "Pavones": PLAIN})  # there is a canton Santa Cruz too
    assert gwh(power(tmp_path, by_district)) == 60
    assert gwh(power(tmp_path, by_district, HEAD + 'distritos = ["Pavones"]')) == 30
    sheets = {name: [["anio", "GWh"], [2021, 20]] for name in ("T-RE", "Industrial")}
    activity = power(tmp_path, xlsx(sheets | {"Notas": [["Datos de ejemplo"]]}))
    assert (gwh(activity), told(activity)) == (40, [])


@pytest.mark.parametrize(("name", "codes"), [("jimenez_2021", ASKED), ("turrialba", []), ("ice", [])])
def test_a_file_called_after_another_canton_is_doubted(tmp_path, name, codes):
    assert told(read(tmp_path, {f"electricidad_{name}.csv": "tarifa,GWh\nT-RE,20"})) == codes


def test_an_unread_column_that_names_the_territory_is_doubted(tmp_path):
    abroad = 'territorio = "Villa Norte"\nanio = 2021\npoblacion = 9000\n'
    activity = power(tmp_path, "Comuna,tarifa,GWh\nVilla Norte,T-RE,9\nVilla Sur,T-RE,7", abroad)
    assert asked(activity).column == "Comuna"


def test_an_unread_column_of_cantons_is_doubted_in_a_sorted_file(tmp_path):
    own = "".join(f"{meter},Turrialba,T-RE,1\n" for meter in range(300))
    activity = power(tmp_path, f"medidor,Zona,tarifa,GWh\n{own}300,Jiménez,T-RE,1")
    assert asked(activity).column == "Zona"


def test_hidden_rows_and_sheets_count_and_are_named(tmp_path):
    def finish(workbook):
        workbook.worksheets()[0].set_row(2, options={"hidden": True})
        workbook.worksheets()[1].hide()

    activity = power(tmp_path, xlsx({"A": PLAIN, "B": [PLAIN[0], ["Industrial", 7]]}, finish))
    assert gwh(activity) == 37
    assert [(one.sheet, one.row) for one in activity.questions] == [("A", 3), ("B", None)]


def test_a_formula_that_was_never_calculated_is_neither_blank_nor_zero(tmp_path):
    lines = [*PLAIN, ["Industrial", "=B2*2"], ["Total", "=SUM(B2:B4)"]]
    workbook, with_no_value = openpyxl.Workbook(), io.BytesIO()
    for line in lines:
        workbook.active.append(line)
    workbook.save(with_no_value)
    for content in (with_no_value.getvalue(), xlsx({"A": lines})):  # the second stores a 0
        assert only(power(tmp_path, content), "rows.uncalculated").row == 4
    calculated = xlsx({"A": lines}, lambda book: book.worksheets()[0].write_formula("B4", "=B2*2", None, 20))
    assert gwh(power(tmp_path, calculated)) == 50


def test_a_corrected_file_is_caught_though_its_reference_differs(tmp_path):
    text = "tarifa,GWh,referencia\nT-RE,20,oficio {0}\nT-CO,9,oficio {0}\nT-IN,{0},oficio {0}\n"
    files = {"electricidad.csv": text.format(4), "electricidad_v2.csv": text.format(5)}
    assert told(read(tmp_path, files), "error") == ["rows.overlap"]


def test_a_fault_in_an_earlier_year_blocks_only_a_method_that_needs_it(tmp_path):
    files = {"residuos.csv": "anio,tratamiento,t\n2018,rellno,5\n2019,relleno,\n2021,relleno,9000\n"}
    activity = read(tmp_path, files)
    assert (sums(activity, "residuos", "t"), set_aside(activity)) == (9000, {"other_year": [2, 3]})
    decayed = read(tmp_path, files, HEAD + 'metodos.relleno = "fod"')
    assert sorted(told(decayed, "error")) == ["rows.blank_amount", "rows.unknown_name"]


@pytest.mark.parametrize(("unit", "advice"), [("gls", "«gls». ¿Quiso decir «gal»?"), ("ML", "«ML». Use")])
def test_a_suggestion_never_changes_the_size_of_a_unit(tmp_path, unit, advice):
    activity = read(
        tmp_path, {"combustibles.csv": f"combustible,uso,cantidad,unidad\nGLP,comercial,1,{unit}"}
    )
    assert advice in only(activity, "rows.unknown_unit").message.es


def test_a_tariff_under_the_header_of_sectors_is_named_as_one(tmp_path):
    assert "value of “Tariff”" in only(power(tmp_path, "sector,GWh\nT-RE,20"), "rows.unknown_name").message.en


def test_a_stray_value_far_from_the_table_names_its_sheet(tmp_path):
    content = xlsx({"A": PLAIN, "B": PLAIN}, lambda book: book.worksheets()[1].write("XFD1", "x"))
    assert only(power(tmp_path, content), "read.too_large").sheet == "B"


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("electricidad 15-03-2022.csv", ASKED),
        ("electricidad_20210315.csv", ASKED),
        ("electricidad_2021-12-31.csv", []),
        ("electricidad_2021.csv", []),
    ],
)
def test_a_date_in_the_name_may_be_the_downloads(tmp_path, name, codes):
    assert told(read(tmp_path, {name: "tarifa,GWh\nT-RE,40"})) == codes


@pytest.mark.parametrize("state", ["ANULADA", "proyectado", "del cual: hogares"])
def test_rows_that_are_no_activity_are_doubted_until_they_are_excluded(tmp_path, state):
    text = f"tarifa,GWh,estado,Monto\nT-RE,40,cancelada,900\nT-RE,5,{state},100"
    assert told(power(tmp_path, text)) == ASKED
    excluded = power(tmp_path, text, entry("electricidad.csv", f'excluir = {{ estado = ["{state}"] }}'))
    assert gwh(excluded) == 40 and told(excluded) == []


@pytest.mark.parametrize("unit", ["kWh/mes", "kW", "kWh pico"])
def test_no_unit_is_suggested_that_would_keep_a_wrong_figure(tmp_path, unit):
    found = only(power(tmp_path, f"tarifa,cantidad,unidad\nT-RE,40,{unit}"), "rows.unknown_unit")
    assert "Did you mean" not in found.describe("en")


@pytest.mark.parametrize(
    ("name", "text", "code"),
    [
        (
            "ganado.csv",
            "especie,I Trim,II Trim,III Trim,IV Trim\ncerdos,900,910,920,930",
            "ask.table",
        ),
        ("ganado.csv", "semestre,especie,cabezas\n1,cerdos,900\n2,cerdos,910", "ask.table"),
        (
            "cultivos.csv",
            "cultivo,concepto,ha\nbanano,Sembrada,90\nbanano,Cosechada,80",
            "ask.table",
        ),
        (
            "combustibles.csv",
            "combustible,uso,m3\nGasolina,carretera,9000\nSúper,carretera,4000\nPlus 91,carretera,5000",
            "rows.sum_counted",
        ),
    ],
)
def test_rows_that_count_one_thing_twice_are_doubted(tmp_path, name, text, code):
    assert told(read(tmp_path, {name: text})) == [code]


def test_m2_and_m3_are_units_unless_they_stand_among_months(tmp_path):
    crops = read(tmp_path / "a", {"cultivos.csv": "cultivo,m2\nbanano,50000"})
    assert sums(crops, "cultivos", "ha") == 5 and told(crops) == []
    months = ",".join(f"M{month}" for month in range(1, 13))
    text = f"combustible,uso,unidad,{months}\nDiésel,carretera,L{',100000' * 12}"
    assert sums(read(tmp_path / "b", {"combustibles.csv": text}), "combustibles", "L") == 1_200_000


def test_an_age_of_one_year_is_not_january(tmp_path):
    herd = read(tmp_path, {"ganado.csv": "especie,sexo,1 año,3 años\nbovino,hembra,10,20"})
    assert sums(herd, "ganado", None, "mes") == {None: 30}


def test_rows_that_a_filter_drops_raise_no_doubt(tmp_path):
    text = "zona,provincia,estado,tarifa,GWh\nA,Cartago,vigente,T-RE,40\nB,Limón,anulada,T-RE,50"
    assert {one.column for one in power(tmp_path, text).questions} == {"provincia", "estado"}
    filtered = power(tmp_path, text, entry("electricidad.csv", 'filtro = { zona = "A" }'))
    assert gwh(filtered) == 40 and told(filtered) == []
