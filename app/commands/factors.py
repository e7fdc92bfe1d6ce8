"""`factors`: lists, searches and exports an edition, or reads one from IMN's PDF."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ...core.findings import DataError, Finding
from ...core.names import hint
from ...core.text import Lang, format_number, join, t
from ..console import LangOption, Language, data_faults, printable, say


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
    pdf: Annotated[
        Path | None, typer.Option("--from", metavar="PDF", help=say("factor_table.help_from"))
    ] = None,
    ipcc: Annotated[Literal["2006", "2019"], typer.Option(help=say("factor_table.help_ipcc"))] = "2006",
    lang: LangOption = Language.es,
) -> None:
    if out and out.suffix.lower() not in (".csv", ".xlsx"):
        raise typer.BadParameter(t("factor_table.bad_suffix")(lang.code), param_hint="--out")
    if pdf and (words or edition):
        raise typer.BadParameter(t("factor_table.from_alone")(lang.code), param_hint="--from")
    if pdf:
        _from_pdf(pdf, out, lang.code)
    else:
        _from_shipped(words or [], edition, ipcc, out, lang.code)


def _from_shipped(
    words: list[str], edition: str | None, ipcc: Literal["2006", "2019"], out: Path | None, lang: Lang
) -> None:
    from ...core.quantities.factors import DEFAULT_EDITION, editions, national_edition, national_editions
    from ...core.quantities.units import unit_label
    from ...reports.sheets.factor_sheet import describe, factors_csv, factors_xlsx, find_factors

    # `cantonal factors IMN-2019` means that edition, not a search for its name.
    named = next(filter(national_edition, words), None)
    asked, searched = edition or named or DEFAULT_EDITION, [word for word in words if word != named]
    chosen = national_edition(asked)
    if chosen is None:
        names = national_editions()
        fault = t("factor_table.unknown_edition", value=asked, editions=join(names), hint=hint(asked, names))
        raise typer.BadParameter(fault(lang), param_hint="--edition")
    found = find_factors(chosen, searched, ipcc)
    if not found:
        typer.echo(t("factor_table.none_found", words=" ".join(searched))(lang))
    elif out:
        _write(out, (factors_xlsx if _is_xlsx(out) else factors_csv)(found, lang), lang)
        typer.echo(t("factor_table.written", count=len(found), path=out, name=out.name)(lang))
    else:
        for factor in found:
            value = f"{format_number(factor.value, lang)} {unit_label(factor.unit)(lang)}"
            typer.echo(f"{describe(factor)(lang)} = {typer.style(value, bold=True)}")
            typer.secho(f"    {factor.parameter}  {factor.key}  ({factor.citation(lang)})", dim=True)
        typer.echo(t("factor_table.count", count=len(found), edition=chosen)(lang))
    if found and editions()[chosen].get("provisional"):
        typer.echo(t("factor_table.provisional", edition=chosen)(lang))


def _from_pdf(pdf: Path, out: Path | None, lang: Lang) -> None:
    from ...flows.folders.factor_edition import table_from_pdf
    from ...sources.formats.grid import faults_of
    from ...sources.formats.limits import within

    with data_faults(lang), faults_of(str(pdf)):
        within("document_bytes", pdf.stat().st_size)
        table = table_from_pdf(pdf.read_bytes(), str(pdf), lang, as_xlsx=bool(out and _is_xlsx(out)))
    if out:
        _write(out, table.content, lang)
    typer.echo(t("factor_table.pdf_read", count=table.count, edition=table.edition)(lang))
    if not table.differences:
        typer.echo(t("factor_table.pdf_no_differences", edition=table.base)(lang))
    for heading, items in (
        (t("factor_table.pdf_differences", edition=table.base), table.differences),
        (t("factor_table.pdf_doubts"), table.doubts),
        (t("factor_table.pdf_unread_heading"), table.unread),
    ):
        if items:
            typer.secho(f"\n{heading(lang)}", bold=True)
            typer.echo("\n".join(f"  - {printable(item(lang))}" for item in items))
    if not out:
        typer.echo(f"\n{t('factor_table.pdf_not_written')(lang)}")
        return
    typer.echo(f"\n{t('factor_table.pdf_written', path=out)(lang)}")
    settings = {"factores": out.name, "factores_base": table.base, "pcg": table.gwp_set}
    typer.echo("\n".join(f'  {name} = "{value}"' for name, value in settings.items() if value))


def _is_xlsx(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def _write(out: Path, content: bytes, lang: Lang) -> None:
    with data_faults(lang):
        if out.exists():
            raise DataError(Finding("error", "factor_table.exists", t("factor_table.exists"), str(out)))
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_bytes(content)
