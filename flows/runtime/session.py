"""Gives a flow its Prefect server, keeps library noise from users, and keeps secrets from Prefect."""

import importlib
import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar
from urllib.parse import urlsplit

from ...core.findings import DataError, finding
from .environment import prepare_environment
from .server import temporary_server

Progress = Callable[[str], None]  # called with the name of each step as it starts

Value = TypeVar("Value")

# A first start on a busy machine, with no compiled bytecode, can take minutes.
START_LIMIT_S = 600


@dataclass(frozen=True)
class Caller:
    """What a flow needs from its caller that must not be a parameter, since Prefect shows and keeps those."""

    db: str | None = None
    progress: Progress | None = None


_caller: ContextVar[Caller | None] = ContextVar("caller", default=None)


def database() -> str | None:
    """The URL that a flow's caller gave or else, as in a deployment and on the pages, `CANTONAL_DB`."""
    return (_caller.get() or Caller()).db or os.environ.get("CANTONAL_DB") or None


def announce(step: str) -> None:
    """Inside a flow: tells the caller that a step starts."""
    if progress := (_caller.get() or Caller()).progress:
        progress(step)


def step(name: str, work: Callable[[], Value]) -> Value:
    """Inside a flow: runs `work` as the task `name`.

    Prefect sees no argument and a quoted result, or it would search every term of a ledger for futures.
    """
    from prefect import task
    from prefect.cache_policies import NO_CACHE
    from prefect.utilities.annotations import quote

    @task(name=name, cache_policy=NO_CACHE)
    def run() -> quote[Value]:
        announce(name)
        return quote(work())

    return run().unquote()


def start_early() -> None:
    """For a command, before its slow imports: the temporary server starts on another core meanwhile.

    Importing Prefect would create or read the user's Prefect home, so the process gets another.
    """
    if not _configured_url():
        os.environ["PREFECT_HOME"] = str(temporary_server().home)
        for name in ("PREFECT_PROFILE", "PREFECT_PROFILES_PATH", "PREFECT_API_KEY"):
            os.environ.pop(name, None)


@contextmanager
def prefect_session(db: str | None = None, progress: Progress | None = None) -> Iterator[None]:
    """Flows called inside run on `PREFECT_API_URL` or, without one, on a temporary server."""
    prepare_environment()
    if not _configured_url():
        temporary_server()
    from prefect.settings import temporary_settings

    token = _caller.set(Caller(db, progress))
    try:
        announce("prefect")
        with temporary_settings(_settings()), _quiet():
            # Every flow validates, and this import fits in the time that the server needs to start.
            importlib.import_module("great_expectations")
            _wait_for_server()
            try:
                yield
            finally:
                _flush()
    finally:
        _caller.reset(token)


def _configured_url() -> str | None:
    if "prefect.context" in sys.modules:  # a program that calls us from its own flow keeps its own server
        from prefect.context import FlowRunContext
        from prefect.settings import get_current_settings

        if FlowRunContext.get():
            return get_current_settings().api.url
    return os.environ.get("PREFECT_API_URL") or None


def _settings() -> dict[Any, Any]:
    from prefect import settings

    if url := _configured_url():
        return {settings.PREFECT_API_URL: url, settings.PREFECT_RESULTS_PERSIST_BY_DEFAULT: False}
    server = temporary_server()
    if server.process.poll() is not None:  # it died since an earlier run of this process
        temporary_server.cache_clear()
        server = temporary_server()
    return {
        settings.PREFECT_API_URL: server.api_url,
        settings.PREFECT_API_AUTH_STRING: server.credentials,
        settings.PREFECT_HOME: server.home,
        settings.PREFECT_LOCAL_STORAGE_PATH: server.home / "storage",
        settings.PREFECT_RESULTS_PERSIST_BY_DEFAULT: False,
        settings.PREFECT_LOGGING_TO_API_ENABLED: False,
    }


def _wait_for_server() -> None:
    import httpx
    from prefect.client.orchestration import get_client

    url = _configured_url()
    try:
        if url:
            with get_client(sync_client=True, httpx_settings={"timeout": 20}) as client:
                client.hello().raise_for_status()
        else:
            health = f"{temporary_server().api_url}/health"
            httpx.get(health, timeout=START_LIMIT_S, trust_env=False).raise_for_status()
    except (httpx.HTTPError, httpx.InvalidURL, ValueError) as error:
        if not url:
            raise DataError(finding("error", "flow.temporary_server")) from error
        address = urlsplit(url).netloc.rpartition("@")[2]  # without a password
        raise DataError(
            finding("error", "flow.server", address=address, cause=type(error).__name__)
        ) from None


@contextmanager
def _quiet() -> Iterator[None]:
    """Silences Prefect's console. What it logs to a user's own server still arrives there."""
    import prefect.main  # noqa: F401  (it sets up the handlers)

    loggers = [logging.getLogger(), logging.getLogger("prefect")]
    consoles = {
        h: h.level for log in loggers for h in log.handlers if type(h).__name__ == "PrefectConsoleHandler"
    }
    for handler in consoles:
        handler.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for handler, level in consoles.items():
            handler.setLevel(level)


def _flush() -> None:
    """Task runs and logs reach the server from background threads; none may be left waiting."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=30)
    EventsWorker.drain_all(timeout=30)
