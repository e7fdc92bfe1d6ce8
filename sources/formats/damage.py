"""Turns whatever a library raises over a broken file into a finding."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ...core.findings import DataError, finding
from ...core.text import Text


def damaged(advice: Text | None = None) -> DataError:
    """One code for every format, since only the advice differs."""
    found = finding("error", "read.damaged")
    return DataError(replace(found, message=advice) if advice else found)


@contextmanager
def damage_named(advice: Text | None = None) -> Iterator[None]:
    try:
        yield
    except (DataError, GeneratorExit, KeyboardInterrupt, SystemExit, ImportError):
        raise
    except BaseException as error:  # a panic in a loader's Rust code is not an `Exception`
        if any("Password" in type(cause).__name__ for cause in (error, *error.args)):
            raise DataError(finding("error", "read.protected")) from None
        raise damaged(advice) from None
