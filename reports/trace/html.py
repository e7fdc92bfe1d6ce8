"""A trace as HTML that opens and closes with no script and no server."""

from functools import cache

from markupsafe import Markup

from ...analysis.tracing.trace import trace
from ...core.data import shipped
from ...core.inventory import Inventory
from ...core.text import Lang
from ..formats.html import template
from .public import public_figure
from .tree import Node, Teller


def trace_html(
    inventory: Inventory, ref: str, lang: Lang, public: bool = False, style: bool = True
) -> Markup:
    """A page with many traces includes `trace_style()` once, and passes `style=False`."""
    if public:
        return node_html(public_figure(inventory, ref, lang), style)
    return node_html(Teller(inventory, lang).figure(trace(inventory, ref)), style)


def balance_html(inventory: Inventory, lang: Lang, style: bool = True) -> Markup:
    """Every file with its hash, and where its rows went. Not for the copy for publication."""
    return node_html(Teller(inventory, lang).balance(), style)


def node_html(node: Node, style: bool = True) -> Markup:
    return (trace_style() if style else Markup()) + Markup(template("tree.html").render(root=node))


@cache
def trace_style() -> Markup:
    css = (shipped("templates") / "trace" / "tree.css").read_text(encoding="utf-8")
    return Markup("<style>{}</style>").format(Markup(css))
