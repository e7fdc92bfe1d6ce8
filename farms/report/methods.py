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
from ...reports.document.model import (
    NO_VALUE,
    Block,
    Bullets,
    Paragraph,
    Row,
    Section,
    Table,
    number,
    percent,
)
from ...reports.document.parts import factors_table, gwp_table, limits, sentence, some, used_terms
from ..results import water
from .parts import columns, word


def uncertainty_section(inventory: Inventory) -> Section:
    sums = total_lines(inventory)
    groups = {word(f"category_{name}"): lines_of(inventory, tags={"category": name}) for name in CATEGORIES}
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
                number(found.co2e_t),
                limits(found.expanded_pct, found.expanded_pct),
                word("from_to", low=number(drawn.lower_t), high=number(drawn.upper_t)) if drawn else NO_VALUE,
                percent(found.unstated_share, 0),
            ]
            rows.append(Row(cells, "total" if name == t("farm.gross") else "body"))
    titles = columns("total:3.6 co2e> expanded:1.6> simulated:2.2> unstated:2>")
    return Section(
        word("uncertainty"),
        [
            Paragraph(word("uncertainty_text")),
            Table(word("uncertainty_table"), titles, rows, word("uncertainty_note")),
        ],
    )


def section(run: Run) -> Section:
    inventory = run.inventory
    blocks: list[Block] = [Paragraph(word("methods_text", edition=inventory.edition))]
    if inventory.lines:
        blocks.append(_methods(inventory))
    blocks.append(Section(word("changes"), [Bullets(list(_changes(run)) or [word("no_changes")])]))
    assumed = [
        word(
            "assumed",
            name=x.label,
            value=join([number(x.number, None), unit_label(x.unit)], " "),
            reason=x.origin or "",
        )
        for x in used_terms(inventory.lines, "assumption")
        if not x.uncertainty
    ]
    notes = dict.fromkeys(sentence(note) for line in inventory.lines for note in line.notes)
    if assumed or notes:
        blocks.append(Section(word("assumptions"), [Bullets([*assumed, *notes])]))
    blocks.append(Section(word("factors"), list(_factors(inventory))))
    return Section(word("methods"), blocks)


def _methods(inventory: Inventory) -> Table:
    rows = []
    for lines in grouped(inventory.lines, lambda line: line.method.id):
        method, quality = lines[0].method, worst_quality([line.quality for line in lines])
        evidence = some((text for line in lines for text in line.references), 3)
        data = join([sentence(label("quality", quality)) if quality else word("unrated"), evidence], "; ")
        rows.append([method.label, method.description, method.equation, data])
    return Table(word("methods_table"), columns("method:2.2 description:4.5 equation:2.4 data:1.6"), rows)


def _changes(run: Run) -> Iterator[Text]:
    """Those that the user declares, and those that the years and the stored versions show."""
    inventory = run.inventory
    for entry in settings_of(inventory).recalculo:
        yield word("recalculated", year=entry.anio, reason=entry.motivo)
    now = {name: {x.method.label for x in lines} for name, lines in by_key(inventory.lines, topic).items()}
    for other in (x for x in (*run.earlier, *run.previous) if x.ok):
        if other.gwp_set != inventory.gwp_set:
            yield word("gwp_changed", year=other.year, before=other.gwp_set, after=inventory.gwp_set)
        if settings_of(other).consolidacion != settings_of(inventory).consolidacion:
            yield word(
                "rule_changed",
                year=other.year,
                before=label("consolidation", settings_of(other).consolidacion),
            )
        for name, lines in by_key(other.lines, topic).items():
            if name in now and (dropped := sorted({x.method.label for x in lines} - now[name])):
                yield word(
                    "method_changed", year=other.year, source=label("farm_topic", name), before=join(dropped)
                )


def _factors(inventory: Inventory) -> Iterator[Block]:
    if inventory.lines:
        yield factors_table(inventory.lines)
        yield gwp_table(inventory.gwps, inventory.gwp_set)
    impacts = [x.term for code in INDICATORS for x in water.parts(inventory, code) if x.term]
    used: list[Term] = list({x.id: x for x in leaves(*impacts) if x.role == "factor"}.values())
    if used:
        rows = [[x.label, number(x.number, None), unit_label(x.unit), x.origin or NO_VALUE] for x in used]
        yield Table(word("water_factors"), columns("factor:4.5 value:1.8> unit:1.4 origin:3.6"), rows)
    cited = {x.edition for x in (*used, *used_terms(inventory.lines, "factor"))}
    yield Bullets([f"{name}: {entry['title']}" for name, entry in editions().items() if name in cited])
