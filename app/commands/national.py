"""`national`, `import` and `screen`: the national office's commands."""

from collections import Counter
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...core.text import Lang, format_number, t
from ..console import DATA_FAULT, LangOption, Language, data_faults, print_findings, print_step, say

if TYPE_CHECKING:
    from ...flows.national import RollUp
    from ...national.rollup.result import National
    from ...national.rollup.sums import Headline

_MOST_ALIKE = 5  # findings of one kind on the terminal


class Gwp(StrEnum):
    SAR = "SAR"
    AR4 = "AR4"
    AR5 = "AR5"
    AR6 = "AR6"


OutOption = Annotated[Path, typer.Option(metavar="DIR", help=say("national.help_out"))]
DaskOption = Annotated[str | None, typer.Option(metavar="ADDRESS", help=say("national.help_dask"))]


def register(cli: typer.Typer) -> None:
    cli.command("import", help=say("imported.help"))(import_)
    cli.command(help=say("national.help"))(national)
    cli.command(help=say("screen.help"))(screen)


def national(
    submissions: Annotated[
        list[Path], typer.Argument(metavar="FOLDER_OR_ZIP...", help=say("national.help_submissions"))
    ],
    out: OutOption,
    year: Annotated[int | None, typer.Option(min=1900, max=2100, help=say("national.help_year"))] = None,
    db: Annotated[
        str | None, typer.Option(envvar="CANTONAL_DB", metavar="URL", help=say("national.help_db"))
    ] = None,
    dask: DaskOption = None,
    gwp: Annotated[Gwp | None, typer.Option(case_sensitive=False, help=say("national.help_gwp"))] = None,
    statistics: Annotated[
        Path | None, typer.Option(metavar="FILE", help=say("national.help_statistics"))
    ] = None,
    fill: Annotated[bool, typer.Option("--fill", help=say("screen.help_fill"))] = False,
    lang: LangOption = Language.es,
) -> None:
    from ...flows.runtime.session import start_early

    print_findings(start_early(), lang.code)
    from ...flows.national import run_national

    with data_faults(lang.code):
        done = run_national(
            submissions,
            out,
            year=year,
            db=db,
            lang=lang.code,
            dask=dask,
            gwp=gwp.value if gwp else None,
            statistics=statistics,
            fill=fill,
            progress=_progress(lang.code),
        )
    _finish(done, lang.code)


def screen(
    year: Annotated[int, typer.Option(min=1900, max=2100, help=say("screen.help_year"))],
    out: OutOption,
    dask: Annotated[str | None, typer.Option(metavar="ADDRESS", help=say("screen.help_dask"))] = None,
    lang: LangOption = Language.es,
) -> None:
    from ...flows.runtime.session import start_early

    print_findings(start_early(), lang.code)
    from ...flows.screen import run_screening

    with data_faults(lang.code):
        done = run_screening(year, out, lang=lang.code, dask=dask, progress=_progress(lang.code))
    _finish(done, lang.code)


def import_(
    file: Annotated[Path, typer.Argument(metavar="FILE", help=say("imported.help_file"))],
    out: Annotated[Path, typer.Option(metavar="FOLDER", help=say("imported.help_out"))],
    canton: Annotated[str | None, typer.Option(metavar="NAME", help=say("imported.help_canton"))] = None,
    year: Annotated[int | None, typer.Option(min=1900, max=2100, help=say("imported.help_year"))] = None,
    lang: LangOption = Language.es,
) -> None:
    from ...analysis.results.totals import totals
    from ...flows.folders.importing import import_inventory

    with data_faults(lang.code):
        done = import_inventory(file, out, canton=canton, year=year, lang=lang.code)
    print_findings(done.findings, lang.code)
    inventory = done.inventory
    typer.secho(f"\n{inventory.place.name}, {inventory.year} (t CO2e, {inventory.gwp_set})", bold=True)
    for total, value in totals(inventory).items():
        _print_figure(t(f"totals.{total}")(lang.code), format_number(value, lang.code, 1))
    typer.echo("\n" + t("imported.done", folder=out)(lang.code))


def _progress(lang: Lang) -> Callable[[str], None]:
    def announce(step: str) -> None:
        if words := {"submissions": t("national.step_submissions"), "estimates": t("screen.step")}.get(step):
            typer.secho(f"{words(lang)}...", dim=True, err=True)
        else:
            print_step(lang)(step)

    return announce


def _print_figure(name: str, value: str) -> None:
    typer.echo(f"  {name:<30}{value:>16}")


def _print_sums(sums: "Headline", lang: Lang) -> None:
    from ...national.report.render import headline

    for name, value in headline(sums):
        _print_figure(name(lang), value if isinstance(value, str) else value(lang))


def _print_estimates(result: "National", lang: Lang) -> None:
    from ...national.report import estimates

    for name, figure in estimates.headline(result):
        _print_figure(name(lang), estimates.range_words(figure)(lang))
    typer.echo("\n" + "\n".join(note(lang) for note in estimates.cautions(result)))


def _finish(done: "RollUp", lang: Lang) -> None:
    from ...national.report.render import summary_line
    from ...national.rollup.checks import office_findings

    result = done.national
    seen: Counter[str] = Counter()
    shown = [found for each in result.left_out for found in each.details]
    for found in result.findings:
        seen[found.code] += not found.file  # every submission that was left out is named
        if seen[found.code] <= _MOST_ALIKE:
            shown.append(found)
    print_findings([*shown, *office_findings(result.members)], lang)
    if more := sum(max(0, count - _MOST_ALIKE) for count in seen.values()):
        typer.echo(t("national.more", count=more)(lang), err=True)
    typer.secho(f"\n{summary_line(result)(lang)}", bold=True)
    if result.has_confidential:
        typer.echo(t("national.sums_full")(lang))
    if not result.screening:
        _print_sums(result.full, lang)
    if result.has_confidential:
        typer.echo(t("national.sums_public")(lang))
        _print_sums(result.public, lang)
    if result.estimates:
        _print_estimates(result, lang)
    names = ", ".join(path.name for path in done.reports)
    typer.echo("\n" + t("national.written", folder=done.reports[0].parent, names=names)(lang))
    if result.has_confidential:
        typer.secho(t("national.office_only")(lang), bold=True)
    if not result.ok:
        raise typer.Exit(DATA_FAULT)
