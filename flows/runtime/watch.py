"""Notices that the Prefect server has stopped answering, and ends Prefect's waiting for it.

Left alone, Prefect tries each request for a minute and each event for ten seconds, also as the process exits.
"""

import concurrent.futures
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import copy_context
from typing import Any

# The longest end after the server's last answer: this silence, a request that began just before, and a pause.
SILENCE_S = 10
REQUEST_S = 10
_PING_EVERY_S = 2
_FLUSH_S = 30


class ServerLost(Exception):
    """The Prefect server no longer answers."""


@contextmanager
def watching() -> Iterator[threading.Event]:
    """Gives an event that is set once the server is lost. From then on, a request to it fails at once."""
    from prefect.context import SyncClientContext

    lost, over = threading.Event(), threading.Event()

    def refuse_if_lost(_: object) -> None:
        if lost.is_set():
            raise ServerLost

    threading.Thread(target=copy_context().run, args=(_ping, lost, over), daemon=True).start()
    try:
        with SyncClientContext() as shared:  # the client of the flow, its tasks and its artifacts
            shared.client._client.event_hooks["request"].append(refuse_if_lost)
            yield lost
    finally:
        _flush(lost)
        over.set()


def _ping(lost: threading.Event, over: threading.Event) -> None:
    from prefect.client.orchestration import get_client
    from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings

    if over.wait(_PING_EVERY_S):
        return
    answered_s, misses = time.monotonic() - _PING_EVERY_S, 0
    with (
        temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}),
        get_client(sync_client=True, httpx_settings={"timeout": SILENCE_S / 2}) as client,
    ):
        while not over.is_set():
            if client.api_healthcheck() is None:
                answered_s, misses = time.monotonic(), 0
            # One miss after a long gap may be a computer that has just woken up.
            elif (misses := misses + 1) > 1 and time.monotonic() - answered_s > SILENCE_S:
                lost.set()
                return
            over.wait(_PING_EVERY_S if not misses else _PING_EVERY_S / 4)


def _flush(lost: threading.Event) -> None:
    """Task runs and logs reach the server from background services; none may be left waiting."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    services = {x: x._task for x in list(EventsWorker._instances.values()) if _is_sender(x)}
    pending: set[Any] = set()
    for kind in (APILogWorker, EventsWorker):
        drained: Any = kind.drain_all(timeout=0)
        if not isinstance(drained, tuple):  # the caller's event loop runs here, and must not be blocked
            drained.close()
            return
        pending |= drained[1]
    deadline_s = time.monotonic() + _FLUSH_S
    while pending and not lost.is_set() and time.monotonic() < deadline_s:
        pending = concurrent.futures.wait(pending, timeout=0.2).not_done
    if pending:
        lost.set()
        for service, task in services.items():
            _abandon(service, task)


def _is_sender(service: object) -> bool:
    """Prefect keeps all its services in one registry."""
    return type(service).__name__ in ("EventsWorker", "APILogWorker")


def _abandon(service: Any, task: Any) -> None:
    """Prefect has no public way to drop what a service holds, and would wait for it at exit."""
    with suppress(AttributeError, RuntimeError):
        service._loop.call_soon_threadsafe(service._done_event.set)
        service._loop.call_soon_threadsafe(task.cancel)
