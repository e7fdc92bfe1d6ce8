"""The public Python API. Everything else in the package may change between releases.

Each function does what the command of its name does, and returns the JSON that the command prints or
writes, as plain dicts and lists.
"""

import json
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from ..core.findings import DataError as _Faults
from ..core.findings import Finding as _Finding
from ..flows.runtime.environment import prepare_environment as _prepare_environment

__all__ = ["DataError", "answer", "check", "demo", "run"]

_Path = str | PathLike[str]
_Lang = Literal["es", "en"]

_prepare_environment()


class DataError(Exception):
    """Faults in the data. `findings` holds them as the JSON's `findings` does."""

    def __init__(self, message: str, findings: list[dict[str, Any]]) -> None:
        super().__init__(message, findings)
        self.findings = findings

    def __str__(self) -> str:
        return self.args[0]

    def __repr__(self) -> str:
        return f"DataError({self.args[0]!r})"  # Prefect logs this, and the findings quote cells


def check(folder: _Path, *, year: int | None = None, lang: _Lang = "es") -> dict[str, Any]:
    """Validates and calculates. Faults do not raise: they are the result's `findings`, with no figures."""
    from ..analysis.results.summary import failure_summary, summary
    from ..flows.pipeline import steps

    try:
        inventory, pending = steps.review(Path(folder), year)
        return summary(inventory, lang, pending)
    except _Faults as error:
        return failure_summary(error.findings, lang)


def answer(folder: _Path, question: str, choice: str, *, value: str | float | None = None) -> None:
    """Answers one of `check`'s `questions`, by its id and its choice's. Raises `DataError`.

    `value` is for a choice that has `asks`. The answer is written to the folder's `inventario.toml`.
    """
    from ..flows.folders import answers

    typed = value if value is None or isinstance(value, str) else f"{value:.10f}"  # never read as thousands
    with _raising("es"):
        answers.answer(Path(folder), question, choice, typed)


def run(
    folder: _Path,
    *,
    out: _Path | None = None,
    year: int | None = None,
    db: str | None = None,
    strict: bool = False,
    public: bool = False,
    lang: _Lang = "es",
) -> dict[str, Any]:
    """Runs the annual flow, and returns its `resumen.json`.

    Raises `DataError`. Nothing is then stored, unless its message says so.
    """
    from ..flows.runtime.profiles import ignored_servers

    _log_warnings(ignored_servers(), lang)
    from ..flows.annual import run_folder

    target = None if out is None else Path(out)
    with _raising(lang):
        outcome = run_folder(
            Path(folder), year=year, out=target, db=db, lang=lang, strict=strict, public=public
        )
    _log_warnings(outcome.findings, lang)
    return json.loads(next(path for path in outcome.reports if path.name == "resumen.json").read_bytes())


def demo(folder: _Path = "demo", *, lang: _Lang = "es") -> dict[str, Any]:
    """Copies the example canton to a new or empty folder, and runs it."""
    from ..flows.folders.examples import copy_example

    with _raising(lang):
        return run(copy_example("canton", Path(folder)), lang=lang)


def _log_warnings(findings: Iterable[_Finding], lang: _Lang) -> None:
    for found in findings:
        logging.getLogger("cantonal").warning("%s", found.describe(lang))


@contextmanager
def _raising(lang: _Lang) -> Iterator[None]:
    from ..analysis.results.summary import finding_json
    from ..flows.runtime.disclosure import faults_summary
    from ..flows.runtime.session import in_a_flow

    try:
        yield
    except _Faults as error:
        message = "\n".join(found.describe(lang) for found in error.findings if found.severity == "error")
        if in_a_flow():  # the caller's Prefect server would get the message
            message = faults_summary(error.findings)(lang)
        raise DataError(message, [finding_json(found, lang) for found in error.findings]) from None
