"""The questions about tables, and the documents that raise them."""

import io
import threading
import tomllib

import docx
import pytest
import typst

from cantonal.analysis.results.completeness import completeness
from cantonal.app.web import questions
from cantonal.flows.bundles.bundle import write_bundle
from cantonal.flows.pipeline import steps

from .folders import amounts, store, workbook

pytestmark = pytest.mark.slow

TITLE = "Consumo de electricidad en Turrialba, 2021"
ROWS = [["Sector", "Consumo (kWh)"], ["Residencial", "41250"], ["Industrial", "7310"]]
TABLE = "".join(f"{','.join(row)}\n" for row in ROWS)
FUEL = "Producto,Litros vendidos\nDiésel,5200\nGasolina súper,3100\n"
MARKUP = "<img src=x>{{ 7*7 }}"
ANSWER = "/data/answer"


def word(text=TITLE, rows=ROWS):
    document, content = docx.Document(), io.BytesIO()
    document.add_paragraph(text)
    table = document.add_table(0, 2) if rows else None
    for row in rows:
        for cell, words in zip(table.add_row().cells, row, strict=True):
            cell.text = words
    document.save(content)
    return content.getvalue()


def pdf():
    cells = ", ".join(f"[{cell}]" for row in ROWS for cell in row)
    return typst.compile(f"{TITLE}\n\n#table(columns: 2, {cells})".encode(), ignore_system_fonts=True)


def html():
    rows = "".join(f"<tr><td>{name}</td><td>{amount}</td></tr>" for name, amount in ROWS)
    return f"<html><body><p>{TITLE}</p><table>{rows}</table></body></html>"


def xml():
    cell = '<Cell><Data ss:Type="String">{}</Data></Cell>'.format
    rows = "".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in ([TITLE], *ROWS))
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    sheet = f'<Worksheet ss:Name="Hoja1"><Table>{rows}</Table></Worksheet>'
    return f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">{sheet}</Workbook>'


DOCUMENTS = {"oficio.pdf": pdf, "oficio.docx": word, "oficio.html": html, "oficio.xml": xml}


def answer(site, choice, page="/data", value=None):
    typed = {} if value is None else {f"value.{choice}": value}
    return site.submit(page, {"choice": choice} | typed, ANSWER)


def entries(site):
    return tomllib.loads(site.settings).get("archivo", [])


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_document_waits_for_one_answer_and_is_then_traced_to_its_cell(site, name):
    page = site.upload(name, DOCUMENTS[name]())
    assert f".{name.partition('.')[2]}" in page.html.partition('accept="')[2].partition('"')[0].split(",")
    assert "Espera una respuesta 48 560 kWh de electricidad" in page.text
    assert "Preguntas pendientes: 1" in page.text and "Sí Residencial 41250" in page.text
    assert "Residencial 41250" in site.get("/findings").text and amounts(site) == []
    page = answer(site, "yes", page)
    assert "Se guardó su respuesta" in page.text and "Cuenta 48 560 kWh de electricidad" in page.text
    assert "Preguntas pendientes" not in page.text and amounts(site) == [7310, 41250]
    assert site.get("/explore/line?ref=I.1.2&number=0").marked == ["41250"]


@pytest.mark.parametrize("name", ["oficio.pdf", "oficio.docx"])
def test_a_stored_version_and_a_verifiers_sample_show_a_documents_cells(site, site_of, tmp_path, name):
    answer(site, "yes", site.upload(name, DOCUMENTS[name]()))
    missing = completeness(steps.check(site.folder)).missing
    keys = "".join(f'\n[[notacion]]\nref = "{ref}"\nclave = "NE"\nmotivo = "Sin datos."\n' for ref in missing)
    (site.folder / "inventario.toml").write_text(site.settings + keys, encoding="utf-8")
    store(site.folder)
    assert site.get("/explore/line?at=2021.1&ref=I.1.2&number=0").marked == ["41250"]
    sealed = write_bundle(site.folder, tmp_path / "entrega.zip")
    verifier = site_of(tmp_path / "verifier")
    key = verifier.upload("entrega.zip", sealed.path.read_bytes(), "/bundles").path.rpartition("/")[2]
    verification = verifier.workspace.bundles[key].verification
    assert verification.ok and {row.amount for row in verification.sample} == {"41250", "7310"}
    assert "Residencial · 41250" in verifier.get(f"/bundles/{key}/record").text
    assert verifier.get(f"/explore/line?at={key}&ref=I.1.2&number=0").marked == ["41250"]


def test_a_figure_in_a_letters_text_is_traced_to_its_whole_sentence(site):
    said = "El consumo de electricidad del sector residencial de Turrialba en 2021 fue de 41250 kWh."
    answer(site, "yes", site.upload("carta.docx", word(said, [])))
    assert site.get("/explore/line?ref=I.1.2&number=0").marked == [said]


def test_a_cell_is_shown_under_the_header_of_its_own_table(site):
    fuel = [["Combustible", "Uso", "Litros"], *(["Diésel", "carretera", 700 + 13 * n] for n in range(2))]
    rows = [[TITLE], *ROWS, [], ["Ventas de combustibles en Turrialba, 2021"], *fuel]
    answer(site, "yes", site.upload("respuesta.xlsx", workbook(Hoja1=rows)))
    page = site.get("/explore/line?ref=II.1.1&number=0")
    assert page.marked == ["700", "713"] and "Combustible Uso Litros" in page.text
    assert "Consumo (kWh)" not in page.text


def test_questions_come_one_at_a_time_and_each_warning_links_to_its_own(site):
    site.upload("consumo.csv", TABLE)
    page = site.upload("ventas.csv", FUEL)
    first, second = steps.check(site.folder).questions
    assert "Preguntas pendientes: 2 consumo.csv" in page.text
    assert {address for address, _ in page.forms if ANSWER in address} == {f"{ANSWER}?question={first.id}"}
    places = [
        page.html.index(f'name="choice" value="{choice.id}"') for choice in first.choices if not choice.asks
    ]
    assert places == sorted(places) and "choice" not in page.form(ANSWER)[1]
    links = [link for link in site.get("/findings").links if link.endswith("#question")]
    assert links == [f"/data?question={one.id}#question" for one in (first, second)]
    assert links[1] in page.links and "Preguntas pendientes: 2 ventas.csv" in site.get(links[1]).text
    assert "Preguntas pendientes: 1 consumo.csv" in answer(site, "skip", links[1]).text
    assert "Questions left: 1 consumo.csv" in site.get(links[1].replace("?", "?lang=en&")).text


def test_a_fault_in_a_typed_value_stands_beside_it_as_text(site):
    page = answer(site, "yes", site.upload("ventas.csv", FUEL))
    (question,) = steps.check(site.folder).questions
    choice, before = next(x.id for x in question.choices if x.asks), site.settings
    assert "Elija una de las opciones" in site.submit(page, action=ANSWER).text
    for typed, said in ((" ", "necesita un dato"), (MARKUP, MARKUP)):
        page = answer(site, choice, page, typed)
        assert page.status == 400 and site.settings == before and "<img src=x>" not in page.html
        assert typed in [values.get(f"value.{choice}") for _, values in page.forms]
        beside = page.html.partition('aria-invalid="true"')[2].partition("</form>")[0]
        assert said.replace("<", "&lt;").replace(">", "&gt;") in beside
    assert answer(site, choice, page, "carretera").status == 200 and amounts(site) == [3100, 5200]


def test_a_files_words_stay_text_in_its_question_and_its_sentence(site):
    site.upload("consumo.csv", TABLE.replace("Consumo (kWh)", f"Consumo {MARKUP} (kWh)"))
    for page in map(site.get, ("/data", "/findings")):
        assert f"«Consumo {MARKUP} (kWh)»" in page.text and "<img src=x>" not in page.html


@pytest.mark.parametrize("change", ["settings", "figures", "answered", "removed"])
def test_an_answer_to_what_has_since_changed_is_not_saved(site, change):
    page = site.upload("consumo.csv", TABLE)
    match change:
        case "settings":
            (site.folder / "inventario.toml").write_text(site.settings + "# otra ventana\n")
        case "figures":
            site.upload("consumo.csv", TABLE.replace("41250", "99000"))
        case "answered":
            answer(site, "skip", page)
        case _:
            site.submit(page, action="/data/remove")
    before = site.settings
    page = answer(site, "yes", page)
    assert page.status == 409 and "no se guardó nada" in page.text and site.settings == before


def test_another_site_cannot_answer(site):
    address, values = site.upload("consumo.csv", TABLE).form(ANSWER)
    page = site.post(address, data=values | {"choice": "yes"}, headers={"Sec-Fetch-Site": "cross-site"})
    assert page.status == 403 and not entries(site)


def test_an_answer_is_written_under_the_workspaces_lock(site, monkeypatch):
    free = []

    def try_lock(*_):
        other = threading.Thread(target=lambda: free.append(site.workspace.lock.acquire(blocking=False)))
        other.start()
        other.join()

    monkeypatch.setattr(questions, "write_settings", try_lock)
    answer(site, "yes", site.upload("consumo.csv", TABLE))
    assert free == [False]
