"""Who is let in, and what cannot leave the folder."""

import re
import socket

import pytest
from typer.testing import CliRunner

from cantonal.app.cli import cli
from cantonal.flows.pipeline import steps
from cantonal.sources.formats.limits import MOST

POWER = "sector,cantidad,unidad\nresidencial,1000,MWh\n"
MARKUP = '<script>alert(1)</script>"><img src=x>{{ 7*7 }}'


@pytest.mark.parametrize(
    "address", ["/", "/data", "/static/app.css", "/?token=wrong", "/?token=", "/?token=ñ"]
)
def test_a_request_without_the_token_or_its_cookie_is_refused(site, address):
    response = site.new_client().get(address)
    assert response.status_code == 403
    assert "Turrialba" not in response.text and "set-cookie" not in response.headers


def test_the_token_gives_a_cookie_that_scripts_and_other_sites_cannot_use(site):
    client = site.new_client()
    response = client.get(f"/?token={site.token}")
    assert response.status_code == 200 and site.token not in response.text
    assert "HttpOnly; SameSite=Strict" in response.headers["set-cookie"]
    assert client.get("/data").status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Cookie": "cantonal-8765=of-an-earlier-session"},
        {"Host": "elsewhere.example:8765"},
        {"Host": "127.0.0.1.elsewhere.example:8765"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "https://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Referer": "https://elsewhere.example/page"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
    ids=str,
)
def test_a_foreign_host_site_or_cookie_can_neither_read_nor_change(site, headers):
    before = site.contents()
    assert site.client.get("/", headers=headers).status_code == 403
    assert (
        site.post("/data/upload", headers=headers, files={"file": ("electricidad.csv", POWER)}).status == 403
    )
    assert site.contents() == before


def test_even_the_token_does_not_admit_another_site(site):
    assert (
        site.client.get(f"/?token={site.token}", headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403
    )


def test_the_policy_allows_nothing_inline_and_nothing_from_elsewhere(site):
    for address in ("/", "/nothing-here", "/static/app.js"):
        policy = site.client.get(address).headers["content-security-policy"]
        assert "default-src 'none'" in policy and not re.search(r"unsafe|http|\*", policy)


@pytest.mark.parametrize(
    "name",
    [
        *("../out.csv", "..\\out.csv", "/out.csv", "a/b.csv", "C:out.csv", "a.csv:stream.csv", ".hidden.csv"),
        *(
            "CON.csv",
            "nul.tar.csv",
            "com1 .csv",
            "a.csv.",
            "a?.csv",
            "~$a.xlsx",
            "a\u202e.csv",
            "a" * 300 + ".csv",
        ),
        *("inventario.toml", "a.exe"),
    ],
    ids=lambda name: ascii(name[:20]),
)
def test_a_name_that_is_no_plain_table_file_is_refused(site, name):
    before = site.contents()
    page = site.upload(name, POWER)
    assert page.status == 400 and "o se subió" in page.text
    assert site.contents() == before


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("a.csv", "text_bytes"),
        ("a.xlsx", "workbook_bytes"),
        ("a.pdf", "document_bytes"),
        ("a.html", "markup_bytes"),
    ],
)
def test_an_upload_has_the_readers_limit_and_the_others_still_arrive(site, monkeypatch, name, limit):
    monkeypatch.setitem(MOST, limit, 1000)
    page = site.post(
        "/data/upload", files=[("file", (name, "1" * 1001)), ("file", ("electricidad.csv", POWER))]
    )
    assert page.status == 400 and f"{name}:" in page.text
    assert {x.name for x in site.contents() if x.suffix != ".json"} == {"inventario.toml", "electricidad.csv"}


def test_an_upload_cut_short_replaces_nothing(site):
    site.upload("electricidad.csv", POWER)
    before = site.contents()
    body = b'--x\r\nContent-Disposition: form-data; name="file"; filename="electricidad.csv"\r\n\r\nsector,ca'
    page = site.post(
        "/data/upload", content=body, headers={"Content-Type": "multipart/form-data; boundary=x"}
    )
    assert page.status == 400 and site.contents() == before


@pytest.mark.parametrize(
    "file", ["../outside.csv", "datos/../../outside.csv", "datos/link.csv", "datos/../inventario.toml"]
)
def test_no_address_reaches_a_file_outside_the_data_folder(site, file):
    outside = site.folder.parent / "outside.csv"
    outside.write_text("private,words\n1,2\n")
    (site.folder / "datos" / "link.csv").symlink_to(outside)
    before = site.contents()
    pages = [
        *(site.get(f"/data/{action}?file={file}") for action in ("download", "match")),
        site.post(f"/data/remove?file={file}"),
        site.post(f"/data/restore?stamp={file}"),
        site.upload("a.csv", POWER, f"/data/upload?replaces={file}"),
    ]
    assert [page.status for page in pages] == [400] * 5
    assert not any("private" in page.html for page in (*pages, site.get("/findings")))
    assert site.contents() == before


@pytest.mark.parametrize("key", ["factores", "mapa", "mapa_uso_suelo", "fincas"])
def test_a_settings_path_that_leads_out_is_not_saved(site, key):
    before = site.settings
    page = site.submit("/settings/general", {key: "../outside.csv"})
    assert page.status == 400 and page.form()[1][key] == "../outside.csv"
    assert site.submit("/settings/file", {"text": f'{before}{key} = "C:/outside.csv"'}).status == 400
    assert site.settings == before


def test_users_text_stays_text(site):
    quoted = MARKUP.replace('"', '""')
    site.upload("electricidad.csv", f'sector,cantidad,unidad\n"{quoted}",5,MWh\n')
    site.submit("/settings/actions?entry=0", {"nombre": MARKUP})
    site.submit("/completeness/II.2.1", {"clave": "NO", "motivo": f"</textarea>{MARKUP}"})
    site.submit("/settings/narrative", {"climate": f"</textarea>{MARKUP}"})
    pages = ("/findings", "/data/match?file=datos/electricidad.csv", "/settings/actions", "/settings/file")
    for page in map(site.get, (*pages, "/completeness/II.2.1", "/settings/narrative")):
        assert "<script>alert(1)</script>" in page.text and "{{ 7*7 }}" in page.text
        assert page.tags.count("script") == 1 and "<img src=x>" not in page.html


@pytest.mark.parametrize(
    ("address", "status"),
    [("/nothing", 404), ("/completeness/X.9", 404), ("/findings?page=x", 400), ("/explore?at=2021.9", 400)],
)
def test_a_wrong_address_is_a_page(site, address, status):
    page = site.get(address)
    assert page.status == status and "Ir al inicio" in page.text


def test_an_unforeseen_fault_is_a_page_and_its_traceback_a_file(site, monkeypatch):
    monkeypatch.setattr(steps, "calculate", lambda *_: 1 / 0)
    page = site.get("/")
    assert "falla imprevista" in page.text and "ZeroDivisionError" not in page.html
    assert "ZeroDivisionError" in (site.folder / ".cantonal" / "errores.log").read_text()


def test_a_busy_port_is_named_with_the_way_out(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = CliRunner().invoke(cli, ["serve", str(tmp_path), "--port", str(port), "--no-browser"])
    assert result.exit_code == 1 and f"El puerto {port} está ocupado" in result.output
