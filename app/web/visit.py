"""One request: its language, its form, and the page that answers it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, cached_property
from typing import Annotated, Any
from urllib.parse import parse_qsl, urlencode

from fastapi import Depends, Request
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from markupsafe import Markup

from ...analysis.results.completeness import completeness
from ...core.data import shipped
from ...core.findings import DataError, Finding, column_letters, finding
from ...core.inventory import Inventory
from ...core.references import references, sectors, subsectors
from ...core.schema import source
from ...core.settings import SETTINGS_FILE
from ...core.settings.load import MOST_BYTES
from ...core.text import Lang, Text, t
from ...reports.document.model import Block
from ...reports.document.parts import sentence
from ...reports.document.words import number, percent, without_hints
from ...reports.formats.html import blocks_html
from ...store.records import storable
from .editing.changes import Change, changing
from .editing.text_files import read_text
from .workspace import Checked, Read, Workspace

LANG_COOKIE = "cantonal-lang"
_HIDDEN = ("was", "revision", "new", "do", "entry")  # controls that no user types in
_MOST_FORM_BYTES = 3 * MOST_BYTES  # a whole settings file, percent-encoded


class Redirect(Exception):
    """Raised where a page cannot be shown until another has been dealt with."""

    def __init__(self, address: str) -> None:
        super().__init__(address)
        self.address = address


def language_of(request: Request, default: Lang) -> Lang:
    asked = request.query_params.get("lang") or request.cookies.get(LANG_COOKIE)
    return asked if asked in ("es", "en") else default


def url(path: str, /, **query: object) -> str:
    given = {name: storable(str(value)) for name, value in query.items() if value not in (None, "")}
    return f"{path}?{urlencode(given)}" if given else path


def template(name: str, lang: Lang) -> Template:
    return _environment(lang).get_template(name)


@cache
def _environment(lang: Lang) -> Environment:
    def blocks(content: Sequence[Block]) -> Markup:
        # The policy allows no style attribute. In users' words, a quotation mark is already escaped.
        return Markup(re.sub(r' style="[^"]*"', "", blocks_html(without_hints(content), lang)))

    def shown(value: object) -> object:
        return value.without_hints(lang) if isinstance(value, Text) else "" if value is None else value

    environment = Environment(
        loader=FileSystemLoader(shipped("templates") / "web"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=shown,
    )
    helpers = (
        t,
        url,
        number,
        percent,
        sentence,
        blocks,
        column_letters,
        references,
        sectors,
        subsectors,
        source,
    )
    environment.globals |= {"lang": lang, **{helper.__name__: helper for helper in helpers}}
    return environment


class Visit:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.workspace: Workspace = request.app.state.workspace
        self.folder = self.workspace.folder
        self.lang: Lang = language_of(request, self.workspace.lang)

    @cached_property
    def checked(self) -> Checked:
        self.require_start()
        return self.workspace.check()

    @property
    def inventory(self) -> Inventory:
        if self.checked.inventory is None:
            raise Redirect("/findings") if self.request.method == "GET" else DataError(*self.checked.findings)
        return self.checked.inventory

    @property
    def read(self) -> Read:
        assert self.inventory and self.checked.read
        return self.checked.read

    @contextmanager
    def changing(self, label: Text) -> Iterator[Change]:
        """Within it, `checked` is of the folder as the change finds it; afterwards, as it leaves it."""
        self.require_start()
        with changing(self.workspace, label) as change:
            self.__dict__.pop("checked", None)
            try:
                yield change
            finally:
                self.__dict__.pop("checked", None)

    def require_start(self) -> None:
        if not self.workspace.started:
            raise Redirect("/")

    def page(self, name: str, /, status: int = 200, **values: Any) -> HTMLResponse:
        return self._page(name, status, self.checked if self.workspace.started else None, values)

    def page_unchecked(self, name: str, /, status: int = 200, **values: Any) -> HTMLResponse:
        """Its menu shows the last check, so that it neither waits for one nor fails with it."""
        return self._page(name, status, self.workspace.last if self.workspace.started else None, values)

    def failure(
        self, title: Text, advice: Text | str = "", findings: Iterable[Finding] = (), status: int = 400
    ) -> HTMLResponse:
        """With what was typed in a form, for when that form cannot be shown again."""
        posted: dict[str, str] = getattr(self.request.state, "posted", {})
        typed = {
            name: value
            for name, value in posted.items()
            if name.partition(".")[0] not in _HIDDEN and value != posted.get(f"was.{name}", "")
        }
        values = {"title": title, "advice": advice, "faults": tuple(findings), "typed": typed}
        return self.page_unchecked("failure", status, **values)

    def redirect(self, address: str, *notices: Text) -> RedirectResponse:
        self.workspace.notices += notices
        return RedirectResponse(address, 303)

    def _page(self, name: str, status: int, checked: Checked | None, values: dict[str, Any]) -> HTMLResponse:
        inventory = checked.inventory if checked else None
        notices, undoable = [], None
        if status == 200:
            notices, self.workspace.notices = self.workspace.notices, []
            undoable, self.workspace.undoable = self.workspace.undoable, None
        frame = {
            "area": self.request.url.path.split("/")[1],
            "path": self.request.url.path,
            "started": self.workspace.started,
            "folder": self.folder,
            "checked": checked,
            "current": inventory,
            "gaps": completeness(inventory).missing if inventory and inventory.ok else (),
            "notices": notices,
            "undoable": undoable,
            "revision": read_text(self.workspace, SETTINGS_FILE).revision if inventory else "",
            "switch": self._in_other_language(),
            "faults": (),
        }
        return HTMLResponse(storable(template(f"{name}.html", self.lang).render(frame | values)), status)

    def _in_other_language(self) -> str:
        query = {name: value for name, value in self.request.query_params.items() if name != "token"}
        other = {"lang": "en" if self.lang == "es" else "es"}
        if self.request.method == "GET":
            return url("", **query | other)
        return url(f"/{self.request.url.path.split('/')[1]}", **other)


async def posted_form(request: Request) -> dict[str, str]:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > _MOST_FORM_BYTES:
            raise DataError(finding("error", "web.form_too_large"))
    pairs = parse_qsl(body.decode(errors="replace"), keep_blank_values=True)
    request.state.posted = {name: value.replace("\r\n", "\n") for name, value in pairs}
    return request.state.posted


Visiting = Annotated[Visit, Depends(Visit)]
Posted = Annotated[dict[str, str], Depends(posted_form)]
