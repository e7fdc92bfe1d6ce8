"""The forms change what their user changed, and nothing else."""

import re
import tomllib
from datetime import date

import pytest
from helpers.inventories import HEAD

from cantonal.app.web.pages.settings import FORMS

COMMENTED = """\
# Encabezado
Canton = "Turrialba"  # el nuestro
año = 2021
population = 70000  # del censo

[métodos]
relleno = "fod"  # acuerdo 12

# Primera meta
[[meta]]  # del concejo
tipo = "año base"  # la usual
anio = 2030
reduccion_pct = 15

# El relleno de siempre
[[relleno]]
nombre = "Viejo"
tipo = { 2004 = "profundo", 2012 = "gestionado" }

[relleno.composicion]
alimentos = 0.5  # estudio
papel = 0.2
"""


def write(site, text, encoding="utf-8"):
    (site.folder / "inventario.toml").write_bytes(text.encode(encoding))


def comments(text):
    return sorted(re.findall("#.*", text))


def test_saving_each_form_untouched_changes_no_byte(example):
    before = example.settings
    for tab, form in FORMS.items():
        if not form.summary or tomllib.loads(before).get(form.table):
            assert example.submit(f"/settings/{tab}?entry=0").status == 200
    assert example.settings == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_comments_spellings_and_line_ends_survive_every_kind_of_edit(site, encoding):
    write(site, COMMENTED.replace("\n", "\r\n"), encoding)
    site.submit("/settings/general", {"anio": "2022", "poblacion": "", "contacto": 'Oficina "A"'})
    site.submit("/settings/methods", {"relleno": "compromiso", "catalizador": "0,9"})
    site.submit("/settings/targets?entry=1", {"tipo": "nivel fijo", "anio": "2040", "nivel_t": "90 000"})
    site.submit("/settings/targets", action="/settings/targets/remove?entry=0")
    site.submit("/settings/landfills?entry=0", {"composicion.alimentos": "0.4", "recuperado_t": "2021: 1,5"})
    assert tomllib.loads(site.settings) == {
        "Canton": "Turrialba",
        "año": 2022,
        "contacto": 'Oficina "A"',
        "métodos": {"relleno": "compromiso", "catalizador": 0.9},
        "meta": [{"tipo": "nivel fijo", "anio": 2040, "nivel_t": 90000}],
        "relleno": [
            {
                "nombre": "Viejo",
                "tipo": {"2004": "profundo", "2012": "gestionado"},
                "composicion": {"alimentos": 0.4, "papel": 0.2},
                "recuperado_t": {"2021": 1.5},
            }
        ],
    }
    assert comments(site.settings) == comments(COMMENTED)
    assert "# El relleno de siempre\n[[relleno]]" in site.settings
    assert not re.search(rb"[^\r]\n", (site.folder / "inventario.toml").read_bytes())


@pytest.mark.parametrize(
    "written",
    [
        'metodos.relleno = "fod"\nrecalculo = [{ anio = 2019, motivo = "a" }]',
        'methods = { relleno = "fod" }\nrecalculo = [\n  { anio = 2019, motivo = "a" },\n]\n',
        '[[recalculo]]\nanio = 2019\nmotivo = """\na"""\n[metodos]\nrelleno = "fod"',
        '[metodos]\nrelleno = "fod"\n[metodos.perdidas_red]\n2021 = 0.1\n'
        '  [[ recalculo ]]\n  anio = 2019\n  motivo = "a"',
        '[[recalculo]]\nanio = 2019\nmotivo = "a"\n[metodos]\nrelleno = "fod"\n'
        '[[archivo]]\nruta = "x"\nomitir = true',
    ],
)
def test_every_way_of_writing_a_table_can_be_edited(site, written):
    write(site, HEAD + written)
    pages = [
        site.submit("/settings/general", {"poblacion": "2020: 5; 2021: 6"}),
        site.submit("/settings/methods", {"relleno": "", "catalizador": "0,5", "perdidas_red": "0,2"}),
        site.submit("/settings/recalculations?entry=1", {"anio": "2020", "motivo": "b"}),
        site.submit("/settings/recalculations", action="/settings/recalculations/remove?entry=0"),
    ]
    assert [page.status for page in pages] == [200] * 4
    settings = tomllib.loads(site.settings)
    assert settings["poblacion"] == {"2020": 5, "2021": 6}
    assert (settings.get("metodos") or settings["methods"]) == {"catalizador": 0.5, "perdidas_red": 0.2}
    assert settings["recalculo"] == [{"anio": 2020, "motivo": "b"}]


@pytest.mark.parametrize(
    ("tab", "typed", "written"),
    [
        ("land", {"suelo": "volcánico"}, {}),
        ("recalculations", {"anio": "2020", "motivo": "Dos\nlíneas"}, {"anio": 2020}),
        (
            "actions",
            {"nombre": "Compost", "sectores": "Residuos; I.1", "gases": "CH4, N2O"},
            {"sectores": ["Residuos", "I.1"], "gases": ["CH4", "N2O"]},
        ),
        (
            "offsets",
            {"tipo": "UCC", "proyecto": "P", "ubicacion": "U", "cantidad_t": "2,5", "fecha": "2022-03-15"},
            {"cantidad_t": 2.5, "fecha": date(2022, 3, 15)},
        ),
    ],
)
def test_a_form_writes_what_was_typed(site, tab, typed, written):
    assert site.submit(f"/settings/{tab}?entry=0", typed).status == 200
    table = tomllib.loads(site.settings)[FORMS[tab].table]
    assert table in (typed | written, [typed | written])


@pytest.mark.parametrize(
    ("typed", "said"),
    [("1.500", "se puede leer de dos formas"), ("mucho", "no es un número"), ("-3", "no puede ser menor")],
)
def test_a_fault_is_shown_beside_its_field_and_what_was_typed_is_kept(site, typed, said):
    page = site.submit("/settings/actions?entry=0", {"nombre": "Compost", "reduccion_t": typed})
    assert page.status == 400 and site.settings == HEAD
    assert re.search(f'id="field-reduccion_t-help"><p class="fault">[^<]*{said}', page.html)
    assert page.form()[1].items() >= {"nombre": "Compost", "reduccion_t": typed}.items()
    site.submit(page, {"reduccion_t": "1500"})
    assert tomllib.loads(site.settings)["accion"] == [{"nombre": "Compost", "reduccion_t": 1500}]


def test_a_wrong_year_and_a_wrong_number_are_marked_together(site):
    page = site.submit("/settings/general", {"anio_base": "dos mil", "poblacion": "73.546"})
    assert re.findall(r'id="field-(\w+)-help"><p class="fault">', page.html) == ["anio_base", "poblacion"]


def test_a_file_changed_meanwhile_is_not_overwritten_and_both_changes_can_be_kept(site):
    opened = site.get("/settings/general")
    write(site, edited := f"{HEAD}poblacion = 70000\n")
    page = site.submit(opened, {"contacto": "Oficina"})
    assert page.status == 409 and site.settings == edited
    site.submit(page)
    assert tomllib.loads(site.settings) == tomllib.loads(edited) | {"contacto": "Oficina"}


@pytest.mark.parametrize(
    ("address", "typed"),
    [
        ("/settings/file", {"text": f"{HEAD}# escrito"}),
        ("/completeness/II.2.1", {"clave": "NO", "motivo": "escrito"}),
    ],
)
def test_no_page_overwrites_a_change_made_meanwhile(site, address, typed):
    opened = site.get(address)
    write(site, edited := f"{HEAD}# del editor\n")
    page = site.submit(opened, typed)
    assert page.status == 409 and "escrito" in page.text and site.settings == edited


def test_what_was_typed_is_kept_when_the_file_broke_meanwhile(site):
    opened = site.get("/settings/general")
    write(site, "canton = Turrialba")
    page = site.submit(opened, {"contacto": "Oficina 4"})
    assert page.status >= 400 and "Oficina 4" in page.text and site.settings == "canton = Turrialba"


def test_settings_that_do_not_parse_lead_to_their_line_and_can_be_mended(site):
    write(site, "canton = Turrialba\nanio = 2021\n")
    for address in ("/", "/data", "/completeness", "/run", "/explore"):
        page = site.get(address)
        assert "La configuración tiene un error" in page.text and "/settings/file" in page.links
    editor = site.get("/settings/methods")
    assert editor.path == "/settings/file" and 'data-line="1"' in editor.html
    site.submit(editor, {"text": HEAD})
    assert site.get("/").path == "/" and site.settings == HEAD


def test_a_narrative_is_written_where_it_already_is_and_never_over_a_change(site):
    (site.folder / "textos").mkdir()
    path = site.folder / "textos" / "Clima.txt"
    path.write_bytes("Húmedo".encode("cp1252"))
    opened = site.get("/settings/narrative")
    assert opened.form()[1]["climate"] == "Húmedo"
    path.write_text("Seco")
    page = site.submit(opened, {"climate": "Muy húmedo"})
    assert page.status == 409 and path.read_text() == "Seco"
    site.submit(page)
    assert [(x.name, x.read_text(encoding="utf-8")) for x in path.parent.iterdir()] == [
        ("Clima.txt", "Muy húmedo")
    ]
