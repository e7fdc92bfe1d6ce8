"""`inventario.xlsx`: the whole calculation as live formulas, so that it can be checked without Cantonal."""

from dataclasses import replace
from math import fsum

from ...analysis.publication.public_copy import for_publication
from ...analysis.results.totals import TOTALS, gross_by_sector, totals
from ...analysis.uncertainty.ranges import UncertaintyResult, uncertainty
from ...core.grouping import by_key
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.names import label
from ...core.quantities.terms import Term, derive, leaves
from ...core.quantities.units import unit_label
from ...core.references import references, sectors
from ...core.run import Run
from ...core.text import Lang, Text, join, t
from .analysis import analysis_sheets
from .formulas import Calculation
from .layout import Address, Cell, Formula, Sheet, Styled
from .words import in_words, new_sheet, notices, reasons_by_ref, yes_no
from .writer import write_xlsx

# A column is known by the key of its title.
LINE_COLUMNS = (
    *("header.ref", "header.activity", "header.amount", "header.unit"),
    *("header.gas", "header.kind", "header.mass_t", "header.gwp"),
    *("header.co2e_t", "header.kyoto_t", "header.formula", "header.method"),
)
_REF_COLUMNS = (
    *("header.ref", "header.source", "header.scope", "header.mandatory", "header.key"),
    *("header.emission", "header.removal", "header.net", "header.kyoto_t", "header.biogenic"),
    *("header.sector", "header.in_ppcn", "header.in_basic", "header.reason"),
)
# Each total: the column of the references that it adds, and the column that must hold a 1.
_SUMS = {
    "ppcn_gross": ("header.emission", "header.in_ppcn"),
    "removals": ("header.removal", "header.in_ppcn"),
    "ppcn_net": ("header.net", "header.in_ppcn"),
    "basic": ("header.kyoto_t", "header.in_basic"),
    "basic_plus": ("header.kyoto_t", "header.in_ppcn"),
    "territorial": ("header.kyoto_t", "header.scope"),
    "biogenic_co2": ("header.biogenic", None),
}


def render_workbook(
    run: Run, lang: Lang = "es", public: bool = False, ranges: UncertaintyResult | None = None
) -> bytes:
    """`ranges`, if the caller has them already, must be those of the public copy when `public`."""
    run = for_publication(run) if public else run
    inventory = run.inventory
    calculation = Calculation(lang, public)
    gwps, gwp_rows = gwp_sheet(inventory, lang)
    lines = lines_sheet(inventory, lang, calculation, gwp_rows, public)
    refs = _references(inventory, lang, lines)
    filled = [sheet for sheet in (calculation.steps, calculation.series) if len(sheet.rows) > 3]
    analyses = analysis_sheets(run, lang, public, ranges or uncertainty(inventory))
    rest = [refs, lines, *filled, calculation.data, calculation.factors, gwps, *analyses]
    title = t("workbook.title", place=inventory.place.name, year=inventory.year)
    summary, names = _summary(run, lang, title, refs, public)
    return write_xlsx([summary, *rest], lang, title(lang), run.created, names)


def gwp_sheet(inventory: Inventory, lang: Lang) -> tuple[Sheet, dict[str, Address]]:
    sheet = new_sheet("workbook.sheet_gwp", "workbook.about_gwp", lang, (14, 14, 16, 80))
    sheet.titles("header.gas", "header.gwp", "header.kyoto_gwp", "header.origin", frozen=True)
    rows = {}
    for gas, gwp in inventory.gwps.items():
        rows[gas] = at = Address(sheet.name, len(sheet.rows), 1)
        same = Formula(at.seen_from(sheet.name), gwp.kyoto)
        kyoto = same if gwp.kyoto == gwp.value else Styled(gwp.kyoto, "input")
        sheet.add(gas, Styled(gwp.value, "input"), kyoto, gwp.origin)
    return sheet, rows


def lines_sheet(
    inventory: Inventory, lang: Lang, calculation: Calculation, gwps: dict[str, Address], public: bool
) -> Sheet:
    widths = (9, 48, 15, 11, 11, 12, 14, 9, 14, 14, 66, 36)
    sheet = new_sheet("workbook.sheet_lines", "workbook.about_lines", lang, widths)
    sheet.titles(*LINE_COLUMNS, frozen=True)
    for line in map(_without_rows, inventory.lines) if public else inventory.lines:
        calculation.for_line(line.ref, line.activity)
        mass = Address(sheet.name, len(sheet.rows), LINE_COLUMNS.index("header.mass_t"))
        gwp = replace(mass, column=LINE_COLUMNS.index("header.gwp"))
        amount = calculation.place(line.amount)
        formula = calculation.formula(line.mass, sheet.name)
        calculation.addresses.setdefault(line.mass, mass)
        own, kyoto = gwps[line.gas], replace(gwps[line.gas], column=2)
        mass_cell = mass.seen_from(sheet.name)
        sheet.add(
            line.ref,
            join([line.activity, t("workbook.confidential") if line.confidential else ""], " "),
            Formula(amount.seen_from(sheet.name), line.amount.number),
            unit_label(line.amount.unit),
            line.gas,
            label("kind", line.kind),
            formula,
            Formula(own.seen_from(sheet.name), inventory.gwps[line.gas].value),
            _tonnes(f"{mass_cell}*{gwp.seen_from(sheet.name)}", inventory.co2e_t(line)),
            _tonnes(f"{mass_cell}*{kyoto.seen_from(sheet.name)}", inventory.kyoto_co2e_t(line)),
            in_words(line.mass.formula, line.mass),
            line.method.label,
        )
    return sheet


def _without_rows(line: Line) -> Line:
    """A line made of several figures of the user's is published as its amount times an implied factor."""
    if sum(leaf.role in ("activity", "attribute") for leaf in leaves(line.mass, line.amount)) <= 1:
        return line
    size, unit = line.amount.number, line.amount.unit
    name = f"{line.ref}:{line.activity.en}"
    amount = Term(line.amount.label, size, unit, "activity", id=name)
    if not size:
        return replace(line, amount=amount, mass=Term(line.mass.label, line.mass_t, "t", "activity", id=name))
    words = t("workbook.implied_factor", gas=line.gas, activity=line.activity)
    factor = Term(words, line.mass_t / size, f"t/{unit}", "factor", origin=t("workbook.implied_origin"))
    return replace(
        line,
        amount=amount,
        mass=derive(line.mass.label, "t", "amount * factor", amount=amount, factor=factor),
    )


def _tonnes(formula: str, value: float) -> Styled:
    return Styled(Formula(formula, value), "tonnes")


def _references(inventory: Inventory, lang: Lang, lines: Sheet) -> Sheet:
    widths = (9, 56, 11, 14, 9, 14, 14, 14, 14, 14, 10, 9, 9, 52)
    sheet = new_sheet("workbook.sheet_references", "workbook.about_references", lang, widths)
    sheet.titles(*_REF_COLUMNS, frozen=True)
    by_ref = by_key(inventory.lines, lambda line: line.ref)
    reasons = reasons_by_ref(inventory)
    for ref, reference in references().items():
        key = inventory.keys.get(ref)
        sheet.add(
            ref,
            reference.label,
            Styled(reference.scope, "left"),
            yes_no(reference.mandatory),
            key.code if key else None,
            *_reference_sums(inventory, by_ref.get(ref, []), sheet, lines, lang),
            reference.sector,
            Styled(int(reference.in_ppcn), "left"),
            Styled(int(reference.level == "BASIC"), "left"),
            reasons[ref],
        )
    return sheet


def _reference_sums(
    inventory: Inventory, own: list[Line], sheet: Sheet, lines: Sheet, lang: Lang
) -> list[Cell]:
    """Emissions, removals, net, Kyoto and biogenic. With no line, a cell is blank and not zero."""
    row = len(sheet.rows)

    def here(column: str) -> str:
        return Address(sheet.name, row, _REF_COLUMNS.index(column)).seen_from(sheet.name)

    def added(column: str, *kinds: str) -> Cell:
        chosen = [line for line in own if line.kind in kinds]
        values, refs, kind = (
            lines.column(LINE_COLUMNS.index(x), sheet.name) for x in (column, "header.ref", "header.kind")
        )
        parts = (
            f'SUMIFS({values},{refs},{here("header.ref")},{kind},"{label("kind", each)(lang)}")'
            for each in dict.fromkeys(line.kind for line in chosen)
        )
        co2e_t = inventory.kyoto_co2e_t if column == "header.kyoto_t" else inventory.co2e_t
        return _tonnes("+".join(parts), fsum(map(co2e_t, chosen))) if chosen else None

    counted = [line for line in own if line.kind != "biogenic"]
    net = _tonnes(
        f"SUM({here('header.emission')}:{here('header.removal')})", fsum(map(inventory.co2e_t, counted))
    )
    return [
        added("header.co2e_t", "emission"),
        added("header.co2e_t", "removal"),
        net if counted else None,
        added("header.kyoto_t", "emission", "removal"),
        added("header.co2e_t", "biogenic"),
    ]


def _summary(
    run: Run, lang: Lang, title: Text, refs: Sheet, public: bool
) -> tuple[Sheet, dict[str, Address]]:
    inventory = run.inventory
    sheet = Sheet(t("workbook.sheet_summary")(lang), (52, 22, 18, 14, 18))
    sheet.say(title, "title")
    stamp = {"edition": inventory.edition, "gwp": inventory.gwp_set, "version": run.version}
    sheet.say(t("workbook.stamp", date=run.created.date().isoformat(), **stamp))
    for notice in notices(inventory):
        sheet.say(notice, "alert")
    if public:
        sheet.say(t("publication.notice"))

    def sum_of(column: str, *conditions: tuple[str, str]) -> str:
        def cells(key: str) -> str:
            return refs.column(_REF_COLUMNS.index(key), sheet.name)

        tests = "".join(f",{cells(key)},{wanted}" for key, wanted in conditions)
        return f"SUMIFS({cells(column)}{tests})" if conditions else f"SUM({cells(column)})"

    sheet.say(t("workbook.totals"), "heading")
    sheet.titles("header.total", "header.live_t", "header.stored_t", "header.difference", "header.id")
    figures, names = totals(inventory), {}
    for total in TOTALS:
        column, flag = _SUMS[total]
        names[total] = Address(sheet.name, len(sheet.rows), 1)
        row = len(sheet.rows) + 1
        sheet.add(
            t(f"totals.{total}"),
            _tonnes(sum_of(column, *([(flag, "1")] if flag else [])), figures[total]),
            Styled(figures[total], "tonnes"),
            _tonnes(f"ROUND(B{row}-C{row},4)", 0.0),
            Styled(total, "code"),
            style="total" if total == "ppcn_gross" else "",
        )

    sheet.say(t("workbook.by_sector"), "heading")
    sheet.titles("header.sector", "header.live_t", "header.share")
    gross, gross_t = names["ppcn_gross"].seen_from(sheet.name), figures["ppcn_gross"]
    by_sector = gross_by_sector(inventory)
    for sector, co2e_t in ((name, by_sector[name]) for name in sectors() if name in by_sector):
        share = Formula(f"B{len(sheet.rows) + 1}/{gross}", co2e_t / gross_t) if gross_t else None
        formula = sum_of("header.emission", ("header.in_ppcn", "1"), ("header.sector", f'"{sector}"'))
        sheet.add(join([sector, sectors()[sector]], ". "), _tonnes(formula, co2e_t), Styled(share, "share"))

    sheet.say(t("workbook.how_to_check"), "heading")
    for key in ("workbook.guide_path", "workbook.guide_colours", "workbook.guide_fixed"):
        sheet.say(t(key))
    return sheet, names
