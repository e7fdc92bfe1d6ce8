"""The cantons' boundaries: matching, the download, and the maps drawn from them."""

import json
from dataclasses import replace

import pytest
from helpers.boundaries import service, square, squares
from helpers.inventories import write_folder
from helpers.submissions import figure, head, national, submission
from typer.testing import CliRunner

from cantonal.app.cli import cli
from cantonal.core.findings import DataError
from cantonal.core.geography.outlines import outline_findings, outlines_json, read_outlines
from cantonal.flows.folders import boundaries
from cantonal.flows.pipeline import steps
from cantonal.national.report.map import per_person_map
from cantonal.reports.document.charts import draw
from cantonal.reports.official.boundary import drawn_map

OLD_NAMES = {"606": "AGUIRRE", "212": "Valverde Vega", "211": "Cantón de Alfaro Ruiz", "101": "San Jose"}


@pytest.fixture
def served(monkeypatch, tmp_path):
    with service(monkeypatch, tmp_path) as running:
        yield running


def command(*words):
    return CliRunner().invoke(cli, ["boundaries", *map(str, words), "--lang", "en"], catch_exceptions=False)


@pytest.mark.parametrize(
    "properties",
    [
        lambda c: {"shapeName": OLD_NAMES.get(c.code, c.name), "shapeISO": ""},
        lambda c: {"CÓDIGO_CANTÓN": float(c.code), "nombre": "San Rafael"},
        lambda c: {"ADM2_PCODE": f"CR{c.code}"},
        lambda c: {"cod_cant": c.code[1:], "Cantón": c.name},
    ],
)
def test_cantons_are_matched_by_code_or_by_any_name(properties):
    outlines = read_outlines(squares(properties))
    assert not outline_findings(outlines)
    assert outlines.by_code["606"].polygons[0][0][0] == pytest.approx((-84.073, 9.403))


def test_the_national_grid_is_read():
    # San José lies near 488 800 m east and 1 098 600 m north.
    outlines = read_outlines(squares(shape=lambda _: square(488_800, 1_098_600, 500)))
    assert outlines.by_code["101"].polygons[0][0][0] == pytest.approx((-84.102, 9.935), abs=0.01)


def test_missing_cantons_and_unknown_areas_are_named():
    text = squares(lambda c: {"name": "Lago" if c.code == "107" else c.name}, without=["613"])
    assert [x.message("en").partition(". ")[0] for x in outline_findings(read_outlines(text))] == [
        "The boundaries lack: Mora, Puerto Jiménez.",
        "Puerto Jiménez may be drawn inside Golfito, which it left.",
        "These areas of the file are not drawn, because they are no canton or lie outside the country: Lago",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "<html>",
        "[]",
        squares(lambda c: {"name": c.province}),
        squares(lambda c: {"code": c.code}, lambda c: square(c.lon + 10, c.lat)),
    ],
    ids=["a page", "a list", "provinces", "another country"],
)
def test_another_kind_of_file_is_refused(text):
    with pytest.raises(DataError):
        read_outlines(text)


def test_a_download_is_kept_credited_and_put_in_a_folder(served, tmp_path):
    folder = write_folder(
        tmp_path / "p", head("Puntarenas"), emisiones="ref,gas,cantidad,unidad\nI.1.1,CO2,5,t\n"
    )
    assert "The boundaries lack: Monteverde" in command().output
    assert command(folder).exit_code == 0 and served[1] == ["/api", "/file", "/stored"]
    project = steps.open_project(folder)
    chart = drawn_map(
        project.attachments[project.settings.mapa].decode(), steps.check(folder).place, "", False
    )
    for words in ("geoboundaries.org", "© OpenStreetMap contributors", "Open Database License", "Monteverde"):
        assert words in chart.note("en")
    assert chart.plot.code == "601" and b"<!-- Puntarenas -->" in draw(chart.plot, "en").content


@pytest.mark.parametrize(
    ("path", "reply", "said"),
    [
        ("/api", (503, ""), "the error 503"),
        ("/api", (200, "<html>Sign in</html>"), "not Costa Rica's cantons"),
        ("/api", (200, json.dumps({"gjDownloadURL": "file:///cantons.geojson"})), "not Costa Rica's cantons"),
        ("/stored", (302, ""), "could not be reached"),
        ("/stored", (200, "silent"), "took too long"),
        ("/stored", (200, "trickle"), "took too long"),
        ("/stored", (200, squares()[:900]), "not Costa Rica's cantons"),
        ("/stored", (200, squares(lambda c: {"shapeName": c.province})), "not Costa Rica's cantons"),
    ],
    ids=["down", "a login page", "no web link", "a loop", "silent", "a trickle", "cut short", "provinces"],
)
def test_a_download_that_fails_keeps_the_earlier_copy(served, monkeypatch, path, reply, said):
    boundaries.keep(read_outlines(squares()))
    before = boundaries.kept_path().read_bytes()
    served[0][path] = reply
    if said == "took too long":
        monkeypatch.setattr(boundaries, "SILENCE_S" if reply[1] == "silent" else "DEADLINE_S", 1.0)
    done = command("--refresh")
    assert done.exit_code == 1 and said in done.output and boundaries.kept_path().read_bytes() == before


def test_a_users_file_needs_no_download_and_a_canton_that_it_lacks_gets_no_map(served, tmp_path):
    (tmp_path / "ign.json").write_text(squares(without=["107"]), "utf-8-sig")
    folder = write_folder(tmp_path / "mora", head("Mora"))
    done = command(folder, "--file", tmp_path / "ign.json", "--credit", "IGN, 2025")
    assert done.exit_code == 1 and "do not have Mora" in done.output and not served[1]
    assert boundaries.kept_outlines().credit == "IGN, 2025" and not steps.open_project(folder).settings.mapa


def test_a_damaged_copy_is_downloaded_again(served):
    boundaries.kept_path().write_text("{")
    assert command().exit_code == 0 and len(boundaries.kept_outlines().areas) == 83


def test_the_national_map_has_fixed_classes_an_inset_and_its_credit_as_text():
    outlines = replace(read_outlines(squares(without=["107"])), credit="<b>IGN</b>")
    assert read_outlines(outlines_json(outlines).decode()).areas == outlines.areas
    result = national(submission("305", "poblacion = 1000", emisiones=[figure("I.1.1", 4500)]))
    page = per_person_map(replace(result, outlines=outlines), "en")
    assert "Central Valley" in page and "The boundaries lack: Mora" in page and "&lt;b&gt;IGN" in page
    tone = page.partition("Turrialba: 4.50</title>")[2].partition('fill="')[2][:7]
    assert tone in page.partition(">4 to 8<")[0].rpartition("<rect")[2]
    assert "Central Valley" not in per_person_map(result, "en")
