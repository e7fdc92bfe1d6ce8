"""Whether an inventory is ready to hand in. A complete one may still have much open."""

import re
from collections.abc import Iterator, Mapping, Sequence

from ...core.estimates import is_estimated
from ...core.grouping import by_key
from ...core.inventory import Inventory
from ...core.narrative import BLANK, parts, written
from ...core.run import Pending
from ...core.schema import source
from ...core.settings.report import attachment_path
from ...core.text import Text, join, t
from .completeness import completeness, refs_with_figures
from .needs import Need, wanted
from .totals import totals

_OF_A_YEAR = re.compile(
    r"\b(?:inventario del?(?: año)?|inventory (?:of|for)|su población en|its population in) ([0-9]{4})\b",
    re.IGNORECASE,
)
_LEAST_SHARE = 0.05  # of gross emissions, that missing data would likely add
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
    if hidden := [need.label for need in _behind_other_figures(inventory)]:
        yield Pending("partial", t("pending.partial", needs=join(hidden, "; ")))
    if "screen.still_estimated" in codes:
        yield Pending("estimates", t("pending.estimates", sources=join(_estimated(inventory))))
    if "energy.grid_factor_of_another_year" in codes:
        yield Pending("grid_factor", t("pending.grid_factor", year=inventory.year))
    sums = totals(inventory)
    if -sums["removals"] > sums["ppcn_gross"]:
        yield Pending("removals", t("pending.removals"))
    if sums["removals"] and "land.psa_not_stated" in codes:
        yield Pending("psa", t("pending.psa"))


def _behind_other_figures(inventory: Inventory) -> Iterator[Need]:
    """A herd alone gives the soils a figure, so no reference would show that the crops are missing."""
    figures, least_t = refs_with_figures(inventory.lines), _LEAST_SHARE * totals(inventory)["ppcn_gross"]
    for one in wanted(inventory):
        if one.state == "missing" and set(one.need.refs) <= set(figures) and (one.likely_t or 0) > least_t:
            yield one.need


def _estimated(inventory: Inventory) -> Iterator[Text]:
    for name, lines in sorted(by_key(inventory.lines, lambda line: line.source).items()):
        estimated = list(map(is_estimated, lines))
        if any(estimated):
            yield source(name).label if all(estimated) else t("pending.part_of", source=source(name).label)


def _of_earlier_years(inventory: Inventory, earlier: Sequence[Inventory]) -> Iterator[Pending]:
    own = {found for found in inventory.findings if found.severity == "error"}
    for other in earlier:
        if any(found.severity == "error" and found not in own for found in other.findings):
            yield Pending("earlier_year", t("pending.earlier_errors", year=other.year), other.year)
        elif other.ok and not other.lines:
            yield Pending("earlier_year", t("pending.earlier_empty", year=other.year), other.year)


def _of_the_report(inventory: Inventory, attachments: Mapping[str, bytes]) -> Iterator[Pending]:
    texts = written(attachments, inventory.year)
    if lacking := [x.title for name, x in parts().items() if name not in texts or BLANK.search(texts[name])]:
        yield Pending("texts", t("pending.texts", titles=join(lacking, "; ")))
    years = {name: map(int, _OF_A_YEAR.findall(text)) for name, text in texts.items()}
    if dated := [
        parts()[name].title for name, said in years.items() if max(said, default=9999) < inventory.year
    ]:
        yield Pending("texts", t("pending.old_texts", titles=join(dated, "; ")))
    settings = inventory.settings
    # The report draws a canton's location by itself.
    if (settings.mapa or settings.territorio) and attachment_path(settings.mapa or "") not in attachments:
        yield Pending("map", t("pending.boundary_map"))
    if attachment_path(settings.mapa_uso_suelo or "") not in attachments:
        yield Pending("map", t("pending.map"))
