"""An officer's computer, by imitation: its proxy, Python, console, line ends and launcher."""

import ast
import io
import json
import os
import runpy
import shutil
import subprocess
import sys
import tomllib
import urllib.request
from importlib import metadata
from pathlib import Path

import httpx
import pytest
from packaging.specifiers import SpecifierSet
from websockets.proxy import get_proxy
from websockets.uri import parse_uri

from cantonal import api
from cantonal.app.console import use_forgiving_streams
from cantonal.flows.runtime.environment import prepare_environment

ROOT = Path(__file__).parents[1]
PACKAGES = [path.parent for path in ROOT.glob("*/__init__.py")]
RANGE = SpecifierSet(
    tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["requires-python"]
)
PROXY = "http://proxy.invalid:8080"


@pytest.fixture
def system_proxy(monkeypatch):
    """As on Windows: the registry counts only while the environment says nothing of proxies."""
    monkeypatch.setattr(os, "environ", {k: v for k, v in os.environ.items() if "_proxy" not in k.lower()})
    of_environment = urllib.request.getproxies_environment

    def getproxies():
        return of_environment() or {"http": PROXY, "https": PROXY}

    def proxy_bypass(host):
        return urllib.request.proxy_bypass_environment(host) if of_environment() else "intranet" in host

    monkeypatch.setattr(urllib.request, "getproxies", getproxies)
    monkeypatch.setattr(urllib.request, "proxy_bypass", proxy_bypass)
    monkeypatch.setattr(httpx._utils, "getproxies", getproxies)


def is_proxied(host):
    """By the two libraries that Prefect's requests and events go through. Neither sends anything."""
    with httpx.Client() as client:
        requests = client._transport_for_url(httpx.URL(f"http://{host}:4200/api")) is not client._transport
    return requests, get_proxy(parse_uri(f"ws://{host}:4200/api")) is not None


def test_loopback_never_goes_through_the_systems_proxy_and_the_rest_still_does(system_proxy):
    assert is_proxied("127.0.0.1") == (True, True)
    os.environ["PREFECT_API_URL"] = "http://intranet.invalid:4200/api"
    for _ in range(2):
        prepare_environment()
        assert {is_proxied(host) for host in ("127.0.0.1", "localhost", "intranet.invalid")} == {
            (False, False)
        }
        assert is_proxied("prefect.invalid") == (True, True)


def test_a_proxy_in_the_environment_keeps_its_exceptions(system_proxy):
    os.environ.update(HTTP_PROXY=PROXY, NO_PROXY="otro.invalid")
    prepare_environment()
    assert is_proxied("127.0.0.1") == is_proxied("otro.invalid") == (False, False)
    assert is_proxied("prefect.invalid") == (True, True)


@pytest.mark.parametrize("minor", range(9, 17))
def test_the_range_of_pythons_is_that_of_the_libraries_and_any_other_is_told_so(monkeypatch, minor):
    needs = (
        metadata.metadata(name)["Requires-Python"] for name in ("great_expectations", "prefect", "pandas")
    )
    assert (f"3.{minor}" in RANGE) == all(f"3.{minor}" in SpecifierSet(each) for each in needs)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", (3, minor, 0))
        try:
            told = runpy.run_path(str(ROOT / "package/__init__.py")) and None
        except SystemExit as end:
            told = end.code
    assert (told is None) == (f"3.{minor}" in RANGE)
    assert told is None or f"Python 3.11 to 3.14, and this is 3.{minor}." in told


@pytest.mark.parametrize("name", ["README.md", "docs/guia.md", "Cantonal.bat", "Cantonal.command"])
def test_whatever_names_the_pythons_gives_both_ends(name):
    minors = [minor for minor in range(30) if f"3.{minor}" in RANGE]
    text = (ROOT / name).read_text(encoding="utf-8")
    assert any(f"Python 3.{minors[0]} {word} 3.{minors[-1]}" in text for word in ("a", "to"))


@pytest.mark.parametrize("code_page", ["cp437", "cp850", "cp1252", "ascii"])
def test_a_console_that_lacks_a_character_keeps_every_figure(monkeypatch, code_page):
    console = io.TextIOWrapper(io.BytesIO(), code_page)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", console)
        use_forgiving_streams()
        print("−1\u202f234,5 t CO₂ ≤ 10⁶ m³… Ōtsu 日", end="", flush=True)
    shown = console.buffer.getvalue().decode(code_page)
    assert shown.startswith("-1 234,5 t CO2 ") and " 10^6 m" in shown and shown.endswith(" Otsu ?")
    assert shown.count("?") == 1


def test_no_text_file_is_opened_in_the_machines_code_page():
    def takes_the_default(call):
        name = getattr(call.func, "attr", getattr(call.func, "id", ""))
        words = [x.value for x in call.args if isinstance(x, ast.Constant) and isinstance(x.value, str)]
        if any(x.arg == "encoding" for x in call.keywords) or "utf-8" in words:
            return False
        as_text = not call.args or any(mode in words for mode in ("r", "a", "x", "w+", "r+"))
        if name == "open":
            return as_text
        # With more arguments they are the pages' own functions of these names.
        return isinstance(call.func, ast.Attribute) and (name, len(call.args)) in (
            ("read_text", 0),
            ("write_text", 1),
        )

    modules = [path for folder in (*PACKAGES, ROOT / "launcher") for path in folder.rglob("*.py")]
    calls = ((path, x) for path in modules for x in ast.walk(ast.parse(path.read_bytes())))
    assert not [
        (path.name, x.lineno) for path, x in calls if isinstance(x, ast.Call) and takes_the_default(x)
    ]


WITH_CRLF = """
import json, sys
from pathlib import Path
from cantonal import api
from cantonal.core.data import shipped
from cantonal.flows.bundles.verify import verify_bundle
assert b"\\r\\n" in (shipped("templates") / "report/document.typ").read_bytes()
verification = verify_bundle(Path(sys.argv[1]), sys.argv[2])
print(json.dumps([[x.code for x in verification.findings], api.check(shipped("examples") / "canton")]))
"""


@pytest.mark.slow
def test_a_checkout_with_crlf_gives_the_same_figures_and_the_same_reports(sealed, tmp_path):
    for folder in PACKAGES:
        target = tmp_path / "cantonal" / ("" if folder.name == "package" else folder.name)
        shutil.copytree(folder, target, ignore=shutil.ignore_patterns("__pycache__"), dirs_exist_ok=True)
    for path in (path for path in tmp_path.rglob("*") if path.is_file()):
        if b"\0" not in (content := path.read_bytes()):  # Git's own test for text
            path.write_bytes(content.replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    command = [sys.executable, "-c", WITH_CRLF, sealed.path, sealed.fingerprint]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == [[], api.check(ROOT / "examples/canton")]


@pytest.mark.parametrize("name", ["launcher/start.py", "package/__init__.py"])
def test_an_old_python_can_read_the_files_that_tell_it_so(name):
    assert ast.parse((ROOT / name).read_bytes(), feature_version=(3, 6)).body


def test_each_launcher_has_the_line_ends_that_its_shell_needs():
    batch = (ROOT / "Cantonal.bat").read_bytes()
    assert batch.isascii() and batch.count(b"\n") == batch.count(b"\r\n") > 0
    assert b"\r" not in (ROOT / "Cantonal.command").read_bytes()
    assert "* -text" in (ROOT / ".gitattributes").read_text(encoding="utf-8").splitlines()


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """The launcher of a small download. Gives its result and the programs that it ran, which only pretend."""
    source = tmp_path / "Descargas de María"
    names = ("launcher/start.py", "package/__init__.py", "templates/messages/launcher.toml")
    for name in (*names, "pyproject.toml", "constraints.txt", "README.md"):
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(ROOT / name, source / name)
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "local"))
    main = runpy.run_path(str(source / "launcher/start.py"))["main"]

    def launched(*arguments, failing=None):
        ran = []

        def run(command, check=False, cwd=None):
            ran.append(next((x for x in ("venv", "pip", "serve") if x in command), "python"))
            if ran[-1] == "venv":
                shutil.rmtree(command[-1], ignore_errors=True)
                command[-1].mkdir(parents=True)
            assert ran[-1] != "pip" or Path(cwd, "package/__init__.py").exists()
            launched.last = command
            done = subprocess.CompletedProcess(command, int(ran[-1] == failing))
            return done.check_returncode() if check else done

        monkeypatch.setattr(subprocess, "run", run)
        return main(list(arguments)), ran

    launched.source = source
    return launched


def test_the_launcher_installs_once_and_again_only_when_it_must(launch):
    told, ran = launch(failing="pip")
    assert "No se pudo instalar" in told and ran == ["venv", "pip"]
    assert launch() == (0, ["venv", "pip", "serve"])
    assert launch.last[-1] == str(Path.home() / "Documents/Inventario")
    assert launch("Otra carpeta") == (0, ["python", "serve"]) and launch.last[-2:] == [
        "serve",
        "Otra carpeta",
    ]
    assert launch(failing="python") == (0, ["python", "venv", "pip", "serve"])
    (launch.source / "package/nuevo.py").touch()
    assert launch() == (0, ["venv", "pip", "serve"])
