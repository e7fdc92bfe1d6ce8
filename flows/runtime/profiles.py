"""Which Prefect server a user has configured, found without importing Prefect, which would write its home.

Only `PREFECT_API_URL` and `CANTONAL_PREFECT_PROFILE` choose a server. One that is set for other work must
not receive a municipality's runs unasked, but its user is told that it was passed over.
"""

import os
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from ...core.findings import DataError, Finding, finding

PROFILE_VARIABLE = "CANTONAL_PREFECT_PROFILE"
_URL = "PREFECT_API_URL"
_IN_DOTENV = re.compile(rf"(?m)^\s*(?:export\s+)?{_URL}\s*=\s*['\"]?([^\s'\"]+)")
_PROJECT_KEYS = {"prefect.toml": ("api", "url"), "pyproject.toml": ("tool", "prefect", "api", "url")}


def chosen_profile() -> str | None:
    """The address in the environment comes first, as it does for Prefect."""
    return None if os.environ.get(_URL) else os.environ.get(PROFILE_VARIABLE) or None


def chosen_url() -> str | None:
    """Raises `DataError` for a chosen profile that names no server."""
    if not (profile := chosen_profile()):
        return os.environ.get(_URL) or None
    if url := _text_at(_profiles_path(), "profiles", profile, _URL):
        return url
    raise DataError(finding("error", "flow.no_profile", profile=profile, path=str(_profiles_path())))


def profile_settings(profile: str) -> dict[Any, Any]:
    """Of one that `chosen_url` has found."""
    return _value_at(_profiles_path(), "profiles", profile)


def ignored_servers() -> list[Finding]:
    """A warning for the server that Prefect's own commands would use here, if a run will not."""
    if os.environ.get(_URL) or chosen_profile():
        return []
    in_dotenv = _IN_DOTENV.search(_read(Path(".env")))
    files = {".env": in_dotenv[1] if in_dotenv else None}
    files |= {name: _text_at(Path(name), *keys) for name, keys in _PROJECT_KEYS.items()}
    for name, url in files.items():
        if url:
            return [finding("warning", "flow.file_ignored", name=name, address=address_of(url))]
    profile = os.environ.get("PREFECT_PROFILE") or _text_at(_profiles_path(), "active")
    if profile and (url := _text_at(_profiles_path(), "profiles", profile, _URL)):
        return [finding("warning", "flow.profile_ignored", profile=profile, address=address_of(url))]
    return []


def address_of(url: str) -> str:
    """The host and port, without a password."""
    with suppress(ValueError):
        return urlsplit(url).netloc.rpartition("@")[2]
    return "?"


def _profiles_path() -> Path:
    home = os.environ.get("PREFECT_HOME") or "~/.prefect"
    path = Path(os.environ.get("PREFECT_PROFILES_PATH") or f"{home}/profiles.toml")
    with suppress(RuntimeError):  # a service's account may have no home
        return path.expanduser()
    return path


def _read(path: Path) -> str:
    with suppress(OSError):
        return path.read_text(encoding="utf-8-sig", errors="replace")
    return ""


def _text_at(path: Path, *keys: str) -> str | None:
    found = _value_at(path, *keys)
    return found if isinstance(found, str) else None


def _value_at(path: Path, *keys: str) -> Any:
    found: Any = None
    with suppress(tomllib.TOMLDecodeError):
        found = tomllib.loads(_read(path))
    for key in keys:
        found = found.get(key) if isinstance(found, dict) else None
    return found
