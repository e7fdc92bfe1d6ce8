"""The screening flow: a first estimate of every canton, from national statistics."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from prefect import flow
from prefect.utilities.annotations import quote

from ..core.geography.places import cantons
from ..core.text import Lang
from ..national.estimates import Estimate
from ..national.report.render import FILE_NAMES
from ..national.rollup.result import National, screened
from ..national.screening.sharing import Screening
from ..reports.files import ensure_writable, write_files
from .folders.estimates import csv_bytes
from .national import RollUp, estimate_task, render_task
from .runtime.session import Progress, prefect_session
from .runtime.tasks import Held, discreet, publish_findings, step

ACTIVITIES = "estimaciones.csv"


@step("share-out")
def _share_out(screening: Held[Screening]) -> Held[National]:
    """Gives each canton its share, and sets the result beside the pilots and EDGAR."""
    return Held(screened(screening.value))


@flow(name="cantonal-screening", flow_run_name="Costa Rica {year}, screening", persist_result=False)
@discreet
def screening_flow(year: int, out: Path, lang: Lang = "es", dask: str | None = None) -> quote[RollUp]:
    """Shares national statistics out among the cantons. It needs no cluster, so `dask` has no effect."""
    ensure_writable(out, (*FILE_NAMES, ACTIVITIES))
    screening = estimate_task(year)
    done = render_task(_share_out(screening), out, lang, False).value
    write_files(out, {ACTIVITIES: _activities(screening.value.statistics, year)})
    publish_findings(done.national.findings)
    return quote(replace(done, reports=(*done.reports, out / ACTIVITIES)))


def run_screening(
    year: int, out: Path, *, lang: Lang = "es", dask: str | None = None, progress: Progress | None = None
) -> RollUp:
    """Nothing is stored."""
    with prefect_session(None, progress):
        return screening_flow(year, out, lang, dask).unquote()


def _activities(statistics: Sequence[Estimate], year: int) -> bytes:
    header = "canton name year source item amount unit national_amount statistic_year key key_year quality"
    rows = [
        [
            *(code, canton.name, year, each.source, item, amount * each.key.share(code), each.unit),
            *(amount, each.year, each.key.name, each.key.year, "low"),
            *(each.name, each.fixed.get("uso"), each.timing, each.error),
        ]
        for code, canton in cantons().items()
        for each in statistics
        if each.key.parts[code]
        for item, amount in each.amounts.items()
    ]
    return csv_bytes([[*header.split(), "statistic", "use", "timing", "typical_error"], *rows])
