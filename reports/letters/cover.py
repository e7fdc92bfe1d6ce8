"""The letter that hands a sealed inventory to the Dirección de Cambio Climático."""

from collections.abc import Sequence
from itertools import accumulate
from math import ceil

from ...analysis.results.completeness import completeness
from ...analysis.results.totals import co2e_t, counted
from ...core.inventory import Inventory
from ...core.run import Run
from ...core.text import Lang, Text, join, plain, t
from ..document.words import number
from .blanks import blank
from .oficio import Oficio
from .wording import territory

_PENDING_LINES = 12  # that fit on the page; the report lists every open item
_LINE_LENGTH = 80


def cover_letter(run: Run, fingerprint: str, bundle_name: str, pending: Sequence[Text], lang: Lang) -> bytes:
    inventory, settings = run.inventory, run.inventory.settings
    to = [t("letters.climate_office"), t("letters.ministry")]
    letter = Oficio(inventory, to, t("letters.cover_subject", year=inventory.year), lang)
    letter.say(
        t(
            "letters.cover_opening",
            where=territory(inventory.place),
            year=inventory.year,
            version=run.version,
        ),
        t("letters.illustrative") if settings.ilustrativo else "",
        t("letters.cover_results"),
    )
    letter.figures([(t(f"totals.{x}"), _total(inventory, x)) for x in ("ppcn_gross", "removals", "ppcn_net")])
    letter.say(*_cautions(inventory), t("letters.cover_fingerprint"))
    letter.set_off(plain(fingerprint), bold=True)
    if pending:
        letter.say(t("letters.cover_pending"))
        letter.bullets(_those_that_fit(pending, lang))
    letter.say(t("letters.cover_contact", contact=settings.contacto or blank(t("letters.fill_contact"))))
    return letter.signed([blank(t("letters.fill_mayor_signature"))], plain(bundle_name))


def _total(inventory: Inventory, total: str) -> Text:
    """With an error in the data there is no figure: a partial total would pass for a whole one."""
    tonnes = co2e_t(inventory, counted(inventory, total)) if inventory.ok else None
    return t("letters.no_figure") if tonnes is None else join([number(tonnes), "t CO2e"], " ")


def _cautions(inventory: Inventory) -> list[Text]:
    gaps = completeness(inventory)
    lacking = len(gaps.missing) + len(gaps.not_estimated)
    cautions = [t("letters.cover_lacks_one") if lacking == 1 else t("letters.cover_lacks", count=lacking)]
    secret = any(line.confidential for line in inventory.lines)
    return (cautions if lacking else []) + ([t("letters.cover_confidential")] if secret else [])


def _those_that_fit(pending: Sequence[Text], lang: Lang) -> Sequence[Text]:
    lines = list(accumulate(ceil(len(item(lang)) / _LINE_LENGTH) for item in pending))
    shown = max(1, sum(used < _PENDING_LINES for used in lines))
    if lines[-1] <= _PENDING_LINES or shown == len(pending):
        return pending
    return [*pending[:shown], t("letters.cover_more", count=len(pending))]
