"""What must be set before Prefect or Great Expectations is imported."""

import atexit
import ctypes
import gc
import os
import sys

# Both send telemetry by default; the product makes no network call that its user did not configure.
_NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "GX_ANALYTICS_ENABLED": "false",
}
_LOOPBACK = "127.0.0.1"
# glibc's M_TRIM_THRESHOLD, M_MMAP_THRESHOLD and M_ARENA_MAX.
_MALLOC_OPTIONS = {-1: 128 << 20, -3: 32 << 20, -8: 1}


def prepare_environment() -> None:
    os.environ.update(_NO_TELEMETRY)
    # An office's proxy cannot reach the temporary Prefect server on this machine.
    if any(name.lower() in ("http_proxy", "https_proxy", "all_proxy") for name in os.environ):
        direct = (os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or "").split(",")
        if _LOOPBACK not in direct:
            os.environ["no_proxy"] = os.environ["NO_PROXY"] = ",".join(filter(None, [*direct, _LOOPBACK]))


def tune_memory() -> None:
    """For a process of our own, never for a program that calls the API."""
    # Importing the libraries makes a million long-lived objects; searching them for garbage at the
    # default rate, and again at exit, would add a third to a short command's time.
    gc.set_threshold(500_000, 20, 100)
    atexit.register(gc.freeze)
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        # Else each block of a large file is mapped anew and handed back, which costs a sixth of its reading.
        for option, value in _MALLOC_OPTIONS.items():
            mallopt(option, value)
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
