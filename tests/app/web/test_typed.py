"""Figures that she types or pastes, their evidence, and the collection workbook. Made-up data."""

import io
import zipfile

import openpyxl
import pytest

from cantonal.flows.bundles.bundle import write_bundle
from cantonal.flows.pipeline import steps
from cantonal.reports.sheets.collection_workbook import collection_sources

from .folders import amounts, store, user_files

pytestmark = pytest.mark.slow

FORM = "/data/type?source=combustibles"
DIESEL = {"row.0.combustible": "Diésel", "row.0.uso": "carretera", "row.0.cantidad": "1200,5"}
ORIGIN = {"referencia": "=Bomba El Cruce, por teléfono"}


def test_a_typed_figure_is_a_file_whose_cell_is_traced_and_whose_words_stay_text(site):
    page = site.submit(FORM, DIESEL | ORIGIN)
    assert page.path == "/data" and "1 200,5 L de combustibles de Turrialba en 2021" in page.text
    assert site.get("/explore/line?ref=II.1.1&number=0").marked == ["1200.5"]
    cells = openpyxl.load_workbook(site.folder / "datos/digitados/combustibles_2021.xlsx").active[2]
    assert [cell.data_type for cell in cells if cell.value == ORIGIN["referencia"]] == ["s"]


def test_a_typed_figure_is_changed_in_its_own_form(site):
    page = site.submit(FORM, DIESEL | ORIGIN | {"row.0.cantidad": "1,2340"})
    link = next(x for x in page.links if x.startswith("/data/type?file"))
    site.submit(link, {"row.1.combustible": "GLP", "row.1.uso": "comercial", "row.1.cantidad": "70"})
    assert amounts(site) == [1.234, 70] and len(user_files(site)) == 2


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"row.0.cantidad": "1.200"}, "se puede leer de dos formas"),
        ({"row.0.cantidad": "-5"}, "Fila 1: "),
        ({"row.0.uso": ""}, "Uso"),
        ({"row.0.cantidad": ""}, "antidad"),
        ({"referencia": " "}, "quién dio las cifras"),
        ({"anio": "21"}, "no es un año"),
        ({"pasted": "Diésel\t5"}, "escritas y también pegadas"),
    ],
)
def test_a_faulty_figure_saves_nothing_and_stays_in_the_form(site, typed, said):
    before, values = user_files(site), DIESEL | ORIGIN | typed
    page = site.submit(FORM, values)
    alert = page.html.partition('role="alert"')[2].partition("</div>")[0]
    assert page.status == 400 and said in alert and user_files(site) == before
    assert page.form()[1].items() >= {name: x for name, x in values.items() if x.strip()}.items()


@pytest.mark.parametrize("schema", collection_sources(), ids=lambda schema: schema.name)
def test_every_source_has_a_form_for_its_own_example(site, schema):
    values = site.get(f"/data/type?source={schema.name}").form()[1]
    assert {
        f"row.0.{name}" for name in schema.examples[0] if name not in ("anio", "referencia", "calidad")
    } <= values.keys()


@pytest.mark.parametrize("header", ["Producto\tUso\tLitros\n", ""])
def test_pasted_rows_wait_for_her_to_see_their_reading(site, header):
    rows = "Diésel\tcarretera\t5210\nGasolina súper\tcarretera\t3170\n"
    page = site.submit(FORM, ORIGIN | {"pasted": header + rows})
    assert "8 380" in page.text and amounts(site) == []
    while questions := steps.check(site.folder).questions:
        site.submit("/data", {"choice": questions[0].choices[0].id}, "/data/answer")
    assert amounts(site) == [3170, 5210]
    assert {line.references for line in steps.check(site.folder).lines} == {(ORIGIN["referencia"],)}


def test_evidence_is_sealed_with_the_figure(site, tmp_path):
    address, values = site.get(FORM).form()
    site.post(address, data=values | DIESEL | ORIGIN, files={"file": ("nota.png", b"a scan")})
    assert "Respaldo: nota.png" in site.get("/data").text
    site.submit("/completeness", action="/completeness")
    store(site.folder)
    with zipfile.ZipFile(write_bundle(site.folder, tmp_path / "entrega.zip").path) as bundle:
        assert bundle.read("inputs/evidencias/nota.png") == b"a scan"
    verdict = site.upload("entrega.zip", (tmp_path / "entrega.zip").read_bytes(), "/bundles")
    assert site.workspace.bundles[verdict.path.rpartition("/")[2]].verification.ok


def test_a_file_that_cannot_be_read_becomes_the_evidence_of_what_she_types(site):
    link = next(x for x in site.upload("oficio.pdf", b"%PDF-1.4 broken").links if "evidence=" in x)
    site.submit(f"{link}&source=combustibles", DIESEL)
    assert user_files(site).keys() == {
        "inventario.toml",
        "evidencias/oficio.pdf",
        "datos/digitados/combustibles_2021.xlsx",
    }
    assert not [x for x in steps.check(site.folder).findings if x.file == "datos/oficio.pdf"]


def test_the_workbook_comes_back_with_her_rows_and_going_round_again_loses_none(site):
    site.submit(FORM, DIESEL | ORIGIN)
    book, content = (
        openpyxl.load_workbook(io.BytesIO(site.client.get("/data/workbook").content)),
        io.BytesIO(),
    )
    assert any("200,5 L" in str(cell) for row in book.worksheets[0].values for cell in row)
    sheet = book["electricidad"]
    titles = [cell.value.casefold() for cell in sheet[1]]
    for title, value in {"sector": "residencial", "cantidad": 900, "unidad": "kWh"}.items():
        sheet.cell(2, titles.index(title) + 1, value)
    book.save(content)
    site.upload("recoleccion_2021.xlsx", content.getvalue())
    again = site.client.get("/data/workbook").content
    assert again == content.getvalue()
    site.upload("recoleccion_2021 (1).xlsx", again)
    assert amounts(site) == [900, 1200.5]


def test_the_lines_of_an_email_are_read_asked_about_and_changed_again(site):
    def hectares():
        while questions := steps.check(site.folder).questions:
            site.submit("/data", {"choice": questions[0].choices[0].id}, "/data/answer")
        (table,) = steps.check(site.folder).tables
        assert steps.check(site.folder).ok and table.counted
        return table.sentence.en.split()[0]

    site.submit("/data/type?need=crops", ORIGIN | {"pasted": "- Café: 2150 ha\n- Caña de azúcar: 3400 ha."})
    assert hectares() == "5,550"
    page = site.get(next(x for x in site.get("/data").links if x.startswith("/data/type?file")))
    site.submit(page, {"pasted": page.form()[1]["pasted"].replace("3400", "340")})
    assert hectares() == "2,490"
