import csv
import json
from datetime import UTC, datetime
from math import fsum

import pytest
from helpers.inventories import codes, mass_t
from helpers.submissions import national
from pytest import approx

from cantonal.analysis.results.completeness import completeness
from cantonal.flows.folders.estimates import start_prefilled
from cantonal.flows.pipeline import steps
from cantonal.flows.screen import run_screening
from cantonal.national.estimates import estimates, scaling_key
from cantonal.national.rollup.digest import digest

pytestmark = pytest.mark.slow


def test_the_84_estimates_sum_to_the_national_inputs(tmp_path):
    result = run_screening(2021, tmp_path, lang="en").national
    data = json.loads((tmp_path / "nacional.json").read_text(encoding="utf-8"))
    assert result.ok
    assert (data["screening"], len(data["cantons"])) == (True, 84)
    assert len(data["statistics"]) == 8
    assert all(each["cantons_t"] == approx(each["co2e_t"], rel=1e-9) for each in data["statistics"])
    # ARESEP's 10,241 GWh of 2021 at IMN's 0.04 kg CO2e a kWh.
    power = fsum(x["refs"][ref]["co2e_t"] for x in data["cantons"] for ref in ("I.1.2", "I.2.2", "I.3.2"))
    assert power == approx(409_655.33, rel=1e-7)
    assert {(x["low_quality_share"], x["refs"]["V.1"]["key"]) for x in data["cantons"]} == {(1, "NE")}
    with (tmp_path / "estimaciones.csv").open(encoding="utf-8-sig") as file:
        diesel = [float(row["amount"]) for row in csv.DictReader(file) if row["item"] == "Diésel"]
    assert (len(diesel), fsum(diesel)) == (84, approx(1224e6))
    page = (tmp_path / "nacional.html").read_text(encoding="utf-8")
    assert "Low-quality estimate" in page
    assert "no figure for 2021; 2019 is the nearest year" in page
    assert len(list(tmp_path.iterdir())) == 4


@pytest.mark.parametrize(("name", "year", "used"), [("population", 2005, 2011), ("gdp", 2020, 2022)])
def test_a_key_comes_from_a_year_that_has_every_canton(name, year, used):
    key = scaling_key(name, year)
    assert (key.year, len(key.parts)) == (used, 84)


def test_a_missing_year_takes_the_nearest():
    assert {x.source: x.year for x in estimates(2017)}["electricidad"] == 2020
    assert {x.source: x.year for x in estimates(2017)}["combustibles"] == 2018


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


def test_a_reported_figure_beside_its_estimate_is_told_to_the_canton_and_the_office(tmp_path):
    folder = start_prefilled("Mora", 2021, tmp_path / "mora")
    rows = "ref,gas,cantidad,unidad\nII.1.1,CO2,5000,t\nI.1.1,CO2,9,t\n"
    (folder / "datos" / "emisiones.csv").write_text(rows, "utf-8")
    inventory = steps.check(folder)
    doubled = [x.file for x in inventory.findings if x.code == "screen.beside_data"]
    assert doubled == ["datos/estimado/combustibles_carretera_por_poblacion.csv"]
    result = national(digest(inventory, "mora", None, datetime(2022, 1, 1, tzinfo=UTC)))
    assert {"national.estimated", "national.estimated_twice"} <= set(codes(result, "warning"))
