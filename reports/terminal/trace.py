"""A trace for the terminal."""

from collections.abc import Iterator, Sequence

from ..trace.tree import Node


def tree_text(node: Node, ascii_only: bool = False) -> str:
    branches = ("|- ", "`- ", "|  ") if ascii_only else ("├─ ", "└─ ", "│  ")
    return "\n".join(printable(line).rstrip() for line in _lines(node, "", "", branches))


def printable(text: str) -> str:
    """A name from a stranger's file must not be able to move the cursor or start a line of its own."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def aligned(table: Sequence[Sequence[str]], left: int = 1) -> list[str]:
    """The rows in columns: the first `left` are words, the rest are numbers."""
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return [
        "  ".join(x.ljust(widths[at]) if at < left else x.rjust(widths[at]) for at, x in enumerate(row))
        for row in table
    ]


def _lines(node: Node, first: str, rest: str, branches: tuple[str, str, str]) -> Iterator[str]:
    middle, last, through = branches
    symbol = f"[{node.symbol}] " if node.symbol else ""
    yield f"{first}{symbol}{node.title}{f' = {node.value}' if node.value else ''}"
    for detail in (*node.equations, *node.notes, *aligned(node.table)):
        yield f"{rest}{through if node.children else '   '}{detail}"
    for position, child in enumerate(node.children, 1):
        branch, below = (last, "   ") if position == len(node.children) else (middle, through)
        yield from _lines(child, rest + branch, rest + below, branches)
