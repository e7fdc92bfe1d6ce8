"""`boundaries`: the cantons' outlines, for the maps."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ...core.text import t
from ..console import LangOption, Language, data_faults, print_findings, printable, say


def register(cli: typer.Typer) -> None:
    cli.command(help=say("boundaries.help"))(boundaries)


def boundaries(
    folders: Annotated[
        list[Path] | None, typer.Argument(metavar="[FOLDER]...", help=say("boundaries.help_folders"))
    ] = None,
    file: Annotated[Path | None, typer.Option(metavar="GEOJSON", help=say("boundaries.help_file"))] = None,
    credit: Annotated[str | None, typer.Option(metavar="TEXT", help=say("boundaries.help_credit"))] = None,
    refresh: Annotated[bool, typer.Option("--refresh", help=say("boundaries.help_refresh"))] = False,
    lang: LangOption = Language.es,
) -> None:
    from ...core.geography.outlines import outline_findings
    from ...core.geography.places import cantons
    from ...flows.folders import boundaries as kept

    with data_faults(lang.code):
        outlines = (
            kept.outlines_in(file) if file else kept.download() if refresh else kept.kept_or_downloaded()
        )
        if file or refresh or credit:
            kept.keep(outlines := replace(outlines, credit=credit or outlines.credit))
        print_findings(outline_findings(outlines), lang.code)
        counts = {"count": len(outlines.areas), "all": len(cantons())}
        typer.echo(t("boundaries.kept", path=kept.kept_path(), **counts)(lang.code))
        typer.echo(printable(outlines.credit_line(lang.code)))
        for folder in folders or ():
            kept.add_map(folder, outlines)
            typer.echo(t("boundaries.added", folder=folder)(lang.code))
    if not folders:
        typer.echo(t("boundaries.for_a_folder")(lang.code))
