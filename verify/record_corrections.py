"""The top of a record: the sealed figures beside those that later corrections give."""

from collections.abc import Iterator, Mapping, Sequence

from ..analysis.results.named_totals import all_totals, total_labels, total_name
from ..core.references import references
from ..core.text import Text, join, t
from ..reports.document.model import Block, Paragraph
from ..reports.document.tables import Cell, Column, Row, Table
from .corrected import CorrectedLine, CorrectedYear, corrections_of


def correction_blocks(years: Sequence[CorrectedYear]) -> Iterator[Block]:
    if not years:
        return
    causes = corrections_of(years)
    numbers = {each.id: str(number) for number, each in enumerate(causes, 1)}
    columns = [
        Column(t("record.figure"), 5),
        *(Column(t(key), 1.6, "tonnes") for key in ("record.sealed", "record.corrected", "record.change")),
        Column(t("record.correction"), 1.4, "right"),
    ]
    order = list(references())
    for year in reversed(years):
        lines = sorted(year.lines, key=lambda each: order.index(each.line.ref))
        rows = [*_totals(year), *(_line(year, each, numbers) for each in lines)]
        note = "" if all(each.reproduced for each in lines) else t("record.not_reproduced")
        yield Table(t("record.side_by_side", year=year.sealed.year), columns, rows, note)
    for each in causes:
        label = t("record.correction_number", number=numbers[each.id], release=each.from_release)
        yield Paragraph(t("record.correction_reason", reason=each.reason, source=each.source), label=label)


def _totals(year: CorrectedYear) -> Iterator[Row]:
    now = year.corrected
    for name in (total_name(now, "gross"), "removals", total_name(now, "net")) if now.ok else ():
        sealed_t, corrected_t = (all_totals(each)[name] or 0.0 for each in (year.sealed, now))
        yield Row([total_labels(now)[name], sealed_t, corrected_t, corrected_t - sealed_t, ""], "total")


def _line(year: CorrectedYear, each: CorrectedLine, numbers: Mapping[str, str]) -> Row:
    line, (sealed_t, corrected_t) = each.line, year.co2e_t(each)
    name = join(
        [line.ref, join([line.activity, "" if line.activity.es.endswith(line.gas) else line.gas])], " "
    )
    memo: Text | str = t("totals.biogenic_co2") if line.kind == "biogenic" else ""
    ends = [t("record.no_line") if x is None else x for x in (sealed_t, corrected_t)]
    change_t = (corrected_t or 0.0) - (sealed_t or 0.0)
    causes = ", ".join(numbers[x.id] for x in each.corrections) + ("" if each.reproduced else " *")
    return Row([Cell(name, memo), *ends, change_t, causes])
