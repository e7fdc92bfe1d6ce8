import io
import json
from itertools import permutations

import openpyxl
import pytest
from helpers.inventories import codes, write_every_reference
from helpers.submissions import LANDFILL_T_CO2E_A_TONNE, figure, landfilled, national, submission
from pytest import approx

from cantonal.analysis.results.totals import totals
from cantonal.core.findings import DataError
from cantonal.flows.pipeline import steps
from cantonal.national.report.render import render_national
from cantonal.national.rollup.digest import digest
from cantonal.national.rollup.result import Statistic, is_category, national_json
from cantonal.national.rollup.selection import commonest_year
from cantonal.national.statistics import read_statistics


def emits(canton, tonnes, more="", **options):
    return submission(canton, more, emisiones=[figure("I.1.1", tonnes)], **options)


def test_a_shared_landfill_counts_once_in_each_total():
    rows = [landfilled("305", "305", 1000), landfilled("304", "305", 200), landfilled("302", "305", 300)]
    result = national(
        submission("305", residuos=rows),
        submission("304", residuos=rows[1:2]),
        submission("302", residuos=rows[2:]),
    )
    data = national_json(result)
    assert data["territorial_t"] == approx(1500 * LANDFILL_T_CO2E_A_TONNE)
    assert data["induced_t"] == approx(1500 * LANDFILL_T_CO2E_A_TONNE)
    assert [each.status for each in result.transfers] == ["matched", "matched"]


@pytest.mark.parametrize(
    ("sent", "received", "status"), [(200, 150, "differs"), (200, 0, "not_received"), (0, 150, "not_sent")]
)
def test_waste_sent_is_set_against_waste_received(sent, received, status):
    sender = [landfilled("304", "305", sent)] if sent else [landfilled("304", "304", 150)]
    host = [landfilled("305", "305", 900)] + [landfilled("304", "305", received)] * bool(received)
    result = national(submission("304", residuos=sender), submission("305", residuos=host))
    assert [(x.sent, x.received, x.status) for x in result.transfers] == [
        (sent or None, received or None, status)
    ]
    assert f"national.waste_{status}" in codes(result, "warning")


def test_waste_sent_to_a_canton_that_does_not_report_is_a_gap():
    result = national(submission("304", residuos=[landfilled("304", "305", 200)]))
    assert "national.waste_no_receiver" in codes(result, "warning")


def test_the_two_totals_and_the_figure_per_person():
    rows = [
        figure("II.1.1", 1000),
        figure("II.1.3", 200),
        figure("I.4.4", 30),
        figure("V.2", -400),
        figure("IV.2", 1, "HCFC-22"),
    ]
    geographic = 'poblacion = 100\npcg = "AR4"\n[metodos]\ncarretera = "geografico"'
    trips = {"origen": "305", "destino": "305", "viajes": 0, "km_dentro": 1, "km_fuera": 0}
    trips |= {"combustible": "diésel", "km_por_litro": 10}
    data = national_json(
        national(
            submission("305", geographic, emisiones=rows, viajes=[trips]),
            submission("101", 'poblacion = 300\npcg = "AR4"', emisiones=rows),
        )
    )
    assert data["territorial_t"] == approx(2 * (1000 + 30 - 400))
    assert data["induced_t"] == approx(2 * (1000 + 1810) + 200)
    assert data["per_capita_t"] == approx(5820 / 400)
    assert data["by_province"]["Cartago"] == approx({"territorial_t": 630, "induced_t": 2810})
    assert data["by_sector"]["V"] == {"territorial_t": 2 * -400, "induced_t": None}


def test_gases_move_to_one_gwp_set_and_bare_co2e_is_flagged():
    rows = [figure("V.1", 10, "CH4"), figure("IV.1", 500, "CO2e")]
    both = (submission("305", 'pcg = "AR5"', emisiones=rows), submission("304", emisiones=rows))
    result = national(*both)
    data = national_json(result)
    assert (data["gwp"], data["induced_t"]) == ("SAR", approx(2 * (210 + 500)))
    assert [each["unconverted_t"] for each in data["cantons"]] == [{}, {"AR5": 500}]
    assert {"national.mixed_gwp", "national.unconverted"} <= set(codes(result, "warning"))
    assert national_json(national(*both, gwp_set="AR5"))["induced_t"] == approx(2 * (280 + 500))


def test_the_latest_version_stays_in_any_order():
    versions = [
        emits("305", 1, name="old.zip", version=7, day=1),
        emits("305", 2, name="b.zip", version=1, day=2),
        emits("305", 3, name="a.zip", version=2, day=2),
    ]
    for order in permutations(versions):
        result = national(*order)
        assert national_json(result)["induced_t"] == 3
        assert [each.name for each in result.left_out] == ["b.zip", "old.zip"]
        assert result.ok


def test_districts_count_unless_another_inventory_holds_them():
    parts = [
        emits("305", 1, 'distritos = ["La Suiza"]', name="suiza", day=9),
        emits("305", 10, 'distritos = ["Peralta", "Tuis"]', name="two"),
        emits("305", 100, 'distritos = ["Tuis"]', name="tuis", day=9),
    ]
    assert national_json(national(*parts))["induced_t"] == 11
    result = national(*parts, emits("305", 1000))
    assert national_json(result)["induced_t"] == 1000
    assert codes(result).count("national.overlap") == 3


def test_a_split_canton_and_mixed_editions_are_shown():
    result = national(emits("607", 1), emits("613", 1, 'factores = "IMN-2020"'))
    assert {"national.split_both", "national.mixed_edition"} <= set(codes(result, "warning"))


def test_a_grid_factor_of_another_year_is_told_with_the_sums():
    power = [{"sector": "residencial", "cantidad": 1, "unidad": "MWh"}]
    assert "national.grid_year" not in codes(national(submission("305", electricidad=power)))
    older = submission("305", 'factores = "IMN-2020"', electricidad=power)
    assert "national.grid_year" in codes(national(older), "warning")


def test_coverage_is_by_the_official_population():
    covered = national(emits("101", 1, "poblacion = 5")).coverage
    assert (covered.cantons, covered.population, len(covered.absent)) == (1, 349678, 83)
    assert covered.share == approx(349678 / 5_163_000, rel=1e-3)


def test_an_outlier_is_far_from_the_median():
    tonnes = {"301": 100, "302": 110, "303": 90, "304": 100_000}
    result = national(*(emits(code, value, "poblacion = 100") for code, value in tonnes.items()))
    assert {(each.name, each.median_t) for each in result.outliers} == {("Jiménez", 1.05)}


def test_the_commonest_year_wins_and_then_the_latest():
    assert (commonest_year([2020, 2020, 2021]), commonest_year([2020, 2021])) == (2020, 2021)


def test_every_reference_keeps_its_totals_and_has_an_ipcc_category(tmp_path):
    inventory = steps.check(write_every_reference(tmp_path))
    data = national_json(national(digest(inventory, "all", None, emits("101", 1).dated)))
    own = totals(inventory)
    assert (data["territorial_t"], data["induced_t"]) == approx((own["territorial"], own["ppcn_gross"]))
    assert sum(data["by_ipcc_category"].values()) == approx(own["territorial"])
    enteric = sum(inventory.co2e_t(x) for x in inventory.lines if x.method.id.startswith("enteric"))
    assert data["by_ipcc_category"]["3A1"] == approx(enteric)


def test_national_figures_stand_beside_the_sums(tmp_path):
    table = tmp_path / "pais.csv"
    table.write_text("Categoría;co2e_t\n1.A.4;40,5\nI.1;1000\n4A;NE\n", encoding="utf-8")
    given = [Statistic(*row) for row in read_statistics(table, is_category)]
    country = submission("Costa Rica", emisiones=[figure("III.1.1", 9000)])
    sender = submission("304", residuos=[landfilled("304", "301", 100)])
    result = national(emits("305", 50), sender, country, statistics=given)
    assert [(x.statistic.category, x.statistic.co2e_t, x.cantons_t) for x in result.beside] == [
        ("III.1.1", 9000, approx(100 * LANDFILL_T_CO2E_A_TONNE)),
        ("1A4", 40.5, 50),
        ("I.1", 1000, 50),
    ]
    assert codes(result).count("national.exceeds") == 1
    assert len(result.members) == 2
    table.write_text("categoria,co2e_t\n9Z,1\n", encoding="utf-8")
    with pytest.raises(DataError, match="fila 2"):
        read_statistics(table, is_category)


def test_a_range_of_categories_is_not_counted_in_its_first():
    given = [Statistic(category, 10, "Made up") for category in ("2", "2A-C", "2A")]
    result = national(submission("305", emisiones=[figure("IV.1", 7)]), statistics=given)
    assert [each.cantons_t for each in result.beside] == [7, 7, None]


def test_only_the_offices_three_totals_depend_on_a_confidential_figure():
    def outputs(secret):
        rows = [figure("I.1.1", 50), figure("IV.1", secret, confidencial=True), figure("I.3.1", secret)]
        keyed = '[[notacion]]\nref = "I.3.1"\nclave = "C"\nmotivo = "Una sola fábrica"'
        waste = [landfilled("305", "304", secret, confidencial=True)]
        host = submission("304", residuos=[landfilled("305", "304", 70)])
        return render_national(national(submission("305", keyed, emisiones=rows, residuos=waste), host))

    files, other = outputs(70), outputs(123456)
    data, other_data = json.loads(files.pop("nacional.json")), json.loads(other.pop("nacional.json"))
    assert files == other
    assert "no debe publicarse" in files["nacional.html"].decode()
    assert {key for key in data if data[key] != other_data[key]} == data["public"].keys()
    full = 50 + 70 + 70 + 70 * LANDFILL_T_CO2E_A_TONNE
    assert (data["territorial_t"], data["induced_t"]) == approx((full, full))
    assert data["per_capita_t"] == approx(full / data["population"])
    assert (data["includes_confidential"], data["public"]["induced_t"]) == (True, 50)
    assert data["cantons"][1]["withheld"] == ["I.3.1", "III.1.2", "IV.1"]


def test_confidential_gases_move_to_the_common_gwp_set_unnamed():
    rows = [figure("IV.1", 2, "SF6", confidencial=True), figure("IV.2", 5, "CO2e", confidencial=True)]
    result = national(submission("305", 'pcg = "AR5"', emisiones=rows), emits("304", 1))
    data = national_json(result)
    assert (data["induced_t"], data["public"]["induced_t"]) == (approx(2 * 23_900 + 5 + 1), 1)
    assert "national.unconverted" in codes(result, "warning")
    assert "SF6" not in json.dumps(data)


def test_a_key_c_with_no_figure_is_missing_from_the_full_totals_too():
    keyed = 'importado_de = "ecrf.xlsx"\n[[notacion]]\nref = "IV.1"\nclave = "C"\nmotivo = "Una fábrica"'
    result = national(emits("305", 5, keyed))
    assert (result.has_confidential, result.full) == (False, result.public)
    assert "national.undisclosed" in codes(result, "warning")
    assert "national.withheld" not in codes(result)


def test_the_reports_keep_numbers_as_numbers_and_names_as_text():
    name = "=<script>alert(1)</script>"
    files = render_national(national(emits("305", 1234.5, name=name)), "en")
    page = files["nacional.html"].decode()
    assert "<script>" not in page
    assert page.count("<title>") == 1 + 84
    assert "1,234.5" in page
    book = openpyxl.load_workbook(io.BytesIO(files["nacional.xlsx"]))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert [cell.data_type for cell in cells if cell.value == name] == ["s"]
    assert ("Induced total", 1234.5, "t CO2e") in list(book["Totals"].values)


def test_made_up_data_are_told_with_the_sums():
    assert "national.illustrative" not in codes(national(emits("305", 1)))
    assert "national.illustrative" in codes(national(emits("305", 1, "ilustrativo = true")), "warning")
