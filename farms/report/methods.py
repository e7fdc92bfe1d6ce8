"""The uncertainty, methods, factors and assumptions in a farm's report."""

from collections.abc import Iterator

from ...analysis.results.organisation_totals import CATEGORIES, lines_of, settings_of, topic, total_lines
from ...analysis.uncertainty.ranges import uncertainty_of
from ...core.grouping import by_key, grouped
from ...core.inventory import Inventory
from ...core.names import label
from ...core.quantities.factors import editions
from ...core.quantities.terms import Term, leaves, worst_quality
from ...core.quantities.units import unit_label
from ...core.run import Run
from ...core.text import Text, join, t
from ...core.water import INDICATORS
from ...reports.document.model import Block, Bullets, Paragraph, Section
from ...reports.document.parts import factors_table, gwp_table, limits, sentence, some, used_terms
from ...reports.document.tables import Column, Row, Table
from ...reports.document.words import NO_VALUE, number, percent
from ..results import water
from .parts import CO2E_COLUMN


def uncertainty_section(inventory: Inventory) -> Section:
    sums = total_lines(inventory)
    groups = {
        t(f"farm_report.category_{name}"): lines_of(inventory, tags={"category": name}) for name in CATEGORIES
    }
    groups |= {t("farm.gross"): sums["gross"], t("farm.removals"): sums["removals"]}
    if sums["removals"]:
        groups[t("farm.net")] = sums["net"]
    estimates = uncertainty_of(inventory, {name.en: lines for name, lines in groups.items() if lines})
    rows = []
    for name in groups:
        if found := estimates.get(name.en):
            drawn = found.simulated
            cells = [
                name,
                found.co2e_t,
                limits(found.expanded_pct, found.expanded_pct),
                t("farm_report.from_to", low=number(drawn.lower_t), high=number(drawn.upper_t))
                if drawn
                else NO_VALUE,
                percent(found.unstated_share, 0),
            ]
            rows.append(Row(cells, "total" if name == t("farm.gross") else "body"))
    titles = [
        Column(t("farm_report.column_total"), 3.6),
        CO2E_COLUMN,
        Column(t("farm_report.column_expanded"), 1.6, "right"),
        Column(t("farm_report.column_simulated"), 2.2, "right"),
        Column(t("farm_report.column_unstated"), 2, "right"),
    ]
    table = Table(t("farm_report.uncertainty_table"), titles, rows, t("farm_report.uncertainty_note"))
    return Section(t("farm_report.uncertainty"), [Paragraph(t("farm_report.uncertainty_text")), table])


def section(run: Run) -> Section:
    inventory = run.inventory
    blocks: list[Block] = [Paragraph(t("farm_report.methods_text", edition=inventory.edition))]
    if inventory.lines:
        blocks.append(_methods(inventory))
    blocks.append(
        Section(t("farm_report.changes"), [Bullets(list(_changes(run)) or [t("farm_report.no_changes")])])
    )
    assumed = [
        t(
            "farm_report.assumed",
            name=x.label,
            value=join([number(x.number, None), unit_label(x.unit)], " "),
            reason=x.origin or "",
        )
        for x in used_terms(inventory.lines, "assumption")
        if not x.uncertainty
    ]
    notes = dict.fromkeys(sentence(note) for line in inventory.lines for note in line.notes)
    if assumed or notes:
        blocks.append(Section(t("farm_report.assumptions"), [Bullets([*assumed, *notes])]))
    blocks.append(Section(t("farm_report.factors"), list(_factors(inventory))))
    return Section(t("farm_report.methods"), blocks)


def _methods(inventory: Inventory) -> Table:
    rows = []
    for lines in grouped(inventory.lines, lambda line: line.method.id):
        method, quality = lines[0].method, worst_quality([line.quality for line in lines])
        evidence = some((text for line in lines for text in line.references), 3)
        data = join(
            [sentence(label("quality", quality)) if quality else t("farm_report.unrated"), evidence], "; "
        )
        rows.append([method.label, method.description, method.equation, data])
    titles = [
        Column(t("farm_report.column_method"), 2.2),
        Column(t("farm_report.column_description"), 4.5),
        Column(t("farm_report.column_equation"), 2.4),
        Column(t("farm_report.column_data"), 1.6),
    ]
    return Table(t("farm_report.methods_table"), titles, rows)


def _changes(run: Run) -> Iterator[Text]:
    """Those that the user declares, and those that the years and the stored versions show."""
    inventory = run.inventory
    for entry in settings_of(inventory).recalculo:
        yield t("farm_report.recalculated", year=entry.anio, reason=entry.motivo)
    now = {name: {x.method.label for x in lines} for name, lines in by_key(inventory.lines, topic).items()}
    for other in (x for x in (*run.earlier, *run.previous) if x.ok):
        if other.gwp_set != inventory.gwp_set:
            yield t("farm_report.gwp_changed", year=other.year, before=other.gwp_set, after=inventory.gwp_set)
        if settings_of(other).consolidacion != settings_of(inventory).consolidacion:
            rule = label("consolidation", settings_of(other).consolidacion)
            yield t("farm_report.rule_changed", year=other.year, before=rule)
        for name, lines in by_key(other.lines, topic).items():
            if name in now and (dropped := sorted({x.method.label for x in lines} - now[name])):
                source = label("farm_topic", name)
                yield t("farm_report.method_changed", year=other.year, source=source, before=join(dropped))


def _factors(inventory: Inventory) -> Iterator[Block]:
    if inventory.lines:
        yield factors_table(inventory.lines)
        yield gwp_table(inventory.gwps, inventory.gwp_set)
    impacts = [x.term for code in INDICATORS for x in water.parts(inventory, code) if x.term]
    used: list[Term] = list({x.id: x for x in leaves(*impacts) if x.role == "factor"}.values())
    if used:
        rows = [[x.label, x.number, unit_label(x.unit), x.origin or NO_VALUE] for x in used]
        titles = [
            Column(t("farm_report.column_factor"), 4.5),
            Column(t("farm_report.column_value"), 1.8, "right"),
            Column(t("farm_report.column_unit"), 1.4),
            Column(t("farm_report.column_origin"), 3.6),
        ]
        yield Table(t("farm_report.water_factors"), titles, rows)
    cited = {x.edition for x in (*used, *used_terms(inventory.lines, "factor"))}
    yield Bullets([f"{name}: {entry['title']}" for name, entry in editions().items() if name in cited])
