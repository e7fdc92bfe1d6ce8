"""A comparison for the terminal."""

from collections.abc import Iterator

from ...analysis.change.compare import CAUSES, NOISE_T, Comparison, Split
from ...analysis.results.completeness import refs_with_figures
from ...analysis.results.named_totals import total_labels
from ...core.text import Lang, format_number, t
from .trace import aligned, printable

MOST_CHANGES = 10


def comparison_text(comparison: Comparison, lang: Lang) -> Iterator[str]:
    sides = [(side, refs_with_figures(side.lines)) for side in (comparison.before, comparison.after)]

    def row(name: str, split: Split) -> list[str]:
        ends = [_tonnes(split.before_t, lang), _tonnes(split.after_t, lang)]
        for at, (side, figures) in enumerate(sides):
            if name in comparison.refs and name not in figures:  # what is missing is not zero
                ends[at] = side.keys[name].code if name in side.keys else t("report.no_figure")(lang)
        return [
            name,
            *ends,
            *(_signed(x, lang) for x in (split.change_t, *map(split.parts.__getitem__, CAUSES))),
        ]

    header = ["t CO2e", "A", "B", t("compare.change")(lang), *(t(f"compare.{x}")(lang) for x in CAUSES)]
    labels = total_labels(comparison.after)
    totals = [row(labels[total](lang), split) for total, split in comparison.totals.items()]
    refs = [row(ref, split) for ref, split in comparison.refs.items() if split.moved]
    yield from aligned([header, *totals, *([[""] * len(header)] if refs else []), *refs])
    yield ""
    yield t("compare.largest" if comparison.changes else "compare.identical")(lang)
    numbers = {cause.id: number for number, cause in enumerate(comparison.named, 1)}
    for change in [x for x in comparison.changes if x.line.kind != "biogenic"][:MOST_CHANGES]:
        line, parts = change.line, change.split.parts
        causes = ", ".join(f"{t(f'compare.{x}')(lang)} {_signed(parts[x], lang)}" for x in CAUSES if parts[x])
        marks = "".join(f" [{numbers[name]}]" for name in change.named)
        yield printable(f"  {line.ref} {line.activity(lang)}, {line.gas}: {causes}{marks}")
    if comparison.named:
        yield from ("", t("compare.named_causes")(lang))
    for cause in comparison.named:
        yield printable(f"  [{numbers[cause.id]}] {cause.message(lang)}")
    if comparison.rules:
        yield from ("", t("compare.rules")(lang))
    for rule in comparison.rules:
        state = t("compare.met" if rule.met else "compare.not_met")(lang)
        yield printable(f"  {t(f'compare.rule_{rule.code}')(lang)}: {state}. {rule.message(lang)}")
    if comparison.recalculate:
        yield t("compare.recalculate")(lang)


def _signed(value: float, lang: Lang) -> str:
    return ("+" if value > 0 else "") + _tonnes(value, lang) if abs(value) > NOISE_T else "-"


def _tonnes(value: float, lang: Lang) -> str:
    """What is not zero never reads as zero."""
    return (
        format_number(float(f"{value:.1g}"), lang) if 0 < abs(value) < 0.05 else format_number(value, lang, 1)
    )
