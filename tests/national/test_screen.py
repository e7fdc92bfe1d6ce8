"""First estimates. Expected values come from the publishers' tables, by separate arithmetic."""

import csv
import io
import json
import zipfile
from datetime import UTC, datetime
from math import exp, fsum, hypot, log
from pathlib import Path

import openpyxl
import pytest
from helpers.inventories import codes, mass_t
from helpers.submissions import emitter, figure, national, submission
from pytest import approx

from cantonal.analysis.results.completeness import completeness
from cantonal.core.geography.places import cantons
from cantonal.flows.folders.estimates import later_estimates, start_prefilled
from cantonal.flows.folders.screening import screening_of
from cantonal.flows.national import run_national
from cantonal.flows.pipeline import steps
from cantonal.flows.screen import run_screening
from cantonal.national.estimates import estimates
from cantonal.national.report.render import render_national
from cantonal.national.rollup.checks import office_findings
from cantonal.national.rollup.digest import digest
from cantonal.national.rollup.result import filled, national_json, screened
from cantonal.national.screening.accuracy import sector_errors
from cantonal.national.screening.drivers import collected_waste_t, farmland_ha, scaling_key
from cantonal.national.screening.sectors import estimated_sectors, summed_ranges, total_range

pytestmark = pytest.mark.slow
NOW = datetime(2022, 1, 1, tzinfo=UTC)


@pytest.fixture(scope="module")
def screening():
    return screening_of(2021)


@pytest.fixture(scope="module")
def country(screening):
    return screened(screening)


def of(result, code):
    return next(each for each in result.estimates if each.digest.place.code == code)


def test_the_84_estimates_sum_to_the_national_inputs(tmp_path):
    result = run_screening(2021, tmp_path, lang="en").national
    data = json.loads((tmp_path / "nacional.json").read_text(encoding="utf-8"))
    assert result.ok
    assert (data["screening"], len(data["cantons"])) == (True, 84)
    # ARESEP's 10,241 GWh of 2021 at IMN's 0.04 kg CO2e a kWh.
    power = fsum(x["refs"][ref]["co2e_t"] for x in data["cantons"] for ref in ("I.1.2", "I.2.2", "I.3.2"))
    assert power == approx(409_655.33, rel=1e-7)
    # The model's 1,282,060 t in landfills and 79,005.5 t in dumps, at IMN's 0.0519 t CH4 a tonne.
    buried = fsum(x["refs"]["III.1.1"]["co2e_t"] for x in data["cantons"])
    assert buried == approx((1_282_060 + 79_005.5) * 0.0519 * 21)
    keys = {
        (x["low_quality_share"], x["refs"]["IV.1"]["key"], x["refs"]["V.2"]["key"]) for x in data["cantons"]
    }
    assert keys == {(1, "NE", "NE")}
    with (tmp_path / "estimaciones.csv").open(encoding="utf-8-sig") as file:
        pigs = [float(row["amount"]) for row in csv.DictReader(file) if row["item"] == "Cerdos"]
    assert (len(pigs), fsum(pigs)) == (84, approx(442_089))
    page = (tmp_path / "nacional.html").read_text(encoding="utf-8")
    assert "Low-quality estimate" in page and "extrapolated: it repeats the figure for 2019" in page
    assert len(list(tmp_path.iterdir())) == 4


@pytest.mark.parametrize("code", ["101", "210", "613"])
def test_a_cantons_share_is_what_its_prefilled_folder_gives(country, tmp_path, code):
    inventory = steps.check(start_prefilled(code, 2021, tmp_path))
    assert inventory.ok and not inventory.questions
    assert national(digest(inventory, code, None, NOW)).members[0].refs_t == approx(of(country, code).refs_t)
    read = {table.file for table in inventory.tables if table.counted} - {"datos/recoleccion.xlsx"}
    assert read == {f"datos/estimado/{path.name}" for path in (tmp_path / "datos/estimado").iterdir()}


def test_the_pilots_are_met_and_each_sector_carries_its_measured_error(country, screening):
    reported_t = [410_368, 193_654, 48_901, 154_316, 1_116_788]
    logs = [abs(log(x.estimate.estimate_t / own)) for x, own in zip(country.pilots, reported_t, strict=True)]
    assert exp(fsum(logs) / 5) <= 1.8 and exp(max(logs)) <= 3
    measured = {name: round(error, 1) for name, error in sector_errors(country.pilots).items()}
    assert measured == {name: sector.error for name, sector in estimated_sectors().items()}
    manual = (Path(__file__).parents[2] / "docs/estimates.md").read_text(encoding="utf-8")
    totals = [*(each.ratio for each in country.pilots), exp(fsum(logs) / 5)]
    assert " | ".join(f"**{ratio:.2g}**" for ratio in totals) in manual


def test_each_national_error_is_the_distance_to_edgar(country):
    parts = {"stationary": ["I"], "road": ["II"], "waste": ["III.1"], "wastewater": ["III.4"]}
    for name, own in (parts | {"farming": ["V.1", "V.3"]}).items():
        rows = [each for each in country.edgar if each.part in own]
        ratio = fsum(x.estimated_t for x in rows) / fsum(x.edgar_t for x in rows)
        assert round(max(ratio, 1 / ratio), 1) == estimated_sectors()[name].national_error


def test_san_carlos_is_a_cattle_canton_and_san_jose_a_transport_one(country):
    largest = {code: max((x := of(country, code).refs_t), key=x.get) for code in ("210", "101")}
    assert largest == {"210": "V.1", "101": "II.1.1"}
    assert "III.3.1" not in of(country, "101").refs_t  # it has no rural people, which is not a zero


def test_a_cantons_errors_add_up_and_those_of_many_cantons_partly_cancel():
    own = total_range([{"II.1.1": 120, "V.1": 51}])
    assert (own.low_t, own.high_t) == approx((120 / 1.2 + 51 / 5.1, 120 * 1.2 + 51 * 5.1))
    assert summed_ranges([{"II.1.1": 100}] * 25)["road"].high_t == approx(2500 + hypot(250, 20 * 5))
    assert summed_ranges([{"II.1.1": 100}])["road"].high_t == approx(120)


def test_the_reports_give_ranges_of_two_digits_and_no_rank(country):
    files = render_national(country, "en")
    page = files["nacional.html"].decode()
    assert "Rank" not in page and "most wrong" in page and "1,116,788" in page and "model values" in page
    book = openpyxl.load_workbook(io.BytesIO(files["nacional.xlsx"]))
    rows = [row for row in book["Estimate by canton"].values if isinstance(row[2], int | float)]
    assert [row[0] for row in rows] == [canton.name for canton in cantons().values()]
    assert all(row[2] < row[3] < row[4] for row in rows)
    assert all(len(str(int(value)).rstrip("0")) <= 2 for row in rows for value in row[2:5])


@pytest.mark.parametrize(("name", "year", "used"), [("population", 2005, 2011), ("gdp", 2020, 2022)])
def test_a_key_comes_from_a_year_that_has_every_canton(name, year, used):
    key = scaling_key(name, year)
    assert (key.year, len(key.parts)) == (used, 84)


def test_farmland_adds_up_to_the_census_and_fits_in_each_canton():
    farms = farmland_ha()
    assert fsum(farms.values()) == approx(2_406_418.4) and farms["210"] == approx(215_093.9)
    assert fsum(farms[x] for x in ("101", "201", "301", "401", "601", "612", "701")) == approx(183_761.1)
    assert farms["203"] + farms["216"] == approx(24_336.4)
    assert all(0 < farms[code] < 100 * canton.area_km2 for code, canton in cantons().items())


def test_only_the_two_outliers_of_waste_are_screened():
    tonnes = collected_waste_t()
    each_t = {code: tonnes[code] / canton.population_2022 for code, canton in cantons().items()}
    assert each_t["505"] == approx(each_t["116"]) and 0.15 < each_t["505"] < 0.3
    others = fsum(tonnes.values()) - tonnes["505"] - tonnes["116"]
    assert others == approx(1_298_682 - 150_733.2 - 6_396.5, abs=1)


def test_a_year_is_interpolated_or_said_to_be_extrapolated():
    def power(year):
        found = next(x for x in estimates(year) if x.name == "electricidad_hogares")
        return found.amounts["Residencial"], found.when("en")

    assert power(2024) == ((4_356_693_136 + 4_618_332_070) / 2, "interpolated between 2023 and 2025")
    assert power(2017) == (4_043_817_311, "extrapolated: it repeats the figure for 2020")
    assert power(2021) == (4_113_529_558, "the figure for 2021")


def test_a_prefilled_canton_is_a_draft_whose_estimates_go_one_at_a_time(tmp_path):
    folder = start_prefilled("San José", 2021, tmp_path / "sj")
    draft = steps.check(folder)
    assert not completeness(draft).complete
    assert {(line.quality, line.priority) for line in draft.lines} == {("low", 2)}
    assert mass_t(draft, "I.1.2", "CO2e") == approx(166_246.75 * 349_678 / 5_163_000, rel=1e-3)
    assert [code for code in codes(draft) if code.startswith("screen.")] == ["screen.still_estimated"]
    (folder / "datos" / "electricidad.csv").write_text(
        "sector,cantidad,unidad\nresidencial,1000,MWh\n", "utf-8"
    )
    replaced = steps.check(folder)
    assert mass_t(replaced, "I.1.2", "CO2e") == approx(40)
    assert "screen.beside_data" not in codes(replaced)


def test_some_districts_never_get_the_whole_cantons_share(tmp_path):
    settings = start_prefilled("Turrialba", 2021, tmp_path) / "inventario.toml"
    settings.write_text('distritos = ["Tuis"]\n' + settings.read_text("utf-8"), "utf-8")
    assert "scaling.no_own_part" in codes(steps.check(tmp_path), "error")


def test_a_reported_figure_beside_its_estimate_is_told_to_the_canton_and_the_office(tmp_path):
    folder = start_prefilled("Mora", 2021, tmp_path / "mora")
    rows = "ref,gas,cantidad,unidad\nII.1.1,CO2,5000,t\nI.6.1,CO2,9,t\n"
    (folder / "datos" / "emisiones.csv").write_text(rows, "utf-8")
    inventory = steps.check(folder)
    doubled = [x.file for x in inventory.findings if x.code == "screen.beside_data"]
    assert doubled == ["datos/estimado/combustibles_vehiculos_por_trafico.csv"]
    result = national(digest(inventory, "mora", None, NOW))
    assert {"national.estimated", "national.estimated_twice"} <= set(codes(result, "warning"))


def test_an_estimate_of_an_earlier_release_goes_on_to_the_next_year_unchanged(tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / "verify/release_1_0/estimates.zip") as archive:
        name = next(x for x in archive.namelist() if x.endswith("combustibles_carretera_por_poblacion.csv"))
        file = "datos/estimado/combustibles_carretera_por_poblacion.csv"
        (tmp_path / file).parent.mkdir(parents=True)
        (tmp_path / file).write_bytes(archive.read(name))
    [(later, content)] = later_estimates(tmp_path, [file], 2023, "en").items()
    assert later == "datos/estimado/combustibles_carretera_2023_por_poblacion.csv"
    diesel = next(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))
    assert (diesel["cantidad"], diesel["anio"]) == ("1224000000", "2023")


def test_filling_leaves_the_reported_tonnes_alone(screening, country):
    part = 'distritos = ["Carmen"]'
    reported = national(
        submission("305", emisiones=[figure("I.1.1", 700)]),
        submission("101", part, emisiones=[figure("I.1.1", 300)]),
    )
    result = filled(reported, screening)
    data, before = national_json(result), national_json(reported)
    assert before["estimated"] is None and data | {"estimated": None} == before
    assert len(result.filled) == 83 and "305" not in {x["canton"] for x in data["estimated"]["cantons"]}
    # Carmen has 2,759 of San José's 352,381 people.
    covered_t = of(country, "305").total_t("induced") + of(country, "101").total_t("induced") * 2759 / 352_381
    assert data["estimated"]["estimate_t"] == approx(country.public.induced_t - covered_t)
    assert data["estimated"]["with_reported"]["low_t"] == approx(data["estimated"]["low_t"] + 1000)
    page = render_national(result, "en")["nacional.html"].decode()
    assert "An estimate of the cantons with no inventory" in page and "Mora: estimated, " in page


def test_estimates_take_the_warming_potentials_of_the_sum(screening, country):
    result = filled(national(submission("305", 'pcg = "AR5"', emisiones=[figure("I.1.1", 1)])), screening)
    assert of(result, "210").refs_t["III.1.1"] == approx(of(country, "210").refs_t["III.1.1"] * 28 / 21)
    assert result.pilots == country.pilots


def test_the_national_flow_fills_when_asked(tmp_path):
    done = run_national([emitter(tmp_path / "a", "Mora", 50)], tmp_path / "out", fill=True)
    data = json.loads(done.reports[0].with_name("nacional.json").read_text(encoding="utf-8"))
    assert (data["induced_t"], len(data["cantons"]), len(data["estimated"]["cantons"])) == (50, 1, 83)


@pytest.mark.parametrize(
    ("tonnes", "secret", "told"), [(9e3, False, ""), (9e6, False, "all"), (9e6, True, "office")]
)
def test_a_figure_out_of_proportion_is_passed_on_unless_it_is_confidential(tonnes, secret, told):
    rows = [figure("I.3.1", tonnes, confidencial=secret), figure("I.1.1", 5, confidencial=False)]
    result = national(submission("305", emisiones=rows))
    page = render_national(result, "en")["nacional.html"].decode()
    assert ("out of all proportion" in page) == (told == "all")
    assert any(office_findings(result.members)) == (told == "office")
