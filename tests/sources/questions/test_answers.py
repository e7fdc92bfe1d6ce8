"""What an answer writes, how long it holds, and what is withheld meanwhile. The data are made up."""

import io
import json
import shutil
from datetime import UTC, datetime

import docx
import pytest
from helpers.answering import again, choose, entries, first_choices, start
from helpers.inventories import HEAD
from helpers.reading import asked, entry, sums, told, xlsx
from typer.testing import CliRunner

from cantonal import api
from cantonal.analysis.publication.public_copy import for_publication
from cantonal.app.cli import cli
from cantonal.core.activity import rows
from cantonal.core.run import Run
from cantonal.flows.pipeline import steps

STATION = (
    "Servicentro El Cruce\nVentas en litros, {year}\nProducto;Despachado\nDiésel;{diesel}\nSúper;800400,5\n"
)
TICKETS = "Producto,Uso,Litros,Estado\nDiésel,carretera,9100000,ANULADA\nDiésel,carretera,9890000,Aplicada\n"


def station(year=2021, diesel=1200300):
    return STATION.format(year=year, diesel=diesel)


def test_a_table_under_any_name_waits_for_its_confirmation_and_its_missing_fact(tmp_path):
    waiting = start(tmp_path, {"Reporte (3).csv": station()})
    (reading,) = waiting.readings
    assert (waiting.tables, reading.counted, reading.range) == ({}, False, "A3:B5")
    assert reading.sentence.en.startswith(
        "2,000,700 L of fuels of Turrialba in 2021: the column “Despachado” of 2"
    )
    confirmed = choose(tmp_path)
    assert not confirmed.tables and "used for" in asked(confirmed).text.en
    counted = choose(tmp_path, "road")
    assert sums(counted, "combustibles", "L", "combustible") == {
        "diesel": 1200300,
        "gasoline_super": 800400.5,
    }
    assert counted.readings[0].counted and not told(counted)
    (written,) = entries(tmp_path)
    assert (written["fuente"], written["fijos"]) == ("combustibles", {"unidad": "L", "uso": "carretera"})


def test_answers_hold_for_next_years_file_and_a_new_word_asks_again(tmp_path):
    start(tmp_path, {"ventas 2021.csv": station()})
    first_choices(tmp_path)
    later = again(tmp_path, {"ventas 2020.csv": station(2020, 990000)})
    assert not later.questions and later.years == (2020, 2021)
    changed = again(tmp_path, {"ventas 2021.csv": station() + "Lavado de motor;35\nRacor;12\n"})
    assert "“Lavado de motor”" in changed.questions[0].text.en and "combustibles" not in changed.tables


def test_an_answer_lapses_when_the_words_around_its_table_change(tmp_path):
    start(tmp_path, {"combustibles.csv": "Cifras en miles\nProducto,Uso,Litros\nDiésel,carretera,9890\n"})
    assert sums(first_choices(tmp_path), "combustibles", "L") == 9_890_000
    whole = again(tmp_path, {"combustibles.csv": "Producto,Uso,Litros\nDiésel,carretera,9890000\n"})
    assert sums(whole, "combustibles", "L") == 9_890_000


def test_a_multiplier_is_not_lent_to_a_file_of_another_name(tmp_path):
    text = "Producto,Uso,Litros\nDiésel,{},{}\n"
    files = {"combustibles.csv": text.format("carretera", 9890000)}
    start(tmp_path, files | {"combustibles_en_miles.csv": text.format("agrícola", 2394)})
    by_use = sums(first_choices(tmp_path), "combustibles", "L", "uso")
    assert by_use == {"road": 9_890_000, "agriculture": 2_394_000}


def test_a_written_entry_is_changed_where_it_stands_and_keeps_its_comment(tmp_path):
    start(tmp_path, {"a.csv": TICKETS}, entry("a.csv", 'fuente = "combustibles"  # de la bomba'))
    assert sums(choose(tmp_path), "combustibles", "L") == 9_890_000
    assert [one["excluir"] for one in entries(tmp_path)] == [{"Estado": "ANULADA"}]
    assert "# de la bomba" in (tmp_path / "inventario.toml").read_text(encoding="utf-8")


def test_an_answer_about_one_file_of_a_pattern_leaves_the_others_alone(tmp_path):
    other = "Producto,Uso,Litros\nGLP,comercial,50000\n"
    start(
        tmp_path,
        {"b1.csv": "En miles\n" + other, "b2.csv": other.replace("GLP", "Búnker")},
        entry("b*.csv", 'fuente = "combustibles"'),
    )
    by_fuel = sums(first_choices(tmp_path), "combustibles", "L", "combustible")
    assert by_fuel == {"lpg": 50_000_000, "residual_fuel_oil": 50_000}


def test_many_like_files_are_asked_about_once(tmp_path):
    files = {
        f"estación {at}.csv": station(diesel=1200300 + 1117 * at).replace("800400", str(700000 + 991 * at))
        for at in range(12)
    }
    assert len(start(tmp_path, files).questions) == 1
    expected = sum(1200300 + 1117 * at + 700000.5 + 991 * at for at in range(12))
    assert sums(first_choices(tmp_path, most=3), "combustibles", "L") == expected


def test_a_summary_sheet_is_not_added_to_the_sheets_that_it_sums(tmp_path):
    def sheet(*lines):
        return [["Consumo de energía 2021"], ["Sector", "kWh"], *lines]

    detail = {"Hogares": sheet(["Residencial", 37150211]), "Empresas": sheet(["Industrial", 9000417])}
    summary = sheet(["Residencial", 37150211], ["Industrial", 9000417])
    start(
        tmp_path,
        {
            "Respuesta.xlsx": xlsx(
                {"Resumen": [["Energía 2021"], ["Mes", "kWh"], ["Anual", 46150628]], **detail}
            )
        },
    )
    assert sums(first_choices(tmp_path), "electricidad", "kWh") == sum(line[1] for line in summary[2:])


def test_sacks_are_multiplied_by_the_weight_in_their_name(tmp_path):
    text = "Ventas de fertilizantes 2021\nArtículo,U/M,Cantidad\n"
    text += "UREA 46% 45 KG,SACO,200\nCAL DOLOMITA 25 KG,SACO,40\n"
    start(tmp_path, {"almacén.csv": text + "GLIFOSATO 35 SL 1 L,UND,9\n"})
    assert sums(first_choices(tmp_path), "fertilizantes", "kg", "producto") == {
        "urea": 9000,
        "dolomita": 1000,
    }


def test_cattle_under_two_rows_of_headers_are_herds(tmp_path):
    lines = [
        ["Hato 2021"],
        ["Distrito", "Bovinos", "", "Porcinos"],
        ["", "Leche", "Carne", ""],
        ["Tuis", 410, 950, 77],
    ]
    start(tmp_path, {"censo.xlsx": xlsx({"A": lines})})
    herds = sums(first_choices(tmp_path), "ganado", None, "especie", "proposito")
    assert herds == {("cattle", "dairy"): 410, ("cattle", "beef"): 950, ("swine", None): 77}


def test_a_fiscal_year_is_parted_at_december(tmp_path):
    months = ["Oct", "Nov", "Dic", "Ene", "Feb", "Mar", "Abr", "May", "Jun", "Jul", "Ago", "Set"]
    text = "De octubre 2020 a setiembre 2021\nMes,Tarifa,GWh\n" + "".join(f"{x},T-RE,5\n" for x in months)
    start(tmp_path, {"electricidad.csv": text})
    activity = first_choices(tmp_path)
    assert sums(activity, "electricidad", "GWh") == 45 and told(activity) == ["rows.months_missing"]


def test_the_json_has_the_same_ids_in_a_copy_and_the_api_answers_by_them(tmp_path):
    start(tmp_path / "a", {"combustibles.csv": TICKETS})
    copy = shutil.copytree(tmp_path / "a", tmp_path / "b")
    result = api.check(tmp_path / "a", lang="en")
    (question,) = result["questions"]
    assert api.check(copy, lang="en")["questions"] == [question]
    assert [x["text"][-20:] for x in question["choices"]] == ["(total: 9,890,000 L)", "total: 18,990,000 L)"]
    place = {key: question[key] for key in ("file", "sheet", "row", "column")}
    assert place == {"file": "datos/combustibles.csv", "sheet": None, "row": 2, "column": "Estado"}
    assert any(found.items() >= (place | {"severity": "warning"}).items() for found in result["findings"])
    with pytest.raises(api.DataError, match="no tiene la opción"):
        api.answer(copy, question["id"], "otra")
    api.answer(copy, question["id"], question["choices"][0]["id"])
    assert api.check(copy)["questions"] == [] and api.check(copy)["tables"][0]["reading"].startswith(
        "9\xa0890\xa0000 L"
    )
    with pytest.raises(api.DataError, match="No hay una pregunta pendiente"):
        api.answer(copy, question["id"], question["choices"][0]["id"])


def test_a_typed_value_that_is_not_understood_changes_nothing(tmp_path):
    start(tmp_path, {"ganado.csv": "Distribución porcentual\nEspecie,Cantidad\ncerdos,75\ncabras,25\n"})
    (question,) = api.check(tmp_path)["questions"]
    typed = next(choice for choice in question["choices"] if "asks" in choice)
    for value in (None, "muchos", "1.200", "-3"):
        with pytest.raises(api.DataError):
            api.answer(tmp_path, question["id"], typed["id"], value=value)
    assert (tmp_path / "inventario.toml").read_text(encoding="utf-8") == HEAD
    api.answer(tmp_path, question["id"], typed["id"], value=1200)
    assert sums(again(tmp_path), "ganado", None, "especie") == {"swine": 900, "goats": 300}


def test_the_command_asks_each_question_or_answers_one(tmp_path):
    start(tmp_path, {"Reporte.csv": station(), "combustibles.csv": TICKETS.replace("carretera", "pesca")})
    run = CliRunner().invoke
    checked = run(cli, ["check", str(tmp_path), "--json"])
    confirm = json.loads(checked.stdout)["questions"][0]
    assert checked.exit_code == 0 and run(cli, ["answer", str(tmp_path), confirm["id"]]).exit_code == 2
    assert run(cli, ["answer", str(tmp_path), confirm["id"], "yes"]).exit_code == 0
    asking = run(cli, ["answer", str(tmp_path), "--lang", "en"], input="99\n1\n\n")
    assert "Type a number from 1 to" in asking.stdout and "Questions left open: 1." in asking.stdout


DIESEL, BUNKER = "Diésel,carretera,9890000", "Búnker,industrial,777777"
SECRET = {
    "header": f"Producto,Uso,Litros,Información confidencial\n{DIESEL},no\n{BUNKER},sí",
    "remark": f"Producto,Uso,Litros,Nota\n{DIESEL},\n{BUNKER},no publicar",
    "footnote": f"Producto,Uso,Litros\n{DIESEL}\n{BUNKER}\n\n* El búnker es confidencial.",
    "once": f"Empresa,Confidencial,Producto,Uso,Litros\nX,no,{DIESEL}\nZ,sí,GLP,industrial,5\n,,{BUNKER}",
}


def withheld(activity):
    return {row["combustible"] for row in rows(activity.tables["combustibles"]) if row["confidencial"]} - {
        "lpg"
    }


@pytest.mark.parametrize("mark", SECRET)
def test_a_row_that_may_be_confidential_is_withheld_until_a_person_releases_it(tmp_path, mark):
    for answer, left in (("keep them out", {"residual_fuel_oil"}), ("may be published", set())):
        folder = tmp_path / answer
        activity = start(folder, {"combustibles.csv": SECRET[mark]})
        assert withheld(activity) == {"residual_fuel_oil"} and "ask.secret" in told(activity)
        assert withheld(choose(folder, answer)) == left


def test_the_public_copy_names_neither_the_company_nor_any_table(tmp_path):
    text = "Empresa,Producto,Uso,Litros,Confidencial\nBombas,Diésel,carretera,9890000,no\n"
    action = '[[accion]]\nnombre = "Caldera nueva en Cementos Ejemplo"\n'
    start(
        tmp_path,
        {"combustibles.csv": text + "Cementos Ejemplo S.A.,Búnker,industrial,777777,sí"},
        HEAD + action,
    )
    public = for_publication(Run(steps.check(tmp_path), 1, datetime.now(UTC))).inventory
    assert public.settings.accion[0].nombre == "Caldera nueva en [C]"
    assert (public.tables, public.questions, public.secret_words) == ((), (), ())


@pytest.mark.parametrize(
    ("note", "litres"),
    [("Dividir las cifras entre 40", 247_250), ("Cifras divididas entre 40", 395_600_000)],
)
def test_a_note_that_speaks_of_dividing_is_offered_the_right_way_round(tmp_path, note, litres):
    start(tmp_path, {"combustibles.csv": f"Producto,Uso,Litros\n{DIESEL}\n\n{note}"})
    assert sums(choose(tmp_path), "combustibles", "L") == pytest.approx(litres)


@pytest.mark.parametrize("dairy", [41, 6396])
def test_a_herd_under_two_headers_is_no_milk_yield_in_a_file_named_for_its_source(tmp_path, dairy):
    lines = [["Distrito", "Bovinos", "", "Cerdos"], ["", "Leche", "Carne", ""], ["Tuis", dairy, 950, 77]]
    activity = start(tmp_path, {"Hato.xlsx": xlsx({"Hato": lines})})
    assert sums(activity, "ganado", None, "proposito") == {"dairy": dairy, "beef": 950, None: 77}


def test_a_rate_that_repeats_is_no_subtotal(tmp_path):
    fuels = [("Diésel", 5), ("Gasolina", 5), ("GLP", 5), ("Búnker", 15), ("Queroseno", 15), ("Nafta", 15)] * 2
    lines = (
        f"{2020 + at // 6},{x},industrial,{9100 + 37 * at**2},L,{pct}" for at, (x, pct) in enumerate(fuels)
    )
    text = "anio,combustible,uso,cantidad,unidad,incertidumbre_pct\n" + "\n".join(lines)
    assert not start(tmp_path, {"combustibles.csv": text}).questions


def test_a_letters_second_figure_takes_the_unit_of_the_first_and_a_count_of_things_does_not(tmp_path):
    said = "En 2021, 46 900 personas usan tanque séptico y 1 650 usan letrina, y 12 acueductos dan el agua."
    start(tmp_path, {"oficio.html": f"<html><body><p>Aguas residuales</p><p>{said}</p></body></html>"})
    assert sorted(sums(first_choices(tmp_path), "aguas_domesticas", None, "sistema").values()) == [
        1650,
        46900,
    ]


def test_a_herds_own_words_keep_its_purpose(tmp_path):
    herds = "Especie,2021\nBovinos de carne,38200\nBovinos de leche,1150\nCerdos,2900\n"
    start(tmp_path, {"hato.csv": herds})
    assert sums(first_choices(tmp_path), "ganado", "head", "especie", "proposito") == {
        ("cattle", "beef"): 38200,
        ("cattle", "dairy"): 1150,
        ("swine", None): 2900,
    }


@pytest.mark.parametrize(
    ("title", "header", "labels"),
    [
        ("Autobuses", "Ruta", ("Turrialba - Santa Cruz", "Turrialba - La Suiza", "Turrialba - Tuis")),
        ("Servicentro El Cruce", "Manguera", ("M-1", "M-2", "M-3")),
        ("HOSPITAL REGIONAL", "Equipo", ("Caldera 1", "Caldera 2", "Planta")),
    ],
)
def test_names_that_only_look_like_another_place_or_unit_change_nothing(tmp_path, title, header, labels):
    lines = "".join(f"{name},{litres}\n" for name, litres in zip(labels, (54237, 42480, 62705), strict=True))
    start(tmp_path, {"nota.csv": f"{title}\nConsumo de 2021\n{header},Diésel (litros)\n{lines}"})
    assert sums(first_choices(tmp_path), "combustibles", "L") == 159_422


def test_a_letters_total_gives_way_to_its_parts(tmp_path):
    letter, content = docx.Document(), io.BytesIO()
    letter.add_paragraph(
        "En 2021 vendimos en su cantón 3 305 883 litros de gas licuado de petróleo. De estos, 1 214 375 "
        "litros fueron al sector residencial y 2 091 508 litros a clientes industriales."
    )
    letter.save(content)
    start(tmp_path, {"carta.docx": content.getvalue()})
    by_use = sums(first_choices(tmp_path), "combustibles", "L", "uso")
    assert by_use == {"residential": 1_214_375, "industrial": 2_091_508}
