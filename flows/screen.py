"""The screening flow: a first estimate of every canton, through the same steps as a real folder."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import tomlkit
from prefect import flow
from prefect.utilities.annotations import quote

from ..core.findings import DataError
from ..core.geography.places import COUNTRY, cantons, place_name
from ..core.references import references
from ..core.settings import SETTINGS_FILE
from ..core.text import Lang, t
from ..national.estimates import Estimate, estimates
from ..reports.files import write_files
from .bundles.submissions import Submission
from .folders.estimates import csv_bytes, write_estimates
from .national import RollUp, add_and_report
from .pipeline import steps
from .runtime.session import Progress, prefect_session
from .runtime.tasks import discreet

ACTIVITIES = "estimaciones.csv"


def write_screening(parent: Path, year: int, lang: Lang = "es") -> list[Submission]:
    """A folder for the country, with the statistics whole, and one for each canton."""
    statistics = estimates(year)

    def written(code: str, keys: Sequence[object]) -> Submission:
        scaling = write_estimates(parent / code, code, year, statistics, lang)
        settings = tomlkit.dumps({"canton": code, "anio": year, "notacion": keys})
        (parent / code / SETTINGS_FILE).write_text(settings + scaling, encoding="utf-8")
        return Submission(parent / code, place_name(code))

    country = written(COUNTRY, [])
    inventory = steps.check(country.path)
    if not inventory.ok:
        raise DataError(
            *(
                replace(x, file=None, row=None, column=None)
                for x in inventory.findings
                if x.severity == "error"
            )
        )
    estimated = {line.ref for line in inventory.lines}
    reason = t("screen.no_basis")(lang)
    keys = [{"ref": ref, "clave": "NE", "motivo": reason} for ref in references() if ref not in estimated]
    return [country, *(written(code, keys) for code in cantons())]


@flow(name="cantonal-screening", flow_run_name="Costa Rica {year}, screening", persist_result=False)
@discreet
def screening_flow(year: int, out: Path, lang: Lang = "es", dask: str | None = None) -> quote[RollUp]:
    """Shares national statistics out among the cantons, and adds the estimates up."""
    statistics = estimates(year)
    out.mkdir(parents=True, exist_ok=True)
    # Under `out`, where a cluster's workers can read them.
    with tempfile.TemporaryDirectory(prefix=".cantonal-", dir=out.absolute()) as temporary:
        folders = write_screening(Path(temporary), year, lang)
        done = add_and_report(folders, out, year, lang, dask=dask, screening=[x.basis for x in statistics])
    write_files(out, {ACTIVITIES: _activities(statistics, year)})
    return quote(replace(done, reports=(*done.reports, out / ACTIVITIES)))


def run_screening(
    year: int, out: Path, *, lang: Lang = "es", dask: str | None = None, progress: Progress | None = None
) -> RollUp:
    """It starts processes, so a script calls this under `if __name__ == "__main__"`. Nothing is stored."""
    with prefect_session(None, progress):
        return screening_flow(year, out, lang, dask).unquote()


def _activities(statistics: Sequence[Estimate], year: int) -> bytes:
    header = "canton name year source item amount unit national_amount statistic_year key key_year quality"
    rows = [
        [
            *(code, canton.name, year, each.source, item, amount * each.key.share(code)),
            *(each.fixed.get("unidad", "person"), amount, each.year, each.key.name, each.key.year, "low"),
        ]
        for code, canton in cantons().items()
        for each in statistics
        for item, amount in each.amounts.items()
    ]
    return csv_bytes([header.split(), *rows])
