"""The Prefect task runners that cantons fan out through."""

import gc
import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import Context, copy_context
from functools import partial
from typing import Any

from prefect.task_runners import ProcessPoolTaskRunner, TaskRunner, ThreadPoolTaskRunner

from ...core.findings import DataError, finding

_WORTH_A_PROCESS = 12  # cantons take about the time that a new process needs for its imports
_MOST_PROCESSES = 3  # each holds all the libraries, and the roll-up should fit in 2 GB
_DASK_WAIT_S = 10


def task_runners(count: int, dask: str | None) -> list[tuple[TaskRunner[Any], range]]:
    """Each with the positions of the cantons that it takes, in order.

    Cantons are pure Python, so threads would only take turns. This process has its imports done, and
    takes a larger share than the others.
    """
    if dask:
        return [(_dask_runner(dask), range(count))]
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    others = min(cores, _MOST_PROCESSES, count // _WORTH_A_PROCESS) - 1
    here = ThreadPoolTaskRunner(max_workers=1)
    if others < 1:
        return [(here, range(count))]
    # Else the process that tidies up after a worker that was ended would say so on the terminal.
    os.environ.setdefault("PYTHONWARNINGS", "ignore::UserWarning:multiprocessing.resource_tracker")
    pool = ProcessPoolTaskRunner(others, [partial(_adopt, copy_context())], initializer=_start_worker)
    sent = (count - _WORTH_A_PROCESS) * others // (others + 1)
    return [(pool, range(sent)), (here, range(sent, count))]


@contextmanager
def ending_workers_on_fault(not_ours: Collection[object]) -> Iterator[None]:
    """A pool would wait for its workers, and each of them for a server that is gone. They write nothing."""
    try:
        yield
    except Exception:
        for process in multiprocessing.active_children():
            if process not in not_ours:
                process.kill()
        raise


def _adopt(context: Context) -> Callable[..., tuple[str, Any]]:
    """Runs in the thread that forwards the workers' events, and lets them all through.

    That thread inherits no settings, so it would miss our server and start one in the user's Prefect home.
    """
    for variable, value in context.items():
        variable.set(value)
    return lambda message_type, message_payload: (message_type, message_payload)


def _start_worker() -> None:
    """A worker prints nothing, leaves Ctrl+C to its parent, and ends with it however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    gc.freeze()
    gc.set_threshold(200_000, 20, 100)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _dask_runner(address: str) -> TaskRunner[Any]:
    try:
        from distributed import Client
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise DataError(finding("error", "national.no_dask")) from None
    logging.getLogger("distributed").setLevel(logging.ERROR)
    try:  # with no worker, tasks would wait for ever
        with Client(address, timeout=_DASK_WAIT_S, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=_DASK_WAIT_S)
    except (OSError, ValueError, RuntimeError, TypeError):
        raise DataError(finding("error", "national.dask_down", address=address)) from None
    return DaskTaskRunner(address=address)
