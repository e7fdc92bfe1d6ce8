"""Factors that are typed in a form or read from IMN's PDF. Every figure of the PDFs here is made up."""

import csv
import re
import tempfile
import tomllib
from pathlib import Path

import openpyxl
import pytest
from helpers.inventories import write_folder
from openpyxl.comments import Comment
from pytest import approx
from sources.formats.making import typeset, typst_table

from cantonal.core.quantities.factors import every_shipped_row
from cantonal.flows.pipeline import steps
from cantonal.reports.sheets.factor_sheet import describe

TAB = "/settings/factors"
YEARS = (2021, 2023, 2024, 2025)
POWER = "anio,tarifa,cantidad,unidad\n" + "".join(f"{x},Residencial,1000,MWh\n" for x in YEARS)
FUEL = "anio,combustible,uso,cantidad,unidad\n" + "".join(f"{x},Diésel,carretera,1000,L\n" for x in YEARS)
DIESEL = "fuel.co2:diesel"


@pytest.fixture
def canton(site_of, tmp_path):
    """Each year has 1000 MWh and 1000 L, so that its tonnes are a thousand times the grid factor."""

    def start(settings="", year=2024, table=None, fuel=FUEL):
        head = f'canton = "Turrialba"\nanio = {year}\nanio_base = 2021\n'
        folder = write_folder(tmp_path / "canton", head + settings, electricidad=POWER, combustibles=fuel)
        if table:
            (folder / "mios.csv").write_bytes(table)
        return site_of(folder)

    return start


def figures(site, year):
    inventory = steps.check(site.folder, year)
    assert inventory.ok
    return {(x.ref, x.gas): inventory.co2e_t(x) for x in inventory.lines}


def power_t(site, year):
    return figures(site, year)["I.1.2", "CO2e"]


def diesel_t(site):
    return figures(site, 2024)["II.1.1", "CO2"]


def files(site):
    return {path: content for path, content in site.contents().items() if ".cantonal" not in path.parts}


def enter(site, factor, value, citation="Oficio 7", **more):
    typed = {"value": value, "citation": citation, **more}
    return site.submit(f"{TAB}/one?factor={factor}", typed, f"{TAB}/one")


def enter_grid(site, value, citation="Oficio 7", **more):
    return site.submit(TAB, {"value": value, "citation": citation, **more}, f"{TAB}/one")


def pdf(grid_2024="120,5", title="Factores de emisión", year=2025):
    cover = f"= {title}\nEdición de prueba / {year}\n\nInstituto Meteorológico Nacional\n\n"
    tables = (
        [
            ["Combustible", "Factor (kg CO2/L)"],
            ["Diésel", "2,7"],
            ["Gasolina", "2,3"],
            ["Etanol azul", "1,5"],
        ],
        [["Año", "Factor g CO2e/kWh"], ["2024", grid_2024], ["2023", "87,9"]],
        [["Gas", "Potencial de calentamiento"], ["CH4", "28"], ["N2O", "265"]],
    )
    with tempfile.TemporaryDirectory() as folder:
        return typeset(Path(folder), cover + "\n\n".join(map(typst_table, tables)), "").read_bytes()


@pytest.mark.parametrize("typed", ["0,125", "0.125"])
@pytest.mark.parametrize(
    "settings", ["", 'factores = "IMN-2026-provisional"\n', 'pcg = "AR6"\nipcc = "2019"\n']
)
def test_the_first_own_factor_moves_no_other_figure_and_is_undone(canton, settings, typed):
    site = canton(settings)
    before, was = {year: figures(site, year) for year in (2021, 2023, 2024)}, files(site)
    assert all(x in site.get(TAB).text for x in ("Falta el factor de 2024", "demasiado bajas"))
    page = enter_grid(site, typed)
    assert "Se usa 0,125 kg CO2e/kWh, que es el factor de 2024" in page.text and "Falta el" not in page.text
    before[2024]["I.1.2", "CO2e"] = approx(125)
    after = {year: figures(site, year) for year in before}
    for each in (*before.values(), *after.values()):
        each.pop(("I.1.3", "CO2e"), None)  # the grid's losses follow its factor
    assert after == before
    site.submit(page, action="/changes/undo")
    assert files(site) == was


def test_she_is_told_of_each_year_that_borrows_the_factor(canton):
    site = canton(year=2023)
    page = enter_grid(site, "0,09")
    told = re.findall(r"de (\d+), que no tiene su propio factor, toma el de 2023: pasa de 0,04 ", page.text)
    assert told == ["2024", "2025"] and [power_t(site, x) for x in YEARS] == approx([40, 90, 90, 90])
    page = site.submit(page, action=f"{TAB}/remove")
    assert page.text.count("toma el de 2021") == 3 and power_t(site, 2025) == approx(40)


def test_one_button_takes_a_newer_editions_factor_without_its_potentials(canton):
    site = canton(year=2023)
    before = figures(site, 2021)
    page = site.submit(TAB, action=f"{TAB}/shipped")
    assert power_t(site, 2023) == approx(87.9) and figures(site, 2021) == before
    assert "Es una cifra provisional" in page.text and f"{TAB}/shipped" not in page.html


@pytest.mark.parametrize("typed", ["87,9", "0,0000879", "0,879"])
def test_a_slip_is_saved_only_when_that_very_value_is_confirmed(canton, typed):
    site = canton()
    was = files(site)
    page = enter_grid(site, typed, sure="5")
    assert page.status == 400 and "muy lejos" in page.text and files(site) == was
    assert ("escriba 0,0879" in page.text) == (typed == "87,9")
    site.submit(page, {"sure": typed}, f"{TAB}/one")
    assert power_t(site, 2024) == approx(1000 * float(typed.replace(",", ".")))


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"value": "mucho"}, "no es un número"),
        ({"value": ""}, "Falta el valor"),
        ({"value": "-2,6"}, "no puede ser negativo"),
        ({"value": "0"}, "no puede ser cero"),
        ({"citation": " "}, "necesita su fuente"),
        ({"lower_pct": "5"}, "sus dos límites"),
        ({"lower_pct": "150", "upper_pct": "5"}, "más del 100"),
    ],
)
def test_a_fault_is_beside_its_control_with_what_she_typed(canton, typed, said):
    site = canton()
    was, typed = files(site), {"value": "2,7", "citation": "Oficio 7"} | typed
    page = enter(site, DIESEL, **typed)
    assert page.status == 400 and re.search(f'class="fault">[^<]*{said}', page.html) and files(site) == was
    assert page.form(f"{TAB}/one")[1].items() >= typed.items()


def test_another_factor_is_found_entered_changed_and_removed(canton):
    site = canton()
    found = [x for x in site.get(f"{TAB}?q=diesel").links if "factor=" in x]
    assert all("road" in x or x.endswith("diesel") for x in found[:3]) and len(found) > 3
    page = enter(site, DIESEL, "2,655", lower_pct="3 %", upper_pct="4,5")
    assert diesel_t(site) == approx(2.655) and "2,655 kg CO2/L · Valor publicado: 2,613 kg CO2/L" in page.text
    site.submit(f"{TAB}/one?factor={DIESEL}", {"value": "2.7"}, f"{TAB}/one")
    row = steps.open_project(site.folder).factors.rows["fuel.co2", "diesel"]
    assert (row.value, row.table, row.uncertainty.lower_pct, row.uncertainty.upper_pct) == (
        2.7,
        "Oficio 7",
        3,
        4.5,
    )
    site.submit(TAB, action=f"{TAB}/remove")
    assert diesel_t(site) == approx(2.613)


def test_a_factor_that_no_table_has_is_asked_for(canton):
    site = canton(fuel="anio,combustible,uso,cantidad,unidad\n2024,Leña,carretera,1,t\n")
    asked = re.search(r'class="blocks">.*?href="([^"]+)"', site.get(TAB).html)[1]
    page = site.submit(asked, {"value": "1,5", "citation": "Estudio", "sure": "1,5"}, f"{TAB}/one")
    assert page.status == 200 and f'href="{asked}">Anotar' not in page.html and "Estudio" in page.text


def test_the_potential_shown_is_that_of_the_set_in_force(canton):
    assert "Ahora se usa 28 t CO2e/t" in canton('pcg = "AR5"\n').get(f"{TAB}/one?factor=gwp:CH4").text


def test_her_own_table_keeps_its_rows_notes_and_numbers(canton):
    table = (
        "Factores de la Unidad Ambiental\n\nparametro;clave;valor;unidad;fuente;Revisó\n"
        "gwp;HFC-134a;1.300;t CO2e/t;Informe;María\n;;;;;pendiente: búnker\n"
        "fuel.co2;Diésel;10,1;kg CO2/gal;Recope;José\n"
    )
    site = canton('factores = "mios.csv"\n', table=table.encode("cp1252"))
    enter(site, DIESEL, "2,7", lower_pct="3", upper_pct="4")
    enter_grid(site, "0,12")
    text = (site.folder / "mios.csv").read_text("utf-8-sig")
    assert text.startswith("Factores de la Unidad Ambiental") and text.count("fuel.co2") == 1
    assert all(x in text for x in ("Revisó", "María", "pendiente: búnker", "José"))
    assert (diesel_t(site), power_t(site, 2024)) == approx((2.7, 120))
    assert steps.open_project(site.folder).factors.rows["gwp", "HFC-134a"].value == 1300


def test_a_base_that_was_inferred_stays(canton):
    table = b"parameter,key,value,unit,edition\ngrid.co2e,2018,0.0395,kg CO2e/kWh,IMN-2019\n"
    site = canton('factores = "mios.csv"\n', table=table)
    enter(site, "grid.co2e:2018", "0,05")
    assert steps.check(site.folder).edition == "IMN-2019" and power_t(site, 2024) == approx(50)


def test_her_workbook_is_left_whole_and_is_copied_once(canton):
    site, book = canton('factores = "mios.xlsx"\n'), openpyxl.Workbook()
    book.active.append(["parametro", "clave", "valor", "unidad", "fuente"])
    book.active.append(["fuel.co2", "diesel", 2.655, "kg CO2/L", "Recope"])
    book.active["C2"].comment = Comment("Medido en marzo", "Ana")
    book.create_sheet("Notas").append(["Llamar al IMN"])
    book.save(site.folder / "mios.xlsx")
    was = (site.folder / "mios.xlsx").read_bytes()
    assert "queda intacto" in enter_grid(site, "0,11").text
    enter_grid(site, "0,125", "=1+1")
    assert (site.folder / "mios.xlsx").read_bytes() == was and len(list(site.folder.glob("*.xlsx"))) == 2
    copy = openpyxl.load_workbook(site.folder / tomllib.loads(site.settings)["factores"])
    assert (
        copy["Notas"]["A1"].value == "Llamar al IMN" and "Medido en marzo" in copy.active["A2"].comment.text
    )
    assert (copy.active["E3"].value, copy.active["E3"].data_type) == ("=1+1", "s")
    assert (diesel_t(site), power_t(site, 2024)) == approx((2.655, 125))


def test_a_citation_stays_text_and_a_file_of_that_name_is_not_written_over(canton):
    site = canton()
    (site.folder / "factores.csv").write_text("otra cosa")
    page = enter_grid(site, "0,12", '=SUMA(1;2) "<b id=x>"')
    assert "<b id=x>" in page.text and "<b id=x>" not in page.html
    with (site.folder / tomllib.loads(site.settings)["factores"]).open(encoding="utf-8-sig") as table:
        assert next(csv.DictReader(table, delimiter=";"))["fuente"] == '\'=SUMA(1;2) "<b id=x>"'
    assert (site.folder / "factores.csv").read_text() == "otra cosa"


def test_an_import_keeps_her_entries_and_outlives_a_later_one(canton):
    site = canton()
    enter(site, DIESEL, "2,65")
    was, methane_t = files(site), figures(site, 2021)["II.1.1", "CH4"]
    page = site.upload("imn.pdf", pdf(), f"{TAB}/pdf")
    said = ("de SAR a AR5. Eso recalcula todos los años", "sigue en 2,65", "Etanol azul", "pasa de 2,231")
    assert all(x in page.text for x in said) and files(site) == was
    site.submit(page, action=f"{TAB}/adopt")
    enter(site, "grid.co2e:2025", "0,05")
    assert tomllib.loads(site.settings).items() >= {"factores_base": "IMN-2022", "pcg": "AR5"}.items()
    assert [power_t(site, x) for x in YEARS] == approx([40, 87.9, 120.5, 50]) and diesel_t(site) == approx(
        2.65
    )
    assert figures(site, 2021)["II.1.1", "CH4"] == approx(methane_t * 28 / 21)
    site.submit(site.upload("imn.pdf", pdf("110,5"), f"{TAB}/pdf"), action=f"{TAB}/adopt")
    assert [power_t(site, x) for x in YEARS] == approx([40, 87.9, 110.5, 50])


def test_an_import_takes_no_year_its_grid_factor(canton):
    site = canton('factores = "IMN-2026-provisional"\n')
    site.submit(site.upload("imn.pdf", pdf(), f"{TAB}/pdf"), action=f"{TAB}/adopt")
    assert [power_t(site, x) for x in YEARS] == approx([40, 87.9, 120.5, 41.5])


def test_where_the_pdf_was_not_read_its_base_holds_and_not_an_older_copy(canton):
    table = b"parameter,key,value,unit,edition\ngrid.co2e,2017,0.0754,kg CO2e/kWh,IMN-2019\n"
    site = canton('factores = "mios.csv"\n', table=table)
    site.submit(site.upload("imn.pdf", pdf(), f"{TAB}/pdf"), action=f"{TAB}/adopt")
    assert steps.open_project(site.folder).factors.rows["grid.co2e", "2017"].value == 0.049


def test_she_is_told_of_an_older_edition_and_of_a_factor_that_it_lacks(canton):
    site = canton(fuel="anio,combustible,uso,cantidad,unidad\n2024,Lubricante,carretera,1000,L\n")
    page = site.upload("imn.pdf", pdf(year=2019), f"{TAB}/pdf")
    assert "IMN-2019 es anterior a IMN-2022" in page.text and "Para seguir usando 2,549" in page.text


def test_a_doubtful_figure_is_adopted_only_when_she_has_compared_it(canton):
    site = canton()
    was, page = files(site), site.upload("imn.pdf", pdf("920,5"), f"{TAB}/pdf")
    assert "Cifras dudosas" in page.text
    assert site.submit(page, action=f"{TAB}/adopt").status == 400 and files(site) == was
    site.submit(page, {"sure": "1"}, f"{TAB}/adopt")
    assert power_t(site, 2024) == approx(920.5)


def test_a_file_that_is_not_imns_writes_nothing(canton):
    site = canton()
    was = files(site)
    for content, said in ((b"hola", "no es un PDF"), (pdf(title="Acta"), "no es la publicación")):
        page = site.upload("acta.pdf", content, f"{TAB}/pdf")
        assert page.status == 400 and "acta.pdf" in page.text and said in page.text and files(site) == was
        assert "cantonal factors" not in page.text
    assert "ya no está abierto" in site.get(f"{TAB}/pdf?at={'0' * 64}").text


def test_a_table_with_a_fault_is_shown_and_can_be_left(canton):
    site = canton(
        'factores = "mios.csv"\n', table=b"parametro;clave;valor;unidad\nfuel.co2;diesel;2,7;kg/L\n"
    )
    page = site.get(TAB)
    assert "necesita su fuente" in page.text and page.path == TAB
    site.submit(page, action=f"{TAB}/detach")
    assert diesel_t(site) == approx(2.613) and (site.folder / "mios.csv").exists()


def test_the_ipcc_edition_is_chosen_in_a_form(canton):
    site = canton()
    site.submit("/settings/general", {"ipcc": "2019"}, "/settings/general")
    assert steps.check(site.folder).settings.ipcc == "2019" and "IPCC de 2019" in site.get(TAB).text


@pytest.mark.parametrize("lang", ["es", "en"])
def test_no_page_shows_a_code_name_or_a_setting(canton, lang):
    site = canton()
    site.get(f"{TAB}?lang={lang}")
    preview = site.upload("imn.pdf", pdf(), f"{TAB}/pdf")
    adopted = site.submit(preview, action=f"{TAB}/adopt")
    for page in (preview, adopted, enter(site, "gwp:CH4", "27"), site.get(f"{TAB}?q=co2")):
        assert page.status == 200
        assert not re.findall(r"\w+_\w+|\w+\.(?:co2|ch4|n2o)|\bpcg\b| = |cantonal factors", page.text)


def test_every_shipped_factor_has_a_name_in_words():
    assert not {x.id for x in every_shipped_row() if "_" in describe(x).es + describe(x).en}
