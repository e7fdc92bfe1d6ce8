"""The official report. Its sections follow sections 8 to 11 of the PPCN's cantonal methodology."""

from ...analysis.publication.public_copy import is_public
from ...analysis.results.completeness import completeness
from ...analysis.uncertainty.ranges import UncertaintyResult, uncertainty
from ...core.run import Run
from ...core.text import Lang, join, t
from ..document.model import Document
from ..trace.html import trace_style
from .action import actions, offsetting, targets
from .annexes import annex_sections
from .boundary import boundary
from .changes import changes
from .emissions import emissions
from .front import first_page
from .methods import methods
from .verification import verification


def official_report(run: Run, lang: Lang, ranges: UncertaintyResult | None = None) -> Document:
    """For the copy for publication, pass `for_publication(run)`. The HTML also needs `trace_panels`.

    `ranges` is the uncertainty of that same run, if the caller has it already.
    """
    inventory, settings = run.inventory, run.inventory.settings
    subtitle = t("report.subtitle", year=inventory.year)
    edition = t("report.public_copy") if is_public(inventory) else ""
    ranges = ranges or uncertainty(inventory)
    chapters = [boundary(run), emissions(run), methods(run, ranges), changes(run)]
    chapters += [actions(run), targets(run), offsetting(run), verification(run)]
    return Document(
        lang,
        title=inventory.place.name,
        subtitle=subtitle,
        kicker=join([t("report.programme"), edition], " · "),
        front=first_page(run),
        sections=[*chapters, *annex_sections(inventory, lang, ranges.unstated)],
        footer=join(
            [inventory.place.name, subtitle, t("report.illustrative") if settings.ilustrativo else ""], " · "
        ),
        mark="" if completeness(inventory).complete else t("report.draft"),
        author=settings.elaborado_por or "",
        created=run.created,
        head=trace_style(),
    )
