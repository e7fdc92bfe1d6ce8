"""`serve`: the yearly job in a browser."""

import errno
import secrets
import socket
import threading
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from ...core.findings import DataError, finding
from ...core.text import t
from ..console import LangOption, Language, data_faults, print_findings, say

LOOPBACK = "127.0.0.1"


def register(cli: typer.Typer) -> None:
    cli.command(help=say("web.serve"))(serve)


def serve(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help=say("web.serve_folder"))],
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="P", help=say("web.serve_port"))] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help=say("web.serve_no_browser"))] = False,
    lang: LangOption = Language.es,
) -> None:
    with data_faults(lang.code):
        if folder.exists() and not folder.is_dir():
            raise DataError(finding("error", "web.not_a_folder", path=folder))
        listener = _listen(port)
    token = secrets.token_urlsafe(32)
    address = f"http://{LOOPBACK}:{listener.getsockname()[1]}/?token={token}"
    # Requests wait in the socket's queue while the libraries load.
    typer.echo(address)
    typer.echo(t("web.serving")(lang.code), err=True)
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    from ...flows.runtime.profiles import ignored_servers
    from ...reports.files import mend_reports
    from ..web.server import serve_folder

    print_findings([*ignored_servers(), *mend_reports(folder)], lang.code)
    serve_folder(folder.resolve(), listener, token, lang.code)


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        code = "web.port_busy" if error.errno == errno.EADDRINUSE else "web.port_refused"
        raise DataError(finding("error", code, port=port)) from None
