"""What each release offered and stored must work in this one. The folders of `released/` never change."""

import json
import math
import shutil
from pathlib import Path

import pytest
from interface import interface, printed_json
from typer.testing import CliRunner

from cantonal import api
from cantonal.app.cli import cli
from cantonal.store.runs import list_runs, load_run, store_url

RELEASES = sorted(path for path in (Path(__file__).parent / "released").iterdir() if path.is_dir())
pytestmark = [pytest.mark.slow, pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)]

# The made-up canton of every release, by separate arithmetic.
ROAD_CO2_T = 12_000_000 * 2.613 / 1000
HOMES_CO2E_T = 45_000_000 * 0.04 / 1000
LANDFILL_CH4_T = (9000 + 8000 * math.exp(-0.17)) * (0.15 * 0.6 * 0.5 * 16 / 12) * (1 - math.exp(-0.17)) * 0.9


def assert_figures(mass_t):
    assert mass_t("II.1.1", "CO2") == pytest.approx(ROAD_CO2_T)
    assert mass_t("I.1.2", "CO2e") == pytest.approx(HOMES_CO2E_T)
    assert mass_t("III.1.1", "CH4") == pytest.approx(LANDFILL_CH4_T)


def of_summary(result):
    return lambda ref, gas: sum(x["mass_t"] for x in result["lines"] if (x["ref"], x["gas"]) == (ref, gas))


@pytest.fixture
def folder(release, tmp_path):
    return shutil.copytree(release / "canton", tmp_path / "canton")


def test_all_that_it_offered_is_still_offered(release, tmp_path):
    offered = interface(release, tmp_path)
    for kind, names in json.loads((release / "interface.json").read_bytes()).items():
        assert names and set(names) - set(offered[kind]) == set(), kind


def test_its_database_opens_whole(folder, tmp_path):
    url = store_url(folder, None)
    first, second = (load_run(url, info) for info in list_runs(url))
    assert (first.version, second.version, [each.year for each in second.earlier]) == (1, 2, [2020])
    assert_figures(
        lambda ref, gas: sum(x.mass_t for x in second.inventory.lines if (x.ref, x.gas) == (ref, gas))
    )
    restored = tmp_path / "restored"
    assert CliRunner().invoke(cli, ["history", str(folder), "--restore", str(restored)]).exit_code == 0
    for name in ("inventario.toml", "datos/recoleccion.xlsx", "datos/combustibles.csv", "textos/clima.txt"):
        assert (restored / name).read_bytes() == (folder / name).read_bytes()


def test_its_folder_runs_and_its_database_takes_the_new_version(folder):
    result = api.run(folder, strict=True)
    assert_figures(of_summary(result))
    assert [info.version for info in list_runs(store_url(folder, None))] == [1, 2, 3]


def test_its_bundle_verifies(release, tmp_path):
    fingerprint = (release / "fingerprint.txt").read_text().strip()
    record = printed_json("verify", release / "entrega.zip", "--fingerprint", fingerprint, "--out", tmp_path)
    assert record["verified"]
