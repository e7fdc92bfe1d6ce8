"""Which software made a result, closely enough to tell whether it can be made again to the byte."""

import hashlib
import platform
import sys
import zlib
from collections.abc import Mapping
from functools import cache
from importlib import metadata

from ..core.data import shipped

# Those that read, validate, calculate or write a report.
_PACKAGES = (
    "cantonal",
    "babel",
    "globalwarmingpotentials",
    "great-expectations",
    "jinja2",
    "matplotlib",
    "numpy",
    "pandas",
    "pillow",
    "pint",
    "pyarrow",
    "python-calamine",
    "python-docx",
    "typst",
    "xlsxwriter",
)
_FOLDERS = (
    "analysis",
    "config",
    "core",
    "farms",
    "flows",
    "national",
    "reports",
    "sectors",
    "sources",
    "store",
    "templates",
    "verify",
)
_SUFFIXES = (".py", ".toml", ".csv", ".txt", ".html", ".css", ".js", ".typ", ".xml")
CODE = "cantonal-code"


@cache
def software() -> dict[str, str]:
    """Each with its version. `CODE` is a hash, since a version number alone does not pin the code."""
    return {name: metadata.version(name) for name in _PACKAGES} | {
        CODE: _code_sha256(),
        "python": platform.python_version(),
        "platform": f"{sys.platform} {platform.machine()}",
        "zlib": zlib.ZLIB_RUNTIME_VERSION,
    }


def is_this_code(versions: Mapping[str, str]) -> bool:
    return versions.get(CODE) == software()[CODE]


def _code_sha256() -> str:
    digest = hashlib.sha256()
    for folder in _FOLDERS:
        base = shipped(folder)
        for name in sorted(x.relative_to(base).as_posix() for x in base.rglob("*") if x.suffix in _SUFFIXES):
            # Git on Windows may change the line ends.
            digest.update(f"{folder}/{name}\0".encode() + (base / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
