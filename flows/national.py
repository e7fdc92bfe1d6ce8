"""The national flow: calculate or verify each submission, add them up, store, render."""

import multiprocessing
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from functools import partial
from math import ceil
from pathlib import Path
from typing import Any

from prefect import allow_failure, flow, task
from prefect.cache_policies import NO_CACHE
from prefect.futures import wait
from prefect.runtime import flow_run
from prefect.utilities.annotations import quote

from ..core.findings import DataError, Finding, finding, has_errors
from ..core.geography.places import COUNTRY_NAME
from ..core.settings import GwpSet
from ..core.text import Lang, join, t
from ..national.rollup.result import National, Statistic, filled, is_category, roll_up
from ..national.rollup.selection import LeftOut, commonest_year, select
from ..national.screening.sharing import Screening
from ..national.statistics import read_statistics
from ..reports.files import ensure_writable, write_files
from ..store.runs import ensure_store, store_url
from .bundles.submissions import (
    Result,
    Submission,
    crashed,
    find_submissions,
    read_submission,
    stated_canton,
    stated_year,
    store_submission,
)
from .folders.boundaries import kept_outlines
from .folders.screening import screening_of
from .runtime.disclosure import faults_summary
from .runtime.runners import ending_workers_on_fault, task_runners
from .runtime.session import Progress, announce, database, note_kept, prefect_session, require_server
from .runtime.tasks import STORE_RETRIES, Held, discreet, publish_findings, step

_LOCAL_TASKS = 12  # Prefect's bookkeeping of a task costs about half of what a canton does


@dataclass(frozen=True)
class RollUp:
    national: National
    reports: tuple[Path, ...]


class _Rejected(DataError):
    """Fails the flow run, though the reports of the other submissions may have been written."""

    def __init__(self, left_out: Sequence[LeftOut], done: RollUp | None = None) -> None:
        super().__init__(*(each.reason for each in left_out))
        self.left_out, self.done = left_out, done


class _Refused(Exception):
    """Fails the task that rejected a submission, and brings its results back from another process."""

    def __init__(self, summary: str, results: Held[list[Result]]) -> None:
        super().__init__(summary)
        self.results = results

    def __reduce__(self) -> tuple[Any, ...]:
        return _Refused, (*self.args, self.results)


@task(name="cantons", task_run_name="{names}", cache_policy=NO_CACHE, persist_result=False)
def _cantons(
    batch: list[Submission], names: str, year: int | None, to_store: bool, lang: Lang
) -> Held[list[Result]]:
    """Calculates each folder, and verifies each bundle."""
    results = Held([read_submission(each, year, to_store) for each in batch])
    found = _told([x.outcome for x in results.value if isinstance(x.outcome, LeftOut)])
    if has_errors(found):
        raise _Refused(faults_summary(found)(lang), results)
    return results


def _told(left_out: Sequence[LeftOut]) -> list[Finding]:
    return [found for each in left_out for found in (each.reason, *each.details)]


def _fan_out(
    submissions: Sequence[Submission], year: int | None, to_store: bool, dask: str | None, lang: Lang
) -> tuple[list[Result], list[Any]]:
    """The results, and the states of their tasks for the next one to follow."""
    announce("submissions")
    size = 1 if dask else max(1, ceil(len(submissions) / _LOCAL_TASKS))
    results: list[Result] = []
    states = []
    with ExitStack() as stack:
        running, not_ours = [], multiprocessing.active_children()
        for runner, share in task_runners(len(submissions), dask):
            stack.enter_context(runner)
            for first in range(0, len(share), size):
                places = share[first : first + size]
                batch = [submissions[at] for at in places]
                # A submission's file name is its sender's text, so the server gets its canton's.
                names = ", ".join(stated_canton(submissions[at].path) or f"#{at + 1}" for at in places)
                arguments = {"batch": batch, "names": names, "year": year, "to_store": to_store, "lang": lang}
                running.append((batch, runner.submit(_cantons, arguments)))
        stack.enter_context(ending_workers_on_fault(not_ours))
        for batch, future in running:
            while wait([future], timeout=1).not_done:
                require_server()
            try:
                results += future.result().value
            except _Refused as refused:
                results += refused.results.value
            except Exception as error:  # its worker died
                results += (crashed(each, error) for each in batch)
                continue
            states.append(allow_failure(future.state))
    return results, states


@step("add-up")
def _add_up(work: Callable[[], National]) -> Held[National]:
    """Leaves out what would count twice, and adds up the rest."""
    return Held(work())


@step("estimate")
def estimate_task(year: int) -> Held[Screening]:
    """Calculates the national statistics that the first estimates share out."""
    announce("estimates")
    return Held(screening_of(year))


@step("fill")
def _fill(national: Held[National], screening: Held[Screening]) -> Held[National]:
    """Estimates the cantons that have not reported."""
    return Held(filled(national.value, screening.value))


def _with_outlines(national: National) -> National:
    try:
        return replace(national, outlines=kept_outlines())
    except DataError:  # no figure depends on them
        return replace(national, findings=(*national.findings, finding("warning", "boundaries.damaged")))


@step("store", **STORE_RETRIES)
def _store(work: Callable[[], None]) -> Held[None]:
    """Stores each submission that has changed."""
    announce("store")
    work()
    note_kept(t("flow.kept_submissions"))
    return Held(None)


@step("render")
def render_task(national: Held[National], out: Path, lang: Lang, stored: bool) -> Held[RollUp]:
    """Writes all the reports, or none."""
    from ..national.report.render import render_national

    announce("render")
    drawn = _with_outlines(national.value)
    files = render_national(drawn, lang)
    write_files(out, files)
    note_kept(join([t("flow.kept_submissions") if stored else "", t("flow.kept_roll_up", folder=out)], " "))
    return Held(RollUp(drawn, tuple(out / name for name in files)))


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
    fill: bool = False,
) -> RollUp:
    """Inside a flow. `url` is the store's, and is given to no task."""
    from ..national.report.render import FILE_NAMES  # workers import this module, and draw nothing

    ensure_writable(out, FILE_NAMES)
    results, states = _fan_out(submissions, year, bool(url), dask, lang)
    selection = select([result.outcome for result in results])
    if not selection.counted:
        publish_findings(_told(selection.left_out))
        raise _Rejected(selection.left_out)

    def store_all() -> None:
        for submission, result in zip(submissions, results, strict=True):
            if url and result.packed and result.outcome in selection.counted:
                store_submission(url, submission, result.packed)

    add = partial(roll_up, selection, selection.counted[0].year, gwp, statistics)
    national = _add_up(add, wait_for=states)
    if fill:
        national = _fill(national, estimate_task(national.value.year))
    require_server()
    stored = [_store(store_all, wait_for=[national])] if url else []
    done = render_task(national, out, lang, bool(url), wait_for=stored).value
    publish_findings([*done.national.findings, *(x for each in selection.left_out for x in each.details)])
    return done


def _run_name() -> str:
    given = flow_run.parameters
    with suppress(Exception):  # the flow says what is wrong
        found = find_submissions(map(Path, given["submissions"]), Path(given["out"]))
        return f"{COUNTRY_NAME} {given.get('year') or _commonest_year(found) or ''}".strip()
    return COUNTRY_NAME


def _commonest_year(submissions: Sequence[Submission]) -> int | None:
    return commonest_year(filter(None, (stated_year(each.path) for each in submissions)))


@flow(name="cantonal-national", flow_run_name=_run_name, persist_result=False)
@discreet
def national_flow(
    submissions: list[Path],
    out: Path,
    year: int | None = None,
    lang: Lang = "es",
    dask: str | None = None,
    gwp: GwpSet | None = None,
    statistics: Path | None = None,
    fill: bool = False,
) -> quote[RollUp]:
    """Adds up cantons' folders and bundles. It fails, after writing its reports, if one was rejected."""
    given = [Statistic(*row) for row in read_statistics(statistics, is_category)] if statistics else []
    url = store_url(out, database()) if database() else None
    if url:
        ensure_store(url)  # a store that cannot be reached should say so before the long part
    found = find_submissions(submissions, out)
    year = year or _commonest_year(found)
    done = add_and_report(found, out, year, lang, dask=dask, url=url, gwp=gwp, statistics=given, fill=fill)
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
    fill: bool = False,
) -> RollUp:
    """A bad submission is in `national.left_out`. Raises `DataError` when nothing is left to add up.

    Many submissions start processes, so a script calls this under `if __name__ == "__main__"`.
    """
    try:
        with prefect_session(db, progress):
            return national_flow(list(submissions), out, year, lang, dask, gwp, statistics, fill).unquote()
    except _Rejected as rejected:
        if rejected.done:
            return rejected.done
        raise DataError(*_told(rejected.left_out), finding("error", "national.nothing")) from None
