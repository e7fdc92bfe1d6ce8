"""Each action can be undone, and nothing done for one year changes another. Made-up data."""

import io

import docx
import openpyxl
import pytest
from helpers.inventories import HEAD
from PIL import Image

from cantonal import api
from cantonal.flows.pipeline import steps

from .folders import of_year, store, user_files

pytestmark = pytest.mark.slow

POWER = "sector,cantidad,unidad\nresidencial,1000,MWh\n"
TABLE = "Sector,Consumo (kWh)\nResidencial,41250\n"
TRAIN = "combustible,uso,cantidad,unidad\nDiésel,ferroviario,5300,L\n"


def picture():
    content = io.BytesIO()
    Image.new("RGB", (20, 20)).save(content, "PNG")
    return content.getvalue()


def move(site, year):
    return site.post("/year", data={"year": year})


def confirm(site):
    return site.submit("/data", {"choice": "yes"}, "/data/answer")


ACTIONS = [
    lambda site: site.submit("/canton", {"tren": "no"}),
    lambda site: site.upload("consumo.csv", TABLE),
    confirm,
    lambda site: site.submit(
        "/data/match?file=datos/consumo.csv", {"fixed.multiplicador": "2", "do": "save"}
    ),
    lambda site: site.upload("x.csv", TABLE.replace("41", "52"), "/data/upload?replaces=datos/consumo.csv"),
    lambda site: site.submit(
        "/data/type?need=compost", {"row.0.cantidad": "420", "referencia": "Por teléfono"}
    ),
    lambda site: site.submit("/completeness", action="/completeness"),
    lambda site: site.submit("/completeness/V.2", action="/completeness/V.2/remove"),
    lambda site: site.submit("/settings/general", {"contacto": "Oficina 4"}),
    lambda site: site.submit("/settings/narrative?drafts=true"),
    lambda site: site.upload("mapa.png", picture(), "/settings/maps/mapa"),
    lambda site: move(site, 2022),
    lambda site: site.submit("/data", {"year": "2021"}, "/data/stand-in"),
    lambda site: site.post("/data/remove?file=datos/consumo.csv"),
    lambda site: site.submit("/data", action="/data/restore"),
]


def test_every_action_is_undone_to_the_byte_and_the_last_can_be_redone(site):
    states = [user_files(site)]
    for action in ACTIONS:
        page = action(site)
        assert page.status == 200 and page.form("/changes/undo") and user_files(site) != states[-1]
        states.append(user_files(site))
    page = site.undo()
    site.submit(page, action="/changes/undo")
    assert user_files(site) == states[-1]
    for state in reversed(states[:-1]):
        site.undo()
        assert user_files(site) == state


def test_an_undo_never_discards_what_was_edited_since_or_skips_a_later_change(site):
    first = site.upload("electricidad.csv", POWER)
    second = site.submit("/settings/general", {"contacto": "Oficina 4"})
    assert "Deshágalos primero" in site.submit(first, action="/changes/undo").text
    (site.folder / "inventario.toml").write_text(site.settings + "# a mano\n", encoding="utf-8")
    before = user_files(site)
    assert "se modificó después" in site.submit(second, action="/changes/undo").text
    assert user_files(site) == before


def test_a_removed_file_takes_its_entry_along_and_brings_it_back(site):
    entry = '[[archivo]]\nruta = "datos/electricidad.csv"\nfijos = { multiplicador = 3 }\n'
    (site.folder / "inventario.toml").write_text(HEAD + entry, encoding="utf-8")
    site.upload("electricidad.csv", POWER)
    site.submit("/data", action="/data/remove")
    assert "archivo" not in site.settings and of_year(site, 2021) == []
    site.submit("/data", action="/data/restore")
    assert of_year(site, 2021) == [3e6]


def test_a_file_keeps_the_answers_that_it_borrowed_from_one_that_is_removed(site):
    site.upload("consumo_2021.csv", TABLE)
    confirm(site)
    site.upload("consumo_2020.csv", TABLE.replace("41250", "40100"))
    site.post("/data/remove?file=datos/consumo_2021.csv")
    assert of_year(site, 2020) == [40100] and "2021.csv" not in site.settings


def test_rows_and_figures_with_no_year_stay_with_the_year_that_they_were_given_in(site):
    (site.folder / "inventario.toml").write_text(HEAD + "poblacion = 70000\n", encoding="utf-8")
    site.upload("electricidad.csv", POWER)
    assert move(site, 2022).path == "/data"
    assert (of_year(site, 2021), of_year(site, 2022)) == ([1e6], [])
    assert steps.check(site.folder).settings.poblacion == {2021: 70000}
    site.upload("electricidad.csv", POWER.replace("1000", "1100"))  # the sender's name for it every year
    assert (of_year(site, 2021), of_year(site, 2022)) == ([1e6], [1.1e6])
    assert "+10,0 % desde el año base" in site.get("/").text
    assert "Turrialba, 2021" in move(site, 2021).text
    assert (of_year(site, 2021), of_year(site, 2022)) == ([1e6], [1.1e6])


def test_a_file_that_repeats_the_old_year_beside_the_new_one_replaces_its_namesake(site):
    rows = "anio,sector,cantidad,unidad\n2021,residencial,1000,MWh\n"
    site.upload("electricidad.csv", rows)
    move(site, 2022)
    assert "se reemplazó" in site.upload("electricidad.csv", rows + "2022,residencial,1100,MWh\n").text
    assert (of_year(site, 2021), of_year(site, 2022)) == ([1e6], [1.1e6])


def test_a_key_for_a_later_year_leaves_the_earlier_one_and_gives_way_to_data(site):
    site.upload("combustibles_2021.csv", TRAIN)
    move(site, 2022)
    site.submit("/completeness/II.2.1", {"clave": "NO", "motivo": "El tren dejó de pasar."})
    assert of_year(site, 2021, "II.2.1") == [5300] and steps.check(site.folder).keys["II.2.1"].code == "NO"
    site.upload("combustibles_2022.csv", TRAIN.replace("5300", "410"))
    assert of_year(site, 2022, "II.2.1") == [410] and "II.2.1" not in steps.check(site.folder).keys


def test_a_key_of_every_year_is_removed_from_this_one_alone(site):
    key = '[[notacion]]\nref = "II.2.1"\nclave = "NO"\nmotivo = "Sin tren."\n'
    (site.folder / "inventario.toml").write_text(HEAD + key, encoding="utf-8")
    move(site, 2022)
    site.upload("combustibles_2022.csv", TRAIN)
    assert "/completeness/II.2.1" in site.get("/findings?severity=error").links
    site.submit("/completeness/II.2.1", action="/completeness/II.2.1/remove")
    assert of_year(site, 2022) == [5300] and steps.check(site.folder, 2021).keys["II.2.1"].code == "NO"


def test_a_fault_in_an_earlier_year_is_on_the_checklist_with_the_way_there(site):
    site.upload("electricidad_2021.csv", POWER.replace("MWh", "gls"))
    move(site, 2022)
    site.upload("electricidad_2022.csv", POWER)
    page = site.get("/run")
    assert "Los datos de 2021 tienen errores" in page.text
    (values,) = [values for address, values in page.forms if values.get("do") == "mend"]
    assert set(site.post("/year", data=values).marked) == {"gls"}


def test_a_sealed_year_is_not_outdated_by_the_next_ones_files(site):
    site.upload("electricidad_2021.csv", POWER)
    store(site.folder)
    move(site, 2022)
    site.upload("electricidad_2022.csv", POWER.replace("1000", "1100"))
    assert "Hay cambios después" not in move(site, 2021).text
    site.upload("electricidad_2021.csv", POWER.replace("1000", "900"))
    assert "Hay cambios después de la versión 1" in site.get("/").text


def test_the_next_year_gets_its_own_estimates(site_of, tmp_path):
    site = site_of(tmp_path)
    site.submit("/", {"canton": "305", "year": "2021", "estimate": "on"})
    before = of_year(site, 2021)
    move(site, 2022)
    assert of_year(site, 2021) == before and len(of_year(site, 2022)) == len(before)
    # ARESEP's residential sales of 2022, by Turrialba's 1.4 % of the people.
    assert sum(of_year(site, 2022, "I.1.2")) == pytest.approx(4228e6 * 0.0141, rel=0.02)


def test_the_answers_on_the_canton_shorten_the_list_and_each_need_has_its_papers(site):
    assert "/needs/rail/letter" in site.get("/needs").links
    page = site.submit("/canton", {"tren": "no"})
    assert page.path == "/needs" and "/needs/rail/letter" not in page.links
    letter = docx.Document(io.BytesIO(site.client.get("/needs/road_fuel/letter").content))
    assert "Turrialba" in " ".join(paragraph.text for paragraph in letter.paragraphs)
    assert openpyxl.load_workbook(io.BytesIO(site.client.get("/needs/road_fuel/template").content)).active
    before = user_files(site)
    assert "Pedido el" in site.post("/needs/road_fuel/sent").text and user_files(site) == before


def test_each_item_of_the_checklist_leads_to_its_cure_until_it_is_ready(site):
    def pending():
        return [item["code"] for item in api.check(site.folder)["pending"]]

    site.upload("consumo.csv", TABLE)
    assert pending() == ["questions", "missing", "texts", "map"]
    cures = {"/data#question", "/completeness#gaps", "/settings/narrative?drafts=true", "/settings/maps"}
    assert all(cures <= set(site.get(address).links) for address in ("/", "/run"))
    confirm(site)
    assert site.submit("/completeness", action="/completeness").path == "/run"
    site.upload("mapa.png", picture(), "/settings/maps/mapa_uso_suelo")
    site.submit("/settings/narrative?drafts=true")
    assert pending() == ["texts"] and api.check(site.folder)["complete"]  # the drafts have blanks
    texts = [name[4:] for name in site.get("/settings/narrative").form()[1] if name.startswith("was.")]
    site.submit("/settings/narrative", dict.fromkeys(texts, "Texto inventado."))
    assert api.check(site.folder)["ready"] and "Está listo" in site.get("/run").text


BOTH = "anio,sector,cantidad,unidad\n2021,residencial,1004,MWh\n2022,residencial,1100,MWh\n"


def test_a_new_file_that_repeats_last_year_leaves_it_as_it_was(site):
    site.upload("electricidad_2021.csv", POWER)
    page = move(site, 2022)
    assert not [address for address, _ in page.forms if "remove" in address]
    assert "también trae filas de 2021" in site.upload("electricidad_ICE.csv", BOTH).text
    assert (of_year(site, 2021), of_year(site, 2022)) == ([1e6], [1.1e6])
    assert "también daba datos de 2021" in site.post("/data/remove?file=datos/electricidad_2021.csv").text


def test_choosing_one_of_two_tables_for_a_year_leaves_the_others_later_year(site):
    site.upload("electricidad_2021.csv", POWER)
    site.submit(site.upload("electricidad_ICE.csv", BOTH), {"choice": "earlier"}, "/data/answer")
    assert (of_year(site, 2021), of_year(site, 2022)) == ([1e6], [1.1e6])


def test_a_table_of_another_year_can_stand_in_from_its_first_question(site):
    site.submit(site.upload("consumo 2018.csv", TABLE), {"choice": "stand_in"}, "/data/answer")
    assert of_year(site, 2021) == of_year(site, 2018) == [41250]


def test_a_text_carries_over_and_its_change_leaves_the_earlier_year_alone(site):
    def text_in(year):
        move(site, year)
        return site.get("/settings/narrative").form()[1]["commitment"]

    site.submit("/settings/narrative", {"commitment": "El concejo respalda el inventario de 2021."})
    assert (
        text_in(2022).endswith("2021.")
        and "aún hablan del inventario de un año anterior" in site.get("/").text
    )
    site.submit("/settings/narrative", {"commitment": "El concejo respalda el inventario de 2022."})
    assert "aún hablan" not in site.get("/").text
    assert [text_in(year)[-5:] for year in (2021, 2022, 2023)] == ["2021.", "2022.", "2022."]


def test_a_file_that_stands_in_for_an_earlier_year_is_not_removed_unawares(site):
    site.submit(site.upload("consumo 2018.csv", TABLE), {"choice": "stand_in"}, "/data/answer")
    assert not [address for address, _ in move(site, 2022).forms if "remove" in address]
    assert "también daba datos de 2021" in site.post("/data/remove?file=datos/consumo 2018.csv").text
