"""The national flow: calculate or verify each submission, add them up, store, render."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from math import ceil
from pathlib import Path

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.utilities.annotations import quote

from ..core.findings import DataError, finding
from ..core.settings import GwpSet
from ..core.text import Lang, Text
from ..national.rollup.result import National, Statistic, is_category, roll_up
from ..national.rollup.selection import LeftOut, commonest_year, select
from ..national.statistics import read_statistics
from ..reports.files import ensure_writable, write_files
from ..store.runs import list_runs, store_url
from .bundles.submissions import (
    Result,
    Submission,
    crashed,
    find_submissions,
    read_submission,
    stated_year,
    store_submission,
)
from .runtime.runners import task_runners
from .runtime.session import Progress, announce, database, prefect_session

_LOCAL_TASKS = 12  # Prefect's bookkeeping of a task costs about half of what a canton does


@dataclass(frozen=True)
class RollUp:
    national: National
    reports: tuple[Path, ...]


class _Rejected(DataError):
    """Fails the flow run. Prefect keeps its message, so that holds the reasons and none of the details."""

    def __init__(self, left_out: Sequence[LeftOut], done: RollUp | None = None) -> None:
        super().__init__(*(each.reason for each in left_out))
        self.left_out, self.done = left_out, done


@task(name="cantons", task_run_name="{names}", cache_policy=NO_CACHE)
def _cantons(batch: list[Submission], names: str, year: int | None, to_store: bool) -> list[Result]:
    return [read_submission(each, year, to_store) for each in batch]


def _fan_out(
    submissions: Sequence[Submission], year: int | None, to_store: bool, dask: str | None
) -> list[Result]:
    announce("submissions")
    size = 1 if dask else max(1, ceil(len(submissions) / _LOCAL_TASKS))
    results: list[Result] = []
    with ExitStack() as stack:
        running = []
        for runner, share in task_runners(len(submissions), dask):
            stack.enter_context(runner)
            for first in range(0, len(share), size):
                batch = [submissions[at] for at in share[first : first + size]]
                names = ", ".join(each.name for each in batch)
                arguments = {"batch": batch, "names": names, "year": year, "to_store": to_store}
                running.append((batch, runner.submit(_cantons, arguments)))
        for batch, future in running:
            try:
                results += future.result()
            except Exception as error:  # its worker died
                results += (crashed(each, error) for each in batch)
    return results


def add_and_report(
    submissions: Sequence[Submission],
    out: Path,
    year: int | None,
    lang: Lang,
    *,
    dask: str | None = None,
    url: str | None = None,
    gwp: GwpSet | None = None,
    statistics: Sequence[Statistic] = (),
    screening: Sequence[Text] = (),
) -> RollUp:
    """Inside a flow. `url` is the store's, and is given to no task."""
    from ..national.report.render import (  # workers import this module, and draw nothing
        FILE_NAMES,
        render_national,
    )

    ensure_writable(out, FILE_NAMES)
    results = _fan_out(submissions, year, bool(url), dask)
    selection = select([result.outcome for result in results])
    if not selection.counted:
        raise _Rejected(selection.left_out)
    national = roll_up(selection, selection.counted[0].year, gwp, statistics, screening)
    if url:
        announce("store")
        for submission, result in zip(submissions, results, strict=True):
            if result.packed and result.outcome in selection.counted:
                store_submission(url, submission, result.packed)
    announce("render")
    files = render_national(national, lang)
    write_files(out, files)
    return RollUp(national, tuple(out / name for name in files))


@flow(name="cantonal-national")
def national_flow(
    submissions: list[Path],
    out: Path,
    year: int | None = None,
    lang: Lang = "es",
    dask: str | None = None,
    gwp: GwpSet | None = None,
    statistics: Path | None = None,
) -> quote[RollUp]:
    """Adds up cantons' folders and bundles. It fails, after writing its reports, if one was rejected."""
    given = [Statistic(*row) for row in read_statistics(statistics, is_category)] if statistics else []
    url = store_url(out, database()) if database() else None
    if url:
        list_runs(url, year=year)  # a store that cannot be reached should say so before the long part
    found = find_submissions(submissions, out)
    year = year or commonest_year(filter(None, (stated_year(each.path) for each in found)))
    done = add_and_report(found, out, year, lang, dask=dask, url=url, gwp=gwp, statistics=given)
    if not done.national.ok:
        raise _Rejected(done.national.left_out, done)
    return quote(done)


def run_national(
    submissions: Sequence[Path],
    out: Path,
    *,
    year: int | None = None,
    db: str | None = None,
    lang: Lang = "es",
    dask: str | None = None,
    gwp: GwpSet | None = None,
    statistics: Path | None = None,
    progress: Progress | None = None,
) -> RollUp:
    """A bad submission is in `national.left_out`. Raises `DataError` when nothing is left to add up.

    Many submissions start processes, so a script calls this under `if __name__ == "__main__"`.
    """
    with prefect_session(db, progress):
        try:
            return national_flow(list(submissions), out, year, lang, dask, gwp, statistics).unquote()
        except _Rejected as rejected:
            if rejected.done:
                return rejected.done
            told = (found for each in rejected.left_out for found in (each.reason, *each.details))
            raise DataError(*told, finding("error", "national.nothing")) from None
