"""The pages of the yearly job, driven through their own forms and without any script."""

import io
import re
import threading
import tomllib
import zipfile

import openpyxl
import pytest

from cantonal.analysis.results.completeness import completeness
from cantonal.core.data import shipped
from cantonal.core.findings import DataError, finding
from cantonal.core.text import catalog
from cantonal.flows import annual
from cantonal.flows.bundles.bundle import write_bundle
from cantonal.flows.pipeline import steps
from cantonal.flows.stored.history import versions
from cantonal.sources import folder as readers

from .folders import amounts, store, workbook

pytestmark = pytest.mark.slow

POWER = "sector,cantidad,unidad\nresidencial,1000,MWh\n"
SALES = "Ventas del año\nArtículo;Despachado\nACPM;1.200,5\nGasolina súper;800,25\n"
DOWNLOADS = ("/data/download", "/data/workbook", "/run/report", "/run/bundle", "/needs/")


@pytest.fixture(autouse=True)
def no_prefect_server(monkeypatch):
    """The browser's test runs the real flow."""
    monkeypatch.setattr("cantonal.app.web.pages.run.start_early", lambda: None)


@pytest.mark.parametrize("lang", ["es", "en"])
def test_one_link_of_every_kind_opens_and_needs_nothing_from_elsewhere(example, lang):
    example.get(f"/?lang={lang}")
    waiting, seen = ["/"], set()
    while waiting:
        address = waiting.pop()
        kind = re.sub(r"=[^&]*|(?<=/completeness/).*", "", address)
        if kind in seen or address.startswith(("#", "?", *DOWNLOADS)):
            continue
        seen.add(kind)
        page = example.get(address)
        assert page.status == 200 and f'<html lang="{lang}">' in page.html, address
        assert not re.search(r'(src|href|action)="(https?:)?//| style="|Text\(', page.html), address
        waiting += page.links
    assert {"/explore/line?ref&number", "/settings/landfills?entry", "/data/match?file&table"} <= seen


def test_every_message_that_a_template_names_exists():
    templates = "".join(x.read_text(encoding="utf-8") for x in (shipped("templates") / "web").glob("*.html"))
    named = set(re.findall(r'(?:\bt\(|else )"(\w+)\.(\w+)"(?! ~)', templates))
    assert len(named) > 100 and not {(area, key) for area, key in named if key not in catalog(area)}


def test_a_new_folder_starts_from_a_canton_and_a_year(site_of, tmp_path):
    site = site_of(tmp_path / "new")
    page = site.submit("/data", {"canton": "305", "year": "21"})
    assert page.status == 400 and page.form()[1]["canton"] == "305" and not site.folder.exists()
    assert site.submit(page, {"year": "2021"}).path == "/canton"
    assert tomllib.loads(site.settings).items() >= {"canton": "Turrialba", "anio": 2021}.items()
    sheets = openpyxl.load_workbook(io.BytesIO(site.client.get("/data/workbook").content)).sheetnames
    assert "combustibles" in sheets and "Aún no hay cifras" in site.get("/").text


def test_a_new_folder_may_begin_from_the_public_estimate(site_of, tmp_path):
    site = site_of(tmp_path)
    site.submit("/", {"canton": "305", "year": "2021", "estimate": "on"})
    link, before = next(x for x in site.get("/data").links if "match" in x and "bunker" in x), amounts(site)
    site.submit(link, {"do": "skip"})  # one entry scales several files, and the others must stay scaled
    assert set(amounts(site)) < set(before) and len(amounts(site)) == len(before) - 1
    assert amounts(site) and "Emisiones brutas por sector" in site.get("/").text
    assert not [x for x in site.get("/data").links + site.get("/findings").links if x.endswith("estimado")]


def test_the_cantons_own_data_take_an_estimates_place_and_are_not_scaled(site_of, tmp_path):
    site = site_of(tmp_path)
    site.submit("/", {"canton": "305", "year": "2021", "estimate": "on"})
    estimate = "datos/estimado/electricidad_hogares_por_poblacion.csv"
    edited, before = (site.folder / estimate).read_bytes(), site.contents().keys()
    for address in ("/data/upload", f"/data/upload?replaces={estimate}"):  # these are still the country's
        site.upload("electricidad_hogares_por_poblacion (1).csv", edited, address)
        assert all(path in before for path in (site.folder / "datos").rglob("*.csv"))
    own = "anio,tarifa,cantidad,unidad\n2021,Residencial,1000,MWh\n"
    site.upload("electricidad.csv", own, f"/data/upload?replaces={estimate}")
    inventory = steps.check(site.folder)
    # 1,000 MWh at IMN's 0.04 kg CO2e/kWh.
    assert [inventory.co2e_t(x) for x in inventory.lines if x.ref == "I.1.2"] == [pytest.approx(40)]
    assert inventory.ok and (site.folder / estimate).exists()
    site.undo()
    assert sum(x.amount.number for x in steps.check(site.folder).lines if x.ref == "I.1.2") > 50e6


def test_an_estimate_does_not_come_back_without_what_scaled_it(site):
    (site.folder / "datos" / "estimado").mkdir()
    path = site.folder / "datos" / "estimado" / "electricidad_por_pib.csv"
    path.write_text(POWER)
    site.submit("/data", action="/data/remove")
    page = site.submit("/data", action="/data/restore")
    assert page.status == 400 and "de todo el país" in page.text and not path.exists()


def test_a_table_that_does_not_count_is_named_beside_the_totals(site):
    site.upload("electricidad.csv", POWER)
    site.upload("reporte.csv", SALES)
    site.upload("notas.csv", "Pendiente de pedir\n")
    summary, explored = site.get("/").text, site.get("/explore").text
    assert "aún pueden cambiar" in summary and "preguntas sin responder" in summary
    assert "archivos que no se pudieron leer" in summary
    assert re.search(r"reporte\.csv: Pregunta pendiente\. [^.]*no cuenta", explored)
    assert "notas.csv: No se encontró aquí una tabla" in explored


def test_each_file_shows_its_source_and_where_its_rows_went(site):
    page = site.upload(
        "electricidad.csv", "anio,sector,cantidad,unidad\n2021,residencial,9,GWh\n2020,residencial,8,GWh\n"
    )
    assert "Cuenta 9 GWh de electricidad" in page.text
    assert "Filas usadas: 1 de 2 Aparte (1): De otro año" in page.text


def test_replaced_and_removed_files_come_back(site):
    path = site.folder / "datos" / "electricidad.csv"
    site.upload("electricidad.csv", POWER)
    site.upload("Libro1.csv", POWER.replace("1000", "2000"), "/data/upload?replaces=datos/electricidad.csv")
    assert list(path.parent.iterdir()) == [path] and "2000" in path.read_text()
    site.submit("/data", action="/data/restore")
    assert path.read_text() == POWER
    site.submit("/data", action="/data/remove")
    assert not list(path.parent.iterdir())
    assert "reemplazados o quitados (2)" in site.get("/data").text
    site.submit("/data", action="/data/restore")
    assert path.read_text() == POWER


def test_a_name_that_differs_only_in_case_replaces_and_is_not_counted_twice(site):
    site.upload("electricidad.csv", POWER)
    site.upload("Electricidad.CSV", POWER.replace("1000", "2000"))
    assert [path.name for path in (site.folder / "datos").iterdir()] == ["Electricidad.CSV"]


def test_a_table_that_comes_back_beside_its_other_format_is_pointed_out(site):
    site.upload("electricidad.csv", POWER)
    corrected = workbook(Hoja1=[["sector", "cantidad", "unidad"], ["comercial", 1000, "MWh"]])
    site.upload("Libro1.xlsx", corrected, "/data/upload?replaces=datos/electricidad.csv")
    page = site.submit("/data", action="/data/restore")
    assert "electricidad.csv y electricidad.xlsx cuentan los dos" in page.text


def test_a_finding_stands_beside_its_cell_and_neighbours_and_no_total_is_shown(site):
    rows = [
        ["combustible", "uso", "cantidad", "unidad"],
        *(["Diésel", "carretera", 700 + n, "L"] for n in range(9)),
    ]
    rows[6][3] = "gls"
    site.upload("combustibles.xlsx", workbook(Ventas=rows))
    page = site.get("/findings?severity=error")
    assert page.marked == ["gls"] and "celda D7" in page.text
    assert re.findall(r"70\d", page.text) == ["703", "704", "705", "706", "707"]
    assert all("Emisiones brutas" not in site.get(address).text for address in ("/", "/explore"))


def test_the_matching_form_of_release_1_0_is_still_taken_and_serves_next_year(site):
    site.upload("reporte_2021.csv", SALES)
    form = {
        "revision": site.get("/settings/file").form()[1]["revision"],
        "fuente": "combustibles",
        "was.fuente": "combustibles",
        "column.combustible": "Artículo",
        "column.cantidad": "Despachado",
        "fixed.unidad": "L",
        "fixed.uso": "carretera",
        "name.combustible.ACPM": "Diésel",
        "every_year": "on",
        "do": "save",
    }
    assert site.post("/data/match?file=datos/reporte_2021.csv", data=form).path == "/data"
    assert amounts(site) == [800.25, 1200.5]
    site.upload("reporte_2022.csv", SALES.replace("800", "900"))
    site.submit("/settings/general", {"anio": "2022"})
    assert amounts(site) == [900.25, 1200.5]


@pytest.mark.parametrize(
    "entry", ["", 'ruta = "datos/combustibles.xlsx"', 'ruta = "datos/*"\nhoja = ["A", "B"]']
)
def test_matching_one_sheet_leaves_the_others_as_they_were_read(site, entry):
    (site.folder / "inventario.toml").write_text(site.settings + (entry and f"[[archivo]]\n{entry}\n"))
    header = ["combustible", "uso", "cantidad", "unidad"]
    sheets = {"A": [header, ["ACPM", "carretera", 10, "L"]], "B": [header, ["Diésel", "industrial", 20, "L"]]}
    site.upload("combustibles.xlsx", workbook(**sheets))
    address = "/data/match?file=datos/combustibles.xlsx&sheet=A"
    site.submit(address, {"name.combustible.ACPM": "Diésel", "do": "save"})
    assert amounts(site) == [10, 20]
    site.submit(address, {"do": "skip"})
    assert amounts(site) == [20]


def test_a_gap_names_its_data_and_takes_a_key_with_its_reason(site):
    site.upload("electricidad.csv", POWER)
    assert " II.2.1 Falta" in site.get("/completeness").text
    page = site.get("/completeness/II.2.1")
    assert "INCOFER" in page.text and "Ganado" not in page.text
    before = site.settings
    for typed in ({"clave": "NO", "motivo": " "}, {"clave": "IE", "motivo": "x", "incluido_en": "I.3.1"}):
        assert site.submit(page, typed).status == 400
    assert site.submit("/completeness/I.1.2", {"clave": "NO", "motivo": "x"}).status == 400
    assert site.settings == before
    assert (
        site.submit(page, {"clave": "NO", "motivo": "Sin tren.", "do": "next"}).path == "/completeness/II.2.2"
    )
    assert " II.2.1 NE" in site.submit("/completeness/II.2.1", {"clave": "NE", "anio": "on"}).text
    keys = [steps.check(site.folder, year).keys.get("II.2.1") for year in (2020, 2021, 2022)]
    assert [key and key.code for key in keys] == [None, "NE", "NO"]
    assert " II.2.1 NO" in site.submit("/completeness/II.2.1", action="/completeness/II.2.1/remove").text


def test_an_edit_outside_shows_at_once_and_only_that_file_is_read_again(example, monkeypatch):
    example.get("/")
    read, original = [], readers.read_file
    monkeypatch.setattr(readers, "read_file", lambda *given: read.append(given[1].name) or original(*given))
    path = example.folder / "datos" / "combustibles.csv"
    path.write_bytes(path.read_bytes().replace(b"7150000", b"715000x"))
    assert example.get("/findings?severity=error").marked == ["715000x"]
    assert read == ["datos/combustibles.csv"]


@pytest.mark.parametrize(
    ("failure", "said"),
    [(DataError(finding("error", "flow.temporary_server")), "no arrancó"), (KeyError(), "imprevista")],
)
def test_a_second_run_and_a_failed_run_are_pages(site, monkeypatch, failure, said):
    reached, release, threads = threading.Event(), threading.Event(), []

    def run_folder(folder, progress, **_):
        threads.append(threading.current_thread())
        progress("validate")
        reached.set()
        release.wait(60)
        raise failure

    monkeypatch.setattr(annual, "run_folder", run_folder)
    site.post("/run")
    assert reached.wait(60)
    second = site.post("/run")
    assert second.status == 409 and "Paso 3 de 6" in second.text
    release.set()
    (thread,) = threads
    thread.join()
    page = site.get("/run")
    assert said in page.text and "Traceback" not in page.html


def test_a_stored_version_shows_its_own_cells_and_is_compared_with_the_folder(site):
    site.upload("electricidad.csv", POWER)
    store(site.folder)
    site.upload("electricidad.csv", POWER.replace("1000", "3000"))
    assert site.get("/explore/line?at=2021.1&ref=I.1.2&number=0").marked == ["1000"]
    assert site.get("/explore/line?ref=I.1.2&number=0").marked == ["3000"]
    assert "/explore?at=2021.1" in site.get("/versions").links
    # IMN's factor for 2021 is 0.04 kg CO2e/kWh.
    compared = site.get("/versions/compare?a=2021.1&b=").text
    assert "Cambio Actividad Emisiones brutas (PPCN) 40,0 120,0 +80,0 +80,0 Remociones" in compared
    assert "cambios después de la versión 1" in site.get("/run").text


def test_the_copy_for_publication_is_of_the_stored_version_and_adds_none(site, monkeypatch):
    def render_run(run, lang, public):
        return {"resumen.json": f"{public} {run.version} {run.inventory.lines[0].amount.number:g}".encode()}

    monkeypatch.setattr("cantonal.reports.render.render_run", render_run)
    site.upload("electricidad.csv", POWER)
    assert site.post("/run/public").status == 404
    store(site.folder)
    site.upload("electricidad.csv", POWER.replace("1000", "3000"))
    page = site.submit("/run", action="/run/public")
    assert "anteriores a la versión" not in page.text and len(versions(site.folder)) == 1
    assert site.client.get(next(x for x in page.links if "public=" in x)).text == "True 1 1e+06"


def test_the_base_year_of_a_stored_run_is_compared_with_its_own_year(site):
    site.submit("/settings/general", {"anio_base": "2020"})
    for year, litres in ((2020, 1_000_000), (2021, 1_500_000)):
        site.upload(
            f"combustibles_{year}.csv", f"combustible,uso,cantidad,unidad\nDiésel,carretera,{litres},L\n"
        )
    store(site.folder)
    assert 'value="2021.1.2020"' in site.get("/versions").html
    # IMN's factor for diesel is 2.613 kg CO2/L.
    compared = site.get("/versions/compare?a=2021.1.2020&b=2021.1").text
    assert "CO2 2 613,0 3 919,5 +1 306,5" in compared and "Error significativo no se evaluó" in compared
    assert "Tendencia" in site.get("/explore?at=2021.1").text


def test_a_verifier_opens_a_bundle_and_nothing_enters_the_folder(site, site_of, tmp_path):
    site.upload("electricidad.csv", POWER)
    first, *others, last = completeness(steps.check(site.folder)).missing
    keys = "".join(f'[[notacion]]\nref = "{ref}"\nclave = "NE"\nmotivo = "Sin datos."\n' for ref in others)
    (site.folder / "inventario.toml").write_text(site.settings + keys)
    page = site.get(f"/completeness/{last}")
    for following in (f"/completeness/{first}", "/completeness"):
        page = site.submit(page, {"clave": "NE", "motivo": "Sin datos.", "do": "next"})
        assert page.path == following
    store(site.folder)
    sealed = write_bundle(site.folder, tmp_path / "entrega.zip")
    verifier = site_of(tmp_path / "verifier")
    page = verifier.upload("entrega.zip", sealed.path.read_bytes(), "/bundles")
    key = page.path.rpartition("/")[2]
    assert verifier.workspace.bundles[key].verification.ok and sealed.fingerprint in page.text
    line = verifier.get(f"/explore/line?at={key}&ref=I.1.2&number=0")
    assert line.marked == ["1000"] and "solo lectura" in line.text and not line.forms

    changed = io.BytesIO()
    with zipfile.ZipFile(sealed.path) as original, zipfile.ZipFile(changed, "w") as copy:
        for name in original.namelist():
            content = original.read(name)
            copy.writestr(
                name, content.replace(b"1000", b"1001") if name.endswith("electricidad.csv") else content
            )
    for content in (changed.getvalue(), b"no zip"):
        page = verifier.upload("otra.zip", content, "/bundles")
        assert (
            page.status == 200
            and not verifier.workspace.bundles[page.path.rpartition("/")[2]].verification.ok
        )
    assert not verifier.folder.exists()
