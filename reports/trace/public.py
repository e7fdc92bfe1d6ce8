"""The trace for publication: methods, equations and factors, with no file, row or confidential figure."""

from dataclasses import replace
from datetime import datetime

from ...analysis.publication.public_copy import for_publication
from ...analysis.tracing.trace import trace
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.quantities.terms import Term, leaves
from ...core.run import Run
from ...core.text import Lang
from .equations import formula_text
from .tree import Node, Teller


def public_figure(inventory: Inventory, ref: str, lang: Lang) -> Node:
    """It takes a whole inventory too, so that no caller can publish a confidential line by mistake."""
    published = for_publication(Run(inventory, 1, datetime.min)).inventory
    teller, traced = Teller(published, lang), trace(published, ref)
    heading = teller.heading(traced)
    withheld = traced.key is not None and traced.key.code == "C"
    notes = [teller.say("trace.confidential")] if withheld else heading.notes
    lines = [_line(teller, *pair) for pair in zip(traced.lines, traced.counted_t, strict=True)]
    return replace(heading, notes=[*notes, teller.say("trace.public")], children=lines)


def _line(teller: Teller, line: Line, counted_t: float) -> Node:
    node = teller.line_heading(line, counted_t)
    shown = {leaf.id or leaf.label: leaf for leaf in leaves(line.mass) if _is_published(leaf)}
    equation = f"{line.mass.label(teller.lang)} = {formula_text(line.mass.formula, teller.lang)}"
    equations = [equation, *node.equations] if len(line.mass.inputs) > 1 else node.equations
    return replace(node, equations=equations, children=[teller.leaf(leaf) for leaf in shown.values()])


def _is_published(leaf: Term) -> bool:
    return leaf.role in ("factor", "assumption") and not leaf.cells
