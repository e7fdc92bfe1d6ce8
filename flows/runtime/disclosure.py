"""What a Prefect server may learn of faults: their kinds and how many there are.

A finding quotes cells and names files, and so may any other exception. The server has other readers.
"""

import re
import traceback
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...core.findings import SEVERITIES, DataError, Finding, Severity
from ...core.text import Lang, Text, catalog, join, plain, t

_FRAMES = 4  # of an unforeseen fault: enough to find it in the code


class Failure(DataError):
    """Stands in for `cause` wherever Prefect can see it. Printed or pickled, it is only a summary."""

    def __init__(self, cause: Exception, lang: Lang) -> None:
        super().__init__(*(cause.findings if isinstance(cause, DataError) else ()))
        self.args = (summary(cause)(lang),)
        self.cause = cause

    def __str__(self) -> str:
        return self.args[0]

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return RuntimeError, self.args  # Prefect writes a failed flow's exception to its result storage


def summary(error: Exception) -> Text:
    if isinstance(error, DataError):
        return faults_summary(error.findings)
    frames = traceback.extract_tb(error.__traceback__)[-_FRAMES:]
    places = ", ".join(f"{Path(frame.filename).name}:{frame.lineno}" for frame in frames)
    return t("flow.unforeseen", kind=type(error).__name__, places=places)


def faults_summary(findings: Iterable[Finding]) -> Text:
    errors = {code: count for (severity, code), count in by_kind(findings).items() if severity == "error"}
    kinds = join(f"{code} ({count})" for code, count in errors.items())
    return t("flow.failed", count=sum(errors.values()), kinds=kinds)


def by_kind(findings: Iterable[Finding]) -> dict[tuple[Severity, str], int]:
    """The gravest first."""
    counts: Counter[tuple[Severity, str]] = Counter()
    for found in findings:
        counts[found.severity, found.code] += found.count
    return {kind: counts[kind] for kind in sorted(counts, key=lambda x: (SEVERITIES.index(x[0]), x[1]))}


def meaning(code: str) -> Text:
    """The words that all findings of a kind share: its message, with a gap for each value."""
    area, _, name = code.partition(".")
    with suppress(KeyError, OSError):  # a few codes, such as a question's, have no message of their own
        words = catalog(area)[name].without_hints
        return Text(*(re.sub(r"\{[^{}]*\}", "…", each) for each in (words.es, words.en)))
    return t("flow.open_question") if area == "ask" else plain("")
