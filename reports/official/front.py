"""The first page: what a mayor reads, and what no reader may miss."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta, timezone

from ...analysis.change.trend import trend
from ...analysis.publication.public_copy import withheld
from ...analysis.results.completeness import completeness, refs_with_figures
from ...analysis.results.intensity import intensity
from ...analysis.results.totals import co2e_t, counted, gross_by_sector, totals
from ...core.findings import Finding
from ...core.inventory import Inventory
from ...core.references import references, sectors
from ...core.run import Run
from ...core.text import Text, join, t
from ..document.model import Block, Callout, Chart, KeyFigure, KeyFigures, Paragraph
from ..document.parts import long_date, sentence
from ..document.plots import Bars, Series
from ..document.tables import Cell
from ..document.words import Words, number, percent
from .common import TONNES, named, psa_note, round_figure, share, summed

COSTA_RICA_TIME = timezone(timedelta(hours=-6))
MOST_PROMINENT = 6
MOST_NAMED = 4


def first_page(run: Run) -> list[Block]:
    inventory = run.inventory
    psa = psa_note(inventory)
    imprint = t(
        "report.imprint",
        version=run.version,
        date=long_date(run.created.astimezone(COSTA_RICA_TIME).date()),
        edition=inventory.edition,
        gwp=inventory.gwp_set,
    )
    author = join([inventory.settings.elaborado_por or "", inventory.settings.contacto or ""])
    return [
        *_status(inventory),
        Paragraph(_in_brief(run), "lead"),
        _headline(inventory),
        *([Paragraph(psa, "note")] if psa else []),
        *_still_open(run),
        *_prominent(inventory),
        *_sector_chart(inventory),
        Paragraph(join([t("report.prepared_by", name=author) if author else "", imprint], " "), "note"),
    ]


def _status(inventory: Inventory) -> Iterator[Block]:
    if inventory.settings.ilustrativo:
        yield Callout(t("report.illustrative"), [t("report.illustrative_notice")], "warning")
    if missing := completeness(inventory).missing:
        yield Callout(t("report.draft_title"), [t("report.draft_notice", refs=_sources(missing))], "warning")


def _still_open(run: Run) -> Iterator[Block]:
    """A draft has a notice of its own."""
    if texts := [item.text for item in run.pending if item.code != "missing"]:
        yield Callout(t("pending.title"), texts, "warning")


def _sources(refs: Sequence[str]) -> Text:
    """By name while they are few."""
    return join(map(named, refs), "; ") if len(refs) <= MOST_NAMED else join(refs)


def _prominent(inventory: Inventory) -> Iterator[Block]:
    notices: list[Words] = []
    if any(line.confidential for line in inventory.lines):
        notices.append(t("report.holds_confidential"))
    if refs := completeness(inventory).not_estimated:
        notices.append(t("report.mandatory_not_estimated", refs=_sources(refs)))
    found = [each for each in inventory.findings if each.prominent]
    kinds: dict[str, Finding] = {}
    for each in found:
        kinds.setdefault(each.code, each)
    shown = found if len(found) <= MOST_PROMINENT else list(kinds.values())
    notices += dict.fromkeys(sentence(each.message) for each in shown)
    if more := sum(each.severity == "warning" and each not in shown for each in inventory.findings):
        notices.append(t("report.other_warnings", count=more))
    if notices:
        yield Callout(t("report.bear_in_mind"), notices, "warning" if found else "info")


def _in_brief(run: Run) -> Text:
    inventory = run.inventory
    gross_t = co2e_t(inventory, counted(inventory))
    if gross_t is None:
        return t("report.brief_empty", year=inventory.year)
    sums = gross_by_sector(inventory)
    largest = max(sums, key=sums.__getitem__)
    opening = "report.brief" if completeness(inventory).complete else "report.brief_draft"
    opening = "report.brief_public" if withheld(inventory) else opening
    sentences = [t(opening, year=inventory.year, place=inventory.place.name, gross=round_figure(gross_t))]
    if gross_t > 0:
        sentences.append(
            t("report.brief_sector", sector=sectors()[largest], share=share(sums[largest], gross_t))
        )
    since = trend(run)
    # A change that needs a caveat is left to its own section, where the caveat stands beside it.
    if (pct := since.years[-1].change_pct) and not since.caveats:
        moved = "report.brief_rose" if pct > 0 else "report.brief_fell"
        sentences.append(t(moved, share=percent(abs(pct) / 100), base=since.base_year))
    return join(sentences, " ")


def _headline(inventory: Inventory) -> KeyFigures:
    sums, figures = totals(inventory), refs_with_figures(inventory.lines)
    gross_t, net_t = (sums[x] if counted(inventory, x) else None for x in ("ppcn_gross", "ppcn_net"))
    removed_t = sums["removals"] if sums["removals"] or "V.2" in figures else None
    per_person = intensity(inventory).per_person if gross_t is not None else None
    lack = t("report.no_land_figure") if removed_t is None else ""

    def opening(total: str, value: float | None) -> Cell:
        return replace(summed(inventory, counted(inventory, total)), text=round_figure(value))

    return KeyFigures(
        [
            KeyFigure(t("report.headline_gross"), opening("ppcn_gross", gross_t), TONNES),
            KeyFigure(t("totals.removals"), opening("removals", removed_t), TONNES, lack),
            KeyFigure(t("report.headline_net"), opening("ppcn_net", net_t), TONNES),
            KeyFigure(t("report.headline_per_person"), number(per_person, 2), TONNES),
        ]
    )


def _sector_chart(inventory: Inventory) -> Iterator[Block]:
    found = gross_by_sector(inventory)
    gross_t = co2e_t(inventory, counted(inventory))
    if not gross_t:
        return
    sums = {name: found.get(name) for name in sectors() if name != "VI"}
    hidden = {references()[ref].sector for ref in withheld(inventory)}
    notes = tuple(
        join([round_figure(value), share(value, gross_t)], "  ·  ")
        if value is not None
        else t("report.confidential" if name in hidden else "report.no_figure")
        for name, value in sums.items()
    )
    series = Series(t("totals.ppcn_gross"), tuple(sums.values()))
    yield Chart(
        t("report.sector_chart"), Bars(tuple(sectors()[name] for name in sums), (series,), TONNES, notes)
    )
