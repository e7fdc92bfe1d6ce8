"""Replays a bundle: checks its seal, calculates again from its inputs, and compares."""

import json
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ...analysis.results.completeness import completeness
from ...core.findings import DataError, Finding, finding, has_errors, ordered
from ...core.inventory import Inventory
from ...core.run import Run
from ...core.settings import DATA_FOLDER
from ...core.text import Lang
from ...reports.files import write_files
from ...reports.formats.html import render_html
from ...sources.folder import Ingested
from ...sources.formats.grid import fetch_rows
from ...store import bundle
from ...store.archive import MANIFEST, Archive, open_archive
from ...store.records import input_files, storable
from ...store.serial import factors_from_json
from ...store.software import is_this_code, software
from ...verify.differences import figure_differences, first_difference
from ...verify.record import verification_record
from ...verify.sample import draw_rows
from ...verify.verdict import SampledRow, Verification, verification_json
from ..pipeline import steps
from .verify_factors import calculating, factor_findings, project_with
from .verify_reports import report_findings

RECORD = "verificacion.html"


def verify_bundle(
    path: Path, fingerprint: str | None = None, *, reports: bool = True, seed: str | None = None
) -> Verification:
    """Writes nothing. Every fault, an unreadable zip included, is a finding of the result.

    Without `reports`, the documents are not made again and no sample is drawn; the figures are still checked.
    """
    with verified_bundle(path, fingerprint, reports=reports, seed=seed) as (verification, _):
        return verification


@contextmanager
def verified_bundle(
    path: Path, fingerprint: str | None = None, *, reports: bool = True, seed: str | None = None
) -> Iterator[tuple[Verification, Path]]:
    """As `verify_bundle`, with the folder of unpacked inputs, which lasts as long as the block."""
    with tempfile.TemporaryDirectory(prefix="cantonal-") as temporary:
        folder, verification = Path(temporary), Verification("", False, ())
        try:
            with open_archive(path) as archive:
                verification = _sealed(archive, fingerprint, seed)
                verification = _replayed(archive, folder, verification, reports)
        except DataError as error:
            verification = replace(verification, findings=(*verification.findings, *error.findings))
        yield replace(verification, findings=ordered(verification.findings)), folder


def write_record(verification: Verification, bundle_name: str, folder: Path, lang: Lang = "es") -> Path:
    """The record as a page and as JSON, with our copy of any report in doubt. Returns the page's path."""
    page = render_html(verification_record(verification, storable(bundle_name), lang))
    data = json.dumps(verification_json(verification, lang), indent=1).encode()
    remade = {f"recalculado-{name}": content for name, content in verification.remade.items()}
    write_files(folder, {RECORD: page, "verificacion.json": data, **remade})
    return folder / RECORD


def _sealed(archive: Archive, quoted: str | None, seed: str | None) -> Verification:
    # A letter may print it in groups, in capitals, or with the hash's name.
    typed = "".join((quoted or "").lower().replace("-", "").split()).removeprefix("sha256:")
    findings = []
    if quoted is None:
        findings.append(finding("info", "verify.no_fingerprint"))
    elif typed != archive.fingerprint:
        findings.append(
            finding("error", "verify.fingerprint", quoted=storable(quoted), found=archive.fingerprint)
        )
    findings += archive.seal_faults()
    matches = typed == archive.fingerprint
    return Verification(
        archive.fingerprint, matches, tuple(findings), seed=storable(seed or archive.fingerprint)
    )


def _replayed(archive: Archive, folder: Path, sealed: Verification, reports: bool) -> Verification:
    """It goes on after a broken seal, so that the verifier also learns what the change did."""
    stated, head = bundle.read_run(archive), bundle.read_head(archive)
    versions = bundle.read_versions(archive)
    factors = factors_from_json(archive.read(bundle.FACTORS), bundle.FACTORS)
    archive.unpack(bundle.INPUTS, folder)
    (folder / DATA_FOLDER).mkdir(exist_ok=True)
    findings = [*sealed.findings, *_member_findings(archive, stated)]
    same_code = is_this_code(versions.run)
    if versions.run != software():
        other = (name for name, version in software().items() if versions.run.get(name) != version)
        findings.append(finding("info", "verify.other_software", names=", ".join(other)))
    verification = replace(sealed, software=versions.run)
    year = stated.inventory.year
    try:
        project, published = project_with(folder, factors, stated.inventory, same_code)
        verification, ingested = replace(verification, factors=project.factors), steps.ingest(project)
        activity = steps.validate(project, ingested, year)
        findings += factor_findings(project, published, activity, stated, same_code)
        with calculating():
            inventory = steps.calculate(project, activity, year)
            earlier = steps.earlier_years(project, ingested, activity, year)
    except DataError as error:
        return replace(
            verification, findings=(*findings, finding("error", "verify.not_run"), *error.findings)
        )
    if not inventory.ok:
        errors = (found for found in inventory.findings if found.severity == "error")
        return replace(verification, findings=(*findings, finding("error", "verify.not_run"), *errors))
    if missing := completeness(inventory).missing:
        findings.append(finding("error", "verify.incomplete", refs=", ".join(missing)))
    run = Run(inventory, stated.version, stated.created, tuple(earlier), project.attachments, stated.previous)
    run, differences = _compared(stated, run, exact=versions.run == software())
    findings += differences
    if has_errors(differences) and not same_code:
        release = {"stated": versions.run.get("cantonal", "?")[:40], "found": software()["cantonal"]}
        findings.append(finding("info", "verify.other_release", **release))
    if (place := first_difference(head, bundle.head_of(run, head.lang))) and (same_code or place != "/name"):
        findings.append(replace(finding("error", "verify.details", where=place), file=MANIFEST))
    remade: dict[str, bytes] = {}
    if not has_errors(findings):  # reports that follow from other figures would only repeat the news
        differences, remade = report_findings(archive, run, head.lang, versions.bundle, reports)
        findings += differences
    sample = _sample(project, ingested, inventory, sealed.seed) if reports else ()
    return replace(verification, findings=tuple(findings), run=run, sample=sample, remade=remade)


def _member_findings(archive: Archive, stated: Run) -> Iterator[Finding]:
    """The inputs must be those that the results cite, and the bundle must carry nothing else."""
    cited = {bundle.INPUTS + x.path: x.sha256 for x in input_files((stated.inventory, *stated.earlier))}
    others = (bundle.VALIDATION, bundle.PROVENANCE, bundle.README)
    for name in sorted(cited.keys() | archive.members.keys()):
        listed = archive.members.get(name)
        if name in cited:
            code = "bundle.missing" if listed is None else "verify.input" * (listed.sha256 != cited[name])
        else:
            known = name in others or name.startswith(bundle.REPORTS) or bundle.is_result(name)
            code = "" if known else "verify.stray"
        if code:
            yield replace(finding("error", code), file=name)


def _compared(stated: Run, found: Run, exact: bool) -> tuple[Run, list[Finding]]:
    """`found`, with the stated findings where they hold all of its own, and the differences.

    With the same software, every detail must be the same. Another release may word things differently.
    """
    findings: list[Finding] = []
    years = [[each.year for each in run.earlier] for run in (stated, found)]
    if years[0] != years[1]:
        said, got = (", ".join(map(str, each)) or "-" for each in years)
        year = found.inventory.year
        findings.append(finding("error", "verify.fact", year=year, name="earlier", stated=said, found=got))
    claims = {each.year: (each, f"results/earlier/{each.year}.json") for each in stated.earlier}
    claims[stated.inventory.year] = (stated.inventory, bundle.INVENTORY)
    inventories = []
    for inventory in (*found.earlier, found.inventory):
        if inventory.year in claims:
            claim, file = claims[inventory.year]
            inventory = _with_stated_findings(inventory, claim)
            differences = list(figure_differences(claim, inventory))
            if not differences and (place := first_difference(claim, inventory)):
                code = "verify.details" if exact else "verify.details_unconfirmed"
                differences = [finding("error" if exact else "warning", code, where=place)]
            findings += (replace(difference, file=file) for difference in differences)
        inventories.append(inventory)
    return replace(found, inventory=inventories[-1], earlier=tuple(inventories[:-1])), findings


def _with_stated_findings(found: Inventory, stated: Inventory) -> Inventory:
    """The folder may have given more findings than its bundle can, such as one about a file left open."""
    none_hidden = not Counter(found.findings) - Counter(stated.findings)
    return replace(found, findings=stated.findings) if none_hidden and stated.ok == found.ok else found


def _sample(
    project: steps.Project, ingested: Ingested, inventory: Inventory, seed: str
) -> tuple[SampledRow, ...]:
    drawn = draw_rows(inventory, lambda cells: steps.cell_values(project, ingested, cells), seed)
    wanted: dict[tuple[str, str | None], list[int]] = {}
    for each in drawn:
        wanted.setdefault((each.cells.file, each.cells.sheet), []).append(each.row)
    fetched = {
        (file, sheet): fetch_rows(project.folder / file, sheet, rows)
        for (file, sheet), rows in wanted.items()
    }
    sample = []
    for each in drawn:
        texts, column = fetched[each.cells.file, each.cells.sheet].get(each.row, []), each.cells.column_index
        in_a_sentence = texts[0] if len(texts) == 1 else ""  # a letter's figure has no cell of its own
        amount = texts[column] if column is not None and column < len(texts) else in_a_sentence
        sample.append(SampledRow(each, amount, tuple(texts)))
    return tuple(sample)
