"""Cantonal: greenhouse-gas inventories for Costa Rica's cantons. The public API is `cantonal.api`."""

# Any Python must be able to run this file, in order to be told that it is the wrong one.
import sys

_OLDEST, _NEWEST = (3, 11), (3, 14)
_WRONG_PYTHON = (
    "Cantonal necesita Python {0}.{1} a {2}.{3}, y este es el {4}.{5}. Instale uno de esos desde {6}\n"
    "Cantonal needs Python {0}.{1} to {2}.{3}, and this is {4}.{5}. Install one of those from {6}"
)

if not _OLDEST <= tuple(sys.version_info[:2]) <= _NEWEST:
    _VERSIONS = _OLDEST + _NEWEST + tuple(sys.version_info[:2])
    sys.exit(_WRONG_PYTHON.format(*_VERSIONS + ("https://www.python.org/downloads/",)))  # noqa: RUF005
