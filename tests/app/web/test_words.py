"""No page shows settings syntax, a code name or a command, outside the tab that edits the settings file."""

import re
from html.parser import HTMLParser
from urllib.parse import parse_qs, urlsplit

import pytest
from helpers.inventories import HEAD, write_every_reference, write_folder

from cantonal.core.data import config_toml, read_toml, shipped
from cantonal.core.schema import source, source_names
from cantonal.core.text import Text, bilingual, catalog

AREAS = sorted(path.stem for path in (shipped("templates") / "messages").glob("*.toml"))
# Only the terminal, a farm's folder, the national commands or the report's own files show these.
AREAS_OF_NO_PAGE = {"cli", "farm", "farm_report", "imported", "national", "verifier", "water", "workbook"}
KEYS_OF_NO_PAGE = {
    "bundle": ["readme"],
    "factor_table": ["help_out", "help_from", "written", "from_alone", "pdf_written", "pdf_not_written"],
    "flow": ["strict", "out_in_data"],
    "report": ["land_map_unclassed"],  # names a property of the user's own GeoJSON file
    "trace": ["unknown_figure", "unknown_file", "rows_only_in_data"],
    "web": ["port_busy", "port_refused"],
}

SOURCES = [source(name) for name in source_names()]
SETTINGS_KEYS = {key for table in config_toml("names/setting").values() for key in table}
CODE_NAMES = {*source_names(), *(name for x in SOURCES for name in x.columns), *SETTINGS_KEYS}
# These are also words that a cell can hold.
CELL_WORDS = {"carretera", "electricidad", "total", "arroz", "relleno", "unidades"}
SYNTAX = re.compile(
    "|".join(
        [
            r"\[\[?[a-z_.]+\]\]?",
            r"\b[a-z_]{2,} = [\"{\[]|\b(anio|poblacion) = ",
            r"\w\.toml\b",
            r"(?<![\w/])[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)+\b(?!\.(csv|xlsx))",
            r"(?<![\w-])--[a-z]",
            r"\bcantonal (init|check|run|answer|factors|farm|bundle|verify|trace|history|compare|serve)\b",
            rf"[«“]({'|'.join(sorted(CODE_NAMES - CELL_WORDS))})[»”]",
            rf"\b({'|'.join(map(re.escape, config_toml('names/parameter').keys() - {'gwp'}))})\b",
            r"[‹›]",
        ]
    )
)


def syntax_in(words):
    return [words[max(0, x.start() - 40) : x.end() + 20] for x in SYNTAX.finditer(words)]


def texts_in(table, path):
    if isinstance(table, dict) and isinstance(table.get("es"), str) and "en" in table:
        yield path, bilingual(table)
    if isinstance(table, dict | list):
        for key, inner in table.items() if isinstance(table, dict) else enumerate(table):
            yield from texts_in(inner, f"{path}.{key}")


def texts_of_pages():
    for area in set(AREAS) - AREAS_OF_NO_PAGE:
        exempt = KEYS_OF_NO_PAGE.get(area, ())
        yield from ((f"{area}.{key}", text) for key, text in catalog(area).items() if key not in exempt)
    for schema in (schema for schema in SOURCES if not schema.farm_only):
        yield from texts_in(read_toml(shipped("config") / "sources" / f"{schema.name}.toml"), schema.name)
    for name in ("common_columns", "needs", "profile", "narrative", "verification", "references"):
        yield from texts_in(config_toml(name), name)
    for name in ("names/method", "names/parameter", "names/landfill_type"):
        yield from texts_in(config_toml(name), name)


def test_no_text_of_a_page_has_syntax_outside_its_hints():
    faults = {}
    for key, text in texts_of_pages():
        shown = text.without_hints
        for words in (shown.es, shown.en):
            if found := syntax_in(re.sub(r"(?<!\{)\{\w+\}", "…", words)):
                faults[key] = found
    assert faults == {}


def test_a_text_is_more_than_its_hints_and_has_them_in_both_languages():
    hinted = [(key, text) for key, text in texts_of_pages() if "‹" in text.es + text.en]
    assert len(hinted) > 100
    assert [key for key, text in hinted if not (text.without_hints.es and text.without_hints.en)] == []
    assert [key for key, text in hinted if text.es.count("‹") != text.en.count("‹")] == []


def test_what_is_exempt_exists():
    assert set(AREAS) >= AREAS_OF_NO_PAGE
    assert [key for area, keys in KEYS_OF_NO_PAGE.items() for key in keys if key not in catalog(area)] == []


@pytest.mark.parametrize(
    "words",
    [
        "Agregue una [[notacion]].",
        "Se cambia en [metodos].",
        'Escriba decimal = ",".',
        "Abra inventario.toml.",
        "Llene canton_sitio.",
        "Agregue la columna «anio».",
        "Add the parameter grid.co2e.",
        "Use --out.",
        "Repita «cantonal run».",
    ],
)
def test_each_kind_of_syntax_is_noticed(words):
    assert syntax_in(words)
    assert Text(f"Corríjalo. ‹{words}›", "").without_hints.es == "Corríjalo."


DOWNLOADS = ("/letter", "/template", "/workbook", "/download")


class Visible(HTMLParser):
    """A page's own words. A grid of the user's cells is left out, since its headers are hers."""

    def __init__(self, html):
        super().__init__()
        self.words, self._hidden = [], None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if not self._hidden and (tag in ("style", "script") or "sheet" in given.get("class", "").split()):
            self._hidden = tag
        if not self._hidden:
            self.words += [given.get(name) or "" for name in ("title", "placeholder", "aria-label")]

    def handle_endtag(self, tag):
        if tag == self._hidden:
            self._hidden = None

    def handle_data(self, data):
        if not self._hidden:
            self.words.append(data)


def crawl(site, lang, start, within="/"):
    """The words of every page that links lead to. Links that differ only in a page's options count once."""
    site.client.cookies.set("cantonal-lang", lang)
    waiting, seen = list(start), set()
    while waiting:
        address = urlsplit(waiting.pop())
        query = parse_qs(address.query)
        path = re.sub(r"(?<=^/completeness/).+", "", address.path)
        key = (path, *(tuple(query.get(x, ())) for x in ("file", "source", "part", "ref", "number")))
        if key in seen or "lang" in query or not address.path.startswith(within):
            continue
        seen.add(key)
        if address.path.startswith("/static") or address.path.endswith(DOWNLOADS):
            continue
        page = site.get(address.geturl())
        assert page.status == 200, address
        waiting += page.links
        if page.path != "/settings/file":
            yield address.geturl(), " ".join(" ".join(Visible(page.html).words).split())


def syntax_on(pages):
    return {found: address for address, words in pages.items() for found in syntax_in(words)}


UNREADABLE = {
    "settings": HEAD
    + """
[[archivo]]
ruta = "datos/perdido.csv"
[[archivo]]
ruta = "datos/tala.csv"
fuente = "talas"
columnas = { cantidad = "Metros" }
[[archivo]]
ruta = "datos/pais.csv"
fuente = "electricidad"
cubre = "Atlántida"
escalar = "poblacion"
[[archivo]]
ruta = "datos/quema.csv"
fuente = "quemas"
fijos = { fuerza_mayor = "quizá" }
""",
    "combustibles": "Combustible,Uso,Cantidad,Unidad\nDiésel,,10,L\nDiésel,volar,10,L\nGLP,carretera,x,L\n",
    "cultivos": "Cultivo,Área (ha),Hectáreas\npapa,3,4\n",
    "residuos": "Cantidad,Unidad\n10,t\n",
    "tala": "Producto,Cantidad,Unidad\nleña,3,m3\n",
    "quema": "Vegetación,Cantidad,Unidad\ncaña,3,ha\n",
    "pais": "Sector,Cantidad,Unidad\nresidencial,1000,MWh\n",
}
DOUBTFUL = {
    "settings": HEAD
    + """
mapa = "mapa.png"
[metodos]
relleno = "fod"
carretera = "inducida_50"
perdidas_red = { 2019 = 0.1 }
[[relleno]]
nombre = "El Huazo"
k = 0.9
[[relleno]]
nombre = "Los Mangos"
[[notacion]]
ref = "I.1.2"
clave = "NO"
[[notacion]]
ref = "I.3.1"
clave = "IE"
""",
    "electricidad": "Sector,Cantidad,Unidad\nresidencial,1000,MWh\n",
    "combustibles": "Combustible,Uso,Cantidad,Unidad\nDiésel,carretera,9000,L\nbagazo,industrial,50,t\n",
    "residuos": "Tratamiento,Sitio,Cantidad,Unidad\nrelleno,El Huazo,9000,t\nrelleno,Otro,900,t\n",
    "vehiculos": "Vehículos,km por año,Combustible,Rendimiento (km/L)\n100,9000,Gasolina,12\n",
    "ganado": "Especie,Cabezas,Peso vivo (kg)\nbovinos,100,400\n",
    "cultivos": "Cultivo,Área (ha),Enmienda (t/ha)\narroz,30,\npapa,3,2\narroz inundado,5,2\n",
    "fertilizantes": "Producto,Cantidad,Unidad\nCrecemás,3,t\n18-46-0,30,L\n",
    "tierras": "Uso inicial,Uso final,Área (ha)\nbosque,pastizal,10\nbosque,bosque,100\n",
    "arbolado": "Cantidad,Unidad,Arbolado perdido\n10,ha,sí\n",
    "productos": "Producto,Cantidad,Unidad\ncemento,900000,t\n",
}
FINDINGS = {
    "unreadable": {
        "table.no_such_file",
        "table.no_such_header",
        "table.bad_fixed_value",
        "rows.unknown_name",
    },
    "doubtful": {
        "attachments.no_map",
        "waste.unusual",
        "soils.needed",
        "land.zone_assumed",
        "keys.beside_data",
    },
}


@pytest.mark.slow
@pytest.mark.parametrize("lang", ["es", "en"])
@pytest.mark.parametrize(("kind", "files"), [("unreadable", UNREADABLE), ("doubtful", DOUBTFUL)])
def test_the_pages_of_a_faulty_folder_show_no_syntax(site_of, tmp_path, kind, files, lang):
    site = site_of(write_folder(tmp_path / "canton", **files))
    assert FINDINGS[kind] - {found.code for found in site.workspace.check().findings} == set()
    pages = dict(crawl(site, lang, ["/", "/findings"]))
    assert {"/findings", "/data", "/settings/methods"} <= {urlsplit(address).path for address in pages}
    assert syntax_on(pages) == {}


@pytest.mark.parametrize("lang", ["es", "en"])
def test_the_pages_of_settings_that_cannot_be_read_show_no_syntax(site_of, tmp_path, lang):
    site = site_of(write_folder(tmp_path / "canton", HEAD + "anio_bse = 2020\nmetodos = 3\n"))
    assert syntax_on(dict(crawl(site, lang, ["/", "/findings"]))) == {}


@pytest.mark.slow
@pytest.mark.parametrize("lang", ["es", "en"])
def test_no_line_of_any_reference_shows_syntax_in_its_trace(site_of, tmp_path, lang):
    site = site_of(write_every_reference(tmp_path / "canton"))
    pages = dict(crawl(site, lang, ["/explore"], within="/explore"))
    assert sum(address.startswith("/explore/line") for address in pages) > 100
    headers = re.compile(r"(columna|column) [«“]\w+[»”]")  # this folder's own headers are the code names
    assert syntax_on({address: headers.sub("", words) for address, words in pages.items()}) == {}
