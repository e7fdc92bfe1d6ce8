"""Which software made a result, closely enough to tell whether it can be made again to the byte."""

import hashlib
import platform
import re
import sys
import zlib
from collections.abc import Mapping
from functools import cache
from importlib import metadata, util

from ..core.data import shipped

_SUFFIXES = (".py", ".toml", ".csv", ".txt", ".html", ".css", ".js", ".typ", ".xml")
CODE = "cantonal-code"


@cache
def software() -> dict[str, str]:
    """Each with its version. `CODE` is a hash, since a version number alone does not pin the code."""
    return {name: metadata.version(name) for name in _packages()} | {
        CODE: _code_sha256(),
        "python": platform.python_version(),
        "platform": f"{sys.platform} {platform.machine()}",
        "zlib": zlib.ZLIB_RUNTIME_VERSION,
    }


def is_this_code(versions: Mapping[str, str]) -> bool:
    return versions.get(CODE) == software()[CODE]


def _packages() -> list[str]:
    """Cantonal and all that it asks to have installed, apart from its extras."""
    required = (line for line in metadata.requires("cantonal") or () if "extra ==" not in line)
    return ["cantonal", *(re.split(r"[^\w.-]", line)[0] for line in required)]


def _folders() -> list[str]:
    """Every package but the examples. They lie side by side, in a clone as in an installation."""
    names = {path.parent.name for path in shipped("core").parent.glob("*/__init__.py")} - {"examples"}
    return sorted(name for name in names if util.find_spec(f"cantonal.{name}"))


def _code_sha256() -> str:
    digest = hashlib.sha256()
    for folder in _folders():
        base = shipped(folder)
        for name in sorted(x.relative_to(base).as_posix() for x in base.rglob("*") if x.suffix in _SUFFIXES):
            # Git on Windows may change the line ends.
            digest.update(f"{folder}/{name}\0".encode() + (base / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
