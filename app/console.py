"""What the commands share: their language, their output and their exit status."""

import codecs
import io
import json
import re
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import Annotated, Any

import typer

from ..core.findings import DataError, Finding
from ..core.text import Lang, t

DATA_FAULT = 1  # 2, for wrong usage, is Typer's own
_COLOURS = {"error": "red", "warning": "yellow", "info": "blue"}
_PLAIN_SIGNS = str.maketrans(
    dict(zip("−–—“”«»‘’‹›×·•⁄", "---\"\"\"\"''''x**/", strict=True))
    | {"≠": "!=", "≤": "<=", "≥": ">=", "±": "+/-", "→": "->", "¿": "", "¡": ""}
)


class Language(StrEnum):
    es = "es"
    en = "en"

    @property
    def code(self) -> Lang:
        return "en" if self is Language.en else "es"


def say(key: str, **values: object) -> str:
    """Help text, which is needed before the options are parsed."""
    english = "--lang en" in " ".join(sys.argv[1:]).replace("=", " ")
    return t(key, **values)("en" if english else "es")


LangOption = Annotated[Language, typer.Option("--lang", help=say("cli.lang"))]
JsonOption = Annotated[bool, typer.Option("--json", help=say("cli.json"))]
YearOption = Annotated[int | None, typer.Option("--year", min=1900, max=2100, help=say("cli.year"))]
DbOption = Annotated[
    str | None, typer.Option("--db", envvar="CANTONAL_DB", metavar="URL", help=say("cli.db"))
]


def use_forgiving_streams() -> None:
    """A console that is not UTF-8 shows the nearest character to one that it lacks, in place of a crash."""
    codecs.register_error("cantonal_nearest", _nearest)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="cantonal_nearest")


def _nearest(error: UnicodeError) -> tuple[str, int]:
    """A ? in place of a minus sign, or of the space between thousands, would change a figure."""
    assert isinstance(error, UnicodeEncodeError)
    lacking = re.sub("[⁻⁰¹²³⁴-⁹]+", r"^\g<0>", error.object[error.start : error.end])
    bare = "".join(c for c in unicodedata.normalize("NFKD", lacking) if not unicodedata.combining(c))
    return bare.translate(_PLAIN_SIGNS).encode("ascii", "replace").decode(), error.end


def print_json(document: Any) -> None:
    typer.echo(json.dumps(document, indent=1, allow_nan=False))  # ASCII, so any console keeps it whole


def print_findings(findings: Iterable[Finding], lang: Lang) -> None:
    for found in findings:
        tag = typer.style(t(f"cli.{found.severity}")(lang), fg=_COLOURS[found.severity], bold=True)
        typer.echo(f"{tag} {printable(found.describe(lang))}", err=True)


def printable(words: str) -> str:
    """A message may quote a stranger's file, whose escape codes must not reach the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", words)


def print_step(lang: Lang) -> Callable[[str], None]:
    """A flow's `progress`: one line for each step, whose words are `flow.STEP`."""
    return lambda step: typer.secho(f"{t(f'flow.{step}')(lang)}...", dim=True, err=True)


@contextmanager
def data_faults(lang: Lang) -> Iterator[None]:
    """Ends the command with its findings and exit status 1 when the data, or the disk, are at fault."""
    try:
        yield
    except DataError as error:
        print_findings(error.findings, lang)
        raise typer.Exit(DATA_FAULT) from None
    except OSError as error:
        message = t("cli.disk", path=error.filename or "", cause=error.strerror or str(error))
        print_findings([Finding("error", "cli.disk", message)], lang)
        raise typer.Exit(DATA_FAULT) from None
