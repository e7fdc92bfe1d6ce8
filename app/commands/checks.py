"""`expectations` and `check-store`: a closer look at the checks on the data, and at what is stored."""

import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from ...core.text import t
from ..console import (
    DATA_FAULT,
    DbOption,
    JsonOption,
    LangOption,
    Language,
    YearOption,
    data_faults,
    print_findings,
    print_json,
    say,
)


def register(cli: typer.Typer) -> None:
    cli.command(help=say("suites.help"))(expectations)
    cli.command("check-store", help=say("store.help_check"))(check_store)


def expectations(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help=say("verifier.folder"))],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help=say("suites.help_out"))] = None,
    year: YearOption = None,
    show: Annotated[bool, typer.Option("--open", help=say("suites.help_open"))] = False,
    lang: LangOption = Language.es,
) -> None:
    from ...flows.pipeline.expectations import write_expectations

    with data_faults(lang.code):
        page, errors = write_expectations(folder, out, year, lang.code)
    print_findings(errors, lang.code)
    typer.echo(t("suites.written", path=page)(lang.code))
    if show:
        webbrowser.open(page.resolve().as_uri())
    if errors:
        raise typer.Exit(DATA_FAULT)


def check_store(
    folder: Annotated[Path, typer.Argument(metavar="[FOLDER]", help=say("store.help_folder"))] = Path(),
    db: DbOption = None,
    as_json: JsonOption = False,
    lang: LangOption = Language.es,
) -> None:
    from ...analysis.results.summary import finding_json
    from ...store.integrity import examine
    from ...store.urls import shown_url, store_url

    with data_faults(lang.code):
        url = store_url(folder, db)
        found = examine(url)
    if as_json:
        faults = [finding_json(fault, lang.code) for fault in found.faults]
        print_json({"whole": not faults, "runs": found.runs, "files": found.files, "findings": faults})
    else:
        print_findings(found.faults, lang.code)
        whole = t("store.whole", db=shown_url(url), runs=found.runs, files=found.files)
        damaged = t("store.not_whole", db=shown_url(url), count=len(found.faults))
        if not found.faults or found.runs:  # else the one fault has said it all
            typer.secho((damaged if found.faults else whole)(lang.code), bold=True)
    if found.faults:
        raise typer.Exit(DATA_FAULT)
