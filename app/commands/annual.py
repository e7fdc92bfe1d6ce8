"""`check`, `run` and `demo`: the yearly job."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...core.findings import DataError, Finding
from ...core.text import Lang, format_number, t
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
    print_step,
    say,
)

if TYPE_CHECKING:
    from ...core.inventory import Inventory
    from ...core.run import Pending


def register(cli: typer.Typer) -> None:
    cli.command(help=say("cli.check"))(check)
    cli.command(help=say("cli.run"))(run)


def check(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help=say("cli.folder"))],
    as_json: JsonOption = False,
    year: YearOption = None,
    lang: LangOption = Language.es,
) -> None:
    from ...analysis.results.summary import failure_summary, summary
    from ...flows.pipeline import steps
    from ...reports.files import mend_reports

    print_findings(mend_reports(folder), lang.code)
    with data_faults(lang.code):
        try:
            inventory, pending = steps.review(folder, year)
        except DataError as error:
            if not as_json:
                raise
            print_json(failure_summary(error.findings, lang.code))
            raise typer.Exit(DATA_FAULT) from None
    if as_json:
        print_json(summary(inventory, lang.code, pending))
    else:
        _print_inventory(inventory, lang.code)
        _print_pending(pending if inventory.ok else (), lang.code)
    if not inventory.ok:
        raise typer.Exit(DATA_FAULT)


def run(
    folders: Annotated[list[Path], typer.Argument(metavar="FOLDER...", help=say("cli.folder"))],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help=say("cli.out"))] = None,
    year: YearOption = None,
    db: DbOption = None,
    strict: Annotated[bool, typer.Option("--strict", help=say("cli.strict"))] = False,
    public: Annotated[bool, typer.Option("--public", help=say("cli.public"))] = False,
    notes: Annotated[bool, typer.Option("--notes", help=say("cli.notes"))] = False,
    lang: LangOption = Language.es,
) -> None:
    from ...flows.runtime.session import start_early

    print_findings(start_early(), lang.code)
    failed = False
    for folder, target in zip(folders, _targets(folders, out), strict=True):
        if len(folders) > 1:
            typer.secho(f"\n{folder}", bold=True)
        try:
            with data_faults(lang.code):
                _run_one(folder, target, year, db, strict, public, notes, lang.code)
        except typer.Exit:  # the other folders go on
            failed = True
    if failed:
        raise typer.Exit(DATA_FAULT)


def _run_one(
    folder: Path,
    out: Path | None,
    year: int | None,
    db: str | None,
    strict: bool,
    public: bool,
    notes: bool,
    lang: Lang,
) -> None:
    from ...analysis.change.comparable import base_inventory
    from ...flows.annual import run_folder

    try:
        outcome = run_folder(
            folder,
            year=year,
            out=out,
            db=db,
            lang=lang,
            strict=strict,
            public=public,
            progress=print_step(lang),
        )
    except DataError as error:
        print_findings(error.findings, lang)
        if len(error.findings) > 1:  # the errors come first, and may have scrolled away
            typer.echo(t("cli.not_written", errors=_errors(error.findings))(lang), err=True)
        raise typer.Exit(DATA_FAULT) from None
    print_findings(outcome.findings, lang)
    if fault := base_inventory(outcome.run)[1]:
        print_findings([Finding("warning", "cli.base_year", fault)], lang)
    _print_inventory(outcome.run.inventory, lang, notes)
    if public and any(line.confidential for line in outcome.run.inventory.lines):
        typer.echo(t("cli.public_differs")(lang))
    typer.echo(t("cli.written", version=outcome.run.version, folder=outcome.reports[0].parent)(lang))
    typer.echo("  " + ", ".join(path.name for path in outcome.reports))


def _targets(folders: list[Path], out: Path | None) -> list[Path | None]:
    """With several folders, each gets a subfolder of `out`, so that none overwrites another."""
    if out is None or len(folders) == 1:
        return [out] * len(folders)
    seen: Counter[str] = Counter()
    targets: list[Path | None] = []
    for folder in folders:
        name = folder.resolve().name
        seen[name] += 1
        targets.append(out / (name if seen[name] == 1 else f"{name} ({seen[name]})"))
    return targets


def _errors(findings: Iterable[Finding]) -> int:
    return sum(found.severity == "error" for found in findings)


def _print_pending(pending: "Sequence[Pending]", lang: Lang) -> None:
    if pending:
        typer.secho(t("cli.not_ready")(lang), bold=True)
        typer.echo("".join(f"  - {item.text(lang)}\n" for item in pending))


def _print_inventory(inventory: "Inventory", lang: Lang, notes: bool = True) -> None:
    from ...analysis.results.completeness import completeness
    from ...analysis.results.totals import totals

    shown = [found for found in inventory.findings if notes or found.severity != "info"]
    print_findings(shown, lang)
    if count := len(inventory.findings) - len(shown):
        typer.echo(t("cli.routine_notes", count=count)(lang), err=True)
    if inventory.questions:
        typer.echo(t("cli.open_questions", count=len(inventory.questions))(lang), err=True)
    if not inventory.ok:
        typer.echo(t("cli.no_figures", errors=_errors(inventory.findings))(lang), err=True)
        return
    state = t("flow.complete" if completeness(inventory).complete else "flow.draft")
    title = t(
        "cli.title", place=inventory.place.name, year=inventory.year, state=state, gwp=inventory.gwp_set
    )
    typer.secho(f"\n{title(lang)}", bold=True)
    for total, value in totals(inventory).items():
        typer.echo(f"  {t(f'totals.{total}')(lang):<30}{format_number(value, lang, 1):>16}")
    for disclosure in inventory.disclosures:
        if disclosure.code == "psa_area_ha":
            typer.echo(f"  {disclosure.label(lang)}: {format_number(disclosure.value, lang, 1)} ha")
    typer.echo()
