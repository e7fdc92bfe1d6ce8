"""Headers that leave no safe way to read a table. What merely could change its figure is a question."""

from dataclasses import replace

from ...core.findings import Finding, finding
from ...core.names import fold, match_key
from ...core.text import join, t
from ..formats.sheet import Sheet
from ..parsing.cells import is_figure
from ..parsing.values import one_slip, words
from .plan import Plan

LACKS_COLUMNS = "table.lacks_columns"


def lacks_columns(plan: Plan) -> Finding:
    names = join(join((plan.columns[name].label for name in names), " / ") for names in plan.missing())
    pairs = ((plan.title(at), name) for at in plan.strangers() for names in plan.missing() for name in names)
    slips = (
        t("table.looks_like", header=header, name=plan.columns[name].label)
        for header, name in pairs
        if one_slip(header, name)
    )
    found = finding("error", LACKS_COLUMNS, source=plan.schema.label, names=names, hint=next(slips, ""))
    return replace(found, row=plan.header_row, column=plan.missing()[0][0])


def add_header_faults(plan: Plan, sheet: Sheet) -> None:
    first, last = plan.measures[0].index, plan.measures[-1].index
    named = {plan.find(header) for header in (*plan.layout.filtro, *plan.layout.excluir)}
    for at in (at for at in plan.strangers() if at not in named and not plan.described):
        header, cells = plan.headers[at], sheet.first_cells(at, plan.header_row)
        summary = not words("summaries").isdisjoint(fold(header.text).split()) or header.year_part
        figures = sum(map(is_figure, cells)) > len(cells) / 2 and not summary
        if first < at < last and header.text and figures and not _beside_each_period(plan, at):
            plan.say("error", "table.wide_stranger", at)
        elif not header.text and at == last + 1 and any(map(is_figure, cells)) and not is_figure(cells[0]):
            plan.say("error", "table.unheaded", at)  # under the amount's merged header: "Punta", "Valle"
    varied = {name for measure in plan.measures for name in measure.values} - {"mes", "unidad"}
    for name, at in plan.fields.items():
        if plan.columns[name].additive and varied and len(plan.measures) > 1:
            plan.say("error", "table.additive_in_wide", at)


def _beside_each_period(plan: Plan, at: int) -> bool:
    """As the number of customers is, where each month has that and "kWh" under it."""
    header, read = plan.headers[at], [plan.headers[measure.index] for measure in plan.measures]
    by_period = all(measure.values.keys() <= {"anio", "mes", "unidad"} for measure in plan.measures)
    one_title = len({match_key(one.lower) for one in read}) == 1
    return by_period and one_title and bool(header.upper) and header.upper in (one.upper for one in read)
