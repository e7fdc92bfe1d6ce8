"""The report's maps, uploaded from a page."""

import io
import tomllib

import pytest
from helpers.boundaries import service
from PIL import Image

from cantonal.flows.pipeline import steps


def png(colour):
    content = io.BytesIO()
    Image.new("RGB", (8, 8), colour).save(content, "PNG")
    return content.getvalue()


def test_two_maps_of_one_name_both_reach_the_report_and_one_is_taken_out(site):
    site.upload("mapa.png", png("red"), "/settings/maps/mapa")
    page = site.upload("mapa.png", png("green"), "/settings/maps/mapa_uso_suelo")
    assert page.html.count('src="data:image/') == 2
    project = steps.open_project(site.folder)
    assert project.attachments[project.settings.mapa] == png("red")
    assert project.attachments[project.settings.mapa_uso_suelo] == png("green")
    site.submit(page, action="/settings/maps/mapa/remove")
    assert tomllib.loads(site.settings).keys() == {"canton", "anio", "mapa_uso_suelo"}
    assert (site.folder / "mapas" / "mapa.png").exists()


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("mapa.pdf", b"%PDF-1.7", "no es una imagen"),
        ("mapa.geojson", b"{}", "no tiene polígonos"),
        ("../mapa.png", png("red"), "No se subió"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_map_that_the_report_could_not_draw_changes_nothing(site, name, content, said):
    before = site.contents()
    page = site.upload(name, content, "/settings/maps/mapa")
    assert page.status == 400 and said in page.text and site.contents() == before


def test_a_map_that_is_gone_leads_to_the_page_that_takes_another(site):
    site.upload("mapa.png", png("red"), "/settings/maps/mapa")
    (site.folder / "mapas" / "mapa.png").unlink()
    assert "/settings/maps" in site.get("/findings").links and "no existe" in site.get("/settings/maps").text


def test_the_button_downloads_the_boundaries_only_when_it_is_pressed(site, monkeypatch, tmp_path_factory):
    with service(monkeypatch, tmp_path_factory.mktemp("kept")) as (replies, asked):
        page, before, working = site.get("/settings/maps"), site.contents(), replies["/api"]
        assert not asked
        replies["/api"] = 500, ""
        failed = site.submit(page, action="/settings/maps/boundaries")
        assert failed.status == 400 and "error 500" in failed.text and site.contents() == before
        replies["/api"] = working
        assert "© OpenStreetMap contributors" in site.submit(page, action="/settings/maps/boundaries").text
        assert tomllib.loads(site.settings)["mapa"] in steps.open_project(site.folder).attachments
        site.undo()
        assert "Usar los límites ya descargados" in site.get("/settings/maps").text
