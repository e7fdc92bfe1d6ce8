"""`factors`: lists, searches and exports an edition."""

from pathlib import Path
from typing import Annotated

import typer

from ...core.findings import DataError, Finding
from ...core.names import hint
from ...core.text import format_number, join, t
from ..console import LangOption, Language, data_faults, say


def register(cli: typer.Typer) -> None:
    cli.command(help=say("factor_table.help"))(factors)


def factors(
    words: Annotated[
        list[str] | None, typer.Argument(metavar="[WORD]...", help=say("factor_table.help_words"))
    ] = None,
    edition: Annotated[
        str | None, typer.Option("--edition", metavar="IMN-2022", help=say("factor_table.help_edition"))
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="FILE", help=say("factor_table.help_out"))
    ] = None,
    lang: LangOption = Language.es,
) -> None:
    from ...core.quantities.factors import DEFAULT_EDITION, national_edition, national_editions
    from ...core.quantities.units import unit_label
    from ...reports.sheets.factor_sheet import describe, factors_csv, factors_xlsx, find_factors

    # `cantonal factors IMN-2019` means that edition, not a search for its name.
    named = next(filter(national_edition, words or ()), None)
    asked, searched = edition or named or DEFAULT_EDITION, [word for word in words or () if word != named]
    chosen = national_edition(asked)
    if chosen is None:
        names = national_editions()
        fault = t("factor_table.unknown_edition", value=asked, editions=join(names), hint=hint(asked, names))
        raise typer.BadParameter(fault(lang.code), param_hint="--edition")
    write = {".csv": factors_csv, ".xlsx": factors_xlsx}.get(out.suffix.lower()) if out else None
    if out and not write:
        raise typer.BadParameter(t("factor_table.bad_suffix")(lang.code), param_hint="--out")
    found = find_factors(chosen, searched)
    if not found:
        typer.echo(t("factor_table.none_found", words=" ".join(searched))(lang.code))
    elif out and write:
        with data_faults(lang.code):
            if out.exists():
                raise DataError(Finding("error", "factor_table.exists", t("factor_table.exists"), str(out)))
            out.parent.mkdir(parents=True, exist_ok=True)
            out.write_bytes(write(found, lang.code))
        typer.echo(t("factor_table.written", count=len(found), path=out, name=out.name)(lang.code))
    else:
        for factor in found:
            value = f"{format_number(factor.value, lang.code)} {unit_label(factor.unit)(lang.code)}"
            typer.echo(f"{describe(factor)(lang.code)} = {typer.style(value, bold=True)}")
            typer.secho(f"    {factor.parameter}  {factor.key}  ({factor.citation(lang.code)})", dim=True)
        typer.echo(t("factor_table.count", count=len(found), edition=chosen)(lang.code))
