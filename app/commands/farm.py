"""`farm`: the carbon and water footprints of a farm or company."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...core.findings import DataError
from ...core.text import Lang, format_number, t
from ...core.water import INDICATORS
from ..console import (
    DATA_FAULT,
    DbOption,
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


def register(cli: typer.Typer) -> None:
    cli.command(help=say("farm.command"))(farm)


def farm(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help=say("farm.folder"))],
    as_json: Annotated[bool, typer.Option("--json", help=say("farm.json"))] = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help=say("cli.out"))] = None,
    year: YearOption = None,
    db: DbOption = None,
    lang: LangOption = Language.es,
) -> None:
    with data_faults(lang.code):
        if as_json:
            _as_json(folder, out, year, db, lang.code)
            return
        inventory, version, reports = _run(folder, out, year, db, lang.code, quiet=False)
    _print_footprints(inventory, lang.code)
    typer.echo(t("cli.written", version=version, folder=reports[0].parent)(lang.code))
    typer.echo("  " + ", ".join(path.name for path in reports))


def _run(
    folder: Path, out: Path | None, year: int | None, db: str | None, lang: Lang, quiet: bool
) -> tuple["Inventory", int, tuple[Path, ...]]:
    from ...flows.runtime.session import start_early

    print_findings(start_early(), lang)
    from ...flows.farm import run_farm

    outcome = run_farm(folder, out, db, lang, None if quiet else print_step(lang), year)
    print_findings(outcome.findings, lang)
    return outcome.run.inventory, outcome.run.version, outcome.reports


def _as_json(folder: Path, out: Path | None, year: int | None, db: str | None, lang: Lang) -> None:
    from ...farms.results.summary import farm_failure_summary, farm_summary
    from ...flows.pipeline.steps import check_farm

    try:
        inventory = _run(folder, out, year, db, lang, quiet=True)[0] if out else check_farm(folder, year)
    except DataError as error:
        print_json(farm_failure_summary(error.findings, lang))
        raise typer.Exit(DATA_FAULT) from None
    print_json(farm_summary(inventory, lang))
    if not inventory.ok:
        raise typer.Exit(DATA_FAULT)


def _print_footprints(inventory: "Inventory", lang: Lang) -> None:
    from ...analysis.results.organisation_totals import total_lines
    from ...analysis.results.totals import co2e_t
    from ...farms.results import water

    print_findings(inventory.findings, lang)
    title = t("farm.title", name=inventory.place.name, year=inventory.year, gwp=inventory.gwp_set)
    typer.secho(f"\n{title(lang)}", bold=True)
    for name, lines in total_lines(inventory).items():
        if (total_t := co2e_t(inventory, lines)) is not None:
            typer.echo(f"  {t(f'farm.{name}')(lang):<40}{format_number(total_t, lang, 1):>14}")
    figures = {code: water.figure(inventory, code) for code in INDICATORS}
    if any(value is not None for value in figures.values()):
        typer.secho(t("farm_report.water")(lang), bold=True)
        for code, value in figures.items():
            shown = t("farm.not_assessed")(lang) if value is None else format_number(value, lang)
            unit = "" if value is None else INDICATORS[code]
            typer.echo(f"  {t(f'water.{code}')(lang):<40}{shown:>14} {unit}".rstrip())
    typer.echo()
