"""`trace`, `history`, `bundle`, `verify` and `compare`: the verifier's commands."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...core.findings import DataError, finding
from ...core.text import Lang, format_number, t
from ..console import (
    DATA_FAULT,
    DbOption,
    JsonOption,
    LangOption,
    Language,
    data_faults,
    print_findings,
    print_json,
    say,
)

if TYPE_CHECKING:
    from ...verify.verdict import Verification

MOST_PRINTED = 40
Folder = Annotated[Path, typer.Argument(metavar="FOLDER", help=say("verifier.folder"))]
Year = Annotated[int | None, typer.Option("--year", min=1900, max=2100, help=say("verifier.year"))]
Version = Annotated[int | None, typer.Option("--version", min=1, help=say("verifier.version"))]


def register(cli: typer.Typer) -> None:
    for command in (trace, history, compare, bundle, verify):
        cli.command(help=say(f"verifier.{command.__name__}"))(command)


def trace(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help=say("verifier.folder_or_zip"))],
    ref: Annotated[str | None, typer.Argument(metavar="[REF]", help=say("verifier.ref"))] = None,
    file: Annotated[str | None, typer.Option(metavar="PATH", help=say("verifier.file"))] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help=say("verifier.sheet"))] = None,
    row: Annotated[int | None, typer.Option(min=1, max=2**31, help=say("verifier.row"))] = None,
    year: Year = None,
    version: Version = None,
    db: DbOption = None,
    as_json: JsonOption = False,
    lang: LangOption = Language.es,
) -> None:
    if ref is not None and file is not None:
        raise typer.BadParameter(say("verifier.ref_or_file"))
    if file is None and (row or sheet is not None):
        raise typer.BadParameter(say("verifier.needs_file"))
    from ...analysis.tracing import trace as tracing
    from ...analysis.tracing.trace_json import balance_json, feed_json, trace_json
    from ...flows.stored.history import stored_inventory
    from ...reports.terminal.trace import tree_text
    from ...reports.trace.tree import Teller
    from ...store.records import name_of

    with data_faults(lang.code):
        source = stored_inventory(folder, db, year, version)
        inventory, teller = source.inventory, Teller(source.inventory, lang.code)
        if file is not None:
            fed = tracing.feed(inventory, _within(folder, file), sheet, row)
            shown = feed_json(inventory, fed, lang.code) if as_json else teller.feed(fed)
        elif ref is not None:
            traced = tracing.trace(inventory, ref)
            shown = trace_json(inventory, traced, lang.code) if as_json else teller.figure(traced)
        else:
            shown = balance_json(inventory, lang.code) if as_json else teller.balance()
    if isinstance(shown, dict):
        print_json({"version": source.version} | shown)
    else:
        _print(
            [
                t("verifier.heading", name=name_of(inventory), year=inventory.year, origin=source.origin)(
                    lang.code
                )
            ]
        )
        typer.echo(tree_text(shown, ascii_only="utf" not in (sys.stdout.encoding or "").lower()))
    print_findings(source.findings, lang.code)


def _within(folder: Path, file: str) -> str:
    """A path as the shell completes it, made relative to the folder."""
    path, base = Path(file).absolute(), folder.absolute()
    return path.relative_to(base).as_posix() if path.is_relative_to(base) and path.is_file() else file


def history(
    folder: Folder,
    restore: Annotated[Path | None, typer.Option(metavar="DIR", help=say("verifier.restore"))] = None,
    year: Annotated[int | None, typer.Option(min=1900, max=2100, help=say("verifier.only_year"))] = None,
    version: Version = None,
    db: DbOption = None,
    as_json: JsonOption = False,
    lang: LangOption = Language.es,
) -> None:
    if version and restore is None:
        raise typer.BadParameter(say("verifier.needs_restore"))
    from ...flows.stored import history as runs
    from ...reports.terminal.history import history_text

    with data_faults(lang.code):
        if restore is None:
            entries = runs.history(folder, db, year)
            return print_json({"runs": entries}) if as_json else _print(history_text(entries, lang.code))
        info, paths = runs.restore(folder, restore, db, year, version)
    if as_json:
        return print_json({"year": info.year, "version": info.version, "restored": paths})
    done = t("verifier.restored", count=len(paths), year=info.year, version=info.version, path=restore)
    return _print([done(lang.code)])


def compare(
    a: Annotated[str, typer.Argument(metavar="A", help=say("verifier.side"))],
    b: Annotated[str, typer.Argument(metavar="B", help=say("verifier.side"))],
    db: DbOption = None,
    as_json: JsonOption = False,
    lang: LangOption = Language.es,
) -> None:
    from ...analysis.change.compare import comparison_json
    from ...flows.stored.comparison import compare_sources
    from ...reports.terminal.comparison import comparison_text
    from ...store.records import name_of

    with data_faults(lang.code):
        before, after, comparison = compare_sources(a, b, db)
    if as_json:
        print_json(comparison_json(comparison, lang.code))
    else:
        for letter, source in (("A", before), ("B", after)):
            each = source.inventory
            facts = {"name": name_of(each), "year": each.year, "gwp": each.gwp_set, "edition": each.edition}
            _print([t("compare.side", letter=letter, origin=source.origin, **facts)(lang.code)])
        _print(["", *comparison_text(comparison, lang.code)])
    print_findings(dict.fromkeys((*before.findings, *after.findings)), lang.code)


def bundle(
    folder: Folder,
    out: Annotated[Path, typer.Option(metavar="X.zip", help=say("verifier.bundle_out"))],
    year: Year = None,
    version: Version = None,
    db: DbOption = None,
    lang: LangOption = Language.es,
) -> None:
    from ...flows.bundles.bundle import write_bundle

    with data_faults(lang.code):
        sealed = write_bundle(folder, out, db=db, year=year, version=version, lang=lang.code)
    print_findings(sealed.findings, lang.code)
    inventory = sealed.run.inventory
    done = t(
        "verifier.sealed",
        name=inventory.place.name,
        year=inventory.year,
        version=sealed.run.version,
        path=out,
    )
    _print([done(lang.code), t("verifier.quote")(lang.code), sealed.fingerprint])


def verify(
    path: Annotated[Path, typer.Argument(metavar="X.zip", help=say("verifier.zip"))],
    fingerprint: Annotated[str | None, typer.Option(metavar="HEX", help=say("verifier.fingerprint"))] = None,
    seed: Annotated[str | None, typer.Option(metavar="TEXT", help=say("verifier.seed"))] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help=say("verifier.record_out"))] = None,
    as_json: JsonOption = False,
    lang: LangOption = Language.es,
) -> None:
    from ...flows.bundles.verify import verify_bundle, write_record
    from ...verify.verdict import verification_json

    with data_faults(lang.code):
        verification = verify_bundle(path, fingerprint, seed=seed)
        if as_json:
            print_json(verification_json(verification, lang.code))
        else:
            _print_verification(verification, lang.code)
        if verification.fingerprint:  # a file that is no bundle has nothing to record
            target = out or path.with_name(f"{path.stem}-verificacion")
            try:
                record = write_record(verification, path.name, target, lang.code)
                typer.echo(t("verifier.record", path=record)(lang.code), err=as_json)
            except (DataError, OSError):
                if out:
                    raise
                # A sound bundle on a read-only disk is still sound.
                print_findings([finding("warning", "verifier.no_record", path=target)], lang.code)
    if not verification.ok:
        raise typer.Exit(DATA_FAULT)


def _print_verification(verification: "Verification", lang: Lang) -> None:
    from ...analysis.results.named_totals import total_t

    print_findings(verification.findings[:MOST_PRINTED], lang)
    if (more := len(verification.findings) - MOST_PRINTED) > 0:
        typer.echo(t("verifier.more", count=more)(lang), err=True)
    if verification.fingerprint:
        _print([t("verifier.its_fingerprint", fingerprint=verification.fingerprint)(lang)])
    if run := verification.run:
        each = run.inventory
        gross = format_number(total_t(each, "gross"), lang, 1)
        facts = {"name": each.place.name, "year": each.year, "version": run.version}
        _print([t("verifier.replayed", lines=len(each.lines), gross=gross, **facts)(lang)])
    typer.secho(verification.verdict(lang), bold=True)


def _print(lines: Iterable[str]) -> None:
    from ...reports.terminal.trace import printable

    typer.echo("\n".join(printable(line).rstrip() for line in lines))
