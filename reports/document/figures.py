"""The look that charts and maps share, and the one place that sets matplotlib up."""

import logging
import textwrap
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from typing import Any

from .images import TEXT_WIDTH_CM, Image
from .words import printable, with_subscripts

# Before the import: on a fresh install it announces its font cache, and a home that it cannot write to.
logging.getLogger("matplotlib").setLevel(logging.ERROR)

import matplotlib  # noqa: E402
from matplotlib.axes import Axes  # noqa: E402
from matplotlib.backends.backend_svg import FigureCanvasSVG  # noqa: E402
from matplotlib.figure import Figure  # noqa: E402
from matplotlib.font_manager import FontProperties  # noqa: E402
from matplotlib.textpath import text_to_path  # noqa: E402

INK, MUTED, RULE, ACCENT, TINT = "#1c2529", "#55636a", "#d5dcdf", "#14555f", "#e4eff0"
# Neighbours differ in lightness, not only in hue, so that they can be told apart in grey.
_TONES = ("#14555f", "#a9cfd2", "#a5651c", "#ead9b5", "#4f7f52", "#dfe5e8", "#5d6f95")
_HATCHES = ("", "////", "...")
_STYLE: Any = {
    "font.family": "DejaVu Sans",
    "font.size": 8,
    "text.color": INK,
    "text.parse_math": False,  # a user's "$" is a dollar sign
    "text.hinting": "none",
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "xtick.color": MUTED,
    "ytick.color": INK,
    "grid.color": RULE,
    "grid.linewidth": 0.5,
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "svg.fonttype": "path",
    "svg.hashsalt": "cantonal",  # or the ids in an SVG are random
}
_DRAWING = threading.Lock()  # matplotlib's settings are global, and reports are rendered in threads


@contextmanager
def drawing() -> Iterator[None]:
    """Our style over matplotlib's defaults, whatever the user's own matplotlibrc says."""
    defaults: Any = {k: v for k, v in matplotlib.rcParamsDefault.items() if not k.startswith("backend")}
    with _DRAWING, matplotlib.rc_context(defaults | _STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def new_axes(height_cm: float, left: float, right: float, bottom: float, top: float) -> Axes:
    """Axes on a figure as wide as the text. Margins are in cm: an automatic layout would draw it twice."""
    figure = Figure(figsize=(TEXT_WIDTH_CM / 2.54, height_cm / 2.54))
    width, height = 1 - (left + right) / TEXT_WIDTH_CM, 1 - (bottom + top) / height_cm
    return figure.add_axes((left / TEXT_WIDTH_CM, bottom / height_cm, width, height))


def fill(position: int) -> dict[str, Any]:
    """The tone of a series, and a hatching once the tones have run out."""
    tone = position % len(_TONES)
    return {
        "facecolor": _TONES[tone],
        "hatch": _HATCHES[position // len(_TONES) % len(_HATCHES)],
        "edgecolor": "white" if tone % 2 == 0 else MUTED,
        "linewidth": 0.4,
    }


def wrapped(words: str, width: int) -> str:
    """A label on at most two lines."""
    pieces = ("₀₁₂₃₄₅₆₇₈₉"[int(x)] if low else x for x, low in with_subscripts(printable(words)))
    return textwrap.fill("".join(pieces), width, max_lines=2, placeholder="…")


def width_cm(labels: Sequence[str]) -> float:
    """Of the widest line. Call it inside `drawing()`."""
    lines, font = {line for label in labels for line in label.split("\n")}, FontProperties()
    widths_pt = (text_to_path.get_text_width_height_descent(line, font, False)[0] for line in lines)
    return max(widths_pt, default=0) * 2.54 / 72


def to_image(axes: Axes) -> Image:
    figure = axes.get_figure(root=True)
    assert figure is not None
    svg = BytesIO()
    FigureCanvasSVG(figure).print_svg(svg, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    content = svg.getvalue()
    return Image(content[content.index(b"<svg") :], "svg", TEXT_WIDTH_CM, figure.get_figheight() * 2.54)
