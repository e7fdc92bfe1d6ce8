"""The record that `verify` writes: what was checked, the eleven points, and rows to hold against invoices."""

from collections.abc import Iterator

from ..analysis.checks.verification import verification_points
from ..analysis.results.totals import totals
from ..core.findings import Finding, column_letters
from ..core.run import Run
from ..core.text import Lang, Text, join, t
from ..reports.document.model import Block, Bullets, Callout, Document, Facts, Html, Paragraph, Section
from ..reports.document.tables import Cell, Column, Table
from ..reports.document.words import number
from ..reports.trace.html import balance_html
from .record_corrections import correction_blocks
from .verdict import SampledRow, Verification

MOST_LISTED = 200
_AT_THE_TOP = ("verify.corrected", "verify.correction")


def verification_record(verification: Verification, bundle_name: str, lang: Lang) -> Document:
    run = verification.run
    sections = [Section(t("record.checks"), list(_checks(verification)))]
    if run:
        sections += [
            Section(t("record.points"), [Paragraph(t("record.points_intro")), _points(run)]),
            Section(t("record.sample"), _sample(verification)),
            Section(t("trace.files"), [Html(balance_html(run.inventory, lang))], appendix=True),
        ]
    signature = [(t(key), "") for key in ("record.verified_by", "record.date", "record.signature")]
    sections.insert(3, Section(t("record.sign_off"), [Facts(signature)]))
    subject = f"{run.inventory.place.name}, {run.inventory.year}" if run else bundle_name
    facts = Facts(list(_facts(verification, bundle_name)))
    front = [_verdict(verification), *correction_blocks(verification.corrected), facts]
    return Document(lang, t("record.title"), subject, front, sections, footer=verification.fingerprint)


def _verdict(verification: Verification) -> Callout:
    meaning = t("record.passed" if verification.ok else "record.failed")
    if verification.corrected:
        meaning = t("record.passed_corrected")
    sound = verification.ok and not verification.unconfirmed
    return Callout(verification.verdict, [meaning], "info" if sound else "warning")


def _facts(verification: Verification, bundle_name: str) -> Iterator[tuple[Text, Cell | Text | str]]:
    yield t("record.bundle"), bundle_name
    checked = t(
        "record.fingerprint_checked" if verification.fingerprint_checked else "record.fingerprint_open"
    )
    yield t("record.fingerprint"), Cell(verification.fingerprint, checked)
    if run := verification.run:
        inventory = run.inventory
        yield t("record.run"), t("record.run_of", version=run.version, date=f"{run.created:%Y-%m-%d %H:%M}")
        yield t("record.software"), f"Cantonal {verification.software.get('cantonal', '?')}"
        yield t("record.factors"), t("record.factors_of", edition=inventory.edition, gwp=inventory.gwp_set)


def _checks(verification: Verification) -> Iterator[Block]:
    for severity, key in (("error", "record.error"), ("warning", "record.warning"), ("info", "record.info")):
        found = [
            _told(x) for x in verification.findings if x.severity == severity and x.code not in _AT_THE_TOP
        ]
        if found:
            yield Paragraph("", label=t(key, count=len(found)))
            yield Bullets(found[:MOST_LISTED] + ["…"] * (len(found) > MOST_LISTED))
    if run := verification.run:
        lines = sum(len(each.lines) for each in (run.inventory, *run.earlier))
        years = ", ".join(str(each.year) for each in (*run.earlier, run.inventory))
        yield Paragraph(t("record.replayed", files=len(run.inventory.files), lines=lines, years=years))
        rows = [(t(f"totals.{name}"), value) for name, value in totals(run.inventory).items()]
        yield Table(t("record.totals"), [Column(t("record.total"), 3), Column("t CO2e", 1, "tonnes")], rows)


def _told(found: Finding) -> Text:
    return join([found.place(), found.message], ": ")


def _points(run: Run) -> Table:
    columns = [
        Column(t("record.point"), 3),
        Column(t("record.automatic"), 5),
        Column(t("record.to_judge"), 3),
        Column(t("record.opinion"), 1.5),
    ]
    rows = [
        (
            join([f"{point.number}.", point.title], " "),
            Cell(
                point.status_label, join((x.message for x in point.checks), " "), gap=point.status == "failed"
            ),
            point.for_verifier,
            "",
        )
        for point in verification_points(run)
    ]
    return Table("", columns, rows)


def _sample(verification: Verification) -> list[Block]:
    columns = [
        Column(t("record.place"), 3),
        Column(t("record.row"), 4),
        Column(t("record.amount"), 1.6, "right"),
        Column("t CO2e", 1.5, "right"),
        Column(t("record.invoice"), 1.8),
    ]
    return [
        Paragraph(t("record.sample_intro", count=len(verification.sample))),
        Table(
            "", columns, list(map(_sampled, verification.sample)), t("record.seed", seed=verification.seed)
        ),
    ]


def _sampled(row: SampledRow) -> list[Cell | Text | str]:
    at, drawn = row.drawn.cells, row.drawn
    letters = "" if at.column_index is None else column_letters(at.column_index)
    place = join(
        [t("core.sheet", sheet=at.sheet) if at.sheet else "", t("core.cell", cell=f"{letters}{drawn.row}")]
    )
    content = " · ".join(filter(None, row.texts))
    return [
        Cell(at.file, place),
        content if len(content) <= 240 else f"{content[:240]}…",
        Cell(row.amount, at.column),
        Cell(number(drawn.co2e_t), ", ".join(drawn.refs)),
        "",
    ]
