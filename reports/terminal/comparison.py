"""A comparison for the terminal."""

import textwrap
from collections.abc import Iterator

from ...analysis.change.compare import NOISE_T, Comparison, Split
from ...analysis.results.named_totals import total_labels
from ...core.references import references
from ...core.text import Lang, format_number, t
from .trace import aligned, printable

MOST_CHANGES = 10
_NAME_WIDTH = 44  # a longer name goes on in the next line


def comparison_text(comparison: Comparison, lang: Lang) -> Iterator[str]:
    yield from (line.rstrip() for line in aligned(list(_table(comparison, lang))))
    if comparison.causes:
        yield from ("", *(t(f"compare.about_{x}")(lang) for x in comparison.causes))
    yield from ("", t("compare.largest" if comparison.changes else "compare.identical")(lang))
    numbers = {cause.id: number for number, cause in enumerate(comparison.named, 1)}
    for change in [x for x in comparison.changes if x.line.kind != "biogenic"][:MOST_CHANGES]:
        line, parts = change.line, change.split.parts
        moved = [(x, part_t) for x, part_t in parts.items() if abs(part_t) > NOISE_T]
        causes = ", ".join(f"{t(f'compare.{x}')(lang)} {_signed(part_t, lang)}" for x, part_t in moved)
        marks = "".join(f" [{numbers[name]}]" for name in change.named)
        yield printable(f"  {line.ref} {line.activity(lang)}, {line.gas}: {causes}{marks}")
    if comparison.named:
        yield from ("", t("compare.named_causes")(lang))
    for cause in comparison.named:
        yield printable(f"  [{numbers[cause.id]}] {cause.message(lang)}")
    if comparison.rules:
        yield from ("", t("compare.rules")(lang))
    for rule in comparison.rules:
        yield printable(f"  {t(f'compare.rule_{rule.code}')(lang)}: {rule.state(lang)}. {rule.message(lang)}")
    if comparison.recalculate:
        yield t("compare.recalculate")(lang)


def _table(comparison: Comparison, lang: Lang) -> Iterator[list[str]]:
    """A cause that explains nothing has no column."""
    causes = comparison.causes
    sides = (f"A ({comparison.before.year})", f"B ({comparison.after.year})")
    header = ["t CO2e", *sides, *(t(f"compare.{x}")(lang) for x in ("change", *causes))]
    blank = [""] * (len(header) - 1)

    def rows(name: str, split: Split, ref: str | None = None) -> Iterator[list[str]]:
        lacking = comparison.without_figure(ref) if ref else (None, None)
        ends = zip(lacking, (split.before_t, split.after_t), strict=True)
        figures = [why(lang) if why else _tonnes(value, lang) for why, value in ends]
        changes = [_signed(x, lang) for x in (split.change_t, *(split.parts[cause] for cause in causes))]
        first, *rest = textwrap.wrap(name, _NAME_WIDTH, subsequent_indent="    ")
        yield [first, *figures, *changes]
        yield from ([words, *blank] for words in rest)

    yield header
    for total, name in total_labels(comparison.after).items():
        yield from rows(name(lang), comparison.totals[total])
    if moved := {ref: split for ref, split in comparison.refs.items() if split.moved}:
        yield ["", *blank]
    for ref, split in moved.items():
        yield from rows(f"{ref} {references()[ref].label(lang)}", split, ref)


def _signed(value: float, lang: Lang) -> str:
    return ("+" if value > 0 else "") + _tonnes(value, lang) if abs(value) > NOISE_T else "-"


def _tonnes(value: float, lang: Lang) -> str:
    """What is not zero never reads as zero."""
    return (
        format_number(float(f"{value:.1g}"), lang) if 0 < abs(value) < 0.05 else format_number(value, lang, 1)
    )
