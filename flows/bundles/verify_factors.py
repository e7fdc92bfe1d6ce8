"""Puts a bundle's factors in force, and holds them against the sources that they claim."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ...analysis.results.named_totals import is_farm, total_t
from ...core.activity import Activity
from ...core.findings import DataError, Finding, finding
from ...core.inventory import Inventory
from ...core.quantities.factors import USER, Factor, Factors, national_editions, shipped_factors
from ...core.quantities.terms import leaves
from ...core.run import Run
from ...core.settings import SETTINGS_FILE, Settings
from ...core.settings.farm import FARM_FILE, FarmSettings
from ...core.settings.load import decode_settings, parse_settings, read_settings_bytes
from ...core.text import Text, join, t
from ...reports.sheets.factor_sheet import describe
from ...sources.attachments import read_attachments
from ...store.bundle import FACTORS
from ...verify.differences import digits, factor_differences, figure_differences
from ...verify.earlier_release import EarlierRelease
from ..pipeline import steps
from ..pipeline.farm_links import open_farms
from ..pipeline.steps import Project

MOST_NAMED = 10


def project_with(
    folder: Path, release: EarlierRelease, stated: Inventory, same_code: bool
) -> tuple[Project, Factors | None]:
    """The project on the bundled factors, and those that its settings give here, if we have their edition.

    A default that has been corrected since the bundle's release takes its corrected value.
    """
    bundled, farm = release.sealed_factors, is_farm(stated)
    try:
        project = steps.open_farm(folder) if farm else steps.open_project(folder)
    except DataError:
        if bundled.edition in national_editions():
            raise
        name, model = (FARM_FILE, FarmSettings) if farm else (SETTINGS_FILE, Settings)
        text = decode_settings(read_settings_bytes(folder, name))
        settings = parse_settings(text, model, name)
        attachments, findings = read_attachments(folder, settings)
        files = tuple(file for file in stated.files if file.role in ("settings", "factors", "narrative"))
        farms = () if farm else open_farms(folder, settings, text)
        return Project(folder, settings, text, bundled, files, tuple(findings), attachments, farms), None
    if not same_code:  # this release may need a default that the bundle's did not have
        kept = (row for row in bundled.rows.values() if not release.is_superseded(row))
        bundled = Factors(bundled.edition, [*project.factors.rows.values(), *kept])
    return replace(project, factors=bundled), project.factors


@contextmanager
def calculating() -> Iterator[None]:
    """Calculators trust their factor table, and this one is a stranger's: it may divide by zero."""
    try:
        yield
    except (ArithmeticError, LookupError, ValueError, TypeError) as error:
        found = finding("error", "verify.unusable_factors", cause=repr(error)[:200])
        raise DataError(replace(found, file=FACTORS)) from error


def factor_findings(
    project: Project, published: Factors | None, activity: Activity, stated: Run, same_code: bool
) -> list[Finding]:
    bundled = project.factors
    if published is None:
        severity = "error" if same_code else "warning"
        found = [finding(severity, "verify.unknown_edition", edition=bundled.edition)]
    else:
        differences = factor_differences(bundled, published)
        effect = _effect(project, published, activity, stated.inventory.year) if differences else []
        # Another release may reword a citation, or correct a row that this inventory never used.
        used = _used(stated)
        excused = [
            name
            for name, difference in differences.items()
            if not same_code and (difference.code == "verify.factor_details" or not (effect or name in used))
        ]
        found = [difference for name, difference in differences.items() if name not in excused] + effect
        if excused:
            names = join([*excused[:MOST_NAMED], "…" * (len(excused) > MOST_NAMED)])
            found.append(finding("warning", "verify.factors_revised", count=len(excused), names=names))
    return [replace(each, file=FACTORS) for each in (*found, *_own_factors(bundled))]


def _effect(project: Project, published: Factors, activity: Activity, year: int) -> list[Finding]:
    """Nothing when both tables give the same lines."""
    with calculating():
        bundled = steps.calculate(project, activity, year)
    proper = steps.calculate(replace(project, factors=published), activity, year)
    if not (bundled.ok and proper.ok and any(figure_differences(bundled, proper))):
        return []
    net_t = {"stated": total_t(bundled, "net"), "found": total_t(proper, "net")}
    return [finding("error", "verify.factor_effect", **net_t)]


def _used(stated: Run) -> set[str]:
    lines = [line for each in (stated.inventory, *stated.earlier) for line in each.lines]
    factors = {leaf.id for leaf in leaves(*(line.mass for line in lines))}
    return factors | {f"gwp:{line.gas}" for line in lines} | {"edition"}


def _named(factor: Factor) -> Text:
    return t("verify.factor_name", name=describe(factor), id=factor.id)


def _own_factors(bundled: Factors) -> Iterator[Finding]:
    """They are allowed, and only a person can check their citations."""
    shipped = shipped_factors(bundled.edition).rows if bundled.edition in national_editions() else {}
    for key, row in bundled.rows.items():
        if row.edition == USER:
            told = t(
                "verify.own_factor", factor=_named(row), value=digits(row.value, row.unit), citation=row.table
            )
            if other := shipped.get(key):
                told = join(
                    [told, t("verify.replaces", value=digits(other.value), edition=other.edition)], " "
                )
            yield Finding("info", "verify.own_factor", told)
