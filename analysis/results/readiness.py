"""Whether an inventory is ready to hand in. A complete one may still have much open."""

from collections.abc import Iterator, Mapping, Sequence

from ...core.estimates import is_estimated
from ...core.inventory import Inventory
from ...core.narrative import BLANK, parts, written
from ...core.run import Pending
from ...core.schema import source
from ...core.settings.report import attachment_path
from ...core.text import join, t
from .completeness import completeness
from .totals import totals

UNREAD = ("table.not_a_table", "table.not_recognised", "table.no_figures", "read.scan")


def pending(
    inventory: Inventory, earlier: Sequence[Inventory], attachments: Mapping[str, bytes]
) -> tuple[Pending, ...]:
    """In the order to deal with them. Their words name no file and no figure, so anyone may read them."""
    return (
        *_of_the_data(inventory),
        *(_of_the_figures(inventory) if inventory.ok else ()),
        *_of_earlier_years(inventory, earlier),
        *_of_the_report(inventory, attachments),
    )


def _of_the_data(inventory: Inventory) -> Iterator[Pending]:
    if errors := sum(found.severity == "error" for found in inventory.findings):
        yield Pending("errors", t("pending.errors", count=errors))
    if inventory.questions:
        yield Pending("questions", t("pending.questions", count=len(inventory.questions)))
    if any(found.code in UNREAD and found.severity == "warning" for found in inventory.findings):
        yield Pending("unread", t("pending.unread"))


def _of_the_figures(inventory: Inventory) -> Iterator[Pending]:
    codes = {found.code for found in inventory.findings}
    if missing := completeness(inventory).missing:
        yield Pending("missing", t("pending.missing", count=len(missing)))
    if "screen.still_estimated" in codes:
        names = sorted({line.source for line in inventory.lines if is_estimated(line)})
        yield Pending("estimates", t("pending.estimates", sources=join(source(x).label for x in names)))
    if "energy.grid_factor_of_another_year" in codes:
        yield Pending("grid_factor", t("pending.grid_factor", year=inventory.year))
    sums = totals(inventory)
    if -sums["removals"] > sums["ppcn_gross"]:
        yield Pending("removals", t("pending.removals"))
    if sums["removals"] and "land.psa_not_stated" in codes:
        yield Pending("psa", t("pending.psa"))


def _of_earlier_years(inventory: Inventory, earlier: Sequence[Inventory]) -> Iterator[Pending]:
    own = {found for found in inventory.findings if found.severity == "error"}
    for other in earlier:
        if any(found.severity == "error" and found not in own for found in other.findings):
            yield Pending("earlier_year", t("pending.earlier_errors", year=other.year), other.year)
        elif other.ok and not other.lines:
            yield Pending("earlier_year", t("pending.earlier_empty", year=other.year), other.year)


def _of_the_report(inventory: Inventory, attachments: Mapping[str, bytes]) -> Iterator[Pending]:
    texts = written(attachments)
    if lacking := [x.title for name, x in parts().items() if name not in texts or BLANK.search(texts[name])]:
        yield Pending("texts", t("pending.texts", titles=join(lacking, "; ")))
    settings = inventory.settings
    # The report draws a canton's location by itself.
    maps = [settings.mapa_uso_suelo, *([settings.mapa] if settings.mapa or settings.territorio else [])]
    if any(not given or attachment_path(given) not in attachments for given in maps):
        yield Pending("map", t("pending.map"))
