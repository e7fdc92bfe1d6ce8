"""A document as a PDF, through Typst. The template is fixed and the words arrive as JSON, never as markup."""

import json
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import typst

from ...core.data import shipped
from ..document.images import Image
from ..document.layout import Node, on_paper

CHART_PPI = 180


def render_pdf(pages: Node) -> bytes:
    return _compiled(_typeset(pages))


def pdf_and_page_numbers(pages: Node) -> tuple[bytes, list[int]]:
    """With the page of each entry of the contents."""
    compiler = _typeset(pages)
    pdf = _compiled(compiler)
    return pdf, json.loads(compiler.query("<pages>", field="value", one=True))


def _typeset(pages: Node) -> typst.Compiler:
    day = pages["created"]
    data = on_paper(pages) | {"created": None, "date": [day.year, day.month, day.day] if day else None}
    return _compiler("document.typ", data)


def _compiled(compiler: typst.Compiler) -> bytes:
    pdf = compiler.compile(format="pdf")
    assert isinstance(pdf, bytes)
    return pdf


def rasterised(images: Sequence[Image]) -> list[bytes]:
    """Drawings as PNG, for Word. That costs far less than having matplotlib draw them again."""
    pages = _compiler("images.typ", images).compile(format="png", ppi=CHART_PPI) if images else []
    return [pages] if isinstance(pages, bytes) else list(pages or ())


def _compiler(template: str, data: object) -> typst.Compiler:
    folder = shipped("templates") / "report"
    inputs = {"data": json.dumps(data, default=_image_json)}
    return typst.Compiler(
        folder / template, root=folder, font_paths=_fonts(), ignore_system_fonts=True, sys_inputs=inputs
    )


@cache
def _fonts() -> typst.Fonts:
    """Typst's own and matplotlib's, so that the pages are the same on every machine."""
    matplotlib = find_spec("matplotlib")
    assert matplotlib and matplotlib.origin
    folder = Path(matplotlib.origin).parent / "mpl-data" / "fonts" / "ttf"
    return typst.Fonts(include_system_fonts=False, font_paths=[str(folder)])


def _image_json(image: Image) -> dict[str, object]:
    """JSON holds no bytes, so a photograph travels inside an SVG."""
    size = f'width="{image.width_cm * 40}" height="{image.height_cm * 40}"'
    svg = (
        image.content.decode()
        if image.format == "svg"
        else f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} href="{image.data_url}"/></svg>'
    )
    return {"svg": svg, "width_cm": image.width_cm}
