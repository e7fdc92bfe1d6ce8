"""The officer's whole job in a real browser, against the real command."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader

pytestmark = pytest.mark.slow

FAULTY = "combustible;uso;cantidad;unidad\nGLP;residencial;5000;L\nDiésel;carretera;2000000;gls\n"
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
PATIENCE_MS = 240_000


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        path = shutil.which("chromium") or playwright.chromium.executable_path
        if not Path(path).exists():
            reason = "Chromium is not installed: install it, or run `playwright install chromium`"
            (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.set_default_timeout(PATIENCE_MS)
        expect.set_options(timeout=PATIENCE_MS)
        yield page
        browser.close()


@pytest.fixture
def server(tmp_path):
    command = [sys.executable, "-m", "cantonal", "serve", str(tmp_path / "mi cantón"), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        yield process
        process.kill()


def test_from_an_empty_folder_through_a_fault_and_a_key_to_the_pdf(page, server, tmp_path):
    address = server.stdout.readline().strip()
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{40,}", address)
    errors, requested = [], []
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", errors.append)
    page.on("request", lambda request: requested.append(request.url))
    menu = page.get_by_role("navigation", name="Menú")

    page.goto(address)
    assert "token" not in page.url
    page.get_by_label("Cantón", exact=True).select_option(label="Turrialba")
    page.get_by_label("Año del inventario").fill("2021")
    page.keyboard.press("Enter")

    upload = {"name": "combustibles.csv", "mimeType": "text/csv", "buffer": FAULTY.encode("cp1252")}
    page.get_by_label("Elegir archivos").set_input_files(upload)
    page.get_by_role("link", name="Errores: 1").click()
    expect(page.locator("mark")).to_have_text("gls")
    mended = upload | {"buffer": FAULTY.replace("gls", "L").encode("cp1252")}
    page.get_by_label("Reemplazar datos/combustibles.csv").set_input_files(mended)
    expect(page.get_by_text("Filas usadas: 2 de 2")).to_be_visible()

    menu.get_by_role("link", name="Completitud").click()
    page.get_by_role("link", name="II.2.1 Falta", exact=True).click()
    page.get_by_label("No ocurre").check()
    page.get_by_label("Motivo").fill("El cantón no tiene tren.")
    page.get_by_role("button", name="Guardar la clave").click()
    expect(page.get_by_role("link", name="II.2.1 NO", exact=True)).to_be_visible()
    settings = tomllib.loads((tmp_path / "mi cantón" / "inventario.toml").read_text(encoding="utf-8"))
    assert settings["notacion"] == [{"ref": "II.2.1", "clave": "NO", "motivo": "El cantón no tiene tren."}]

    menu.get_by_role("link", name="Informes").click()
    page.get_by_role("button", name="Generar los informes").click()
    expect(page.get_by_text("Escribiendo los informes")).to_be_visible()
    expect(page.locator(".banner").first).to_contain_text("Se guardó la versión 1")
    with page.expect_download() as download:
        page.get_by_role("link", name="Informe oficial").click()
    words = " ".join(
        " ".join(sheet.extract_text() for sheet in PdfReader(download.value.path()).pages).split()
    )
    assert "Turrialba" in words and "El cantón no tiene tren." in words

    page.get_by_role("link", name="English").click()
    expect(page.get_by_role("heading", name="Reports of 2021")).to_be_visible()
    assert errors == []
    assert {url.split("/")[2] for url in requested} == {address.split("/")[2]}
    server.terminate()
    assert "Traceback" not in server.communicate()[1]
