"""`demo` and `init`: a first folder."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ...core.text import t
from ..console import LangOption, Language, data_faults, say
from . import annual, farm


class Example(StrEnum):
    canton = "canton"
    finca_ganadera = "finca-ganadera"
    empresa_mixta = "empresa-mixta"
    finca_pinera = "finca-pinera"


def register(cli: typer.Typer) -> None:
    cli.command(help=say("cli.demo"))(demo)
    cli.command(help=say("cli.init"))(init)


def demo(
    folder: Annotated[Path | None, typer.Argument(metavar="[FOLDER]", help=say("cli.demo_folder"))] = None,
    example: Annotated[Example, typer.Option(help=say("cli.example"))] = Example.canton,
    lang: LangOption = Language.es,
) -> None:
    from ...flows.folders.examples import copy_example

    with data_faults(lang.code):
        folder = copy_example(example.value, folder)
    typer.echo(t("cli.copied", folder=folder)(lang.code))
    if example is Example.canton:
        annual.run([folder], lang=lang)
    else:
        farm.farm(folder, lang=lang)


def init(
    canton: Annotated[str, typer.Argument(metavar="CANTON", help=say("cli.canton"))],
    year: Annotated[int, typer.Option(min=1900, max=2100, help=say("cli.init_year"))],
    out: Annotated[Path | None, typer.Option(metavar="FOLDER", help=say("cli.init_out"))] = None,
    prefill: Annotated[bool, typer.Option("--prefill", help=say("screen.help_prefill"))] = False,
    lang: LangOption = Language.es,
) -> None:
    from ...core.estimates import ESTIMATES_FOLDER
    from ...flows.folders.estimates import start_prefilled
    from ...flows.folders.start import WORKBOOK, start_folder

    with data_faults(lang.code):
        folder = (start_prefilled if prefill else start_folder)(canton, year, out, lang.code)
    typer.echo(t("cli.started", folder=folder, workbook=folder / WORKBOOK)(lang.code))
    if prefill:
        typer.echo(t("screen.prefilled", folder=folder / ESTIMATES_FOLDER)(lang.code))
