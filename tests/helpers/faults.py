"""Runs `cantonal` in a process of its own, with one thing made to go wrong."""

import ctypes
import itertools
import multiprocessing
import os
import pkgutil
import signal
import sys
from pathlib import Path

import httpx

# Forking a process that has made the slow imports once saves seconds a test.
PRELOADED = ["great_expectations", "cantonal.flows.annual", "cantonal.app.cli", "prefect.flow_engine"]


def start(arguments, log: Path, environment, fault=None, *fault_arguments):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(PRELOADED)
    work = ([str(argument) for argument in arguments], log, environment, fault, fault_arguments)
    process = context.Process(target=_main, args=work)
    process.start()
    return process


def finish(process, log: Path):
    """The exit status, and all that was printed."""
    process.join(300)
    return process.exitcode, log.read_text(encoding="utf-8")


def _main(arguments, log, environment, fault, fault_arguments):
    from cantonal.app.cli import main

    descriptor = os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
    os.dup2(descriptor, 1)
    os.dup2(descriptor, 2)
    os.environ.update(environment)
    sys.argv = ["cantonal", *arguments]
    if fault:
        fault(*fault_arguments)
    main()


def killed_in(target: str, call: int = 1):
    """Kills the process when `module:function` is called for the `call`th time."""
    before(target, lambda: os.kill(os.getpid(), signal.SIGKILL), call)


def before(target: str, fault, call: int = 1):
    module, _, name = target.partition(":")
    owner = pkgutil.resolve_name(module)
    original, calls = getattr(owner, name), itertools.count(1)

    def fatal(*arguments, **keywords):
        if next(calls) == call:
            fault()
        return original(*arguments, **keywords)

    setattr(owner, name, fatal)


def server_fails_in(target: str, number: int, pid_file: Path, as_the_users: bool):
    """Sends a signal to a Prefect server of this process's own, when `module:function` is called."""
    from cantonal.flows.runtime.server import temporary_server

    server = temporary_server()
    pid_file.write_text(str(server.process.pid))
    if as_the_users:
        httpx.get(f"{server.api_url}/health", timeout=300, trust_env=False)
        os.environ["PREFECT_API_URL"] = server.api_url.replace("//", f"//{server.credentials}@")
    before(target, lambda: server.process.send_signal(number))


def disk_holds(size_bytes: int):
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, size_bytes))


def bound_by_permissions():
    """Root writes anywhere, unless it gives up its capabilities (Linux's capset, version 3)."""
    if os.geteuid() == 0:
        header, none = (ctypes.c_uint32 * 2)(0x20080522, 0), (ctypes.c_uint32 * 6)()
        assert ctypes.CDLL(None).capset(header, none) == 0
