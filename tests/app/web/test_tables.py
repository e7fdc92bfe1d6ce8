"""A table's own page: pointing at its columns and rows, with the total before she saves. Made-up data."""

import re
import tomllib

import pytest

from cantonal.flows.pipeline import steps

from .folders import amounts, workbook

pytestmark = pytest.mark.slow

SALES = (
    "Ventas 2021\nFactura,Producto,Uso,Litros pedidos,Litros entregados\n"
    "F-71,Diésel,carretera,5300,5210\nF-72,Gasolina súper,carretera,3400,3170\n"
    "F-73,GLP,comercial,990,940\nF-74,Búnker,industrial,88,83\n"
)
POWER = "sector,cantidad,unidad\nresidencial,1000,MWh\ncomercial,310,MWh\n"


def opened(site, name="ventas.csv", text=SALES):
    site.upload(name, text)
    return site.get(f"/data/match?file=datos/{name}")


def change(site, page, do="preview", **controls):
    """An unticked box sends nothing."""
    address, values = page.form()
    values |= {name.replace("_", "."): value for name, value in controls.items()} | {"do": do}
    return site.post(address, data={name: value for name, value in values.items() if value is not None})


def total(page):
    return re.search(r"Así se lee: ([\d ,]+) ", page.text)[1]


def entries(site):
    return tomllib.loads(site.settings).get("archivo", [])


def test_the_total_follows_each_role_and_nothing_is_saved_until_she_says(site):
    page, before = opened(site), site.settings
    page = change(site, page, role_3="cantidad", role_4="")
    assert total(page) == "9 778" and site.settings == before and amounts(site) == []
    page = change(site, page, role_3="", role_4="cantidad")
    assert total(page) == "9 403"
    assert change(site, page, "save").path == "/data" and amounts(site) == [83, 940, 3170, 5210]


def test_a_role_can_be_cleared_and_a_value_given_for_the_whole_table(site):
    page = change(site, opened(site), role_2="", role_3="", role_4="cantidad")
    assert "Quedará esta pregunta" in page.text
    change(site, change(site, page, fixed_uso="industrial", fixed_multiplicador="1000"), "save")
    assert {line.ref for line in steps.check(site.folder).lines} == {"I.3.1"}
    assert amounts(site) == [83e3, 940e3, 3170e3, 5210e3]


def test_a_table_with_no_amount_says_so_and_is_not_saved(site):
    page = change(site, opened(site), role_3="", role_4="")
    assert "Falta indicar una columna" in page.text and "Cantidad" in page.text
    assert change(site, page, "save").status == 400 and not entries(site)


def test_rows_are_set_aside_by_their_box_or_by_a_range_and_brought_back(site):
    page = change(site, opened(site), role_3="", role_4="cantidad")
    page = change(site, page, span="4-6")
    assert total(page) == "5 210"
    page = change(site, page, row_5="on", row_3=None)
    assert total(page) == "940"
    change(site, page, "save")
    assert amounts(site) == [940] and entries(site)[0]["sin_filas"] == ["3:4", 6]
    assert change(site, site.get("/data/match?file=datos/ventas.csv"), span="tres").status == 400


def test_rows_chosen_by_number_lapse_with_a_warning_when_the_file_changes(site):
    change(site, change(site, opened(site, "electricidad.csv", POWER), row_2=None), "save")
    assert amounts(site) == [310e3]
    site.upload("electricidad.csv", POWER.replace("unidad\n", "unidad\nindustrial,70,MWh\n"))
    (warning,) = [x for x in steps.check(site.folder).findings if x.code == "standing.rows_lapsed"]
    assert warning.prominent and amounts(site) == [70e3, 310e3, 1000e3]
    change(site, change(site, site.get("/data/match?file=datos/electricidad.csv"), row_4=None), "save")
    assert amounts(site) == [70e3, 1000e3] and len(entries(site)) == 1


def test_a_row_that_was_taken_for_a_total_can_be_made_to_count(site):
    text = "empresa,sector,MWh\nICE,residencial,1010\nJASEC,residencial,2030\n,residencial,3040\n"
    page = opened(site, "electricidad.csv", text)
    assert total(page) == "3 040"
    assert total(change(site, page, row_4="on")) == "6 080"


def test_ticking_a_row_that_only_says_total_changes_nothing(site):
    page = opened(site, "electricidad.csv", POWER + "Total,1310,MWh\n")
    assert total(change(site, page, row_4="on")) == "1 310"


def test_an_earlier_answer_is_cleared_by_its_box(site):
    text = "Producto,Uso,Litros,Estado\nDiésel,carretera,9100,ANULADA\nDiésel,carretera,9890,Aplicada\n"
    site.submit(site.upload("combustibles.csv", text), {"choice": "ignore"}, "/data/answer")
    page = site.get("/data/match?file=datos/combustibles.csv")
    assert total(page) == "9 890"
    assert total(change(site, page, rule_excluir_Estado=None)) == "18 990"


def test_another_header_row_is_kept_with_the_reading(site):
    text = "Producto,Uso,Litros\nsegún factura,del cliente,estimado\n"
    text += "Diésel,carretera,7150\nGLP,comercial,415\n"
    page = opened(site, "reporte.csv", text)
    assert page.form()[1]["encabezado"] == "2"
    page = change(site, page, encabezado="1")
    assert total(page) == "7 565" and "la columna «Litros»" in page.text
    change(site, page, "save")
    assert amounts(site) == [415, 7150] and entries(site)[0]["encabezados"] == ["Producto", "Uso", "Litros"]


def test_a_table_that_was_left_out_can_be_read_again_and_its_neighbour_stays(site):
    fuel = [["combustible", "uso", "cantidad", "unidad"], ["Diésel", "carretera", 10, "L"]]
    power = [["Consumo de electricidad 2021"], ["Sector", "Consumo (kWh)"], ["Residencial", 41250]]
    site.submit(
        site.upload("respuesta.xlsx", workbook(Hoja1=power, combustibles=fuel)),
        {"choice": "skip"},
        "/data/answer",
    )
    assert amounts(site) == [10]
    change(site, site.get("/data/match?file=datos/respuesta.xlsx&sheet=Hoja1"), "save")
    assert amounts(site) == [10, 41250] and len(entries(site)) == 1


def test_a_national_table_is_scaled_from_its_page(site):
    page = opened(site, "electricidad.csv", "sector,cantidad,unidad\nresidencial,4000,GWh\n")
    change(site, change(site, page, cubre="Costa Rica"), "save")
    # INEC projects 73,606 people for Turrialba in 2021, of the country's 5,163,000.
    assert amounts(site) == [pytest.approx(4000e6 * 73_606 / 5_163_000, rel=1e-3)]


def test_a_reading_of_a_file_that_has_since_changed_is_not_saved(site):
    page = change(site, opened(site, "electricidad.csv", POWER), row_2=None)
    (site.folder / "datos" / "electricidad.csv").write_text(POWER + "industrial,5,MWh\n", encoding="utf-8")
    assert change(site, page, "save").status == 409 and not entries(site)
